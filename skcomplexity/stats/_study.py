"""A study's features, labels and covariates, matched row by row."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._kernels.jit import Array
from .._utils.warning import warn

RELATIVE_ERROR = 1e-12  # bounds the rounding error of a mean of thousands of equal values


class Study(NamedTuple):
    """The validated input of a mass-univariate test, with the same rows in every array."""

    #: (row, feature), with NaN for missing values.
    values: Array
    #: Each row's group, condition or score.
    labels: Array
    #: (row, column), with an indicator column for each category.
    covariates: Array
    #: The subject ID of each row. If none was given, each row is a subject, named by its position.
    subjects: Array
    #: The between-subject group of each row, if an interaction is tested.
    between: Array | None
    #: The name of the covariate to which each column of `covariates` belongs.
    covariate_names: list[str]

    def subject_codes(self) -> Array:
        """Each row's subject as a number from 0, in sorted order of the IDs."""
        return np.unique(self.subjects, return_inverse=True)[1]

    def is_uniform(self) -> Array:
        """Whether each feature has at most one distinct value, apart from rounding error."""
        lowest, highest = np.fmin.reduce(self.values), np.fmax.reduce(self.values)
        return ~(highest - lowest > RELATIVE_ERROR * abs(highest))

    def select_rows(self, rows: Array) -> "Study":
        return self._replace(
            values=self.values[rows],
            labels=self.labels[rows],
            covariates=self.covariates[rows],
            subjects=self.subjects[rows],
            between=None if self.between is None else self.between[rows],
        )


def subject_sums(values: Array, subject: Array, n_subjects: int = 0) -> Array:
    """The sum of each subject's rows, given the subject codes. A subject without rows gets 0."""
    n_rows = len(subject)
    shape = max(n_subjects, subject.max() + 1), n_rows
    return scipy.sparse.csr_array((np.ones(n_rows), (subject, np.arange(n_rows))), shape) @ values


def subject_means(values: Array, subject: Array, n_subjects: int = 0) -> Array:
    """The mean of each subject's rows, ignoring NaN. A subject without values gets NaN."""
    if len(subject) >= n_subjects and np.array_equal(subject, np.arange(len(subject))):
        return values
    present = ~np.isnan(values)
    counts = subject_sums(present, subject, n_subjects)
    sums = subject_sums(np.where(present, values, 0), subject, n_subjects)
    return sums / np.where(counts, counts, np.nan)


def read_study(
    pandas: Any,
    features: Any,
    name: str,
    labels: Any,
    subjects: Any,
    covariates: Any,
    between: Any = None,
) -> Study:
    """Align the arguments row by row, and drop the rows in which any but the features is missing.

    ``name`` is the name of the argument that holds the labels.
    """
    values = _as_float_table(pandas, features)
    if values.ndim != 2 or not values.shape[1]:
        raise ValueError(f"features must be a table with columns, but has shape {values.shape}.")
    if labels is None:
        raise ValueError(f"{name} must hold a value for each row; got None.")
    keys = {name: labels, "subjects": subjects, "between": between}
    keys = {key: given for key, given in keys.items() if given is not None}
    if not isinstance(covariates, dict):
        covariates = {"covariates": covariates}
    tables = (pandas.Series, pandas.DataFrame)
    arguments = (features, *keys.values(), *covariates.values())
    index = next((one.index for one in arguments if isinstance(one, tables)), None)

    key_columns = {}
    for key, given in keys.items():
        frame = _as_frame(pandas, key, given, index, values.shape)
        if frame.shape[1] != 1:
            raise ValueError(f"{key} must be one column, but has shape {frame.shape}.")
        key_columns[key] = frame.iloc[:, 0]
    covariate_columns = []
    for key, given in covariates.items():
        if given is not None:
            frame = _as_frame(pandas, key, given, index, values.shape)
            covariate_columns += [
                column.rename(_covariate_name(key, label, frame.shape[1]))
                for label, column in frame.items()
            ]

    columns = [*key_columns.values(), *covariate_columns]
    is_complete = np.all([one.notna() & ~one.isin([np.inf, -np.inf]) for one in columns], axis=0)
    if not is_complete.any():
        raise ValueError(
            f"No row is left once those with missing {name} or covariates are dropped. Leave out "
            "any covariate that is missing in most rows."
        )
    arrays = {key: np.array(one[is_complete].tolist()) for key, one in key_columns.items()}
    ids = arrays.get("subjects", np.flatnonzero(is_complete))
    kept = [one[is_complete].infer_objects() for one in covariate_columns]
    coded, names = _encode_covariates(pandas, kept, ids)
    return Study(values[is_complete], arrays[name], coded, ids, arrays.get("between"), names)


def _covariate_name(key: Any, label: Any, n_columns: int) -> str:
    """What messages call a covariate: its column name, its key in a dict, or its position."""
    if key == "covariates" and isinstance(label, str):
        return label
    return str(key) if n_columns == 1 else f"{key}[{label}]"


def _encode_covariates(pandas: Any, columns: list[Any], subjects: Array) -> tuple[Array, list[str]]:
    """The covariates as a numeric table, and the name of the covariate behind each column."""
    blocks, names = [np.empty((len(subjects), 0))], []
    for column in columns:
        if not pandas.api.types.is_numeric_dtype(column):
            blocks.append(pandas.get_dummies(column).to_numpy(np.float64))
        else:
            blocks.append(column.to_numpy(np.float64)[:, np.newaxis])
            if _looks_like_codes(levels := np.unique(blocks[-1]), len(np.unique(subjects))):
                warn(
                    f"The covariate {column.name!r} has only {len(levels)} values, the integers "
                    f"from {levels[0]:.0f} to {levels[-1]:.0f}, and is fitted as a straight line. "
                    "If they are codes of categories, such as sites, convert it with .astype(str). "
                    "If it is a quantity, subtract its mean to avoid this warning."
                )
        names += [column.name] * blocks[-1].shape[1]
    return np.hstack(blocks), names


def _looks_like_codes(levels: Array, n_subjects: int) -> bool:
    """Whether the sorted distinct values of a covariate probably stand for categories.

    Two values need no warning, since a line fits them exactly. Codes mostly count from 0 or 1, so
    more of those are suspected than of other integers, which may be ages in years.
    """
    most = 20 if levels[0] <= 1 else 5
    are_shared = 2 * len(levels) <= n_subjects
    are_counts = levels[0] >= 0 and not (levels % 1).any()
    return bool(3 <= len(levels) <= most and are_shared and are_counts)


def _as_float_table(pandas: Any, features: Any) -> Array:
    """The features as float64, with NaN for masked, missing and infinite values."""
    if np.ma.isMaskedArray(features):
        values = np.ma.filled(features.astype(np.float64), np.nan)
    else:
        values = np.asarray(features)
        if values.dtype != np.float64:  # may hold None or pandas.NA
            values = np.where(pandas.isna(values), np.nan, values).astype(np.float64)
    values = values[:, np.newaxis] if values.ndim == 1 else values
    return np.where(np.isfinite(values), values, np.nan)


def _as_frame(pandas: Any, name: str, given: Any, index: Any, shape: tuple[int, ...]) -> Any:
    """One argument as a DataFrame whose rows are in the order of the features."""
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
            warn(
                f"The integer index of {name} is in another order than the features', and rows "
                f"are paired by position. If the numbers are subject IDs, pass {name}.loc[features."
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
    """Make an index unique by numbering the repeats of each name."""
    names = index.to_flat_index()
    occurrences = pandas.Series(0, index).groupby(names.factorize()[0]).cumcount()
    return pandas.MultiIndex.from_arrays([names, occurrences.to_numpy()])
