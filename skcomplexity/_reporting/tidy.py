"""Features as a long table, with a column for each of their fields."""

from typing import Any

import numpy as np

from .._core.output_names import as_table
from .._core.traversal import find_setting
from .._io.provenance import Provenance
from .._io.reading import provenance_of
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra
from .columns import Column, columns_of, feature_steps, fields_of, transform_step
from .rows import epoch_numbers, metadata_of, with_metadata

_FIELDS = ("channel", "channel2", "measure", "scale", "band")


def tidy(estimator: Any, X: Any) -> Any:
    """Measure X, and give the features as the long table that seaborn, statsmodels and R take.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    estimator : transformer
        A fitted measure or wrapper, or a Pipeline, FeatureUnion or search around them. A final
        classifier is left out.
    X : array-like or MNE object
        Anything that the estimator's `transform` takes.

    Returns
    -------
    table : pandas.DataFrame
        A row for each epoch and feature, in the order of `transform`'s output. The columns are
        ``epoch``, ``channel``, ``measure`` and ``value``; where they apply ``recording``,
        ``channel2``, ``scale``, ``band`` and ``time``; and those of ``epochs.metadata``.

    See Also
    --------
    stats.compare_features, plot.heatmap, plot.topomap

    Notes
    -----
    For a list of MNE objects, ``recording`` is the item's position. For MNE Epochs, ``epoch`` is
    ``epochs.selection``, and otherwise the epoch's position. ``channel`` is missing for a measure
    of all channels. ``time`` is the middle of the window: in seconds if the sampling rate is known,
    on each epoch's own time axis for MNE input, and otherwise in samples. A metadata column whose
    name is taken gets the suffix ``_metadata``.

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
    columns = columns_of(estimator, X)
    output = X
    for step in feature_steps(estimator):
        output = transform_step(step, output)
    values = as_table(output)
    provenance = provenance_of(X)
    if provenance and len(provenance.records) != len(values):  # a third-party step made other rows
        provenance = None
    records = provenance.records if provenance else []
    rows = np.arange(len(values)).repeat(len(columns))

    fields = pandas.DataFrame([fields_of(column.feature) for column in columns])
    fields = fields[[name for name in _FIELDS if name in fields]]
    table = fields.iloc[np.tile(np.arange(len(fields)), len(values))].reset_index(drop=True)
    table.insert(0, "epoch", np.array(epoch_numbers(records))[rows] if records else rows)
    if records and records[0].recording is not None:
        table.insert(0, "recording", np.array([record.recording for record in records])[rows])
    if any(column.feature.center is not None for column in columns):
        table["time"], table.attrs["time_unit"] = _times(
            estimator, columns, provenance, len(values)
        )
    table["value"] = values.ravel()
    if not any(record.metadata is not None for record in records):
        return table
    joined = with_metadata(table, metadata_of(records, pandas).iloc[rows])
    joined.attrs = table.attrs
    return joined


def _times(
    estimator: Any, columns: list[Column], provenance: Provenance | None, n_epochs: int
) -> tuple[Array, str]:
    """The centre of each window of each epoch, and the unit of those times."""
    given_rates = {float(rate) for _, rate in find_setting(estimator, "sfreq")}
    given_rate = given_rates.pop() if len(given_rates) == 1 else None
    starts = provenance.starts if provenance else None
    times = np.full((n_epochs, len(columns)), np.nan)
    unit = "s"
    for index, (_, feature, measure, keeps_time) in enumerate(columns):
        if feature.center is None or measure is None:
            continue
        if provenance and keeps_time:
            times[:, index] = starts + feature.center / provenance.sfreq
        elif rate := measure.sfreq_ or given_rate:
            times[:, index] = (measure.tmin_ or 0) + feature.center / rate
        else:
            times[:, index] = feature.center
            unit = "samples"
    return times.ravel(), unit
