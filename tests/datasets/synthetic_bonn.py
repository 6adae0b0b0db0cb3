"""Synthetic stand-ins for the Bonn files: the same names and sizes, and made-up numbers."""

import io
import zipfile
from functools import cache

import numpy as np

DATA = np.arange(500)[:, None] - np.arange(4097) % 7


@cache
def _content(row):
    return "\n".join(map(str, DATA[row].tolist())).encode() + b"\n"


def epoch_files(letter, folder=""):
    """Out of name order, and with set N's upper-case suffix, as the real ones are."""
    first, suffix = 100 * "ZONFS".index(letter), "TXT" if letter == "N" else "txt"
    return {f"{folder}{letter}{i + 1:03}.{suffix}": _content(first + i) for i in range(99, -1, -1)}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


ZIPS = {f"{letter}.zip": zipped(epoch_files(letter)) for letter in "ZONFS"}
