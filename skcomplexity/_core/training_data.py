"""The data that `fit` may learn from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from .block import Block
from .feature import Feature


class SignalsNeeded(Exception):
    """An estimator has asked for the signals of `TrainingData.withheld`."""


@dataclass(frozen=True)
class TrainingData:
    """The training signals and what is known about them. Iterating yields their blocks.

    Blocks are made only on request, since most measures learn nothing from the samples.
    """

    #: Makes the blocks. Given True, it leaves out overlapping windows, to bound the memory.
    source: Callable[[bool], Iterable[Block]]
    #: Gives one label per epoch, or None.
    labels: Callable[[], Any] = lambda: None
    #: Of the shortest and the longest signal, if that is known without making the blocks.
    lengths: tuple[int, int] | None = None
    #: None unless the blocks have an axis of channels.
    n_channels: int | None = None
    #: The sampling rate, from MNE input or from a wrapper's ``sfreq``.
    sfreq: float | None = None
    #: From MNE input: the earliest time at which an epoch starts, and the filter's passband.
    tmin: float | None = None
    passband: tuple[float, float] | None = None
    #: Whether a wrapper fixes the tolerance; "lost" if blocks no longer have the original moments.
    tolerance: Literal["free", "fixed", "lost"] = "free"
    #: Whether blocks will pool their rows.
    pooled: bool = False
    #: True in a plain function, where no signal's value may depend on the others.
    each_alone: bool = False
    #: Whether the input has several channels, of which a row may hold just one.
    is_multichannel: bool = False
    #: What the rows hold, once a pipeline's step has turned the signals into features.
    features: list[Feature] | None = None

    def __iter__(self) -> Iterator[Block]:
        return iter(self.source(False))

    def length_range(self) -> tuple[int, int]:
        """The lengths of the shortest and the longest signal."""
        if self.lengths:
            return self.lengths
        lengths = {block.n_times for block in self} or {0}
        return min(lengths), max(lengths)

    def derive(self, make: Callable[[Block], Iterable[Block]], **changes: Any) -> "TrainingData":
        """The training data after ``make`` has turned each block into new ones.

        What a step may have changed is reset, unless ``changes`` sets it. In particular, a fixed
        tolerance is lost.
        """
        tolerance = "free" if self.tolerance == "free" else "lost"
        forgotten: dict[str, Any] = {
            "lengths": None,
            "pooled": False,
            "features": None,
            "tolerance": tolerance,
        }
        return replace(
            self,
            source=lambda no_overlap: (
                new for block in self.source(no_overlap) for new in make(block)
            ),
            **forgotten | changes,
        )

    def channel_by_channel(self) -> "TrainingData":
        return replace(
            self,
            source=lambda no_overlap: (
                block.channel_by_channel() for block in self.source(no_overlap)
            ),
            n_channels=None,
        )

    def withheld(self) -> "TrainingData":
        """A stand-in that raises `SignalsNeeded`, to find out if an estimator needs the signals."""

        def refuse(no_overlap: bool) -> Iterable[Block]:
            raise SignalsNeeded

        return replace(self, source=refuse, lengths=None)
