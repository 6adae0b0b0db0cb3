"""What all of our transformers share: reading input, remembering its layout, running chunks."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._kernels.jit import Array
from . import notices
from .batch import Batch
from .block import Training, as_float64, finite_rows
from .inputs import is_frame, read_epochs, transposition_hint
from .parallel import run_in_order
from .params import check_option, is_integer, is_sequence, refuse

Outcome = TypeVar("Outcome")
_INPUT_ATTRIBUTES = ("n_features_in_", "feature_names_in_", "n_channels_", "ch_names_")


class _NotFinite(Exception):
    """A worker met NaN or inf. The caller then finds the first, whichever worker was quickest."""


class SignalEstimator(TransformerMixin, BaseEstimator):
    """Base of every transformer here. Subclasses turn the class attributes into parameters."""

    n_jobs: int | None = None
    nan_policy: str = "raise"
    ch_names: Any = None
    _nan_policies: tuple[str, ...] = ("raise", "propagate")

    @property
    def _signal_ndim(self) -> int:
        return 1

    def _check_params(self) -> None:
        """Raise if one of the subclass's own parameters is bad."""

    def _learn(self, training: Training) -> None:
        """Set the subclass's own fitted attributes."""

    def _transform(self, batch: Batch) -> Any:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and X, and learn X's layout.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs.
        y : array-like of shape (n_epochs,), default=None
            Labels, used only by a nested transformer that learns from them.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        batch = self._fit_input(X, y)
        if self.nan_policy == "raise":
            self._check_finite(batch)
        return self

    def _fit_input(self, X: Any, y: Any) -> Batch:
        self._check_all_params()
        batch = read_epochs(X, self._signal_ndim)
        self._check_batch(batch)
        self._remember_layout(X, batch)
        self._warn_if_transposed(batch)
        try:
            self._fit(batch.training(y, self._usable))
        except ValueError:
            if self.nan_policy == "raise":
                self._check_finite(batch)  # the likelier cause
            raise
        return batch

    def _fit(self, training: Training) -> None:
        """Fit on signals alone, as a wrapper does to the estimators within it."""
        self._check_all_params()
        self._learn(training)
        if not hasattr(self, "n_channels_"):
            self.n_channels_: int | None = None
            self.ch_names_: list[str] | None = None

    def _transform_input(self, X: Any) -> Batch:
        if "n_channels_" not in vars(self):  # the full check builds all tags, which is slow
            check_is_fitted(self)
        self._check_all_params()  # set_params may have run since, and kernels trust their arguments
        batch = read_epochs(X, self._signal_ndim)
        self._check_batch(batch)
        self._check_layout(X, batch)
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
        if batch.sfreq is not None:
            for name, sfreq in sampling_rates(self).items():
                if not np.isclose(sfreq, batch.sfreq, rtol=1e-4):
                    raise ValueError(
                        f"{name}={sfreq!r} contradicts the Epochs, which are sampled at "
                        f"{batch.sfreq:g} Hz. Set {name}=epochs.info['sfreq']."
                    )
        if self.ch_names is not None:
            given, n_channels = [str(name) for name in self.ch_names], batch.n_channels or 1
            if len(given) != n_channels or batch.ch_names not in (None, given):
                found = batch.ch_names or f"the input's {n_channels} channels"
                raise refuse("ch_names", self.ch_names, f"None or the names of {found}")
            batch.ch_names = given

    def _warn_if_transposed(self, batch: Batch) -> None:
        # Within a wrapper, many short rows are windows or coarse series.
        if (hint := transposition_hint(batch)) and not notices.report(hint):
            notices.warn(UserWarning(hint))

    def _remember_layout(self, X: Any, batch: Batch) -> None:
        for name in vars(self).keys() & _INPUT_ATTRIBUTES:
            delattr(self, name)
        if is_frame(X):
            validate_data(self, X, skip_check_array=True)
        elif batch.n_channels or len(batch.shapes) == 1:
            self.n_features_in_ = len(batch.epochs[0])
        self.n_channels_, self.ch_names_ = batch.n_channels, batch.ch_names

    def _check_layout(self, X: Any, batch: Batch) -> None:
        name = type(self).__name__
        if (batch.n_channels or 1) != (self.n_channels_ or 1):
            raise ValueError(
                f"X has {batch.n_channels or 1} channels, but {name} was fitted on "
                f"{self.n_channels_ or 1}. Pass the same channels, with time last, or fit again."
            )
        if batch.ch_names and self.ch_names_ and batch.ch_names != self.ch_names_:
            raise ValueError(
                f"X has the channels {batch.ch_names}, but {name} was fitted on {self.ch_names_}. "
                "Pass the same channels in the same order, or fit again."
            )
        batch.ch_names = self.ch_names_ or batch.ch_names
        # scikit-learn holds tables to the columns seen in fit. Lists are free to differ.
        if batch.n_channels or self.n_channels_ or batch.is_list or self._signal_ndim > 1:
            return
        has_names = is_frame(X) or hasattr(self, "feature_names_in_")
        if not has_names and len(batch.epochs[0]) == getattr(self, "n_features_in_", None):
            return  # validate_data would agree, but takes as long as a cheap measure
        try:
            validate_data(
                self, X if is_frame(X) else batch.epochs, reset=False, skip_check_array=True
            )
        except ValueError as error:
            error.args = (f"{error} For epochs of another length, pass list(X) or fit again.",)
            raise

    def _channel_names(self, input_features: Any) -> list[str] | None:
        """Names for the fitted channels; None for a single channel that has no name or axis."""
        check_is_fitted(self)
        if input_features is not None:
            known = getattr(self, "feature_names_in_", None)
            if known is not None and not np.array_equal(known, input_features):
                raise ValueError("input_features is not equal to feature_names_in_")
            expected = getattr(self, "n_features_in_", len(input_features))
            if len(input_features) != expected:
                raise ValueError(
                    f"input_features should have length equal to number of features ({expected}), "
                    f"got {len(input_features)}"
                )
        if self.ch_names_ or not self.n_channels_:
            return self.ch_names_
        if input_features is not None:
            return [str(name) for name in input_features]
        prefix = "ch" if self._signal_ndim == 1 else "slice"
        return [f"{prefix}{index}" for index in range(self.n_channels_)]

    def _check_finite(self, batch: Batch) -> None:
        remedy = "Drop or interpolate such signals"
        if "nan_policy" in vars(self):
            remedy += ", or set nan_policy='propagate' to get NaN for them"
        batch.check_finite(remedy)

    def _usable(self, values: Array) -> Array:
        return finite_rows(values)

    def _screen(self, raw: Array) -> tuple[Array, Array]:
        """In a worker: a chunk as float64, and which of its signals are finite."""
        values = as_float64(raw)
        finite = self._usable(values)
        if self.nan_policy == "raise" and not finite.all():
            raise _NotFinite
        return values, finite

    def _run(
        self, function: Callable[..., Outcome], calls: Iterable[tuple[Any, ...]], batch: Batch
    ) -> Iterator[Outcome]:
        try:
            yield from run_in_order(function, calls, self.n_jobs)
            return
        except _NotFinite:
            pass
        self._check_finite(batch)
        raise ValueError("The input changed while it was being read. Pass a copy.")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags


def sampling_rates(estimator: Any) -> dict[str, float]:
    """The ``sfreq`` of each of our estimators in here that has one, by parameter path."""
    params = estimator.get_params() if hasattr(estimator, "get_params") else {}
    owners = {"sfreq": estimator} | {f"{path}__sfreq": owner for path, owner in params.items()}
    return {
        path: params[path]
        for path, owner in owners.items()
        if isinstance(owner, SignalEstimator)
        and isinstance(params.get(path), int | float | np.number)
    }
