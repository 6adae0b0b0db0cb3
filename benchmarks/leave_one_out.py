"""Leave-one-out over a whole pipeline, from a cold cache, beside the cheapest possible feature."""

import numpy as np
from harness import Report, best_times, describe_machine
from sklearn.model_selection import LeaveOneOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from skcomplexity.datasets import fetch_bonn

X, y = fetch_bonn(return_X_y=True)


def leave_one_out(features):
    sk.clear_cache()
    pipeline = make_pipeline(features, sk.NearestPrototypeClassifier(prototypes="all"))
    return cross_val_score(pipeline, X, y, cv=LeaveOneOut()).mean()


describe_machine("scikit-learn")
report = Report()
(ours, baseline), _ = best_times(
    lambda: leave_one_out(sk.MultiscaleEntropy(sk.SampEnTransformer(m=2, r=0.15), scales=20)),
    lambda: leave_one_out(FunctionTransformer(np.std, kw_args={"axis": 1, "keepdims": True})),
)
report.row("Leave-one-out, multiscale SampEn", ours, "`np.std` as the feature", baseline, 1 / 1.5)
report.finish()
