"""Run a union of our measures as the wrappers do, so that its branches share their spectra."""

from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion

from .._core.measure import Measure
from .._core.node_tree import UnionNode
from .._core.report import report
from .._core.runner import Plan, tabulate
from .._core.traversal import Fork, is_builtin, parse
from .._kernels.jit import Array


def is_measure_union(step: Any) -> bool:
    """Whether this is a fork whose branches each apply one of our measures to the same signals."""
    if not isinstance(step, Fork):
        return False
    branches = list(step.branches.values())
    if not all(len(steps) == 1 and _measures_each_signal(steps[0]) for steps in branches):
        return False
    return len({repr((measure.ch_names_, measure.n_jobs)) for [measure] in branches}) == 1


def _measures_each_signal(step: Any) -> bool:
    return (
        is_builtin(step, Measure)
        and step._signal_ndim == 1
        and not (step._all_channels or step._needs_start())
    )


def transform_union(union: FeatureUnion, X: Any) -> Array:
    """``union.transform(X)``, for a fitted union that passes `is_measure_union` and omits gaps."""
    [fork] = parse(union)
    measures = [measure for [measure] in fork.branches.values()]
    for measure in measures:  # each makes its own checks, and all read the same batch
        batch = measure._transform_input(X)
    widths = [measure._n_features() for measure in measures]
    plan = Plan(UnionNode(fork).run, sum(widths), "omit")
    table = tabulate(plan, batch, measures[0].n_jobs, None)
    if table.causes:
        report(type(union).__name__, table, batch, all_channels=False)
    # The table has a row for each signal, but a union lists all channels of one branch together.
    by_branch = np.split(table.values, np.cumsum(widths)[:-1], axis=1)
    return np.hstack([values.reshape(len(batch.epochs), -1) for values in by_branch])
