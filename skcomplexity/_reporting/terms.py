"""What a paper calls each estimator and each feature, and the features' families and units."""

from collections.abc import Callable
from typing import Any, NamedTuple

Params = dict[str, Any]


class Term(NamedTuple):
    """How a paper names an estimator or a feature, with its family and unit."""

    title: str
    family: str = "other"
    #: Or a function of the measure's parameters. "1" is a pure number.
    unit: str | Callable[[Params], str] = "1"


def _unless(flag: str, unit: str) -> Callable[[Params], str]:
    """The unit of a measure that is a pure number if this parameter is true."""
    return lambda params: "1" if params[flag] else unit


def _of_power(params: Params) -> str:
    unit = "fraction" if params["relative"] else "signal units squared"
    return f"ln {unit}" if params["log"] else unit


_ENTROPY = "entropy"
_FRACTAL = "fractal"
_SPECTRUM = "spectrum"
_WAVEFORM = "waveform"
_DYNAMICS = "dynamics"
_QUALITY = "signal quality"
_BETWEEN = "between channels"

#: By the name of the class. The title of a wrapper follows that of the measure which it wraps.
ESTIMATORS = {
    "ApEnTransformer": Term("approximate entropy", _ENTROPY, "nats"),
    "BandPowerTransformer": Term("band power", _SPECTRUM, _of_power),
    "CoalitionEntropyTransformer": Term(
        "coalition entropy", _BETWEEN, _unless("normalize", "bits")
    ),
    "CorrelationDimensionTransformer": Term("correlation dimension", _DYNAMICS),
    "DFATransformer": Term("the exponent of detrended fluctuation analysis", _FRACTAL),
    "DispEnTransformer": Term("dispersion entropy", _ENTROPY, _unless("normalize", "nats")),
    "DistEnTransformer": Term("distribution entropy", _ENTROPY),
    "FunctionMeasure": Term("a custom function", unit="unknown"),
    "FuzzyEnTransformer": Term("fuzzy entropy", _ENTROPY, "nats"),
    "HiguchiFDTransformer": Term("Higuchi's fractal dimension", _FRACTAL),
    "HjorthTransformer": Term("Hjorth's mobility and complexity", _WAVEFORM),
    "HurstTransformer": Term("the Hurst exponent by rescaled range", _FRACTAL),
    "InformationTransformer": Term("the entropy and information of symbols", _ENTROPY, "bits"),
    "KatzFDTransformer": Term("Katz's fractal dimension", _FRACTAL),
    "LZTransformer": Term("Lempel-Ziv complexity", _ENTROPY, _unless("normalize", "phrases")),
    "LineLengthTransformer": Term("line length", _WAVEFORM, _unless("relative", "signal units")),
    "LogCovarianceTransformer": Term("the matrix logarithm of the covariance", _BETWEEN),
    "LyapunovTransformer": Term("the largest Lyapunov exponent", _DYNAMICS, "nats per sample"),
    "MFDFATransformer": Term("multifractal detrended fluctuation analysis", _FRACTAL),
    "MultichannelLZTransformer": Term(
        "multichannel Lempel-Ziv complexity", _BETWEEN, _unless("normalize", "phrases")
    ),
    "MultivariateDispEnTransformer": Term("multivariate dispersion entropy", _BETWEEN, "nats"),
    "MultivariateSampEnTransformer": Term("multivariate sample entropy", _BETWEEN, "nats"),
    "OmegaTransformer": Term("Omega complexity", _BETWEEN, "sources"),
    "PCITransformer": Term("the perturbational complexity index by state transitions", _BETWEEN),
    "PermEnTransformer": Term("permutation entropy", _ENTROPY, _unless("normalize", "nats")),
    "PetrosianFDTransformer": Term("Petrosian's fractal dimension", _FRACTAL),
    "RQATransformer": Term("recurrence quantification analysis", _DYNAMICS),
    "SVDEnTransformer": Term("singular value entropy", _ENTROPY, _unless("normalize", "nats")),
    "SampEnTransformer": Term("sample entropy", _ENTROPY, "nats"),
    "SignalQualityTransformer": Term("indicators of signal quality", _QUALITY),
    "SpecEnTransformer": Term("spectral entropy", _ENTROPY, _unless("normalize", "nats")),
    "SpectralSlopeTransformer": Term("the spectral slope", _SPECTRUM),
    "StatisticalComplexityTransformer": Term("statistical complexity", _ENTROPY),
    "SymbolicMITransformer": Term("symbolic mutual information", _BETWEEN),
    "TimeAsymmetryTransformer": Term("time-reversal asymmetry", _WAVEFORM),
    "TimeFrequencyRenyiTransformer": Term("the Renyi entropy of the spectrogram", _ENTROPY, "bits"),
    "TransferEntropyTransformer": Term("symbolic transfer entropy", _BETWEEN, "bits"),
    "WaveletPacketComplexity": Term(
        "wavelet-packet complexity",
        _ENTROPY,
        lambda params: "nats" if params["cost"] == "entropy" else "1",
    ),
    "ZeroCrossingsTransformer": Term(
        "zero crossings",
        _WAVEFORM,
        lambda params: "crossings" + " per sample" * bool(params["normalize"]),
    ),
    "BandpassFilter": Term("a Butterworth filter"),
    "ComplexityFeatures": Term("a preset collection of features"),
    "Envelope": Term("the amplitude envelope"),
    "FrequencyBands": Term("in frequency bands, after zero-phase Butterworth filters"),
    "MultiscaleEntropy": Term("at each scale of a multiscale analysis"),
    "NearestPrototypeClassifier": Term("a nearest-prototype classifier"),
    "PickChannels": Term("a selection of channels"),
    "SlidingWindow": Term("in sliding windows"),
    "SurfaceLaplacianMap": Term("maps of the surface Laplacian"),
    "SurrogateComparison": Term("relative to surrogate signals"),
}

#: The estimators that interpolate across gaps, whereas the others use only the samples present.
INTERPOLATING = {
    "BandPowerTransformer",
    "BandpassFilter",
    "CoalitionEntropyTransformer",
    "Envelope",
    "FrequencyBands",
    "MultichannelLZTransformer",
    "SignalQualityTransformer",
    "SpecEnTransformer",
    "SpectralSlopeTransformer",
    "SymbolicMITransformer",
    "WaveletPacketComplexity",
}

#: By a feature's own name, where its estimator's title does not say enough. None keeps the unit.
FEATURES: dict[str, tuple[str, Any]] = {
    "ace": ("amplitude coalition entropy", None),
    "sce": ("synchrony coalition entropy", None),
    "conditional_entropy": ("the entropy of a symbol, given an earlier one", None),
    "entropy": ("the Shannon entropy of the symbols", None),
    "information": ("the mutual information between a symbol and an earlier one", None),
    "fdispen": ("fluctuation-based dispersion entropy", None),
    "hjorth_mobility": (
        "Hjorth's mobility, a mean frequency",
        lambda params: "radians per " + ("second" if params["sfreq"] else "sample"),
    ),
    "hjorth_complexity": ("Hjorth's complexity, a bandwidth", None),
    "logcov": ("an entry of the matrix logarithm of the covariance", None),
    "mfdfa_width": ("the width of the multifractal spectrum", None),
    "rqa_radius": ("the radius that gives the recurrence rate", "SD"),
    "rqa_rr": ("the recurrence rate", "fraction"),
    "rqa_det": ("determinism, the fraction of recurrences on diagonal lines", "fraction"),
    "rqa_l": ("the mean length of the diagonal lines of recurrences", "samples"),
    "rqa_lmax": ("the length of the longest diagonal line of recurrences", "samples"),
    "rqa_entr": ("the entropy of the lengths of diagonal lines of recurrences", "nats"),
    "rqa_lam": ("laminarity, the fraction of recurrences on vertical lines", "fraction"),
    "rqa_tt": ("trapping time, the mean length of vertical lines of recurrences", "samples"),
    "line_noise": ("the peak at 50 or 60 Hz over the adjacent frequencies", "dB"),
    "drift": ("the power density up to 1 Hz over that at 4-20 Hz", "dB"),
    "high_frequency": ("the power density at 30-45 Hz over that at 4-20 Hz", "dB"),
    "flat": ("the square root of the fraction of repeated samples", None),
    "resolution": ("the quantisation step", "log10 SD"),
    "kurtosis": ("the log10 of the kurtosis over that of Gaussian noise", None),
    "amplitude": ("the standard deviation", "log10 signal units"),
    "wpermen": ("weighted permutation entropy", None),
    "wsmi": ("weighted symbolic mutual information", None),
}

BINARIZERS = {
    "median": "above or below the median",
    "a": "above or below the mean",
    "b": "within or beyond one SD of the mean",
    "c": "rising or falling",
    "d": "in a swing larger than the SD or not",
    "e": "in a swing larger than a fixed bound or not",
    "uniform": "16 bins of equal width",
    "quantile": "16 bins of equal count",
    "ordinal": "ordinal patterns",
}
