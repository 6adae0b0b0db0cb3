"""Classify the epochs of held-out subjects, and compare with folds that mix each subject's epochs.

With no file, it runs offline on synthetic subjects. A file is an .npz with X of shape (recordings,
channels, samples), a y and a subject for each recording, and sfreq.
"""

import argparse
from pathlib import Path

import numpy as np
from sklearn.linear_model import RidgeClassifierCV
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import GroupKFold, KFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skcomplexity import ComplexityFeatures
from skcomplexity.datasets import make_resting_study

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("npz", nargs="?", type=Path, help="recordings of your own")
parser.add_argument("--seconds", type=float, default=6, help="the length of their epochs")
parser.add_argument("--synthetic", action="store_true", help="use synthetic subjects (the default)")
args = parser.parse_args()

if args.npz and not args.synthetic:
    with np.load(args.npz) as file:
        X, sfreq = file["X"] * file.get("scale", 1.0), float(file["sfreq"])
        size = round(args.seconds * sfreq)
        if not (count := X.shape[-1] // size):
            parser.error(f"the recordings are shorter than {args.seconds:g} s")
        y, subjects = file["y"].repeat(count), file["subject"].repeat(count)
    # Cut each recording into `count` epochs of `size` samples.
    X = X[..., : count * size].reshape(*X.shape[:2], count, size).swapaxes(1, 2)
    source, X = args.npz.name, X.reshape(len(y), -1, size)
else:
    study = make_resting_study(n_subjects=10, n_epochs=4, n_times=256, random_state=0)
    source, sfreq = "synthetic subjects", study.sfreq
    X, y, subjects = study.data, study.target, study.subject

features = ComplexityFeatures(sfreq, preset="compact", n_jobs=-1)
model = make_pipeline(features, StandardScaler(), RidgeClassifierCV(np.logspace(-3, 5, 17)))
print(f"Balanced accuracy on {source}: {len(X)} epochs of {len(set(subjects))} subjects")
by_subject = GroupKFold(5, shuffle=True, random_state=0).split(X, y, subjects)
# KFold lets the classifier recognise a subject from their other epochs, which inflates its score.
for name, folds in [
    ("Held-out subjects (GroupKFold)", by_subject),
    ("Subjects mixed across folds (KFold)", KFold(5, shuffle=True, random_state=0)),
]:
    print(f"{balanced_accuracy_score(y, cross_val_predict(model, X, y, cv=folds)):7.1%}  {name}")
