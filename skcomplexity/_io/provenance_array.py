"""Carry the provenance from one of our steps to the next step of a pipeline.

A Pipeline passes on nothing but each step's output, so the provenance is attached to that array.
"""

from typing import Any

import numpy as np

from .._kernels.jit import Array
from .provenance import Provenance, same_rate, shared_passband


class ProvenanceArray(np.ndarray):
    """An array of epochs with their provenance.

    No array that is derived from it inherits that, since a slice may hold other channels or another
    sampling rate.
    """

    provenance: Provenance | None = None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.provenance is None:
            return np.asarray(self).__reduce_ex__(protocol)
        return unpickled, (np.asarray(self), self.provenance.stored())

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def unpickled(array: Array, fields: tuple[Any, ...]) -> Array:
    """Rebuild a `ProvenanceArray`. Pickles call this as ``skcomplexity._labelled``."""
    return _attached(array, Provenance.restored(fields))


unpickled.__module__ = "skcomplexity"
unpickled.__qualname__ = "_labelled"


def _attached(array: Array, provenance: Provenance) -> Array:
    view = array.view(ProvenanceArray)
    view.provenance = provenance
    return view


def attach_provenance(signals: Any, provenance: Provenance | None) -> Any:
    """An array of epochs, or a list of them, that carries their provenance if they have any."""
    if provenance is None:
        return signals
    if isinstance(signals, list):
        return [_attached(epoch, provenance.of_epochs([i])) for i, epoch in enumerate(signals)]
    return _attached(signals, provenance)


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
