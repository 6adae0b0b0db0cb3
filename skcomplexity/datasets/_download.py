"""Checked downloads into the data folder."""

import os
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pooch

from .._utils.validation import check_flags

_BUSY = (429, 500, 502, 503, 504)
_PAUSES = (0.5, 2, 5)  # seconds before each further try of a busy server

PathLike = str | os.PathLike[str]


class RemoteFile(NamedTuple):
    name: str
    sha256: str
    #: Tried in order.
    urls: tuple[str, ...]


def data_folder(data_home: PathLike | None) -> Path:
    if data_home is None:
        data_home = os.environ.get("SKCOMPLEXITY_DATA") or "~/skcomplexity_data"
    return Path(data_home).expanduser()


def fetch(
    files: list[RemoteFile], folder: Path, terms: str, download_if_missing: bool, progress: bool
) -> list[Path]:
    """The paths of the files, all whole. pooch moves a download into place only once checked."""
    check_flags(download_if_missing=download_if_missing, progress=progress)
    missing = [file for file in files if not _is_whole(folder / file.name, file.sha256)]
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


def _is_whole(path: Path, sha256: str) -> bool:
    return path.is_file() and pooch.file_hash(str(path)) == sha256


def _download(file: RemoteFile, folder: Path, progress: bool) -> list[str]:
    """Why each address failed; empty once one has worked."""
    failures = []
    for url in file.urls:
        downloader = partial(_get, progress=progress)
        try:
            pooch.retrieve(url, f"sha256:{file.sha256}", file.name, folder, downloader=downloader)
        except (OSError, ValueError) as error:  # the network or the disk; the checksum
            failures.append(f"{url}: {error}")
        else:
            return []
    return failures


def _get(url: str, target: str, pup: Any, progress: bool) -> None:
    # pooch's temporary file is private to its owner. One made afresh follows the umask.
    Path(target).unlink()
    for pause in (*_PAUSES, None):
        try:
            return pooch.HTTPDownloader(progressbar=progress, timeout=30)(url, target, pup)
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            if pause is None or status not in _BUSY:
                raise
            time.sleep(pause)
