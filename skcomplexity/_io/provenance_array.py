"""Carry the provenance from one of our steps to the next step of a pipeline.

A Pipeline passes on nothing but each step's output, so the provenance is attached to that array.
Any conversion to a plain array loses it, so a step that leaves annotated samples in its output
must warn.
"""

import pickle
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .provenance import Hints, Provenance, same_rate, shared_passband

# Changing the unit, the baseline or the reference leaves a signal within its passband.
_LINEAR_UFUNCS = (np.add, np.subtract, np.multiply, np.divide, np.negative, np.positive)


class ProvenanceArray(np.ndarray):
    """An array of epochs with their provenance, or with hints in its place.

    A slice, a copy or a result of linear arithmetic inherits only the hints, since it may hold
    other channels or epochs.
    """

    provenance: Provenance | None = None
    hints: Hints | None = None

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, ProvenanceArray) and source.hints:
            keeps_times = self.shape[-1:] == source.shape[-1:]
            self.hints = source.hints if keeps_times else Hints(source.hints.passband)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        is_linear = context is not None and context[0] in _LINEAR_UFUNCS
        if is_linear and array.ndim and array.shape == self.shape:
            return attach_provenance(np.asarray(array), self.hints)
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.provenance:
            return unpickled, (np.asarray(self), self.provenance.stored())
        if self.hints:
            return unpickled, (np.asarray(self), None, tuple(self.hints))
        return np.asarray(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    @property  # type: ignore[misc]
    def strides(self) -> tuple[int, ...]:
        """The usual strides. This is the one hook that joblib and Dask offer to a subclass.

        Neither pickles an array. joblib hashes its bytes, class, dtype, shape and strides, so
        ``Pipeline(memory=)`` notices other metadata only if that is part of one of these. Dask
        reads the strides to size an array before it sends it, which is the last chance to register
        if the array is older than the import of Dask.
        """
        _register_with_dask()
        strides = _StridesWithMetadata(super().strides)
        strides.metadata = self.provenance or self.hints
        return strides


class _StridesWithMetadata(tuple[int, ...]):
    """A tuple whose pickle, and so whose hash in joblib, includes the array's metadata."""

    metadata: Provenance | Hints | None


def _register_with_dask() -> None:
    """Make Dask pickle our arrays, if it is in use. Its own format and keys use only samples."""
    if tokens := getattr(sys.modules.get("dask.base"), "normalize_token", None):
        tokens.register(ProvenanceArray, _dask_token)
    if registry := getattr(sys.modules.get("distributed.protocol"), "dask_serialize", None):
        registry.register(ProvenanceArray, _decline_dask_format)


def _dask_token(array: ProvenanceArray) -> Any:
    """What tells this array from others, since Dask takes arrays with equal tokens to be one."""
    # Pickled, so that a DataFrame that all records share is read only once.
    metadata = pickle.dumps(array.provenance or array.hints)
    return sys.modules["dask.base"].tokenize(np.asarray(array), metadata)


def _decline_dask_format(array: Array) -> None:
    raise NotImplementedError  # Dask's signal to try its next serializer, which is pickle


def unpickled(array: Array, fields: tuple[Any, ...] | None, hints: tuple[Any, ...] = ()) -> Array:
    """Rebuild a `ProvenanceArray`. Pickles call this as ``skcomplexity._labelled``."""
    return attach_provenance(array, Provenance.restored(fields) if fields else Hints(*hints))


unpickled.__module__ = "skcomplexity"
unpickled.__qualname__ = "_labelled"


def attach_provenance(signals: Any, known: Provenance | Hints | None) -> Any:
    """An array of epochs, or a list of them, that carries whatever is known about them."""
    if known is None:
        return signals
    if isinstance(signals, list):
        return [
            attach_provenance(epoch, known if isinstance(known, Hints) else known.of_epochs([i]))
            for i, epoch in enumerate(signals)
        ]
    _register_with_dask()
    view = signals.view(ProvenanceArray)
    if isinstance(known, Provenance):
        view.provenance = known
        known = known.hints()
    view.hints = known
    return view


def read_hints(X: Any) -> Hints | None:
    """The hints that an array carries, or those of all arrays in a list together."""
    items = X if isinstance(X, list | tuple) and X and isinstance(X[0], np.ndarray) else [X]
    each = {item.hints for item in items if isinstance(item, ProvenanceArray) and item.hints}
    if not each:
        return None
    passbands, rates, starts = zip(*each, strict=True)
    return Hints(shared_passband(passbands), _union(rates), _union(starts))


def _union(groups: Iterable[tuple[float, ...]]) -> tuple[float, ...]:
    return tuple(sorted(set().union(*groups)))


def _own_provenance(value: Any) -> Provenance | None:
    return value.provenance if isinstance(value, ProvenanceArray) else None


def read_provenance(X: Any) -> tuple[Any, Provenance | None]:
    """X with its epochs' channels in one order, and the provenance that it carries."""
    if not isinstance(X, list | tuple):
        return X, _own_provenance(X)
    each = [own for item in X if (own := _own_provenance(item))]
    if not each:
        return X, None
    first = each[0]
    epochs = [_in_order_of(first, item, index) for index, item in enumerate(X)]
    if len(each) < len(X):  # a plain array among them takes the others' channels and rate
        unknown = first.records[0]._replace(selection=None, label=None, metadata=None, spans=())
        each = [_own_provenance(item) or first._replace(records=[unknown]) for item in X]
    return epochs, first._replace(
        passband=shared_passband(own.passband for own in each),
        records=[record for own in each for record in own.records],
    )


def _in_order_of(first: Provenance, epoch: Any, index: int) -> Any:
    """An item of a list, with its channels in the order of the first item's."""
    own = _own_provenance(epoch) or first
    if not same_rate(own.sfreq, first.sfreq):
        raise ValueError(
            f"Item {index} is sampled at {own.sfreq:g} Hz, and an earlier one at "
            f"{first.sfreq:g} Hz. Resample the recordings to one rate first."
        )
    if own.ch_names == first.ch_names:
        return epoch
    if set(own.ch_names) != set(first.ch_names):
        raise ValueError(
            f"Item {index} has the channels {own.ch_names}, and an earlier one {first.ch_names}. "
            "Pass the recordings through one PickChannels() first."
        )
    return epoch[..., [own.ch_names.index(name) for name in first.ch_names], :]
