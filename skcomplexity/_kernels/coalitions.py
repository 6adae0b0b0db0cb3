"""Lempel-Ziv word counts and coalition entropies of binarised multichannel signals."""

import numpy as np

from .jit import Array, helper, kernel
from .pattern_codes import entropy_of_codes, number_keys

_IN_PHASE = 0.8  # radians: the largest phase difference that counts as synchrony


@kernel
def dictionary_words(bits: Array, out: Array) -> None:
    """Lempel-Ziv dictionary size of each row, where each new word's last bit starts the next word.

    The dictionary is a binary trie: ``children[node, bit]`` is the longer word, or 0 if it is
    unseen.
    """
    children = np.empty((bits.shape[1] + 2, 2), np.uint32)  # nodes 0 and 1 are the single bits
    for row in range(len(bits)):
        text = bits[row]
        n_nodes = 2
        children[0, 0] = children[0, 1] = children[1, 0] = children[1, 1] = 0
        node = np.uint32(text[0])
        for i in range(1, len(text)):
            child = children[node, text[i]]
            if not child:
                children[node, text[i]] = n_nodes
                children[n_nodes, 0] = children[n_nodes, 1] = 0
                n_nodes += 1
            node = child if child else np.uint32(text[i])
        out[row] = n_nodes - 1


@helper
def _column_entropy(bits: Array) -> float:
    """The entropy in bits of the columns of ``bits``, which is (n_channels, n_times).

    Channels are appended to an integer key 32 at a time. Renumbering the keys after each group
    keeps them within 64 bits for any number of channels.
    """
    n = bits.shape[1]
    keys = np.empty(n, np.int64)
    labels = np.zeros(n, np.int64)
    n_labels = 1
    for first in range(0, len(bits), 32):
        for t in range(n):
            keys[t] = labels[t]
        for channel in range(first, min(first + 32, len(bits))):
            row = bits[channel]
            for t in range(n):
                keys[t] = 2 * keys[t] + row[t]
        n_labels = number_keys(keys, labels)
        if n_labels == n:  # further channels can tell no more columns apart
            break
    counts = np.empty(n_labels, np.uint32)
    totals = np.empty(n_labels)
    return entropy_of_codes(labels, totals[:0], 1.0, counts, totals) / np.log(2)


@kernel
def column_entropies(bits: Array, out: Array) -> None:
    """The coalition entropy of each epoch of ``bits``, which is (n_epochs, n_channels, n_times)."""
    for row in range(len(bits)):
        out[row] = _column_entropy(bits[row])


@kernel
def synchrony_entropies(phases: Array, out: Array) -> None:
    """For each channel (row) of ``phases``, the entropy of the set of channels in phase with it."""
    in_phase = np.empty(phases.shape, np.uint8)
    for channel in range(len(phases)):
        own = phases[channel]
        for other in range(len(phases)):
            theirs = phases[other]
            marks = in_phase[other]
            for t in range(len(own)):
                apart = abs(own[t] - theirs[t])
                marks[t] = (apart < _IN_PHASE) | (2 * np.pi - apart < _IN_PHASE)
        out[channel] = _column_entropy(in_phase)
