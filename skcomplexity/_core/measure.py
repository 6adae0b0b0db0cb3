"""The contract of every measure: signals in, a table of named features out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._kernels.jit import Array
from . import notices
from .base import SignalEstimator
from .batch import Batch
from .block import Block, Training, as_float64
from .cache import cached, fingerprint
from .inputs import read_signals
from .parallel import chunk_size, progress_bar
from .params import check_flags, is_integer, refuse
from .undefined import FLAT, Cause, Result, UndefinedFeatureWarning, too_short


class Piece(NamedTuple):
    """A stretch of a signal that can be measured alone, and the features that it gives."""

    measure: Callable[[Block], Result]
    samples: slice
    features: range


@dataclass(kw_only=True, repr=False, eq=False)
class Measure(SignalEstimator):
    """Base of every measure and wrapper.

    A measure supplies `_features` and `_compute`, and as needed `_check_params`, `_min_length`,
    `_learn` and `_undefined`. Wrappers replace `_measure`.
    """

    n_jobs: int | None = None
    nan_policy: str = "raise"
    cache: bool = True
    verbose: bool = False
    ch_names: Any = None

    #: The names of one signal's features.
    _features: ClassVar[tuple[str, ...]]
    #: Why `_compute` gives NaN for a signal that is neither short nor flat.
    _undefined: ClassVar[Cause] = Cause("the signal has no defined value", "Impute the feature")
    #: Whether `_compute` honours `Block.pool`.
    _pools: ClassVar[bool] = False
    #: Whether computing costs clearly more than hashing, so that the cache pays.
    _costly: ClassVar[bool] = True

    def _compute(self, block: Block) -> Array:
        """The features of finite signals that are long enough, NaN or inf where undefined."""
        raise NotImplementedError

    def _min_length(self) -> int:
        return 1

    def _reads_once(self) -> bool:
        """Whether `_compute` is one pass that gives NaN for a signal that is not finite.

        Such a measure runs at the speed of memory, so a separate check would double its time.
        """
        return False

    def _names(self) -> list[str]:
        return list(self._features)

    def _n_features(self) -> int:
        return len(self._names())

    def _measure(self, block: Block) -> Result:
        """The features of any finite signals, with a cause for each NaN."""
        n_times, needed = min(block.values.shape[1:]), self._min_length()
        if n_times < needed:
            return Result.undefined(block.n_results, self._n_features(), too_short(n_times, needed))
        with np.errstate(divide="ignore", invalid="ignore"):
            values = self._compute(block).reshape(block.n_results, -1)
        defined = np.isfinite(values)
        if defined.all():
            return Result(values, {})
        signals = block.values.reshape(block.n_results, -1)
        flat = signals.min(axis=1) == signals.max(axis=1)
        rows = np.flatnonzero(~defined.all(axis=1)).tolist()
        causes = {row: FLAT if flat[row] else self._undefined for row in rows}
        return Result(np.where(defined, values, np.nan), causes)

    def _pieces(self, n_times: int, n_samples: int) -> Iterator[Piece]:
        """Split the work on signals of this length into parts of about ``n_samples``."""
        yield Piece(self._measure, slice(None), range(self._n_features()))

    def _work(self, shape: tuple[int, ...]) -> int:
        """How many samples measuring one signal of this shape visits."""
        return math.prod(shape)

    def _blocks_a_chunk(self, batch: Batch) -> int:
        # One pass over the user's own array gains nothing from chunks that fit the cache.
        return 16 if self._reads_once() and batch.needs_no_copy else 1

    def _check_all_params(self) -> None:
        check_flags(cache=self.cache)
        if not is_integer(self.verbose):  # scikit-learn's users write verbose=1
            check_flags(verbose=self.verbose)
        super()._check_all_params()

    def _fit(self, training: Training) -> None:
        if training.pooled and not self._pools:
            raise cannot_pool(self)
        super()._fit(training)

    def transform(self, X: Any) -> Array:
        """Measure every channel of every epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs.

        Returns
        -------
        features : ndarray of shape (n_epochs, n_features)
            Float64, channel by channel, NaN where undefined.
        """
        return self._transform(self._transform_input(X))

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """Fit, then transform, reading X once.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs.
        y : array-like of shape (n_epochs,), default=None
            Labels, used only by a nested transformer that learns from them.

        Returns
        -------
        features : ndarray of shape (n_epochs, n_features)
            Float64, channel by channel, NaN where undefined.
        """
        return self._transform(self._fit_input(X, y))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name each feature by its channel, its measure, and its scale, band or window.

        Parameters
        ----------
        input_features : array-like of str, default=None
            For input with a channel axis, names for channels that have none yet.

        Returns
        -------
        names : ndarray of shape (n_features,)
            Strings such as ``"Cz_sampen_scale3"``.
        """
        channels, names = self._channel_names(input_features), self._names()
        if channels:
            names = [f"{channel}_{name}" for channel in channels for name in names]
        return np.array(names, dtype=object)

    def _call(self, x: Any) -> Any:
        """Act as the measure's plain function: any leading axes, a float for one value."""
        self.cache = False
        self._check_all_params()
        batch, leading = read_signals(x, self._signal_ndim)
        self._check_batch(batch)
        self._warn_if_transposed(batch)
        self._fit(batch.training(None, self._usable))
        n_features = self._n_features()
        values = self._transform(batch).reshape(leading + (n_features,) * (n_features > 1))
        return values if values.ndim else float(values)

    def _transform(self, batch: Batch) -> Array:
        out = np.empty((batch.n_signals, self._n_features()))
        usable = np.ones(batch.n_signals, dtype=bool)
        causes: list[tuple[int, Cause]] = []
        state = fingerprint(self) if self.cache and self._costly else None
        work = batch.n_signals * max(map(self._work, batch.shapes))
        n_samples = chunk_size(work, self.n_jobs, self._blocks_a_chunk(batch))
        calls = (
            (first, raw[..., piece.samples], piece, state)
            for first, raw in batch.chunks(n_samples)
            for piece in self._pieces(raw.shape[-1], n_samples)
        )
        with progress_bar(type(self).__name__, out.size, bool(self.verbose)) as advance:
            for first, features, result, finite in self._run(self._measure_chunk, calls, batch):
                rows = slice(first, first + len(finite))
                out[rows, features.start : features.stop] = result.values
                usable[rows] &= finite
                causes += [(first + row, cause) for row, cause in result.causes.items()]
                advance(result.values.size)
        out[~usable] = np.nan
        if causes := [(signal, cause) for signal, cause in causes if usable[signal]]:
            self._warn_undefined(batch, out, causes)
        return out.reshape(len(batch.epochs), -1)

    def _measure_chunk(
        self, first: int, raw: Array, piece: Piece, state: bytes | None
    ) -> tuple[int, range, Result, Array]:
        if self._reads_once():
            raw = as_float64(raw)
            result = piece.measure(Block(raw))
            if not result.causes:
                return first, piece.features, result, np.ones(len(raw), dtype=bool)
        values, finite = self._screen(raw)
        measure = piece.measure
        if state:
            measure = partial(cached, state + repr(piece.features).encode(), measure)
        result = measure_some(measure, Block(values), finite, len(piece.features))
        return first, piece.features, result, finite

    def _warn_undefined(self, batch: Batch, out: Array, causes: list[tuple[int, Cause]]) -> None:
        signal, cause = min(causes, key=lambda item: item[0])
        if notices.report(cause):
            return
        signals = {signal for signal, _ in causes}
        n_undefined = sum(int(np.isnan(out[signal]).sum()) for signal in signals)
        message = (
            f"{type(self).__name__}: {n_undefined} of {out.size} values, in {len(signals)} of "
            f"{len(out)} signals, are undefined and set to NaN. The first is in "
            f"{batch.locate(signal)}: {cause.problem}. {cause.remedy}."
        )
        n_rows, n_times = batch.n_channels or len(out), batch.length_range[1]
        if self._signal_ndim == 1 and n_rows > n_times and len(signals) > len(out) / 2:
            message += " If time is not the last axis, transpose the input."
        notices.warn(UndefinedFeatureWarning(message))


def measure_some(
    measure: Callable[[Block], Result], block: Block, wanted: Array, n_features: int
) -> Result:
    """Measure the wanted rows of a block, and leave the others NaN."""
    if wanted.all():
        return measure(block)
    if not wanted.any():
        return Result(np.full((len(wanted), n_features), np.nan), {})
    rows = np.flatnonzero(wanted)
    return measure(block.take(rows)).scattered(rows, len(wanted))


def cannot_pool(estimator: Any) -> ValueError:
    return refuse(
        "method",
        "refined-composite",
        f"'coarse' or 'composite' for {type(estimator).__name__}, which has no counts or pattern "
        "frequencies to pool",
    )
