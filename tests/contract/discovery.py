"""Every public estimator and plain function, found by looking, so that new ones are covered."""

import inspect
import re
from functools import wraps

import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone, is_classifier

import skcomplexity as sk
from skcomplexity.datasets import make_oddball
from tests.helpers import eeg_like

SFREQ, N_CHANNELS, N_TIMES = 128, 12, 200
POSITIONS = make_oddball(1, (1, 1, 1), random_state=0).positions[::5][:N_CHANNELS]


class Roughness:
    """A user's function of one signal. A plain function would put its address in tests' names."""

    def __call__(self, x, power=1):
        return np.sum((np.abs(np.diff(x)) / np.std(x)) ** power) / (len(x) - 1)

    def __repr__(self):
        return "roughness"


REQUIRED = {
    "window": 100,
    "estimator": sk.HjorthTransformer(),
    "positions": POSITIONS,
    "function": Roughness(),
    "baseline": (0, 0.25),
    "response": (0.25, 0.75),
}
# So that every feature of `epochs()` is defined, and the tests are quick.
OPTIONAL = {"scales": 2, "size": 4, "n_surrogates": 5}
WITH = {
    "tmin": {"sfreq": SFREQ, "tmin": 0},
    "theiler": {"m": 2, "delay": 1},
    "q": {"windows": [8, 16]},
}


def public(module):
    return [getattr(module, name) for name in module.__all__]


def settings(kind):
    params = {name: p for name, p in inspect.signature(kind).parameters.items() if name != "x"}
    required = {name: REQUIRED[name] for name, p in params.items() if p.default is p.empty}
    optional = {name: OPTIONAL[name] for name in params.keys() & OPTIONAL}
    if "sfreq" in params and not {"tmin", "unit"} & params.keys():
        optional["sfreq"] = SFREQ
    if "zero_phase" in params:
        optional |= {"low": 1, "high": 30}
    for name in params.keys() & WITH:
        optional |= WITH[name]
    if {"high", "window"} <= params.keys() and params["high"].default:
        optional["window"] = 64
    return required | optional


def build(kind):
    return kind(**settings(kind))


def ready(function):
    """The function with the settings that `build` gives an estimator."""
    return wraps(function)(lambda x, **params: function(x, **settings(function) | params))


def takes(estimator, name):
    return name in estimator.get_params(deep=False)


ESTIMATORS = [
    build(kind)
    for kind in public(sk) + public(sk.binarizers)
    if isinstance(kind, type) and issubclass(kind, BaseEstimator) and not inspect.isabstract(kind)
]
TRANSFORMERS = [estimator for estimator in ESTIMATORS if not is_classifier(estimator)]
# PickChannels looks at no sample, and hands on whatever it gets.
COMPUTING = [estimator for estimator in TRANSFORMERS if not takes(estimator, "picks")]
MEASURES = [estimator for estimator in TRANSFORMERS if takes(estimator, "cache")]
PER_SIGNAL = [estimator for estimator in TRANSFORMERS if not takes(estimator, "positions")]
FUNCTIONS = [
    ready(function)
    for function in public(sk)
    if inspect.isfunction(function) and "nan_policy" in inspect.signature(function).parameters
]


def estimator_of(function):
    """The class that a plain function's docstring names first under See Also."""
    return getattr(sk, re.search(r"See Also\n-+\n(\w+)", inspect.getdoc(function))[1])


def is_joint(subject):
    """Whether it sees all channels at once."""
    estimator = build(estimator_of(subject)) if inspect.isfunction(subject) else subject
    return estimator._all_channels


def channelwise(subjects):
    return [subject for subject in subjects if not is_joint(subject)]


JOINT = [measure for measure in MEASURES if is_joint(measure)]
JOINT_FUNCTIONS = [function for function in FUNCTIONS if is_joint(function)]
PAIRED = [measure for measure in JOINT if hasattr(measure, "as_matrix")]


def label(value):
    return getattr(value, "__name__", type(value).__name__)


def each(values, name="estimator"):
    """Run a test once for each; estimators are cloned for it."""
    return pytest.mark.parametrize(name, values, ids=label, indirect=name == "estimator")


def epochs(n_epochs=3, seed=0):
    return eeg_like(n_epochs, N_CHANNELS, N_TIMES, seed=seed)


def run(subject, X, **params):
    """Apply an estimator or a function alike, with the cache off."""
    if inspect.isfunction(subject):
        return np.asarray(subject(X, **params))
    params = {"cache": False} | params if takes(subject, "cache") else params
    return clone(subject).set_params(**params).fit_transform(X)
