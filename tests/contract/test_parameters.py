"""Every parameter changes the result, so that none can be ignored unnoticed."""

import inspect

import numpy as np
import pytest
from sklearn.base import clone

import skcomplexity as sk
from tests.contract.discovery import (
    FUNCTIONS,
    POSITIONS,
    TRANSFORMERS,
    each,
    estimator_of,
    label,
    run,
    settings,
)
from tests.helpers import assert_same, eeg_like, may_be_undefined

pytestmark = may_be_undefined
# These say how to run, and tests elsewhere show that they change no value.
RUNNING = {"n_jobs", "nan_policy", "cache", "verbose", "ch_names", "names"}
OTHER_VALUES = {
    "alpha": 2,
    "alternative": "less",
    "average": "mean",
    "bands": {"one": (3, 9)},
    "bandwidth": 0.9,
    "baseline": (0, 0.2),
    "binarizer": "b",
    "cost": "lp",
    "delta": 9,
    "estimator": sk.KatzFDTransformer(),
    "first_step": 3,
    "function": np.std,
    "high": 20,
    "kind": "synchrony",
    "kw_args": {"power": 2},
    "level": 1,
    "low": 5,
    "max_angle": 0.7,
    "min_coverage": 0.99,
    "n": 1,
    "output": "ratio",
    "p": 0.5,
    "parsing": "lz76",
    "picks": [0],
    "positions": POSITIONS[::-1],
    "preset": "full",
    "q": [1, 2],
    "quantiles": [0.2, 0.5],
    "r": 0.4,
    "radii": [0.3, 0.6],
    "rate": 0.1,
    "response": (0.25, 0.6),
    "sfreq": 100,
    "shrinkage": 0.3,
    "step": 7,
    "strategy": "quantile",
    "summary": "sum",
    "taper": "boxcar",
    "theiler": 30,
    "threshold": 0.1,
    "tmin": -0.1,
    "unit": "s",
    "wavelet": "haar",
    "window": 50,
    "windows": [5, 9, 20],
}
METHODS = {"MultiscaleEntropy": "moving", "SurrogateComparison": "shuffle"}
# What else must be set before a parameter matters.
NEEDS = {
    "bounded": {"r": 0, "m": 6},
    "fixed_tolerance": {"estimator": sk.SampEnTransformer(r=0.5)},
    "min_coverage": {"nan_policy": "omit"},
    "p": {"cost": "lp"},
    "threshold": {"cost": "threshold"},
    ("MultivariateSampEnTransformer", "relative"): {"r": 9},
    ("SlidingWindow", "sfreq"): {"unit": "s", "window": 1, "sfreq": 50},
    ("SlidingWindow", "unit"): {"sfreq": 0.5},
    ("SpecEnTransformer", "sfreq"): {"low": 5},
}
X = 3 + eeg_like(2, 12, 200) * np.linspace(1, 2, 200).round()


def other_value(estimator, name):
    value = getattr(estimator, name)
    if name == "method":
        return METHODS.get(label(estimator), "joint")
    if isinstance(value, bool):
        return not value
    return OTHER_VALUES[name] if name in OTHER_VALUES else value + 1


def cases(estimator):
    for name in sorted(estimator.get_params(deep=False).keys() - RUNNING):
        needs = NEEDS.get(name) or NEEDS.get((label(estimator), name), {})
        yield name, needs, needs | {name: other_value(estimator, name)}


@each(TRANSFORMERS)
def test_every_parameter_changes_the_result(estimator):
    for name, before, after in cases(estimator):
        signals = X.copy()
        if name == "min_coverage":
            signals[..., 5:9] = np.nan
        first, second = (run(clone(estimator), signals, **params) for params in (before, after))
        assert not np.array_equal(first, second, equal_nan=True), name


@pytest.mark.parametrize(
    "function", [f for f in FUNCTIONS if f.__name__ != "multiscale_entropy"], ids=label
)
def test_a_function_hands_every_parameter_to_its_estimator(function):
    kind = estimator_of(function)
    estimator = kind(**settings(kind))
    for name, _, params in cases(estimator):
        if name != "ndim" and name in inspect.signature(function).parameters:
            assert_same(run(function, X, **params).ravel(), run(estimator, X, **params).ravel())
