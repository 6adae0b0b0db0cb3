"""What all of our transformers share: checking parameters, reading input, and fitting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._io.batch import Batch
from .._io.mne_objects import good_data_channels
from .._io.provenance import Passband, same_rate
from .._io.reading import read_epochs, transposition_hint
from .._utils.arrays import as_float64, finite_rows
from .._utils.validation import (
    check_n_jobs,
    check_names,
    check_option,
    invalid_parameter,
)
from .._utils.warning import nested_collector, one_warning, warn
from .block import Block
from .capabilities import Capabilities
from .gaps import with_gaps
from .input_layout import NO_LAYOUT, check_layout, remember_layout
from .legacy_pickles import upgraded_state
from .lost_metadata import check_presets, check_times, passband_for_fit
from .runner import NotFinite
from .training_data import TrainingData
from .traversal import find_setting, walk

# The units of MNE's channel types. All others are in volts.
_UNITS = {"mag": "T", "ref_meg": "T", "grad": "T/m", "csd": "V/m²", "hbo": "M", "hbr": "M"}


@contextmanager
def all_or_nothing(estimator: Any) -> Iterator[None]:
    """Around a fit: discard the fitted attributes first, and again if the fit fails."""

    def forget() -> None:
        for name in [name for name in vars(estimator) if name[-1] == "_" != name[0]]:
            delattr(estimator, name)

    forget()
    try:
        with one_warning():
            yield
    except BaseException:
        forget()
        raise


class SignalEstimator(TransformerMixin, BaseEstimator):
    """The base of every transformer here.

    `fit` reads X into a `Batch`, records its layout, and calls `_fit` with `TrainingData`. A
    wrapper calls `_fit` of its nested estimators directly. A subclass overrides the hooks
    `_check_params`, `_learn` and `_warn_if_misleading`. It is a dataclass, whose fields become its
    parameters.
    """

    n_jobs: int | None = None
    nan_policy: str = "raise"
    ch_names: Any = None

    n_channels_: int | None
    ch_names_: list[str] | None
    sfreq_: float | None
    tmin_: float | None
    passband_: Passband | None

    _capabilities: ClassVar[Capabilities] = Capabilities()
    _nan_policies: tuple[str, ...] = ("raise", "propagate", "omit")
    _gap_remedy = (
        "Set nan_policy='omit' to ignore those samples, or 'propagate' to get NaN for such signals"
    )

    @property
    def _signal_ndim(self) -> int:
        """The axes of one signal: 1 for a time series, 2 for an image, 3 for a volume."""
        return 1

    @property
    def _all_channels(self) -> bool:
        """Whether a row of a block is a whole epoch, and not one of its channels."""
        return self._capabilities.all_channels

    @property
    def _sfreq(self) -> Any:
        """The ``sfreq`` that was given, or else the one that `fit` found; None if neither."""
        return getattr(self, "sfreq", None) or getattr(self, "sfreq_", None)

    def _require_sfreq(self, purpose: str = "") -> None:
        """Raise unless the sampling rate is known."""
        if not self._sfreq:
            raise invalid_parameter(
                "sfreq", None, f"the sampling rate in Hz{purpose}, unless X is from MNE"
            )

    def _needs_sfreq(self) -> bool:
        """Whether, with these parameters, its values depend on `_sfreq`."""
        return self._capabilities.uses_sfreq

    def _check_params(self) -> None:
        """Hook: raise if one of the subclass's own parameters is invalid."""

    def _learn(self, training: TrainingData) -> None:
        """Hook: set the subclass's own fitted attributes."""

    def _warn_if_misleading(self, training: TrainingData) -> None:
        """Hook: warn about parameters that are valid, but give misleading values on this data.

        It is apart from `_learn` because a wrapper also calls it on a frozen measure.
        """

    def _length_remedy(self) -> str | None:
        """Hook: if the values depend strongly on the length, the setting that prevents it."""
        return None

    def _choose_channels(self, info: Any) -> list[int]:
        """The indices of the channels to read from MNE input."""
        return good_data_channels(info)

    def _read(self, X: Any, ch_names: list[str] | None = None) -> Batch:
        """Read X into a batch. If it has exactly these channels, they are put in this order."""

        def choose(info: Any) -> list[int]:
            picks = {info["ch_names"][index]: index for index in self._choose_channels(info)}
            return [picks[name] for name in _in_order(list(picks), ch_names)]

        batch = read_epochs(X, self._signal_ndim, choose)
        if batch.ch_names and (ordered := _in_order(batch.ch_names, ch_names)) != batch.ch_names:
            batch = batch.with_channels(ordered)
        return self._admit(batch)

    def _admit(self, batch: Batch) -> Batch:
        """Check a batch against the parameters, and apply ``nan_policy`` to its annotations."""
        self._check_batch(batch)
        return batch if self.nan_policy == "raise" else batch.with_spans_as_gaps()

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and X, and learn X's channels and sampling rate.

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
        """Fit on X, and return its batch, so that `fit_transform` need not read it again."""
        self._check_all_params()
        batch = self._read(X)
        remember_layout(self, X, batch)
        self._fit_batch(batch, y)
        return batch

    def _fit_batch(self, batch: Batch, y: Any, each_alone: bool = False) -> None:
        """Describe a batch as `TrainingData`, and fit on that."""
        collector = nested_collector()
        # Within a wrapper, many short rows are windows or coarse series.
        if not collector and (hint := transposition_hint(batch)):
            warn(hint)
        was_read = False

        def source(no_overlap: bool) -> Iterator[Block]:
            nonlocal was_read
            was_read = True
            return self._training_blocks(batch)

        training = TrainingData(
            source,
            lambda: _labels(y, len(batch.epochs)),
            lengths=batch.length_range,
            n_channels=(batch.n_channels or 1) if self._all_channels else None,
            sfreq=batch.sfreq,
            tmin=float(batch.provenance.starts.min()) if batch.provenance else None,
            passband=passband_for_fit(self, batch),
            tolerance="lost" if collector and collector.fixes_tolerance else "free",
            each_alone=each_alone,
            is_multichannel=(batch.n_channels or 1) > 1,
        )
        try:
            self._fit(training)
        except ValueError:
            if was_read:
                self._check_finite(batch)  # NaN in the input is the likelier cause
            raise
        self._check_units(batch)
        check_presets(self, batch)
        check_times(self, batch)

    def _training_blocks(self, batch: Batch) -> Iterator[Block]:
        """The signals to learn from. Those with gaps are left out, unless the policy omits gaps."""
        n_channels = batch.n_channels or 1
        together = self._all_channels
        for first, raw in batch.chunks(whole_epochs=together):
            values = as_float64(raw)
            epochs = np.arange(first, first + len(raw)) // n_channels
            if together:
                values = values.reshape(-1, n_channels, raw.shape[-1])
                epochs = epochs[::n_channels]
            block = Block(values, epochs=epochs, nan_policy=self.nan_policy)
            finite = finite_rows(values)
            if self.nan_policy in ("raise", "propagate") or finite.all():
                yield from block.select(finite)
            else:
                yield with_gaps(block)

    def _fit(self, training: TrainingData) -> None:
        """Fit on training data, from `fit` or from a wrapper around this estimator."""
        self._check_all_params()
        if "n_channels_" not in vars(self):
            self.__dict__.update(NO_LAYOUT, n_channels_=training.n_channels)
        self.sfreq_ = training.sfreq
        self._learn(training)
        self._warn_if_misleading(training)

    def _transform_input(self, X: Any) -> Batch:
        """Read X for `transform`, and check it against the input of `fit`."""
        if "n_channels_" not in vars(self):  # the full check builds all tags, which is slow
            check_is_fitted(self)
        self._check_all_params()  # set_params may have run since, and kernels trust their arguments
        batch = self._read(X, self.ch_names_)
        check_layout(self, X, batch)
        if batch.sfreq:
            self._check_timing(batch)
        check_times(self, batch)
        return batch

    def _check_all_params(self) -> None:
        """Validate the parameters that all estimators share, and then the subclass's own."""
        check_n_jobs(self.n_jobs)
        check_option("nan_policy", self.nan_policy, self._nan_policies)
        check_names("ch_names", self.ch_names, optional=True)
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
            given = [str(name) for name in self.ch_names]
            n_channels = batch.n_channels or 1
            if len(given) != n_channels or batch.ch_names not in (None, given):
                found = batch.ch_names or f"the input's {n_channels} channels"
                raise invalid_parameter("ch_names", self.ch_names, f"None or the names of {found}")
            batch.ch_names = given

    def _fitted_parts(self) -> list["SignalEstimator"]:
        return [part for part in walk(self, fitted=True) if isinstance(part, SignalEstimator)]

    def _check_timing(self, batch: Batch) -> None:
        """Raise if a fitted part depends on a sampling rate or a start time that X contradicts."""
        name = type(self).__name__
        if self.sfreq_ and not same_rate(self.sfreq_, batch.sfreq or 0):
            if any(part._needs_sfreq() for part in self._fitted_parts()):
                raise ValueError(
                    f"X is sampled at {batch.sfreq:g} Hz, but {name} was fitted at {self.sfreq_:g} "
                    f"Hz. Call X.resample({self.sfreq_:g}) first, or fit again."
                )
        elif self.tmin_ is not None and batch.tmin != self.tmin_:
            # Within a wrapper, 0.2.0 stored no rate with which to find another start's samples.
            parts = self._fitted_parts()
            if any(part._capabilities.needs_start and not part._sfreq for part in parts):
                raise ValueError(f"{name} was fitted on epochs of another start. Fit it again.")

    def _check_units(self, batch: Batch) -> None:
        """Warn if a measure that compares amplitudes gets channels in different units."""
        types = sorted(set(batch.provenance.ch_types)) if batch.provenance else []
        if len({_UNITS.get(kind, "V") for kind in types}) < 2:
            return
        if any(part._capabilities.one_unit for part in self._fitted_parts()):
            warn(
                f"X mixes the channel types {types}, whose units differ, so a measure of all "
                "channels sees only the type with the largest values. Measure one type, after "
                f"PickChannels({types[0]!r})."
            )

    def _warn_of_spans(self, batch: Batch) -> None:
        """Under "raise", warn that a boundary, or a BAD span in Epochs, is taken as signal."""
        if place := batch.first_span():
            warn(
                f"{type(self).__name__} measures annotated samples as if they were clean; "
                f"the first annotation is {place}. "
                f"{self._gap_remedy}."
            )

    def _check_finite(self, batch: Batch) -> None:
        if self.nan_policy == "raise":
            batch.check_finite(self._gap_remedy)

    @contextmanager
    def _locating_gaps(self, batch: Batch) -> Iterator[None]:
        """Around the workers: turn their `NotFinite` into an error that locates the first gap."""
        self._warn_of_spans(batch)
        try:
            yield
            return
        except NotFinite:
            pass
        self._check_finite(batch)
        raise ValueError("The input changed while it was being read. Pass a copy.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded_state(self, state))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags


def _in_order(names: list[str], wanted: list[str] | None) -> list[str]:
    """``wanted`` if it has the same names, and otherwise ``names``."""
    return wanted if wanted and set(wanted) == set(names) else names


def _labels(y: Any, n_epochs: int) -> Any:
    """y as an array, checked only now because few estimators use it."""
    if y is not None and len(y := np.asarray(y)) != n_epochs:
        raise ValueError(
            f"y has {len(y)} labels, but X has {n_epochs} epochs. Pass one label per epoch; from "
            "MNE Epochs, take them after drop_bad()."
        )
    return y
