"""A table that says what each feature is."""

import re
from typing import Any

from .._core.feature import Feature
from .._core.measure import Measure
from .._core.traversal import walk
from .._utils.optional_imports import import_extra
from .columns import Column, columns_of, fields_of
from .terms import BINARIZERS, ESTIMATORS, FEATURES, Term

_COLUMNS = [
    "channel",
    "channel2",
    "measure",
    "family",
    "band",
    "low",
    "high",
    "scale",
    "unit",
    "description",
]
_TELLING = ("m", "r", "delay", "lag", "kmax", "window")  # what sets a measure's variants apart
_OUTPUTS = {
    "sum": "the sum over scales of {}",
    "pvalue": "the p-value against surrogates of {}",
    "ratio": "the ratio to the surrogates' mean of {}",
}


def describe_features(estimator: Any) -> Any:
    """Say what each feature is, in a table that coefficients and importances can be joined to.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    estimator : fitted estimator
        A measure, or a union, pipeline or search around one. The features are those that a final
        classifier or regressor gets.

    Returns
    -------
    glossary : pandas.DataFrame of shape (n_features, 10)
        Indexed by the features' names, in their order. The columns are ``channel``, ``channel2``
        for a pair, ``measure``, ``family``, ``band`` with its edges ``low`` and ``high`` in Hz,
        ``scale``, ``unit`` and ``description``. What a feature does not have is missing.

    See Also
    --------
    describe_methods, extract_features, tidy

    Notes
    -----
    The families are "entropy", "fractal", "waveform", "spectrum", "dynamics", "between channels"
    and "other". The unit is that of the measure, before any scaler.

    A pair belongs to both of its channels. Summing by ``channel`` alone would favour the channels
    that come first, so give half of each value to ``channel`` and half to ``channel2``, as below.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import LogCovarianceTransformer, describe_features
    >>> X = np.random.RandomState(0).randn(5, 3, 500)
    >>> glossary = describe_features(LogCovarianceTransformer(ch_names=["Fz", "Cz", "Pz"]).fit(X))
    >>> glossary.loc["Fz_Cz_logcov", "description"]
    'An entry of the matrix logarithm of the covariance.'
    >>> halves = glossary.assign(half=0.5, channel2=glossary.channel2.fillna(glossary.channel))
    >>> halves.melt("half", ["channel", "channel2"]).groupby("value")["half"].sum().to_dict()
    {'Cz': 2.0, 'Fz': 2.0, 'Pz': 2.0}
    """
    pandas = import_extra("pandas", "describe_features")
    columns = columns_of(estimator)
    older = {} if all(one.feature.source for one in columns) else _sources_by_name(estimator)
    index = pandas.Index([column.name for column in columns], name="feature")
    table = pandas.DataFrame([_row(column, older) for column in columns], index, _COLUMNS)
    texts = dict.fromkeys(["channel", "channel2", "band"], object)
    return table.astype({"low": float, "high": float} | texts)


def _sources_by_name(estimator: Any) -> dict[str, tuple[Any, ...]]:
    """For a wrapper that was stored before features kept their source: all but the parameters."""
    parts = (part for part in walk(estimator, fitted=True) if isinstance(part, Measure))
    return {one.measure: one.source for part in parts for one in part._fields()}


def _row(column: Column, older: dict[str, tuple[Any, ...]]) -> dict[str, Any]:
    feature = column.feature
    row = fields_of(feature)
    source = feature.source
    if not source and column.measure:
        names = [
            name for name in older if re.search(rf"(^|_){re.escape(name)}(_|$)", feature.measure)
        ]
        outputs = [output for output in _OUTPUTS if feature.measure.endswith(f"_{output}")]
        source = (*older[max(names, key=len)], *outputs) if names else ()
    if not source:
        return row | {"family": "other", "unit": "unknown", "description": "From another library."}
    kind, name, pairs, *outputs = source
    params = dict(pairs)
    term = ESTIMATORS.get(kind, Term(f"{name} by {kind}", unit="unknown"))
    title, unit = (
        FEATURES.get(name, (term.title, None)) if term.family != "other" else (term.title, None)
    )
    unit = unit or term.unit
    text = _title_with_numbers(name, params) or title
    text += _details(params) if feature.source else ""
    text += _places(feature)
    for output in outputs:
        text = _OUTPUTS[output].format(text)
        unit = unit if output == "sum" else "1"
    low, high = feature.edges or (params.get("low"), params.get("high"))
    return row | {
        "family": term.family,
        "low": low,
        "high": high,
        "unit": unit(params) if callable(unit) else unit,
        "description": f"{text[0].upper()}{text[1:]}.",
    }


def _title_with_numbers(name: str, params: dict[str, Any]) -> str | None:
    if order := re.fullmatch(r"mfdfa_h(.+)", name):
        return f"the generalised Hurst exponent of order {order[1]}"
    if "quantiles" not in params:
        return None
    shares = {True: "relative power", False: "power", "bands": "the share of the bands' power"}
    power = shares[params["relative"]]
    quantile = re.search(r"_q(.+)", name)
    return f"the {quantile[1]}% quantile over time of {power}" if quantile else power


def _details(params: dict[str, Any]) -> str:
    details = [f"{name}={params[name]:g}" for name in _TELLING if params.get(name) is not None]
    if symbols := BINARIZERS.get(params.get("binarizer", "")):
        details.append(f"symbols: {symbols}")
    return f" ({', '.join(details)})" if details else ""


def _places(feature: Feature) -> str:
    phrases = {"band": " in the {} band", "scale": " at scale {}", "window": " in the window {}"}
    return "".join(phrases[kind].format(value) for kind, value in feature.places)
