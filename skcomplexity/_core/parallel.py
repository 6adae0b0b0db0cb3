"""Run chunks of work in order, on threads or on whichever backend joblib is set to."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from .block import BLOCK_SAMPLES

Outcome = TypeVar("Outcome")
_SMALLEST_CHUNK = 2**12


def chunk_size(n_samples: int, n_jobs: int | None, n_blocks: int = 1) -> int:
    """Samples a chunk: ``n_blocks`` whole blocks, unless that would leave workers idle."""
    n_workers, largest = effective_n_jobs(n_jobs), n_blocks * BLOCK_SAMPLES
    if n_workers == 1:
        return largest
    return min(max(n_samples // (4 * n_workers), _SMALLEST_CHUNK), largest)


def run_in_order(
    function: Callable[..., Outcome], calls: Iterable[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[Outcome]:
    n_workers = effective_n_jobs(n_jobs)
    if n_workers == 1:
        return (function(*arguments) for arguments in calls)
    try:
        parallel = Parallel(n_workers, prefer="threads", return_as="generator")
    except ValueError:  # this backend only returns all results at once
        parallel = Parallel(n_workers, prefer="threads")
    return iter(parallel(delayed(function)(*arguments) for arguments in calls))


@contextmanager
def progress_bar(title: str, total: int, shown: bool) -> Iterator[Callable[[int], Any]]:
    """Yield a function that advances the bar."""
    if not shown:  # even a disabled bar starts a thread and takes a lock between processes
        yield lambda n_done: None
        return
    from tqdm.auto import tqdm

    with tqdm(desc=title, total=total, unit=" values") as bar:
        yield bar.update
