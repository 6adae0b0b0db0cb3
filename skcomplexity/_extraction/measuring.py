"""One worker's job: read a recording, run the steps on all of it, and measure its windows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.utils import gen_batches

from .._core import Cause
from .._core.gaps import ALL_MISSING
from .._core.output_names import as_table
from .._core.signal_estimator import SignalEstimator
from .._core.traversal import Fork, fold, parse
from .._io.mne_objects import good_data_channels, is_mne
from .._io.provenance import Provenance
from .._io.provenance_array import attach_provenance, read_provenance
from .._kernels.jit import Array
from .._reporting.columns import columns_of, holds_measure, transform_step
from .._reporting.rows import epoch_numbers, metadata_of, with_metadata
from .._utils.optional_imports import import_extra
from .._utils.warning import collecting
from .layout import Layout
from .sources import Header, load, read_samples, with_channels
from .windows import Windowing, window_labels

_SAMPLES_AT_ONCE = 2**22


class Job(NamedTuple):
    """All that decides a recording's rows, besides the recording."""

    #: Fitted, and set to omit gaps.
    estimator: Any
    layout: Layout
    #: For a first step that does not know its channels by name.
    data_channels: list[str]
    windowing: Windowing
    min_coverage: float
    preprocess: Any


class Rows(NamedTuple):
    values: Array
    metadata: Any
    #: The wanted channels that are bad or missing.
    lacking: list[str]
    causes: list[Cause]
    messages: list[str]


def first_steps(estimator: Any) -> list[Any]:
    """The steps that get the input itself."""
    return fold(
        parse(estimator),
        [],
        lambda step, found: found or [step],
        lambda fork, found, ends: found or [step for end in ends.values() for step in end],
    )


def _channels_of(step: Any) -> list[str] | None:
    return step.ch_names_ if isinstance(step, SignalEstimator) else None


def wanted_channels(estimator: Any, data_channels: list[str]) -> list[str]:
    each = (_channels_of(step) or data_channels for step in first_steps(estimator))
    return list(dict.fromkeys(name for names in each for name in names))


def measure_recording(source: Any, job: Job) -> Rows:
    recording = load(source, job.preprocess)
    job.layout.check(Header.of(recording), job.windowing)
    wanted = wanted_channels(job.estimator, job.data_channels)
    data, provenance = read_samples(recording, wanted)
    starts, length = job.windowing.place(data.shape[-1], provenance.sfreq)
    shares = _coverage(data, starts, length)
    coverage = shares.mean(axis=1)
    is_kept = (coverage >= job.min_coverage) & (coverage > 0)
    is_sparse = (shares < job.min_coverage)[is_kept]
    windows = _Windows(
        starts,
        length,
        data.shape[-1],
        np.flatnonzero(is_kept),
        dict(zip(provenance.ch_names, is_sparse.T, strict=True)),
        job.data_channels,
    )
    values = np.full((len(is_kept), len(columns_of(job.estimator))), np.nan)
    with collecting() as collector:
        if is_kept.any():
            found = windows.features(job.estimator, attach_provenance(data, provenance))
            if found.shape[1] != values.shape[1]:
                raise ValueError(f"it gave {found.shape[1]} features, not {values.shape[1]}")
            values[is_kept] = found
    causes = [cause for cause in collector.causes if cause.remedy != ALL_MISSING.remedy]
    return Rows(
        values,
        _metadata(recording, provenance, starts, length, coverage),
        [name for name in wanted if name not in provenance.ch_names],
        list({cause.is_unreliable: cause for cause in reversed(causes)}.values()),
        list(dict.fromkeys(collector.messages)),
    )


def _coverage(data: Array, starts: Array, length: int) -> Array:
    """The share of each window that lies outside gaps, as (row, channel)."""
    shares = np.ones((len(data), len(starts), data.shape[1]))
    for epoch, channel in np.ndindex(data.shape[:2]):
        gaps = np.flatnonzero(~np.isfinite(data[epoch, channel]))
        n_missing = np.searchsorted(gaps, starts + length) - np.searchsorted(gaps, starts)
        shares[epoch, :, channel] = (length - n_missing) / length
    return shares.reshape(-1, data.shape[1])


def _metadata(
    recording: Any, provenance: Provenance, starts: Array, length: int, coverage: Array
) -> Any:
    pandas = import_extra("pandas", "extract_features")
    records = provenance.records
    epochs = np.arange(len(records)).repeat(len(starts))
    if is_mne(recording, "Raw"):
        labels = window_labels(recording, starts, length)
    else:
        labels = [records[epoch].label for epoch in epochs]
    times = provenance.starts[:, np.newaxis] + (starts + length / 2) / provenance.sfreq
    table = pandas.DataFrame(
        {
            "recording": None,
            "epoch": np.array(epoch_numbers(records))[epochs],
            "time": times.ravel(),
            "label": pandas.Series(labels, dtype=object),
            "coverage": coverage,
        }
    )
    if records[0].metadata is None:
        return table
    return with_metadata(table, metadata_of(records, pandas).iloc[epochs])


class _Windows(NamedTuple):
    """The windows to measure, in a recording of ``n_times`` samples."""

    starts: Array
    length: int
    n_times: int
    #: Numbered epoch by epoch.
    rows: Array
    #: For each channel and each of those rows, whether too little of it lies outside gaps.
    is_sparse: dict[str, Array]
    data_channels: list[str]

    def features(self, estimator: Any, recording: Any) -> Array:
        """Steps that return signals run on the whole recording, and all others on its windows."""

        def visit(step: Any, data: Any) -> Any:
            if np.ndim(data) < 3:
                return as_table(transform_step(step, data))
            data = self._for_step(step, data) if data is recording else data
            if not holds_measure(step) and np.ndim(output := step.transform(data)) == 3:
                return output
            return np.vstack([as_table(step.transform(some)) for some in self._cut(data)])

        def merge(fork: Fork, data: Any, ends: dict[str, Any]) -> Array:
            return np.hstack([end * fork.weight(name) for name, end in ends.items()])

        return fold(parse(estimator), recording, visit, merge)

    def _for_step(self, step: Any, signals: Any) -> Any:
        """The channels that a first step was fitted on, in that order."""
        _, provenance = read_provenance(signals)
        assert provenance is not None
        names = _channels_of(step) or self.data_channels
        types = dict(zip(provenance.ch_names, provenance.ch_types, strict=True))
        kinds = [types.get(name, provenance.ch_types[0]) for name in names]
        data = with_channels(np.asarray(signals), provenance.ch_names, names)
        return attach_provenance(data, provenance._replace(ch_names=names, ch_types=kinds))

    def _cut(self, signals: Any) -> Iterator[Array]:
        """The windows, a bounded number of samples at a time."""
        _, provenance = read_provenance(signals)
        data = np.asarray(signals)
        ratio = data.shape[-1] / self.n_times  # another library's step may have resampled
        length = max(round(self.length * ratio), 1)
        starts = np.minimum(np.rint(self.starts * ratio).astype(int), data.shape[-1] - length)
        views = sliding_window_view(data, length, axis=-1)
        size = max(_SAMPLES_AT_ONCE // (data[0, ..., 0].size * length), 1)
        for some in gen_batches(len(self.rows), size):
            epochs, windows = np.divmod(self.rows[some], len(starts))
            cut = views[epochs, ..., starts[windows], :]
            if provenance is None:
                yield cut
                continue
            for index, name in enumerate(provenance.ch_names):
                if name in self.is_sparse and self.is_sparse[name][some].any():
                    cut[self.is_sparse[name][some], index] = np.nan
            yield attach_provenance(cut, provenance.of_epochs(epochs))


def data_channels_of(headers: list[Header]) -> list[str]:
    """The data channels that are good in some recording, in the order of their first appearance."""
    mne = import_extra("mne", "extract_features")
    good = set().union(*(header.good for header in headers))
    types = {n: kind for header in headers for n, kind in header.channels.items() if n in good}
    info = mne.create_info(list(types), 1.0, list(types.values()))
    try:
        return [info["ch_names"][index] for index in good_data_channels(info)]
    except ValueError:  # there are none, as for a step that picks the ECG
        return []
