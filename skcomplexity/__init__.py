"""Complexity measures for EEG and other time series, as scikit-learn transformers."""

from . import datasets
from ._core.cache import cache_info, clear_cache, set_cache_size
from ._core.public import publish as _publish
from ._core.undefined import UndefinedFeatureWarning
from ._measures.matching import (
    ApEnTransformer,
    SampEnTransformer,
    approximate_entropy,
    sample_entropy,
)

__version__ = "0.1.0"

__all__ = [
    "ApEnTransformer",
    "SampEnTransformer",
    "UndefinedFeatureWarning",
    "approximate_entropy",
    "cache_info",
    "clear_cache",
    "datasets",
    "sample_entropy",
    "set_cache_size",
]

_publish(__name__)
