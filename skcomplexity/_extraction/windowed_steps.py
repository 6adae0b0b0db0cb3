"""Run a fitted estimator on the windows of a recording.

A step that returns a time series, such as a filter, runs on the continuous signal, so that it has
no edge effects within it. The windows are cut ahead of the first step that does anything else.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.utils import gen_batches

from .._core.bridging import Bridged
from .._core.gaps import ALL_MISSING
from .._core.output_names import as_table
from .._core.result import UndefinedFeatureWarning
from .._core.signal_transformer import ArrayTransformer
from .._core.traversal import Fork, fold, is_builtin, parse
from .._io.provenance_array import attach_provenance, read_provenance
from .._kernels.jit import Array
from .._preprocessing.bandpass_filter import BandpassFilter
from .._preprocessing.pick_channels import PickChannels
from .._reporting.columns import holds_measure, transform_step
from .._utils.arrays import finite_rows
from .._utils.warning import collecting, warn
from .layout import fitted_channels
from .recording import SAMPLES_AT_ONCE


def first_steps(estimator: Any) -> list[Any]:
    """The steps that receive the input itself."""
    return fold(
        parse(estimator),
        [],
        lambda step, found: found or [step],
        lambda fork, found, ends: found or [step for end in ends.values() for step in end],
    )


def single_steps(estimator: Any) -> list[Any]:
    """All steps, in every branch."""
    found: list[Any] = []
    fold(parse(estimator), None, lambda step, _: found.append(step), lambda *_: None)
    return found


def needs_whole_recording(estimator: Any) -> bool:
    """Whether a step may run on the continuous signal. If none does, it can be read in parts."""

    def visit(step: Any, state: str) -> str:
        if state != "signals" or isinstance(step, PickChannels):
            return state
        return "windows" if holds_measure(step) else "whole"

    def merge(fork: Fork, state: str, ends: dict[str, str]) -> str:
        return "whole" if "whole" in ends.values() else "windows"

    return fold(parse(estimator), "signals", visit, merge) == "whole"


def with_channels(data: Array, own: list[str], wanted: list[str]) -> Array:
    """The channels in the wanted order, with NaN for each that the data lack."""
    if own == wanted:
        return data
    out = np.full((len(data), len(wanted), data.shape[-1]), np.nan)
    for index, name in enumerate(wanted):
        if name in own:
            out[:, index] = data[:, own.index(name)]
    return out


@dataclass
class _Windows:
    """The output of a step that has run on the windows, with a row for each."""

    values: Any


@dataclass
class WindowedSteps:
    """The windows to measure in one part of a recording, which has ``n_times`` samples."""

    n_times: int
    length: int
    #: For each window: its epoch, its first sample, and a description of it for messages.
    epochs: Array
    starts: Array
    locate: Callable[[int], str]
    min_coverage: float
    #: The input of a first step that does not know its channels by name.
    default_channels: list[str]

    def features(self, estimator: Any, signals: Any) -> Array:
        """A row for each window. ``signals`` has its provenance attached, and is overwritten."""
        steps = parse(estimator)
        is_input = True
        # Until a union shares them, these steps can work in place, which halves the memory.
        while is_builtin(steps[0], (PickChannels, BandpassFilter)):
            step = steps.pop(0)
            signals = _in_place(step, self._input_of(step, signals) if is_input else signals)
            is_input = False

        def visit(step: Any, data: Any) -> Any:
            if isinstance(data, _Windows):
                return _Windows(transform_step(step, data.values))
            if is_input and data is signals:
                data = self._input_of(step, data)
            if isinstance(step, ArrayTransformer):
                return step.transform(data)
            if holds_measure(step) or not self._returns_time_series(step, data):
                return _Windows(self._on_windows(step, data))
            return self._across_gaps(step, data)

        def merge(fork: Fork, data: Any, ends: dict[str, Any]) -> _Windows:
            tables = [self._as_table(end) * fork.weight(name) for name, end in ends.items()]
            return _Windows(np.hstack(tables))

        return self._as_table(fold(steps, signals, visit, merge))

    def _as_table(self, data: Any) -> Array:
        if not isinstance(data, _Windows) or np.ndim(table := as_table(data.values)) > 2:
            raise ValueError("a branch of the estimator returns signals, and not features")
        if len(table) != len(self.starts):
            raise ValueError(f"a step returned {len(table)} rows for {len(self.starts)} windows")
        return table.reshape(len(table), -1)

    def _input_of(self, step: Any, signals: Any) -> Any:
        """The channels that a first step was fitted on, in that order."""
        _, provenance = read_provenance(signals)
        assert provenance is not None
        names = fitted_channels(step) or self.default_channels
        types = dict(zip(provenance.ch_names, provenance.ch_types, strict=True))
        data = with_channels(np.asarray(signals), provenance.ch_names, names)
        kinds = [types.get(name, provenance.ch_types[0]) for name in names]
        return attach_provenance(data, provenance._replace(ch_names=names, ch_types=kinds))

    def _returns_time_series(self, step: Any, signals: Any) -> bool:
        """Whether a third-party step keeps the time axis, as filtering and resampling do.

        It is tried on noise. A step that changes the length must do so in proportion, and must
        give the same start whether or not more signal follows, which a spectrum does not.
        """
        length = min(self.length, 2**15)
        noise = np.random.default_rng(0).standard_normal((2, signals.shape[1], 2 * length))
        try:
            with collecting(), np.errstate(all="ignore"):
                short, long = (step.transform(noise[..., :n].copy()) for n in (length, 2 * length))
        except Exception:  # such as a step that takes only the length that it was fitted on
            return False
        if np.ndim(short) != 3 or len(short) != 2:
            return False
        n_short = short.shape[-1]
        if (n_short, long.shape[-1]) == (length, 2 * length):
            return True
        is_proportional = abs(long.shape[-1] - 2 * n_short) <= 1 and n_short > 2
        if not is_proportional:
            return False
        return bool(np.corrcoef(short.ravel(), long[..., :n_short].ravel())[0, 1] > 0.9)

    def _across_gaps(self, step: Any, signals: Any) -> Array:
        """A third-party step on the continuous signal. If NaN defeats it, the gaps are bridged."""
        data = np.asarray(signals)
        missing = np.isnan(data)
        if not missing.any():
            return np.asarray(step.transform(data.copy()))  # it may work in place
        with suppress(ValueError):  # it refuses NaN
            output = np.asarray(step.transform(data.copy()))
            if not self._has_spread(missing, output):
                return output
        filled = Bridged.of(data.reshape(-1, data.shape[-1])).values.reshape(data.shape)
        # A channel that is missing altogether has nothing to bridge from.
        filled[missing.all(axis=-1) & ~missing.all(axis=(1, 2))[:, np.newaxis]] = np.nan
        output = np.array(step.transform(filled), dtype=float)
        output[_gaps_after(missing, output.shape)] = np.nan
        if self._has_spread(missing, output):
            warn(
                f"{type(step).__name__} spreads the NaN of a bad or missing channel to the others, "
                "whose features are therefore NaN. Interpolate bad channels in preprocess.",
                UndefinedFeatureWarning,
            )
        return output

    def _has_spread(self, missing: Array, output: Array) -> bool:
        """Whether a step has spread NaN far beyond the gaps, as a recursive filter does."""
        is_new = np.isnan(output) & ~_gaps_after(missing, output.shape)
        # A short filter only widens each gap a little.
        return bool(is_new.mean(axis=-1).max() > 0.1 * self.length / self.n_times)

    def _on_windows(self, step: Any, signals: Any) -> Any:
        """A step's output for all windows, which are cut a bounded number at a time."""
        outputs = []
        for batch, windows in self._cut(signals):
            with collecting() as collector:
                output = step.transform(windows)
            outputs.append(as_table(output))
            for message, category in collector.messages.items():
                warn(message, category)
            self._warn_of_causes(collector, batch)
        return np.concatenate(outputs)

    def _warn_of_causes(self, collector: Any, batch: slice) -> None:
        """Warn about the first undefined and the first unreliable value, with where they are."""
        reported = set()
        for cause, (row, channel) in zip(collector.causes, collector.locations, strict=True):
            # Missing channels and low coverage show in the result, and have their own warnings.
            if cause.remedy == ALL_MISSING.remedy or cause.is_unreliable in reported:
                continue
            reported.add(cause.is_unreliable)
            kind = "unreliable" if cause.is_unreliable else "undefined and set to NaN"
            where = f"channel {channel!r} " * (channel is not None) + self.locate(batch.start + row)
            warn(
                f"Some values are {kind}, first {'in ' * (channel is not None)}{where}: "
                f"{cause.problem}. {cause.remedy}.",
                UserWarning if cause.is_unreliable else UndefinedFeatureWarning,
            )

    def _cut(self, signals: Any) -> Iterator[tuple[slice, Array]]:
        """Yield batches of windows. A channel with too little coverage in a window is all NaN."""
        _, provenance = read_provenance(signals)
        data = np.asarray(signals)
        ratio = data.shape[-1] / self.n_times  # a step may have resampled
        length = max(round(self.length * ratio), 1)
        starts = np.minimum(np.rint(self.starts * ratio).astype(int), data.shape[-1] - length)
        views = sliding_window_view(data, length, axis=-1)
        size = max(SAMPLES_AT_ONCE // (data[0, ..., 0].size * length), 1)
        for batch in gen_batches(len(starts), size):
            cut = views[self.epochs[batch], ..., starts[batch], :]
            rows = cut.reshape(-1, length)
            for row in np.flatnonzero(~finite_rows(rows)) if cut.dtype == np.float64 else ():
                if np.isfinite(rows[row]).mean() < self.min_coverage:
                    rows[row] = np.nan
            cut = rows.reshape(cut.shape)
            yield (
                batch,
                attach_provenance(cut, provenance and provenance.of_epochs(self.epochs[batch])),
            )


def _gaps_after(missing: Array, shape: tuple[int, ...]) -> Array:
    """Where the gaps of a step's input lie in its output, which may be resampled or remixed."""
    if shape[1] != missing.shape[1]:
        missing = np.asarray(missing.all(axis=1, keepdims=True))
    times = np.arange(shape[-1]) * missing.shape[-1] // shape[-1]
    return np.broadcast_to(missing[..., times], shape)


def _in_place(step: Any, signals: Any) -> Any:
    """What our filter or PickChannels returns, without a second copy of the recording."""
    _, provenance = read_provenance(signals)
    assert provenance is not None
    if isinstance(step, PickChannels):
        return signals if step.picked_ == provenance.ch_names else step.transform(signals)
    step._transform_input(signals)  # for its checks and warnings
    data = np.asarray(signals)
    for epoch in data:
        step._transform_in_place(epoch)
    passband = step._passband_out(provenance.passband)
    return attach_provenance(data, provenance._replace(passband=passband))
