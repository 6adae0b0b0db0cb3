"""Downloads, against a server on loopback that serves synthetic files."""

import os
import socket
import threading
import time

import pytest

from skcomplexity.datasets import _bonn, _download, _erp_core, fetch_bonn, fetch_erp_core
from tests.datasets.synthetic_bonn import DATA, ZIPS
from tests.helpers import assert_same


def test_downloads_once_with_terms_and_progress(server, tmp_path, capsys, monkeypatch):
    server.offer("good", "missing")
    monkeypatch.setenv("SKCOMPLEXITY_DATA", str(tmp_path))
    assert_same(fetch_bonn().data, DATA)
    shown = capsys.readouterr().err
    assert "no commercial or military use" in shown
    assert "100%" in shown

    def snapshot():
        return {path: path.stat().st_mtime_ns for path in [tmp_path, *tmp_path.rglob("*")]}

    before = snapshot()
    assert sorted(path.name for path in (tmp_path / "bonn").iterdir()) == sorted(ZIPS)
    fetch_bonn()
    assert len(server.requests) == 5
    assert snapshot() == before


@pytest.mark.parametrize("fault", ["missing", "corrupt", "cut"])
def test_falls_back_on_the_mirror(server, tmp_path, fault):
    server.offer(fault, "good")
    assert_same(fetch_bonn(tmp_path, return_X_y=True, progress=False)[0], DATA)


@pytest.mark.parametrize("fault", ["missing", "corrupt", "cut"])
def test_a_failure_leaves_nothing_and_says_what_to_put_where(server, tmp_path, fault):
    server.offer(fault, fault)
    with pytest.raises(OSError, match="Put these files in") as caught:
        fetch_bonn(tmp_path, progress=False)
    assert all(text in str(caught.value) for text in [str(tmp_path / "bonn"), *ZIPS])
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_damaged_file_is_named_or_replaced(server, tmp_path):
    server.offer("good")
    (tmp_path / "bonn").mkdir()
    for name, body in (ZIPS | {"N.zip": b"damaged"}).items():
        (tmp_path / "bonn" / name).write_bytes(body)
    with pytest.raises(OSError, match=r"N\.zip \(fails its checksum\)"):
        fetch_bonn(tmp_path, download_if_missing=False)
    assert_same(fetch_bonn(tmp_path).data, DATA)
    assert server.requests == ["/good/N.zip"]


def test_erp_core(server, tmp_path, recording, capsys):
    folder = recording("erp_core")
    expected = fetch_erp_core(folder.parent, download_if_missing=False)
    files = {file.name: (folder / file.name).read_bytes() for file in _erp_core._FILES}
    server.offer("good", module=_erp_core, files=files)
    assert_same(fetch_erp_core(tmp_path).data, expected.data)
    assert "Kappenman" in capsys.readouterr().err


def test_a_busy_server_is_tried_again_but_not_for_ever(server, tmp_path, monkeypatch):
    monkeypatch.setattr(_download, "_PAUSES", (0, 0, 0))
    server.offer("busy")
    assert_same(fetch_bonn(tmp_path / "a", progress=False).data, DATA)
    server.offer("down")
    with pytest.raises(OSError, match="503"):
        fetch_bonn(tmp_path / "b", progress=False)
    assert server.requests.count("/down/Z.zip") == 4


@pytest.mark.skipif(os.name != "posix", reason="needs a umask")
def test_downloads_follow_the_umask(server, tmp_path):
    server.offer("good")
    before = os.umask(0o022)
    try:
        fetch_bonn(tmp_path, progress=False)
    finally:
        os.umask(before)
    assert {path.stat().st_mode & 0o777 for path in (tmp_path / "bonn").iterdir()} == {0o644}


@pytest.mark.parametrize("fault", ["silent", "stalled"])
def test_an_unresponsive_server_times_out_and_the_mirror_is_used(
    server, tmp_path, monkeypatch, fault
):
    monkeypatch.setattr(_download, "_TIMEOUT", 2)
    server.offer(fault, "good", files={"Z.zip": ZIPS["Z.zip"]})
    [path] = _download.fetch(_bonn._FILES, tmp_path, "", True, False)
    assert path.read_bytes() == ZIPS["Z.zip"]
    assert server.requests == [f"/{fault}/Z.zip", "/good/Z.zip"]


def test_a_slow_transfer_may_outlast_the_timeout(server, tmp_path, monkeypatch):
    monkeypatch.setattr(_download, "_TIMEOUT", 1)
    server.offer("slow", files={"Z.zip": ZIPS["Z.zip"]})
    [path] = _download.fetch(_bonn._FILES, tmp_path, "", True, False)
    assert path.read_bytes() == ZIPS["Z.zip"]


def test_the_timeout_covers_the_dns_lookup(server, tmp_path, monkeypatch):
    finished = threading.Event()

    def hang(*args, **kwargs):
        finished.wait(30)
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", hang)
    monkeypatch.setattr(_download, "_TIMEOUT", 0.5)
    server.offer("good", "good")
    start = time.monotonic()
    with pytest.raises(OSError, match="no data received within"):
        fetch_bonn(tmp_path, progress=False)
    finished.set()
    assert time.monotonic() - start < 10
