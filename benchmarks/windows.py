"""SampEn and LZ in sliding windows of a whole recording, beside a loop over antropy.

Usage: python benchmarks/windows.py FILE.npz, where ``data`` is (n_channels, n_times) at 100 Hz.
The default is $SKCOMPLEXITY_DATA/seizure/michigan_21ch_100hz.npz.
"""

import os
import sys
from pathlib import Path

import antropy
import numpy as np
from harness import Report, describe_machine
from sklearn.pipeline import make_union

import skcomplexity as sk

WINDOW, STEP = 500, 100


def antropy_windows(X):
    windows = (x[i : i + WINDOW] for x in X[0] for i in range(0, len(x) - WINDOW + 1, STEP))
    return [
        # antropy counts with `<`; the next float up makes that `<=`, and a flat window 0.
        [
            antropy.sample_entropy(x, 2, np.nextafter(0.15 * x.std(), np.inf)),
            antropy.lziv_complexity(x > np.median(x), normalize=True),
        ]
        for x in windows
    ]


default = Path(os.environ.get("SKCOMPLEXITY_DATA", ""), "seizure/michigan_21ch_100hz.npz")
data = np.load(sys.argv[1] if len(sys.argv) > 1 else default)["data"][None].astype(float)
measure = sk.SlidingWindow(make_union(sk.SampEnTransformer(), sk.LZTransformer()), WINDOW, STEP)

describe_machine("antropy")
report = Report()
report.compare("SampEn and LZ in windows", measure, data, "antropy", antropy_windows, 10)
report.finish()
