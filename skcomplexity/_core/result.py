"""The features of a block, and the cause of each value that is undefined or unreliable."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array
from .block import Block


class UndefinedFeatureWarning(UserWarning):
    """Some features are undefined for the given signals, and are NaN.

    A call warns once. It gives the count, the first epoch and channel, the cause and the remedy.

    See Also
    --------
    SampEnTransformer, stats.compare_features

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
    """Why a value is NaN or unreliable, and what to do about it, in the words of the warning."""

    problem: str
    remedy: str
    #: For a signal that is too short. MultiscaleEntropy converts it to samples of the input.
    samples_needed: int = 0
    #: The channel at fault, where a row holds all channels.
    channel: int | None = None
    #: True if the value is defined, but should not be trusted.
    is_unreliable: bool = False

    def within(self, place: str) -> "Cause":
        """With a location, such as "at scale 3", in front of the problem."""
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
    """A row of features for each signal, and the first cause of each row that has one."""

    values: Array
    causes: dict[int, Cause]

    @classmethod
    def undefined(cls, n_signals: int, n_features: int, cause: Cause) -> "Result":
        """All NaN, for one cause."""
        return cls(np.full((n_signals, n_features), np.nan), dict.fromkeys(range(n_signals), cause))

    @classmethod
    def hstack(cls, results: Iterable["Result"]) -> "Result":
        """The columns of several results of the same rows."""
        values, causes = zip(*results, strict=True)
        first: dict[int, Cause] = {}
        for some in filter(None, causes):
            first_causes(some.items(), first)
        return cls(np.concatenate(values, axis=1), first)

    def within(self, place: str) -> "Result":
        return Result(self.values, {row: cause.within(place) for row, cause in self.causes.items()})

    def mark_unreliable(self, rows: Array, problem: str, remedy: str) -> "Result":
        """With a cause for the ``rows`` that are True, whose values are defined but unreliable."""
        if not np.count_nonzero(rows):
            return self
        cause = Cause(problem, remedy, is_unreliable=True)
        marked = dict.fromkeys(np.flatnonzero(rows).tolist(), cause)
        return Result(self.values, marked | self.causes)

    def channels_together(self, n_channels: int) -> "Result":
        """From a row for each channel to a row for each epoch."""
        values = self.values.reshape(len(self.values) // n_channels, -1)
        if not self.causes:
            return Result(values, {})
        causes = first_causes(
            (row // n_channels, self.causes[row]._replace(channel=row % n_channels))
            for row in sorted(self.causes)
        )
        return Result(values, causes)

    def still_undefined(self) -> "Result":
        """Without the causes of NaN that a later step has imputed or averaged away."""
        rows = (row for row, why in self.causes.items() if why.is_unreliable or self._has_nan(row))
        return Result(self.values, {row: self.causes[row] for row in rows})

    def _has_nan(self, row: int) -> bool:
        return bool(np.isnan(self.values[row]).any())


def first_causes(
    causes: Iterable[tuple[int, Cause]], earlier: dict[int, Cause] | None = None
) -> dict[int, Cause]:
    """Each row's first cause of NaN, or failing that the first that makes it unreliable.

    Given the result for ``earlier`` causes, it adds to that in place.
    """
    first = {} if earlier is None else earlier
    for row, cause in causes:
        if row not in first or (first[row].is_unreliable and not cause.is_unreliable):
            first[row] = cause
    return first


def measure_some(
    measure: Callable[[Block], Result], block: Block, wanted: Array, n_features: int
) -> Result:
    """Compute the results where ``wanted`` is True, and leave the others NaN."""
    if wanted.all():
        return measure(block)
    values = np.full((len(wanted), n_features), np.nan)
    rows = np.flatnonzero(wanted)
    if not len(rows):
        return Result(values, {})
    values[rows], causes = measure(block.take(wanted.repeat(block.pool)))
    return Result(values, {int(rows[row]): cause for row, cause in causes.items()})
