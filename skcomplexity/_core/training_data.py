"""What `fit` may learn from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from .block import Block
from .feature import Feature


class SignalsNeeded(Exception):
    """An estimator asked for training signals that `TrainingData.withheld` does not hold."""


@dataclass(frozen=True)
class TrainingData:
    """The training signals, made block by block and only if an estimator asks for them."""

    #: Makes the blocks. Given True, it leaves out windows that overlap.
    source: Callable[[bool], Iterable[Block]]
    #: Gives one label per epoch, or None.
    labels: Callable[[], Any] = lambda: None
    lengths: tuple[int, int] | None = None
    #: None unless the blocks have an axis of channels.
    n_channels: int | None = None
    #: The sampling rate, from MNE input or from a wrapper's ``sfreq``.
    sfreq: float | None = None
    #: From MNE input: the earliest time at which an epoch starts, and the band that is unfiltered.
    tmin: float | None = None
    passband: tuple[float, float] | None = None
    #: Whether a wrapper fixes the tolerance; "lost" if blocks no longer have the original moments.
    tolerance: Literal["free", "fixed", "lost"] = "free"
    #: Whether blocks will pool their rows.
    pooled: bool = False
    #: In a plain function, where no signal's value may depend on the others.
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
        """The training signals after ``make`` has worked on each block."""
        tolerance = "free" if self.tolerance == "free" else "lost"
        forgotten: dict[str, Any] = {
            "lengths": None,
            "pooled": False,
            "features": None,
            "tolerance": tolerance,
        }
        return replace(
            self,
            source=lambda apart: (new for block in self.source(apart) for new in make(block)),
            **forgotten | changes,
        )

    def channel_by_channel(self) -> "TrainingData":
        return replace(
            self,
            source=lambda apart: (block.channel_by_channel() for block in self.source(apart)),
            n_channels=None,
        )

    def withheld(self) -> "TrainingData":
        """A stand-in that shows whether an estimator can be fitted without the signals."""

        def refuse(apart: bool) -> Iterable[Block]:
            raise SignalsNeeded

        return replace(self, source=refuse, lengths=None)
