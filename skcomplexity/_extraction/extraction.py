"""The stages of one call of `extract_features`: read headers, fit, and measure."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._core.signal_estimator import SignalEstimator
from .._core.unequal_lengths import are_unequal, warn_of_lengths
from .._io.mne_objects import data_channels
from .._io.provenance import Passband
from .._reporting.columns import Column, columns_of
from .._utils.warning import collecting, warn
from . import fitting
from .file_formats import files_of
from .labels import Labels
from .layout import Layout, picked_names
from .line_noise import sensitivities_of
from .measuring import Job, Rows, measure_recording
from .memory import holds_user_code, settings_key
from .opening import Opener
from .picks import warn_of_unknown_picks, warn_of_unmeasured_picks
from .recording import Header
from .sources import is_path
from .study import Study, named
from .windowed_steps import first_steps
from .windows import Windowing

_METADATA_COLUMNS = 5


class Extraction:
    """The state of one call.

    The layout and the fitted estimator depend on the headers of all recordings. A user's
    ``preprocess`` or ``reader`` may change any header, but is too slow to run twice on each
    recording. So the first pass goes by the sampled recordings, and collects the other headers as
    it measures. Only if those change the settings is there a second pass.
    """

    def __init__(
        self,
        estimator: Any,
        study: Study,
        opener: Opener,
        windowing: Windowing,
        min_coverage: float,
        labels: Labels | None,
        memory: Any,
    ) -> None:
        self.estimator = estimator
        self.study = study
        self.opener = opener
        self.windowing = windowing
        self.min_coverage = min_coverage
        self.labels = labels
        self.memory = memory
        self.is_prefitted = fitting.is_fitted(estimator)
        self.headers: dict[Any, Header] = {}
        self.ranks: dict[Any, Any] = {}
        self.samples: dict[Any, fitting.Sample] = {}
        # The outcome of the latest fit.
        self.fitted = estimator
        self.columns: list[Column] = []
        self.channels: list[str] = []
        self.bad_channels: list[str] = []

    def run(self, title: str | None) -> dict[Any, Rows]:
        """Measure every recording. A ``title`` asks for a progress bar."""
        self._read_headers()
        while True:  # a second time only if the headers from this pass change the settings
            with collecting() as collector:
                job = self._prepare()
            settings = self._settings(job.layout)
            rows = self.study.run(partial(measure_recording, job=job), self.study.sources, title)
            self.headers = {name: one.header for name, one in rows.items()}
            layout = self._checked_layout()
            rows = self.study.remaining(rows)
            is_complete = all(one.values is not None for one in rows.values())
            if is_complete and self._settings(layout) == settings:
                break
        for message, category in collector.messages.items():
            warn(message, category)
        self.bad_channels = [name for name in data_channels(layout.types) if name in layout.bads]
        layout.warn_of_differences(self.headers, first_steps(self.fitted))
        if picks := self.opener.picks:
            labels = {label for one in rows.values() for label in one.file_labels}
            warn_of_unknown_picks(picks, list(labels))
            if not self.opener.preprocess:  # which may need the other channels
                warn_of_unmeasured_picks(picks, layout.types, layout.measured)
        if self.windowing.window is None:
            self._warn_of_lengths()
        return rows

    def _warn_of_lengths(self) -> None:
        """Without windows, the rows are as unequal in length as the recordings or their epochs."""
        by_length = sorted(self.headers.items(), key=lambda item: item[1].n_times)
        (first, shortest), (last, longest) = by_length[0], by_length[-1]
        if are_unequal(shortest.n_times, longest.n_times):
            lengths = (
                f"The rows span from {shortest.n_times / shortest.sfreq:g} s (in {named(first)}) "
                f"to {longest.n_times / longest.sfreq:g} s (in {named(last)})"
            )
            warn_of_lengths(self.fitted, lengths, "Pass a window in seconds to extract_features")

    def _read_headers(self) -> None:
        """Open every recording, so that a bad file fails before the work starts."""
        sources = self.study.sources
        files = {}

        def inspect(name: Any) -> Header | None:
            source = sources[name]
            if self.opener.reader and is_path(source):
                self.ranks[name] = fitting.sampling_rank(source, None)
                return None
            recording = self.opener.open(source)
            self.ranks[name] = fitting.sampling_rank(source, recording)
            if is_path(source):
                files[name] = {path.resolve() for path in files_of(source, recording.original)}
            return None if self.opener.preprocess else recording.header

        def later_parts() -> list[Any]:
            """The recordings that are the continuation of another, as in a split FIF file."""
            own = {name: Path(sources[name]).resolve() for name in files if name in sources}
            continued = {path for name in own for path in files[name] - {own[name]}}
            return [name for name, path in own.items() if path in continued]

        headers = self.study.check(inspect, sources)
        for name in later_parts():
            del sources[name]
        self.headers = {name: one for name, one in self.study.remaining(headers).items() if one}

    def _ranked(self, names: Any) -> list[Any]:
        return sorted(
            (name for name in names if name in self.study.sources), key=self.ranks.__getitem__
        )

    def _draw_samples(self, names: list[Any], is_whole: bool = False) -> None:
        draw = partial(
            fitting.draw_sample, opener=self.opener, windowing=self.windowing, is_whole=is_whole
        )
        drawn = self.study.run(
            draw, [name for name in names if is_whole or name not in self.samples]
        )
        self.samples |= drawn
        self.headers = self.study.remaining(self.headers | {n: drawn[n].header for n in drawn})

    def _checked_layout(self) -> Layout:
        """The layout of the known headers, once the recordings that do not fit it have left."""
        steps = first_steps(self.estimator)
        while True:  # again after a recording has left, since it has influenced the layout
            while not self.headers:  # only the user's code can tell them; again if all of it fails
                self._draw_samples(self._ranked(self.ranks)[: fitting.N_SAMPLED_RECORDINGS])
            layout = Layout.of(self.headers.values(), steps, bool(self.opener.picks))
            passed = self.study.check(
                lambda name: layout.check(self.headers[name], self.windowing),  # noqa: B023
                self.headers,
            )
            if len(passed) == len(self.headers):
                return layout
            self.headers = self.study.remaining(self.headers)

    def _settings(self, layout: Layout) -> tuple[Any, ...]:
        """All that the headers contribute to the features."""
        spellings = {label: name for label, name in layout.names.items() if name in layout.measured}
        if self.is_prefitted:
            return layout.measured, spellings
        passband = layout.passband(self.headers.values())
        return layout.measured, spellings, layout.sfreq, passband, self._plan_sample(layout)

    def _plan_sample(self, layout: Layout) -> tuple[list[Any], Any, int | None]:
        """The recordings to fit on, one that is needed whole or None, and the windows' length."""
        ranked = self._ranked(self.headers)
        chosen = fitting.choose_sample(ranked, self.headers, layout)
        lengths = {name: self.headers[name].n_times for name in ranked}
        if self.windowing.window is not None:
            return chosen, None, None
        if fitting.needs_longest(self.estimator):
            shortest = min(lengths, key=lengths.__getitem__)
            is_short = lengths[shortest] < fitting.LONGEST_SAMPLE
            return chosen + [shortest] * is_short, max(lengths, key=lengths.__getitem__), None
        return chosen, None, min(*lengths.values(), fitting.LONGEST_SAMPLE)

    def _fit(self) -> tuple[Layout, Any]:
        """Fit a clone. Return the layout, and an example of the input."""
        while True:
            layout = self._checked_layout()
            self._check_size(n_columns=1)
            n_recordings = len(self.headers)
            chosen, longest, length = self._plan_sample(layout)
            self._draw_samples(chosen)
            if longest is not None and longest in self.headers:
                self._draw_samples([longest], is_whole=True)
                chosen.append(longest)
            if len(self.headers) == n_recordings:  # or else one has failed, and the layout is stale
                break
        samples = [self.samples[name] for name in dict.fromkeys(chosen)]
        if longest is not None:
            del self.samples[longest]
        passband = layout.passband(self.headers.values())
        X = fitting.as_input(self.estimator, samples, layout, passband, length)
        n_windows = sum(len(sample.windows) for sample in samples)
        self.fitted = fitting.fit_clone(self.estimator, X, n_windows)
        if length is not None:  # describe_methods must not take the samples' length for the rows'
            self.fitted = fitting.with_settings(self.fitted, lengths_=None)
        return layout, X[:1]

    def _prepare(self) -> Job:
        """Fit the estimator unless the user has, and describe the work."""
        passband: Passband | None = None
        if self.is_prefitted:
            layout = self._checked_layout()
            example = self._noise(layout)
        else:
            layout, example = self._fit()
            passband = layout.passband(self.headers.values())
        working = fitting.with_settings(self.fitted, nan_policy="omit", cache=False, verbose=False)
        with collecting():  # the example is run only to count features that have no names
            self.columns = columns_of(working, example)
        self.channels = layout.measured
        self._check_size(len(self.columns))
        steps = first_steps(working)
        all_ours = all(isinstance(step, SignalEstimator) for step in steps)
        default_channels = layout.default_channels if all_ours else layout.measured
        job = Job(
            self.opener,
            self.windowing,
            self.min_coverage,
            self.labels,
            layout,
            working,
            len(self.columns),
            any(
                one.measure and (one.feature.channel is None or one.feature.channel2)
                for one in self.columns
            ),
            passband,
            default_channels,
            frozenset(name for step in steps for name in picked_names(step)),
            sensitivities_of(working, layout.sfreq),
        )
        if self.memory is None:
            return job
        if holds_user_code(working):
            warn(
                "memory is not used, because the estimator holds third-party code, and a change in "
                "that code could not be detected. Pass memory=None, or move the code to preprocess."
            )
            return job
        settings = working, self.windowing, self.min_coverage, passband, default_channels
        return job._replace(memory=(self.memory, settings_key(settings)))

    def _noise(self, layout: Layout) -> Any:
        """One window of synthetic input for an estimator that the user has fitted."""
        n_times = min(header.n_times for header in self.headers.values())
        length = min(self.windowing.length(n_times, layout.sfreq), fitting.LONGEST_SAMPLE)
        return np.random.default_rng(0).standard_normal((1, len(layout.measured), length))

    def _check_size(self, n_columns: int) -> None:
        """Raise at once if the table will not fit in memory, as after a step given in samples."""
        counts = [
            header.n_epochs * self.windowing.n_windows(header.n_times, header.sfreq)
            for header in self.headers.values()
        ]
        # A recording whose header is not yet known is taken to be an average one.
        n_rows = sum(counts) * len(self.study.sources) // len(counts)
        n_bytes = 8 * n_rows * (n_columns + _METADATA_COLUMNS)
        if n_bytes > _physical_memory():
            raise ValueError(
                f"The table would have {n_rows:,} rows and need at least {n_bytes / 1e9:,.0f} GB, "
                f"but this machine has {_physical_memory() / 1e9:.0f} GB of memory. Use a larger "
                f"step than {self.windowing.step or self.windowing.window!r} s, fewer features, or "
                "fewer recordings in one call."
            )


def _physical_memory() -> float:
    """In bytes. Windows does not tell, and there only a table of over a terabyte is refused."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return 1e12
