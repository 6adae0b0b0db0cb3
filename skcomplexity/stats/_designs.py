"""Each study design, reduced to linear models that have one row for each subject.

Subjects are independent, and the rows of one subject are not. So repeated rows are averaged,
conditions become differences within each subject, and a score within subjects becomes each
subject's slope. One model and one bootstrap then serve all designs.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array
from .._utils.warning import warn
from ._linear_model import LinearModel, orthonormal, residualize
from ._study import RELATIVE_ERROR, Study, subject_means, subject_sums


class Hypothesis(NamedTuple):
    """The null hypothesis that the last columns of a design have no effect on any feature."""

    #: What is compared, such as "a - b".
    label: str
    #: (subject, feature), with NaN for missing values.
    values: Array
    #: (column, subject, 1), or (column, subject, feature) if it depends on the feature.
    design: Array
    #: The between-subject group of each subject. Groups may differ in variance.
    groups: Array
    effect_size: Callable[[LinearModel], Array]
    n_tested: int = 1
    #: Differences within subjects are symmetric under the null, and need no skewness correction.
    is_symmetric: bool = False
    #: An F-test has no single estimate, so estimates come from the t-test of each pair of groups.
    group_pairs: tuple["Hypothesis", ...] = ()

    def fit(self) -> LinearModel:
        return LinearModel(self.values, self.design, self.n_tested, self.groups)


class Design(NamedTuple):
    """The hypotheses that a call tests: one, or one for each pair of conditions."""

    title: str
    hypotheses: list[Hypothesis]
    #: The ID of the subject in each row of the hypotheses.
    subjects: Array


def group_design(study: Study) -> Design:
    """Compare groups of subjects, or conditions if any subject has more than one label."""
    subject = study.subject_codes()
    names, label = np.unique(study.labels, return_inverse=True)
    has_label = np.zeros((subject.max() + 1, len(names)), dtype=bool)
    has_label[subject, label] = True
    is_repeated = has_label.sum(axis=1) > 1
    if is_repeated.any():
        return _repeated_measures(_without_unpaired(study, is_repeated))
    if study.between is not None:
        raise ValueError(
            "between tests a group-by-condition interaction, but no subject has rows in more than "
            "one condition. Pass the conditions as groups, and the subject IDs as subjects."
        )
    values = subject_means(study.values, subject)
    covariates = subject_means(study.covariates, subject)
    hypothesis = _between_groups(values, covariates, names[has_label.argmax(axis=1)])
    return Design(hypothesis.label, [hypothesis], np.unique(study.subjects))


def score_design(study: Study, within: bool) -> Design:
    """Regress the features on a score, between subjects or within them."""
    if study.labels.dtype.kind not in "biuf":
        raise ValueError("scores must be numbers. For categories, use compare_features.")
    subject = study.subject_codes()
    scores = study.labels.astype(np.float64)[:, np.newaxis]
    varies = _varies_within(scores, subject)[:, 0]
    if within:
        if varies.sum() < 2:
            raise ValueError(
                "within=True needs two or more subjects whose score varies between their rows; "
                f"got {varies.sum()}. Pass the subject IDs as subjects, or set within=False."
            )
        return _within_subject_slopes(study.select_rows(varies[subject]))
    if varies.any():
        warn(
            f"The score varies within {varies.sum()} of {len(varies)} subjects, but only each "
            "subject's mean was tested. To test the changes within subjects, set within=True. To "
            "test the means without this warning, pass each subject's mean score."
        )
    scores = subject_means(scores, subject)
    if len(scores) < 3 or np.ptp(scores) <= RELATIVE_ERROR * abs(scores).max():
        raise ValueError(
            "A correlation needs three or more subjects, whose mean scores differ."
            + " For a score that varies within subjects, set within=True." * bool(varies.any())
        )
    nuisance = _with_intercept(subject_means(study.covariates, subject))
    hypothesis = Hypothesis(
        "correlation",
        subject_means(study.values, subject),
        _columns(nuisance, scores - scores.mean()),
        np.zeros(len(scores)),
        LinearModel.partial_correlation,
    )
    return Design(hypothesis.label, [hypothesis], np.unique(study.subjects))


def _between_groups(
    values: Array, covariates: Array, groups: Array, conditions: str = ""
) -> Hypothesis:
    """The t-test of two groups or the F-test of more. ``conditions`` labels a change score."""
    names, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if len(names) < 2 or sizes.min() < 2:
        found = dict(zip(names.tolist(), sizes.tolist(), strict=True))
        raise ValueError(f"A comparison needs at least two groups of two or more; got {found}.")
    nuisance = _with_intercept(covariates)
    indicators = np.eye(len(names))[group]
    pairs = tuple(
        Hypothesis(
            _interaction(conditions, f"{names[a]} - {names[b]}"),
            values,
            # Group b is the only one without a column, so the coefficient of a is a minus b.
            _columns(nuisance, np.delete(indicators, [a, b], axis=1), indicators[:, a]),
            group,
            LinearModel.cohens_d,
        )
        for a, b in combinations(range(len(names)), 2)
    )
    if len(pairs) == 1:
        return pairs[0]
    return Hypothesis(
        _interaction(conditions, _title(names)),
        values,
        _columns(nuisance, indicators[:, :-1]),
        group,
        LinearModel.partial_eta_squared,
        n_tested=len(names) - 1,
        group_pairs=pairs,
    )


def _without_unpaired(study: Study, is_repeated: Array) -> Study:
    """Drop the subjects who have only one condition, since they contribute to no difference."""
    ids = np.unique(study.subjects)
    if is_repeated.sum() < 2:
        raise ValueError(
            f"Only the subject {ids[is_repeated][0]} has rows in more than "
            "one group, and a paired test needs two or more. If the groups are independent, "
            "correct the labels of that subject."
        )
    if is_repeated.all():
        return study
    unpaired = ids[~is_repeated].tolist()
    warn(
        f"{len(unpaired)} of {len(is_repeated)} subjects have rows in only one condition, and were "
        f"left out of the comparison within subjects: {listing(unpaired)}. If the groups are "
        "independent, give each subject its own ID. Otherwise drop these subjects' rows to avoid "
        "this warning."
    )
    return study.select_rows(is_repeated[study.subject_codes()])


def _repeated_measures(study: Study) -> Design:
    """Test the difference in each pair of conditions, in the subjects who have both.

    The differences are tested against 0, or for an interaction compared between the groups.
    """
    ids, subject = np.unique(study.subjects, return_inverse=True)
    names, condition = np.unique(study.labels, return_inverse=True)
    rows = [condition == number for number in range(len(names))]
    values = [subject_means(study.values[some], subject[some], len(ids)) for some in rows]
    covariates = [subject_means(study.covariates[some], subject[some], len(ids)) for some in rows]
    if study.between is None:
        _warn_of_constant_covariates(study)
        groups, title = None, _title(names)
    else:
        groups = _subject_groups(study.between, ids, subject)
        title = _interaction(_title(names), _title(np.unique(groups)))

    def hypothesis(a: int, b: int) -> Hypothesis:
        label = f"{names[a]} - {names[b]}"
        changes = _difference(values[a], values[b])
        # A subject who lacks a condition has NaN features, so any finite covariate will do.
        nuisance = np.nan_to_num(_difference(covariates[a], covariates[b]))
        if groups is None:
            ones = np.ones(len(ids))
            design = _columns(nuisance, ones)
            return Hypothesis(label, changes, design, ones, LinearModel.cohens_d, is_symmetric=True)
        # The groups may differ in a covariate, such as age, on which the change depends.
        levels = np.nan_to_num((covariates[a] + covariates[b]) / 2)
        return _between_groups(changes, np.hstack([nuisance, levels]), groups, label)

    return Design(title, [hypothesis(a, b) for a, b in combinations(range(len(names)), 2)], ids)


def _subject_groups(between: Array, ids: Array, subject: Array) -> Array:
    """The one between-subject group of each subject."""
    groups = between[np.unique(subject, return_index=True)[1]]
    if mixed := np.unique(ids[subject][between != groups[subject]]).tolist():
        raise ValueError(
            f"between must be the same in all rows of a subject, but varies in: {listing(mixed)}. "
            "Pass the factor that varies within subjects as groups."
        )
    return groups


def _within_subject_slopes(study: Study) -> Design:
    """Test the common slope of a model with an intercept for each subject.

    With x and y the score and the feature after the subjects' means and the covariates are
    removed, that slope is sum(xy) / sum(x^2). Each subject's rows reduce to the single point
    (|x|, x.y / |x|), and a line through the origin and these points has the same slope. Its
    standard error comes from the differences between subjects, so it allows for autocorrelated
    rows and for slopes that vary between subjects.
    """
    _warn_of_constant_covariates(study)
    ids, subject = np.unique(study.subjects, return_inverse=True)
    is_missing = np.isnan(study.values)
    if not is_missing.any():
        is_missing = is_missing[:, :1]

    def centered(table: Array) -> Array:
        """Deviations from each subject's mean over the rows that each feature has."""
        table = np.where(is_missing, np.nan, table)
        return np.nan_to_num(_difference(table, subject_means(table, subject)[subject]))

    regressors = np.column_stack([study.covariates, study.labels])
    columns = np.array([centered(column[:, np.newaxis]) for column in regressors.T])
    basis = orthonormal(columns)
    # The last basis vector is 0 if the covariates determine the score.
    x = basis[-1] * (basis[-1] * columns[-1]).sum(axis=0)
    deviations = centered(study.values)
    y = residualize(basis[:-1], deviations)
    # Clear the rounding error that is left of a feature which the covariates determine.
    y *= abs(y).max(axis=0) > RELATIVE_ERROR * abs(deviations).max(axis=0)
    lengths = np.sqrt(subject_sums(x * x, subject))
    has_rows = subject_sums(~is_missing, subject) > 1
    with np.errstate(divide="ignore", invalid="ignore"):
        points = np.where(has_rows, subject_sums(x * y, subject) / lengths, np.nan)
        correlation = (basis[-1] * y).sum(axis=0) / np.linalg.norm(y, axis=0)
    hypothesis = Hypothesis(
        "correlation within subjects",
        points,
        lengths[np.newaxis],
        np.zeros(len(ids)),
        lambda model: correlation,
    )
    return Design(hypothesis.label, [hypothesis], ids)


def _warn_of_constant_covariates(study: Study) -> None:
    """Name the covariates that cancel in a test within subjects."""
    varies = _varies_within(study.covariates, study.subject_codes())
    varying = {study.covariate_names[column] for column in np.flatnonzero(varies.any(axis=0))}
    if constant := [name for name in dict.fromkeys(study.covariate_names) if name not in varying]:
        warn(
            "These covariates are constant within each subject, so they have no effect on a test "
            f"within subjects: {listing(constant)}. Leave them out. To test whether the change "
            "between conditions depends on a category, pass it to compare_features as between."
        )


def _varies_within(table: Array, subject: Array) -> Array:
    """Whether each column varies between the rows of each subject, as (subject, column)."""
    first_rows = np.unique(subject, return_index=True)[1]
    return subject_sums(_difference(table, table[first_rows][subject]) != 0, subject) > 0


def _difference(a: Array, b: Array) -> Array:
    """a - b, but exactly 0 where they differ only by rounding, as means of equal values can."""
    difference = a - b
    difference[abs(difference) <= RELATIVE_ERROR * abs(a)] = 0
    return difference


def _with_intercept(covariates: Array) -> Array:
    # Subtracting a row keeps a covariate with a large offset, such as a date, well conditioned.
    return np.column_stack([np.ones(len(covariates)), _difference(covariates, covariates[:1])])


def _columns(*blocks: Array) -> Array:
    """Join columns into a design that all features share."""
    return np.column_stack(blocks).T[:, :, np.newaxis]


def _title(names: Array) -> str:
    return (" - " if len(names) == 2 else " vs ").join(map(str, names))


def _interaction(conditions: str, groups: str) -> str:
    """The label of a comparison between groups, of a change between conditions if there is one."""
    return f"({conditions}) x ({groups})" if conditions else groups


def listing(items: list[Any]) -> str:
    """The first few items, for a message."""
    return ", ".join(map(str, items[:5])) + f" and {len(items) - 5} more" * (len(items) > 5)
