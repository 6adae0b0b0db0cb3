"""Docstring passages that are written once and shown wherever they apply."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

Documented = TypeVar("Documented")

_N_JOBS = """\
n_jobs : int, default=None
    How many threads share the signals; -1 is all cores. None is one, unless
    :class:`joblib.parallel_config` says otherwise."""
_NAN_POLICY = """\
nan_policy : {"raise", "propagate"}, default="raise"
    What NaN, inf or a masked sample does: raise a ValueError, or make that signal's result NaN."""
_SHARED = {
    "function_options": f"{_N_JOBS}\n{_NAN_POLICY}",
    "estimator_options": f"""\
{_N_JOBS}
{_NAN_POLICY}
cache : bool, default=True
    Whether to reuse the features of signals met before. See :func:`cache_info`.
verbose : bool, default=False
    Whether to show a progress bar.
ch_names : list of str, default=None
    Channel names for the feature names. MNE Epochs bring their own.""",
    "x": """\
x : array-like of shape (..., n_times)
    Signals along the last axis, or a list of signals of unequal length.""",
    "delay": """\
delay : int, default=1
    The distance, in samples, between neighbours in a template.""",
    "returns": """\
Returns
-------
value : float or ndarray of shape (...)
    One value a signal, NaN where it is undefined.""",
    "shapes": """\
Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
``(n_epochs, n_channels)``.""",
    "estimator": """\
estimator : transformer
    A measure, a FeatureUnion or Pipeline of measures, or any other transformer. It sees one
    channel of one epoch in each row, and runs under this wrapper's `n_jobs` and `nan_policy`.""",
}


def documented(like: Any = None, **passages: str) -> Callable[[Documented], Documented]:
    """Fill in each docstring line of the form ``{name}``.

    A plain function is documented ``like`` its estimator: ``{parameters}`` and ``{definition}``
    repeat that estimator's own parameters, and its notes and references.
    """

    def decorate(target: Documented) -> Documented:
        if target.__doc__:  # python -OO strips docstrings
            known = _SHARED | passages | (_passages_of(like) if like else {})
            text = inspect.cleandoc(target.__doc__)
            target.__doc__ = re.sub(r"^\{(\w+)\}$", lambda line: known[line[1]], text, flags=re.M)
        return target

    return decorate


def _passages_of(estimator: Any) -> dict[str, str]:
    text = estimator.__doc__
    parameters = text.partition("Parameters\n----------\n")[2].partition(_N_JOBS)[0]
    definition = text[text.index("Notes\n-----") : text.index("Examples\n--------")]
    return {
        "parameters": parameters + _SHARED["function_options"],
        "definition": definition.rstrip(),
    }
