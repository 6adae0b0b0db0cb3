"""Choosing channels, as a pipeline step."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.input_layout import check_layout, check_rate, checked_input_features, remember_layout
from .._core.signal_estimator import all_or_nothing
from .._core.signal_transformer import ArrayTransformer
from .._io.batch import Batch
from .._io.mne_objects import mne_parts
from .._io.provenance import Provenance, Span
from .._io.provenance_array import attach_provenance
from .._kernels.jit import Array
from .._kernels.moments import MAX_MAGNITUDE
from .._utils.arrays import as_float64
from .._utils.optional_imports import import_extra
from .._utils.validation import MAX_LENGTH, check_option, invalid_parameter, is_integer, is_sequence
from .._utils.warning import warn

_LEAST_FRACTION_KEPT = 0.75  # keeping fewer channels draws a warning


def _without_bad_channels(batch: Batch, parts: list[Any]) -> Batch:
    """The batch of these MNE objects, with NaN for each channel where it is marked bad."""
    provenance = batch.provenance
    assert provenance is not None
    records = []
    for record in provenance.records:
        bads = parts[record.recording or 0].info["bads"]
        names = tuple(name for name in bads if name in provenance.ch_names)
        spans = (Span(0, MAX_LENGTH, "bad channel", names),) if names else ()
        records.append(record._replace(spans=spans))
    return replace(batch, provenance=provenance._replace(records=records)).with_spans_as_gaps()


@dataclass(repr=False, eq=False)
class PickChannels(ArrayTransformer):
    """Choose channels, and give them as an array that any library's step takes.

    Maps MNE objects, or ``(n_epochs, n_channels, n_times)``, to ``(n_epochs, n_picks, n_times)``.
    If the next step is from this package, it still gets the channel names and types, the sampling
    rate, the passband and the annotations.

    Parameters
    ----------
    picks : str, list of str, int, list of int or slice, default="data"
        For MNE input, as in MNE: "data", "all", channel types such as "emg", names or indices.
        Bad channels are left out unless they are picked by name or index. For arrays, indices;
        "data" and "all" keep every channel. Names and types also work on an array that one of
        this package's steps has made from MNE input.
    nan_policy : {"raise", "propagate", "omit"}, default=None
        "omit" writes NaN over all gaps, so that no later step can lose them, and over a picked
        channel wherever it is marked bad. "propagate" makes all of such a signal NaN. None writes
        NaN only over the BAD spans of a Raw. Boundaries, and BAD spans within Epochs, then keep
        their samples, with a warning, because a slice, a copy or a third-party step drops the
        annotations. "raise" is like None, but raises a ValueError for NaN or inf.

    Attributes
    ----------
    picked_ : list of str or list of int
        The channels' names, or for an array their indices.

    See Also
    --------
    BandpassFilter, join_epochs

    Notes
    -----
    `fit` fixes the channels: for a list of recordings, those that are picked in all of them,
    with a warning if that loses over a quarter.
    `transform` takes the same ones by name, and warns if one that was picked by type is now bad.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PickChannels
    >>> PickChannels([0, 2]).fit_transform(np.zeros((5, 4, 100))).shape
    (5, 2, 100)
    """

    picks: Any = "data"
    _: KW_ONLY
    nan_policy: str | None = None  # type: ignore[assignment]

    def _check_params(self) -> None:
        if self.nan_policy is not None:
            check_option("nan_policy", self.nan_policy, self._nan_policies)
        picks = self.picks
        items = list(picks) if is_sequence(picks) else [picks]
        is_list = all(map(is_integer, items)) or all(isinstance(item, str) for item in items)
        if not (isinstance(picks, slice) or (is_list and 0 < len(items) == len(set(items)))):
            raise invalid_parameter(
                "picks", picks, "a channel type, or distinct names or indices, or a slice"
            )

    def fit(self, X: Any, y: Any = None) -> "PickChannels":
        """Determine which channels to take.

        Parameters
        ----------
        X : MNE Raw, Epochs or Evoked, a list of them, or array-like
            The recordings.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        with all_or_nothing(self):
            self._check_params()
            if infos := [part.info for part in mne_parts(X)]:
                self.picked_: list[Any] = self._shared_names(infos)
            batch = self._read(X)
            self._check_finite(batch)
            remember_layout(self, X, batch)
            if not infos:
                self.picked_ = self._indices_in(batch)
        return self

    def _admit(self, batch: Batch) -> Batch:
        return batch if self.nan_policy is None else super()._admit(batch)

    def _shared_names(self, infos: list[Any]) -> list[str]:
        """The names of the channels that are picked in every recording."""
        each = [self._names_in(info) for info in infos]
        shared = [name for name in each[0] if all(name in names for names in each)]
        if not shared:
            raise invalid_parameter("picks", self.picks, "channels that every recording has")
        if len(shared) < _LEAST_FRACTION_KEPT * (most := len(set().union(*each))):
            warn(
                f"PickChannels keeps only {len(shared)} of {most} channels, since each of the "
                "others is bad or missing in some recording. Call interpolate_bads() on each "
                "first, or use extract_features, which leaves NaN for that recording alone."
            )
        return shared

    def _names_in(self, info: Any) -> list[str]:
        """The names that MNE's own `pick` selects from one recording."""
        mne = import_extra("mne", "Picking channels by type")
        empty = np.zeros((len(info["ch_names"]), 1))
        try:
            raw = mne.io.RawArray(empty, info, verbose="error")
            return list(raw.pick(self.picks, exclude="bads", verbose="error").ch_names)
        except (ValueError, IndexError) as error:
            raise invalid_parameter(
                "picks", self.picks, f"among the channels {info['ch_names']}"
            ) from error

    def _indices_in(self, batch: Batch) -> list[int]:
        """The indices that the parameter selects from an array."""
        picks = self.picks
        every = np.arange(batch.n_channels or 1)
        if isinstance(picks, str) and picks in ("data", "all"):
            return every.tolist()
        try:
            if not isinstance(picks, slice):
                names = batch.ch_names or []
                items = np.atleast_1d(picks).tolist()
                picks = [names.index(item) if isinstance(item, str) else item for item in items]
            if indices := every[picks].tolist():
                return indices
        except (ValueError, IndexError):
            pass
        if batch.provenance:
            return self._indices_by_type(batch.provenance)
        allowed = f"'data', 'all' or indices below {len(every)} for an array, which has no types"
        raise invalid_parameter("picks", self.picks, allowed)

    def _indices_by_type(self, provenance: Provenance) -> list[int]:
        """The indices that MNE's own `pick` selects from an array with a provenance."""
        names = provenance.ch_names
        mne = import_extra("mne", "Picking channels by type")
        info = mne.create_info(names, provenance.sfreq, provenance.ch_types)
        try:
            return [names.index(name) for name in self._names_in(info)]
        except ValueError as error:
            allowed = (
                f"among the channels {names} or their types {sorted(set(provenance.ch_types))}. "
                "Other steps keep only the data channels, unless PickChannels('all') precedes them"
            )
            raise invalid_parameter("picks", self.picks, allowed) from error

    def _by_name(self) -> bool:
        """Whether it was fitted on MNE input, and so picks by name."""
        return isinstance(vars(self).get("picked_", [0])[0], str)

    def _choose_channels(self, info: Any) -> list[int]:
        if not self._by_name():
            return super()._choose_channels(info)
        if missing := [name for name in self.picked_ if name not in info["ch_names"]]:
            raise ValueError(
                f"X lacks the channels {missing}. Leave them out of picks, and fit again."
            )
        return [info["ch_names"].index(name) for name in self.picked_]

    def _transform_input(self, X: Any) -> Batch:
        check_is_fitted(self)
        batch = self._read(X, self.ch_names_)
        parts = mne_parts(X)
        if not (parts and self._by_name()):
            check_layout(self, X, batch)
            return batch
        check_rate(self, batch)
        if self.nan_policy in ("omit", "propagate"):
            return _without_bad_channels(batch, parts)
        self._warn_of_bad_channels([part.info["bads"] for part in parts])
        return batch

    def _warn_of_bad_channels(self, bads: list[list[str]]) -> None:
        """Warn of the picked channels that are bad, given each recording's list of bad channels."""
        bad = [name for name in self.picked_ if any(name in own for own in bads)]
        asked = np.atleast_1d(self.picks).tolist()
        if isinstance(asked[0], str) and (new := [name for name in bad if name not in asked]):
            warn(
                f"The channels {new} were good in fit, but X marks them bad. They are passed on. "
                "Call X.interpolate_bads() first, or fit on a list that holds this recording too."
            )
        # A channel that is bad throughout has been asked for on purpose, as MNE allows.
        elif mixed := [name for name in bad if not all(name in own for own in bads)]:
            first = next(index for index, own in enumerate(bads) if mixed[0] in own)
            warn(
                f"The channels {mixed} are bad in some items of X, first in item {first}. They are "
                "passed on. Set nan_policy='omit' on PickChannels to turn them into NaN there, "
                "and on the later steps to accept that."
            )

    def _transform(self, batch: Batch) -> Array | list[Array]:
        picks = slice(None) if self._by_name() or not batch.n_channels else self.picked_
        provenance = batch.provenance
        if provenance and isinstance(picks, list):
            provenance = provenance.of_channels(picks)
        self._check_finite(batch)
        self._warn_of_spans(replace(batch, provenance=provenance))
        return attach_provenance(self._copy(batch, picks), provenance or batch.hints)

    def _warn_of_spans(self, batch: Batch) -> None:
        """Warn now, since no later step can tell that an array has lost its annotations."""
        if place := batch.first_span():
            warn(
                f"PickChannels leaves annotated samples in its output; the first annotation is "
                f"{place}. After a slice, a copy or a third-party step, they would be measured as "
                "if they were clean. Set nan_policy='omit' on PickChannels to turn them into NaN, "
                "and on the later steps to ignore them."
            )

    def _mark_gaps(self, epoch: Array) -> Array:
        """NaN for each missing sample under "omit", and for its whole signal under "propagate"."""
        if self.nan_policy not in ("omit", "propagate"):
            return epoch
        is_usable: Any = abs(epoch) <= MAX_MAGNITUDE
        if self.nan_policy == "propagate":
            is_usable = is_usable.all(axis=-1, keepdims=True)
        return np.where(is_usable, epoch, np.nan)

    def _copy(self, batch: Batch, picks: Any) -> Array | list[Array]:
        """These channels of each epoch, in float64. A list if the epochs differ in length."""
        epochs = (self._mark_gaps(as_float64(epoch[picks])) for epoch in batch.arrays())
        if len(batch.shapes) > 1:
            return [epoch.copy() for epoch in epochs]
        first = next(epochs)
        out = np.empty((len(batch.epochs), *first.shape))
        out[0] = first
        for index, epoch in enumerate(epochs, start=1):
            out[index] = epoch
        return out

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the output's second axis: the picked channels, or else the samples.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for the second axis of an array.

        Returns
        -------
        names : ndarray of str
            The names.
        """
        check_is_fitted(self)
        if self._by_name():
            return np.array(self.picked_, dtype=object)
        names = self._second_axis(checked_input_features(self, input_features))
        return names[self.picked_] if self.n_channels_ else names

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags
