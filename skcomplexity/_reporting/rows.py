"""The epoch number and the metadata of each row of a table."""

from itertools import groupby
from typing import Any

from .._io.provenance import EpochRecord


def epoch_numbers(records: list[EpochRecord]) -> list[int]:
    """``epochs.selection`` if all are from Epochs, and otherwise the positions."""
    numbers = [record.selection for record in records if record.selection is not None]
    return numbers if len(numbers) == len(records) else list(range(len(records)))


def metadata_of(records: list[EpochRecord], pandas: Any) -> Any:
    """The Epochs' own metadata, with a row for each record. It is missing for those without."""
    frames = []
    for _, run in groupby(records, key=lambda record: id(record.metadata)):
        alike = list(run)
        if alike[0].metadata is None:
            frames.append(pandas.DataFrame(index=range(len(alike))))
        else:
            frames.append(alike[0].metadata.iloc[[record.metadata_row for record in alike]])
    return pandas.concat(frames, ignore_index=True)


def with_metadata(table: Any, metadata: Any) -> Any:
    """The table beside metadata of as many rows. A name that is taken gains ``_metadata``."""
    renamed = {name: f"{name}_metadata" for name in table}
    return table.join(metadata.set_axis(table.index).rename(columns=renamed))
