"""Run chunks of work in order, on threads or on whichever backend joblib is set to."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import starmap
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from sklearn import config_context, get_config

from .._kernels.compiler_options import announcer
from .._utils.arrays import BLOCK_SAMPLES

Outcome = TypeVar("Outcome")
_SMALLEST_CHUNK = 2**12  # samples; on fewer, a task costs more to dispatch than to run


def chunk_size(n_samples: int, n_workers: int, n_blocks: float = 1) -> int:
    """Samples in a chunk: ``n_blocks`` whole blocks, or fewer if that would leave workers idle."""
    largest = max(int(n_blocks * BLOCK_SAMPLES), 1)
    if n_workers == 1:
        return largest
    return min(max(n_samples // (4 * n_workers), _SMALLEST_CHUNK), largest)


def run_in_order(
    function: Callable[..., Outcome], calls: Iterable[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[Outcome]:
    """``function(*arguments)`` for each of ``calls``, lazily and in order, in parallel."""
    n_workers = effective_n_jobs(n_jobs)
    if n_workers == 1:
        return starmap(function, calls)
    try:
        parallel = Parallel(n_workers, prefer="threads", return_as="generator")
    except ValueError:  # this backend only returns all results at once
        parallel = Parallel(n_workers, prefer="threads")
    config = get_config()  # scikit-learn keeps one for each thread
    return iter(parallel(delayed(_configured)(config, function, *args) for args in calls))


def _configured(config: dict[str, Any], function: Callable[..., Outcome], *args: Any) -> Outcome:
    """Call the function under the caller's scikit-learn configuration."""
    with config_context(**config):
        return function(*args)


def in_ranges(
    function: Callable[[int, int], Outcome], total: int, size: int, n_jobs: int
) -> list[Outcome]:
    """Split the work on one long signal into calls of ``function(start, stop)``, on threads.

    Python sees Ctrl-C only between kernels, so a range should take well under a second.
    """
    size = max(size, 1)
    ranges = [(start, min(start + size, total)) for start in range(0, total, size)]
    if n_jobs == 1 or len(ranges) < 2:
        return [function(*ends) for ends in ranges]  # starmap would never check for Ctrl-C
    return Parallel(n_jobs, backend="threading")(delayed(function)(*ends) for ends in ranges)


@contextmanager
def progress_bar(
    title: str | None, total: int, unit: str = " values"
) -> Iterator[Callable[[int], Any]]:
    """Yield a function that advances the bar, which is shown if it has a title."""
    if not title:  # even a disabled bar starts a thread and takes a lock between processes
        yield lambda n_done: None
        return
    from tqdm.auto import tqdm

    with announcer.verbose(), tqdm(desc=title, total=total, unit=unit) as bar:
        yield bar.update
