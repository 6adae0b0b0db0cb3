"""Run a function on each recording of a study, and keep account of those that fail."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import joblib

from .._core.parallel import progress_bar, run_in_order
from .memory import as_memory, fingerprint, remembered
from .sources import Header, checked_header, named_sources


def _attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """The result, or the exception: one recording's failure must not end the others' work."""
    try:
        return function(*arguments)
    except Exception as error:
        return error


class Cohort:
    """The recordings that are still in the study, and why the others are not."""

    def __init__(self, recordings: Any, on_error: str, memory: Any, n_jobs: int | None) -> None:
        self.sources = dict(named_sources(recordings))
        self.on_error = on_error
        self.memory = memory
        self.n_jobs = n_jobs
        self.headers: dict[Any, Header] = {}
        self.errors: dict[Any, str] = {}

    def read_headers(self) -> None:
        self.headers = self.each(
            lambda name: checked_header(self.sources[name]), list(self.sources)
        )

    def each(self, check: Callable[[Any], Any], names: list[Any]) -> dict[Any, Any]:
        """Run a quick check on all, so that one error names every recording that fails it."""
        return self._sift({name: _attempt(check, name) for name in names})

    def run(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        title: str | None,
        names: list[Any] | None = None,
    ) -> dict[Any, Any]:
        """``function(source, *arguments)`` on the workers, unless the memory has its result."""
        names = names or list(self.headers)
        call = remembered(as_memory(self.memory))
        shared = "" if self.memory is None else fingerprint((function, arguments))
        calls = (
            (call, self._key(name, shared), function, (self.sources[name], *arguments))
            for name in names
        )
        results: dict[Any, Any] = {}
        with progress_bar(title, len(names), " recordings") as advance:
            for name, outcome in zip(
                names, run_in_order(_attempt, calls, self.n_jobs), strict=True
            ):
                results |= self._sift({name: outcome})
                advance(1)
        return results

    def _key(self, name: Any, shared: str) -> str:
        source = self.sources[name]
        content = None if isinstance(source, Path) else source
        return shared and joblib.hash((shared, self.headers[name].files, content))

    def _sift(self, outcomes: dict[Any, Any]) -> dict[Any, Any]:
        failed = {name: one for name, one in outcomes.items() if isinstance(one, Exception)}
        for name, error in failed.items():
            kind = "" if type(error) is ValueError else f"{type(error).__name__}: "
            self.errors[name] = f"{kind}{error}".rstrip(".")
            self.headers.pop(name, None)
        if failed and (self.on_error == "raise" or len(self.errors) == len(self.sources)):
            remedy = " With on_error='warn', such are left out." * (self.on_error == "raise")
            raise ValueError(listed(self.errors) + remedy) from next(iter(failed.values()))
        return {name: one for name, one in outcomes.items() if name not in failed}


def listed(errors: dict[Any, str]) -> str:
    shown = [f"The recording {name!r} failed: {why}." for name, why in list(errors.items())[:5]]
    return " ".join(shown + [f"So did {len(errors) - 5} more."] * (len(errors) > 5))
