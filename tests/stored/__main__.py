"""Store one fitted estimator of each kind, with synthetic input, for later releases to open.

Run ``python -m tests.stored`` at a release, on the oldest supported dependencies.
"""

import pickle
from pathlib import Path

import numpy as np
from sklearn.base import clone

import skcomplexity as sk
from tests.contract.discovery import PER_SIGNAL, TRANSFORMERS, epochs, takes

X = epochs(2)
cases = [
    (clone(estimator), X[:1, :2] if estimator in PER_SIGNAL else X[:1, :, :3], None)
    for estimator in TRANSFORMERS
    if not takes(estimator, "function")  # the tests' own function may move
]
cases += [
    (sk.FunctionMeasure(np.quantile, {"q": 0.2}), X[:, 0], None),
    (sk.ComplexityFeatures(128, preset="full"), X[:1, :2], None),
    (sk.ComplexityFeatures(128, preset="compact"), X[:1, :2], None),
    (sk.BandPowerTransformer(128, relative="bands"), X[:, 0], None),
    (sk.LyapunovTransformer(m=2), X[:, 0], None),
    (sk.SlidingWindow(sk.OmegaTransformer(), 1, 0.25, unit="s", sfreq=128), X[:1, :3], None),
    (sk.MultiscaleEntropy(sk.LZTransformer("e"), 2, "composite"), X[:, 0], None),
    (sk.NearestPrototypeClassifier("all"), X[0, :4, :3], ["a", "b", "a", "b"]),
]
stored = [(e, np.array(data), e.fit(data, y).transform(data)) for e, data, y in cases]
with (Path(__file__).parent / f"{sk.__version__}.pickle").open("xb") as file:
    pickle.dump(stored, file, protocol=4)
