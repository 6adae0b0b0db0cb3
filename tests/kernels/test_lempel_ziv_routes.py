"""The direct search and the automaton, on matches that span several words of 32 symbols."""

import numpy as np
import pytest

from skcomplexity._kernels import lempel_ziv
from skcomplexity._kernels.jit import per_row
from tests import naive


@pytest.mark.parametrize("short", [0, 10**6], ids=["automaton", "search"])
@pytest.mark.parametrize("n", [31, 32, 33, 64, 65, 97, 700])
def test_long_matches(n, short, monkeypatch):
    monkeypatch.setattr(lempel_ziv, "_SHORT", short)
    rng = np.random.default_rng(n)
    periodic = [np.resize(rng.integers(0, 2, period), n) for period in range(1, 70)]
    rows = np.array([np.zeros(n), np.ones(n), *periodic], dtype=np.uint8)
    rows = np.vstack([rows, rows ^ (rng.random(rows.shape) < 0.01)])
    counts = per_row(lempel_ziv.binary_phrase_counts, rows)
    assert counts.tolist() == [naive.lz76(row) for row in rows.tolist()]
