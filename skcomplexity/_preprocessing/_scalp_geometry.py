"""The sphere through the electrodes, and the map between a square and its upper cap."""

import numpy as np

from .._kernels.jit import Array


def on_unit_sphere(positions: Array) -> Array:
    """Each electrode's direction from the centre of the least-squares sphere."""
    points = positions - positions.mean(axis=0)
    points /= np.abs(points).max()
    # |p - c|^2 = r^2 is linear in c and in r^2 - |c|^2.
    design = np.column_stack([2 * points, np.ones(len(points))])
    solution, _, rank, _ = np.linalg.lstsq(design, (points**2).sum(axis=1), rcond=1e-6)
    if rank < 4:
        raise ValueError("positions lie in one plane, so no sphere fits them. Give 3-D positions.")
    directions = points - solution[:3]
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def angles_between(first: Array, second: Array) -> Array:
    """The angle, in radians, between each unit vector of ``first`` and each of ``second``."""
    return np.arccos(np.clip(first @ second.T, -1, 1))


def square_to_disc(u: Array, v: Array) -> tuple[Array, Array]:
    """From the square inscribed in the unit disc to the disc: the inverse of the paper's map.

    The diagonals stay. Between them, the smaller coordinate stays and the larger is scaled
    until the square's edge reaches the rim.
    """
    small = np.minimum(abs(u), abs(v))
    large = np.maximum(abs(u), abs(v))
    # (sqrt(1 - s^2) - s) / (sqrt(1/2) - s), with the 0/0 of the corners cancelled.
    gain = 2 * (np.sqrt(0.5) + small) / (np.sqrt(1 - small**2) + small)
    scaled = small + (large - small) * gain
    upright = abs(v) > abs(u)
    x = np.where(upright, u, np.sign(u) * scaled)
    y = np.where(upright, np.sign(v) * scaled, v)
    return x, y


def pixel_directions(size: int, max_angle: float) -> Array:
    """The unit vector under each pixel's centre: +y in the first row, +x in the last column."""
    ticks = ((np.arange(size) + 0.5) / size * 2 - 1) * np.sqrt(0.5)
    x, y = square_to_disc(*np.meshgrid(ticks, -ticks))
    polar = max_angle * np.hypot(x, y)
    azimuth = np.arctan2(y, x)
    return np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )
