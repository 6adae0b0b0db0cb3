"""Preset collections of features, built from the public measures and wrappers."""

from dataclasses import dataclass, field
from itertools import islice
from statistics import median_high

import numpy as np

from .._core import Block, Capabilities, Feature, Result, TrainingData
from .._core.feature import restored, stored
from .._core.node_tree import build_tree
from .._core.runner import Plan
from .._utils.validation import check_option, check_positive
from ._presets import channelwise_set, compact_set, full_set
from ._wrapper import Wrapper, names_of

_PRESETS = {"channelwise": channelwise_set, "compact": compact_set, "full": full_set}
_OTHER_UNIT = 200  # units are a thousand times apart, and subjects differ only a few times


def _amplitudes(block: Block) -> list[float]:
    """Each epoch's median SD over its channels, without those that are all gap; 0 if all are."""
    epochs = block.moments()[..., 1].reshape(len(block.values), -1).tolist()
    return [median_high([sd for sd in sds if sd >= 0] or [0.0]) for sds in epochs]


@dataclass(repr=False, eq=False)
class ComplexityFeatures(Wrapper):
    """A preset collection of features for classifying EEG.

    Maps ``(n_epochs, n_times)`` or ``(n_epochs, n_channels, n_times)`` to ``(n_epochs,
    n_features)``. Standardise the features before a classifier.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz, below 100,000. Optional with MNE input.
    preset : {"channelwise", "compact", "full"}, default="channelwise"
        Choose "compact" for classifying: up to 93 features of each channel's complexity and
        spectrum, and the channels' covariance in five bands. "full" has up to 249 a channel, and
        takes several times as long for no clear gain. "channelwise" is up to 147 complexity
        features of each channel, none of which depends on amplitude or on another channel.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    Attributes
    ----------
    estimator_ : FeatureUnion
        The fitted parts. Clone it as the start of a collection of your own.
    features_ : list of str
        The names of one channel's features, or for the compact and full presets those of all.

    See Also
    --------
    FrequencyBands, MultiscaleEntropy, BandPowerTransformer, LogCovarianceTransformer

    Notes
    -----
    The compact preset has sample, permutation, weighted permutation and dispersion entropy,
    Lempel-Ziv complexity and Hjorth's parameters, of the signal and at the scales 2, 4, 8 and 16.
    Of the signal alone it has spectral and SVD entropy, statistical complexity, information,
    wavelet-packet complexity, three fractal dimensions, DFA, line length, time asymmetry at three
    lags and the spectral slope. For each of seven bands it has the 10%, 50% and 90% quantiles over
    time of its power and of its relative power. It leaves out the bands that a filter has removed.
    :func:`describe_features` defines each name.

    The channelwise preset has three views of each channel: every family of measure on the signal
    itself; seven features in each of twelve bands (delta to gamma, each pair of neighbours, and all
    above 4, 13 and 30 Hz); and seven at each of the scales 2, 3, 4, 8 and 16. The open bands take
    in line noise, so remove that first where it differs between sites.

    The full preset leaves out the open bands. It adds multifractal DFA, time asymmetry, line
    length, statistical complexity and the spectral slope; five quantiles over time of each band's
    absolute and relative log power; and the log-covariance of the channels in five bands. A change
    of unit adds a constant to the absolute log power and changes nothing else, so fit and predict
    in one unit. Above 32 channels it leaves out the bands and scales and keeps only the median
    power, and above 64 the covariance has two bands. It also leaves out any band that a filter has
    removed in the training data, which is one 40 dB below the strongest of theta, alpha and beta.

    `fit` adapts each preset. Delays and scales are multiplied by ``round(sfreq / 200)``, if that is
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
        return self.preset in ("compact", "full")

    _capabilities = Capabilities(uses_sfreq=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, below=100_000, optional=True)
        check_option("preset", self.preset, _PRESETS)

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        self.estimator_ = _PRESETS[self.preset](float(self._sfreq), training)
        self.fields_ = stored(build_tree(self.estimator_).fit(training))
        if self.preset != "channelwise":  # the others hold absolute power
            some = [_amplitudes(block) for block in islice(training, 4) if block.n_times]
            amplitudes = np.concatenate([[], *some])
            if (amplitudes > 0).any():
                # A power of ten, so that like data give the very same fitted estimator.
                self.amplitude_ = 10.0 ** round(np.log10(np.median(amplitudes[amplitudes > 0])))

    @property
    def features_(self) -> list[str]:
        return names_of(self.fields_)

    def _plan(self) -> Plan:
        # The compact preset's many cheap calls each have a cost that does not grow with the block.
        return super()._plan()._replace(blocks_per_chunk=4 if self.preset == "compact" else 1)

    def _measure(self, block: Block) -> Result:
        block = block.restore_ties().as_read_only().with_memo()
        with np.errstate(divide="ignore", invalid="ignore"):  # once, for all of its measures
            result = self._node(self.estimator_).run(block._replace(is_quiet=True))
        if not (hasattr(self, "amplitude_") and block.n_times):
            return result
        lowest = self.amplitude_ / _OTHER_UNIT
        highest = self.amplitude_ * _OTHER_UNIT
        return result.mark_unreliable(
            np.array([0 < one < lowest or one > highest for one in _amplitudes(block)]),
            f"the amplitude differs from that in fit by a factor of over {_OTHER_UNIT}, and "
            "absolute power is in signal units",
            "Pass the unit that was used in fit; MNE objects are in volts",
        )

    def _fields(self) -> list[Feature]:
        return restored(self.fields_)

    def _n_features(self) -> int:
        return len(self.fields_)
