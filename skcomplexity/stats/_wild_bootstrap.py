"""The max-t correction, from a wild bootstrap that flips the signs of each subject's residuals."""

from typing import Any

import numpy as np
import scipy.stats
from sklearn.utils import gen_batches

from .._kernels.jit import Array
from ._linear_model import ROUNDING, LinearModel, wald_statistic

# Blocks of this many features and flips keep the temporary arrays within the CPU's cache.
_FEATURES_AT_ONCE = 256
_FLIPS_AT_ONCE = 128
_HUGE = 1e300  # stands for an infinite statistic, since SciPy subtracts statistics


def max_t_pvalues(
    models: list[LinearModel], walds: Array, n_permutations: int, rng: np.random.Generator
) -> Array:
    """The fraction of bootstrap samples whose largest statistic reaches each observed one.

    ``walds`` is (model, feature). The models have the same subjects as their rows, and a subject
    gets the same sign in all models and features, which preserves the correlations among them.
    """
    blocks = [
        _FlippedBlock(model, features)
        for model in models
        for features in gen_batches(walds.shape[1], _FEATURES_AT_ONCE)
    ]

    def largest(signs: Array, axis: int) -> Array:
        flips = np.atleast_2d(signs)
        found = np.max([block.statistics(flips).max(axis=1) for block in blocks], axis=0)
        return found.reshape(signs.shape[:-1])

    n_subjects = len(models[0].null_residuals)
    null = scipy.stats.permutation_test(
        (np.ones(n_subjects),),
        largest,
        permutation_type="samples",
        vectorized=True,
        n_resamples=n_permutations,
        batch=_FLIPS_AT_ONCE,
        rng=rng,
    ).null_distribution
    observed = [
        _as_chi_squared(wald, model.residual_dof, model.n_tested)
        for model, wald in zip(models, walds, strict=True)
    ]
    # The tolerance lets a sample count that equals the data except for rounding.
    n_as_large = len(null) - np.searchsorted(np.sort(null), np.array(observed) * (1 - 1e-9))
    # Random flips need the data added as one sample; a full enumeration contains them.
    n_added = int(2**n_subjects > n_permutations)
    return (n_as_large + n_added) / (len(null) + n_added)


def _as_chi_squared(wald: Array, dof: Array, n_tested: int) -> Array:
    """Put Wald statistics with different degrees of freedom on one scale (Bartlett's).

    Otherwise the heavy tail of a test with few subjects, such as that of a rare sleep stage, would
    dominate the maximum and take the power from all other tests.
    """
    return np.minimum((dof + n_tested / 2 - 1) * np.log1p(wald / dof), _HUGE)


class _FlippedBlock:
    """The statistics of some features of a model, after flips of the null model's residuals.

    No model is fitted again. With u the flipped residuals, Q the basis and c = Q'u, an entry of the
    sandwich is sum(w (u - Qc)^2) = sum(w u^2) - 2 c'(wQ)'u + c'(Q'wQ)c. The first term does not
    depend on the signs, and the others take only matrix products.
    """

    def __init__(self, model: LinearModel, features: slice) -> None:
        def select(array: Array) -> Any:
            return array if array.shape[-1] == 1 else array[..., features]

        basis, residuals = select(model.basis), select(model.null_residuals)
        self._n_tested = model.n_tested
        self._is_testable = select(model.is_testable)
        self._dof = select(model.residual_dof)
        self._squares = select(model.null_squares)
        self._mean_square = self._squares / select(model.n_rows)
        self._projectors = basis * residuals
        self._terms = {}
        for entry, all_weights in model.sandwich_weights.items():
            weights = select(all_weights)
            self._terms[entry] = (
                (weights * residuals**2).sum(axis=0),
                2 * weights * self._projectors,
                np.einsum("knf,lnf->klf", basis * weights, basis),
            )

    def statistics(self, signs: Array) -> Array:
        """The smaller of the sandwich and the pooled statistic, as (flip, feature)."""
        coefficients = signs @ self._projectors
        covariance = {}
        for entry, (fixed, weighted, gram) in self._terms.items():
            change = np.einsum("klf,lbf->kbf", gram, coefficients) - signs @ weighted
            covariance[entry] = fixed + np.einsum("kbf,kbf->bf", coefficients, change)
        effects = coefficients[-self._n_tested :]
        squared = coefficients**2
        unexplained = self._squares - squared.sum(axis=0)
        # A perfect fit must be infinite here as it is in the model, whatever the rounding.
        unexplained[unexplained <= ROUNDING * self._squares] = 0
        pooled = squared[-self._n_tested :].sum(axis=0) * self._dof / unexplained
        wald = np.fmin(wald_statistic(effects, covariance, self._mean_square), pooled)
        return np.where(self._is_testable, _as_chi_squared(wald, self._dof, self._n_tested), 0)
