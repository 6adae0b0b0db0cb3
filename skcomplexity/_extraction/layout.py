"""The rate and channels that a study's recordings must share, and the sample to fit on."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._io.mne_objects import is_mne
from .._io.provenance import same_rate, shared_passband
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra
from .sources import Header, load, read_samples, with_channels
from .windows import Windowing

_AUXILIARY = ("stim", "ecg", "eog", "emg", "misc", "resp")
_SAMPLED_RECORDINGS = 12
_SAMPLED_WINDOWS = 2  # of each
_LONGEST_SAMPLE = 2**15  # of a recording that is one window


def _main_channels(header: Header) -> frozenset[str]:
    """A shared ECG does not make two montages comparable."""
    main = frozenset(name for name, kind in header.channels.items() if kind not in _AUXILIARY)
    return main or frozenset(header.channels)


class Layout(NamedTuple):
    sfreq: float
    #: A recording must have one of these channels.
    usual_channels: frozenset[str]

    @classmethod
    def of(cls, headers: list[Header]) -> "Layout":
        """That of most recordings."""
        [(sfreq, _)] = Counter(header.sfreq for header in headers).most_common(1)
        return cls(sfreq, Counter(map(_main_channels, headers)).most_common(1)[0][0])

    def check(self, header: Header, windowing: Windowing) -> None:
        if not same_rate(header.sfreq, self.sfreq):
            raise ValueError(
                f"it is sampled at {header.sfreq:g} Hz, and features of {self.sfreq:g} Hz do not "
                f"compare with those. Pass preprocess=lambda raw: raw.resample({self.sfreq:g})"
            )
        if not header.good & self.usual_channels:
            raise ValueError(
                f"it has no good channel in common with {sorted(self.usual_channels)}, but "
                f"{sorted(header.good)}. Rename its channels in preprocess"
            )
        windowing.place(header.n_times, header.sfreq)


def to_sample(headers: dict[Any, Header]) -> list[Any]:
    """Some recordings, evenly spread, and the first with each other rate or channel."""
    names = list(headers)
    places = np.linspace(0, len(names) - 1, _SAMPLED_RECORDINGS).round().astype(int)
    chosen = [names[place] for place in np.unique(places)]
    seen = {one for name in chosen for one in (headers[name].sfreq, *headers[name].good)}
    for name, header in headers.items():
        if not seen >= {header.sfreq, *header.good}:
            seen |= {header.sfreq, *header.good}
            chosen.append(name)
    return chosen


class Sample(NamedTuple):
    """A few windows of one recording, after any preprocessing."""

    header: Header
    names: list[str]
    windows: list[Array]
    tmin: float


def draw_sample(source: Any, preprocess: Any, windowing: Windowing, is_whole: bool) -> Sample:
    recording = load(source, preprocess)
    header = Header.of(recording)
    starts, length = windowing.place(header.n_times, header.sfreq)
    if windowing.window is None and not is_whole:
        length = min(length, _LONGEST_SAMPLE)
    names = [name for name in header.channels if name in header.good]
    is_raw = is_mne(recording, "Raw")
    windows = []
    n_rows = len(starts) * (1 if is_raw else len(recording))
    for row in np.unique((np.arange(_SAMPLED_WINDOWS) + 0.5) * n_rows // _SAMPLED_WINDOWS):
        epoch, window = divmod(int(row), len(starts))
        part = recording if is_raw else recording[epoch]
        data, _ = read_samples(part, names, starts[window], starts[window] + length)
        windows.append(data.copy())
    return Sample(header, names, windows, 0.0 if is_raw else float(recording.tmin))


def as_epochs(samples: list[Sample]) -> list[Any]:
    """MNE epochs with every channel that is good in some sample, so that steps can pick by type."""
    mne = import_extra("mne", "extract_features")
    good = set().union(*(sample.names for sample in samples))
    types = {n: kind for one in samples for n, kind in one.header.channels.items() if n in good}
    low, high = shared_passband(sample.header.passband for sample in samples) or (0, 0)
    plain = mne.create_info(list(types), samples[0].header.sfreq, list(types.values()))
    info = mne.Info({**plain, "highpass": low, "lowpass": high})
    return [
        mne.EpochsArray(with_channels(window, one.names, list(types)), info, tmin=one.tmin)
        for one in samples
        for window in one.windows
    ]
