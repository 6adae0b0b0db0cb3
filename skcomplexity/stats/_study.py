"""A study's features, labels and covariates, matched row by row."""

from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array
from .._support import notices


class Study(NamedTuple):
    """The validated input of a mass-univariate test, with the same rows in every field."""

    #: (row, feature), with NaN for missing values.
    values: Array
    #: Each row's group or score.
    labels: Array
    #: (row, column), with an indicator column for each category.
    covariates: Array
    subjects: Array | None

    def by_subject(self) -> "Study":
        """Average the rows of each subject, ignoring missing values."""
        if self.subjects is None:
            return self
        ids, firsts, subject = np.unique(self.subjects, return_index=True, return_inverse=True)
        labels = self.labels[firsts]
        if self.labels.dtype.kind == "f":
            # Averaging the deviations keeps a score that is constant within a subject exact.
            labels = labels + _means(self.labels - labels[subject], subject)
        return Study(_means(self.values, subject), labels, _means(self.covariates, subject), ids)

    def select_rows(self, rows: Array) -> "Study":
        subjects = None if self.subjects is None else self.subjects[rows]
        return Study(self.values[rows], self.labels[rows], self.covariates[rows], subjects)


def _means(values: Array, subject: Array) -> Array:
    """The mean of each subject's rows, ignoring NaN. ``subject`` holds codes from 0."""
    order = np.argsort(subject, kind="stable")
    starts = np.flatnonzero(np.diff(subject[order], prepend=-1))
    sums = np.add.reduceat(np.nan_to_num(values[order]), starts)
    counts = np.add.reduceat(~np.isnan(values[order]), starts, dtype=np.float64)
    return sums / np.where(counts, counts, np.nan)


def read_study(
    pandas: Any, features: Any, name: str, labels: Any, subjects: Any, covariates: Any
) -> Study:
    """Align the arguments row by row, and drop rows without a label, subject or covariate."""
    values = _as_float_table(pandas, features)
    if values.ndim != 2:
        raise ValueError(f"features must be a table, but has shape {values.shape}.")
    given = [(name, labels), ("subjects", subjects)]
    given += covariates.items() if isinstance(covariates, dict) else [("covariates", covariates)]
    tables = (pandas.Series, pandas.DataFrame)
    indexed = (one for one in (features, *dict(given).values()) if isinstance(one, tables))
    index = next((one.index for one in indexed), None)
    frames = [_as_frame(pandas, key, one, index, values.shape) for key, one in given]
    for (key, _), frame in zip(given[:2], frames, strict=False):
        if frame.shape[1] > 1:
            raise ValueError(f"{key} must be one column, but has shape {frame.shape}.")
    columns = [column for frame in frames for _, column in frame.items()]
    if not frames[0].shape[1]:
        raise ValueError(f"{name} must hold a value for each row; got None.")
    is_complete = np.all(
        [column.notna() & ~column.isin([np.inf, -np.inf]) for column in columns], 0
    )
    labels, *others = (column[is_complete].infer_objects() for column in columns)
    ids = None if subjects is None else np.array(others.pop(0).tolist())
    coded = [
        column.to_numpy(np.float64)
        if pandas.api.types.is_numeric_dtype(column)
        else pandas.get_dummies(column).to_numpy(np.float64)
        for column in others
    ]
    covariates = np.column_stack([np.empty((len(labels), 0)), *coded])
    return Study(values[is_complete], np.array(labels.tolist()), covariates, ids)


def _as_float_table(pandas: Any, features: Any) -> Array:
    """The features as float64, with NaN for masked, missing and infinite values."""
    if np.ma.isMaskedArray(features):
        values = np.ma.filled(features.astype(np.float64), np.nan)
    else:
        values = np.asarray(features)
        values = np.where(pandas.isna(values), np.nan, values).astype(np.float64)
    values = values[:, np.newaxis] if values.ndim == 1 else values
    return np.where(np.isfinite(values), values, np.nan)


def _as_frame(pandas: Any, name: str, given: Any, index: Any, shape: tuple[int, ...]) -> Any:
    """One argument as a DataFrame whose rows are in the order of the features."""
    if given is None:
        return pandas.DataFrame()
    if isinstance(given, pandas.Series | pandas.DataFrame):
        frame = _aligned(pandas, name, pandas.DataFrame(given), index)
    elif np.ma.isMaskedArray(given):
        frame = pandas.DataFrame(given.tolist())  # None where it is masked
    else:
        is_plain = isinstance(given, list | tuple | pandas.api.extensions.ExtensionArray)
        frame = pandas.DataFrame(given if is_plain else np.atleast_1d(given))
    if len(frame) != shape[0]:
        raise ValueError(
            f"Expected a row of features for each label, but features has shape {shape}, and "
            f"{name} has shape {np.shape(given)}."
        )
    return frame.reset_index(drop=True)


def _aligned(pandas: Any, name: str, frame: Any, index: Any) -> Any:
    """Reorder ``frame`` to match ``index``, unless its index may only be row positions."""
    own = frame.index
    if own.equals(index) or own.nlevels != index.nlevels or not index.isin(own).any():
        return frame
    is_numbered = own.dtype.kind in "iu"
    if is_numbered and len(own) == len(index):
        if own.isin(index).all() and index.isin(own).all():
            notices.warn_user(
                f"The integer index of {name} is in another order than the features', and rows "
                f"are paired by position. If the numbers are subject IDs, pass {name}.loc[features."
                "index]; if not, reset the index."
            )
        return frame
    if not own.is_unique:  # the k-th row of a name goes with its k-th row
        own, index = (_with_occurrences(pandas, one) for one in (own, index))
    if (n_lacking := np.count_nonzero(~index.isin(own))) > 0:
        notices.warn_user(
            f"{n_lacking} rows of the features are not in the index of {name}, and are left out. "
            "To pair rows by position, pass an array."
        )
    return frame.set_axis(own).reindex(index)


def _with_occurrences(pandas: Any, index: Any) -> Any:
    """Make an index unique by numbering the repeats of each name."""
    names = index.to_flat_index()
    occurrences = pandas.Series(0, index).groupby(names.factorize()[0]).cumcount()
    return pandas.MultiIndex.from_arrays([names, occurrences.to_numpy()])
