"""Measures of one channel, one file a family: each plain function beside its estimator."""
