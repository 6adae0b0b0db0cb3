"""What all of our transformers share: checking parameters, reading input, and fitting."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._input.batch import Batch
from .._input.reading import read_epochs, transposition_hint
from .._running.table import NotFinite
from .._signals.block import Block, as_float64, finite_rows
from .._signals.gaps import with_gaps
from .._signals.training import Training
from .._support import notices
from .._support.params import check_option, is_integer, is_sequence, refuse
from .layout import check_layout, remember_layout, same_rate
from .parts import find_setting, walk

_NO_LAYOUT = dict.fromkeys(["n_channels_", "ch_names_", "sfreq_", "tmin_"]) | {"column_in_": False}


@contextmanager
def all_or_nothing(estimator: Any) -> Iterator[None]:
    """Around a fit, which starts afresh and leaves nothing fitted if it fails."""

    def forget() -> None:
        for name in [name for name in vars(estimator) if name[-1] == "_" != name[0]]:
            delattr(estimator, name)

    forget()
    try:
        yield
    except BaseException:
        forget()
        raise


class SignalEstimator(TransformerMixin, BaseEstimator):
    """Base of every transformer here. Subclasses turn the class attributes into parameters."""

    n_jobs: int | None = None
    nan_policy: str = "raise"
    ch_names: Any = None

    n_channels_: int | None
    ch_names_: list[str] | None
    sfreq_: float | None
    tmin_: float | None

    _nan_policies: tuple[str, ...] = ("raise", "propagate", "omit")
    _gap_remedy = (
        "Set nan_policy='omit' to leave out the gaps, or 'propagate' to get NaN for such signals"
    )

    @property
    def _signal_ndim(self) -> int:
        return 1

    @property
    def _all_channels(self) -> bool:
        """Whether a row of a block is a whole epoch, and not one of its channels."""
        return False

    def _check_params(self) -> None:
        """Raise if one of the subclass's own parameters is bad."""

    def _learn(self, training: Training) -> None:
        """Set the subclass's own fitted attributes."""

    def _fit_warnings(self, training: Training) -> Iterator[str]:
        """Warnings of parameters that are allowed, but sure to mislead."""
        yield from ()

    def _read(self, X: Any) -> Batch:
        return read_epochs(X, self._signal_ndim)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and X, and learn X's layout.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs, Evoked or Raw.
        y : array-like of shape (n_epochs,), default=None
            Labels, used only by a nested transformer that learns from them.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        with all_or_nothing(self):
            batch = self._fit_input(X, y)
            self._check_finite(batch)
        return self

    def _fit_input(self, X: Any, y: Any) -> Batch:
        self._check_all_params()
        batch = self._read(X)
        self._check_batch(batch)
        remember_layout(self, X, batch)
        self._fit_batch(batch, y)
        return batch

    def _fit_batch(self, batch: Batch, y: Any, each_alone: bool = False) -> None:
        collector, messages = notices.current_collector(), list[str]()
        # Within a wrapper, many short rows are windows or coarse series.
        if not collector and (hint := transposition_hint(batch)):
            notices.warn_user(hint)
        was_read = False

        def source(apart: bool) -> Iterator[Block]:
            nonlocal was_read
            was_read = True
            return self._training_blocks(batch)

        training = Training(
            source,
            messages.append,
            lambda: _labels(y, len(batch.epochs)),
            batch.length_range,
            (batch.n_channels or 1) if self._all_channels else None,
            batch.sfreq,
            batch.tmin,
            "lost" if collector and collector.fixes_tolerance else "free",
            each_alone=each_alone,
        )
        try:
            self._fit(training)
        except ValueError:
            if was_read:
                self._check_finite(batch)  # the likelier cause
            raise
        for message in dict.fromkeys(messages):
            notices.warn_user(message)

    def _training_blocks(self, batch: Batch) -> Iterator[Block]:
        n_channels, together = batch.n_channels or 1, self._all_channels
        for first, raw in batch.chunks(whole_epochs=together):
            values, epochs = as_float64(raw), np.arange(first, first + len(raw)) // n_channels
            if together:
                values, epochs = values.reshape(-1, n_channels, raw.shape[-1]), epochs[::n_channels]
            block = Block(values, epochs=epochs, nan_policy=self.nan_policy)
            finite = finite_rows(values)
            if self.nan_policy in ("raise", "propagate") or finite.all():
                yield from block.only(finite)
            else:
                yield with_gaps(block)

    def _fit(self, training: Training) -> None:
        """Fit on signals alone, as a wrapper does to the estimators within it."""
        self._check_all_params()
        if "n_channels_" not in vars(self):
            self.__dict__.update(_NO_LAYOUT, n_channels_=training.n_channels)
        self._learn(training)
        self._give_warnings(training)

    def _give_warnings(self, training: Training) -> None:
        for message in self._fit_warnings(training):
            training.warn(message)

    def _transform_input(self, X: Any) -> Batch:
        if "n_channels_" not in vars(self):  # the full check builds all tags, which is slow
            check_is_fitted(self)
        self._check_all_params()  # set_params may have run since, and kernels trust their arguments
        batch = self._read(X)
        self._check_batch(batch)
        check_layout(self, X, batch)
        if batch.tmin is not None and self.tmin_ is not None:
            self._check_start(batch.tmin, self.tmin_, batch)
        return batch

    def _check_all_params(self) -> None:
        if not (self.n_jobs is None or (is_integer(self.n_jobs) and self.n_jobs != 0)):
            raise refuse("n_jobs", self.n_jobs, "a non-zero integer or None")
        check_option("nan_policy", self.nan_policy, self._nan_policies)
        names = self.ch_names
        if names is not None and not (
            is_sequence(names)
            and all(isinstance(name, str) for name in names)
            and len(set(names)) == len(names)
        ):
            raise refuse("ch_names", names, "a list of distinct strings or None")
        self._check_params()

    def _check_batch(self, batch: Batch) -> None:
        """Raise where the input contradicts a parameter."""
        for owner, sfreq in find_setting(self, "sfreq") if batch.sfreq else ():
            if isinstance(owner, SignalEstimator) and not same_rate(sfreq, batch.sfreq or 0):
                raise ValueError(
                    f"{type(owner).__name__}'s sfreq={sfreq!r} contradicts the MNE input, which is "
                    f"sampled at {batch.sfreq:g} Hz. Set sfreq=epochs.info['sfreq']."
                )
        if self.ch_names is not None:
            given, n_channels = [str(name) for name in self.ch_names], batch.n_channels or 1
            if len(given) != n_channels or batch.ch_names not in (None, given):
                found = batch.ch_names or f"the input's {n_channels} channels"
                raise refuse("ch_names", self.ch_names, f"None or the names of {found}")
            batch.ch_names = given

    def _check_start(self, tmin: float, fitted: float, batch: Batch) -> None:
        """Raise if epochs start at another time than in `fit`, and a measure in here minds."""
        moved = abs(tmin - fitted) * (batch.sfreq or 1) > 0.5
        if moved and any("tmin" in getattr(part, "__dict__", ()) for part in walk(self)):
            raise ValueError(
                f"X starts at {tmin:g} s, but {type(self).__name__} was fitted on epochs that "
                f"start at {fitted:g} s. Crop them alike, or fit again."
            )

    def _check_finite(self, batch: Batch) -> None:
        if self.nan_policy == "raise":
            batch.check_finite(self._gap_remedy)

    @contextmanager
    def _locating_gaps(self, batch: Batch) -> Iterator[None]:
        """Turn a worker's bare news of a gap into the place of the first one."""
        try:
            yield
            return
        except NotFinite:
            pass
        self._check_finite(batch)
        raise ValueError("The input changed while it was being read. Pass a copy.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of an earlier release lacks the later parameters and attributes.
        params = fields(self) if is_dataclass(self) else ()
        defaults = {param.name: param.default for param in params if param.default is not MISSING}
        super().__setstate__(defaults | (_NO_LAYOUT if "n_channels_" in state else {}) | state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags


def _labels(y: Any, n_epochs: int) -> Any:
    if y is not None and len(y := np.asarray(y)) != n_epochs:
        raise ValueError(
            f"y has {len(y)} labels, but X has {n_epochs} epochs. Pass one label per epoch; from "
            "MNE Epochs, take them after drop_bad()."
        )
    return y
