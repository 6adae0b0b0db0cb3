"""A ready set of features, built from the public parts."""

from dataclasses import dataclass

from sklearn.pipeline import FeatureUnion

from .._core.block import Block, Training
from .._core.docs import documented
from .._core.measure import Measure
from .._core.nested import fit_nested, run_nested
from .._core.params import check_positive
from .._core.undefined import Result
from .._measures.fractal import HiguchiFDTransformer, KatzFDTransformer, PetrosianFDTransformer
from .._measures.hjorth import HjorthTransformer
from .._measures.information import InformationTransformer
from .._measures.lempel_ziv import LZTransformer
from .._measures.matching import SampEnTransformer
from .._measures.patterns import DispEnTransformer, PermEnTransformer
from .._measures.scaling import DFATransformer, HurstTransformer
from .._measures.spectral import SpecEnTransformer
from .._measures.svd import SVDEnTransformer
from .._measures.wavelet_packet import WaveletPacketComplexity
from .bands import EEG_BANDS, FrequencyBands
from .multiscale import MultiscaleEntropy

_BASE_RATE = 200  # Hz: faster sampling adds little to EEG, so delays and scales grow to match
_SCALES = (2, 3, 4, 6, 8, 12, 16)
_SHORTEST_SERIES = 48


@documented()
@dataclass(repr=False, eq=False)
class ComplexityFeatures(Measure):
    """A strong set of complexity features for EEG, in one line.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, k)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels * k)``, with k at most 150. Standardise the features before a
    classifier that uses distances.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    {estimator_options}

    Attributes
    ----------
    estimator_ : FeatureUnion
        The fitted parts. Clone it as the start of a set of your own.
    features_ : list of str
        The names of one channel's features.

    Notes
    -----
    Three views of each channel: every family of measure on the signal itself; a core of them in
    each band from delta to gamma; and a smaller core at up to seven time scales. None depends on
    the signal's amplitude or offset.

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
    (10, 140)
    >>> features.get_feature_names_out()[[0, 21, -1]].tolist()
    ['sampen', 'sampen_delta', 'dispen_scale16']
    """

    sfreq: float

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq)

    def _learn(self, training: Training) -> None:
        self.estimator_ = _ready_set(float(self.sfreq), training.length_range[0])
        self.features_ = fit_nested(self.estimator_, training)

    def _measure(self, block: Block) -> Result:
        return run_nested(self.estimator_, block)

    def _names(self) -> list[str]:
        return self.features_


def _ready_set(sfreq: float, n_times: int) -> FeatureUnion:
    stride = max(round(sfreq / _BASE_RATE), 1)
    m = 5 if n_times >= 600 else 4 if n_times >= 120 else 3  # five windows a possible pattern

    def core(m: int, delay: int) -> list[tuple[str, Measure]]:
        """Regularity, order, compressibility, and the spectrum's centre and width."""
        return [
            ("sampen", SampEnTransformer(r=0.2, delay=delay, bounded=True)),
            ("permen", PermEnTransformer(m, delay)),
            ("wpermen", PermEnTransformer(m, delay, weighted=True)),
            ("lz", LZTransformer()),
            ("hjorth", HjorthTransformer()),
            ("dispen", DispEnTransformer(delay=delay, normalize=True)),
        ]

    def wide() -> list[tuple[str, Measure]]:
        """The core, with the amplitudes' distribution, the spectrum's shape and roughness."""
        return [
            *core(m, stride),
            ("information", InformationTransformer(lag=stride)),
            ("specen", SpecEnTransformer()),
            ("svden", SVDEnTransformer(m=10, delay=stride)),
            ("higuchi", HiguchiFDTransformer(kmax=10 * stride)),
            ("katz", KatzFDTransformer()),
        ]

    parts = [
        *wide(),
        ("petrosian", PetrosianFDTransformer()),
        ("dfa", DFATransformer()),
        ("hurst", HurstTransformer()),
        ("wpc", WaveletPacketComplexity()),
        *((name, LZTransformer(name)) for name in ("b", "c", "d")),
    ]
    if bands := {name: edges for name, edges in EEG_BANDS.items() if edges[1] < sfreq / 2}:
        parts.append(("bands", FrequencyBands(FeatureUnion(wide()), sfreq, bands)))
    if scales := [k * stride for k in _SCALES if n_times // (k * stride) >= _SHORTEST_SERIES]:
        parts.append(("scales", MultiscaleEntropy(FeatureUnion(core(min(m, 4), 1)), scales)))
    return FeatureUnion(parts)
