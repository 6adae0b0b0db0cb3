"""Fit the estimator on a few windows of a few recordings, chosen regardless of their order."""

from copy import deepcopy
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted
from xxhash import xxh3_64_hexdigest

from .._core.signal_estimator import SignalEstimator
from .._core.third_party import holds_ours, learns
from .._core.traversal import walk
from .._io.mne_objects import data_channels
from .._io.provenance import Passband
from .._kernels.jit import Array
from .._preprocessing.pick_channels import PickChannels
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from .._wrappers.sliding_window import SlidingWindow
from .layout import Layout
from .opening import Opener
from .recording import Header, Recording
from .sources import is_path
from .windowed_steps import first_steps, single_steps, with_channels
from .windows import Windowing

N_SAMPLED_RECORDINGS = 12
_N_SAMPLED_WINDOWS = 2  # of each recording
_N_CANDIDATES = 16  # windows that are tried, to find those without a gap
LONGEST_SAMPLE = 2**15  # of a recording that is one window; no preset changes beyond it


def is_fitted(estimator: Any) -> bool:
    """A Pipeline asks only its last step, and a stateless one always counts as fitted."""
    ours = [step for step in single_steps(estimator) if isinstance(step, SignalEstimator)]
    try:
        for part in (estimator, *ours):
            check_is_fitted(part)
    except NotFittedError:
        return False
    return True


def with_settings(estimator: Any, **settings: Any) -> Any:
    """A copy in which each of our estimators that has such a parameter has it changed."""
    estimator = deepcopy(estimator)
    for part in (*walk(estimator), *walk(estimator, fitted=True)):
        if isinstance(part, SignalEstimator):
            for name in settings.keys() & vars(part):
                setattr(part, name, settings[name])
    return estimator


def sampling_rank(source: Any, recording: Recording | None) -> tuple[str, str]:
    """A sort key that shuffles the recordings, and does not depend on their order in the list."""
    if is_path(source):  # by name, so that moving the folder changes nothing
        return xxh3_64_hexdigest(Path(source).name.encode(errors="replace")), str(Path(source))
    assert recording
    header = recording.header
    middle = header.n_times // 2
    samples = recording.read(sorted(header.types), middle, min(middle + 256, header.n_times))
    return xxh3_64_hexdigest(samples.tobytes()), repr(header)


def needs_longest(estimator: Any) -> bool:
    """Whether `fit` must see the longest epoch whole, as SlidingWindow does to count windows."""
    return any(isinstance(part, SlidingWindow) for part in walk(estimator))


def choose_sample(ranked: list[Any], headers: dict[Any, Header], layout: Layout) -> list[Any]:
    """The first of the ranked recordings, and a further one for each channel that those lack."""
    chosen = ranked[:N_SAMPLED_RECORDINGS]
    seen = {channel for name in chosen for channel in layout.own_names(headers[name])}
    for name in ranked[N_SAMPLED_RECORDINGS:]:
        if not seen >= (channels := layout.own_names(headers[name]).keys()):
            seen |= channels
            chosen.append(name)
    return chosen


class Sample(NamedTuple):
    """A few windows of one recording, with all its good channels."""

    header: Header
    #: Each of shape (1, n_channels, n_times).
    windows: list[Array]
    tmin: float


def draw_sample(source: Any, opener: Opener, windowing: Windowing, is_whole: bool) -> Sample:
    """Evenly spread windows of a recording, preferably without gaps."""
    recording = opener.prepare(source)
    header = recording.header
    count = windowing.n_windows(header.n_times, header.sfreq)
    length = windowing.length(header.n_times, header.sfreq)
    if windowing.window is None and not is_whole:
        length = min(length, LONGEST_SAMPLE)
    # The quartiles come first, and then a finer grid.
    places = [0.25, 0.75, *((np.arange(_N_CANDIDATES) + 0.5) / _N_CANDIDATES)]
    rows = list(dict.fromkeys(int(place * count * header.n_epochs) for place in places))
    clean: list[Array] = []
    gapped: list[Array] = []
    for row in rows if header.good else ():
        epoch, window = divmod(row, count)
        start = int(windowing.starts(window, header.sfreq))
        data = recording.read(header.good, start, start + length, slice(epoch, epoch + 1))
        (clean if np.isfinite(data).all() else gapped).append(data)
        if len(clean) == _N_SAMPLED_WINDOWS:
            break
    gapped.sort(key=lambda data: np.isnan(data).sum())
    tmin = 0.0 if recording.is_raw else float(recording.instance.tmin)
    return Sample(header, (clean or gapped)[:_N_SAMPLED_WINDOWS], tmin)


def as_input(
    estimator: Any, samples: list[Sample], layout: Layout, passband: Passband, length: int | None
) -> Any:
    """The samples' windows in the form that the estimator takes, cut to ``length`` if it is given.

    MNE epochs with all channels let each of our steps choose its own. Other steps need an array.
    """
    mne = import_extra("mne", "extract_features")
    if not (layout.measured and any(sample.windows for sample in samples)):
        raise ValueError(
            f"The recordings have no good data channels. Their channels are {layout.types}"
            + f", of which {layout.bads} are bad" * bool(layout.bads)
            + ". Choose the channels to measure with picks=."
        )
    steps = first_steps(estimator)
    info = layout.info(passband)
    has_own_picks = any(isinstance(step, PickChannels) for step in steps)
    if not (data_channels(layout.types) or has_own_picks):  # a measure reads only data channels
        info.set_channel_types(dict.fromkeys(layout.measured, "eeg"), on_unit_change="ignore")
    windows = []
    for sample in samples:
        names = [layout.names[label] for label in sample.header.good]
        for window in sample.windows:
            data = with_channels(window[..., :length], names, list(layout.types))
            windows.append((sample.tmin, data))
    # Windows on the same time axis share one object, since each is slow to build and to read.
    groups = groupby(windows, key=lambda window: (window[0], window[1].shape))
    epochs = [
        mne.EpochsArray(np.vstack([data for _, data in group]), info, tmin=tmin)
        for (tmin, _), group in groups
    ]
    epochs = epochs[0] if len(epochs) == 1 else epochs
    if all(isinstance(step, SignalEstimator) for step in steps):
        return epochs
    return PickChannels(layout.measured).fit_transform(epochs)


def fit_clone(estimator: Any, X: Any, n_windows: int) -> Any:
    """A clone that omits gaps, fitted on the ``n_windows`` sampled windows in X."""
    estimator = with_settings(clone(estimator), nan_policy="omit").fit(X)
    for step in single_steps(estimator):
        if not holds_ours(step) and learns(step):
            warn(
                f"{type(step).__name__} was fitted on only {n_windows} windows. If it needs more, "
                "pass a fitted estimator, or apply that step to the result's features."
            )
    return estimator
