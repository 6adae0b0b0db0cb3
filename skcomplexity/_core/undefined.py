"""Undefined values: NaN in the output, and a reason for each."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array


class UndefinedFeatureWarning(UserWarning):
    """Some features are undefined for the given signals, and are NaN.

    A call warns once. It gives the count, the first epoch and channel, the cause and the remedy.

    Examples
    --------
    >>> import warnings
    >>> from skcomplexity import UndefinedFeatureWarning, sample_entropy
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", UndefinedFeatureWarning)
    ...     sample_entropy([0, 1, 2, 3, 4])
    nan
    """


class Cause(NamedTuple):
    problem: str
    remedy: str
    samples_needed: int = 0

    def within(self, place: str) -> "Cause":
        return self._replace(problem=f"{place}, {self.problem}")


FLAT = Cause("the signal is flat", "Drop flat channels, or impute their features")
UNEXPLAINED = Cause("a nested transformer gave NaN or inf", "Check that transformer's input")


def too_short(n_samples: int, needed: int) -> Cause:
    return Cause(
        f"the signal is too short: it has {n_samples} samples and {needed} are needed",
        "Use longer epochs, or smaller orders, delays, scales or windows",
        needed,
    )


class Result(NamedTuple):
    """Features, one signal a row, and the first cause of NaN in each row that has one."""

    values: Array
    causes: dict[int, Cause]

    @classmethod
    def undefined(cls, n_signals: int, n_features: int, cause: Cause) -> "Result":
        return cls(np.full((n_signals, n_features), np.nan), dict.fromkeys(range(n_signals), cause))

    @classmethod
    def side_by_side(cls, results: Iterable["Result"]) -> "Result":
        parts = list(results)
        causes = {row: cause for part in reversed(parts) for row, cause in part.causes.items()}
        return cls(np.hstack([part.values for part in parts]), causes)

    def within(self, place: str) -> "Result":
        return Result(self.values, {row: cause.within(place) for row, cause in self.causes.items()})

    def scattered(self, rows: Array, n_signals: int) -> "Result":
        """These results as the given rows of a larger block, whose other rows are NaN."""
        values = np.full((n_signals, self.values.shape[1]), np.nan)
        values[rows] = self.values
        return Result(values, {int(rows[row]): cause for row, cause in self.causes.items()})
