"""Features as a long table, with a column for each of their fields."""

from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.validation import check_is_fitted

from ._base.foreign import features_out
from ._base.layout import channel_names
from ._base.measure import FeatureExtractor
from ._base.parts import find_setting, walk
from ._compose.nesting import parts, side_by_side, steps
from ._input.labels import timing_of
from ._input.mne_objects import is_mne, mne_parts
from ._signals.features import Feature
from ._support.extras import import_extra


class _Columns(NamedTuple):
    """What an estimator gives. Here a feature's channels are names, and its centre is a time."""

    values: Any
    features: list[Any]


def tidy(estimator: Any, X: Any) -> Any:
    """Measure X, and give the features as the long table that seaborn, statsmodels and R take.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    estimator : transformer
        A fitted measure or wrapper, or a Pipeline or FeatureUnion of them. A pipeline's final
        classifier is left out.
    X : array-like or MNE object
        Anything that the estimator's `transform` takes.

    Returns
    -------
    table : pandas.DataFrame
        A row for each epoch and feature, in the order of `transform`'s output. The columns are
        ``epoch``, ``channel``, ``measure`` and ``value``; where they apply ``channel2``, ``scale``,
        ``band`` and ``time``; and those of ``epochs.metadata``.

    See Also
    --------
    stats.compare_features, plot.heatmap, plot.topomap

    Notes
    -----
    For MNE Epochs, ``epoch`` is ``epochs.selection``, and otherwise the epoch's position.
    ``channel`` is missing for a measure of all channels. ``time`` is the middle of the window: in
    seconds if the sampling rate is known, on the epochs' own time axis for MNE input, and otherwise
    in samples. A metadata column whose name is taken gets the suffix ``_metadata``.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import MultiscaleEntropy, tidy
    >>> X = np.random.RandomState(0).randn(1, 2, 5000)
    >>> measure = MultiscaleEntropy(scales=[1, 4], ch_names=["Fz", "Cz"]).fit(X)
    >>> tidy(measure, X).round(1)
       epoch channel measure  scale  value
    0      0      Fz  sampen      1    2.5
    1      0      Fz  sampen      4    1.8
    2      0      Cz  sampen      1    2.5
    3      0      Cz  sampen      4    1.8
    """
    pandas = import_extra("pandas", "tidy")
    with config_context(transform_output="default"):
        found = _columns(estimator, X, _known_rate(estimator))
    if not found.features:
        raise ValueError(f"{type(estimator).__name__} holds no measure, so it gives no features.")
    values = np.asarray(found.values, dtype=np.float64)
    fields = pandas.DataFrame(map(_fields, found.features))
    order = ["channel", "channel2", "measure", "scale", "band", "time"]
    fields = fields[[name for name in order if name in fields]]
    table = fields.iloc[np.tile(np.arange(len(fields)), len(values))].reset_index(drop=True)
    rows = np.arange(len(values)).repeat(len(fields))
    epochs = [part for part in mne_parts(X) if is_mne(part, "Epochs")]
    is_epochs = epochs and len(epochs) == len(mne_parts(X))
    numbers = np.concatenate([part.selection for part in epochs])[rows] if is_epochs else rows
    table.insert(0, "epoch", numbers)
    table["value"] = values.ravel()
    if is_epochs and all(part.metadata is not None for part in epochs):
        metadata = pandas.concat([part.metadata for part in epochs]).iloc[rows]
        renamed = {name: f"{name}_metadata" for name in table}
        table = table.join(metadata.reset_index(drop=True).rename(columns=renamed))
    return table


def _fields(feature: Any) -> dict[str, Any]:
    fields = {"channel": feature.channel, "measure": feature.measure}
    optional = {"channel2": feature.channel2, "time": feature.center}
    for kind, value in feature.places:
        if kind == "scale":  # a scale within a scale
            fields[kind] = value * fields.get(kind, 1)
        elif kind == "band":
            fields[kind] = f"{fields[kind]}_{value}" if kind in fields else value
    return fields | {name: value for name, value in optional.items() if value is not None}


def _known_rate(estimator: Any) -> float | None:
    rates = {float(rate) for _, rate in find_setting(estimator, "sfreq")}
    return rates.pop() if len(rates) == 1 else None


def _columns(estimator: Any, X: Any, sfreq: float | None) -> _Columns:
    """Transform X. The features are none while the values are still signals."""
    if isinstance(estimator, FrozenEstimator):
        return _columns(estimator.estimator, X, sfreq)
    if isinstance(estimator, FeatureExtractor):
        return _Columns(estimator.transform(X), _own_features(estimator, X, sfreq))
    if isinstance(estimator, FeatureUnion):
        found = {name: _columns(part, X, sfreq) for name, part in parts(estimator)}
        weights = estimator.transformer_weights or {}
        tables = [np.asarray(found[name].values) * weights.get(name, 1) for name in found]
        named = {
            name: found[name].features or features_out(part, {}, table.shape[1])
            for (name, part), table in zip(parts(estimator), tables, strict=True)
        }
        return _Columns(np.hstack(tables), side_by_side(named))
    if isinstance(estimator, Pipeline):
        return _through(steps(estimator), X, sfreq)
    return _Columns(X if isinstance(estimator, str) else estimator.transform(X), [])


def _through(steps: list[Any], X: Any, sfreq: float | None) -> _Columns:
    found = _Columns(X, [])
    for step in steps:
        if hasattr(step, "predict") and step is steps[-1]:
            break
        if not found.features or any(isinstance(part, FeatureExtractor) for part in walk(step)):
            found = _columns(step, found.values, sfreq)
            continue
        known = getattr(step, "feature_names_in_", [one.name() for one in found.features])
        values = found.values
        if hasattr(step, "feature_names_in_") and isinstance(values, np.ndarray):
            values = import_extra("pandas", "tidy").DataFrame(values, columns=known)
        values = step.transform(values)
        given = dict(zip(known, found.features, strict=True))
        found = _Columns(values, features_out(step, given, np.shape(values)[1]))
    return found


def _own_features(estimator: FeatureExtractor, X: Any, sfreq: float | None) -> list[Any]:
    check_is_fitted(estimator)
    rate, start = timing_of(X)
    rate, names = rate or estimator.sfreq_ or sfreq, channel_names(estimator) or ["ch0"]
    start = (estimator.tmin_ or 0) if start is None else start
    is_unnamed = not (estimator.n_channels_ or estimator.ch_names_ or estimator._all_channels)

    def placed(one: Any) -> Feature:
        first, second = (i if i is None else names[i] for i in (one.channel, one.channel2))
        time = start + one.center / rate if rate and one.center is not None else one.center
        return one._replace(channel=names[0] if is_unnamed else first, channel2=second, center=time)

    return [placed(one) for one in estimator._columns()]
