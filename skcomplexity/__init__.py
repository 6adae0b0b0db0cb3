"""Complexity measures for EEG and other time series, as scikit-learn transformers."""

from . import binarizers, datasets, plot, stats
from ._classifier import NearestPrototypeClassifier
from ._compose.bands import FrequencyBands
from ._compose.multiscale import MultiscaleEntropy
from ._compose.ready_set import ComplexityFeatures
from ._compose.windows import SlidingWindow
from ._core.cache import cache_info, clear_cache, set_cache_size
from ._core.public import publish as _publish
from ._core.undefined import UndefinedFeatureWarning
from ._measures.best_basis import BestBasis, best_basis
from ._measures.fractal import (
    HiguchiFDTransformer,
    KatzFDTransformer,
    PetrosianFDTransformer,
    higuchi_fd,
    katz_fd,
    petrosian_fd,
)
from ._measures.fuzzy import FuzzyEnTransformer, fuzzy_entropy
from ._measures.hjorth import HjorthTransformer, hjorth_parameters
from ._measures.information import InformationTransformer, information
from ._measures.lempel_ziv import LZTransformer, lempel_ziv_complexity
from ._measures.matching import (
    ApEnTransformer,
    SampEnTransformer,
    approximate_entropy,
    sample_entropy,
)
from ._measures.patterns import (
    DispEnTransformer,
    PermEnTransformer,
    dispersion_entropy,
    permutation_entropy,
)
from ._measures.scaling import DFATransformer, HurstTransformer, dfa_exponent, hurst_exponent
from ._measures.spectral import (
    SpecEnTransformer,
    TimeFrequencyRenyiTransformer,
    spectral_entropy,
    time_frequency_renyi_entropy,
)
from ._measures.svd import SVDEnTransformer, svd_entropy
from ._measures.wavelet_packet import WaveletPacketComplexity, wavelet_packet_complexity
from ._preprocessing import BandpassFilter
from ._spatial.laplacian import SurfaceLaplacianMap

__version__ = "0.1.0"

__all__ = [
    "ApEnTransformer",
    "BandpassFilter",
    "BestBasis",
    "ComplexityFeatures",
    "DFATransformer",
    "DispEnTransformer",
    "FrequencyBands",
    "FuzzyEnTransformer",
    "HiguchiFDTransformer",
    "HjorthTransformer",
    "HurstTransformer",
    "InformationTransformer",
    "KatzFDTransformer",
    "LZTransformer",
    "MultiscaleEntropy",
    "NearestPrototypeClassifier",
    "PermEnTransformer",
    "PetrosianFDTransformer",
    "SVDEnTransformer",
    "SampEnTransformer",
    "SlidingWindow",
    "SpecEnTransformer",
    "SurfaceLaplacianMap",
    "TimeFrequencyRenyiTransformer",
    "UndefinedFeatureWarning",
    "WaveletPacketComplexity",
    "approximate_entropy",
    "best_basis",
    "binarizers",
    "cache_info",
    "clear_cache",
    "datasets",
    "dfa_exponent",
    "dispersion_entropy",
    "fuzzy_entropy",
    "higuchi_fd",
    "hjorth_parameters",
    "hurst_exponent",
    "information",
    "katz_fd",
    "lempel_ziv_complexity",
    "permutation_entropy",
    "petrosian_fd",
    "plot",
    "sample_entropy",
    "set_cache_size",
    "spectral_entropy",
    "stats",
    "svd_entropy",
    "time_frequency_renyi_entropy",
    "wavelet_packet_complexity",
]

_publish(__name__)
