"""Downloads into the data folder, verified by checksum."""

import io
import os
import sys
import time
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any, NamedTuple

import pooch

from .._utils.validation import check_flags

_BUSY = (429, 500, 502, 503, 504)  # HTTP statuses that are usually temporary
_PAUSES = (0.5, 1, 2)  # seconds before each retry of a busy server
# Seconds to wait for data, divided among a file's URLs. It lets a script report a failed download
# within 20 seconds of its start, imports included.
_TIMEOUT = 14

PathLike = str | os.PathLike[str]


class RemoteFile(NamedTuple):
    """A file to download, with its checksum and the URLs to try, in order."""

    name: str
    sha256: str
    urls: tuple[str, ...]


def data_folder(data_home: PathLike | None) -> Path:
    """``data_home``, or else ``$SKCOMPLEXITY_DATA``, or else the default in the home folder."""
    if data_home is None:
        data_home = os.environ.get("SKCOMPLEXITY_DATA") or "~/skcomplexity_data"
    return Path(data_home).expanduser()


def fetch(
    files: list[RemoteFile], folder: Path, terms: str, download_if_missing: bool, progress: bool
) -> list[Path]:
    """Return the paths of ``files`` in ``folder``, downloading any that are missing or corrupt.

    The data's ``terms`` of use are printed before a download. The first file that fails at all of
    its URLs ends the attempt, with an OSError that says how to get the files by hand. pooch moves
    a download into place only after verifying it, so a failure leaves no partial file.
    """
    check_flags(download_if_missing=download_if_missing, progress=progress)
    missing = [file for file in files if not _matches_checksum(folder / file.name, file.sha256)]
    failures = ["download_if_missing is False"]
    if missing and download_if_missing:
        print(f"Downloading to {folder}\n{terms}", file=sys.stderr)
        while missing and not (failures := _download(missing[0], folder, progress)):
            missing.pop(0)
    if missing:
        wanted = ""
        for file in missing:
            state = "fails its checksum" if (folder / file.name).exists() else "missing"
            wanted += f"\n  {file.name} ({state}), from {file.urls[0]}"
        reasons = "".join(f"\n  {failure}" for failure in failures)
        raise OSError(f"Could not get the data:{reasons}\nPut these files in {folder}:{wanted}")
    return [folder / file.name for file in files]


def _matches_checksum(path: Path, sha256: str) -> bool:
    return path.is_file() and pooch.file_hash(str(path)) == sha256


def _download(file: RemoteFile, folder: Path, progress: bool) -> list[str]:
    """Try each URL in turn. Return the reason for each failure, or an empty list on success."""
    failures = []
    for url in file.urls:
        downloader = partial(_get, timeout=_TIMEOUT / len(file.urls), progress=progress)
        try:
            pooch.retrieve(url, f"sha256:{file.sha256}", file.name, folder, downloader=downloader)
        except (OSError, ValueError) as error:  # pooch raises ValueError for a wrong checksum
            failures.append(f"{url}: {error}")
        else:
            return []
    return failures


def _get(url: str, target: str, _pooch: Any, timeout: float, progress: bool) -> None:
    """A downloader for pooch that fails if no data has arrived after ``timeout`` seconds.

    A socket's timeout does not cover the DNS look-up, and restarts for each IP address of a host,
    so the request runs in a thread that can be abandoned. That thread writes only to memory, and
    is a daemon, because an executor's thread would delay the interpreter's exit.
    """
    content = io.BytesIO()
    outcome: Future[None] = Future()

    def request() -> None:
        try:
            outcome.set_result(_request_with_retries(url, content, timeout, progress))
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=request, daemon=True).start()
    if not wait([outcome], timeout).done and not content.tell():
        raise TimeoutError(f"no data received within {timeout:g} seconds")
    outcome.result()  # A slow transfer may continue; the socket's timeout ends one that stalls.
    # pooch's temporary file is private to its owner, whereas a new file follows the umask.
    Path(target).unlink()
    Path(target).write_bytes(content.getvalue())


def _request_with_retries(url: str, content: io.BytesIO, timeout: float, progress: bool) -> Any:
    """Write the response's body to ``content``, retrying while the server reports being busy."""
    for pause in (*_PAUSES, None):
        try:
            return pooch.HTTPDownloader(progressbar=progress, timeout=timeout)(url, content, None)
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            if pause is None or status not in _BUSY:
                raise
            time.sleep(pause)
