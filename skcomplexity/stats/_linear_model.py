"""One linear model for each feature, with errors that need not have equal variances.

Each feature uses the rows where it is not missing, so each has its own orthonormal basis. Arrays
have the shape (column of the design, row, feature), and a row that a feature lacks is 0
throughout. If all features share a design and their rows, the feature axis of the basis has
length 1 and is broadcast.
"""

from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import scipy.special

from .._kernels.jit import Array

_DEPENDENT = 1e-9  # the relative norm below which a column depends on the earlier ones
ROUNDING = 1e-14  # the relative size below which a variance is rounding error
_FULL_LEVERAGE = 1e-6  # a leverage this close to 1 counts as 1, since 1 / (1 - h)^2 loses precision


def orthonormal(columns: Array) -> Array:
    """The Gram-Schmidt basis of the columns, for each feature. A dependent column becomes 0."""
    basis = columns.astype(np.float64)
    for index, column in enumerate(basis):
        length = _norm(column)
        for _ in range(2 if index else 0):  # the second pass removes the first one's rounding error
            column[:] = residualize(basis[:index], column)
        rest = _norm(column)
        column /= np.where(rest > _DEPENDENT * length, rest, np.inf)
    return basis


def residualize(basis: Array, values: Array) -> Array:
    """The residuals of ``values`` after projection on an orthonormal basis."""
    return values - _combine(basis, _coefficients(basis, values))


def _coefficients(basis: Array, values: Array) -> Array:
    """The inner product of each column with the values, as (column, feature)."""
    if basis.shape[-1] == 1:  # a matrix product is several times faster
        return basis[..., 0] @ values
    return np.einsum("knf,nf->kf", basis, values)


def _combine(basis: Array, coefficients: Array) -> Array:
    """The linear combination of the columns, as (row, feature)."""
    if basis.shape[-1] == 1:
        return basis[..., 0].T @ coefficients
    return np.einsum("knf,kf->nf", basis, coefficients)


def _dot(a: Array, b: Array) -> Array:
    """The inner product over the rows, for each feature."""
    return np.einsum("nf,nf->f", a, b)


def _norm(values: Array) -> Array:
    return np.sqrt(_dot(values, values))


def wald_statistic(effects: Array, covariance: dict[tuple[int, int], Array], total: Array) -> Array:
    """The quadratic form e' V^-1 e, by Gaussian elimination on whole arrays at once.

    ``covariance`` holds the upper triangle of V, and ``total`` is the sum of squares relative to
    which a variance is rounding error. V is singular if a feature is constant in several groups. A
    direction without variance then gives infinity if it has an effect, and adds nothing otherwise.
    """
    remaining, covariance = list(effects), dict(covariance)
    negligible = ROUNDING * total
    wald = np.zeros(effects.shape[1:])
    for a in range(len(remaining)):
        has_variance = covariance[a, a] > negligible
        pivot = np.where(has_variance, covariance[a, a], np.inf)
        squared = remaining[a] ** 2
        wald += squared / pivot
        wald[~has_variance & (squared > negligible)] = np.inf
        for b in range(a + 1, len(remaining)):
            ratio = covariance[a, b] / pivot
            remaining[b] = remaining[b] - ratio * remaining[a]
            for c in range(b, len(remaining)):
                covariance[b, c] = covariance[b, c] - ratio * covariance[a, c]
    return wald


def _hall_factor(t: Array, skewness: Array, covariance: Array) -> Array:
    """The factor by which Hall's transformation lowers t >= 0, or 1 where it would raise it.

    ``skewness`` is that of the effect, and ``covariance`` is that of the standardized effect with
    its relative variance estimate. Both are 0 between groups of equal size and variance.
    """
    a = (3 * covariance - skewness) / 6
    factor = 1 + a * t + (a * t) ** 2 / 3 + skewness / (6 * t)
    return np.where(factor < 1, np.maximum(factor, 0), 1)


class LinearModel:
    """Tests the last ``n_tested`` columns of a design, with the HC2 sandwich estimator.

    ``values`` is (row, feature), with NaN where a feature lacks a row. ``groups`` labels the sets
    of rows that may differ in variance, for the degrees of freedom. Results have one value for
    each feature, and mean nothing where ``is_testable`` is False.
    """

    def __init__(self, values: Array, design: Array, n_tested: int, groups: Array) -> None:
        self.n_tested = n_tested
        present = ~np.isnan(values)
        if present.all():
            present = present[:, :1]
        else:
            values = np.where(present, values, 0)
        # Scaling each feature to at most 1 makes the thresholds below independent of its unit.
        largest = abs(values).max(axis=0)
        self._scale = np.where(largest, largest, 1)
        self._tested_column = design[-1]
        self.basis = orthonormal(design * present)
        self.tested = self.basis[-n_tested:]
        #: The residuals of the null model, which lacks the tested columns.
        self.null_residuals = residualize(self.basis[:-n_tested], values / self._scale)
        self.null_squares = _dot(self.null_residuals, self.null_residuals)
        self._effects = _coefficients(self.tested, self.null_residuals)
        self._residuals = self.null_residuals - _combine(self.tested, self._effects)
        self._squared_residuals = self._residuals**2
        squares = self._squared_residuals.sum(axis=0)
        self._squares = np.where(squares > ROUNDING * self.null_squares, squares, 0)

        self._leverage = np.square(self.basis).sum(axis=0)
        row_dof = np.where(present - self._leverage > _FULL_LEVERAGE, 1 - self._leverage, 0)
        self.residual_dof = row_dof.sum(axis=0)
        self._hc2_weights = 1 / np.where(row_dof, row_dof, np.inf)
        self._members = (groups == np.unique(groups)[:, np.newaxis]).astype(np.float64)
        self._group_dof = self._members @ row_dof
        self._present = present
        self.n_rows = present.sum(axis=0)

        self.is_constant = self.null_squares <= 1e-24
        self.has_enough_rows = self.tested.any(axis=1).all(axis=0) & self._group_dof.all(axis=0)
        #: A row with leverage 1 has no residual, so the sandwich omits its variance. That is
        #: harmless only if the row has no weight in the effect, like the only subject of a site.
        self.is_decisive_row = (row_dof == 0) & (abs(self.tested) > _FULL_LEVERAGE).any(axis=0)
        self.is_testable = (
            ~self.is_constant & self.has_enough_rows & ~self.is_decisive_row.any(axis=0)
        )

    @cached_property
    def sandwich_weights(self) -> dict[tuple[int, int], Array]:
        """For each entry of the effects' covariance, the weight of each squared residual in it."""
        entries = combinations_with_replacement(range(self.n_tested), 2)
        return {(a, b): self.tested[a] * self.tested[b] * self._hc2_weights for a, b in entries}

    @cached_property
    def _covariance(self) -> dict[tuple[int, int], Array]:
        weights = self.sandwich_weights
        return {entry: _dot(weights[entry], self._squared_residuals) for entry in weights}

    @cached_property
    def wald(self) -> Array:
        """The Wald statistic with the sandwich covariance: t squared, or F times ``n_tested``."""
        return wald_statistic(self._effects, self._covariance, self.null_squares / self.n_rows)

    def statistic(self) -> Array:
        """t for one tested column, and F for more."""
        if self.n_tested > 1:
            return self.wald / self.n_tested
        return np.sign(self._effects[0]) * np.sqrt(self.wald)

    def _group_sds(self, squared_residuals: Array) -> Array:
        """The SD in each row's group, as (row, feature). It is never 0, so that it can divide."""
        variances = self._members @ squared_residuals / self._group_dof
        return self._members.T @ np.sqrt(np.fmax(variances, 1e-60))

    @cached_property
    def _sds(self) -> Array:
        return self._group_sds(self._squared_residuals)

    def _inverse_dof(self, sds: Array) -> Array:
        """How uncertain the sandwich is. For t, this is 1 over Satterthwaite's degrees of freedom.

        It is the sum of d_i d_j (I - H)_ij^2 over all pairs of rows, where H is the hat matrix
        and d_i is row i's fraction of the effects' variance over 1 - H_ii. Without covariates it
        is the sum in Welch's tests. With them, it grows when few rows determine the effect.
        """
        # With one group the SD cancels, and features that share a basis share the result.
        weighted = self.tested if len(self._members) == 1 else orthonormal(self.tested * sds)
        d = np.square(weighted).sum(axis=0) * self._hc2_weights
        from_hat_matrix = sum(
            np.square(_coefficients(self.basis * column, d)).sum(axis=0) for column in self.basis
        )
        return _dot(d * d, 1 - 2 * self._leverage) + from_hat_matrix

    @cached_property
    def _welch_inverse_dof(self) -> Array:
        return self._inverse_dof(self._sds)

    def _welch_pvalues(self, wald: Array, inverse_dof: Array) -> Array:
        q = self.n_tested
        spread = inverse_dof / (q * (q + 2))
        return scipy.special.fdtrc(q, 1 / (3 * spread), wald / q / (1 + 2 * (q - 1) * spread))

    def pvalues(self) -> Array:
        """The p-values, which without covariates are those of Welch's t-test and Welch's ANOVA."""
        return self._welch_pvalues(self.wald, self._welch_inverse_dof)

    def conservative_walds(self, correct_skewness: bool) -> tuple[Array, Array]:
        """The sandwich and the pooled Wald statistic, of which a correction uses the weaker.

        A correction for many features depends on the far tail of the statistic. That of the
        sandwich is too heavy, because in some features a small group has a very low variance by
        chance. The classical statistic, which pools the variances, does not have this fault, but
        fails if a small group has the larger variance.
        """
        pooled = np.square(self._effects).sum(axis=0) * self.residual_dof / self._squares
        if not correct_skewness:
            return self.wald, pooled
        # In skewed data, a sample that lacks the rare large values has both a low mean and a low
        # variance. The two statistics differ in how much each row adds to their variance.
        skewness = self._skewness()
        contrast = _combine(self.tested, self._effects) * self._sds
        contrast /= _norm(contrast)
        variances = self._sds**2 * self._present
        of_effect = skewness * _dot(contrast * contrast, contrast)
        with_pooled_variance = skewness * _dot(contrast, variances) / variances.sum(axis=0)
        t = np.sqrt(self.wald)
        return (
            self.wald * _hall_factor(t, of_effect, of_effect) ** 2,
            pooled * _hall_factor(t, of_effect, with_pooled_variance) ** 2,
        )

    def _skewness(self) -> Array:
        """The skewness of the residuals, shrunk to 0 if the features show no more than chance.

        Correcting for the sampling error in the skewness of normal data would only cost power.
        The full value is used once its mean square is twice that of normal data.
        """
        standardized = self._residuals / self._sds
        n = self.n_rows
        skewness = _dot(standardized * standardized, standardized) / n
        normal_variance = 6 * (n - 2) / ((n + 1) * (n + 3))
        ratios = (skewness**2 / normal_variance)[self.is_testable]
        return skewness * np.clip(ratios.sum() / max(len(ratios), 1) - 1, 0, 1)

    def conservative_pvalues(self, sandwich: Array, pooled: Array) -> Array:
        """The larger of the p-values of the two `conservative_walds`.

        A variance that is low by chance raises Welch's degrees of freedom along with t. The
        residuals of the null model contain the effect too, so they give a bound without this fault.
        """
        under_null = self._inverse_dof(self._group_sds(self.null_residuals**2))
        welch = self._welch_pvalues(sandwich, np.maximum(self._welch_inverse_dof, under_null))
        classical = scipy.special.fdtrc(self.n_tested, self.residual_dof, pooled / self.n_tested)
        return np.maximum(welch, classical)

    def estimate(self) -> Array:
        """The coefficient of the one tested column, in the unit of the feature."""
        return self._effects[0] * self._scale / _dot(self._tested_column, self.tested[0])

    def margin_of_error(self, alpha: float) -> Array:
        """Half the width of the confidence interval of `estimate`, at the level 1 - alpha."""
        quantile = scipy.special.stdtrit(1 / self._welch_inverse_dof, 1 - alpha / 2)
        error = np.sqrt(self._covariance[0, 0]) * self._scale
        return quantile * error / _dot(self._tested_column, self.tested[0])

    def cohens_d(self) -> Array:
        """The tested coefficient over the SD of the residuals."""
        return self.estimate() / self._scale / np.sqrt(self._squares / self.residual_dof)

    def partial_correlation(self) -> Array:
        return self._effects[0] / np.sqrt(self.null_squares)

    def partial_eta_squared(self) -> Array:
        return np.square(self._effects).sum(axis=0) / self.null_squares
