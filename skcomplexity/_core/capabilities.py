"""What an estimator can do, declared in one place."""

from typing import NamedTuple


class Capabilities(NamedTuple):
    """The tags that tell the core how to run an estimator. Each class sets `_capabilities`."""

    #: Whether a row of its blocks is a whole epoch, and not one channel of it.
    all_channels: bool = False
    #: Whether `_compute` takes signals with NaN in their gaps. If not, it gets each segment alone,
    #: and the values are averaged by length, which biases most measures.
    handles_gaps: bool = False
    #: Whether several rows can add up their counts, as refined composite entropy needs.
    pools_rows: bool = False
    #: Whether computing costs clearly more than hashing, so that the cache pays.
    cached: bool = True
    #: Whether it takes a sampling rate from MNE input or from a wrapper, if ``sfreq`` is None.
    uses_sfreq: bool = False
    #: Whether it needs the time of each epoch's first sample.
    needs_start: bool = False
    #: Whether it weighs the channels by their amplitudes, so that they must share a unit.
    one_unit: bool = False
