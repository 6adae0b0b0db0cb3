import ast
import pickle
import re

import mne
import numpy as np
import pytest
from scipy.signal import detrend
from sklearn.base import clone
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from skcomplexity._core.bridging import Bridged
from tests.contract.discovery import MEASURES, SFREQ, each, epochs
from tests.extraction.synthetic import KATZ, make_raw, silently, with_warning
from tests.helpers import eeg_like

X = epochs()


def paragraph(described):
    return sk.describe_methods(described).split("\n\n")[0]


def test_only_the_variants_in_use_are_cited():
    plain = sk.describe_methods(sk.MultiscaleEntropy(sk.PermEnTransformer()))
    variants = sk.describe_methods(
        sk.MultiscaleEntropy(sk.PermEnTransformer(weighted=True), method="composite")
    )
    assert "doi:10.1103/PhysRevLett.88.174102" in plain
    assert all(name in variants and name not in plain for name in ("Fadlallah", "Wu"))


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        (sk.DFATransformer(), "windows"),
        (sk.HurstTransformer(), "windows"),
        (sk.MFDFATransformer(), "windows"),
        (sk.WaveletPacketComplexity(), "level"),
        (sk.BandPowerTransformer(SFREQ), "window"),
        (sk.SpectralSlopeTransformer(SFREQ), "window"),
        (sk.LyapunovTransformer(), "delay"),
        (sk.MultichannelLZTransformer(random_state=None), "random_state"),
    ],
    ids=lambda one: one if isinstance(one, str) else type(one).__name__,
)
def test_the_stated_value_reproduces_the_features(estimator, name):
    X = eeg_like(2, 2, 700)
    features = estimator.fit_transform(X)
    stated = re.search(rf"{name}=(\(.*?\)|\d+[,; ])", paragraph(estimator))[1].rstrip(",; ")
    repeated = clone(estimator).set_params(**{name: ast.literal_eval(stated)})
    np.testing.assert_array_equal(repeated.fit_transform(X), features)


def test_values_are_given_for_each_band_scale_and_length():
    bands = sk.FrequencyBands(sk.RQATransformer(), SFREQ, {"slow": (1, 4), "fast": (15, 30)})
    slow, fast = (one.delay_ for one in bands.fit(X).estimators_.values())
    assert f"delay={{{slow} in slow; {fast} in fast}} [learnt]" in paragraph(bands)
    scales = sk.MultiscaleEntropy(sk.HurstTransformer(), [1, 2]).fit(X[..., :100])
    assert "{(16, 24, 36) at scale 1; (16, 24) at scale 2}" in paragraph(scales)
    windows = sk.SlidingWindow(sk.HurstTransformer(), 50).fit(X)
    assert "windows=(16, 24)," in paragraph(windows)
    unequal = sk.HurstTransformer().fit([X[0, 0, :50], X[0, 0, :80]])
    assert "{(16, 24) for 50 samples; (16, 24, 36) for 80 samples}" in paragraph(unequal)
    assert "windows=None [sizes from 16 to half" in paragraph(sk.HurstTransformer())


def test_a_run_describes_its_own_windows_and_not_those_of_the_fit():
    fitted = sk.HurstTransformer().fit(make_raw())
    assert "windows=(16, 24, 36, 54)," in paragraph(silently(fitted, make_raw(), 1))
    whole, _ = with_warning(sk.HurstTransformer(), [make_raw(1), make_raw(1.5)])
    assert "81) for 192 samples" in paragraph(whole)
    assert "windows=None [sizes" in paragraph(whole.estimator)
    halved = make_pipeline(FunctionTransformer(lambda x: x[..., ::2]), sk.HurstTransformer())
    assert "windows=None [sizes" in paragraph(with_warning(halved, make_raw(), 1)[0])


def test_the_slope_is_described_with_its_actual_range():
    raw = make_raw().filter(4, 20, verbose=False)
    result, _ = with_warning(sk.SpectralSlopeTransformer(), raw, 5)
    assert re.search(r"low=4 .*high=20 ", paragraph(result))
    edges = sk.describe_features(result.estimator)[["low", "high"]]
    assert (edges == [4, 20]).all(axis=None)


def test_a_clean_run():
    def preprocess(raw):
        raw.filter(1, 30).resample(64)
        return raw.set_eeg_reference(projection=True).apply_proj()

    raws = [make_raw(20), make_raw(30, seed=1)]
    result = silently(KATZ, raws, 10, 5, preprocess=preprocess, min_coverage=0.75)
    text = paragraph(pickle.loads(pickle.dumps(result)))
    expected = [
        "3 channels (Fz, Cz, Pz) in 2 recordings of 20 to 30 s, at a sampling rate of 64 Hz",
        "filtered to 1-30 Hz, re-referenced to the average and resampled from 128 Hz to 64 Hz",
        "8 windows of 10 s (640 samples), with a step of 5 s.",
        "at least 75%",
        f"MNE-Python {mne.__version__}",
    ]
    assert [part for part in expected if part not in text] == []
    assert "gap" not in text.lower()


def test_a_run_with_losses_describes_gaps_whatever_the_estimators_policy():
    gapped = make_raw(bads=["Cz"]).set_annotations(mne.Annotations([0], [8], ["BAD"]))
    raws = [make_raw(seed=1), gapped, make_raw(2)]
    result, _ = with_warning(clone(KATZ).fit(raws[0]), raws, 10, on_error="warn")
    expected = [
        "1 further recording",
        "In 1 recording, a total of 1 channel",
        "20% of the data",
        "excluded 1 of 4",
        "4 of 12 values were missing",
        "from the samples outside the gaps.",
    ]
    assert [part for part in expected if part not in paragraph(result)] == []
    branch = make_pipeline(FunctionTransformer(detrend), KATZ)
    assert "interpolation" in paragraph(with_warning(make_union(branch, KATZ), gapped, 10)[0])


def test_bad_channels_and_steps_that_only_some_recordings_needed():
    raws = [make_raw(sfreq=rate, bads=["Pz"]) for rate in (SFREQ, 200, 500)]
    result = silently(KATZ, raws, preprocess=lambda raw: raw.resample(SFREQ).filter(1, 30))
    expected = [
        "filtered to 1-30 Hz (3 recordings)",
        "resampled from 200 or 500 Hz to 128 Hz (2 recordings)",
        "We excluded 1 further channel (Pz) as bad throughout.",
    ]
    assert [part for part in expected if part not in paragraph(result)] == []


def test_epochs_and_partial_preprocessing():
    def preprocess(raw):
        if raw.n_times > 20 * SFREQ:
            raw.set_eeg_reference(["Cz"]).drop_channels("Cz")
        return mne.make_fixed_length_epochs(raw, 5)

    result, _ = with_warning(KATZ, [make_raw(20), make_raw(30)], preprocess=preprocess)
    assert "re-referenced (1 recording). The data consisted of 10 epochs of 5 s" in paragraph(
        result
    )


@pytest.mark.parametrize(
    ("preprocess", "expected"),
    [
        (
            lambda raw: raw.resample(64),
            "were resampled from 128 Hz to 64 Hz. The signals had",
        ),
        (lambda raw: raw.filter(4, None), "were high-pass filtered at 4 Hz. Each"),
        (lambda raw: raw.filter(2, 30), "were filtered to 2-30 Hz. Each"),
        (lambda raw: raw.notch_filter(50), "MNE recorded no change"),
        (lambda raw: mne.make_fixed_length_epochs(raw, 5).drop([0]), "rejected 2 further epochs"),
    ],
)
def test_preprocessing_is_described_as_it_was(preprocess, expected):
    raws = [make_raw(seed=seed).filter(2, None, verbose=False) for seed in range(2)]
    if "2-30" in expected:  # one of them shows no change
        raws[0].filter(2, 30, verbose=False)
    assert expected in paragraph(silently(KATZ, raws, preprocess=preprocess))


def test_a_result_without_its_record_is_refused_with_a_remedy():
    result = silently(KATZ, make_raw())
    del result["recordings"]
    with pytest.raises(ValueError, match=r"pass result\.estimator"):
        sk.describe_methods(result)
    assert "Katz" in sk.describe_methods(result.estimator)


@each(MEASURES)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_interpolation_is_stated_exactly_where_it_is_used(estimator, monkeypatch):
    calls = []
    interpolate = Bridged.of
    monkeypatch.setattr(Bridged, "of", lambda *args: calls.append(1) or interpolate(*args))
    gapped = X[:2].copy()
    gapped[..., 100:110] = np.nan
    estimator.set_params(nan_policy="omit", cache=False).fit(X).transform(gapped)
    assert ("interpolation" in paragraph(estimator)) == bool(calls)
