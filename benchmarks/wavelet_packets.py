"""Wavelet-packet complexity beside two routes through PyWavelets."""

from functools import partial

import numpy as np
import pywt
from harness import Report, describe_machine, filtered_bonn, loop

import skcomplexity as sk
from skcomplexity.datasets import fetch_erp_core


def unit_energy(X, axes):
    X = X - X.mean(axis=axes, keepdims=True)
    return X / np.sqrt((X**2).sum(axis=axes, keepdims=True))


def entropy(coefficients, axes):
    energy = coefficients**2
    return -(energy * np.log(energy + 1e-300)).sum(axis=axes)


def batched(X, level):
    """One call of pywt.dwtn a level, on all nodes of all epochs."""
    axes = tuple(range(1 - X.ndim, 0))
    nodes = unit_energy(X, axes)
    costs = [entropy(nodes, axes)]
    for _ in range(level):
        nodes = np.stack(list(pywt.dwtn(nodes, "sym8", "periodization", axes).values()))
        costs.append(entropy(nodes, axes))
    best = costs.pop()
    while costs:
        best = np.minimum(costs.pop(), best.sum(axis=0))
    return best


def by_tree(x, level):
    def best(node):
        cost = entropy(node.data, None)
        if node.level == level:
            return cost
        return min(cost, sum(best(node[part]) for part in node.PARTS))

    tree = pywt.WaveletPacket if x.ndim == 1 else pywt.WaveletPacket2D
    return best(tree(unit_energy(x, None), "sym8", "periodization", maxlevel=level))


erp = fetch_erp_core()
signals = np.ascontiguousarray(filtered_bonn()[:, :4096])
images = sk.SurfaceLaplacianMap(erp.positions).fit_transform(erp.data[:, 0]).reshape(-1, 32, 32)

describe_machine("PyWavelets")
report = Report()
for work, X, level in (("Packets, 4,096 samples", signals, 12), ("Packets, 32 x 32", images, 5)):
    measure = sk.WaveletPacketComplexity(ndim=X.ndim - 1)
    report.compare(work, measure, X, "`pywt.dwtn`, batched", partial(batched, level=level), 3)
    peer = loop(partial(by_tree, level=level))
    report.compare(work, measure, X, "`pywt.WaveletPacket`", peer, n_peer=5)
report.finish()
