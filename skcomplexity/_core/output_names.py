"""Follow feature names through a third-party step, which may keep, drop, reorder or mix them."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn import config_context

from .._kernels.jit import Array
from .feature import numbered


def as_table(features: Any) -> Array:
    """Any step's output, sparse or not, as a new float64 array."""
    return np.array(features.toarray() if hasattr(features, "toarray") else features, float)


def output_names(
    estimator: Any, given: Sequence[str], transform: Callable[[Array], Array], example: Array
) -> list[str]:
    """A fitted step's names for its output, given those of its input if that is a table.

    ``example`` is an input that ``transform`` takes.
    """
    n_features = transform(example).shape[1]
    names = declared_names(estimator, given)
    if names is None and len(given):
        names = _traced_names(given, transform, example[:1])
    if names is not None and len(set(names)) == len(names) == n_features:
        return names
    function = getattr(getattr(estimator, "func", None), "__name__", "")
    stem = function if function.isidentifier() else type(estimator).__name__.lower()
    return [one.measure for one in numbered(stem, n_features)]


def declared_names(estimator: Any, given: Sequence[str]) -> list[str] | None:
    """The step's own `get_feature_names_out`, or None if it has none that works."""
    try:
        with config_context(transform_output="default"):
            return [str(name) for name in estimator.get_feature_names_out(list(given) or None)]
    except (AttributeError, ValueError):
        return None


def _traced_names(
    given: Sequence[str], transform: Callable[[Array], Array], row: Array
) -> list[str] | None:
    """Each output's name, if every output depends on just one input; otherwise None.

    The dependence is found by perturbing the inputs. For each bit, one probe perturbs the inputs
    whose index has that bit set, and another perturbs the rest. An output that depends on one input
    reacts to exactly one probe of each pair, which gives the binary digits of that input's index.
    """
    row = np.where(np.isfinite(row), row, 0.5)
    moved = 0.75 * row + 0.125 * (row == 0)  # within the domain of a logarithm or a logit
    numbers = np.arange(len(given))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        [still] = transform(row)
        sources = np.zeros(len(still), dtype=int)
        for bit in range(len(given).bit_length()):
            is_set = (numbers >> bit) & 1 == 1
            probes = (transform(np.where(mask, moved, row))[0] for mask in (is_set, ~is_set))
            with_set, with_rest = (~np.isclose(one, still, 1e-12, 0, True) for one in probes)
            if (with_set == with_rest).any():
                return None
            sources += with_set << bit
    return [given[source] for source in sources] if sources.max() < len(given) else None
