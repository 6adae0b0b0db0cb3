"""The wavelet-packet basis that the complexity measure chooses, with its coefficients."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pywt

from .._core import Block
from .._core.result import too_short
from .._kernels.jit import Array
from .._utils.arrays import as_float64
from .wavelet_packet_complexity import WaveletPacketComplexity

Path = tuple[str, ...]
_MODE = "periodization"


@dataclass(frozen=True, eq=False)
class BestBasis:
    """A signal, image or volume in its best wavelet-packet basis. See :func:`best_basis`.

    Attributes
    ----------
    cost : float
        The basis's cost, which is the wavelet-packet complexity.
    nodes : dict of tuple to ndarray
        The coefficients of each chosen node, keyed by its path from the root. Together they have an
        energy of 1. Each step of a path has one letter per axis, "a" for approximation or "d" for
        detail: ``("aa", "ad")``.
    level : int
        The depth of the tree that was searched.

    See Also
    --------
    best_basis, plot.best_basis

    Examples
    --------
    >>> from skcomplexity import best_basis
    >>> best_basis([1, -1, 1, -1], wavelet="haar").nodes[("d", "a")].round(6)
    array([1.])
    """

    cost: float
    nodes: dict[Path, Array] = field(repr=False)
    level: int
    _wavelet: Any = field(repr=False)
    _shape: tuple[int, ...] = field(repr=False)
    _offset: float = field(repr=False)
    _norm: float = field(repr=False)

    def reconstruct(self) -> Array:
        """Rebuild the input from `nodes`.

        Returns
        -------
        x : ndarray
            In the input's shape and units.
        """
        keys = ["".join(key) for key in product("ad", repeat=len(self._shape))]

        def rebuild(path: Path) -> Array:
            if path in self.nodes:
                return np.array(self.nodes[path])
            return pywt.idwtn({key: rebuild((*path, key)) for key in keys}, self._wavelet, _MODE)

        return rebuild(())[tuple(map(slice, self._shape))] * self._norm + self._offset


def best_basis(
    x: Any,
    wavelet: Any = "sym8",
    level: int | None = None,
    cost: str = "entropy",
    *,
    center: bool = True,
    p: float = 1.0,
    threshold: float = 0.01,
) -> BestBasis:
    """Find the lowest-cost wavelet-packet basis of one signal, image or volume.

    Parameters
    ----------
    x : array-like with 1, 2 or 3 axes
        The signal, image or volume.
    wavelet, level, cost, center, p, threshold
        As for :class:`WaveletPacketComplexity`.

    Returns
    -------
    basis : BestBasis
        The chosen nodes and their coefficients. :func:`skcomplexity.plot.best_basis` draws it.

    See Also
    --------
    skcomplexity.WaveletPacketComplexity, skcomplexity.BestBasis

    Notes
    -----
    From the leaves up, a node is split if its children's best bases cost less than it does.

    References
    ----------
    Coifman, R. R. and Wickerhauser, M. V. (1992). Entropy-based algorithms for best basis
    selection. IEEE Transactions on Information Theory 38, 713-718. doi:10.1109/18.119732

    Examples
    --------
    >>> from skcomplexity import best_basis
    >>> basis = best_basis(range(8), wavelet="haar")
    >>> round(basis.cost, 6)
    0.668018
    >>> abs(basis.reconstruct()).round(6)
    array([0., 1., 2., 3., 4., 5., 6., 7.])
    """
    ndim = np.ndim(x)
    if not 1 <= ndim <= 3:
        raise ValueError(f"x must be one signal, image or volume, but has shape {np.shape(x)}.")
    measure = WaveletPacketComplexity(wavelet, level, cost, ndim, center, p, threshold)
    batch, _ = measure._fit_as_function(x)
    batch.check_finite("Interpolate it first")
    block = Block(as_float64(batch.epochs[0]).reshape(1, -1)).restore_ties()
    values = block.values.reshape(np.shape(x))
    if min(values.shape) < measure._min_length():
        cause = too_short(min(values.shape), measure._min_length())
        raise ValueError(f"For level={level}, {cause.problem}. Lower the level.")
    if not (np.ptp(values) if center else values.any()):
        raise ValueError("x is flat: it has no energy, and so no best basis.")

    depth = measure._depth(values.shape)
    prepared = measure._prepare(values[np.newaxis])
    costs, split = measure._search(prepared, depth)
    nodes = {}

    def descend(path: Path, coefficients: Array, level_start: int, node: int) -> None:
        """Collect the chosen nodes below this one. ``split`` lists the nodes level by level."""
        n_nodes = 2 ** (ndim * len(path))
        if not split[level_start + node]:
            nodes[path] = coefficients
            return
        for key, part in pywt.dwtn(coefficients, measure._wavelet(), _MODE).items():
            child = sum(2**axis for axis, letter in enumerate(key) if letter == "d")
            descend((*path, key), part, level_start + n_nodes, node + child * n_nodes)

    descend((), prepared[0], 0, 0)
    offset = float(values.mean()) if center else 0.0
    norm = float(np.linalg.norm(values - offset))
    return BestBasis(float(costs[0]), nodes, depth, wavelet, values.shape, offset, norm)
