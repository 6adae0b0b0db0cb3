"""Any measure in each frequency band."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._core.block import Block, Training
from .._core.docs import documented
from .._core.measure import Measure
from .._core.nested import check_transformer, fit_nested, fresh_copy, run_fitted
from .._core.params import check_positive, is_sequence, refuse
from .._core.undefined import Result
from .._preprocessing import BandpassFilter, check_order

Bands = Mapping[str, tuple[float | None, float | None]]
EEG_BANDS: dict[str, tuple[float, float]] = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 45),
}


@documented()
@dataclass(repr=False, eq=False)
class FrequencyBands(Measure):
    """A measure of the signal after each of several zero-phase band-pass filters.

    For k features a signal, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_bands * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_bands * k)``.

    Parameters
    ----------
    {estimator}
    sfreq : float
        The sampling rate in Hz.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    order : int, default=4
        The order of each :class:`BandpassFilter`.
    {estimator_options}

    Attributes
    ----------
    filters_ : dict of str to BandpassFilter
        Each band's filter.
    estimators_ : dict of str to transformer
        Each band's fitted estimator.
    features_ : dict of str to list of str
        The names of each band's features.

    Notes
    -----
    Each band is measured as a signal in its own right: a relative tolerance follows that band's SD.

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
    sfreq: float
    bands: Bands | None = None
    order: int = 4

    def _check_params(self) -> None:
        check_transformer("estimator", self.estimator)
        check_positive("sfreq", self.sfreq)
        check_order(self.order)
        bands = self.bands
        if bands is not None and not (
            isinstance(bands, Mapping)
            and bands
            and all(is_sequence(edges) and len(edges) == 2 for edges in bands.values())
        ):
            raise refuse("bands", bands, "None, or a dict such as {'alpha': (8, 13)}")

    def _learn(self, training: Training) -> None:
        self.filters_, self.estimators_, self.features_ = {}, {}, {}
        for band, (low, high) in (self.bands or EEG_BANDS).items():
            bandpass = self.filters_[band] = BandpassFilter(self.sfreq, low, high, self.order)
            try:
                bandpass._fit(training)
            except ValueError as error:
                raise ValueError(f"In bands, {band!r} is ({low}, {high}): {error}") from None
            estimator = self.estimators_[band] = fresh_copy(self.estimator)
            filtered = training.derive(partial(self._filtered, band))
            self.features_[band] = fit_nested(estimator, filtered)

    def _filtered(self, band: str, block: Block) -> Iterator[Block]:
        yield block.derive(self.filters_[band]._map(block.values))

    def _measure(self, block: Block) -> Result:
        return Result.side_by_side(
            run_fitted(self.estimators_[band], signals, len(names)).within(f"in the {band} band")
            for band, names in self.features_.items()
            for signals in self._filtered(band, block)
        )

    def _names(self) -> list[str]:
        return [f"{name}_{band}" for band, names in self.features_.items() for name in names]
