"""Complexity measures for EEG and other time series, as scikit-learn transformers."""


__version__ = "0.1.0"

__all__ = [
]

