"""A server on loopback that stands in for the publishers, with synthetic files."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from skcomplexity.datasets import _bonn
from skcomplexity.datasets._download import RemoteFile
from tests.datasets.synthetic_bonn import ZIPS


@pytest.fixture
def server(monkeypatch):
    """``server.offer(*behaviours)`` gives each file one URL for each behaviour of the server."""
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            _, behaviour, name = self.path.split("/")
            server.requests.append(self.path)
            if behaviour == "silent":
                finished.wait()
                return
            body = b"<html>moved</html>" if behaviour == "corrupt" else server.files[name]
            is_busy = behaviour == "down" or (behaviour == "busy" and len(server.requests) < 3)
            self.send_response(404 if behaviour == "missing" else 503 if is_busy else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            half = len(body) // 2
            self.wfile.write(body[:half] if behaviour in ("cut", "stalled", "slow") else body)
            if behaviour == "stalled":
                finished.wait()
            elif behaviour == "slow":
                for start in range(half, len(body), step := half // 8):
                    time.sleep(0.2)
                    self.wfile.write(body[start : start + step])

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
        finished.set()
        server.shutdown()
