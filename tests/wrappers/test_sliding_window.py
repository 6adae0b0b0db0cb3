import threading
import tracemalloc

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skcomplexity as sk
from skcomplexity import PermEnTransformer, SlidingWindow, UndefinedFeatureWarning
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, recorded


def check_against_slices(measure, data, window, step, **options):
    wrapper = SlidingWindow(measure, window, step, **options)
    values = wrapper.fit_transform(data[None])
    starts = range(0, data.shape[1] - window + 1, step or window)
    assert wrapper.window_starts_.tolist() == list(starts)
    slices = np.array([[x[start : start + window] for start in starts] for x in data])
    assert_same(values, measure.fit_transform(slices).reshape(1, -1))


@pytest.mark.filterwarnings("ignore:The input looks transposed")
@given(st.integers(3, 900), st.none() | st.integers(20, 900), st.sampled_from([None, 2]))
def test_each_window_equals_a_direct_call(window, step, n_jobs):
    check_against_slices(PermEnTransformer(3), eeg_like(2, 9000), window, step, n_jobs=n_jobs)


@pytest.mark.parametrize("measure", [sk.MultiscaleEntropy(scales=2), sk.LZTransformer("e")])
def test_wrappers_and_learners_inside(measure):
    check_against_slices(measure, eeg_like(3, 3000), 600, 250)


def test_a_learner_late_in_a_pipeline_is_fitted_for_each_scale():
    scaled = make_pipeline(PermEnTransformer(3), StandardScaler())
    check_against_slices(sk.MultiscaleEntropy(scaled, [1, 4]), eeg_like(2, 3000), 300, None)


def seizure_measures():
    return [sk.SampEnTransformer(), sk.LZTransformer("d"), sk.InformationTransformer()]


@may_be_undefined
@pytest.mark.parametrize("measure", [*seizure_measures(), sk.KatzFDTransformer()])
def test_michigan_recording(michigan, measure):
    check_against_slices(measure, michigan, 500, 100, n_jobs=2)


@pytest.mark.parametrize("name", ["Seizure", "NonSeizure"])
@pytest.mark.parametrize("measure", [*seizure_measures(), sk.PetrosianFDTransformer()])
def test_chb_mit_recordings(recording, name, measure):
    raw = mne.io.read_raw_edf(recording(f"seizure/chb01_03_{name}.edf"), verbose="error")
    check_against_slices(measure, raw.get_data(), 1280, 256)


def test_names_and_positions():
    union = make_union(PermEnTransformer(), sk.LZTransformer())
    wrapper = SlidingWindow(union, 100, 50).fit(eeg_like(1, 2, 170))
    assert wrapper.window_centers_.tolist() == [50, 100]
    assert wrapper.get_feature_names_out()[[0, 1, 2, -1]].tolist() == [
        "ch0_permen_window0-100",
        "ch0_lz_window0-100",
        "ch0_permen_window50-150",
        "ch1_lz_window50-150",
    ]


def test_two_threads_work_at_once_on_one_signal():
    both_busy, met = threading.Barrier(2, timeout=30), set()

    def meet(windows):
        name = threading.current_thread().name
        if name != "MainThread" and name not in met:
            met.add(name)
            both_busy.wait()
        return windows[:, :1]

    SlidingWindow(FunctionTransformer(meet), 500, 100, n_jobs=2).fit_transform(eeg_like(1, 20_000))
    assert len(met) == 2


@pytest.mark.parametrize("measure", [sk.KatzFDTransformer(), sk.LZTransformer("e"), PCA(1)])
def test_overlapping_windows_are_never_all_in_memory(measure):
    X = eeg_like(1, 50_000)
    SlidingWindow(measure, 1000, 10).fit_transform(X[:, :3000])
    tracemalloc.start()
    values = SlidingWindow(measure, 1000, 10, cache=False).fit_transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.size * 1000 * 8 / 5


def test_short_epochs_lack_windows_and_long_ones_are_refused():
    x, wrapper = eeg_like(400), SlidingWindow(PermEnTransformer(), 100)
    with pytest.warns(UndefinedFeatureWarning, match="epoch 1.*has 250 samples and 300 are needed"):
        values = wrapper.fit_transform([x[:300], x[:250], x[:20]])
    assert_same(values[1:], [[*values[0, :2], np.nan], [np.nan] * 3])
    with pytest.raises(ValueError, match=r"has 4 windows.*fitted for 3"):
        wrapper.transform([x])


def test_an_undefined_window_is_located():
    x = eeg_like(300_000)
    x[250_000:250_100] = 0
    with pytest.warns(UndefinedFeatureWarning, match="1 of 3000.*window at sample 250000.*flat"):
        SlidingWindow(sk.KatzFDTransformer(), 100).fit_transform([x])


@pytest.mark.parametrize("gap", [5, 150, 131_050, 299_990])
def test_a_gap_anywhere_meets_each_policy(gap):
    X = eeg_like(2, 300_000)

    def run(policy):
        return SlidingWindow(PermEnTransformer(), 100, 200, nan_policy=policy).fit_transform(X)

    expected = run("raise")
    X[1, gap] = np.nan
    with pytest.raises(ValueError, match=f"epoch 1, channel 0, at sample {gap}"):
        run("raise")
    assert_same(run("propagate"), expected * [[1], [np.nan]])
    if gap % 200 < 100:
        expected[1, gap // 200] = np.nan
    assert_close(run("window"), expected)


def test_seconds_from_a_rate_or_from_mne():
    X = eeg_like(1, 2, 1000)
    raw = mne.io.RawArray(X[0], mne.create_info(2, 100, "eeg"), verbose="error")
    expected = SlidingWindow(PermEnTransformer(), 250, 50).fit_transform(X)
    wrapper = SlidingWindow(PermEnTransformer(), 2.5, 0.5, unit="s")
    assert_same(wrapper.fit_transform(raw), expected)
    assert_same(wrapper.window_starts_[:3], [0, 0.5, 1])
    assert_same(wrapper.window_centers_[:2], [1.25, 1.75])
    assert wrapper.get_feature_names_out()[1] == "0_permen_window0.5-3s"
    with pytest.raises(ValueError, match="sfreq must be the sampling rate"):
        wrapper.fit(X)
    assert_same(wrapper.set_params(sfreq=100).fit_transform(X), expected)


def test_seconds_stay_seconds_at_a_coarser_scale():
    raw = mne.io.RawArray(eeg_like(1, 1000), mne.create_info(1, 100, "eeg"), verbose="error")
    wrapper = sk.MultiscaleEntropy(SlidingWindow(PermEnTransformer(3), 2, unit="s"), [1, 4])
    assert [inner.window_ for inner in wrapper.fit(raw).estimators_] == [200, 50]


def test_a_whole_float_is_a_size_and_a_fraction_is_not():
    check_against_slices(PermEnTransformer(), eeg_like(1, 900), 200, 100)
    wrapper = SlidingWindow(PermEnTransformer(), 2 * 100.0, np.float64(100)).fit(eeg_like(1, 900))
    assert wrapper.get_feature_names_out()[1] == "permen_window100-300"
    with pytest.raises(ValueError, match=r"whole number of samples.*unit='s'"):
        SlidingWindow(PermEnTransformer(), 2.5).fit(eeg_like(1, 900))


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_one_tolerance_for_all_windows(n_jobs):
    X = eeg_like(2, 150_000) * np.linspace(1, 3, 150_000)
    X[1, :140_000] = X[0, :140_000]  # equal windows under another tolerance, for the cache
    X[1, 140_000:] *= 3
    X[:, 77] = np.nan
    options = {"fixed_tolerance": True, "nan_policy": "omit", "n_jobs": n_jobs}
    values = SlidingWindow(sk.SampEnTransformer(), 500, **options).fit_transform(X)
    for x, row in zip(X, values, strict=True):
        windows, r = list(x.reshape(-1, 500)), 0.15 * np.nanstd(x)
        assert_close(row, sk.sample_entropy(windows, r=r, relative=False, nan_policy="omit"))


def test_a_step_in_seconds_that_drifts_warns_and_the_remedy_is_silent():
    def fit(n_windows, step):
        wrapper = SlidingWindow(sk.KatzFDTransformer(), 1, step, sfreq=173.61, unit="s")
        return recorded(lambda: wrapper.fit(np.zeros((1, 174 * n_windows))))

    assert not fit(440, None)[1]
    drifting, [warning] = fit(3001, None)
    assert "6.74 s from its nominal time" in str(warning.message)
    assert "step=174/173.61" in str(warning.message)
    accepted, caught = fit(3001, 174 / 173.61)
    assert not caught
    assert_same(accepted.window_starts_, drifting.window_starts_)
