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
    n_channels = batch.n_channels or 1

    def locate(row: int) -> tuple[int, int | None]:
        """The epoch, and the channel unless the cause concerns all of them."""
        return (row, causes[row].channel) if all_channels else divmod(row, n_channels)

    if collector := nested_collector():
        names = batch.ch_names or [f"ch{index}" for index in range(n_channels)]
        collector.causes += causes.values()
        for epoch, channel in map(locate, causes):
            collector.locations.append((epoch, None if channel is None else names[channel]))
        return

    def describe(row: int) -> str:
        cause = causes[row]
        epoch, channel = locate(row)
        where = f"epoch {epoch}" if channel is None else batch.locate(epoch * n_channels + channel)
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
