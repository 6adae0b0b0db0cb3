"""Complexity measures for EEG and other time series, as scikit-learn transformers."""

from . import binarizers, datasets, plot, stats
from ._classifier import NearestPrototypeClassifier
from ._cohort.extract import extract_features
from ._compose.bands import FrequencyBands
from ._compose.multiscale import MultiscaleEntropy, multiscale_entropy
from ._compose.ready_set import ComplexityFeatures
from ._compose.surrogate_comparison import SurrogateComparison
from ._compose.windows import SlidingWindow
from ._dynamics.correlation_dimension import CorrelationDimensionTransformer, correlation_dimension
from ._dynamics.embedding import estimate_delay, estimate_dimension
from ._dynamics.lyapunov import LyapunovTransformer, lyapunov_exponent
from ._dynamics.recurrence import RQATransformer, recurrence_quantification
from ._dynamics.surrogates import surrogates
from ._input.labels import unpickled as _labelled  # noqa: F401
from ._measures.best_basis import BestBasis, best_basis
from ._measures.distribution import DistEnTransformer, distribution_entropy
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
from ._measures.multifractal import MFDFATransformer, multifractal_dfa
from ._measures.patterns import (
    DispEnTransformer,
    PermEnTransformer,
    dispersion_entropy,
    permutation_entropy,
)
from ._measures.power import BandPowerTransformer, band_power
from ._measures.scaling import DFATransformer, HurstTransformer, dfa_exponent, hurst_exponent
from ._measures.slopes import ScalingCurve
from ._measures.spectral import (
    SpecEnTransformer,
    TimeFrequencyRenyiTransformer,
    spectral_entropy,
    time_frequency_renyi_entropy,
)
from ._measures.spectral_slope import SpectralSlopeTransformer, spectral_slope
from ._measures.statistical_complexity import (
    StatisticalComplexityTransformer,
    statistical_complexity,
)
from ._measures.svd import SVDEnTransformer, svd_entropy
from ._measures.waveform import (
    LineLengthTransformer,
    TimeAsymmetryTransformer,
    ZeroCrossingsTransformer,
    line_length,
    time_asymmetry,
    zero_crossings,
)
from ._measures.wavelet_packet import WaveletPacketComplexity, wavelet_packet_complexity
from ._multichannel.covariance import (
    LogCovarianceTransformer,
    OmegaTransformer,
    log_covariance,
    omega_complexity,
)
from ._multichannel.diversity import (
    CoalitionEntropyTransformer,
    MultichannelLZTransformer,
    coalition_entropy,
    multichannel_lempel_ziv,
)
from ._multichannel.multivariate import (
    MultivariateDispEnTransformer,
    MultivariateSampEnTransformer,
    multivariate_dispersion_entropy,
    multivariate_sample_entropy,
)
from ._multichannel.perturbational import PCITransformer, perturbational_complexity
from ._multichannel.symbolic import (
    SymbolicMITransformer,
    TransferEntropyTransformer,
    symbolic_mutual_information,
    transfer_entropy,
)
from ._running.cache import cache_info, clear_cache, set_cache_size
from ._signals.results import UndefinedFeatureWarning
from ._spatial.laplacian import SurfaceLaplacianMap
from ._steps.bandpass import BandpassFilter
from ._steps.envelope import Envelope
from ._steps.joining import join_epochs
from ._steps.picking import PickChannels
from ._support.public import new as _new  # noqa: F401
from ._support.public import publish as _publish
from ._tables.glossary import describe_features
from ._tables.methods import describe_methods
from ._tables.tidy import tidy

__version__ = "0.3.0"

__all__ = [
    "ApEnTransformer",
    "BandPowerTransformer",
    "BandpassFilter",
    "BestBasis",
    "CoalitionEntropyTransformer",
    "ComplexityFeatures",
    "CorrelationDimensionTransformer",
    "DFATransformer",
    "DispEnTransformer",
    "DistEnTransformer",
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
    "LineLengthTransformer",
    "LogCovarianceTransformer",
    "LyapunovTransformer",
    "MFDFATransformer",
    "MultichannelLZTransformer",
    "MultiscaleEntropy",
    "MultivariateDispEnTransformer",
    "MultivariateSampEnTransformer",
    "NearestPrototypeClassifier",
    "OmegaTransformer",
    "PCITransformer",
    "PermEnTransformer",
    "PetrosianFDTransformer",
    "PickChannels",
    "RQATransformer",
    "SVDEnTransformer",
    "SampEnTransformer",
    "ScalingCurve",
    "SlidingWindow",
    "SpecEnTransformer",
    "SpectralSlopeTransformer",
    "StatisticalComplexityTransformer",
    "SurfaceLaplacianMap",
    "SurrogateComparison",
    "SymbolicMITransformer",
    "TimeAsymmetryTransformer",
    "TimeFrequencyRenyiTransformer",
    "TransferEntropyTransformer",
    "UndefinedFeatureWarning",
    "WaveletPacketComplexity",
    "ZeroCrossingsTransformer",
    "approximate_entropy",
    "band_power",
    "best_basis",
    "binarizers",
    "cache_info",
    "clear_cache",
    "coalition_entropy",
    "correlation_dimension",
    "datasets",
    "describe_features",
    "describe_methods",
    "dfa_exponent",
    "dispersion_entropy",
    "distribution_entropy",
    "estimate_delay",
    "estimate_dimension",
    "extract_features",
    "fuzzy_entropy",
    "higuchi_fd",
    "hjorth_parameters",
    "hurst_exponent",
    "information",
    "join_epochs",
    "katz_fd",
    "lempel_ziv_complexity",
    "line_length",
    "log_covariance",
    "lyapunov_exponent",
    "multichannel_lempel_ziv",
    "multifractal_dfa",
    "multiscale_entropy",
    "multivariate_dispersion_entropy",
    "multivariate_sample_entropy",
    "omega_complexity",
    "permutation_entropy",
    "perturbational_complexity",
    "petrosian_fd",
    "plot",
    "recurrence_quantification",
    "sample_entropy",
    "set_cache_size",
    "spectral_entropy",
    "spectral_slope",
    "statistical_complexity",
    "stats",
    "surrogates",
    "svd_entropy",
    "symbolic_mutual_information",
    "tidy",
    "time_asymmetry",
    "time_frequency_renyi_entropy",
    "transfer_entropy",
    "wavelet_packet_complexity",
    "zero_crossings",
]

_publish(__name__)
