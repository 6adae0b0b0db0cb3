"""Any measure in each frequency band."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Feature, Result, TrainingData
from .._core.feature import restored, stored
from .._core.gaps import split_by_gaps
from .._core.node_tree import build_tree
from .._core.result import first_causes
from .._core.segments import is_fragmented
from .._core.training_data import SignalsNeeded
from .._core.traversal import check_transformer, fresh_copy
from .._kernels.jit import Array
from .._preprocessing.bandpass_filter import BandpassFilter, check_order
from .._utils.arrays import BLOCK_SAMPLES
from .._utils.bands import EEG_BANDS, Bands, check_bands
from .._utils.validation import check_positive
from ._wrapper import Wrapper, names_of

_FEWEST_CYCLES = 2.5  # of a band's centre frequency; mostly shorter segments draw a warning


@dataclass(repr=False, eq=False)
class FrequencyBands(Wrapper):
    """A measure of the signal after each of several zero-phase band-pass filters.

    For k features a signal, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_bands * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_bands * k)``.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion or Pipeline of measures, or a third-party transformer, which
        receives one channel of one epoch in each row. This wrapper's `n_jobs` and `nan_policy`
        apply to it.
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    order : int, default=4
        The order of each :class:`BandpassFilter`.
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
    filters_ : dict of str to BandpassFilter
        Each band's filter.
    estimators_ : dict of str to transformer
        Each band's fitted estimator.
    features_ : dict of str to list of str
        The names of each band's features.

    See Also
    --------
    BandpassFilter, BandPowerTransformer, MultiscaleEntropy, SlidingWindow

    Notes
    -----
    Each band is measured as a separate signal, so a relative tolerance follows that band's SD.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import FrequencyBands, PermEnTransformer
    >>> bands = FrequencyBands(PermEnTransformer(), 128, {"slow": (1, 8), "fast": (30, None)})
    >>> bands.fit_transform(np.random.RandomState(0).randn(1, 2000)).round(1)
    array([[0.4, 0.9]])
    >>> bands.get_feature_names_out().tolist()
    ['permen_slow', 'permen_fast']
    """

    estimator: Any
    sfreq: float | None = None
    bands: Bands | None = None
    order: int = 4

    _capabilities = Capabilities(uses_sfreq=True)

    def _check_params(self) -> None:
        check_transformer("estimator", self.estimator)
        check_positive("sfreq", self.sfreq, optional=True)
        check_order(self.order)
        check_bands(self.bands)

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        self.filters_ = {}
        for band, (low, high) in (self.bands or EEG_BANDS).items():
            self.filters_[band] = BandpassFilter(self._sfreq, low, high, self.order)
            try:
                self.filters_[band]._fit(training)
            except ValueError as error:
                raise ValueError(f"In bands, {band!r} is ({low}, {high}): {error}") from None
        signals = {
            band: training.derive(
                partial(self._filtered, [band]), lengths=training.lengths, passband=None
            )
            for band in self.filters_
        }
        try:  # one estimator serves all bands if it learns nothing from them
            fitted = dict.fromkeys(signals, self._fit_on(next(iter(signals.values())).withheld()))
        except SignalsNeeded:
            fitted = {band: self._fit_on(filtered) for band, filtered in signals.items()}
        self.estimators_ = {band: estimator for band, (estimator, _) in fitted.items()}
        self.fields_ = {band: fields for band, (_, fields) in fitted.items()}

    def _fit_on(self, training: TrainingData) -> tuple[Any, Any]:
        """A fitted copy of the estimator, and its stored features."""
        estimator = fresh_copy(self.estimator)
        return estimator, stored(build_tree(estimator).fit(training))

    @property
    def features_(self) -> dict[str, list[str]]:
        return {band: names_of(fields) for band, fields in self.fields_.items()}

    def _filtered(self, bands: list[str], block: Block) -> Iterator[Block]:
        """One block, with a row for each of the block's rows and each of these bands."""
        rows = block.channel_by_channel() if block.values.ndim == 3 else block
        if not block.n_times:
            yield block.derive(block.values.repeat(len(bands), axis=0))
            return
        each = [self._in_band(band, rows).reshape(block.values.shape) for band in bands]
        values = each[0] if len(each) == 1 else np.stack(each, axis=1)
        yield block.derive(values.reshape(-1, *block.values.shape[1:])).as_filter_output()

    def _in_band(self, band: str, rows: Block) -> Array:
        """The rows after one band's filter, computed once for all branches of a union."""
        bandpass = self.filters_[band]
        if rows.values.size > BLOCK_SAMPLES:  # too large to keep for a union's other branches
            return bandpass._map_block(rows)
        key = "band", bandpass.sfreq, bandpass.low, bandpass.high, bandpass.order
        return rows.memoize(key, partial(bandpass._map_block, rows))

    def _measure(self, block: Block) -> Result:
        return split_by_gaps(
            self._in_bands, self._in_bands, block.restore_ties(), self._n_features()
        )

    def _in_bands(self, block: Block) -> Result:
        """The features of each row in every band."""
        block = block.restore_ties().with_memo()
        bands = list(self.fields_)
        is_shared = self.estimators_[bands[0]] is self.estimators_[bands[-1]]
        size = max(BLOCK_SAMPLES // max(block.values.size, 1), 1) if is_shared else 1
        groups = (bands[first : first + size] for first in range(0, len(bands), size))
        result = Result.hstack(self._in_some_bands(group, block) for group in groups)
        return self._with_short_segments_marked(result, block) if block.has_gaps else result

    def _in_some_bands(self, bands: list[str], block: Block) -> Result:
        """Measure several bands in one call of their shared estimator, which saves its overhead."""
        [signals] = self._filtered(bands, block)
        node = self._node(self.estimators_[bands[0]])
        values, causes = node.measure(signals, len(self.fields_[bands[0]]))
        placed = (
            (row // len(bands), causes[row].within(f"in the {bands[row % len(bands)]} band"))
            for row in sorted(causes)
        )
        return Result(values.reshape(len(block.values), -1), first_causes(placed))

    def _with_short_segments_marked(self, result: Result, block: Block) -> Result:
        """Between gaps that are close together, a slow band is mostly the interpolation's."""
        centers = {
            band: ((one.low or 0) + (one.high or one._sfreq / 2)) / 2 / one._sfreq
            for band, one in self.filters_.items()
        }
        slowest = min(centers, key=centers.__getitem__)
        return result.mark_unreliable(
            is_fragmented(block, _FEWEST_CYCLES / centers[slowest]),
            f"most segments between gaps are too short for the {slowest} band",
            "Drop such epochs, or leave that band out",
        )

    def _fields(self) -> list[Feature]:
        return [
            one.in_band(band, bandpass.low, bandpass.high)
            for band, bandpass in self.filters_.items()
            for one in restored(self.fields_[band])
        ]

    def _n_features(self) -> int:
        return sum(map(len, self.fields_.values()))
