"""Complexity measures for EEG and other time series, as scikit-learn transformers."""

from . import binarizers, datasets, plot, stats
from ._core.base_measure import BaseMeasure
from ._core.cache import cache_info, clear_cache, set_cache_size
from ._core.result import UndefinedFeatureWarning
from ._extraction.extract_features import extract_features
from ._io.provenance_array import unpickled as _labelled  # noqa: F401
from ._measures._log_log_fit import ScalingCurve
from ._measures.approximate_entropy import ApEnTransformer, approximate_entropy
from ._measures.band_power import BandPowerTransformer, band_power
from ._measures.best_basis import BestBasis, best_basis
from ._measures.coalition_entropy import CoalitionEntropyTransformer, coalition_entropy
from ._measures.correlation_dimension import CorrelationDimensionTransformer, correlation_dimension
from ._measures.dfa import DFATransformer, dfa_exponent
from ._measures.dispersion_entropy import DispEnTransformer, dispersion_entropy
from ._measures.distribution_entropy import DistEnTransformer, distribution_entropy
from ._measures.embedding_parameters import estimate_delay, estimate_dimension
from ._measures.function_measure import FunctionMeasure
from ._measures.fuzzy_entropy import FuzzyEnTransformer, fuzzy_entropy
from ._measures.higuchi_fd import HiguchiFDTransformer, higuchi_fd
from ._measures.hjorth import HjorthTransformer, hjorth_parameters
from ._measures.hurst_exponent import HurstTransformer, hurst_exponent
from ._measures.information import InformationTransformer, information
from ._measures.katz_fd import KatzFDTransformer, katz_fd
from ._measures.lempel_ziv import LZTransformer, lempel_ziv_complexity
from ._measures.line_length import LineLengthTransformer, line_length
from ._measures.log_covariance import LogCovarianceTransformer, log_covariance
from ._measures.lyapunov import LyapunovTransformer, lyapunov_exponent
from ._measures.multichannel_lempel_ziv import MultichannelLZTransformer, multichannel_lempel_ziv
from ._measures.multifractal_dfa import MFDFATransformer, multifractal_dfa
from ._measures.multivariate_dispersion_entropy import (
    MultivariateDispEnTransformer,
    multivariate_dispersion_entropy,
)
from ._measures.multivariate_sample_entropy import (
    MultivariateSampEnTransformer,
    multivariate_sample_entropy,
)
from ._measures.omega_complexity import OmegaTransformer, omega_complexity
from ._measures.permutation_entropy import PermEnTransformer, permutation_entropy
from ._measures.perturbational_complexity import PCITransformer, perturbational_complexity
from ._measures.petrosian_fd import PetrosianFDTransformer, petrosian_fd
from ._measures.recurrence_quantification import RQATransformer, recurrence_quantification
from ._measures.sample_entropy import SampEnTransformer, sample_entropy
from ._measures.signal_quality import SignalQualityTransformer, signal_quality
from ._measures.spectral_entropy import SpecEnTransformer, spectral_entropy
from ._measures.spectral_slope import SpectralSlopeTransformer, spectral_slope
from ._measures.statistical_complexity import (
    StatisticalComplexityTransformer,
    statistical_complexity,
)
from ._measures.surrogates import surrogates
from ._measures.svd_entropy import SVDEnTransformer, svd_entropy
from ._measures.symbolic_mutual_information import (
    SymbolicMITransformer,
    symbolic_mutual_information,
)
from ._measures.time_asymmetry import TimeAsymmetryTransformer, time_asymmetry
from ._measures.time_frequency_renyi_entropy import (
    TimeFrequencyRenyiTransformer,
    time_frequency_renyi_entropy,
)
from ._measures.transfer_entropy import TransferEntropyTransformer, transfer_entropy
from ._measures.wavelet_packet_complexity import WaveletPacketComplexity, wavelet_packet_complexity
from ._measures.zero_crossings import ZeroCrossingsTransformer, zero_crossings
from ._nearest_prototype import NearestPrototypeClassifier
from ._preprocessing.bandpass_filter import BandpassFilter
from ._preprocessing.envelope import Envelope
from ._preprocessing.join_epochs import join_epochs
from ._preprocessing.pick_channels import PickChannels
from ._preprocessing.surface_laplacian_map import SurfaceLaplacianMap
from ._reporting.describe_features import describe_features
from ._reporting.describe_methods import describe_methods
from ._reporting.tidy import tidy
from ._utils.public_paths import new as _new  # noqa: F401
from ._utils.public_paths import publish as _publish
from ._wrappers.complexity_features import ComplexityFeatures
from ._wrappers.frequency_bands import FrequencyBands
from ._wrappers.multiscale_entropy import MultiscaleEntropy, multiscale_entropy
from ._wrappers.sliding_window import SlidingWindow
from ._wrappers.surrogate_comparison import SurrogateComparison

__version__ = "0.4.0"

__all__ = [
    "ApEnTransformer",
    "BandPowerTransformer",
    "BandpassFilter",
    "BaseMeasure",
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
    "SignalQualityTransformer",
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
    "signal_quality",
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
