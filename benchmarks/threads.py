"""Multiscale SampEn on two threads, beside a control that shows what the machine allows.

A shared host lends its second core unevenly, so the floor applies to the median of five rounds.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from harness import Report, best_times, describe_machine, filtered_bonn, median_round

import skcomplexity as sk
from skcomplexity._kernels.matching import matching_pairs

describe_machine("joblib")
X, report = filtered_bonn(), Report()
one, two = (sk.MultiscaleEntropy(n_jobs=n, cache=False).fit(X) for n in (1, 2))
np.testing.assert_array_equal(one.transform(X), two.transform(X))
tolerances, counts = 0.15 * X.std(axis=1), np.empty((4, len(X), 2), np.int64)


def bare_kernel(n_threads):
    """Four passes of SampEn's kernel, which never needs the GIL."""
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(lambda out: matching_pairs(X, 2, 1, tolerances, out), counts))


def show(work, times, floor=None):
    ratios = times[:, 1] / times[:, 0]
    parallel, serial = median_round(times)
    spread = f"rounds from {ratios.min():.2f} to {ratios.max():.2f}"
    report.row(f"{work} ({spread})", parallel, "one thread", serial, floor)


calls = (
    lambda: two.transform(X),
    lambda: one.transform(X),
    lambda: bare_kernel(2),
    lambda: bare_kernel(1),
)
rounds = np.array([best_times(*calls, budget=20)[0] for _ in range(5)]) / len(X)
show("Multiscale SampEn, `n_jobs=2`", rounds[:, :2], 1.7)
show("Control: the bare kernel", rounds[:, 2:] / len(counts))
report.finish()
