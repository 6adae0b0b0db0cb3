"""The definitions of the measures that pool steps or windows, or join, between gaps."""

import math

import numpy as np

from tests import naive


def steps(x, lag=1):
    return np.concatenate([[], *(run[lag:] - run[:-lag] for run in naive.segments(x))])


def kept(x):
    return x[~np.isnan(x)]


def line_length(x):
    return abs(steps(x)).mean() / kept(x).std()


def time_asymmetry(x):
    return np.mean(steps(x) ** 3) / np.mean(steps(x) ** 2) ** 1.5


def zero_crossings(x):
    return abs(steps((x < kept(x).mean() - 1e-9) + 0 * x)).mean() * (len(x) - 1)


def petrosian_fd(x):
    n_changes = abs(steps((np.diff(x) > 0) + 0 * np.diff(x))).mean() * (len(x) - 2)
    return math.log(len(x)) / math.log(len(x) ** 2 / (len(x) + 0.4 * n_changes))


def katz_fd(x):
    return math.log(len(x) - 1) / math.log(abs(kept(x) - kept(x)[0]).max() / abs(steps(x)).mean())


def higuchi_fd(x):
    lags = range(1, 11)
    return -naive.slope(lags, [abs(steps(x, k)).mean() / k**2 for k in lags])


def hjorth_parameters(x):
    mobility = steps(x).std() / kept(x).std()
    return mobility, steps(np.diff(x)).std() / steps(x).std() / mobility


def svd_entropy(x):
    vectors = naive.pooled_templates(x - kept(x).mean(), 3, 1)
    return naive.shannon(np.linalg.svd(vectors, compute_uv=False)) / math.log(3)


def lempel_ziv_complexity(x):
    symbols = naive.binarize(kept(x), "median")
    return naive.lz76(symbols) * math.log2(len(symbols)) / len(symbols)


def windows(x, size, both_ways=False):
    runs = naive.segments(x)
    if 2 * sum(len(run) for run in runs if len(run) >= size) < len(kept(x)):
        runs = [kept(x)]
    runs += [run[len(run) % size :] for run in runs if both_ways]
    return [window for run in runs for window in naive.windows_of(run, size)]


def _residual_variances(x, size, both_ways=False):
    times = np.arange(size)
    walks = [np.cumsum(window) for window in windows(x, size, both_ways)]
    return np.array([np.var(w - np.polyval(np.polyfit(times, w, 1), times)) for w in walks])


def dfa_exponent(x, sizes):
    return naive.slope(sizes, [np.sqrt(_residual_variances(x, size).mean()) for size in sizes])


def multifractal_dfa(x, sizes):
    """h(4)."""
    return naive.slope(
        sizes, [np.mean(_residual_variances(x, n, True) ** 2) ** 0.25 for n in sizes]
    )


def hurst_exponent(x, sizes):
    def rescaled_range(window):
        return np.ptp(np.cumsum(window - window.mean())) / window.std()

    return naive.slope(sizes, [np.mean(list(map(rescaled_range, windows(x, n)))) for n in sizes])


def time_frequency_renyi_entropy(x):
    taper = np.hanning(33)[:-1]
    frames = [x[i : i + 32] - kept(x).mean() for i in range(0, len(x) - 31, 4)]
    power = np.array([abs(np.fft.rfft(f * taper)) ** 2 for f in frames if np.isfinite(f).all()])
    power[:, 1:-1] *= 2
    return naive.renyi(power.ravel(), 3) / math.log(2) + math.log2(len(frames) / len(power))
