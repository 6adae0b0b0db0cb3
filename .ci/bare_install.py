"""Run in an environment that has skcomplexity and none of its extras."""

import sys
from importlib.resources import files

from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import skcomplexity as sk

assert sk.__file__.startswith(sys.prefix), sk.__file__
assert files("skcomplexity").joinpath("py.typed").is_file()

X, y = sk.datasets.make_eeg_states(20, 2000, random_state=0)
pipeline = make_pipeline(sk.MultiscaleEntropy(scales=5), sk.NearestPrototypeClassifier())
score = cross_val_score(pipeline, X, y, error_score="raise").mean()
assert score > 0.5, score

for extra, call in [
    ("plot", lambda: sk.plot.multiscale_curves(pipeline[0].fit_transform(X), y)),
    ("pandas", lambda: sk.tidy(pipeline[0].fit(X), X)),
    ("mne", lambda: sk.SurfaceLaplacianMap(["Cz"]).fit(X[None])),
]:
    message = "no error"
    try:
        call()
    except ImportError as error:
        message = str(error)
    assert f"skcomplexity[{extra}]" in message, message
print(f"Works without extras: accuracy {score:.0%} on synthetic signals")
