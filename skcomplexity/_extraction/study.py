"""Run a function on each recording of a study, and keep account of failures and warnings."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from .._core.parallel import progress_bar, run_in_order
from .._core.result import UndefinedFeatureWarning
from .._utils.warning import collecting, warn
from .mne_warnings import mne_at_warning_level

Messages = dict[str, type[Warning]]

# What differs between two recordings' messages about the same problem: lists, names and numbers.
_PARTICULARS = re.compile(r"\[.*?\]|(?<!\w)'.*?'|[\d.]+")
_MOST_LISTED = 5


def _attempt(function: Callable[..., Any], *arguments: Any) -> tuple[Any, Messages]:
    """The result or the exception, so that one failure does not end the work; and the warnings."""
    with mne_at_warning_level, collecting() as collector:
        try:
            return function(*arguments), collector.messages
        except Exception as error:
            return error, {}


class Study:
    """The recordings that are still in the study, and why the others are not."""

    def __init__(self, sources: dict[Any, Any], on_error: str, n_jobs: int | None) -> None:
        self.sources = sources
        self.on_error = on_error
        self.n_jobs = n_jobs
        self.errors: dict[Any, str] = {}
        #: The warnings of the latest function that was run on each recording.
        self.messages: dict[Any, Messages] = {}

    def check(self, function: Callable[[Any], Any], names: Iterable[Any]) -> dict[Any, Any]:
        """Run ``function(name)`` on all at once, so that one error names each that fails."""
        return self._sift({name: _attempt(function, name)[0] for name in list(names)})

    def run(
        self, function: Callable[[Any], Any], names: Iterable[Any], title: str | None = None
    ) -> dict[Any, Any]:
        """Run ``function(source)`` on the workers. A ``title`` asks for a progress bar."""
        names = list(names)
        calls = ((function, self.sources[name]) for name in names)
        results: dict[Any, Any] = {}
        with progress_bar(title, len(names), " recordings") as advance:
            outcomes = run_in_order(_attempt, calls, self.n_jobs)
            for name, (outcome, messages) in zip(names, outcomes, strict=True):
                self.messages[name] = messages
                results |= self._sift({name: outcome})
                advance(1)
        return results

    def remaining(self, by_name: dict[Any, Any]) -> dict[Any, Any]:
        """The entries of the recordings that have not failed."""
        return {name: value for name, value in by_name.items() if name in self.sources}

    def _sift(self, outcomes: dict[Any, Any]) -> dict[Any, Any]:
        """The outcomes that are no exceptions. The others' recordings leave the study."""
        failed = {name: one for name, one in outcomes.items() if isinstance(one, Exception)}
        for name, error in failed.items():
            kind = "" if type(error) is ValueError else f"{type(error).__name__}: "
            self.errors[name] = f"{kind}{error}".rstrip(".")
            del self.sources[name]
        if failed and (self.on_error == "raise" or not self.sources):
            remedy = " With on_error='warn', such recordings are left out." * bool(self.sources)
            raise ValueError(self._failures() + remedy) from next(iter(failed.values()))
        return self.remaining(outcomes)

    def _failures(self) -> str:
        errors = list(self.errors.items())
        shown = [f"The recording {name!r} failed: {why}." for name, why in errors[:_MOST_LISTED]]
        n_more = len(errors) - _MOST_LISTED
        return " ".join(shown + [f"So did {n_more} more."] * (n_more > 0))

    def report(self, general: Messages) -> None:
        """Give one warning: the ``general`` messages, and the first case of each other kind."""
        lines = [f"{self._failures()} See the result's errors."] if self.errors else []
        lines += general
        categories = set(general.values())
        kinds: dict[str, dict[Any, str]] = {}
        for name, messages in self.remaining(self.messages).items():
            categories.update(messages.values())
            for text in messages.keys() - general.keys():
                kinds.setdefault(_PARTICULARS.sub("", text), {}).setdefault(name, text)
        for _, texts in sorted(kinds.items()):
            name, text = next(iter(texts.items()))
            others = f" (and {len(texts) - 1} more of {len(self.sources)} recordings)"
            lines.append(f"In {named(name)}{others * (len(texts) > 1)}: {text}")
        if lines:
            is_undefined = UndefinedFeatureWarning in categories
            category = UndefinedFeatureWarning if is_undefined else UserWarning
            warn("extract_features: " + "\n".join(lines), category)


def named(name: Any) -> str:
    """A recording's name in a message. A bare position would not be understood."""
    return repr(name) if isinstance(name, str) else f"recording {name!r}"


def some_of(names: Iterable[Any]) -> str:
    """The first few recordings' names, for a message."""
    names = list(names)
    n_more = len(names) - 3
    return ", ".join(map(named, names[:3])) + f" and {n_more} more" * (n_more > 0)
