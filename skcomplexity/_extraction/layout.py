"""The channels, sampling rate and band of a whole study, decided from all headers in any order."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from sklearn.base import clone

from .._core.signal_estimator import SignalEstimator
from .._core.traversal import find_setting
from .._io.channel_names import common_names
from .._io.mne_objects import data_channels
from .._io.provenance import Passband, in_hertz, same_passband, same_rate, shared_passband
from .._preprocessing.pick_channels import PickChannels
from .._utils.optional_imports import import_extra
from .._utils.validation import is_sequence
from .._utils.warning import warn
from .recording import Header
from .study import some_of
from .windows import Windowing

_AUXILIARY = ("stim", "ecg", "eog", "emg", "misc", "resp")


class Layout(NamedTuple):
    """What the recordings of a study have in common."""

    sfreq: float
    #: The study's name for each spelling of a channel.
    names: dict[str, str]
    #: Each channel's type by the study's name, in the order of the columns.
    types: dict[str, str]
    #: The channels that are good in no recording.
    bads: list[str]
    #: The input of a step that does not know its channels by name.
    default_channels: list[str]
    #: All channels that some step needs.
    measured: list[str]
    #: A recording must have one of these channels.
    usual_channels: frozenset[str]

    @classmethod
    def of(cls, headers: Iterable[Header], first_steps: list[Any], has_picks: bool) -> "Layout":
        """The layout for an estimator whose input goes to these steps, fitted or not."""
        headers = list(headers)
        known = [name for step in first_steps for name in fitted_channels(step) or ()]
        asked = [name for step in first_steps for name in picked_names(step)]
        names = common_names([list(one.types) for one in headers], known + asked)
        montages = Counter(tuple((names[n], one.types[n]) for n in one.types) for one in headers)
        types: dict[str, str] = {}
        for montage in sorted(montages, key=lambda one: (-montages[one], -len(one), one)):
            types |= {name: kind for name, kind in montage if name not in types}
        good = {names[label] for header in headers for label in header.good}
        default = [name for name in data_channels(types) if name in good]
        if has_picks and not data_channels(types):
            default = [name for name in types if name in good]
        usual = _most_frequent(_main_channels(header, names) for header in headers)
        layout = cls(
            _sampling_rate(headers, first_steps),
            names,
            types,
            [name for name in types if name not in good],
            default,
            [],
            frozenset(known or usual),
        )
        measured = [name for step in first_steps for name in layout._channels_for(step)]
        return layout._replace(measured=list(dict.fromkeys(measured)))

    def _channels_for(self, step: Any) -> list[str]:
        if isinstance(step, PickChannels) and not hasattr(step, "picked_"):
            return clone(step)._names_in(self.info())
        return fitted_channels(step) or self.default_channels

    def info(self, passband: Passband | None = None) -> Any:
        """An MNE Info with every channel of the study."""
        mne = import_extra("mne", "extract_features")
        info = mne.create_info(list(self.types), self.sfreq, list(self.types.values()))
        low, high = passband or (0, self.sfreq / 2)
        return mne.Info({**info, "bads": self.bads, "highpass": low, "lowpass": high})

    def own_names(self, header: Header) -> dict[str, str]:
        """For each measured channel that is good in this recording, its name there."""
        own = {self.names.get(label): label for label in header.good}
        return {name: own[name] for name in self.measured if name in own}

    def passband(self, headers: Iterable[Header]) -> Passband:
        """The band that the measured channels of all recordings share."""
        bands = [header.passband(list(self.own_names(header).values())) for header in headers]
        low, high = shared_passband(bands) or (0, 0)
        return (low, high) if low < high else (0, self.sfreq / 2)

    def check(self, header: Header, windowing: Windowing) -> None:
        """Raise if the recording cannot be measured along with the others."""
        if not same_rate(header.sfreq, self.sfreq):
            # Upsampling restores no frequencies, so it leaves the recordings incomparable.
            lower = min(header.sfreq, self.sfreq)
            condition = ", with an estimator that is not set or fitted to another rate"
            raise ValueError(
                f"it is sampled at {header.sfreq:g} Hz, and its features are not comparable with "
                f"those at {self.sfreq:g} Hz. Resample all recordings to the lowest rate, as with "
                f"preprocess=lambda raw: raw.resample({lower:g})" + condition * (lower < self.sfreq)
            )
        if self.usual_channels.isdisjoint(map(self.names.get, header.types)):
            raise ValueError(
                f"it has no channel in common with {sorted(self.usual_channels)}, but "
                f"{sorted(header.good)}. Rename its channels in preprocess"
            )
        windowing.n_windows(header.n_times, header.sfreq)

    def warn_of_differences(self, headers: dict[Any, Header], first_steps: list[Any]) -> None:
        """Warn where some recordings differ from the rest in channels, reference or band."""
        present = {name: set(map(self.names.get, one.types)) for name, one in headers.items()}
        lacking = [one for one in self.measured if any(one not in own for own in present.values())]
        if lacking:
            names = [name for name in headers if not present[name] >= set(lacking)]
            warn(
                f"The channels {lacking} are missing from some recordings ({some_of(names)}), "
                "where their features are NaN. To measure only shared channels, list them in picks."
            )
        references = {one.references: name for name, one in headers.items() if one.references}
        if len(references) > 1:
            examples = [f"{'/'.join(sorted(key))} in {name!r}" for key, name in references.items()]
            warn(
                f"The channel labels name different references ({', '.join(examples)}), which "
                "changes most measures. Re-reference in preprocess, as with "
                "raw.set_eeg_reference('average')."
            )
        self._warn_of_filters(headers, first_steps)

    def _warn_of_filters(self, headers: dict[Any, Header], first_steps: list[Any]) -> None:
        def after_our_filters(band: Passband) -> list[Passband]:
            """A filter at the start of the estimator may remove the difference."""
            outputs = (getattr(step, "_passband_out", lambda _: None)(band) for step in first_steps)
            return [output or band for output in outputs]

        bands = {name: self.passband([header]) for name, header in headers.items()}
        usual = _most_frequent(bands.values())
        odd = [
            name
            for name, band in bands.items()
            if not all(map(same_passband, after_our_filters(band), after_our_filters(usual)))
        ]
        if not odd:
            return
        message = (
            f"The passband is {in_hertz(usual)}, but not in {some_of(odd)} "
            f"({in_hertz(bands[odd[0]])}). That changes most measures. Leave those recordings out"
        )
        low, high = shared_passband(bands.values()) or (0, 0)
        if low < high:
            message += (
                f", or pass preprocess=lambda raw: raw.filter({low or None}, "
                f"{high if high < self.sfreq / 2 else None}). Until then, the spectral slope and "
                f"the compact preset's bands keep to the shared {in_hertz((low, high))}, and the "
                "other measures are not comparable"
            )
        warn(f"{message}.")


def fitted_channels(step: Any) -> list[str] | None:
    """The channels that one of our steps was fitted on, if it knows their names."""
    return getattr(step, "ch_names_", None) if isinstance(step, SignalEstimator) else None


def picked_names(step: Any) -> list[str]:
    """The strings in a PickChannels, some of which may be types and not names."""
    picks = step.picks if isinstance(step, PickChannels) else []
    return [pick for pick in (picks if is_sequence(picks) else [picks]) if isinstance(pick, str)]


def _most_frequent(values: Iterable[Any]) -> Any:
    """Ties go to the greatest value, so that the order of the recordings does not matter."""
    counts = Counter(values)
    return max(counts, key=lambda value: (counts[value], value))


def _sampling_rate(headers: list[Header], first_steps: list[Any]) -> float:
    """That which the estimator was fitted at or given, or else that of most recordings."""
    rates = [getattr(step, "sfreq_", None) for step in first_steps]
    rates += [rate for step in first_steps for _, rate in find_setting(step, "sfreq")]
    return float(next(filter(None, rates), _most_frequent(one.sfreq for one in headers)))


def _main_channels(header: Header, names: dict[str, str]) -> tuple[str, ...]:
    """A shared ECG does not make two montages comparable."""
    main = [label for label, kind in header.types.items() if kind not in _AUXILIARY]
    return tuple(sorted(names[label] for label in main or header.types))
