"""One warning for all that was undefined in a call, and one for all that may mislead."""

import numpy as np

from .._input.batch import Batch
from .._signals.results import Cause, UndefinedFeatureWarning
from .._support import notices
from .table import Table


def report(name: str, table: Table, batch: Batch, all_channels: bool) -> None:
    causes = dict(sorted(table.causes.items()))
    if collector := notices.current_collector():
        collector.causes += causes.values()
        return

    def describe(row: int, cause: Cause) -> str:
        if not all_channels:
            where = batch.locate(row)
        elif cause.channel is None:
            where = f"epoch {row}"
        else:
            where = batch.locate(row * (batch.n_channels or 1) + cause.channel)
        return f"The first is in {where}: {cause.problem}. {cause.remedy}."

    values, unit = table.values, "epochs" if all_channels else "signals"
    if rows := [row for row, cause in causes.items() if not cause.is_unreliable]:
        message = (
            f"{name}: {np.isnan(values[rows]).sum()} of {values.size} values, in {len(rows)} of "
            f"{len(values)} {unit}, are undefined and set to NaN. "
            + describe(rows[0], causes[rows[0]])
        )
        n_rows, n_times = batch.n_channels or len(values), batch.length_range[1]
        if batch.signal_ndim == 1 and n_rows > n_times and len(rows) > len(values) / 2:
            message += " If time is not the last axis, transpose the input."
        notices.warn(UndefinedFeatureWarning(message))
    elif causes:  # where values are missing too, that is the news
        message = f"{name}: the values of {len(causes)} of {len(values)} {unit} will mislead. "
        notices.warn(UserWarning(message + describe(*next(iter(causes.items())))))
