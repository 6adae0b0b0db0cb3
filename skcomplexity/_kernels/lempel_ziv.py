"""LZ76 phrase counts in linear time.

A phrase grows while it occurs in the text before its last symbol. A suffix automaton of that text,
extended symbol by symbol, answers this in one transition.

Each state stands for the substrings that end at the same set of positions. It has the length of the
longest, and a suffix link to the state of the next shorter suffixes. Appending a symbol adds a
state, and transitions to it along the suffix links. If only the shorter substrings of an existing
state gain the new position, they move to a clone of that state.
"""

import numpy as np

from .jit import Array, helper, kernel
from .pattern_codes import hash_slot, hash_table

_LINK, _LENGTH = 2, 3  # columns of a binary state, after its two transitions
_SOURCE, _SYMBOL, _TARGET, _SIBLING = range(4)  # columns of an edge


@helper
def _binary_phrases(bits: Array, states: Array) -> int:
    """The LZ76 count of a binary sequence. ``states`` is workspace of shape (2 n + 3, 4)."""
    # 0 means "no transition". State 1 stands above the root and leads to it on both symbols, so
    # walks up the links need no end test.
    zero = np.uint32(0)
    root = np.uint32(2)
    above = np.uint32(1)
    states[above, 0] = root
    states[above, 1] = root
    states[above, _LENGTH] = 0
    states[root, 0] = 0
    states[root, 1] = 0
    states[root, _LINK] = above
    states[root, _LENGTH] = 1
    n_states = 3
    last = root
    phrase = root
    n_phrases = 0
    for i in range(len(bits)):
        bit = bits[i]
        matched = states[phrase, bit]
        new = np.uint32(n_states)
        n_states += 1
        states[new, 0] = 0
        states[new, 1] = 0
        states[new, _LENGTH] = i + 2
        state = last
        last = new
        while states[state, bit] == zero:
            states[state, bit] = new
            state = states[state, _LINK]
        target = states[state, bit]
        if states[target, _LENGTH] == states[state, _LENGTH] + 1:
            states[new, _LINK] = target
        else:
            clone = np.uint32(n_states)
            n_states += 1
            for column in range(_LENGTH):
                states[clone, column] = states[target, column]
            states[clone, _LENGTH] = states[state, _LENGTH] + 1
            states[target, _LINK] = states[new, _LINK] = clone
            while states[state, bit] == target:
                states[state, bit] = clone
                state = states[state, _LINK]
        # If the phrase has just moved to a clone, the original still has the same transitions.
        phrase = matched if matched else root
        n_phrases += matched == zero
    return n_phrases + (phrase != root)


@kernel
def binary_phrase_counts(bits: Array, out: Array) -> None:
    states = np.empty((2 * bits.shape[1] + 3, 4), np.uint32)
    for row in range(len(bits)):
        out[row] = _binary_phrases(bits[row], states)


@helper
def _find_slot(slots: Array, shift: int, edges: Array, state: int, symbol: int) -> np.int64:
    """The slot that holds the edge from ``state`` on ``symbol``, or the free one meant for it."""
    slot = hash_slot((np.int64(state) << 31) + symbol, shift)
    while slots[slot] >= 0 and (
        edges[slots[slot], _SOURCE] != state or edges[slots[slot], _SYMBOL] != symbol
    ):
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@helper
def _phrases(symbols: Array) -> int:
    """The same automaton for any alphabet, its at most 3n edges kept in a hash table."""
    n = len(symbols)
    link = np.full(2 * n + 1, -1, np.int32)
    length = np.zeros(2 * n + 1, np.int32)
    newest_edge = np.full(2 * n + 1, -1, np.int32)
    edges = np.empty((3 * n, 4), np.int32)
    slots, shift = hash_table(3 * n)

    def find(state: int, symbol: int) -> int:
        return slots[_find_slot(slots, shift, edges, state, symbol)]

    def add(edge: int, state: int, symbol: int, target: int) -> int:
        slots[_find_slot(slots, shift, edges, state, symbol)] = edge
        edges[edge, _SOURCE] = state
        edges[edge, _SYMBOL] = symbol
        edges[edge, _TARGET] = target
        edges[edge, _SIBLING] = newest_edge[state]
        newest_edge[state] = edge
        return edge + 1

    n_states = 1
    n_edges = 0
    last = 0
    phrase = 0
    n_phrases = 0
    for i in range(n):
        symbol = symbols[i]
        matched = find(phrase, symbol)
        state = last
        last = n_states
        n_states += 1
        length[last] = i + 1
        link[last] = 0
        while state >= 0 and find(state, symbol) < 0:
            n_edges = add(n_edges, state, symbol, last)
            state = link[state]
        if state >= 0:
            target = link[last] = edges[find(state, symbol), _TARGET]
            if length[target] != length[state] + 1:
                clone = n_states
                n_states += 1
                length[clone] = length[state] + 1
                link[clone] = link[target]
                link[target] = link[last] = clone
                edge = newest_edge[target]
                while edge >= 0:
                    n_edges = add(n_edges, clone, edges[edge, _SYMBOL], edges[edge, _TARGET])
                    edge = edges[edge, _SIBLING]
                while state >= 0 and edges[find(state, symbol), _TARGET] == target:
                    edges[find(state, symbol), _TARGET] = clone
                    state = link[state]
        phrase = edges[matched, _TARGET] if matched >= 0 else 0
        n_phrases += matched < 0
    return n_phrases + (phrase != 0)


@kernel
def phrase_counts(symbols: Array, out: Array) -> None:
    """The LZ76 count of each row of integer symbols."""
    for row in range(len(symbols)):
        out[row] = _phrases(symbols[row])
