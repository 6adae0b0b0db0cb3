"""Any measure, against its values on surrogates of the same signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from xxhash import xxh3_64_intdigest

from .._base.parts import check_transformer, fresh_copy
from .._dynamics.surrogates import MAKERS, MOST_SURROGATES
from .._kernels.jit import Array
from .._measures.waveform import TimeAsymmetryTransformer
from .._running.table import Plan
from .._signals.block import BLOCK_SAMPLES, Block, as_rows
from .._signals.features import Feature, restored, stored
from .._signals.gaps import Stretches
from .._signals.results import Cause, Result, first_causes
from .._signals.training import Training
from .._support.params import check_integer, check_option
from .._support.seeds import check_random_state, settled_seed
from .nesting import resolve
from .wrapper import Wrapper

_ZERO_MEAN = Cause("the surrogates' mean value is 0", "Set output='pvalue'")


@dataclass(repr=False, eq=False)
class SurrogateComparison(Wrapper):
    """A surrogate-data test around any measure: its p-value, or its ratio to the surrogates' mean.

    Gives one value for each of the estimator's features, in the same shape.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion or Pipeline of measures, or any other transformer, which then sees
        one channel of one epoch in each row. It runs under this wrapper's `n_jobs` and
        `nan_policy`. None is ``TimeAsymmetryTransformer()``.
    method : {"iaaft", "phase", "shuffle"}, default="iaaft"
        The null hypothesis, as in :func:`surrogates`: a linear Gaussian process seen through a
        static distortion; a linear Gaussian process; or independent samples.
    n_surrogates : int, default=39
        Surrogates of each signal. With 39, the least two-sided p-value is 0.05.
    output : {"pvalue", "ratio"}, default="pvalue"
        The rank p-value, or the signal's value over the surrogates' mean value.
    alternative : {"two-sided", "less", "greater"}, default="two-sided"
        Whether the signal's value is to differ from the surrogates', or lie below or above them.
        For sample entropy use "less": IAAFT surrogates of linear signals are slightly too regular,
        so its upper tail rejects far too often.
    random_state : int, numpy.random.Generator or None, default=0
        With each signal's rank order, it seeds that signal's surrogates. So the batch, the threads
        and the unit change nothing.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    Attributes
    ----------
    estimator_ : transformer
        The estimator, fitted on the signals themselves.

    See Also
    --------
    surrogates, TimeAsymmetryTransformer

    Notes
    -----
    .. math:: p = (1 + k) / (1 + n)

    for k of the n surrogates that are at least as extreme. Two-sided, it is twice the smaller of
    the two, and at most 1. Each channel and each stretch between gaps gets its own surrogates, so
    for a measure of several channels the null hypothesis includes that they are independent. A
    small p rejects that hypothesis, which non-stationarity does too; it does not prove chaos.

    References
    ----------
    Theiler, J., Eubank, S., Longtin, A., Galdrikian, B. and Farmer, J. D. (1992). Testing for
    nonlinearity in time series: the method of surrogate data. Physica D 58, 77-94.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SurrogateComparison
    >>> sawtooth = np.arange(500) % 23 + np.random.RandomState(0).randn(500)
    >>> SurrogateComparison().fit_transform([sawtooth])
    array([[0.05]])
    """

    estimator: Any = None
    method: str = "iaaft"
    n_surrogates: int = 39
    output: str = "pvalue"
    alternative: str = "two-sided"
    random_state: Any = 0

    _default_estimator = TimeAsymmetryTransformer

    def _check_params(self) -> None:
        check_transformer("estimator", self._template())
        check_option("method", self.method, MAKERS)
        check_integer("n_surrogates", self.n_surrogates, 1, MOST_SURROGATES)
        check_option("output", self.output, ("pvalue", "ratio"))
        check_option("alternative", self.alternative, ("two-sided", "less", "greater"))
        check_random_state(self.random_state)

    def _learn(self, training: Training) -> None:
        self.seed_, self.estimator_ = settled_seed(self.random_state), fresh_copy(self._template())
        self.fields_ = stored(resolve(self.estimator_).fit(training))

    def _fields(self) -> list[Feature]:
        return [
            one._replace(measure=f"{one.measure}_{self.output}") for one in restored(self.fields_)
        ]

    def _n_features(self) -> int:
        return len(self.fields_)

    def _plan(self) -> Plan:
        return super()._plan()._replace(blocks_a_chunk=1 / self.n_surrogates)

    def _measure(self, block: Block) -> Result:
        block = block.exact()
        own, causes = self._nest(self.estimator_).measure(block, self._n_features())
        values, found = np.full(own.shape, np.nan), list(causes.items())
        for row in np.flatnonzero(~np.isnan(own).all(axis=1)).tolist():
            null = self._measure_surrogates(block, row)
            values[row] = self._compare(own[row], null.values)
            found += [(row, why.within("in a surrogate")) for why in null.causes.values()]
            found += [(row, _ZERO_MEAN)]
        is_undefined = np.isnan(values).any(axis=1)
        kept = ((row, why) for row, why in found if why.is_unreliable or is_undefined[row])
        return Result(values, first_causes(kept))

    def _measure_surrogates(self, block: Block, row: int) -> Result:
        signals = as_rows(block.values[row : row + 1])
        stretches = [
            (channel, slice(start, start + length))
            for channel, start, length in zip(*Stretches.of(signals), strict=True)
        ]
        generators = [self._generator(signals[stretch]) for stretch in stretches]
        size, results = max(4 * BLOCK_SAMPLES // signals.size, 1), []
        for first in range(0, self.n_surrogates, size):
            count = min(size, self.n_surrogates - first)
            made = np.full((count, *signals.shape), np.nan)
            for stretch, rng in zip(stretches, generators, strict=True):
                made[:, *stretch] = MAKERS[self.method](signals[stretch], count, rng)
            some = block.take(np.full(count, row), made.reshape(count, *block.values.shape[1:]))
            some = some._replace(is_exact=False).filtered()
            results.append(self._nest(self.estimator_).measure(some, self._n_features()))
        causes = first_causes((0, why) for result in results for why in result.causes.values())
        return Result(np.vstack([result.values for result in results]), causes)

    def _generator(self, x: Array) -> np.random.Generator:
        order = np.argsort(x, kind="stable").astype("<i8")
        return np.random.default_rng([self.seed_, xxh3_64_intdigest(order.data)])

    def _compare(self, own: Array, null: Array) -> Array:
        if self.output == "ratio":
            means = null.mean(axis=0)
            return own / np.where(means, means, np.nan)
        # What the surrogates preserve differs from the signal's value by rounding alone.
        rounding = 1e-9 * abs(null).max(axis=0)
        n_below, n_above = (
            (null <= own + rounding).sum(axis=0),
            (null >= own - rounding).sum(axis=0),
        )
        less, greater = (1 + np.array([n_below, n_above])) / (1 + len(null))
        two_sided = np.minimum(2 * np.minimum(less, greater), 1)
        pvalues = {"less": less, "greater": greater, "two-sided": two_sided}[self.alternative]
        return np.where(np.isnan(own + rounding), np.nan, pvalues)
