"""The description of one output column, from which its name is built."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Feature(NamedTuple):
    """One column of the table. Wrappers pickle these as plain tuples: add fields at the end."""

    measure: str
    #: Channel indices. A measure of all channels has none, and a measure of a pair has both.
    channel: int | None = None
    channel2: int | None = None
    #: Such as ("scale", 3), ("band", "alpha") or ("window", "0-512"), the innermost first.
    qualifiers: tuple[tuple[str, Any], ...] = ()
    #: The middle of its window, in samples of the input.
    center: float | None = None
    #: For `describe_features`: the measure's class name, its name for the feature, its scalar
    #: parameters as (name, value) pairs, and then the output of each wrapper, such as "sum".
    source: tuple[Any, ...] = ()
    #: Its band's edges in Hz, either of which may be open.
    edges: tuple[Any, Any] | None = None

    def in_band(self, band: str, low: Any, high: Any) -> "Feature":
        """This feature in a frequency band. Within another band, the edges are their overlap."""
        inner_low, inner_high = self.edges or (None, None)
        lows = [edge for edge in (low, inner_low) if edge]
        highs = [edge for edge in (high, inner_high) if edge]
        edges = max(lows, default=None), min(highs, default=None)
        return self.qualified("band", band)._replace(edges=edges)

    def turned_into(self, output: str) -> "Feature":
        """The feature that a wrapper computes from this one, such as a "sum" or a "pvalue"."""
        source = self.source and (*self.source, output)
        return self._replace(measure=f"{self.measure}_{output}", source=source)

    def qualified(self, kind: str, value: Any) -> "Feature":
        """This feature at one "scale", "band" or "window"."""
        return self._replace(qualifiers=(*self.qualifiers, (kind, value)))

    def name(self, channels: Sequence[str] | None = None) -> str:
        """Such as ``"Cz_sampen_scale3"``. Without their names, channels go by number."""
        indices = (index for index in (self.channel, self.channel2) if index is not None)
        sites = (channels[index] if channels else f"ch{index}" for index in indices)
        qualifiers = (f"{'' if kind == 'band' else kind}{value}" for kind, value in self.qualifiers)
        return "_".join([*sites, self.measure, *qualifiers])


def for_each_channel(features: Sequence[Feature], n_channels: int) -> list[Feature]:
    return [one._replace(channel=index) for index in range(n_channels) for one in features]


def concatenate_branches(features: dict[str, list[Feature]]) -> list[Feature]:
    """The features of a union. A name that occurs twice is prefixed with its branch's name."""
    uses = Counter(one.name() for group in features.values() for one in group)
    return [
        one._replace(measure=f"{branch}_{one.measure}") if uses[one.name()] > 1 else one
        for branch, group in features.items()
        for one in group
    ]


def numbered(stem: str, count: int) -> list[Feature]:
    """Features named stem0, stem1 and so on, or a single one named by the stem alone."""
    return [Feature(stem)] if count == 1 else [Feature(f"{stem}{i}") for i in range(count)]


def stored(features: Iterable[Feature]) -> list[tuple[Any, ...]]:
    """As plain tuples, so that a pickle names no private class."""
    return [tuple(feature) for feature in features]


def restored(fields: Iterable[tuple[Any, ...]]) -> list[Feature]:
    """The inverse of `stored`."""
    return [Feature(*one) for one in fields]


def own_channels(features: Iterable[Feature]) -> list[int]:
    """The index of each feature's channel, or -1 if it depends on several."""
    return [-1 if f.channel is None or f.channel2 is not None else f.channel for f in features]
