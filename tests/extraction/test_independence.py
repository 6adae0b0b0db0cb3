"""The result is that of windows cut by hand, whatever the order, the threads or the memory."""

import tempfile

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skcomplexity as sk
from tests.contract.discovery import SFREQ
from tests.extraction.synthetic import KATZ, NAMES, by_hand, make_raw, silently, with_warning
from tests.helpers import assert_close

SOS = signal.butter(2, 20, fs=SFREQ, output="sos")
RAWS = {f"r{seed}": make_raw(seconds, seed) for seed, seconds in enumerate([4, 7, 6])}


def smooth(X):
    return signal.sosfiltfilt(SOS, X)


def decimate(X):
    return X[..., ::2]


def spectrum(X):
    return np.abs(np.fft.rfft(X))


def spread(X):
    return X.std(axis=-1)


# A plan is a list of steps, in which a dict of (weight, plan) is a union. ON_SIGNALS run on the
# whole recording, and everything from the first other step on runs on its windows.
ON_SIGNALS = [
    sk.BandpassFilter(SFREQ, 1, 30),
    sk.PickChannels([2, 0]),
    FunctionTransformer(smooth),
    FunctionTransformer(decimate),
    FunctionTransformer(np.abs),
]
MEASURES = [
    [KATZ],
    [sk.PermEnTransformer(3)],
    [sk.OmegaTransformer()],
    [sk.MultiscaleEntropy(sk.LineLengthTransformer(), 2)],
    [FunctionTransformer(spectrum), sk.LineLengthTransformer()],
]
ON_TABLES = [FunctionTransformer(np.exp), FunctionTransformer(np.fliplr)]


def around(middles):
    """With at most one step ahead, since two may not fit together, and two after."""
    return st.builds(
        lambda before, middle, after: [*before, *middle, *after],
        st.lists(st.sampled_from(ON_SIGNALS[2:]), max_size=1),
        middles,
        st.lists(st.sampled_from(ON_TABLES), max_size=1),
    )


def unions(plans):
    others = plans | st.just([FunctionTransformer(spread)])
    weights = st.sampled_from([1, 0.5])
    return st.builds(
        lambda a, b: [{"a": a, "b": b}], st.tuples(weights, plans), st.tuples(weights, others)
    )


PLANS = st.builds(
    lambda first, rest: [*first, *rest],
    st.lists(st.sampled_from(ON_SIGNALS[:2]), max_size=1),
    st.recursive(
        around(st.sampled_from(MEASURES)), lambda inner: around(unions(inner)), max_leaves=3
    ),
)


def build(plan):
    def one(step):
        if not isinstance(step, dict):
            return clone(step)
        parts = [(name, build(branch)) for name, (_, branch) in step.items()]
        return FeatureUnion(parts, transformer_weights={name: step[name][0] for name in step})

    return make_pipeline(*map(one, plan))


def run_by_hand(plan, data, n_windows, is_cut=False):
    for step in plan:
        if isinstance(step, dict):
            parts = [
                w * run_by_hand(branch, data, n_windows, is_cut) for w, branch in step.values()
            ]
            data, is_cut = np.hstack(parts), True
            continue
        if not is_cut and step not in ON_SIGNALS:
            data, is_cut = by_hand(data[0], data.shape[-1] // n_windows), True
        data = np.asarray(clone(step).fit_transform(data))
    return data


@settings(max_examples=30)
@given(PLANS, st.permutations(list(RAWS)), st.sampled_from([1, 2]))
def test_random_estimators_give_the_values_of_windows_cut_by_hand(plan, order, n_jobs):
    expected = np.vstack(
        [
            run_by_hand(plan, RAWS[name].get_data()[None], RAWS[name].n_times // SFREQ)
            for name in order
        ]
    )
    with tempfile.TemporaryDirectory() as memory:
        for folder in (None, memory, memory):
            recordings = {name: RAWS[name] for name in order}
            result, _ = with_warning(build(plan), recordings, 1, n_jobs=n_jobs, memory=folder)
            assert_close(result.features, expected)


def study():
    """Thirty recordings, of which one has another filter and one a further channel."""
    raws = {f"r{seed}": make_raw(4, seed) for seed in range(30)}
    raws["r1"].filter(None, 20, verbose="error")
    raws["r7"] = make_raw(4, 7, names=["Oz", *NAMES])
    return raws


@pytest.mark.parametrize("preprocess", [None, lambda raw: raw])
@pytest.mark.parametrize("as_list", [False, True])
def test_the_order_of_the_recordings_changes_nothing(preprocess, as_list):
    raws = study()
    learners = make_union(sk.SpectralSlopeTransformer(), sk.LZTransformer("e"))
    tables = []
    for order in (list(raws), np.random.default_rng(0).permutation(list(raws)).tolist()):
        given = [raws[name] for name in order] if as_list else {name: raws[name] for name in order}
        result, warning = with_warning(learners, given, preprocess=preprocess)
        tables.append(result.features.set_axis(order).sort_index())
        odd = order.index("r1") if as_list else "'r1'"
        assert f"{odd} (0-20 Hz)" in warning.partition("but not")[2]
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert tables[0].filter(like="Oz").notna().sum().tolist() == [1, 1]
    slope = sk.spectral_slope(raws["r0"].get_data("Fz")[0], SFREQ, high=20)
    assert_close(tables[0].loc["r0", "spectralslopetransformer__Fz_spectral_slope"], slope)


def test_the_remedies_for_another_filter_are_silent():
    raws = [make_raw(seed=seed) for seed in range(3)]
    raws[0].filter(None, 20, verbose="error")
    assert "raw.filter(None, 20.0)" in with_warning(KATZ, raws)[1]
    silently(KATZ, raws, preprocess=lambda raw: raw.filter(None, 20.0))
    silently(make_pipeline(sk.BandpassFilter(high=15), KATZ), raws)


def test_preprocess_runs_once_on_recordings_that_are_not_sampled():
    seen = []
    silently(KATZ, [make_raw(4, seed) for seed in range(20)], 2, preprocess=seen.append)
    assert len(seen) == 20 + 12


def test_a_recursive_filter_of_another_library_does_not_spread_a_gap():
    clean = make_raw()
    raw = clean.copy().set_annotations(mne.Annotations(7, 0.5, "BAD"))
    pipeline = make_pipeline(FunctionTransformer(smooth), sk.LineLengthTransformer())
    result = silently(pipeline, raw, 5)
    assert_close(result.metadata["coverage"], [1, 0.9, 1, 1])
    whole = silently(pipeline, clean, 5).features
    assert_close(result.features.drop(1), whole.drop(1))
    assert_close(result.features.loc[1], whole.loc[1], rtol=0.05)


def test_a_step_that_spreads_a_missing_channel_says_so():
    average_reference = FunctionTransformer(lambda X: X - X.mean(axis=1, keepdims=True))
    raws = [make_raw(), make_raw(bads=["Cz"])]
    _, warning = with_warning(make_pipeline(average_reference, KATZ), raws, 5)
    assert "In recording 1: FunctionTransformer spreads the NaN" in warning


def test_a_step_that_learns_from_the_few_sampled_windows_says_so():
    _, warning = with_warning(make_pipeline(KATZ, StandardScaler()), make_raw(), 2)
    assert "StandardScaler was fitted on only 2 windows" in warning
    epochs = mne.EpochsArray(make_raw().get_data().reshape(4, len(NAMES), -1), make_raw().info)
    cohort = [epochs, epochs.copy().shift_time(1)]
    _, warning = with_warning(make_pipeline(KATZ, StandardScaler()), cohort)
    assert "StandardScaler was fitted on only 4 windows" in warning
    silently(
        make_pipeline(clone(KATZ), StandardScaler()).fit(by_hand(make_raw().get_data(), 256)),
        make_raw(),
        2,
    )


def test_a_result_of_another_width_is_an_error():
    narrowing = FunctionTransformer(lambda table: table if len(table) < 5 else table[:, :1])
    with pytest.raises(ValueError, match="gave 1 features, but names 3"):
        sk.extract_features(make_pipeline(KATZ, narrowing), make_raw(), 2)
