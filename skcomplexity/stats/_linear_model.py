"""One linear model for each feature, with errors that need not have equal variances.

Each feature has its own rows, so each has its own orthonormal basis. Arrays are laid out as
(column of the design, row, feature), and a row that a feature lacks is 0 throughout.
"""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import scipy.stats

from .._kernels.jit import Array

_DEPENDENT = 1e-9  # the relative norm below which a column depends on the earlier ones
_ROUNDING = 1e-14  # the relative size below which a variance is rounding error


def orthonormal(design: Array, present: Array) -> Array:
    """The Gram-Schmidt basis of the design for each feature. A dependent column becomes 0."""
    basis = design.T[:, :, np.newaxis] * present
    for index, column in enumerate(basis):
        length = np.linalg.norm(column, axis=0)
        for earlier in [*basis[:index]] * 2:  # the second pass removes the first one's rounding
            column -= earlier * (earlier * column).sum(axis=0)
        rest = np.linalg.norm(column, axis=0)
        column /= np.where(rest > _DEPENDENT * length, rest, np.inf)
    return basis


def _residualize(basis: Array, values: Array) -> Array:
    """The residuals of ``values`` after projection on an orthonormal basis."""
    return values - np.einsum("knf,kf->nf", basis, np.einsum("knf,nf->kf", basis, values))


class LinearModel:
    """Tests the last ``n_tested`` columns of the design, with the HC2 sandwich estimator.

    ``values`` is (row, feature), with NaN where a feature lacks a row. ``groups`` numbers the sets
    of rows that may differ in variance, for the degrees of freedom.
    """

    def __init__(self, values: Array, design: Array, n_tested: int, groups: Array) -> None:
        self.n_tested = n_tested
        present = ~np.isnan(values)
        values = np.where(present, values, 0)
        largest = abs(values).max(axis=0)
        values = values / np.where(largest, largest, 1)
        self.basis = orthonormal(design, present)
        self.tested = self.basis[-n_tested:]
        self.tested_column = design[:, -1]
        self.reduced_residuals = _residualize(self.basis[:-n_tested], values)
        self.residuals = _residualize(self.tested, self.reduced_residuals)
        #: Each row's contribution to the residual degrees of freedom: 1 minus its leverage.
        self.freedom = present - np.square(self.basis).sum(axis=0)
        self.freedom[self.freedom < _DEPENDENT] = 0
        self.members = (groups == np.unique(groups)[:, np.newaxis]).astype(np.float64)
        self.sizes = self.members @ present
        self.is_testable = (
            (np.linalg.norm(self.reduced_residuals, axis=0) > 1e-12)
            & self.tested.any(axis=1).all(axis=0)
            & (self.members @ self.freedom > 0).all(axis=0)
        )
        self._inflation = 1 / np.where(self.freedom, self.freedom, np.inf)
        self._prepare_flips()

    def _prepare_flips(self) -> None:
        """Expand the sandwich, so that flipping signs takes products of matrices and no refit.

        With u the flipped residuals, Q the basis and c = Q'u, an entry of the sandwich is
        sum(w (u - Qc)^2) = sum(w u^2) - 2 c'(wQ)'u + c'(Q'wQ)c, whose first term never changes.
        """
        self._projectors = self.basis * self.reduced_residuals
        self._entries = {}
        for a, b in combinations_with_replacement(range(self.n_tested), 2):
            weights = self.tested[a] * self.tested[b] * self._inflation
            self._entries[a, b] = (
                (weights * self.reduced_residuals**2).sum(axis=0),
                2 * weights * self._projectors,
                np.einsum("knf,lnf->klf", self.basis * weights, self.basis),
            )

    def wald(self, signs: Array) -> Array:
        """Wald's statistic as (flip, feature), once the reduced model's residuals are flipped."""
        coefficients = signs @ self._projectors
        sandwich = {}
        for pair, (fixed, weighted, gram) in self._entries.items():
            change = np.einsum("klf,lbf->kbf", gram, coefficients) - signs @ weighted
            sandwich[pair] = fixed + np.einsum("kbf,kbf->bf", coefficients, change)
        effects = coefficients[-self.n_tested :]
        total = np.zeros(effects.shape[1:])
        for a in range(self.n_tested):  # Gaussian elimination
            floor = _ROUNDING * self._entries[a, a][0]
            pivot = np.where(sandwich[a, a] > floor, sandwich[a, a], 0)
            total += effects[a] ** 2 / pivot
            for b in range(a + 1, self.n_tested):
                ratio = sandwich[a, b] / np.where(pivot, pivot, np.inf)
                effects[b] -= ratio * effects[a]
                for c in range(b, self.n_tested):
                    sandwich[b, c] -= ratio * sandwich[a, c]
        return np.where(self.is_testable & ~np.isnan(total), total, 0)

    def _variances(self) -> Array:
        """The residuals' variance, as (group, feature)."""
        return np.maximum(self.members @ self.residuals**2 / (self.members @ self.freedom), 1e-100)

    def observed(self) -> Array:
        """The Wald statistic of the data, with no sign flipped."""
        return self.wald(np.ones((1, len(self.residuals))))[0]

    def statistic(self, wald: Array) -> Array:
        """t for one tested column, and F for more."""
        if self.n_tested > 1:
            return wald / self.n_tested
        return np.sign(self._effects()[0]) * np.sqrt(wald)

    def pvalues(self, wald: Array) -> Array:
        """The p-values, which without covariates are those of Welch's t-test and Welch's ANOVA."""
        if self.n_tested == 1:
            parts = self.tested[0] ** 2 * (self.members.T @ self._variances())
            dof = parts.sum(axis=0) ** 2 / (parts**2 * self._inflation).sum(axis=0)
            return scipy.stats.f.sf(wald, 1, dof)
        k = self.n_tested + 1
        precisions = self.sizes / self._variances()
        parts = (1 - precisions / precisions.sum(axis=0)) ** 2 / (self.members @ self.freedom)
        spread = parts.sum(axis=0) / (k**2 - 1)
        return scipy.stats.f.sf(
            wald / (k - 1) / (1 + 2 * (k - 2) * spread), k - 1, 1 / (3 * spread)
        )

    def without_skew(self, wald: Array) -> Array:
        """Wald's statistic, lowered where skewed errors give it a longer tail than flips do.

        A small group that lacks the rare large values has both a low mean and a low variance.
        Hall's transformation corrects that, for the estimated contrast. It changes nothing
        between groups of equal size and variance.
        """
        sds = self.members.T @ np.sqrt(self._variances())
        n_rows = self.sizes.sum(axis=0)
        standardized = self.residuals / sds
        skewness = (standardized**3).sum(axis=0) / n_rows
        contrast = np.einsum("knf,kf->nf", self.tested, self._effects()) * sds
        tilt = skewness * (contrast**3).sum(axis=0) / (contrast**2).sum(axis=0) ** 1.5
        t = np.sqrt(wald)
        lowered = t + tilt * t**2 / 3 + tilt**2 * t**3 / 27 + tilt / 6
        return np.where(lowered < t, np.maximum(lowered, 0) ** 2, wald)

    def _effects(self) -> Array:
        """The coefficients of the tested basis vectors, as (column, feature)."""
        return (self.tested * self.reduced_residuals).sum(axis=1)

    def cohens_d(self) -> Array:
        """The tested coefficient over the SD of the residuals."""
        coefficient = self._effects()[0] / (self.tested_column @ self.tested[0])
        return coefficient / np.sqrt((self.residuals**2).sum(axis=0) / self.freedom.sum(axis=0))

    def partial_correlation(self) -> Array:
        return self._effects()[0] / np.linalg.norm(self.reduced_residuals, axis=0)

    def partial_eta_squared(self) -> Array:
        return (self._effects() ** 2).sum(axis=0) / (self.reduced_residuals**2).sum(axis=0)


def max_t_pvalues(
    models: list[LinearModel], observed: Array, n_permutations: int, rng: Any
) -> Array:
    """The fraction of wild bootstrap samples whose largest statistic reaches each observed one."""

    def largest(signs: Array, axis: int) -> Array:
        flips = np.atleast_2d(signs)
        found = np.max([model.wald(flips).max(axis=1) for model in models], axis=0)
        return np.minimum(found, 1e300).reshape(signs.shape[:-1])  # SciPy subtracts them

    unflipped = np.ones(len(models[0].residuals))
    null = scipy.stats.permutation_test(
        (unflipped,),
        largest,
        permutation_type="samples",
        vectorized=True,
        n_resamples=n_permutations,
        batch=128,
        rng=rng,
    ).null_distribution
    n_as_large = len(null) - np.searchsorted(
        np.sort(null), np.minimum(observed, 1e300) * (1 - 1e-9)
    )
    own = int(2 ** len(unflipped) > n_permutations)  # a full enumeration holds the data already
    return (n_as_large + own) / (len(null) + own)
