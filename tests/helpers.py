"""Strategies and small tools that several test files use."""

import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.signal import lfilter

ROOT = Path(__file__).parents[1]
S = np.array([1, 2, 3, 5, 3, 1, 2, 4, 5, 7, 3, 2, 6, 2, 4, 8, 2], dtype=float)

assert_close = partial(np.testing.assert_allclose, rtol=1e-9, atol=1e-11)
assert_same = np.testing.assert_array_equal
may_be_undefined = pytest.mark.filterwarnings("ignore::skcomplexity.UndefinedFeatureWarning")


def tied_signals(min_size=2, max_size=80):
    """Integer samples from small alphabets, so that ties are everywhere."""
    return (
        st.sampled_from([1, 2, 4, 30])
        .flatmap(lambda top: st.lists(st.integers(-top, top), min_size=min_size, max_size=max_size))
        .map(lambda samples: np.array(samples, dtype=float))
    )


def varying_signals(min_size=2, max_size=80):
    return tied_signals(min_size, max_size).filter(np.ptp)


def digits(text):
    return [int(digit) for digit in text]


def eeg_like(*shape, seed=0):
    """Synthetic integer signals, as smooth and as tied as an amplifier's."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    return np.rint(8 * lfilter([1], [1, -1.3, 0.45], noise)).astype(int).astype(float)


def run_python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=280,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@st.composite
def gapped_signals(draw, min_size=20, max_size=90):
    """Tied signals with gaps: at the ends, adjacent, one sample long, or over everything."""
    x = draw(varying_signals(min_size, max_size))
    starts = st.sampled_from([0, len(x) - 1]) | st.integers(0, len(x) - 1)
    lengths = st.sampled_from([1, 1, 1, 1, 2, 2, 5, 9, len(x)])
    for start, length in draw(st.lists(st.tuples(starts, lengths), min_size=1, max_size=5)):
        x[start : start + length] = np.nan
    return x


def recorded(call):
    """A call's result, and the warnings that it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ResourceWarning)  # from collecting another test's garbage
        return call(), caught


@st.composite
def tied_channels(draw, min_channels=2, gaps=False, min_size=14, max_size=80):
    """One epoch of tied channels that all vary, perhaps with some gaps in all of them."""
    n_times, n_channels = draw(st.integers(min_size, max_size)), draw(st.integers(min_channels, 4))
    rng, top = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from([1, 2, 9]))
    X = rng.integers(-top, top + 1, (n_channels, n_times)).astype(float)
    X[:, :2] = [0, 1]
    if gaps:
        X[:, draw(st.lists(st.integers(2, n_times - 1), max_size=3))] = np.nan
    return X


def near(expected, tolerance=5e-7):
    """For a published value, which has six decimals unless said."""
    return pytest.approx(expected, abs=tolerance)
