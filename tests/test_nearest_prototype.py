import numpy as np
import pytest
from scipy.spatial.distance import seuclidean
from sklearn.datasets import make_blobs
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid

from skcomplexity import NearestPrototypeClassifier
from tests.helpers import assert_close, assert_same

X, y = make_blobs(200, centers=4, cluster_std=4, random_state=0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (NearestPrototypeClassifier(), NearestCentroid()),
        (NearestPrototypeClassifier("median", "manhattan"), NearestCentroid("manhattan")),
        (NearestPrototypeClassifier("all"), KNeighborsClassifier(1)),
        (NearestPrototypeClassifier("all", "cosine"), KNeighborsClassifier(1, metric="cosine")),
    ],
)
def test_agrees_with_scikit_learn(ours, theirs):
    predicted = ours.fit(X[:100], y[:100]).predict(X[100:])
    assert_same(predicted, theirs.fit(X[:100], y[:100]).predict(X[100:]))
    assert_same(ours.transform(X[100:]).argmin(axis=1), predicted)


def test_the_first_of_equally_near_prototypes_wins():
    model = NearestPrototypeClassifier("all").fit([[2], [0], [9]], ["z", "a", "m"])
    assert model.predict([[1]]).tolist() == ["z"]
    assert model.predict_proba([[1]]).argmax() == 2
    assert_same(model.transform([[1]]), [[1, 8, 1]])


def test_probabilities_do_not_depend_on_units_and_are_certain_at_a_prototype():
    model = NearestPrototypeClassifier().fit(X, y)
    tiny = NearestPrototypeClassifier().fit(X * 1e-9, y)
    assert_close(model.predict_proba(X), tiny.predict_proba(X * 1e-9))
    assert_same(model.predict_proba(model.prototypes_), np.eye(4))


@pytest.mark.parametrize(
    "params", [{"prototypes": "mode"}, {"metric": "nonsense"}, {"metric": "seuclidean"}]
)
def test_bad_parameters(params):
    [(name, value)] = params.items()
    with pytest.raises(ValueError, match=f"{name} must be .*{value}"):
        NearestPrototypeClassifier(**params).fit(X, y)


@pytest.mark.parametrize("metric", ["SEuclidean", "MAHAL", "test_seuclidean", seuclidean])
def test_metrics_that_learn_from_the_batch_are_refused_in_any_spelling(metric):
    with pytest.raises(ValueError, match="metric must be"):
        NearestPrototypeClassifier(metric=metric).fit([[0], [1], [3], [7]], list("aabb"))
