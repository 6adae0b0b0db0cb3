"""A study's features, labels and covariates, matched row by row."""

from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array
from .._utils.warning import warn


class Study(NamedTuple):
    #: (row, feature), with NaN for all that is missing.
    values: Array
    #: Each row's group or score.
    labels: Array
    #: (row, column), with a column of 0 and 1 for each category.
    covariates: Array
    subjects: Array | None

    def by_person(self) -> "Study":
        """A row for each person: the mean of the values that each feature has for them."""
        if self.subjects is None:
            return self
        people, firsts, person = np.unique(self.subjects, return_index=True, return_inverse=True)
        labels = self.labels[firsts]
        if self.labels.dtype.kind == "f":
            labels = labels + _means(self.labels - labels[person], person)
        return Study(_means(self.values, person), labels, _means(self.covariates, person), people)

    def only(self, rows: Array) -> "Study":
        subjects = None if self.subjects is None else self.subjects[rows]
        return Study(self.values[rows], self.labels[rows], self.covariates[rows], subjects)


def _means(values: Array, person: Array) -> Array:
    order = np.argsort(person, kind="stable")
    starts = np.flatnonzero(np.diff(person[order], prepend=-1))
    sums = np.add.reduceat(np.nan_to_num(values[order]), starts)
    counts = np.add.reduceat(~np.isnan(values[order]), starts, dtype=np.float64)
    return sums / np.where(counts, counts, np.nan)


def read_study(
    pandas: Any, features: Any, name: str, labels: Any, subjects: Any, covariates: Any
) -> Study:
    """Leave out the rows that lack a label, a subject or a covariate."""
    values = _numbers(pandas, features)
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
    people = None if subjects is None else np.array(others.pop(0).tolist())
    coded = [
        column.to_numpy(np.float64)
        if pandas.api.types.is_numeric_dtype(column)
        else pandas.get_dummies(column).to_numpy(np.float64)
        for column in others
    ]
    covariates = np.column_stack([np.empty((len(labels), 0)), *coded])
    return Study(values[is_complete], np.array(labels.tolist()), covariates, people)


def _numbers(pandas: Any, features: Any) -> Array:
    if np.ma.isMaskedArray(features):
        values = np.ma.filled(features.astype(np.float64), np.nan)
    else:
        values = np.asarray(features)
        values = np.where(pandas.isna(values), np.nan, values).astype(np.float64)
    values = values[:, np.newaxis] if values.ndim == 1 else values
    return np.where(np.isfinite(values), values, np.nan)


def _as_frame(pandas: Any, name: str, given: Any, index: Any, shape: tuple[int, ...]) -> Any:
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
    """In the order of ``index``, if both name their rows. Integers may be mere positions."""
    own = frame.index
    if own.equals(index) or own.nlevels != index.nlevels or not index.isin(own).any():
        return frame
    is_numbered = own.dtype.kind in "iu"
    if is_numbered and len(own) == len(index):
        if own.isin(index).all() and index.isin(own).all():
            warn(
                f"The integer index of {name} is in another order than the features', and rows "
                f"are paired by position. If the numbers name people, pass {name}.loc[features."
                "index]; if not, reset the index."
            )
        return frame
    if not own.is_unique:  # the k-th row of a name goes with its k-th row
        own, index = (_with_occurrences(pandas, one) for one in (own, index))
    if (n_lacking := np.count_nonzero(~index.isin(own))) > 0:
        warn(
            f"{n_lacking} rows of the features are not in the index of {name}, and are left out. "
            "To pair rows by position, pass an array."
        )
    return frame.set_axis(own).reindex(index)


def _with_occurrences(pandas: Any, index: Any) -> Any:
    names = index.to_flat_index()
    occurrences = pandas.Series(0, index).groupby(names.factorize()[0]).cumcount()
    return pandas.MultiIndex.from_arrays([names, occurrences.to_numpy()])
