"""Working memory does not grow with the study, nor with a recording that is read in parts."""

import tracemalloc

import mne
import pytest
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from skcomplexity._extraction import extraction, measuring, recording, windowed_steps
from tests.contract.discovery import SFREQ
from tests.extraction.synthetic import KATZ, make_raw, silently, write
from tests.helpers import assert_same

N_BYTES = 32 * 600 * SFREQ * 8


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    raw = make_raw(600, names=[f"E{index}" for index in range(32)])
    raw[:, 8000:8400] = 0
    raw.set_annotations(mne.Annotations([100, 300], [3, 0.5], "BAD"))
    return write(raw, tmp_path_factory.mktemp("long") / "long_raw.fif")


@pytest.fixture
def small_parts(monkeypatch):
    def shrink():
        for module in (measuring, recording, windowed_steps):
            monkeypatch.setattr(module, "SAMPLES_AT_ONCE", 2**16)

    return shrink


def peak_of(*arguments):
    tracemalloc.start()
    result = sk.extract_features(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, peak


@pytest.mark.parametrize(
    ("estimator", "limit"), [(KATZ, 0.25), (make_pipeline(sk.BandpassFilter(low=1), KATZ), 1.3)]
)
@pytest.mark.parametrize("step", [7, 3, 40])
def test_parts_give_the_same_values_in_less_memory(path, small_parts, estimator, limit, step):
    expected = silently(estimator, path, 7, step)
    small_parts()
    result, peak = peak_of(estimator, path, 7, step)
    assert_same(result.features, expected.features)
    assert_same(result.metadata["coverage"], expected.metadata["coverage"])
    assert peak < limit * N_BYTES


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("estimator", "window"), [(KATZ, 30), (sk.SlidingWindow(KATZ, 3840), None)]
)
def test_memory_does_not_grow_with_the_recordings(tmp_path, estimator, window):
    path = write(make_raw(12_000, names=["Cz"]), tmp_path / "long_raw.fif")
    peak_of(estimator, path, window)
    one, ten = (peak_of(estimator, dict.fromkeys(range(n), path), window)[1] for n in (1, 10))
    assert ten < 1.4 * one


def test_a_table_that_cannot_fit_in_memory_is_refused_before_the_work(path, monkeypatch):
    monkeypatch.setattr(extraction, "_physical_memory", lambda: 1e7)
    monkeypatch.setattr(extraction, "measure_recording", None)
    with pytest.raises(ValueError, match=r"76,545 rows and need at least.*Use a larger step"):
        sk.extract_features(KATZ, path, 2, 1 / SFREQ)
