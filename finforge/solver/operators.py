"""Finite-volume operators on a grid, as sparse matrices, for the implicit solves.

Fields are flat, with u running fastest and z slowest, so that one sweep through them follows the flow.
"""

import numpy as np
from scipy import sparse

from finforge.geometry.channel import Array
from finforge.solver.grid import ACROSS, ALONG, AXES, UP, Grid
from finforge.solver.linear import Matrix


def flat(values: Array, shape: tuple[int, ...]) -> Array:
    return np.broadcast_to(values, shape).ravel(order="F")


def along_axis(operator: Matrix, axis: int, shape: tuple[int, ...]) -> Matrix:
    """An operator on one line of values, applied to every such line of a field."""
    factors = [operator if other == axis else sparse.eye_array(shape[other]) for other in AXES]
    return Matrix(sparse.kron(factors[ALONG], sparse.kron(factors[UP], factors[ACROSS])))


def resized(shape: tuple[int, ...], axis: int, change: int) -> tuple[int, ...]:
    return tuple(count + change if other == axis else count for other, count in enumerate(shape))


def pairs(shape: tuple[int, ...], axis: int) -> tuple[Matrix, Matrix]:
    """What picks the lower, and the higher, of every two neighbours along an axis."""
    count = shape[axis]
    lower, higher = (Matrix(sparse.eye_array(count - 1, count, k=offset)) for offset in (0, 1))
    return along_axis(lower, axis, shape), along_axis(higher, axis, shape)


def inner_ratios(grid: Grid, axis: int) -> Array:
    """mm, flat: each inner face's area over the distance between its two cells."""
    areas = np.broadcast_to(grid.areas(axis), resized(grid.shape, axis, +1))
    return np.delete(areas / grid.true_spacings(axis), (0, -1), axis).ravel(order="F")


def wall_ratios(grid: Grid, layer: int) -> Array:
    """mm, not flat: for each cell in the first (0) or last (-1) layer up, its wall's area over its distance."""
    ratios = np.zeros(grid.shape)
    ratios[:, layer] = 2 * grid.areas(UP)[:, layer] / grid.widths[UP][layer]
    return ratios
