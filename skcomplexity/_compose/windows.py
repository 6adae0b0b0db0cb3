"""Any measure against time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._core.block import BLOCK_SAMPLES, Block, Training, finite_rows
from .._core.docs import documented
from .._core.measure import Measure, Piece, measure_some
from .._core.nested import check_transformer, fit_nested, fresh_copy, run_fitted
from .._core.params import check_integer
from .._core.undefined import Cause, Result, too_short
from .._kernels.jit import Array


@documented()
@dataclass(repr=False, eq=False)
class SlidingWindow(Measure):
    """A measure in each window of a long signal.

    For k features a window, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_windows * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_windows * k)``. Pass one
    recording as ``data[None]``; threads then share its channels and its windows.

    Parameters
    ----------
    {estimator}
    window : int
        Samples in a window.
    step : int, default=None
        Samples from one window's start to the next. None is `window`: no overlap.
    {estimator_options}

    Attributes
    ----------
    window_starts_ : ndarray of shape (n_windows,)
        Each window's first sample.
    window_centers_ : ndarray of shape (n_windows,)
        Each window's middle, in samples. Divide by the sampling rate for seconds.
    estimator_ : transformer
        The fitted estimator.
    features_ : list of str
        The names of one window's features.

    Notes
    -----
    Window i is ``x[i * step : i * step + window]``; samples beyond the last whole window are
    dropped. `fit` counts the windows of the longest epoch. A shorter epoch gets NaN for those that
    it lacks, and one with more windows is an error.

    ``nan_policy="window"``, which only this class takes, confines NaN to the windows that touch a
    gap.

    Overlapping windows are never all held at once. So another library's transformer that learns
    in `fit` is fitted on a subset that does not overlap.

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
    window: int
    step: int | None = None

    _nan_policies = ("raise", "propagate", "window")

    def _check_params(self) -> None:
        check_transformer("estimator", self.estimator)
        check_integer("window", self.window)
        check_integer("step", self.step, optional=True)

    def _learn(self, training: Training) -> None:
        self.window_, self.step_ = int(self.window), int(self.step or self.window)
        self.n_windows_ = max(self._count(training.length_range[1]), 1)
        windows = training.derive(partial(self._training_blocks, step=self.step_))
        apart = self.step_ * -(-self.window_ // self.step_)
        windows.thinned = training.derive(partial(self._training_blocks, step=apart))
        windows.known_lengths = self.window_, self.window_
        self.estimator_ = fresh_copy(self.estimator)
        self.features_ = fit_nested(self.estimator_, windows)

    @property
    def window_starts_(self) -> Array:
        return np.arange(self.n_windows_) * self.step_

    @property
    def window_centers_(self) -> Array:
        return self.window_starts_ + self.window_ / 2

    def _count(self, n_times: int) -> int:
        return max((n_times - self.window_) // self.step_ + 1, 0)

    def _min_length(self) -> int:
        return self.window_ + (self.n_windows_ - 1) * self.step_

    def _window_blocks(self, block: Block, step: int) -> Iterator[Block]:
        """The windows of each signal in turn, copied about a block of samples at a time."""
        if block.n_times < self.window_:
            return
        views = sliding_window_view(block.values, self.window_, axis=1)[:, ::step]
        n_windows, size = views.shape[1], max(BLOCK_SAMPLES // self.window_, 1)
        for first in range(0, len(views) * n_windows, size):
            numbers = np.arange(first, min(first + size, len(views) * n_windows))
            rows, windows = np.divmod(numbers, n_windows)
            yield Block(views[rows, windows], None if block.epochs is None else block.epochs[rows])

    def _training_blocks(self, block: Block, step: int) -> Iterator[Block]:
        for windows in self._window_blocks(block, step):
            yield from windows.only(finite_rows(windows.values))

    def _measure_windows(self, block: Block, first_window: int = 0) -> Result:
        """All windows that fit in the block, however many that is."""
        n_windows, n_features = self._count(block.n_times), len(self.features_)
        values = np.empty((len(block.values) * n_windows, n_features))
        causes: dict[int, Cause] = {}
        measure = partial(run_fitted, self.estimator_, n_features=n_features)
        first = 0
        for windows in self._window_blocks(block, self.step_):
            result = measure_some(measure, windows, finite_rows(windows.values), n_features)
            values[first : first + len(result.values)] = result.values
            for number in sorted(result.causes):
                row, window = divmod(first + number, n_windows)
                if row not in causes:
                    start = (first_window + window) * self.step_
                    causes[row] = result.causes[number].within(f"in the window at sample {start}")
            first += len(result.values)
        return Result(values.reshape(len(block.values), n_windows * n_features), causes)

    def _measure(self, block: Block) -> Result:
        n_missing = self.n_windows_ - self._check_count(block.n_times)
        result = self._measure_windows(block)
        if not n_missing:
            return result
        cause = too_short(block.n_times, self._min_length())
        missing = Result.undefined(len(block.values), n_missing * len(self.features_), cause)
        return Result.side_by_side([result, missing])

    def _check_count(self, n_times: int) -> int:
        n_windows = self._count(n_times)
        if n_windows > self.n_windows_:
            raise ValueError(
                f"An epoch of {n_times} samples has {n_windows} windows, but SlidingWindow was "
                f"fitted for {self.n_windows_}. Crop the epoch, or fit again."
            )
        return n_windows

    def _pieces(self, n_times: int, n_samples: int) -> Iterator[Piece]:
        if self._check_count(n_times) < self.n_windows_:
            yield from super()._pieces(n_times, n_samples)
            return
        size, n_features = max(n_samples // max(self.window_, self.step_), 1), len(self.features_)
        for first in range(0, self.n_windows_, size):
            stop = min(first + size, self.n_windows_)
            # Up to the next window, so that no sample escapes the check for NaN.
            end = stop * self.step_ + max(self.window_ - self.step_, 0)
            yield Piece(
                partial(self._measure_windows, first_window=first),
                slice(first * self.step_, end if stop < self.n_windows_ else None),
                range(first * n_features, stop * n_features),
            )

    def _work(self, shape: tuple[int, ...]) -> int:
        return self.n_windows_ * self.window_

    def _usable(self, values: Array) -> Array:
        return np.ones(len(values), bool) if self.nan_policy == "window" else finite_rows(values)

    def _names(self) -> list[str]:
        return [
            f"{name}_window{start}-{start + self.window_}"
            for start in self.window_starts_.tolist()
            for name in self.features_
        ]

    def _n_features(self) -> int:
        return self.n_windows_ * len(self.features_)
