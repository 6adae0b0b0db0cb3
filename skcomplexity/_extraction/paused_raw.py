"""An EDF+D recording on its true time axis. Only a caller that has MNE may import this module."""

from typing import Any

import mne
import numpy as np

from .._kernels.jit import Array
from .padding import PAUSE


class PausedRaw(mne.io.BaseRaw):
    """A Raw whose pauses read as zeros and are annotated as skips, like those of a FIF file.

    Nothing is written to the pauses, so the operating system assigns no memory to them even when
    the data are loaded.

    Parameters
    ----------
    stored : mne.io.Raw
        The records, concatenated.
    runs : ndarray of shape (n_runs, 3)
        For each run of adjacent records: its first sample in ``stored``, its true first sample,
        and its length.
    """

    def __init__(self, stored: Any, runs: Array) -> None:
        super().__init__(
            stored.info.copy(),
            last_samps=[runs[-1, 1] + runs[-1, 2] - 1],
            filenames=list(stored.filenames),
            raw_extras=[{"stored": stored, "runs": runs}],
        )

    def _read_segment_file(
        self, data: Array, idx: Any, fi: int, start: int, stop: int, cals: Array, mult: Any
    ) -> None:
        """MNE's hook for a reader: fill ``data``, which is zero, with the channels ``idx``."""
        stored = self._raw_extras[fi]["stored"]
        picks = np.arange(len(stored.ch_names))[idx]
        for source, onset, length in self._raw_extras[fi]["runs"].tolist():
            first = max(start, onset)
            last = min(stop, onset + length)
            if first < last:
                samples, _ = stored[picks, source + first - onset : source + last - onset]
                # `mult` applies the projectors. EDF channels have no calibration of their own.
                data[:, first - start : last - start] = samples if mult is None else mult @ samples


def with_pauses(raw: Any, record_onsets: Array, annotations: Any) -> Any:
    """The Raw with each record at its true time, or the Raw itself if it has no pause."""
    sfreq = raw.info["sfreq"]
    record_length = raw.n_times // len(record_onsets)
    starts = np.rint(record_onsets * sfreq).astype(np.int64)
    pauses = np.diff(starts) - record_length
    if (pauses < -1).any():
        raise ValueError("it is an EDF+D file whose records overlap or are out of order")
    # One sample is the rounding of a time stamp.
    firsts = np.append(0, 1 + np.flatnonzero(pauses > 1))
    if len(firsts) == 1:  # the time stamps only drift
        return raw
    lengths = np.diff(firsts, append=len(starts)) * record_length
    paused = PausedRaw(raw, np.column_stack([firsts * record_length, starts[firsts], lengths]))
    ends = (starts[firsts] + lengths)[:-1]
    annotations = annotations.copy()
    annotations.append(
        ends / sfreq, (starts[firsts][1:] - ends) / sfreq, [PAUSE] * len(ends), [()] * len(ends)
    )
    return paused.set_annotations(annotations)
