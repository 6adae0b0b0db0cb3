"""Any measure in each window of a long signal."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._core import Block, Capabilities, Cause, Feature, Result, TrainingData
from .._core.feature import own_channels, restored, stored
from .._core.gaps import finite_signals, measure_covered, measure_finite, with_gaps
from .._core.node_tree import build_tree
from .._core.result import first_causes, too_short
from .._core.runner import Piece, Plan
from .._core.traversal import check_transformer, fresh_copy
from .._kernels.jit import Array
from .._utils.arrays import BLOCK_SAMPLES, as_float64, finite_rows
from .._utils.validation import (
    MAX_LENGTH,
    check_flags,
    check_fraction,
    check_option,
    check_positive,
    invalid_parameter,
)
from .._utils.warning import warn
from ._wrapper import Wrapper, names_of


@dataclass(repr=False, eq=False)
class SlidingWindow(Wrapper):
    """A measure in each window of a long signal.

    For k features a window, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_windows * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_windows * k)``. Pass one
    recording as an MNE Raw or as ``data[None]``; threads then share its channels and its windows.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion or Pipeline of measures, or a third-party transformer, which
        receives one channel of one epoch in each row. This wrapper's `n_jobs` and `nan_policy`
        apply to it.
    window : float
        A window's length, in `unit`. A number of samples must be whole, but may be a float.
    step : float, default=None
        From one window's start to the next, in `unit`. None is `window`: no overlap.
    unit : {"samples", "s"}, default="samples"
        The unit of `window`, `step`, the windows' times and the times in feature names. Seconds are
        rounded to whole samples.
    sfreq : float, default=None
        The sampling rate in Hz, which seconds need. Optional with MNE input.
    fixed_tolerance : bool, default=False
        Whether a relative tolerance comes from the whole signal's SD, and so is the same in all of
        its windows. If False, it comes from each window.
    min_coverage : float, default=0
        With ``nan_policy="omit"``, a window is NaN if its fraction of valid samples is smaller.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    Attributes
    ----------
    window_starts_ : ndarray of shape (n_windows,)
        Each window's start, in `unit`, counted from the epoch's first sample.
    window_centers_ : ndarray of shape (n_windows,)
        Each window's middle, likewise.
    estimator_ : transformer
        The fitted estimator.
    features_ : list of str
        The names of one window's features.

    See Also
    --------
    MultiscaleEntropy, FrequencyBands, tidy, plot.time_course, plot.heatmap

    Notes
    -----
    Window i is ``x[i * step : i * step + window]``; samples beyond the last whole window are
    dropped. `fit` counts the windows of the longest epoch. A shorter epoch gets NaN for those that
    it lacks, and one with more windows is an error.

    A step in seconds is rounded once, so the windows drift from the multiples of `step`. `fit`
    warns if the drift exceeds one step. The windows' times and names are always the true ones.

    ``nan_policy="window"``, which only this class takes, confines NaN to the windows that touch a
    gap. ``nan_policy="omit"`` measures what is left of those windows instead.

    Overlapping windows are never all held at once. So a third-party transformer that learns in
    `fit` is fitted on a subset that does not overlap.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PermEnTransformer, SlidingWindow
    >>> x = np.concatenate([np.arange(200), np.random.RandomState(0).randn(200)])
    >>> windows = SlidingWindow(PermEnTransformer(m=3), window=200, step=100)
    >>> windows.fit_transform([x]).round(1)
    array([[0. , 0.8, 1. ]])
    >>> windows.window_starts_
    array([  0, 100, 200])
    """

    estimator: Any
    window: float
    step: float | None = None
    _: KW_ONLY
    unit: str = "samples"
    sfreq: float | None = None
    fixed_tolerance: bool = False
    min_coverage: float = 0

    _capabilities = Capabilities(uses_sfreq=True, cuts_windows=True)
    _nan_policies = ("raise", "propagate", "omit", "window")
    _gap_remedy = (
        "Set nan_policy='window' to get NaN for only the windows that touch a gap, or 'omit' to "
        "measure what is left of those"
    )

    def _check_params(self) -> None:
        check_transformer("estimator", self.estimator)
        check_option("unit", self.unit, ("samples", "s"))
        check_positive("sfreq", self.sfreq, optional=True)
        check_flags(fixed_tolerance=self.fixed_tolerance)
        check_fraction("min_coverage", self.min_coverage)
        check_positive("window", self.window)
        check_positive("step", self.step, optional=True)

    def _needs_sfreq(self) -> bool:
        return False  # its windows are fixed in samples, so another rate draws only a warning

    def _in_samples(self, name: str, size: float) -> int:
        """The parameter ``window`` or ``step``, as a whole number of samples."""
        n_samples = round(size * (self.seconds_rate_ or 1))
        if self.seconds_rate_ and not 1 <= n_samples <= MAX_LENGTH:
            raise invalid_parameter(
                name, size, f"from 1 to {MAX_LENGTH} samples at {self.seconds_rate_:g} Hz"
            )
        if not (
            self.seconds_rate_ or (abs(size - n_samples) < 1e-6 and 1 <= n_samples <= MAX_LENGTH)
        ):
            allowed = f"a whole number of samples from 1 to {MAX_LENGTH}, unless unit='s'"
            raise invalid_parameter(name, size, allowed)
        return n_samples

    def _learn(self, training: TrainingData) -> None:
        self.seconds_rate_ = self._sfreq if self.unit == "s" else None
        if self.unit == "s":
            self._require_sfreq(" for unit='s'")
        self.window_ = self._in_samples("window", self.window)
        self.step_ = self._in_samples("step", self.step) if self.step else self.window_
        self.n_windows_ = max(self._count(training.length_range()[1]), 1)
        # The least multiple of the step at which windows do not overlap.
        wide_step = self.step_ * -(-self.window_ // self.step_)

        def windows(no_overlap: bool) -> Iterator[Block]:
            for block in training.source(no_overlap):
                for some in self._window_blocks(block, wide_step if no_overlap else self.step_):
                    if self.nan_policy == "window":
                        yield from some._replace(has_gaps=False).select(finite_rows(some.values))
                    else:
                        yield some

        derived = training.derive(lambda block: (), lengths=(self.window_, self.window_))
        if self.fixed_tolerance and training.tolerance != "lost":
            derived = replace(derived, tolerance="fixed")
        self.estimator_ = fresh_copy(self.estimator)
        self.fields_ = stored(build_tree(self.estimator_).fit(replace(derived, source=windows)))

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if not (rate := self.seconds_rate_):
            return
        step = self.step or self.window
        drift = (self.n_windows_ - 1) * abs(self.step_ / rate - step)
        if drift > step:
            warn(
                f"SlidingWindow rounds its step of {step:g} s to {self.step_} samples at "
                f"{rate:g} Hz, so the last window starts {drift:.3g} s from its nominal time. "
                "window_starts_ has the true times. Set "
                f"step={self.step_}/{rate:g} to accept them, or use extract_features, whose "
                "windows do not drift."
            )

    @property
    def features_(self) -> list[str]:
        return names_of(self.fields_)

    @property
    def window_starts_(self) -> Array:
        return self._in_unit(np.arange(self.n_windows_) * self.step_)

    @property
    def window_centers_(self) -> Array:
        return self._in_unit(np.arange(self.n_windows_) * self.step_ + self.window_ / 2)

    def _in_unit(self, samples: Any) -> Any:
        """From samples to the user's unit."""
        return samples / self.seconds_rate_ if self.seconds_rate_ else samples

    def _count(self, n_times: int) -> int:
        """How many whole windows fit in a signal."""
        return max((n_times - self.window_) // self.step_ + 1, 0)

    def _window_blocks(self, block: Block, step: int) -> Iterator[Block]:
        """The windows of each row in turn, copied about a block of samples at a time."""
        if block.n_times < self.window_:
            return
        original_moments = block.tolerance_moments() if self.fixed_tolerance else None
        block = block._replace(original_moments=original_moments, is_clean=False)
        views = sliding_window_view(block.values, self.window_, axis=-1)[..., ::step, :]
        n_windows = views.shape[-2]
        size = max(BLOCK_SAMPLES // views[0, ..., 0, :].size, 1)
        for first in range(0, len(views) * n_windows, size):
            numbers = np.arange(first, min(first + size, len(views) * n_windows))
            rows, windows = np.divmod(numbers, n_windows)
            yield block.take(rows, np.ascontiguousarray(views[rows, ..., windows, :]))

    def _measure_windows(self, block: Block, first_window: int = 0) -> Result:
        """Measure all windows of the block. Messages number them from ``first_window``."""
        n_windows = self._count(block.n_times)
        n_features = len(self.fields_)
        values = np.empty((len(block.values) * n_windows, n_features))
        found: dict[int, Cause] = {}
        measure = partial(self._node(self.estimator_).measure, n_features=n_features)
        first = 0
        for windows in self._window_blocks(block, self.step_):
            if windows.has_gaps and self.nan_policy == "window":
                finite = finite_signals(windows.values, self._all_channels)
                result = measure_finite(measure, windows, finite, n_features)
            elif windows.has_gaps and self.min_coverage:
                result = measure_covered(measure, windows, self.min_coverage, n_features)
            else:
                result = measure(windows)
            values[first : first + len(result.values)] = result.values
            found |= {first + number: cause for number, cause in result.causes.items()}
            first += len(result.values)
        causes = first_causes(
            (
                number // n_windows,
                found[number].within(self._place(first_window + number % n_windows)),
            )
            for number in sorted(found)
        )
        return Result(values.reshape(len(block.values), n_windows * n_features), causes)

    def _place(self, window: int) -> str:
        """A window's location, for a message."""
        start = self._in_unit(window * self.step_)
        return (
            f"in the window at {start:g} s"
            if self.seconds_rate_
            else f"in the window at sample {start}"
        )

    def _measure(self, block: Block) -> Result:
        n_missing = self.n_windows_ - self._check_count(block.n_times)
        result = self._measure_windows(block)
        if not n_missing:
            return result
        cause = too_short(block.n_times, self.window_ + (self.n_windows_ - 1) * self.step_)
        missing = Result.undefined(len(block.values), n_missing * len(self.fields_), cause)
        return Result.hstack([result, missing])

    def _check_count(self, n_times: int) -> int:
        """`_count`, which must not exceed the number of windows in `fit`."""
        n_windows = self._count(n_times)
        if n_windows > self.n_windows_:
            raise ValueError(
                f"An epoch of {n_times} samples has {n_windows} windows, but SlidingWindow was "
                f"fitted for {self.n_windows_}. Crop the epoch, or fit again."
            )
        return n_windows

    def _plan(self) -> Plan:
        return super()._plan()._replace(split=self._pieces, work=self.n_windows_ * self.window_)

    def _pieces(self, raw: Array, n_samples: int) -> Iterator[Piece]:
        """Split long signals into runs of windows, for the threads and to bound the memory."""
        n_features = len(self.fields_)
        if self._check_count(raw.shape[-1]) < self.n_windows_:
            yield Piece(self._measure, range(self._n_features()))
            return
        original_moments = (
            with_gaps(Block(as_float64(raw))).moments() if self.fixed_tolerance else None
        )
        size = max(n_samples // (max(self.window_, self.step_) * raw[0, ..., 0].size), 1)
        for first in range(0, self.n_windows_, size):
            stop = min(first + size, self.n_windows_)
            # Up to the next window, so that no sample escapes the check for NaN.
            end = stop * self.step_ + max(self.window_ - self.step_, 0)
            yield Piece(
                partial(self._measure_windows, first_window=first),
                range(first * n_features, stop * n_features),
                slice(first * self.step_, end if stop < self.n_windows_ else None),
                original_moments,
            )

    def _fields(self) -> list[Feature]:
        def label(start: int) -> str:
            ends = (round(self._in_unit(end), 6) for end in (start, start + self.window_))
            return "-".join(f"{end:.15g}" for end in ends) + "s" * bool(self.seconds_rate_)

        inner = restored(self.fields_)
        return [
            one.qualified("window", span)._replace(center=start + (one.center or self.window_ / 2))
            for start in range(0, self.n_windows_ * self.step_, self.step_)
            for span in [label(start)]
            for one in inner
        ]

    def _own_channels(self) -> Array:
        return np.tile(own_channels(restored(self.fields_)), self.n_windows_)

    def _n_features(self) -> int:
        return self.n_windows_ * len(self.fields_)
