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

# The letter of each set in the papers, and the letter that starts its file names.
SETS = {"A": "Z", "B": "O", "C": "N", "D": "F", "E": "S"}
N_EPOCHS = 100
N_TIMES = 4097
# Folder names vary between copies, but the name of each file identifies its set.
_EPOCH_FILE = re.compile(r"(?:^|[/\\])([ZONFS]\d{3})\.txt$", re.IGNORECASE)
# Limits in bytes, far above the real sizes, so that an unrelated file cannot exhaust the memory.
_LARGEST_EPOCH_FILE = 2**20
_LARGEST_INNER_ZIP = 2**26

Found = tuple[str, str, bytes]  # the epoch's name, its path for messages, and the file's content


def read_epochs(sources: Iterable[Path]) -> Array:
    """All 500 epochs in set and file order, from folders and zips."""
    sources = list(sources)
    epochs: dict[str, tuple[str, Array]] = {}
    for source in sources:
        for name, location, content in _search(source):
            samples = _parse(content, location)
            # A folder may hold both a zip and its unpacked files; duplicates are fine if equal.
            other_location, other = epochs.setdefault(name, (location, samples))
            if not np.array_equal(samples, other):
                raise ValueError(f"{location} and {other_location} differ. Keep one of them.")
    names = [f"{letter}{i:03}" for letter in SETS.values() for i in range(1, N_EPOCHS + 1)]
    if missing := [f"{name}.txt" for name in names if name not in epochs]:
        raise FileNotFoundError(
            f"{', '.join(map(str, sources))} lacks {len(missing)} of the 500 Bonn epochs: "
            f"{', '.join(missing[:10])}{', ...' * (len(missing) > 10)}. Add the missing files."
        )
    return np.stack([epochs[name][1] for name in names])


def _search(source: Path) -> Iterator[Found]:
    """Yield every epoch file in a zip file, or in a folder and the zip files within it."""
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
    """Whether this names a zip file, and not the ``._`` metadata file that macOS adds for one."""
    return name.lower().endswith(".zip") and not Path(name).name.startswith("._")


def _search_zip(file: Path | io.BytesIO, location: str) -> Iterator[Found]:
    """Yield every epoch file in a zip file, which ``location`` names in messages."""
    try:
        with zipfile.ZipFile(file) as archive:
            for member in archive.infolist():
                name = member.filename
                inner_location = f"{location}/{member.filename}"
                if match := _EPOCH_FILE.search(name):
                    with archive.open(member) as content:
                        yield match[1].upper(), inner_location, content.read(_LARGEST_EPOCH_FILE)
                elif _is_zip(name) and isinstance(file, Path):  # one level: a zip of the five zips
                    with archive.open(member) as content:
                        inner = io.BytesIO(content.read(_LARGEST_INNER_ZIP))
                    yield from _search_zip(inner, inner_location)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{location} is not a valid zip file ({error}). Replace it.") from None


def _parse(content: bytes, location: str) -> Array:
    """The samples of one epoch file, which has one integer on each line, in UTF-8 or UTF-16."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
    # Ctrl-Z is the end-of-file mark of DOS text files.
    lines = [line.strip() for line in text.rstrip("\x1a").splitlines()]
    try:
        samples = np.array([line for line in lines if line], dtype=np.float64)
        all_integers = bool((np.isfinite(samples) & (samples == np.rint(samples))).all())
    except ValueError:
        all_integers = False
    if not all_integers:
        number, line = next((i, s) for i, s in enumerate(lines, 1) if s and not _is_integer(s))
        raise ValueError(
            f"{location}, line {number}: expected one integer, but found {line[:40]!r}."
        )
    if len(samples) != N_TIMES:
        raise ValueError(f"{location} has {len(samples)} samples, not {N_TIMES}. Replace it.")
    return samples


def _is_integer(text: str) -> bool:
    try:
        return float(text).is_integer()
    except ValueError:
        return False
