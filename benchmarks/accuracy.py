"""Five classes of unfiltered Bonn EEG: the ready set before an SVM, beside aeon's MiniRocket.

Needs ``pip install aeon``. Each figure is ten-fold cross-validation of the whole pipeline.
"""

import sys

import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier
from harness import SFREQ, describe_machine, duration, timed
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

import skcomplexity as sk

FLOOR = 92
X, y = sk.datasets.fetch_bonn(return_X_y=True)
standardized = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)


def accuracy(model, X, seed):
    folds = StratifiedKFold(10, shuffle=True, random_state=seed)
    return 100 * cross_val_score(model, X, y, cv=folds).mean()


def ours(cache):
    return make_pipeline(sk.ComplexityFeatures(SFREQ, cache=cache), StandardScaler(), SVC(C=10))


describe_machine("scikit-learn", "aeon")
threadpool_limits(1)
print("| Model | Accuracy, seed 0 | Time |\n|---|--:|--:|")
for name, model, signals in [
    ("`ComplexityFeatures`, cache off", ours(False), X),
    ("`ComplexityFeatures`, from a cold cache", ours(True), X),
    ("MiniRocket", MiniRocketClassifier(random_state=0), X),
    ("MiniRocket, each epoch standardised", MiniRocketClassifier(random_state=0), standardized),
]:
    model.fit(signals[::25], y[::25]).predict(signals[:1])  # compiles
    sk.clear_cache()
    seconds, score = timed(lambda model=model, signals=signals: accuracy(model, signals, 0))
    print(f"| {name} | {score:.1f}% | {duration(seconds)} |", flush=True)

scores = np.array([accuracy(ours(True), X, seed) for seed in range(10)])
print(f"\nSeeds 0 to 9: mean {scores.mean():.1f}%, from {scores.min():.1f}% to {scores.max():.1f}%")
sys.exit(0 if scores[0] >= FLOOR else f"Missed the floor of {FLOOR}%")
