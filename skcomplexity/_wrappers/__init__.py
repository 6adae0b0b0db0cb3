"""Estimators that apply another one across scales, bands, windows or surrogates."""
