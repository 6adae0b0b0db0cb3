"""The base of measures on a delay embedding of each signal."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._core.result import too_short
from .._core.rounding import to_adc_steps
from .._kernels.jit import Array
from .._utils.validation import MAX_ORDER, check_integer
from .._utils.warning import warn
from .embedding_parameters import delay_by_information

_NO_DELAY = Cause(
    "no delay can be estimated, because the mutual information has no minimum",
    "Set delay explicitly",
)


def _signals_of(training: TrainingData) -> Iterator[Array]:
    """The training signals, one at a time."""
    return (x for block in training if block.n_times for x in block.restore_ties().values)


def _delays_differ(training: TrainingData) -> bool:
    """Whether the signals' estimated delays differ. It stops at the first difference."""
    signals = _signals_of(training)
    first_two = list(islice(signals, 2))
    if len(first_two) < 2:  # nothing to compare, so skip the costly estimate
        return False
    delays = (delay for delay in map(delay_by_information, chain(first_two, signals)) if delay > 0)
    first = next(delays, None)
    return any(delay != first for delay in delays)


class Embedded(NamedTuple):
    """One signal, with the parameters of its delay embedding."""

    #: As integers if it is quantised, so that equal distances are equal in any unit.
    x: Array
    #: The SD that radii are relative to, in the unit of x.
    sd: float
    m: int
    delay: int
    theiler: int
    n_jobs: int

    @property
    def span(self) -> int:
        """The number of samples from an embedding vector's first coordinate to its last."""
        return (self.m - 1) * self.delay + 1


class PhaseSpaceMeasure(Measure):
    """Base of the correlation dimension, the Lyapunov exponent and recurrence quantification.

    It chooses the delay and the Theiler window, and passes each signal that can be embedded to the
    subclass's `_of_signal`. ``delay_`` is None if each signal is to use its own estimate, as in a
    plain function.
    """

    m: int
    delay: int | None
    theiler: int | None

    _capabilities = Capabilities(handles_gaps=True)

    def _of_signal(self, signal: Embedded) -> Any:
        """The features of one signal."""
        raise NotImplementedError

    def _n_further_samples(self) -> int:
        """How many samples each vector needs after its own."""
        return 0

    def _check_params(self) -> None:
        check_integer("m", self.m, 1, MAX_ORDER)
        check_integer("delay", self.delay, optional=True)
        check_integer("theiler", self.theiler, 0, optional=True)

    def _learn(self, training: TrainingData) -> None:
        self.delay_ = None if self.delay is None else int(self.delay)
        if self.delay is None and not training.each_alone:
            signals = _signals_of(training)
            delays = [delay for delay in map(delay_by_information, signals) if delay > 0]
            self.delay_ = round(float(np.median(delays))) if delays else 1
        elif self.delay is None and _delays_differ(training):
            warn(
                "The estimated delay differs between signals, so their values mostly reflect the "
                "delays. To compare signals, pass one delay for all of them, such as the median "
                "of estimate_delay."
            )

    def _theiler(self, delay: int) -> int:
        return int(self.m) * delay if self.theiler is None else int(self.theiler)

    def _length_for(self, delay: int) -> int:
        """The shortest signal that has one pair of vectors beyond the Theiler window."""
        return (int(self.m) - 1) * delay + self._theiler(delay) + self._n_further_samples() + 2

    def _min_length(self) -> int:
        return self._length_for(self.delay_ or 1)

    def _embed(self, block: Block) -> list[Embedded | Cause | None]:
        """Each signal, or why it cannot be embedded. A flat one is None: `Measure` explains it."""
        steps, grids = to_adc_steps(block.values, block.has_gaps)
        sds = block.tolerance_moments()[:, 1] / np.where(grids[:, 1], grids[:, 1], 1)

        def embed(x: Array, sd: float) -> Embedded | Cause | None:
            if np.fmin.reduce(x) == np.fmax.reduce(x):
                return None
            if np.isnan(found := self.delay_ or delay_by_information(x)):
                return _NO_DELAY
            delay = int(found)
            if len(x) < self._length_for(delay):
                return too_short(len(x), self._length_for(delay))
            return Embedded(x, sd, int(self.m), delay, self._theiler(delay), block.n_jobs)

        return list(map(embed, steps, sds))

    def _compute(self, block: Block) -> Result:
        values = np.full((len(block.values), self._n_features()), np.nan)
        causes = {}
        for row, signal in enumerate(self._embed(block)):
            if isinstance(signal, Embedded):
                values[row] = self._of_signal(signal)
            elif signal:
                causes[row] = signal
        return Result(values, causes)

    def _embed_one(self, x: Any) -> Embedded:
        """Embed a single signal from the user, for a curve or a plot, or raise ValueError."""
        measure, block = self._on_one_signal(x)
        [signal] = measure._embed(block)
        if not isinstance(signal, Embedded):
            raise ValueError(f"x cannot be embedded: {signal.problem if signal else 'it is flat'}.")
        return signal
