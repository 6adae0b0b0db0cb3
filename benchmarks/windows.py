"""SampEn and LZ in sliding windows of a whole recording, beside a loop over antropy.

Usage: python benchmarks/windows.py FILE.npz, where ``data`` is (n_channels, n_times) at 100 Hz.
The default is $SKCOMPLEXITY_DATA/seizure/michigan_21ch_100hz.npz.
"""

import sys

import antropy
import numpy as np
from harness import Report, describe_machine, michigan
from sklearn.pipeline import make_union

import skcomplexity as sk

WINDOW, STEP = 500, 100


def median_split(x):
    above = x > np.median(x)
    return above if above.any() else (x == x.max()) & (np.ptp(x) > 0)


def antropy_windows(X):
    windows = (x[i : i + WINDOW] for x in X[0] for i in range(0, len(x) - WINDOW + 1, STEP))
    return [
        # antropy counts with `<`; the next float up makes that `<=`, and a flat window 0.
        [
            antropy.sample_entropy(x, 2, np.nextafter(0.15 * x.std(), np.inf)),
            antropy.lziv_complexity(median_split(x), normalize=True),
        ]
        for x in windows
    ]


data = (np.load(sys.argv[1])["data"].astype(float) if len(sys.argv) > 1 else michigan())[None]
measure = sk.SlidingWindow(make_union(sk.SampEnTransformer(), sk.LZTransformer()), WINDOW, STEP)

describe_machine("antropy")
report = Report()
report.compare("SampEn and LZ in windows", measure, data, "antropy", antropy_windows, 10)
report.finish()
