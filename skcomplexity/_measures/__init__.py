"""One file a family: each plain function beside its thin estimator."""
