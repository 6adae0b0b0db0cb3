"""Measures of several channels inside the wrappers, alone and beside measures of one channel."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skcomplexity as sk
from tests.contract.discovery import JOINT, SFREQ, each, run, takes
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined

X = eeg_like(3, 3, 600)
NEEDS_TWO = [
    sk.OmegaTransformer(),
    sk.CoalitionEntropyTransformer("synchrony"),
    sk.SymbolicMITransformer(),
    sk.TransferEntropyTransformer(),
]
WRAPPERS = {
    "scales": lambda inner: sk.MultiscaleEntropy(inner, [1, 2], "composite"),
    "bands": lambda inner: sk.FrequencyBands(inner, SFREQ, {"low": (1, 10), "high": (10, 30)}),
    "windows": lambda inner: sk.SlidingWindow(inner, 300, 150),
}


@each(JOINT)
def test_each_wrapper_gives_what_a_direct_call_gives(estimator):
    windows = [run(estimator, X[..., start : start + 300]) for start in (0, 150, 300)]
    assert_same(run(WRAPPERS["windows"](estimator), X, n_jobs=2), np.hstack(windows))
    bands = [run(estimator, run(sk.BandpassFilter(SFREQ, *e), X)) for e in [(1, 10), (10, 30)]]
    assert_same(run(WRAPPERS["bands"](estimator), X), np.hstack(bands))
    halved = {"sfreq": SFREQ / 2} if takes(estimator, "sfreq") else {}
    offsets = [X[..., k : k + 598].reshape(3, 3, -1, 2).mean(axis=-1) for k in (0, 1)]
    expected = np.mean([run(estimator, series, **halved) for series in offsets], axis=0)
    wrapper = sk.MultiscaleEntropy(estimator, [2], "composite", fixed_tolerance=False)
    assert_close(run(wrapper, X), expected)


@may_be_undefined
@pytest.mark.parametrize("nan_policy", ["omit", "propagate"])
@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_union_gives_what_its_parts_give_even_with_a_gap_in_one_channel(wrap, nan_policy):
    gapped = X.copy()
    gapped[1, 2, 101] = np.nan
    parts = sk.SampEnTransformer(), sk.OmegaTransformer(), sk.TransferEntropyTransformer()

    def table(inner):
        wrapper = wrap(inner).set_params(nan_policy=nan_policy).set_output(transform="pandas")
        return wrapper.fit_transform(gapped)

    together, apart = table(make_union(*parts)), [table(part) for part in parts]
    assert together.shape[1] == sum(one.shape[1] for one in apart)
    for one in apart:
        assert_close(together[list(one)], one)


@may_be_undefined
@each(JOINT)
def test_a_gap_in_one_channel_is_a_gap_in_all(estimator):
    one, every = X.copy(), X.copy()
    one[:, 1, 20:23] = every[:, :, 20:23] = np.nan
    for measure in (estimator, *(wrap(estimator) for wrap in WRAPPERS.values())):
        assert_same(run(measure, one, nan_policy="omit"), run(measure, every, nan_policy="omit"))
    windows = run(sk.SlidingWindow(estimator, 300), one, nan_policy="window").reshape(3, 2, -1)
    assert np.isnan(windows[:, 0]).all()
    assert_same(windows[:, 1], run(estimator, X[..., 300:]))


def test_steps_before_and_after_within_a_wrapper():
    nest = make_pipeline(
        sk.BandpassFilter(SFREQ, 1, 30), sk.LogCovarianceTransformer(), StandardScaler()
    )
    wrapper = sk.SlidingWindow(nest, 600, ch_names=["a", "b", "c"])
    assert_close(wrapper.fit_transform(X), clone(nest).fit_transform(X))
    assert wrapper.get_feature_names_out()[1] == "a_b_logcov_window0-600"


def test_offsets_pool_their_counts():
    measure = sk.TransferEntropyTransformer()
    offsets = [X[0, :, k : k + 598].reshape(3, -1, 2).mean(axis=-1) for k in (0, 1)]
    expected = sk.transfer_entropy(sk.join_epochs(offsets)[0], nan_policy="omit")
    assert_close(run(sk.MultiscaleEntropy(measure, [2], "refined-composite"), X[:1]), expected)


@each(JOINT)
def test_dependent_channels_are_ordinary_input(estimator):
    for epochs in (X - X.mean(axis=1, keepdims=True), X[:, [0, 1, 1]], eeg_like(1, 110, 100)):
        assert np.isfinite(run(estimator, epochs)).all()


@each(NEEDS_TWO)
def test_one_channel_is_undefined_with_its_cause(estimator):
    for measure in (estimator, WRAPPERS["bands"](estimator)):
        for epochs in (X[:, 0], X[:, :1]):
            with pytest.warns(sk.UndefinedFeatureWarning, match="one channel, and at least two"):
                values = measure.fit_transform(epochs)
            assert np.isnan(values).all()
            assert values.shape == (3, len(measure.get_feature_names_out()))
