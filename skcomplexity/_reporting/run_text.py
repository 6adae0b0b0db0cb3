"""The sentences of a methods paragraph that describe a run of `extract_features`."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._io.provenance import Passband, in_hertz
from .estimator_text import listed

_MOST_CHANNELS_LISTED = 32


class Run(NamedTuple):
    """What the result's tables do not tell. It is kept as a dict in ``recordings.attrs``."""

    window: float | None
    step: float | None
    min_coverage: float
    channels: list[str]
    #: Those that are marked as bad in every recording, and so have no columns.
    bad_channels: list[str]
    #: The number of samples in the shortest and the longest row.
    lengths: tuple[int, int]
    #: Whether the recordings were Epochs.
    has_epochs: bool
    n_dropped_epochs: int
    has_preprocess: bool
    #: What ``preprocess`` has changed: the property, its old and new value, and in how many
    #: recordings.
    changes: list[tuple[str, Any, Any, int]]
    versions: dict[str, str]


def counted_changes(each: Iterable[dict[str, tuple[Any, Any]]]) -> list[tuple[str, Any, Any, int]]:
    """`Run.changes`, from the old and new values of each recording."""
    counts = Counter((name, *pair) for changes in each for name, pair in changes.items())
    return [(*change, count) for change, count in sorted(counts.items())]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(values: Any, form: str = "g") -> str:
    """Such as "30" or "30 to 60"."""
    return " to ".join(dict.fromkeys(format(end, form) for end in (min(values), max(values))))


def _either(rates: list[float]) -> str:
    """Such as "200" or "200 or 500"."""
    return " or ".join(f"{rate:g}" for rate in sorted(set(rates)))


def _percent(fraction: float) -> str:
    return "under 0.01%" if fraction < 1e-4 else f"{100 * fraction:.3g}%"


def data_sentences(result: Any, run: Run) -> list[str]:
    """The recordings, their channels, their preprocessing and the windows."""
    recordings = result.recordings
    source = _counted(len(recordings), "recording")
    if not run.has_epochs:
        source += f" of {span(recordings['duration'].round(1), ',g')} s"
    channels = _counted(len(run.channels), "channel")
    if len(run.channels) <= _MOST_CHANNELS_LISTED:
        channels += f" ({', '.join(run.channels)})"
    rate = span(recordings["sfreq"])
    sentences = [f"We analysed {channels} in {source}, at a sampling rate of {rate} Hz."]
    bands = Counter(zip(recordings["highpass"], recordings["lowpass"], strict=True))
    nyquist = recordings["sfreq"].iloc[0] / 2
    steps = _preprocessing(run, bands, nyquist)
    if steps:
        sentences.append(f"In preprocessing, the signals were {listed(steps)}.")
    elif run.has_preprocess:
        sentences.append(
            "MNE recorded no change of the sampling rate, passband or reference in preprocessing."
        )
    if len(bands) > 1:
        edges = span(recordings["highpass"]), span(recordings["lowpass"])
        sentences.append(
            "The passbands differed between recordings, with a lower edge of {} Hz and an upper "
            "edge of {} Hz.".format(*edges)
        )
    elif (filtered := _filtered(next(iter(bands)), nyquist)) and filtered not in steps:
        sentences.append(f"The signals had been {filtered}.")
    return [*sentences, _windows(result, run)]


def _filtered(band: Passband, nyquist: float) -> str | None:
    low, high = (float(f"{edge:.4g}") for edge in band)  # a time constant gives 0.0159155 Hz
    if band[1] < nyquist:
        return (
            f"filtered to {in_hertz((low, high))}" if low else f"low-pass filtered at {high:g} Hz"
        )
    return f"high-pass filtered at {low:g} Hz" if low else None


def _preprocessing(run: Run, bands: Counter[Passband], nyquist: float) -> list[str]:
    """What ``preprocess`` did, as far as MNE records it. ``bands`` counts the final passbands."""
    counts: Counter[str] = Counter()
    for name, old, new, count in run.changes:
        if name == "reference":
            counts["re-referenced" + " to the average" * (new == "average")] += count
        elif name == "sfreq":
            old_rates = [change[1] for change in run.changes if change[0] == "sfreq"]
            counts[f"resampled from {_either(old_rates)} Hz to {new:g} Hz"] += count
        # Resampling alone lowers the upper edge to the new Nyquist frequency.
        elif new[0] > old[0] or new[1] < min(old[1], nyquist):
            # A recording that already had this band shows no change, although it was filtered too.
            counts[str(_filtered(new, nyquist))] = bands[tuple(new)] or count
    # If only some steps had a count, it would seem to apply to those before it too.
    is_partial = any(count < bands.total() for count in counts.values())
    return [
        step + f" ({_counted(count, 'recording')})" * is_partial for step, count in counts.items()
    ]


def _windows(result: Any, run: Run) -> str:
    rate = result.recordings["sfreq"].iloc[0]
    n_rows = len(result.metadata)
    n_epochs = len(result.metadata[["recording", "epoch"]].drop_duplicates())
    samples = f"{span(run.lengths, ',')} samples"
    if run.window is None and not run.has_epochs:
        return f"Each recording was measured as a whole ({samples})."
    if run.window is None:
        seconds = span(np.divide(run.lengths, rate), ".4g")
        return f"The data consisted of {_counted(n_rows, 'epoch')} of {seconds} s ({samples})."
    source = f"The {_counted(n_epochs, 'epoch')}" if run.has_epochs else "The data"
    step = run.step or run.window
    return (
        f"{source} were divided into {_counted(n_rows, 'window')} of {run.window:g} s ({samples}), "
        f"with a step of {step:g} s{' and so no overlap' * (step >= run.window)}."
    )


def has_gaps(result: Any) -> bool:
    return bool((result.metadata["coverage"] < 1).any())


def exclusion_sentences(result: Any, run: Run) -> list[str]:
    """How much data was lost: to errors, to bad channels, to gaps and to ``min_coverage``."""
    recordings = result.recordings
    sentences = []
    if result.errors:
        failed = _counted(len(result.errors), "further recording")
        sentences.append(f"We excluded {failed} that could not be processed.")
    if run.n_dropped_epochs:
        sentences.append(f"We had rejected {_counted(run.n_dropped_epochs, 'further epoch')}.")
    if run.bad_channels:
        count = _counted(len(run.bad_channels), "further channel")
        sentences.append(f"We excluded {count} ({', '.join(run.bad_channels)}) as bad throughout.")
    n_lacking = len(run.channels) - recordings["n_channels"]
    if n_lacking.any():
        sentences.append(
            f"In {_counted(int((n_lacking > 0).sum()), 'recording')}, a total of "
            f"{_counted(n_lacking.sum(), 'channel')} could not be measured, being bad or missing."
        )
    coverage = result.metadata["coverage"]
    row = "window" if run.window else "epoch" if run.has_epochs else "recording"
    rule = f"Each {row} needed at least {100 * run.min_coverage:g}% of its samples to be usable"
    if not has_gaps(result):
        return [*sentences, f"{rule}, and all those analysed were complete."]
    lost = 1 - np.average(recordings["coverage"], weights=recordings["duration"])
    n_excluded = ((coverage < run.min_coverage) | (coverage == 0)).sum()
    excluded = f"{n_excluded:,}" if n_excluded else "none"
    return [
        *sentences,
        "Gaps (missing samples, flat segments and segments annotated as bad) made up "
        f"{_percent(lost)} of the data.",
        f"{rule}, which excluded {excluded} of {len(coverage):,}."
        + " The same rule applied to each channel." * (len(run.channels) > 1),
    ]
