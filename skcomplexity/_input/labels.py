"""Carry MNE's channel names and sampling rate past a filter, to a pipeline's next step.

A Pipeline hands on nothing but each step's output, so the labels have to ride on that.
"""

from typing import Any

import numpy as np

from .._kernels.jit import Array
from .batch import Batch
from .mne_objects import is_mne


class _Labelled(np.ndarray):
    """Nothing made from this array has its labels: a slice may hold other channels or rates."""

    ch_names: list[str] | None = None
    sfreq: float | None = None
    tmin: float | None = None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)  # so that no pickle names this class

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_labels(signals: Array | list[Array], source: Batch) -> Array | list[Array]:
    """Signals with the labels of the batch that they were made from, if it has any."""
    if source.sfreq is None:
        return signals

    def labelled(array: Array) -> Array:
        view = array.view(_Labelled)
        view.ch_names, view.sfreq, view.tmin = source.ch_names, source.sfreq, source.tmin
        return view

    return list(map(labelled, signals)) if isinstance(signals, list) else labelled(signals)


def read_labels(X: Any, batch: Batch) -> Batch:
    """Give the batch that was read from X the labels that X carries."""
    first = X[0] if isinstance(X, list) and X else X
    if isinstance(first, _Labelled) and first.ch_names and len(first.ch_names) == batch.n_channels:
        batch.ch_names, batch.sfreq, batch.tmin = first.ch_names, first.sfreq, first.tmin
    return batch


def timing_of(X: Any) -> tuple[float | None, float | None]:
    """The sampling rate and the first sample's time, where X tells them, without reading it."""
    first = X[0] if isinstance(X, list | tuple) and X else X
    if is_mne(first, "Raw", "Epochs", "Evoked"):
        return first.info["sfreq"], float(first.times[0])
    return (first.sfreq, first.tmin) if isinstance(first, _Labelled) else (None, None)
