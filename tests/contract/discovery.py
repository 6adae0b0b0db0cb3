"""Every public estimator and plain function, found by looking, so that new ones are covered."""

import inspect

import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone, is_classifier

import skcomplexity as sk
from skcomplexity.datasets import make_oddball
from tests.helpers import eeg_like

SFREQ, N_CHANNELS, N_TIMES = 128, 12, 200
POSITIONS = make_oddball(1, (1, 1, 1), random_state=0).positions[::5][:N_CHANNELS]
REQUIRED = {
    "sfreq": SFREQ,
    "low": 1,
    "high": 30,
    "window": 100,
    "estimator": sk.HjorthTransformer(),
    "positions": POSITIONS,
}
# So that every feature of `epochs()` is defined, and the tests are quick.
OPTIONAL = {"scales": 2, "size": 4}


def public(module):
    return [getattr(module, name) for name in module.__all__]


def build(kind):
    params = inspect.signature(kind).parameters
    required = {name: REQUIRED[name] for name, p in params.items() if p.default is p.empty}
    return kind(**required, **{name: OPTIONAL[name] for name in params.keys() & OPTIONAL})


def takes(estimator, name):
    return name in estimator.get_params(deep=False)


ESTIMATORS = [
    build(kind)
    for kind in public(sk) + public(sk.binarizers)
    if isinstance(kind, type) and issubclass(kind, BaseEstimator)
]
TRANSFORMERS = [estimator for estimator in ESTIMATORS if not is_classifier(estimator)]
MEASURES = [estimator for estimator in TRANSFORMERS if takes(estimator, "cache")]
PER_SIGNAL = [estimator for estimator in TRANSFORMERS if not takes(estimator, "positions")]
FUNCTIONS = [
    function
    for function in public(sk)
    if inspect.isfunction(function) and "nan_policy" in inspect.signature(function).parameters
]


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
