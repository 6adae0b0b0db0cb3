"""Complexity measures for EEG and other time series, as scikit-learn transformers."""

from . import binarizers, datasets, plot, stats
from ._classifier import NearestPrototypeClassifier
from ._compose.bands import FrequencyBands
from ._compose.multiscale import MultiscaleEntropy, multiscale_entropy
from ._compose.ready_set import ComplexityFeatures
from ._compose.windows import SlidingWindow
from ._measures.best_basis import BestBasis, best_basis
from ._measures.fractal import (
    HiguchiFDTransformer,
    KatzFDTransformer,
    PetrosianFDTransformer,
    higuchi_fd,
    katz_fd,
    petrosian_fd,
)
from ._measures.function import FunctionMeasure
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
from ._running.cache import cache_info, clear_cache, set_cache_size
from ._signals.results import UndefinedFeatureWarning
from ._spatial.laplacian import SurfaceLaplacianMap
from ._steps.bandpass import BandpassFilter
from ._steps.envelope import Envelope
from ._steps.joining import join_epochs
from ._steps.picking import PickChannels
from ._support.public import new as _new  # noqa: F401
from ._support.public import publish as _publish

__version__ = "0.1.0"

__all__ = [
    "ApEnTransformer",
    "BandpassFilter",
    "BestBasis",
    "ComplexityFeatures",
    "DFATransformer",
    "DispEnTransformer",
    "Envelope",
    "FrequencyBands",
    "FunctionMeasure",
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
    "PickChannels",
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
    "join_epochs",
    "katz_fd",
    "lempel_ziv_complexity",
    "multiscale_entropy",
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
