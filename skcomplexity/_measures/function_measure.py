"""Any function of one signal, as a measure."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, Self

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._core.feature import numbered
from .._core.third_party import (
    NO_VALUE_ERRORS,
    as_numbers,
    collecting_warnings,
    compute_each_row,
    warn_if_tolerance_varies,
)
from .._kernels.jit import Array
from .._utils.validation import check_names, invalid_parameter


@dataclass(repr=False, eq=False)
class FunctionMeasure(Measure):
    """Any function of one signal, such as an entropy from another library, as a measure.

    For a function that returns k values, maps ``(n_epochs, n_times)`` to ``(n_epochs, k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * k)``.

    Parameters
    ----------
    function : callable
        Takes a copy of one finite float64 signal. Returns a number, several, or a dict of them.
    kw_args : dict, default=None
        Further arguments. A search can set one as ``kw_args__name``. An ``sfreq`` among them is
        checked against MNE input, and :class:`MultiscaleEntropy` divides it by the scale.
    names : list of str, default=None
        A name for each value. None takes the dict's keys, or the function's name.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    Attributes
    ----------
    features_ : list of str
        The names of one signal's features.

    See Also
    --------
    BaseMeasure, MultiscaleEntropy, FrequencyBands, SlidingWindow

    Notes
    -----
    `fit` calls the function to count its values, and fails if it works on no signal. Later, a
    ValueError, IndexError, AssertionError or arithmetic error makes that signal's features NaN, and
    the warning quotes it. With ``nan_policy="omit"``, the function gets each segment alone, and
    its values are averaged by length. That biases any value that depends on the length. Its
    results are never cached, since it may not be a pure function.

    The function sees each coarse series of :class:`MultiscaleEntropy` on its own, so a tolerance
    that it derives from the SD changes with the scale. That draws a warning if the function has a
    parameter named ``r``, ``tolerance`` or ``radius``. Use :class:`BaseMeasure` to keep it fixed.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import FunctionMeasure
    >>> quartiles = FunctionMeasure(np.percentile, {"q": [25, 75]}, names=["lower", "upper"])
    >>> quartiles.fit_transform([range(101)])
    array([[25., 75.]])
    """

    function: Callable[..., Any]
    kw_args: Mapping[str, Any] | None = None
    names: Sequence[str] | None = None

    _capabilities = Capabilities(cached=False)
    _undefined = Cause("the function gave NaN or inf", "Check its arguments, or impute the feature")

    def set_params(self, **params: Any) -> Self:
        """Set parameters. ``kw_args__name`` sets one of the function's arguments."""
        single = {key: params.pop(key) for key in list(params) if key.startswith("kw_args__")}
        super().set_params(**params)
        for key, value in single.items():
            self.kw_args = {**(self.kw_args or {}), key.removeprefix("kw_args__"): value}
        return self

    def _check_params(self) -> None:
        if not callable(self.function):
            raise invalid_parameter("function", self.function, "a function of one signal")
        if not (self.kw_args is None or isinstance(self.kw_args, Mapping)):
            raise invalid_parameter(
                "kw_args", self.kw_args, "a dict of the function's arguments, or None"
            )
        check_names("names", self.names, optional=True)

    def _learn(self, training: TrainingData) -> None:
        with collecting_warnings(training), np.errstate(all="ignore"):
            x, output = self._first_output(training)
        n_values = len(as_numbers(output))
        if self.names is not None and len(self.names) != n_values:
            raise invalid_parameter(
                "names", self.names, f"one name for each of the {n_values} values"
            )
        stem = getattr(getattr(self.function, "func", self.function), "__name__", "")
        own = [one.measure for one in numbered(stem if stem.isidentifier() else "value", n_values)]
        keys = output if isinstance(output, Mapping) else own
        self.features_ = [str(name) for name in (keys if self.names is None else self.names)]
        if training.tolerance != "free":
            warn_if_tolerance_varies(self.function, lambda x: as_numbers(self._call(x)), x)

    def _call(self, x: Array) -> Any:
        return self.function(x.copy(), **self.kw_args or {})

    def _first_output(self, training: TrainingData) -> tuple[Array, Any]:
        """A signal that the function works on, and its output, which names the features."""

        def signals() -> Iterator[Array]:
            for block in training:
                yield from (
                    x for x in block.values if np.isfinite(x).all() and len(x) and np.ptp(x)
                )

        # Noise tells a function that is broken from signals that are too short for it.
        noise = np.random.default_rng(0).standard_normal(1000)
        errors = []
        for x in chain(islice(signals(), 3), [noise]):
            try:
                return x, self._call(x)
            except NO_VALUE_ERRORS as error:
                errors.append(error)
        raise errors[0]

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return tuple(self.features_)

    def _compute(self, block: Block) -> Result:
        def values_of(row: int) -> Any:
            output = self._call(block.values[row])
            if isinstance(output, Mapping) and self.names is None:
                return [output.get(name, np.nan) for name in self.features_]
            return output

        return compute_each_row(values_of, len(block.values), len(self.features_))
