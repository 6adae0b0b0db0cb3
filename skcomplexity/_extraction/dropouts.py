"""Find the flat segments of single channels, as a loose electrode or a saturated amplifier leaves.

Unlike a segment in which all channels are flat, a dropout is not a gap, because it may be clipping
at the peak of a real event. So it is measured, and draws a warning. In a window of 10 s, a dropout
of 1 s lowers the sample entropy of resting EEG by about a quarter.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._io.annotations import epoch_spans, raw_spans
from .._io.provenance import Span
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from .padding import flat_segments, may_be_flat
from .recording import Recording

_DROPOUT = "BAD_dropout"  # `raw_spans` and `epoch_spans` convert only annotations named BAD


class EarlierDropout(NamedTuple):
    """A dropout that was found before ``preprocess``, whose filters would disguise it."""

    channel: str
    #: In a Raw: its place in seconds, on the clock of the annotations.
    onset: float = 0
    duration: float = 0
    #: In Epochs: its epoch's number in ``selection``.
    selection: int | None = None


def find_dropouts(data: Array, names: list[str], shortest: int) -> list[Span]:
    """Each channel's flat segments, in data of shape (n_channels, n_times)."""
    return [
        Span(start, stop, _DROPOUT, (names[row],))
        for row in np.flatnonzero(may_be_flat(data, shortest))
        for start, stop in flat_segments(data[row : row + 1], shortest).tolist()
    ]


def outside_padding(data: Array, names: list[str], shortest: int) -> list[Span]:
    """`find_dropouts`, after writing NaN over the segments in which all channels are flat."""
    for start, stop in flat_segments(data, shortest):
        data[:, start:stop] = np.nan
    return find_dropouts(data, names, shortest)


def dropouts_after(
    recording: Recording,
    dropouts: list[EarlierDropout],
    origins: dict[str, str | None],
    shift: float | None,
) -> dict[int, list[Span]]:
    """Where the earlier dropouts lie in each epoch of the recording that ``preprocess`` returned.

    ``origins`` has each channel's earlier name, and ``shift`` is the change of the clock. If that
    is None, the place of a dropout is unknown, and it counts for the whole epoch.
    """
    names = {origin: name for name, origin in origins.items()}
    left = [one._replace(channel=names[one.channel]) for one in dropouts if one.channel in names]
    if not left:
        return {}
    instance = recording.instance
    if shift is not None:
        annotations = import_extra("mne", "extract_features").Annotations(
            [one.onset + shift for one in left],
            [one.duration for one in left],
            _DROPOUT,
            ch_names=[[one.channel] for one in left],
        )
        if recording.is_raw:
            return {0: list(raw_spans(instance, annotations))}
        return dict(enumerate(map(list, epoch_spans(instance, annotations))))
    by_selection: dict[int | None, set[str]] = {None: set()}
    for one in left:
        by_selection.setdefault(one.selection, set()).add(one.channel)
    selections = [None] if recording.is_raw else instance.selection.tolist()
    return {
        index: [
            Span(0, recording.header.n_times, _DROPOUT, (name,))
            for name in sorted(by_selection[None].union(by_selection.get(selection, ())))
        ]
        for index, selection in enumerate(selections)
    }


def outside_gaps(
    dropouts: Iterable[Span], data: Array, names: list[str], shortest: int
) -> Iterator[Span]:
    """The dropouts of the named channels that have at least ``shortest`` samples outside gaps."""
    rows = {name: row for row, name in enumerate(names)}
    for span in dropouts:
        if (row := rows.get(span.channels[0])) is not None:
            samples = data[row, max(span.start, 0) : max(span.stop, 0)]
            if np.count_nonzero(np.isfinite(samples)) >= shortest:
                yield span


def warn_of_dropouts(places: dict[str, str]) -> None:
    """``places`` has the first affected window of each channel, with the earliest one first."""
    if places:
        warn(
            f"The channels {list(places)} are flat in some or all of the recording (first in the "
            f"window {next(iter(places.values()))}), which distorts their features there. Leave "
            "them out with picks, or add them to raw.info['bads'] in preprocess. To exclude only "
            "the flat segments, add the annotations of mne.preprocessing.annotate_amplitude(raw, "
            "flat=0, bad_percent=100, min_duration=0.1) at the start of preprocess."
        )
