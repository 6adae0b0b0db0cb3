"""Choosing channels, as a pipeline step."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.input_layout import check_layout, check_rate, checked_input_features, remember_layout
from .._core.signal_estimator import all_or_nothing
from .._core.signal_transformer import ArrayTransformer
from .._io.batch import Batch
from .._io.mne_objects import mne_parts
from .._io.provenance_array import attach_provenance
from .._kernels.jit import Array
from .._utils.arrays import as_float64
from .._utils.validation import invalid_parameter, is_integer, is_sequence
from .._utils.warning import warn

_LEAST_FRACTION_KEPT = 0.75  # keeping fewer channels draws a warning


@dataclass(repr=False, eq=False)
class PickChannels(ArrayTransformer):
    """Choose channels, and give them as an array that any library's step takes.

    Maps MNE objects, or ``(n_epochs, n_channels, n_times)``, to ``(n_epochs, n_picks, n_times)``.
    Our next step still gets the channel names, the sampling rate and the annotations. A Raw's BAD
    spans become NaN; boundaries, and spans within Epochs, keep their samples until that step.

    Parameters
    ----------
    picks : str, list of str, int, list of int or slice, default="data"
        For MNE input, as in MNE: "data", "all", channel types such as "emg", names or indices.
        Bad channels are left out unless they are picked by name or index. For arrays, indices;
        "data" and "all" keep every channel.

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

    def _check_params(self) -> None:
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
            remember_layout(self, X, batch)
            if not infos:
                self.picked_ = self._indices_in(batch)
        return self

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
        empty = np.zeros((len(info["ch_names"]), 1))
        try:
            raw = sys.modules["mne"].io.RawArray(empty, info, verbose="error")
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
        allowed = f"'data', 'all' or indices below {len(every)} for an array, which has no types"
        raise invalid_parameter("picks", self.picks, allowed)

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
        bad = [n for n in self.picked_ if any(n in part.info["bads"] for part in parts)]
        asked = np.atleast_1d(self.picks).tolist()
        if isinstance(asked[0], str) and (bad := [name for name in bad if name not in asked]):
            warn(
                f"The channels {bad} were good in fit, but X marks them bad. They are passed on. "
                "Call X.interpolate_bads() first, or fit on a list that holds this recording too."
            )
        return batch

    def _transform(self, batch: Batch) -> Array | list[Array]:
        picks = slice(None) if self._by_name() or not batch.n_channels else self.picked_
        provenance = batch.provenance
        if provenance and isinstance(picks, list):
            provenance = provenance.of_channels(picks)
        epochs = (as_float64(epoch[picks]) for epoch in batch.arrays())
        if len(batch.shapes) > 1:
            return attach_provenance([epoch.copy() for epoch in epochs], provenance)
        first = next(epochs)
        out = np.empty((len(batch.epochs), *first.shape))
        out[0] = first
        for index, epoch in enumerate(epochs, start=1):
            out[index] = epoch
        return attach_provenance(out, provenance)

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
        tags.input_tags.allow_nan = True
        return tags
