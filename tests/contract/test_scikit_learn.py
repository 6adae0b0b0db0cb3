"""scikit-learn's own checks, and their invariances again on signals of a real length."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_union
from sklearn.utils import estimator_checks as checks
from sklearn.utils import get_tags

import skcomplexity as sk
from tests.contract.discovery import (
    ESTIMATORS,
    MEASURES,
    N_CHANNELS,
    PER_SIGNAL,
    TRANSFORMERS,
    channelwise,
    each,
    epochs,
    label,
    takes,
)
from tests.helpers import assert_same, may_be_undefined

# scikit-learn has only tables to offer. An estimator that cannot take one is checked further down.
TABULAR = [estimator for estimator in ESTIMATORS if get_tags(estimator).input_tags.two_d_array]
VARIANTS = [
    sk.LZTransformer("e", nan_policy="propagate"),
    sk.SlidingWindow(sk.PermEnTransformer(m=2), window=2, step=1),
    sk.MultiscaleEntropy(
        make_union(sk.SampEnTransformer(), sk.PermEnTransformer()), 2, "composite"
    ),
]


@may_be_undefined
@pytest.mark.filterwarnings("ignore:The input looks transposed")
@each(TABULAR + VARIANTS)
def test_estimator_checks(estimator):
    # It skips only the check of the array API, which .ci/run switches on in a run of its own.
    checks.check_estimator(estimator, on_skip=None)


@may_be_undefined
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        checks.check_dataframe_column_names_consistency,
        checks.check_transformer_get_feature_names_out,
        checks.check_transformer_get_feature_names_out_pandas,
        checks.check_get_feature_names_out_error,
        checks.check_set_output_transform,
        checks.check_set_output_transform_pandas,
        checks.check_global_output_transform_pandas,
        checks.check_set_output_transform_polars,
    ],
)
@each(TABULAR)
def test_checks_that_scikit_learn_runs_only_on_itself(estimator, check):
    check(label(estimator), estimator)


@pytest.mark.parametrize(
    "check",
    [
        checks.check_no_attributes_set_in_init,
        checks.check_get_params_invariance,
        checks.check_set_params,
        checks.check_get_feature_names_out_error,
    ],
)
@each([estimator for estimator in ESTIMATORS if estimator not in TABULAR])
def test_checks_that_need_no_table(estimator, check):
    check(label(estimator), estimator)


def check_invariances(estimator, X):
    if takes(estimator, "cache"):  # which would make all of these hold trivially
        estimator.set_params(cache=False)
    with pytest.raises(NotFittedError):
        estimator.transform(X)
    before, params = X.copy(), repr(estimator)
    expected = clone(estimator).fit_transform(X)
    assert np.isfinite(expected).all()
    assert_same(estimator.fit(X).transform(X), expected)
    assert_same(estimator.transform(X[::-1]), expected[::-1])
    assert_same(estimator.transform(X[1:2]), expected[1:2])
    assert_same(pickle.loads(pickle.dumps(estimator)).transform(X), expected)
    assert len(set(estimator.get_feature_names_out())) == expected.shape[1]
    assert_same(X, before)
    assert repr(estimator) == params


@each(TRANSFORMERS)
def test_invariances_with_channels(estimator):
    check_invariances(estimator, epochs())


@each(channelwise(PER_SIGNAL))
def test_invariances_without_channels(estimator):
    check_invariances(estimator, epochs()[:, 0])


@each(channelwise(MEASURES))
def test_features_come_channel_by_channel_with_their_names(estimator):
    X = epochs()
    alone = clone(estimator).fit(X[:, 0])
    table = estimator.set_output(transform="pandas").fit_transform(X)
    assert isinstance(table, pd.DataFrame)
    assert set(table.dtypes) == {np.dtype(np.float64)}
    names = alone.get_feature_names_out()
    assert list(table) == [f"ch{i}_{name}" for i in range(N_CHANNELS) for name in names]
    assert_same(table, np.hstack([alone.transform(X[:, i]) for i in range(N_CHANNELS)]))
    assert isinstance(estimator.set_output(transform="polars").transform(X), pl.DataFrame)
