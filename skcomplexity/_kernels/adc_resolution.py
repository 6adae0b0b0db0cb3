"""What a signal's steps say about how finely it was stored. NaN is a gap."""

from .jit import Array, helper, kernel

_FEWEST_TIES = 5  # of neighbouring samples, which a continuous signal never has
_BEYOND_ROUNDING = 1e-5  # of a sample's own size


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
        out[row] = min(n_ties, n_large) >= _FEWEST_TIES and tolerances[row] > 0


@helper
def erases(x: Array, mended: Array) -> bool:
    """Whether mending would level most of the true steps, as beside one enormous sample."""
    later = x[1:]
    later_mended = mended[1:]
    balance = 0
    for i in range(len(later)):
        is_true = abs(later[i] - x[i]) > _BEYOND_ROUNDING * abs(later[i])
        balance += is_true * (1 if later_mended[i] == mended[i] else -1)
    return balance > 0


@kernel
def are_erased(signals: Array, mended: Array, out: Array) -> None:
    for row in range(len(signals)):
        out[row] = erases(signals[row], mended[row])
