"""Estimators that wrap a measure: across scales, windows and bands, and the ready set."""
