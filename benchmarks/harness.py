"""Time our transformers beside a peer in one run, after checking that the values agree."""

import os
import platform
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from skcomplexity import BandpassFilter
from skcomplexity.datasets import fetch_bonn

SFREQ = 173.61


def filtered_bonn():
    X, _ = fetch_bonn(return_X_y=True)
    return np.asarray(BandpassFilter(SFREQ, 0.53, 40, order=2, zero_phase=False).fit_transform(X))


def michigan():
    folder = Path(os.environ.get("SKCOMPLEXITY_DATA", ""), "seizure")
    return np.load(folder / "michigan_21ch_100hz.npz")["data"].astype(float)


def timed(call, clock=time.process_time):
    """A call's seconds and its result. CPU time leaves out what other programs take."""
    start = clock()
    result = call()
    return clock() - start, result


def warm_time(call, clock=time.process_time):
    """A quick call runs three times, so that it does not pay for the cache that its rival left."""
    seconds = timed(call, clock)[0]
    return min(seconds, *(timed(call, clock)[0] for _ in range(2))) if seconds < 0.05 else seconds


def best_times(*calls, budget=2.0, clock=time.process_time):
    """Each call's least time and its result. Calls take turns, so that all meet the same load."""
    results = [call() for call in calls]  # compiles
    times = []
    while len(times) < 3 or (np.sum(times) < budget and len(times) < 50):
        times.append([warm_time(call, clock) for call in calls])
    return np.min(times, axis=0), results


def run_parts(*parts):
    """Report on the parts that the command line names, or else on all."""
    report = Report()
    for part in parts:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(report)
    report.finish()


def median_round(rounds):
    """Of rounds of (our time, theirs), the one with the median ratio."""
    return sorted(rounds, key=lambda times: times[1] / times[0])[len(rounds) // 2]


def loop(function):
    return lambda X: np.array([function(x) for x in X], dtype=float)


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def describe_machine(*packages):
    cpu, cpuinfo = platform.processor(), Path("/proc/cpuinfo")
    if cpuinfo.exists():
        names = [line for line in cpuinfo.read_text().splitlines() if "model name" in line]
        cpu = names[0].partition(": ")[2] if names else cpu
    versions = [f"{name} {version(name)}" for name in ("numpy", "numba", *packages)]
    print(", ".join([cpu, f"Python {platform.python_version()}", *versions]), end="\n\n")


class Report:
    """Prints a Markdown table, and makes the script fail if a floor was missed."""

    def __init__(self):
        self.missed = []
        threadpool_limits(1)
        print("| Work | Ours | Peer | Its time | Ratio | Floor |\n|---|--:|---|--:|--:|--:|")

    def row(self, work, ours, peer_name, theirs, floor=None):
        ratio = theirs / ours
        missed = floor is not None and bool(ratio < floor)
        self.missed += [work] * missed
        shown = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2f}"
        verdict = "" if floor is None else f"{floor:.3g}" + " MISSED" * missed
        cells = work, duration(ours), peer_name, duration(theirs), shown, verdict
        print("|", " | ".join(cells), "|", flush=True)

    def compare(
        self, work, measure, X, peer_name, peer, floor=None, n_peer=None, same=True, rtol=1e-9
    ):
        """Times are for one epoch. A slow peer runs on only ``n_peer`` epochs, evenly spread."""
        measure.set_params(cache=False).fit(X)
        rows = slice(None, None, len(X) // (n_peer or len(X)))
        some = np.ascontiguousarray(X[rows])
        (ours, theirs), values = best_times(lambda: measure.transform(X), lambda: peer(some))
        if same:
            expected = np.reshape(values[1], (len(some), -1))
            np.testing.assert_allclose(values[0][rows], expected, rtol=rtol, atol=1e-12)
        else:
            peer_name += " (another convention)"
        self.row(work, ours / len(X), peer_name, theirs / len(some), floor)

    def finish(self):
        sys.exit(f"Missed: {', '.join(self.missed)}" if self.missed else 0)
