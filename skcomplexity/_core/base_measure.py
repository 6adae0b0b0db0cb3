"""The public base class of a user's own measure."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from .._kernels.jit import Array
from .._utils.validation import check_integer, check_names
from .block import Block
from .capabilities import Capabilities
from .feature import Feature
from .measure import Measure
from .result import Result
from .third_party import compute_each_row, warn_if_tolerance_is_lost
from .training_data import TrainingData


class BaseMeasure(Measure, ABC):
    """The base class for a measure of your own.

    A subclass is a dataclass of its parameters. It sets `feature_names` and defines `compute`. It
    then accepts every kind of input, handles gaps, names its features, runs on threads, and works
    in every wrapper and in :func:`extract_features`.

    For k feature names, it maps ``(n_epochs, n_times)`` to ``(n_epochs, k)``, and ``(n_epochs,
    n_channels, n_times)`` to ``(n_epochs, n_channels * k)``, or to ``(n_epochs, k)`` if it is
    `multichannel`.

    Parameters
    ----------
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Has no effect here: the results of your own code are never cached.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    Attributes
    ----------
    feature_names : sequence of str
        Set by the subclass: a name for each value that `compute` returns.
    multichannel : bool, default=False
        Whether `compute` receives all channels of an epoch at once.
    min_length : int, default=1
        Shorter signals give NaN, without a call of `compute`. It may be a property.
    unit : str, default="unknown"
        The unit of the values, for :func:`describe_features`.
    reference : str, default=None
        The publication to cite in :func:`describe_methods`.

    See Also
    --------
    FunctionMeasure, MultiscaleEntropy

    Notes
    -----
    With ``nan_policy="omit"``, `compute` receives each segment between gaps, and its values are
    averaged, weighted by length. That biases any value that depends on the length.

    :class:`MultiscaleEntropy` divides a parameter named ``sfreq`` by the scale, and with
    ``method="moving"`` multiplies one named ``delay`` by it.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> from skcomplexity import BaseMeasure, MultiscaleEntropy
    >>> @dataclass
    ... class LargeSteps(BaseMeasure):
    ...     r: float = 1.0
    ...     feature_names = ("large_steps",)
    ...     min_length = 2
    ...
    ...     def compute(self, x, *, sd, sfreq):
    ...         return np.mean(np.abs(np.diff(x)) > self.r * sd)
    >>> noise = np.random.RandomState(0).randn(1, 20_000)
    >>> MultiscaleEntropy(LargeSteps(), scales=[1, 4]).fit_transform(noise).round(1)
    array([[0.5, 0.2]])
    """

    feature_names: ClassVar[Sequence[str]] = ()
    multichannel: ClassVar[bool] = False
    min_length: ClassVar[int] = 1
    unit: ClassVar[str] = "unknown"
    reference: ClassVar[str | None] = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls._capabilities = Capabilities(
            all_channels=cls.multichannel, cached=False, uses_sfreq=True
        )
        # A plain @dataclass would replace these, and make the estimator unhashable. It leaves
        # alone the methods that the class itself defines.
        for name in {"__repr__", "__eq__", "__hash__"} - vars(cls).keys():
            setattr(cls, name, getattr(cls, name))

    @abstractmethod
    def compute(self, x: Array, *, sd: Any, sfreq: float | None) -> Any:
        """Measure one signal.

        Parameters
        ----------
        x : ndarray of shape (n_times,), or (n_channels, n_times) if `multichannel`
            A copy of the samples, all finite, in float64.
        sd : float, or ndarray of shape (n_channels,) if `multichannel`
            The standard deviation that a tolerance should follow. It is that of ``x``, except that
            a wrapper with ``fixed_tolerance=True`` passes that of the original signal.
        sfreq : float or None
            The sampling rate of ``x`` in Hz, from MNE input or from an ``sfreq`` parameter of this
            class or of a wrapper.

        Returns
        -------
        values : float or array-like of shape (n_feature_names,)
            NaN where a value is undefined. A ValueError, IndexError, AssertionError or arithmetic
            error also gives NaN, and the warning quotes it.
        """

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return tuple(self.feature_names)

    def _check_params(self) -> None:
        check_names("feature_names", self.feature_names)
        check_integer("min_length", self.min_length)

    def _min_length(self) -> int:
        return self.min_length

    def _warn_if_misleading(self, training: TrainingData) -> None:
        warn_if_tolerance_is_lost(type(self).__name__, training)

    def _feature(self, name: str) -> Feature:
        # No parameter's name ends in an underscore, so this pair also marks a user's measure.
        kind, _, params = super()._feature(name).source
        return Feature(name, source=(kind, name, (*params, ("unit_", self.unit))))

    def _evaluate_with_gaps(self, block: Block) -> Result:
        # Each segment gets the SD of the whole signal, and not its own.
        moments = block.tolerance_moments()
        return super()._evaluate_with_gaps(block._replace(original_moments=moments))

    def _compute(self, block: Block) -> Result:
        sds = block.tolerance_moments()[..., 1].copy()
        return compute_each_row(
            lambda row: self.compute(block.values[row].copy(), sd=sds[row], sfreq=self._sfreq),
            len(sds),
            self._n_features(),
        )
