"""From a design to the table of results: fit, correct for multiple comparisons, and report."""

from typing import Any

import numpy as np
import scipy.stats

from .._core.result import UndefinedFeatureWarning
from .._kernels.jit import Array
from .._utils.warning import warn
from ._designs import Design, Hypothesis, listing
from ._linear_model import LinearModel, orthonormal
from ._wild_bootstrap import max_t_pvalues

_ALPHA = 0.05  # the level that a study must be able to reach, or it draws a warning


class FittedDesign:
    """The models of all hypotheses of a design. Arrays have the shape (hypothesis, feature)."""

    def __init__(self, design: Design) -> None:
        if not any(map(_is_identifiable, design.hypotheses)):
            raise ValueError(
                "The covariates determine the groups or scores, so their effects cannot be told "
                "apart. Leave out the covariate that does so."
            )
        self.design = design
        self.models = [hypothesis.fit() for hypothesis in design.hypotheses]
        self._fits = list(zip(design.hypotheses, self.models, strict=True))
        self.is_testable = np.array([model.is_testable for model in self.models])
        self._walds = [m.conservative_walds(not h.is_symmetric) for h, m in self._fits]

    def max_t(self, n_permutations: int, rng: np.random.Generator) -> Array:
        """P-values that control the family-wise error rate over all hypotheses and features."""
        walds = np.array([np.fmin(*both) for both in self._walds])
        corrected = max_t_pvalues(self.models, walds, n_permutations, rng)
        return np.where(self.is_testable, corrected, np.nan)

    def fdr(self) -> Array:
        """P-values that control the false discovery rate over all hypotheses and features."""
        pvalues = np.array(
            [m.conservative_pvalues(*w) for m, w in zip(self.models, self._walds, strict=True)]
        )
        corrected = np.full(pvalues.shape, np.nan)
        if self.is_testable.any():
            tested = pvalues[self.is_testable]
            corrected[self.is_testable] = scipy.stats.false_discovery_control(tested)
        return corrected

    def columns(self, corrected: Array, confidence: float | None) -> dict[str, Array]:
        """The columns of the result, with one value for each feature.

        With several hypotheses, the main columns describe the most significant one. Its p-value
        and interval allow for that selection by the Bonferroni method.
        """
        tables = [
            _test_columns(hypothesis, model, own)
            for (hypothesis, model), own in zip(self._fits, corrected, strict=True)
        ]
        n_contrasts = sum(len(h.group_pairs) or 1 for h in self.design.hypotheses)
        if confidence is not None:
            for table, (hypothesis, model) in zip(tables, self._fits, strict=True):
                table |= _interval_columns(hypothesis, model, (1 - confidence) / n_contrasts)
        columns = _most_significant(tables, ["corrected", "pvalue"])
        columns["pvalue"] = np.minimum(columns["pvalue"] * self.is_testable.sum(axis=0), 1)
        pair = columns.pop("pair")
        if len(tables) > 1 or (confidence is not None and n_contrasts > 1):
            pair[np.isnan(columns["corrected"])] = None
            columns["pair"] = pair
        if len(tables) > 1:
            for name in ("corrected", "effect_size"):
                for hypothesis, table in zip(self.design.hypotheses, tables, strict=True):
                    columns[f"{name}: {hypothesis.label}"] = table[name]
        return columns

    def warn_of_undefined(self, features: Any, is_uniform: Array) -> None:
        """Give each reason why results are NaN. ``features`` is the index of names.

        Constant and empty columns are ordinary in a quality table, and hold no difference that a
        NaN could hide. So they are only reported if no other feature could be tested.
        """
        is_ordinary = is_uniform & self.is_testable.any()
        is_empty = np.all([np.broadcast_to(m.n_rows == 0, len(features)) for m in self.models], 0)
        has_rows = np.array(
            [np.broadcast_to(m.has_enough_rows, len(features)) for m in self.models]
        )
        is_constant = has_rows & np.array([model.is_constant for model in self.models])
        has_decisive_row = has_rows & ~is_constant & ~self.is_testable
        is_decisive = np.any(
            [
                (model.is_decisive_row & affected).any(axis=1)
                for model, affected in zip(self.models, has_decisive_row, strict=True)
            ],
            axis=0,
        )
        reasons = [
            (
                is_constant & ~is_ordinary,
                "they do not vary, or vary only with the subject or the covariates",
                "Drop these features to avoid this warning.",
            ),
            (
                ~has_rows & ~(is_ordinary & is_empty),
                "too few subjects have a value",
                "Drop these features, or the group or condition that lacks subjects.",
            ),
            (
                has_decisive_row,
                "a single subject determines the effect (leverage 1), so its variance is unknown",
                f"Check the subject or row {listing(self.design.subjects[is_decisive].tolist())}, "
                "which may be the only patient without a drug, or the only one with another "
                "score. Leave out the covariate that sets it apart, or add such subjects.",
            ),
        ]
        labels = np.array([hypothesis.label for hypothesis in self.design.hypotheses])
        for affected, cause, remedy in reasons:
            if names := features[affected.any(axis=0)].tolist():
                pairs = listing(labels[affected.any(axis=1)].tolist())
                where = f" for {pairs}" if len(labels) > 1 else ""
                warn(
                    f"The results of {len(names)} of {len(features)} features ({listing(names)}) "
                    f"are NaN{where}, because {cause}. {remedy}",
                    UndefinedFeatureWarning,
                )


def warn_of_too_few_flips(n_subjects: int, n_permutations: int) -> None:
    """Warn if there are too few distinct sign flips for any result to be significant."""
    if (least := 2.0 ** (1 - n_subjects)) > _ALPHA:
        warn(
            f"With {n_subjects} subjects, no corrected p-value can be below {least:g}, so none can "
            f"reach {_ALPHA}. The test needs at least 6."
        )
    elif 1 / (n_permutations + 1) > _ALPHA:
        warn(
            f"With n_permutations={n_permutations}, no corrected p-value can reach {_ALPHA}. "
            "Raise it to 1000."
        )


def _is_identifiable(hypothesis: Hypothesis) -> bool:
    """Whether the tested columns are independent of the covariates, if no value is missing."""
    tested = orthonormal(hypothesis.design)[-hypothesis.n_tested :]
    return bool(tested.any(axis=1).all(axis=0).any())


def _test_columns(hypothesis: Hypothesis, model: LinearModel, corrected: Array) -> dict[str, Array]:
    columns = {
        "statistic": model.statistic(),
        "pvalue": model.pvalues(),
        "corrected": corrected,
        "effect_size": hypothesis.effect_size(model),
    }
    columns = {name: np.where(model.is_testable, one, np.nan) for name, one in columns.items()}
    return columns | {"pair": np.full(len(corrected), hypothesis.label, dtype=object)}


def _interval_columns(hypothesis: Hypothesis, model: LinearModel, alpha: float) -> dict[str, Array]:
    """The estimate and its interval. For an F-test, those of the most significant two groups."""
    n_features = len(model.is_testable)
    fits = [(pair, pair.fit()) for pair in hypothesis.group_pairs] or [(hypothesis, model)]
    tables = []
    for pair, fit in fits:
        estimate = np.where(model.is_testable, fit.estimate(), np.nan)
        margin = fit.margin_of_error(alpha)
        tables.append(
            {
                "estimate": estimate,
                "ci_low": estimate - margin,
                "ci_high": estimate + margin,
                "n": np.broadcast_to(fit.n_rows, n_features),
                "pair": np.full(n_features, pair.label, dtype=object),
                "pvalue": fit.pvalues(),
            }
        )
    columns = _most_significant(tables, ["pvalue"])
    del columns["pvalue"]
    return columns


def _most_significant(tables: list[dict[str, Array]], keys: list[str]) -> dict[str, Array]:
    """For each feature, the values of the table that is lowest in ``keys``. NaN sorts last."""
    stacked = {name: np.array([table[name] for table in tables]) for name in tables[0]}
    best = np.lexsort([stacked[key] for key in reversed(keys)], axis=0)[0]
    return {name: values[best, np.arange(len(best))] for name, values in stacked.items()}
