"""`describe_features`: a table that defines each feature."""

import re
from numbers import Real
from typing import Any

from .._core import Feature
from .._core.legacy_pickles import recovered_source, sources_by_name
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
    older = {} if all(one.feature.source for one in columns) else sources_by_name(estimator)
    index = pandas.Index([column.name for column in columns], name="feature")
    table = pandas.DataFrame([_row(column, older) for column in columns], index, _COLUMNS)
    texts = dict.fromkeys(["channel", "channel2", "band"], object)
    return table.astype({"low": float, "high": float} | texts)


def _row(column: Column, older: dict[str, tuple[Any, ...]]) -> dict[str, Any]:
    """One feature's entry. ``older`` has the sources that an old pickle's features lack."""
    feature = column.feature
    row = fields_of(feature)
    source = feature.source or (column.measure and recovered_source(feature.measure, older))
    if not source:
        return row | {"family": "other", "unit": "unknown", "description": "From another library."}
    kind, name, pairs, *outputs = source
    params = dict(pairs)
    text, family, unit = _term(kind, name, params)
    text += _details(params) if feature.source else ""
    text += _qualifiers(feature)
    for output in outputs:
        text = _OUTPUTS[output].format(text)
        unit = unit if output == "sum" else "1"
    own_edges = (None, None) if family == "other" else (params.get("low"), params.get("high"))
    low, high = feature.edges or own_edges
    return row | {
        "family": family,
        "low": low,
        "high": high,
        "unit": unit(params) if callable(unit) else unit,
        "description": f"{text[0].upper()}{text[1:]}.",
    }


def _term(kind: str, name: str, params: dict[str, Any]) -> Term:
    """The title, family and unit of the feature of this name, from the class of this name."""
    if "unit_" in params or kind not in ESTIMATORS:  # a user's own class
        return Term(f"the feature {name} of {kind}", unit=params.get("unit_", "unknown"))
    term = ESTIMATORS[kind]
    if term.family == "other":
        return term
    title, unit = FEATURES.get(name, (term.title, None))
    return Term(_title_with_numbers(name, params) or title, term.family, unit or term.unit)


def _title_with_numbers(name: str, params: dict[str, Any]) -> str | None:
    """The title of a feature whose name holds a number: an order of MFDFA, or a quantile."""
    if order := re.fullmatch(r"mfdfa_h(.+)", name):
        return f"the generalised Hurst exponent of order {order[1]}"
    if "quantiles" not in params:
        return None
    kinds = {True: "relative power", False: "power", "bands": "power relative to that of all bands"}
    power = kinds[params["relative"]]
    quantile = re.search(r"_q(.+)", name)
    return f"the {quantile[1]}% quantile over time of {power}" if quantile else power


def _details(params: dict[str, Any]) -> str:
    """The parameters that tell a measure's variants apart, in parentheses."""
    details = [
        f"{name}={params[name]:g}" for name in _TELLING if isinstance(params.get(name), Real)
    ]
    if symbols := BINARIZERS.get(params.get("binarizer", "")):
        details.append(f"symbols: {symbols}")
    return f" ({', '.join(details)})" if details else ""


def _qualifiers(feature: Feature) -> str:
    phrases = {"band": " in the {} band", "scale": " at scale {}", "window": " in the window {}"}
    return "".join(phrases[kind].format(value) for kind, value in feature.qualifiers)
