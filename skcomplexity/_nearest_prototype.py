"""Classification by the nearest prototype."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils import gen_batches
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._core.signal_estimator import all_or_nothing
from ._kernels.jit import Array
from ._utils.validation import check_option, invalid_parameter

_DISTANCES_AT_ONCE = 2**22
# SciPy estimates these metrics' parameters from its input, so predictions would vary by batch.
_FITTED_METRICS = ("seuclidean", "se", "s", "mahalanobis", "mahal", "mah")


@dataclass(repr=False, eq=False)
class NearestPrototypeClassifier(
    ClassNamePrefixFeaturesOutMixin, ClassifierMixin, TransformerMixin, BaseEstimator
):
    r"""Assign each epoch to the class of its nearest prototype.

    Takes features of shape ``(n_epochs, n_features)`` as they are, without standardising.

    Parameters
    ----------
    prototypes : {"mean", "median", "all"}, default="mean"
        Each class's mean, its median, or every training epoch.
    metric : str or callable, default="euclidean"
        "manhattan", or a metric of :func:`scipy.spatial.distance.cdist` that has no parameters
        estimated from the data.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, sorted.
    prototypes_ : ndarray of shape (n_prototypes, n_features)
        The prototypes, in the order of the classes or of the training epochs.
    prototype_classes_ : ndarray of shape (n_prototypes,)
        Each prototype's index in `classes_`.

    See Also
    --------
    MultiscaleEntropy, ComplexityFeatures

    Notes
    -----
    .. math:: \hat{y} = y_k, \qquad k = \arg\min_j d(x, p_j)

    A tie goes to the first of the nearest prototypes. Ahmed's nearest-neighbour classifier is
    "mean", and the leave-one-out classifier is "all" under leave-one-out.

    References
    ----------
    Ahmed, M. U. (n.d.). Complexity analysis of brain electrical activity.

    Examples
    --------
    >>> from skcomplexity import NearestPrototypeClassifier
    >>> model = NearestPrototypeClassifier().fit([[0], [2], [9], [11]], ["a", "a", "b", "b"])
    >>> model.predict([[4]]).tolist(), model.transform([[4]]), model.predict_proba([[4]])
    (['a'], array([[3., 6.]]), array([[0.8, 0.2]]))
    """

    prototypes: str = "mean"
    metric: Any = "euclidean"

    def fit(self, X: Any, y: Any) -> Self:
        """Form the prototypes.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            Features.
        y : array-like of shape (n_epochs,)
            Labels.

        Returns
        -------
        self : object
            The fitted classifier.
        """
        with all_or_nothing(self):
            self._form_prototypes(X, y)
        return self

    def _form_prototypes(self, X: Any, y: Any) -> None:
        check_option("prototypes", self.prototypes, ("mean", "median", "all"))
        X, y = validate_data(self, X, y, dtype=np.float64)
        self._check_metric(X[:1])
        check_classification_targets(y)
        self.classes_, classes = np.unique(y, return_inverse=True)
        if self.prototypes == "all":
            self.prototypes_ = X.copy()
            self.prototype_classes_ = classes
        else:
            average = np.mean if self.prototypes == "mean" else np.median
            self.prototype_classes_ = np.arange(len(self.classes_))
            self.prototypes_ = np.array(
                [average(X[classes == index], axis=0) for index in self.prototype_classes_]
            )

    def _check_metric(self, row: Array) -> None:
        """Reject a metric that depends on the batch, or that cdist cannot apply to this row."""
        allowed = "a callable, or a metric of scipy's cdist other than seuclidean and mahalanobis"
        # SciPy ignores case, and takes its own functions and a "test_" prefix as names too.
        name = str(getattr(self.metric, "__name__", self.metric)).lower().removeprefix("test_")
        if name in _FITTED_METRICS:
            raise invalid_parameter("metric", self.metric, allowed)
        try:
            self._distances(row, row)
        except (ValueError, TypeError) as error:
            raise invalid_parameter("metric", self.metric, allowed) from error

    def _distances(self, X: Array, prototypes: Array) -> Array:
        # cdist subtracts; scikit-learn's expanded squares would break ties by rounding.
        return cdist(X, prototypes, "cityblock" if self.metric == "manhattan" else self.metric)

    def _nearest(self, X: Any) -> tuple[Array, Array]:
        """Each epoch's winning class, and its distance to every class."""
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        winners = np.empty(len(X), dtype=np.intp)
        distances = np.empty((len(X), len(self.classes_)))
        for rows in gen_batches(len(X), max(_DISTANCES_AT_ONCE // len(self.prototypes_), 1)):
            to_all = self._distances(X[rows], self.prototypes_)
            if np.isnan(to_all).any():
                raise ValueError(f"metric={self.metric!r} is undefined for some of these features.")
            winners[rows] = self.prototype_classes_[to_all.argmin(axis=1)]
            for index in range(len(self.classes_)):
                distances[rows, index] = to_all[:, self.prototype_classes_ == index].min(axis=1)
        return winners, distances

    def predict(self, X: Any) -> Array:
        """Predict the class of each epoch's nearest prototype.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            Features.

        Returns
        -------
        y : ndarray of shape (n_epochs,)
            Labels.
        """
        winners, _ = self._nearest(X)
        return self.classes_[winners]

    def predict_proba(self, X: Any) -> Array:
        """Weight the classes by inverse squared distance. The weights are not calibrated.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            Features.

        Returns
        -------
        probabilities : ndarray of shape (n_epochs, n_classes)
            Rows sum to 1, and are greatest at the predicted class.
        """
        winners, distances = self._nearest(X)
        least = distances.min(axis=1, keepdims=True)
        ratios = np.divide(least, distances, out=np.ones_like(distances), where=distances > least)
        probabilities = ratios**2 / (ratios**2).sum(axis=1, keepdims=True)
        # Break ties by the last bit, as predict breaks them.
        tied = np.flatnonzero(probabilities.argmax(axis=1) != winners)
        probabilities[tied, winners[tied]] = np.nextafter(probabilities[tied].max(axis=1), 1)
        return probabilities

    def transform(self, X: Any) -> Array:
        """Compute the distance to each class's nearest prototype.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            Features.

        Returns
        -------
        distances : ndarray of shape (n_epochs, n_classes)
            In the order of `classes_`.
        """
        return self._nearest(X)[1]

    @property
    def _n_features_out(self) -> int:
        return len(self.classes_)
