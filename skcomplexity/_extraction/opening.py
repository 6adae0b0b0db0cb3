"""From a source to a `Recording`: open it, pick its channels, and run the user's ``preprocess``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from .._io.channel_names import reference_of
from .._io.mne_objects import is_mne
from .._utils.warning import warn
from . import edf
from .file_formats import open_file
from .mne_warnings import forwarding_mne_warnings
from .open_files import OpenFiles
from .picks import at_stored_rate, inferred_types, picked_labels, set_types_and_names
from .preprocessing import checked_result, preprocessed
from .recording import Recording
from .sources import is_bids_path, is_path


class Opener(NamedTuple):
    """The arguments of `extract_features` that decide what is read from each source."""

    reader: Callable[[Any], Any] | None
    picks: list[str] | None
    preprocess: Callable[[Any], Any] | None
    open_files: OpenFiles

    @property
    def runs_user_code(self) -> bool:
        return bool(self.reader or self.preprocess)

    def open(self, source: Any) -> Recording:
        """The recording before ``preprocess``. The user's own object is never changed."""
        if is_path(source) and not self.reader:
            return self.open_files.get(source, partial(self._open, opened_here=True))
        return self._open(source, opened_here=False)

    def _open(self, source: Any, opened_here: bool) -> Recording:
        """``opened_here`` says that we read the file ourselves, and so may modify the object."""
        with forwarding_mne_warnings():
            if is_path(source) and self.reader:
                original = checked_result(self.reader(source), "reader")
            else:
                original = open_file(source) if opened_here else source
            return self._picked(original, source, opened_here)

    def prepare(self, source: Any) -> Recording:
        """The recording to measure."""
        recording = self.open(source)
        if self.preprocess:
            with forwarding_mne_warnings():
                recording = preprocessed(recording, self.preprocess)
        if not recording.header.n_epochs:
            raise ValueError("it has no epochs. See the drop_log of its Epochs")
        return recording

    def _picked(self, original: Any, source: Any, opened_here: bool) -> Recording:
        instance = original
        if is_mne(original, "Epochs") and not original.preload:
            instance = (original if opened_here else original.copy()).load_data()
        names = dict(zip(original.ch_names, original.ch_names, strict=True))
        if self.picks:
            types = inferred_types(original, source, self.picks)
            labels = picked_labels(types, self.picks)
            if edf.header_of(original) and (opened_here or _is_as_stored(original)):
                instance = at_stored_rate(original, labels, types)
            else:
                instance = instance.copy().pick(labels)
            names = set_types_and_names(instance, types)

        def renamed(by_label: dict[str, Any]) -> dict[str, Any]:
            return {names[label]: value for label, value in by_label.items() if label in names}

        notes = edf.filter_notes(original)
        recording = Recording(
            _reset_passband(instance, notes, opened_here or instance is not original),
            original,
            renamed(notes),
            renamed(edf.stored_rates(original)),
            {name: label for label, name in names.items()},
            frozenset(filter(None, map(reference_of, names))),
        )
        if edf.has_pauses(original) and opened_here:
            recording.instance = _with_pauses(recording.instance, original, source)
        elif edf.has_pauses(original):
            warn(
                "It is an EDF+D file with pauses, which MNE has closed up, so its times and labels "
                "are wrong after the first pause. Pass its path in recordings, without a reader."
            )
        return recording


def _is_as_stored(raw: Any) -> bool:
    """Whether the user's Raw is still the whole file, unloaded, and so can be opened again."""
    header = edf.header_of(raw)
    assert header
    has_own_labels = set(raw.ch_names) <= set(header["ch_names"])
    is_whole = raw.n_times == header["nsamples"]
    return has_own_labels and is_whole and not (raw.preload or raw.info["projs"])


def _reset_passband(raw: Any, notes: dict[str, Any], may_modify: bool) -> Any:
    """The Raw without the filter edges that MNE took from one channel's note and gave to all.

    `Recording.header` applies each note to its own channel instead. An edge that is in no note
    comes from the user's own filtering, and stays.
    """
    lows = {low for low, _ in notes.values()}
    highs = {high for _, high in notes.values()}
    edges = {}
    if len(lows) > 1 and raw.info["highpass"] in lows:
        edges["highpass"] = 0.0
    if len(highs) > 1 and raw.info["lowpass"] in highs:
        edges["lowpass"] = raw.info["sfreq"] / 2
    if edges:
        raw = raw if may_modify else raw.copy()
        with raw.info._unlock():  # MNE has no public way to widen the band
            raw.info.update(edges)
    return raw


def _with_pauses(raw: Any, original: Any, source: Any) -> Any:
    """An EDF+D recording on its true time axis."""
    from .paused_raw import with_pauses  # it imports MNE

    onsets, annotations = edf.read_timeline(original)
    return with_pauses(raw, onsets, raw.annotations if is_bids_path(source) else annotations)
