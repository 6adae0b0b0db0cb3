"""examples/bonn_tables.py without the data on disk, against a server on loopback."""

import runpy
import sys
import time

import pytest

from skcomplexity.datasets import _download
from tests.helpers import ROOT


@pytest.fixture
def example(tmp_path, monkeypatch):
    """The script's functions, with an empty data folder."""
    monkeypatch.setenv("SKCOMPLEXITY_DATA", str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["bonn_tables", "--epochs", "2", "--out", str(tmp_path)])
    return runpy.run_path(str(ROOT / "examples" / "bonn_tables.py"))


def test_a_failed_download_is_explained_and_the_results_are_marked(example, server, capsys):
    server.offer("missing", "corrupt")
    example["main"]()
    above, results, below = capsys.readouterr().out.split(example["SYNTHETIC_NOTICE"])
    assert "404" in above
    assert "Table" not in above + below
    assert "Table 5" in results
    assert "paper" not in results


def test_servers_that_never_answer_are_reported_in_time(example, server, capsys, monkeypatch):
    server.offer("silent", "silent")
    monkeypatch.setattr(_download, "_TIMEOUT", _download._TIMEOUT / 5)  # five times as fast
    start = time.monotonic()
    *_, synthetic = example["load_epochs"](example["parse_arguments"]())
    assert time.monotonic() - start < 20 / 5
    assert synthetic
    assert "no data received" in capsys.readouterr().out


def test_a_successful_download_is_used(example, server):
    server.offer("good")
    X, _, synthetic = example["load_epochs"](example["parse_arguments"]())
    assert len(X) == 500
    assert not synthetic


def test_the_synthetic_option_makes_no_request(example, server):
    server.offer("good")
    sys.argv.append("--synthetic")
    *_, synthetic = example["load_epochs"](example["parse_arguments"]())
    assert synthetic
    assert server.requests == []
