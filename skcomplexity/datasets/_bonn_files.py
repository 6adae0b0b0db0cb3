"""Find and read the Bonn epochs, however a copy is packed."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from .._kernels.jit import Array

SETS = {"A": "Z", "B": "O", "C": "N", "D": "F", "E": "S"}
N_EPOCHS = 100
N_TIMES = 4097
# Folder names vary between copies, but the files' own names tell their sets.
_EPOCH_FILE = re.compile(r"(?:^|[/\\])([ZONFS]\d{3})\.txt$", re.IGNORECASE)
_LARGEST_EPOCH_FILE = 2**20
_LARGEST_INNER_ZIP = 2**26

Found = tuple[str, str, bytes]  # the epoch's name, where it was, and the file's content


def read_epochs(sources: Iterable[Path]) -> Array:
    """All 500 epochs in set and file order, from folders and zips."""
    sources = list(sources)
    epochs: dict[str, tuple[str, Array]] = {}
    for source in sources:
        for name, place, content in _search(source):
            samples = _parse(content, place)
            other_place, other = epochs.setdefault(name, (place, samples))
            if not np.array_equal(samples, other):
                raise ValueError(f"{place} and {other_place} differ. Keep one of them.")
    names = [f"{letter}{i:03}" for letter in SETS.values() for i in range(1, N_EPOCHS + 1)]
    if missing := [f"{name}.txt" for name in names if name not in epochs]:
        raise FileNotFoundError(
            f"{', '.join(map(str, sources))} lacks {len(missing)} of the 500 Bonn epochs: "
            f"{', '.join(missing[:10])}{', ...' * (len(missing) > 10)}. Add the missing files."
        )
    return np.stack([epochs[name][1] for name in names])


def _search(source: Path) -> Iterator[Found]:
    if not source.exists():
        raise FileNotFoundError(
            f"{source} does not exist. Give a folder or a zip of the Bonn data."
        )
    if source.is_file():
        yield from _search_zip(source, str(source))
        return
    for path in sorted(source.rglob("*")):
        if match := _EPOCH_FILE.search(path.name):
            with path.open("rb") as file:
                yield match[1].upper(), str(path), file.read(_LARGEST_EPOCH_FILE)
        elif _is_zip(path.name) and path.is_file():
            yield from _search_zip(path, str(path))


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip") and not Path(name).name.startswith("._")


def _search_zip(file: Path | io.BytesIO, place: str) -> Iterator[Found]:
    try:
        with zipfile.ZipFile(file) as archive:
            for member in archive.infolist():
                name = member.filename
                inner_place = f"{place}/{member.filename}"
                if match := _EPOCH_FILE.search(name):
                    with archive.open(member) as content:
                        yield match[1].upper(), inner_place, content.read(_LARGEST_EPOCH_FILE)
                elif _is_zip(name) and isinstance(file, Path):  # one level: a zip of the five zips
                    with archive.open(member) as content:
                        inner = io.BytesIO(content.read(_LARGEST_INNER_ZIP))
                    yield from _search_zip(inner, inner_place)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{place} is not a whole zip file ({error}). Replace it.") from None


def _parse(content: bytes, place: str) -> Array:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
    lines = [line.strip() for line in text.rstrip("\x1a").splitlines()]
    try:
        samples = np.array([line for line in lines if line], dtype=np.float64)
        whole = bool((np.isfinite(samples) & (samples == np.rint(samples))).all())
    except ValueError:
        whole = False
    if not whole:
        number, line = next((i, s) for i, s in enumerate(lines, 1) if s and not _is_integer(s))
        raise ValueError(f"{place}, line {number}: expected one integer, but found {line[:40]!r}.")
    if len(samples) != N_TIMES:
        raise ValueError(f"{place} has {len(samples)} samples, not {N_TIMES}. Replace it.")
    return samples


def _is_integer(text: str) -> bool:
    try:
        return float(text).is_integer()
    except ValueError:
        return False
