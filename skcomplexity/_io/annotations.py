"""From MNE's annotations to the spans of samples that are gaps."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .provenance import Span

# How MNE, EEGLAB and BrainVision mark the place where two runs were concatenated.
_BOUNDARIES = ("bad boundary", "edge boundary", "boundary")
_NEW_SEGMENT = "new segment/"


def _plain(description: str) -> str:
    """Without the prefix that a round trip through BrainVision's format adds."""
    return description.lower().removeprefix("comment/")


def is_boundary(description: str) -> bool:
    """Whether the annotation marks a discontinuity, where two runs were concatenated."""
    return _plain(description) in _BOUNDARIES or description.lower().startswith(_NEW_SEGMENT)


def is_bad(description: str) -> bool:
    """MNE's own rule for a span to reject."""
    return description.lower().startswith("bad")


def is_gap(description: str) -> bool:
    return is_bad(_plain(description)) or is_boundary(description)


def raw_spans(raw: Any, annotations: Any = None) -> tuple[Span, ...]:
    """The gaps that a Raw's annotations mark, or these others, in samples from its start."""
    annotations = annotations or raw.annotations
    [spans] = _spans(annotations, [raw.first_time], raw.n_times, raw.info["sfreq"])
    return spans


def epoch_spans(epochs: Any, annotations: Any = None) -> list[tuple[Span, ...]]:
    """The annotated gaps of each epoch, in samples from that epoch's start."""
    # Events count samples at the recording's rate, which resampled Epochs keep only privately.
    event_rate = np.asarray(getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])).item()
    starts = epochs.events[:, 0] / event_rate + epochs.times[0]
    annotations = annotations or epochs.annotations
    return list(_spans(annotations, starts, len(epochs.times), epochs.info["sfreq"]))


def _spans(annotations: Any, starts: Any, n_times: int, sfreq: float) -> Iterator[tuple[Span, ...]]:
    """The gaps of each epoch that starts at one of these times on the annotations' clock."""
    descriptions = [] if annotations is None else list(map(str, annotations.description))
    gaps = np.flatnonzero([is_gap(description) for description in descriptions])
    if not len(gaps):
        yield from [()] * len(starts)
        return
    onsets = annotations.onset[gaps]
    ends = onsets + annotations.duration[gaps]
    for start in starts:
        firsts = (onsets - start) * sfreq
        lasts = (ends - start) * sfreq
        spans = (
            _span(firsts[i], lasts[i], descriptions[gaps[i]], annotations.ch_names[gaps[i]])
            for i in np.flatnonzero((firsts < n_times) & (lasts > -1))
        )
        yield tuple(span for span in spans if span.start < min(span.stop, n_times))


def _span(first: float, last: float, description: str, channels: Any) -> Span:
    """An annotation from ``first`` to ``last``, in fractional samples, as whole samples.

    One without a duration covers one sample, since only a missing sample can separate two segments.
    """
    if is_boundary(description):
        # EEGLAB puts a boundary half-way between two samples, and gives it the length that was cut.
        start = math.floor(first + 0.51)
        stop = start + (start > 0)
    else:
        start = round(first)
        stop = max(round(last), start + 1)
    return Span(max(start, 0), stop, description, tuple(map(str, channels)))
