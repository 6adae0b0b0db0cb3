"""A ready set of features, built from the public parts."""

from dataclasses import dataclass, field

from .._base.capabilities import Capabilities
from .._signals.block import Block
from .._signals.features import Feature, restored, stored
from .._signals.results import Result
from .._signals.training import Training
from .._support.params import check_option, check_positive
from .nesting import resolve
from .presets import channelwise_set, full_set
from .wrapper import Wrapper, names_of

_PRESETS = {"channelwise": channelwise_set, "full": full_set}


@dataclass(repr=False, eq=False)
class ComplexityFeatures(Wrapper):
    """A ready set of features for classifying EEG, in one line.

    Maps ``(n_epochs, n_times)`` or ``(n_epochs, n_channels, n_times)`` to ``(n_epochs,
    n_features)``. Standardise the features before a classifier.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz, below 100,000. MNE input brings its own.
    preset : {"channelwise", "full"}, default="channelwise"
        "channelwise" is up to 147 complexity features of each channel, none of which depends on
        amplitude. "full" adds the spectrum and what lies between channels, and is the one to choose
        for classifying. It gives up to 249 features for one channel, 5,681 for 19 and 23,552 for
        128.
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
        The names of one channel's features, or for the full set of all.

    See Also
    --------
    FrequencyBands, MultiscaleEntropy, BandPowerTransformer, LogCovarianceTransformer

    Notes
    -----
    The channelwise set has three views of each channel: every family of measure on the signal
    itself; seven features in each of twelve bands (delta to gamma, each pair of neighbours, and all
    above 4, 13 and 30 Hz); and seven at each of the scales 2, 3, 4, 8 and 16. The open bands take
    in mains hum, so remove that first where it differs between sites.

    The full set leaves out the open bands. It adds multifractal DFA, time asymmetry, line length,
    statistical complexity and the spectral slope; five quantiles over time of each band's absolute
    and relative log power; and the log-covariance of the channels in five bands. A change of unit
    adds a constant to the absolute log power and changes nothing else, so fit and predict in one
    unit. Above 32 channels it leaves out the bands and scales and keeps only the median power, and
    above 64 the covariance has two bands. It also leaves out any band that a filter has emptied in
    the training data, which is one 40 dB below the strongest of theta, alpha and beta.

    `fit` adapts either set. Delays and scales are multiplied by ``round(sfreq / 200)``, if that is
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

    sfreq: float | None = None
    preset: str = field(default="channelwise", kw_only=True)

    def _will_see_all_channels(self) -> bool:
        return self.preset == "full"

    _capabilities = Capabilities(reads_rate=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, below=100_000, optional=True)
        check_option("preset", self.preset, _PRESETS)

    def _learn(self, training: Training) -> None:
        self._require_rate()
        self.estimator_ = _PRESETS[self.preset](float(self._rate), training)
        self.fields_ = stored(resolve(self.estimator_).fit(training))

    @property
    def features_(self) -> list[str]:
        return names_of(self.fields_)

    def _measure(self, block: Block) -> Result:
        return self._nest(self.estimator_).run(block)

    def _fields(self) -> list[Feature]:
        return restored(self.fields_)

    def _n_features(self) -> int:
        return len(self.fields_)
