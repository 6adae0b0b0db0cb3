"""Downloads, against a server on loopback that serves synthetic files."""

import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from skcomplexity.datasets import _bonn, _download, _erp_core, fetch_bonn, fetch_erp_core
from skcomplexity.datasets._download import RemoteFile
from tests.datasets.synthetic_bonn import DATA, epoch_files, zipped
from tests.helpers import assert_same

ZIPS = {f"{letter}.zip": zipped(epoch_files(letter)) for letter in "ZONFS"}


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            _, behaviour, name = self.path.split("/")
            server.requests.append(self.path)
            body = b"<html>moved</html>" if behaviour == "corrupt" else server.files[name]
            is_busy = behaviour == "down" or (behaviour == "busy" and len(server.requests) < 3)
            self.send_response(404 if behaviour == "missing" else 503 if is_busy else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if behaviour == "cut" else body)

        def log_message(self, *args):
            pass

    def offer(*behaviours, module=_bonn, files=ZIPS):
        root, server.files = f"http://127.0.0.1:{server.server_port}", files
        remote = [
            RemoteFile(n, hashlib.sha256(body).hexdigest(), [f"{root}/{b}/{n}" for b in behaviours])
            for n, body in files.items()
        ]
        monkeypatch.setattr(module, "_FILES", remote)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.offer = [], offer
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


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
