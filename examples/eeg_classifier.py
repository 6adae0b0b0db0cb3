"""ComplexityFeatures and an SVM, tuned and scored by nested cross-validation.

Downloads the Bonn recordings (3 MB) unless they are in the data folder, or --synthetic is given.
Needs pandas.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.inspection import permutation_importance
from sklearn.metrics import ConfusionMatrixDisplay
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skcomplexity import ComplexityFeatures, datasets, describe_features

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--synthetic", action="store_true", help="run offline, on synthetic signals")
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
args = parser.parse_args()

if args.synthetic:
    source, (X, y) = "synthetic signals", datasets.make_eeg_states(15, 2000, random_state=0)
else:
    source, (X, y) = "the Bonn EEG", datasets.fetch_bonn(return_X_y=True)

# The features of an epoch are computed once; later folds read them from the cache.
pipeline = make_pipeline(ComplexityFeatures(173.61, preset="compact"), StandardScaler(), SVC())
inner, outer = (StratifiedKFold(n, shuffle=True, random_state=0) for n in (3, 5))
search = GridSearchCV(pipeline, {"svc__C": [1, 10, 100], "svc__gamma": [0.004, 0.016]}, cv=inner)
folds = cross_validate(search, X, y, cv=outer, return_estimator=True, return_indices=True)
scores = folds["test_score"]
print(f"Accuracy on {source}: {scores.mean():.1%} (SD over folds {scores.std():.1%})")


def margin(classifier, features, labels):
    """The mean decision value of the true class minus that of the best other class.

    Permuting one of many correlated features seldom changes the accuracy, but it changes this.
    """
    votes = classifier.decision_function(features)
    is_true = labels[:, None] == classifier.classes_
    return np.mean(votes[is_true] - np.where(is_true, -np.inf, votes).max(axis=1))


predicted, losses = np.empty_like(y), []
for fitted, test in zip(folds["estimator"], folds["indices"]["test"], strict=True):
    features, classifier = fitted.best_estimator_[0], fitted.best_estimator_[1:]
    held_out = features.transform(X[test])
    predicted[test] = classifier.predict(held_out)
    shuffled = permutation_importance(
        classifier, held_out, y[test], scoring=margin, n_repeats=2, random_state=0
    )
    losses.append(shuffled.importances_mean)
importance = np.mean(losses, axis=0)
top = np.argsort(importance)[-12:]
glossary = describe_features(features).iloc[top]
# Short axis labels: the descriptions without their parameters and final full stop.
names = glossary["description"].str.replace(r" \((m|window|symbols).*\)|\.$", "", regex=True)
print("The features that matter most:", ", ".join(glossary.index[::-1]))

figure, (left, right) = plt.subplots(1, 2, figsize=(13, 4), layout="constrained")
ConfusionMatrixDisplay.from_predictions(y, predicted, cmap="Blues", colorbar=False, ax=left)
states = ["eyes open", "eyes closed", "interictal, opposite", "interictal, at focus", "seizure"]
left.set_yticks(
    range(5), [f"{letter}: {state}" for letter, state in zip("ABCDE", states, strict=True)]
)
left.set(title="Held-out epochs", xlabel="Predicted set", ylabel="True set", aspect="auto")
right.barh(names, importance[top], color="#0072B2")
right.set(title="The features that matter most", xlabel="Permutation importance")
right.locator_params(axis="x", nbins=4)
figure.suptitle(f"ComplexityFeatures and an SVM on {source}")
args.out.mkdir(parents=True, exist_ok=True)
figure.savefig(args.out / "classifier.png")
print(f"The figure is in {args.out / 'classifier.png'}")
