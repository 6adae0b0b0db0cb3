"""Each remedy that a message names does work, and a value that is sure to mislead says so."""

import re

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from tests.contract.discovery import COMPUTING, ESTIMATORS, MEASURES, each, epochs, run, takes
from tests.contract.test_mne import make_epochs
from tests.helpers import assert_same, eeg_like, may_be_undefined, recorded

X = epochs()
NOISE = np.random.default_rng(0).standard_normal(128)
LADDER, ZIGZAG = np.arange(40.0) ** 2, np.resize([0.0, 1], 100)


@may_be_undefined
@each([t for t in COMPUTING if takes(t, "nan_policy") and not takes(t, "positions")])
def test_each_policy_that_the_error_for_a_gap_advises(estimator):
    gapped = X.copy()
    gapped[1, 2, 5] = np.nan
    with pytest.raises(ValueError, match="nan_policy=") as caught:
        run(estimator, gapped)
    first, *others = re.findall(r"'(\w+)'", str(caught.value))
    kept = np.isfinite(run(estimator, gapped, nan_policy=first)).mean()
    assert kept > np.isfinite(run(estimator, gapped, nan_policy="propagate")).mean()
    assert all(np.isfinite(run(estimator, gapped, nan_policy=other)[0]).all() for other in others)


@pytest.mark.parametrize(
    ("function", "x", "params", "message", "remedies"),
    [
        (
            sk.sample_entropy,
            [0, 0, 0, 1],
            {"r": 0.1, "relative": False},
            r"no matches on m \+ 1 samples, though some templates match on m",
            [{"r": 1}, {"m": 1}, {"bounded": True}],
        ),
        (sk.sample_entropy, NOISE[:9], {}, "no two templates", [{"r": 1.5}, {"bounded": True}]),
        (sk.fuzzy_entropy, LADDER**2, {"relative": False, "r": 1e-3}, "Raise r", [{"r": 1e3}]),
        (sk.katz_fd, ZIGZAG, {}, "planar=True", [{"planar": True}]),
        (sk.higuchi_fd, np.resize(NOISE[:5], 99), {}, "below its period", [{"kmax": 4}]),
        (sk.dfa_exponent, NOISE.repeat(4), {"windows": [3, 4]}, "larger", [{"windows": [5, 9]}]),
        (
            sk.permutation_entropy,
            ZIGZAG,
            {"m": 3, "delay": 2, "weighted": True},
            "Change the delay",
            [{"delay": 1}],
        ),
        (
            sk.spectral_entropy,
            NOISE,
            {"sfreq": 128, "low": 9, "high": 9.5},
            "Widen",
            [{"high": 20}],
        ),
        (sk.svd_entropy, NOISE[:9], {"delay": 5}, "smaller orders, delays", [{"delay": 1}]),
    ],
)
def test_remedies_for_undefined_values(function, x, params, message, remedies):
    with pytest.warns(sk.UndefinedFeatureWarning, match=message):
        assert np.isnan(function(x, **params))
    for remedy in remedies:
        assert np.isfinite(function(x, **params | remedy))


@pytest.mark.parametrize("differ", [["bads"], ["channels"], ["bads", "channels"]])
def test_remedies_for_recordings_whose_channels_differ(differ):
    items = [make_epochs(), make_epochs()]
    if "bads" in differ:
        items[1].info["bads"] = ["E3"]
    if "channels" in differ:
        items[1].drop_channels("E7")
    with pytest.raises(ValueError, match="Item 1 has other channels") as caught:
        sk.katz_fd(items)
    picked = sk.katz_fd(sk.PickChannels().fit_transform(items))
    names = {"mne": mne, "items": items}
    exec("\n".join(re.findall("`(.*?)`", str(caught.value))), names)
    assert_same(sk.katz_fd(names["items"]), picked)


def test_the_remedy_for_recordings_whose_rates_differ():
    with pytest.raises(ValueError, match=r"Item 1 is sampled at 256 Hz.*\.resample\(128\)"):
        sk.katz_fd([make_epochs(), make_epochs(256)])
    assert sk.katz_fd([make_epochs(), make_epochs(256).resample(128)]).shape == (12, 12)


@may_be_undefined
@each([m for m in MEASURES if takes(m, "r")])
def test_a_tolerance_that_was_already_multiplied_by_the_sd_warns(estimator):
    with pytest.warns(UserWarning, match=r"r=8.4 as 8.4 times.*not 0\.2 \* sd"):
        estimator.set_params(r=8.4).fit(X)
    if takes(estimator, "relative"):
        assert not recorded(lambda: estimator.set_params(relative=False).fit(X))[1]


def test_fewer_windows_than_patterns_warn_once_with_the_place():
    assert not recorded(lambda: sk.permutation_entropy(NOISE))[1]
    wrapper = sk.MultiscaleEntropy(sk.PermEnTransformer(), 10)
    for _ in range(2):  # the second time from the cache
        _, [warning] = recorded(lambda: wrapper.fit_transform([NOISE]))
        assert "at scale 2, there are 60 embedding vectors for 120" in str(warning.message)
    assert not recorded(lambda: wrapper.set_params(estimator__m=3).fit_transform([NOISE]))[1]


@pytest.mark.parametrize(("sfreq", "seconds"), [(100, 1), (128, 5), (250, 2), (500, 1), (1000, 1)])
def test_the_preset_is_silent(sfreq, seconds):
    signals = eeg_like(2, sfreq * seconds)
    assert not recorded(lambda: sk.ComplexityFeatures(sfreq).fit_transform(signals))[1]


@pytest.mark.parametrize("method", ["fit", "fit_transform"])
@each(ESTIMATORS)
def test_a_failed_fit_leaves_nothing_fitted(estimator, method):
    good = X[0] if takes(estimator, "metric") else X
    y = np.arange(len(good)) % 2
    estimator.fit(good, y)
    with pytest.raises(ValueError, match=r"NaN|Complex"):
        getattr(estimator, method)(good + 1j if takes(estimator, "picks") else good * np.nan, y)
    with pytest.raises(NotFittedError):
        estimator.transform(good)


def test_bands_that_fail_halfway_do_not_transform():
    bands = sk.FrequencyBands(sk.LZTransformer(), 80)
    with pytest.raises(ValueError, match="gamma"):
        bands.fit(X)
    with pytest.raises(NotFittedError):
        bands.transform(X)


@pytest.mark.parametrize("column", ["eeg", ["eeg"]])
@pytest.mark.parametrize("signals", [X, X[:, 0]], ids=["channels", "one"])
@each([*MEASURES, make_pipeline(sk.BandpassFilter(128, 1, 30), sk.LZTransformer())])
@may_be_undefined
def test_a_column_of_epochs_beside_covariates(estimator, signals, column):
    frame = pd.DataFrame({"eeg": list(signals), "age": [30, 40, 50]})
    both = ColumnTransformer([("c", estimator, column)], remainder="passthrough")
    table, alone = both.set_output(transform="pandas").fit_transform(frame), clone(estimator)
    assert_same(table.iloc[:, :-1], alone.fit_transform(signals))
    names = [*(f"c__{name}" for name in alone.get_feature_names_out()), "remainder__age"]
    assert list(table) == list(both.get_feature_names_out()) == names
