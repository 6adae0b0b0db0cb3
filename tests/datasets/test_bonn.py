import codecs

import numpy as np
import pytest

from skcomplexity.datasets import fetch_bonn
from tests.datasets.synthetic_bonn import DATA, epoch_files, zipped
from tests.helpers import assert_same

SETS = dict(zip("ABCDE", "ZONFS", strict=True))
MACOS = {"__MACOSX/Z/._Z001.txt": b"\x00\x05\x16\x07", "__MACOSX/._z.zip": b"\x00\x05"}


def in_folders(pattern):
    return {k: v for s, z in SETS.items() for k, v in epoch_files(z, pattern.format(s, z)).items()}


def five_zips():
    return {f"{letter.lower()}.zip": zipped(epoch_files(letter)) for letter in SETS.values()}


def read(folder, files, entry=""):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return fetch_bonn(path=folder / entry).data


def test_the_real_files(bonn):
    assert bonn.data.shape == (500, 4097)
    assert bonn.data.dtype == np.float64
    assert bonn.target.tolist() == sorted("ABCDE" * 100)
    assert "research and education only" in bonn.DESCR


@pytest.mark.parametrize("pattern", ["{1}/", "{0}_{1}/", "Set {0}/{1}/"])
def test_unpacked_folders(tmp_path, pattern):
    assert_same(read(tmp_path, in_folders(pattern) | MACOS), DATA)


def test_zips_in_other_arrangements(tmp_path):
    assert_same(read(tmp_path / "a", five_zips() | epoch_files("Z", "Z/")), DATA)
    assert_same(read(tmp_path / "b", {"all.zip": zipped(five_zips() | MACOS)}, "all.zip"), DATA)
    assert_same(read(tmp_path / "c", {"all.zip": zipped(in_folders("bonn/{1}/") | MACOS)}), DATA)


def test_files_as_editors_save_them(tmp_path):
    files = in_folders("")
    files["Z001.txt"] = files["Z001.txt"].replace(b"\n", b"\r\n") + b"\r\n \r\n"
    files["Z002.txt"] = codecs.BOM_UTF8 + files["Z002.txt"].rstrip()
    files["Z003.txt"] = files["Z003.txt"].decode().encode("utf-16")
    assert_same(read(tmp_path, files), DATA)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F017.txt": None}, r"lacks 1 of the 500 Bonn epochs: F017\.txt"),
        ({"F017.txt": b"1\n2\n"}, r"F017\.txt has 2 samples, not 4097"),
        ({"F017.txt": b"1\n\nnan\n"}, r"F017\.txt, line 3: .*'nan'"),
        ({"copy/F017.txt": b"1\n" * 4097}, r"F017\.txt and .*F017\.txt differ"),
        ({"F.zip": b"PK"}, r"F\.zip is not a valid zip"),
    ],
)
def test_a_bad_file_is_named(tmp_path, change, message):
    files = {name: content for name, content in (in_folders("") | change).items() if content}
    with pytest.raises((ValueError, FileNotFoundError), match=message):
        read(tmp_path, files)


def test_bad_arguments(tmp_path):
    with pytest.raises(FileNotFoundError, match="nowhere does not exist"):
        fetch_bonn(path=tmp_path / "nowhere")
    with pytest.raises(ValueError, match="n_classes must be 5 or 3"):
        fetch_bonn(path=tmp_path, n_classes=2)
