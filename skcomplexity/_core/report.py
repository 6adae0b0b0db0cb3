"""Turn the causes of a call's undefined and unreliable values into one warning."""

import numpy as np

from .._io.batch import Batch
from .._utils.warning import nested_collector, warn
from .result import UndefinedFeatureWarning
from .runner import Table


def report(name: str, table: Table, batch: Batch, all_channels: bool) -> None:
    """Warn with the counts, and with the location, cause and remedy of the first case of each kind.

    In a nested call the causes go to the caller, which knows the epoch and channel of each signal.
    """
    causes = dict(sorted(table.causes.items()))
    if collector := nested_collector():
        collector.causes += causes.values()
        return

    def describe(row: int) -> str:
        cause = causes[row]
        if not all_channels:
            where = batch.locate(row)
        elif cause.channel is None:
            where = f"epoch {row}"
        else:
            where = batch.locate(row * (batch.n_channels or 1) + cause.channel)
        return f"The first is in {where}: {cause.problem}. {cause.remedy}."

    values = table.values
    unit = "epochs" if all_channels else "signals"
    unreliable = [row for row, cause in causes.items() if cause.is_unreliable]
    undefined = [row for row, cause in causes.items() if not cause.is_unreliable]
    if not undefined:
        return warn(
            f"{name}: the values of {len(unreliable)} of {len(values)} {unit} are unreliable. "
            + describe(unreliable[0])
        )
    message = (
        f"{name}: {np.isnan(values[undefined]).sum()} of {values.size} values, in "
        f"{len(undefined)} of {len(values)} {unit}, are undefined and set to NaN. "
        + describe(undefined[0])
    )
    has_more_rows_than_samples = (batch.n_channels or len(values)) > batch.length_range[1]
    if batch.signal_ndim == 1 and has_more_rows_than_samples and len(undefined) > len(values) / 2:
        message += " If time is not the last axis, transpose the input."
    if unreliable:
        message += f" The values of {len(unreliable)} more {unit} are unreliable. "
        message += describe(unreliable[0])
    warn(message, UndefinedFeatureWarning)
