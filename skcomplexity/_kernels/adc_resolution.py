"""Checks on the ADC resolution of signals, from their first differences. NaN is a gap."""

from .jit import Array, helper, kernel

_MIN_TIES = 5  # equal adjacent samples, which an unquantised signal never has
_BEYOND_ROUNDING = 1e-5  # relative to the sample's magnitude


@kernel
def is_coarser_than(signals: Array, tolerances: Array, out: Array) -> None:
    """Whether each signal is quantised, and each of its steps is either 0 or over its tolerance."""
    for row in range(len(signals)):
        x = signals[row]
        n_ties = n_large = 0
        for i in range(1, len(x)):
            step = abs(x[i] - x[i - 1])
            if 0 < step <= tolerances[row]:
                n_large = 0
                break
            n_ties += step == 0
            n_large += step > 0
        out[row] = min(n_ties, n_large) >= _MIN_TIES and tolerances[row] > 0


@helper
def erases(x: Array, restored: Array) -> bool:
    """Whether restoring ties would flatten most real differences, as beside a huge outlier.

    ``restored`` is x after rounding to a grid. A difference is real if it exceeds rounding error.
    """
    later = x[1:]
    later_restored = restored[1:]
    balance = 0
    for i in range(len(later)):
        is_real = abs(later[i] - x[i]) > _BEYOND_ROUNDING * abs(later[i])
        balance += is_real * (1 if later_restored[i] == restored[i] else -1)
    return balance > 0


@kernel
def would_be_flattened(signals: Array, restored: Array, out: Array) -> None:
    """`erases` for each row."""
    for row in range(len(signals)):
        out[row] = erases(signals[row], restored[row])
