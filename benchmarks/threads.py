"""Two jobs on two threads, beside a control that shows what the machine allows.

A shared host lends its second core unevenly, so the floor applies to the median of five rounds.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import perf_counter

import numpy as np
from harness import Report, best_times, describe_machine, filtered_bonn, median_round
from sklearn.base import clone
from subjects import in_epochs, load

import skcomplexity as sk
from skcomplexity._kernels.sampen_long import matching_pairs

describe_machine("joblib")
FRACTION_OF_THE_CONTROL = 0.93
X, report = filtered_bonn(), Report()
JOBS = {
    "Multiscale SampEn": (sk.MultiscaleEntropy(), X),
    "The compact preset": (
        sk.ComplexityFeatures(256, preset="compact"),
        in_epochs(load("eyes")).X[::4],
    ),
}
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


for name, (measure, signals) in JOBS.items():
    two, one = (clone(measure).set_params(n_jobs=n, cache=False).fit(signals) for n in (2, 1))
    np.testing.assert_array_equal(one.transform(signals), two.transform(signals))
    calls = [partial(fitted.transform, signals) for fitted in (two, one)]
    calls += [partial(bare_kernel, n_threads) for n_threads in (2, 1)]
    rounds = np.array([best_times(*calls, budget=4, clock=perf_counter)[0] for _ in range(5)])
    control = np.median(rounds[:, 3] / rounds[:, 2])
    show(f"{name}, `n_jobs=2`", rounds[:, :2] / len(signals), FRACTION_OF_THE_CONTROL * control)
    show("Control: the bare kernel", rounds[:, 2:] / counts[..., 0].size)
report.finish()
