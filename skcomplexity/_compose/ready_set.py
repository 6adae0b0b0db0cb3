"""A ready set of features, built from the public parts."""

from dataclasses import dataclass

from sklearn.pipeline import FeatureUnion

from .._base.measure import FeatureExtractor
from .._measures.fractal import HiguchiFDTransformer, KatzFDTransformer, PetrosianFDTransformer
from .._measures.hjorth import HjorthTransformer
from .._measures.information import InformationTransformer
from .._measures.lempel_ziv import LZTransformer
from .._measures.matching import SampEnTransformer
from .._measures.patterns import DispEnTransformer, PermEnTransformer
from .._measures.scaling import DFATransformer, HurstTransformer
from .._measures.spectral import SpecEnTransformer, TimeFrequencyRenyiTransformer
from .._measures.svd import SVDEnTransformer
from .._measures.wavelet_packet import WaveletPacketComplexity
from .._signals.block import Block
from .._signals.features import Feature, restored, stored
from .._signals.results import Result
from .._signals.training import Training
from .._support.bands import EEG_BANDS
from .._support.params import check_positive
from .bands import FrequencyBands
from .multiscale import MultiscaleEntropy
from .nesting import fit_nested, run_nested
from .wrapper import Wrapper, names_of

_BASE_RATE = 200  # Hz: faster sampling adds little to EEG, so delays and scales grow to match
_SCALES = (2, 3, 4, 8, 16)
# A measure that ignores amplitude sees the balance of two rhythms only in a band that holds both.
_BANDS: dict[str, tuple[float, float | None]] = {
    **EEG_BANDS,
    "delta-theta": (0.5, 8),
    "theta-alpha": (4, 13),
    "alpha-beta": (8, 30),
    "beta-gamma": (13, 45),
    "above4Hz": (4, None),
    "above13Hz": (13, None),
    "above30Hz": (30, None),
}
_SHORTEST_SERIES = 48


@dataclass(repr=False, eq=False)
class ComplexityFeatures(Wrapper):
    """A strong set of complexity features for EEG, in one line.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, k)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels * k)``, with k at most 150. Standardise the features before a
    classifier that uses distances.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz, below 100,000.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    Attributes
    ----------
    estimator_ : FeatureUnion
        The fitted parts. Clone it as the start of a set of your own.
    features_ : list of str
        The names of one channel's features.

    Notes
    -----
    Three views of each channel: every family of measure on the signal itself; seven features in
    each of twelve bands (delta to gamma, each pair of neighbours, and all above 4, 13 and 30 Hz);
    and seven at each of the scales 2, 3, 4, 8 and 16. None depends on the signal's amplitude or
    offset. The open bands take in mains hum, so remove that first where it differs between sites.

    `fit` adapts the set. Delays and scales are multiplied by ``round(sfreq / 200)``, if that is
    more than 1. Bands above the Nyquist frequency, and scales that would leave the shortest epoch
    under 48 samples, are left out. Patterns shorten for short epochs. So EEG of 1 to 30 seconds at
    100 to 1,000 Hz gives no NaN.

    Examples
    --------
    >>> from skcomplexity import ComplexityFeatures
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=2, random_state=0)
    >>> features = ComplexityFeatures(sfreq=173.61)
    >>> features.fit_transform(X).shape
    (10, 147)
    >>> features.get_feature_names_out()[[0, 28, -1]].tolist()
    ['sampen', 'sampen_delta', 'dispen_scale16']
    """

    sfreq: float

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, below=100_000)

    def _learn(self, training: Training) -> None:
        self.estimator_ = _ready_set(float(self.sfreq), training.length_range()[0])
        self.fields_ = stored(fit_nested(self.estimator_, training))

    @property
    def features_(self) -> list[str]:
        return names_of(self.fields_)

    def _measure(self, block: Block) -> Result:
        return run_nested(self.estimator_, block)

    def _fields(self) -> list[Feature]:
        return restored(self.fields_)

    def _n_features(self) -> int:
        return len(self.fields_)


def _ready_set(sfreq: float, n_times: int) -> FeatureUnion:
    stride = max(round(sfreq / _BASE_RATE), 1)
    m = 5 if n_times >= 600 else 4 if n_times >= 120 else 3  # five windows a possible pattern
    parts = _on_the_signal(m, stride)
    nyquist = sfreq / 2
    if bands := {name: band for name, band in _BANDS.items() if (band[1] or band[0]) < nyquist}:
        parts["bands"] = FrequencyBands(_union(_in_a_band(m, stride)), sfreq, bands)
    if scales := [k * stride for k in _SCALES if n_times // (k * stride) >= _SHORTEST_SERIES]:
        parts["scales"] = MultiscaleEntropy(_union(_at_a_scale(min(m, 4), 1)), scales)
    return _union(parts)


def _union(parts: dict[str, FeatureExtractor]) -> FeatureUnion:
    return FeatureUnion(list(parts.items()))


def _everywhere(m: int, delay: int) -> dict[str, FeatureExtractor]:
    """Regularity, order, and the spectrum's centre and width."""
    return {
        "sampen": SampEnTransformer(r=0.2, delay=delay, bounded=True),
        "permen": PermEnTransformer(m, delay),
        "hjorth": HjorthTransformer(),
    }


def _in_a_band(m: int, delay: int) -> dict[str, FeatureExtractor]:
    """Also how peaked the rhythm is, and how far its bursts reach."""
    return _everywhere(m, delay) | {
        "specen": SpecEnTransformer(),
        "katz": KatzFDTransformer(),
        "svden": SVDEnTransformer(m=10, delay=delay),
    }


def _at_a_scale(m: int, delay: int) -> dict[str, FeatureExtractor]:
    return _everywhere(m, delay) | {
        "wpermen": PermEnTransformer(m, delay, weighted=True),
        "median": LZTransformer(),
        "dispen": DispEnTransformer(delay=delay, normalize=True),
    }


def _on_the_signal(m: int, delay: int) -> dict[str, FeatureExtractor]:
    return {
        **_at_a_scale(m, delay),
        **_in_a_band(m, delay),
        "zone": LZTransformer("b"),
        "steps": LZTransformer("c"),
        "swings": LZTransformer("d"),
        "bins": InformationTransformer(lag=delay),
        # These two see asymmetry: between peaks and troughs, and between rise and fall.
        "above_mean": InformationTransformer("a", lag=delay),
        "rising": InformationTransformer("c", lag=delay),
        "higuchi": HiguchiFDTransformer(kmax=10 * delay),
        "petrosian": PetrosianFDTransformer(),
        "dfa": DFATransformer(),
        "hurst": HurstTransformer(),
        "wpc": WaveletPacketComplexity(),
        "renyi": TimeFrequencyRenyiTransformer(window=32 * delay, step=4 * delay),
    }
