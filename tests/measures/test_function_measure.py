import numpy as np
import pytest
from scipy import stats
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from skcomplexity import FunctionMeasure
from tests.helpers import assert_close, assert_same, eeg_like

X = eeg_like(4, 2, 300)


def test_another_librarys_function():
    measure = FunctionMeasure(stats.moment, {"order": 4})
    assert_same(measure.fit_transform(X), np.apply_along_axis(stats.moment, -1, X, order=4))
    assert measure.get_feature_names_out().tolist() == ["ch0_moment", "ch1_moment"]


@pytest.mark.parametrize(
    ("function", "names", "expected"),
    [
        (lambda x: (x.min(), x.max()), None, ["value0", "value1"]),
        (lambda x: [x.min(), x.max()], ["low", "high"], ["low", "high"]),
        (lambda x: {"min": x.min(), "max": x.max()}, None, ["min", "max"]),
    ],
)
def test_several_values(function, names, expected):
    measure = FunctionMeasure(function, names=names)
    assert_same(measure.fit_transform(X[0]), np.column_stack([X[0].min(1), X[0].max(1)]))
    assert measure.get_feature_names_out().tolist() == expected


def test_arguments_can_be_searched():
    signals, y = sk.datasets.make_eeg_states(6, 300, random_state=0)
    pipeline = make_pipeline(FunctionMeasure(np.percentile), sk.NearestPrototypeClassifier())
    grid = [
        {"functionmeasure__kw_args__q": [50, 99]},
        {"functionmeasure__kw_args": [{"q": 50}, {"q": 99}]},
    ]
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(signals, y)
    scores = search.cv_results_["mean_test_score"]
    assert scores[0] == scores[2] != scores[1] == scores[3]


def test_a_signal_that_the_function_refuses_is_undefined_and_spares_the_rest():
    def tenth(x):
        x -= 1  # in place
        return x[10]

    signals = [X[0, 0, :5].copy(), X[0, 1].copy()]
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 0.*raised IndexError: index 10"):
        assert_close(FunctionMeasure(tenth).fit_transform(signals), [[np.nan], [X[0, 1, 10] - 1]])
    assert_same(signals[1], X[0, 1])


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (FunctionMeasure(np.percentile, {"q": 101}), "Percentiles must be"),
        (FunctionMeasure(np.std, {"misspelt": 1}), "misspelt"),
        (FunctionMeasure(np.std, names=["a", "b"]), "names must be one name for each of the 1"),
        (FunctionMeasure(lambda x: (1.0, {})), r"real numbers.*lambda x: f\(x\)\[0\]"),
    ],
)
def test_a_function_that_cannot_work_fails_in_fit(measure, message):
    with pytest.raises((ValueError, TypeError), match=message):
        measure.fit(X)
