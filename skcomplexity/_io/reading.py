"""Read whatever a user passes into a `Batch`."""

import math
import os
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels.jit import Array
from .._utils.arrays import as_float64
from .._utils.validation import MAX_LENGTH
from .batch import Batch, stack
from .mne_objects import Chooser, good_data_channels, mne_parts, mne_provenance, read_mne
from .provenance import Provenance
from .provenance_array import read_hints, read_provenance

_AXES = {1: "n_times", 2: "height, width", 3: "depth, height, width"}
# What the dimensions of an xarray may be called, apart from case and a plural s.
_TIME_AXES = ("time", "t", "timepoint")
_CHANNEL_AXES = ("channel", "ch", "ch_name", "chan", "sensor", "electrode")


def read_epochs(X: Any, signal_ndim: int = 1, choose: Chooser = good_data_channels) -> Batch:
    """An estimator's input: epochs, with or without a channel axis."""
    return _checked(_read(X, signal_ndim, choose))


def read_signals(
    x: Any, signal_ndim: int = 1, all_channels: bool = False
) -> tuple[Batch, tuple[int, ...]]:
    """A plain function's input, with any leading axes, and the shape of those axes."""
    batch = _read(x, signal_ndim, good_data_channels)
    shape = _shape(batch.epochs)
    if len(shape) < signal_ndim:
        raise ValueError(f"x needs the axes (..., {_AXES[signal_ndim]}), but has shape {shape}.")
    n_axes = signal_ndim + all_channels
    leading = shape[:-n_axes]
    if len(leading) not in ((1,) if all_channels else (1, 2)):
        if len(batch.epochs) and batch.is_list and len({e.shape for e in batch.epochs}) > 1:
            _checked(batch)
            raise ValueError("The channels of one epoch must be of one length. Crop them first.")
        epochs = stack(batch.epochs).reshape(shape)
        hints = batch.provenance.hints() if batch.provenance else batch.hints
        epochs = epochs.reshape(math.prod(leading), *shape[-n_axes:])
        batch = Batch(epochs, signal_ndim, hints=hints)
    return _checked(batch), leading


def _read(X: Any, signal_ndim: int, choose: Chooser) -> Batch:
    if batch := read_mne(X, signal_ndim, choose):
        return batch
    X, provenance = read_provenance(X)
    epochs = _as_epochs(X)
    if provenance and _shape(epochs)[:-1] != (len(provenance.records), len(provenance.ch_names)):
        provenance = None  # such as one epoch of a list, whose channels are now its rows
    return Batch(epochs, signal_ndim, provenance, hints=None if provenance else read_hints(X))


def provenance_of(X: Any) -> Provenance | None:
    """The records of X's epochs, without reading their samples. Lazy Epochs must have been read."""
    return mne_provenance(X, [0]) if mne_parts(X) else read_provenance(X)[1]


def _shape(epochs: Array | list[Array]) -> tuple[int, ...]:
    """The shape of the input. For a list, it is that of its first epoch behind its length."""
    return (len(epochs), *epochs[0].shape) if isinstance(epochs, list) else epochs.shape


def is_frame(X: Any) -> bool:
    return hasattr(X, "columns") and hasattr(X, "to_numpy")


def is_column(X: Any) -> bool:
    """Whether X is one column of a DataFrame, with a whole epoch in each cell."""
    if hasattr(X, "dims") or not (hasattr(X, "to_numpy") and X.shape[1:] in ((), (1,)) and len(X)):
        return False
    return bool(np.ndim(_cells(X)[0]))


def _cells(column: Any) -> Any:
    return (column[next(iter(column.columns))] if is_frame(column) else column).to_numpy()


def _as_epochs(X: Any) -> Array | list[Array]:
    """A real array, or a list of them if X is a sequence of epochs."""
    if sparse.issparse(X):
        raise TypeError("Sparse input is not supported: signals are dense. Pass X.toarray().")
    if is_column(X):
        X = list(_cells(X))
    _refuse_paths(X)
    X = list(map(_with_time_last, X)) if _holds_xarrays(X) else _with_time_last(X)
    if not isinstance(X, list | tuple):
        X = _frame_values(X) if is_frame(X) else np.asanyarray(X)
        if X.dtype != object or X.ndim != 1:
            return _as_real(X)
    if len(X) and np.ndim(X[0]):
        return [_as_real(_frame_values(epoch) if is_frame(epoch) else epoch) for epoch in X]
    return _as_real(X)


def _refuse_paths(X: Any) -> None:
    first = X[0] if isinstance(X, list | tuple) and X else X
    if isinstance(first, str | os.PathLike):
        raise ValueError(
            f"The input holds text or a path ({str(first)!r}), and no signals. Convert it to "
            "numbers. For files, call extract_features(estimator, paths), or pass "
            "mne.io.read_raw(path)."
        )


def _holds_xarrays(X: Any) -> bool:
    return isinstance(X, list | tuple) and len(X) > 0 and hasattr(X[0], "dims")


def _with_time_last(X: Any) -> Any:
    """An xarray with the axes that are named for channels and time in their places."""
    axes = {str(dim).lower().removesuffix("s"): dim for dim in getattr(X, "dims", ())}
    time = [axes[name] for name in _TIME_AXES if name in axes][:1]
    channel = [axes[name] for name in _CHANNEL_AXES if name in axes][:1]
    return X.transpose(..., *channel, *time) if time else X


def _frame_values(frame: Any) -> Array:
    """The values of a pandas or Polars DataFrame, with NaN for missing ones."""
    values = np.asarray(frame)
    if values.dtype.kind in "biufc" and all(map(_is_numeric, set(frame.dtypes))):
        return values
    columns = []
    for index, (name, dtype) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
        column = frame.iloc[:, index] if hasattr(frame, "iloc") else frame[name]
        if not (_is_numeric(dtype) or _holds_only_numbers(column)):
            raise ValueError(
                f"Column {name!r} holds text or other values that are not numbers ({dtype}). Every "
                "column must be one sample in time: drop it first."
            )
        missing = {"na_value": np.nan, "dtype": float} if hasattr(frame, "iloc") else {}
        columns.append(column.to_numpy(**missing).astype(float))
    return np.column_stack(columns) if columns else values


def _is_numeric(dtype: Any) -> bool:
    """For a dtype of NumPy, pandas or Polars."""
    if hasattr(dtype, "is_numeric"):  # Polars
        return dtype.is_numeric() or str(dtype) == "Boolean"
    return dtype.kind in "biufc"


def _holds_only_numbers(column: Any) -> bool:
    return str(column.dtype) == "object" and all(isinstance(v, int | float) for v in column)


def _as_real(X: Any) -> Array:
    """An array of real numbers, in its own dtype if it has a numeric one."""
    array = X if isinstance(X, np.ma.MaskedArray) else np.asarray(X)
    if array.dtype.kind == "c":
        raise ValueError("Complex data not supported. Pass X.real, or np.abs(X) for the envelope.")
    if array.dtype.kind in "biuf":
        return array
    if array.dtype == object and not any(isinstance(value, str) for value in array.flat):
        return array.astype(np.float64)
    raise ValueError(
        f"The input holds text or other values that are not numbers (dtype {array.dtype}). "
        "Convert it to numbers first."
    )


def _checked(batch: Batch) -> Batch:
    """The batch, if its epochs have a valid shape and agree in their channels."""
    ndim = batch.signal_ndim
    axes = _AXES[batch.signal_ndim]
    epochs = batch.epochs
    shape = _shape(epochs)
    if shape and shape[0] == 0:
        raise ValueError(f"The input is empty (shape={shape}). Pass at least one epoch.")
    if len(shape) not in (ndim + 1, ndim + 2):
        remedy = "with X[None] if it is one signal" if len(shape) == ndim else "to one of these"
        raise ValueError(
            f"Expected epochs of shape (n_epochs, {axes}) or (n_epochs, n_channels, {axes}), but "
            f"got a {len(shape)}-D array of shape {shape}. Reshape your data {remedy}."
        )
    for index, epoch in enumerate(epochs if isinstance(epochs, list) else epochs[:1]):
        if epoch.size == 0:  # scikit-learn's estimator checks require this wording
            raise ValueError(
                f"Epoch {index} is empty: 0 feature(s) (shape={(len(epochs), *epoch.shape)}) while "
                "a minimum of 1 is required. Drop that epoch, or give it at least one sample."
            )
        if epoch.ndim != len(shape) - 1 or epoch.shape[:-ndim] != shape[1:-ndim]:
            raise ValueError(
                f"Epoch {index} has shape {epoch.shape} but epoch 0 has {shape[1:]}. Epochs may "
                "differ in length, but need the same channels, with time last."
            )
    longest = max(math.prod(signal) for signal in batch.shapes)
    if longest > MAX_LENGTH:
        raise ValueError(
            f"A signal has {longest} samples, and the limit is {MAX_LENGTH}. Cut it into epochs."
        )
    return batch


def transposition_hint(batch: Batch) -> str:
    """A warning's text if time seems to run along the second-last axis; otherwise empty."""
    if batch.sfreq:  # MNE knows where its time axis is
        return ""
    first = batch.epochs[0]
    table = first if first.ndim == 2 else batch.epochs
    if batch.signal_ndim > 1 or isinstance(table, list) or len(table) < 2 * table.shape[1]:
        return ""
    n_rows, n_times = table.shape
    if n_rows < 128:  # too few to be the samples of a signal
        return ""
    corner = as_float64(table[:256, :256])
    if n_times >= 32 and np.isfinite(corner).all():
        along, across = (np.abs(np.diff(corner, axis=axis)).mean() for axis in (1, 0))
        if not across < 0.75 * along:  # signals are smoothest along time
            return ""
    return (
        f"The input looks transposed: it holds {n_rows} signals of {n_times} samples each. Time "
        "must be the last axis; if it is not, transpose with X.T or X.swapaxes(-1, -2)."
    )
