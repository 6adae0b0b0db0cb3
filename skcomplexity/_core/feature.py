"""A feature's fields, from which its name is made."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Feature(NamedTuple):
    """One column of the table. Wrappers pickle these as plain tuples: add fields at the end."""

    measure: str
    #: Indices. A measure of all channels has none, and a measure of a pair has both.
    channel: int | None = None
    channel2: int | None = None
    #: Such as ("scale", 3), ("band", "alpha") or ("window", "0-512"), the innermost first.
    qualifiers: tuple[tuple[str, Any], ...] = ()
    #: The middle of its window, in samples of the input.
    center: float | None = None
    #: For the glossary: the measure's class, its own name for the feature, its plain parameters as
    #: pairs, and then what each wrapper has made of the value.
    source: tuple[Any, ...] = ()
    #: Its band's edges in Hz, either of which may be open.
    edges: tuple[Any, Any] | None = None

    def in_band(self, band: str, low: Any, high: Any) -> "Feature":
        """Within a band that it has already, the edges are those that both share."""
        inner_low, inner_high = self.edges or (None, None)
        lows = [edge for edge in (low, inner_low) if edge]
        highs = [edge for edge in (high, inner_high) if edge]
        edges = max(lows, default=None), min(highs, default=None)
        return self.qualified("band", band)._replace(edges=edges)

    def turned_into(self, output: str) -> "Feature":
        """Such as a sum over scales, or a p-value."""
        source = self.source and (*self.source, output)
        return self._replace(measure=f"{self.measure}_{output}", source=source)

    def qualified(self, kind: str, value: Any) -> "Feature":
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
    """The features of a union's branches. Where names would clash, they gain the branch's."""
    uses = Counter(one.name() for group in features.values() for one in group)
    return [
        one._replace(measure=f"{branch}_{one.measure}") if uses[one.name()] > 1 else one
        for branch, group in features.items()
        for one in group
    ]


def numbered(stem: str, count: int) -> list[Feature]:
    return [Feature(stem)] if count == 1 else [Feature(f"{stem}{i}") for i in range(count)]


def stored(features: Iterable[Feature]) -> list[tuple[Any, ...]]:
    return [tuple(feature) for feature in features]


def restored(fields: Iterable[tuple[Any, ...]]) -> list[Feature]:
    return [Feature(*one) for one in fields]


def own_channels(features: Iterable[Feature]) -> list[int]:
    """Each feature's own channel, or -1 if it depends on several."""
    return [-1 if f.channel is None or f.channel2 is not None else f.channel for f in features]
