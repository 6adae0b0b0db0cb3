"""Mutual information and transfer entropy between the symbol sequences of channels.

Symbols are (n_channels, n_times) integers below ``base``, and ``out`` is (n_channels, n_channels).
The table of joint counts is sparse, so only its occupied cells are read and reset.
"""

import numpy as np

from .jit import Array, helper, kernel


@helper
def _tally(first: Array, second: Array, base: int, table: Array, cells: Array) -> int:
    """Count the pairs of symbols into an empty table, and list the cells that are then not 0."""
    n_cells = np.uint64(0)
    for t in range(len(first)):
        cell = np.uint32(first[t] * base + second[t])
        cells[n_cells] = cell
        n_cells += np.uint64(table[cell] == 0)
        table[cell] += 1
    return np.int64(n_cells)


@helper
def _count_log_counts(first: Array, second: Array, base: int, table: Array, cells: Array) -> float:
    """The sum of c ln c over the joint counts c, which is n (ln n - H). Leaves ``table`` empty."""
    total = 0.0
    for i in range(_tally(first, second, base, table, cells)):
        total += table[cells[i]] * np.log(np.float64(table[cells[i]]))
        table[cells[i]] = 0
    return total


@kernel
def mutual_information(symbols: Array, base: int, weighted: bool, out: Array) -> None:
    """In nats, for i < j. If ``weighted``, without equal patterns and their mirror images."""
    n_channels, n = symbols.shape
    table = np.zeros(base * base, np.uint32)
    cells = np.empty(n + 1, np.uint32)
    alone = np.zeros((n_channels, base))
    for i in range(n_channels):
        for t in range(n):
            alone[i, symbols[i, t]] += 1
    for i in range(n_channels):
        for j in range(i + 1, n_channels):
            total = 0.0
            for k in range(_tally(symbols[i], symbols[j], base, table, cells)):
                a = cells[k] // base
                b = cells[k] % base
                count = np.float64(table[cells[k]])
                table[cells[k]] = 0
                if not (weighted and (a == b or a + b == base - 1)):
                    total += count * np.log(count * n / (alone[i, a] * alone[j, b]))
            out[i, j] = total / n


@kernel
def transfer_entropy(present: Array, steps: Array, base: int, out: Array) -> None:
    """In bits, from each source (row) to each target. ``steps`` is future * base + present."""
    n_channels, n = present.shape
    table = np.zeros(base**3, np.uint32)
    cells = np.empty(n + 1, np.uint32)
    for target in range(n_channels):
        now = present[target]
        step = steps[target]
        own = _count_log_counts(now, now, base, table, cells)
        own -= _count_log_counts(step, now, base, table, cells)
        for source in range(n_channels):
            given = _count_log_counts(now, present[source], base, table, cells)
            given -= _count_log_counts(step, present[source], base, table, cells)
            out[source, target] = max(own - given, 0.0) / (n * np.log(2))
