"""An implicit shape's two faces as a few large four-sided patches, for B-splines to pass through.

The layout is found once in the cube of angles, for any function: the coarsest grid whose surface net has the
surface's topology and whose quads slide onto the surface without folding.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from finforge.geometry.channel import Array, Channel, dot, unit
from finforge.geometry.primitives import Field, Graded, Implicit
from finforge.geometry.splines import interpolation
from finforge.geometry.surface import MidSurface
from finforge.geometry.tiling import Window
from finforge.support.errors import BuildError

DEGREE = 5
_AXES = np.eye(3, dtype=int)
_CUBE = np.array(list(product((0, 1), repeat=3)))
_CUBE_EDGES = (np.abs(_CUBE[:, None] - _CUBE).sum(axis=2) <= 1).astype(int)
# Where a grid's samples may lie, in steps. No symmetry favours the first.
_PHASES = np.array([(0.37, 0.37, 0.37), *product((0.75, 0.5, 0.0, 0.25), repeat=3)])
_GRID_SIZES = (2, 3, 4, 5, 6, 8, 10, 12, 13, 14, 16, 20)
_NETS_A_GRID = 3  # that are tried, from the one with the fewest quads
_TRUE_GRID = 48  # fine enough to show the surface's own topology
_MANY_QUADS = 200
_MARGIN = 0.02  # of a cell, round the window
_SLOPE_STEP = 1e-5  # radians
_LONGEST_STEP = 0.3  # radians; short steps follow the gradient
_LAST_STEP = 1e-6  # radians; it leaves a miss of about its square
_LEAST_FACING = 0.15  # of the mean; a quad with less is about to fold


class TooThickError(BuildError):
    """No setting of the booleans can help."""


def offset_patches(shape: Implicit, level: Graded, channel: Channel, window: Window) -> Array:
    """(patches, n, n, 3): points in space at the distance `level`, ordered so that normals point to larger values."""
    for quads in _layouts(shape.field):
        for side in _sides(len(quads)):
            # Twice as many points as the patch takes: those between judge the fit.
            angles = _sample(shape.field, quads, 2 * side - 1)
            points, normals = _in_window(angles, shape, level, channel, window)
            if _fits(points, normals, side, channel):
                return points[:, ::2, ::2]
    raise BuildError("no layout of smooth patches follows this surface")


def _fits(points: Array, normals: Array, side: int, channel: Channel) -> bool:
    """Whether splines through every other point pass near the rest, where the channel shows them."""
    between = interpolation(side, DEGREE).sampler(np.linspace(0, 1, points.shape[1]))
    fitted = np.einsum("ai,pijx,bj->pabx", between, points[:, ::2, ::2], between, optimize=True)
    h = channel.locate(points)[..., 1]
    seen = (h > -channel.tolerance) & (h < channel.height + channel.tolerance)
    facing = dot(_cell_normals(points), normals[:, 1:, 1:])[seen[:, 1:, 1:]]
    if (facing <= 0).any():
        raise TooThickError("the wall is so thick for its cell that its face creases, and has no smooth form")
    return np.abs(dot(fitted - points, normals))[seen].max(initial=0) < channel.tolerance / 2


def _sides(quads: int) -> tuple[int, ...]:
    """Points along a patch's side. Up to six make one polynomial, which kernels cut and measure far faster."""
    return (4, 5, 6) if quads < _MANY_QUADS else (4, 5, 6, 9, 13)


def _in_window(angles: Array, shape: Implicit, level: Graded, channel: Channel, window: Window) -> tuple[Array, Array]:
    cell = np.array(shape.cell)
    local = angles[..., [1, 0, 2]] * cell / math.tau
    low = np.array([window.across[0], 0, window.along[0]])
    high = np.array([window.across[1], channel.height, window.along[1]])
    first, last = np.floor(low / cell).astype(int) - 2, np.ceil(high / cell).astype(int)
    copies = first + np.array(list(np.ndindex(tuple(last - first + 1))))
    reach = max(abs(level.root), abs(level.tip)) * np.array([1 / float(channel.scale_factor(0)), 1, 1]) + _MARGIN * cell

    def meets(patches: Array, margin: Array) -> Array:
        return ((patches.max(axis=(1, 2)) > low - margin) & (patches.min(axis=(1, 2)) < high + margin)).all(axis=1)

    moved = (local + copy * cell for copy in copies)
    local = np.concatenate([patches[meets(patches, reach)] for patches in moved])
    local[..., 1] = np.maximum(local[..., 1], -0.95 * channel.axis_depth)  # nothing may cross the axis
    middle = channel.place_all(local)
    normals = MidSurface(shape, channel).tangent_plane(middle.reshape(-1, 3))[1].reshape(middle.shape)
    points = middle
    for _ in range(4):  # a graded size is that at the height of the face, not of the mid-surface
        points = middle + level.at(channel.locate(points)[..., 1:2] / channel.height) * normals
    kept = meets(channel.locate(points, sum(window.across) / 2), _MARGIN * cell)
    points, normals = points[kept], normals[kept]
    # Swapping up and across above turned the patches over; a mirrored channel turns them back.
    return (points, normals) if channel.mirrored else (points[:, ::-1], normals[:, ::-1])


def _cell_normals(patches: Array) -> Array:
    return np.cross(patches[:, 1:, 1:] - patches[:, :-1, :-1], patches[:, :-1, 1:] - patches[:, 1:, :-1])


def _value(field: Field, points: Array) -> Array:
    return field(points[..., 0], points[..., 1], points[..., 2])


def _slope(field: Field, points: Array) -> Array:
    ahead = _value(field, points[..., None, :] + _SLOPE_STEP * _AXES)
    behind = _value(field, points[..., None, :] - _SLOPE_STEP * _AXES)
    return (ahead - behind) / (2 * _SLOPE_STEP)


def _project(field: Field, points: Array) -> Array:
    projected = points.reshape(-1, 3).copy()
    moving = np.arange(len(projected))
    for _ in range(12):
        slope = _slope(field, projected[moving])
        step = slope * (_value(field, projected[moving]) / (dot(slope, slope) + 1e-12))[:, None]
        squared = dot(step, step)
        projected[moving] -= step / np.sqrt(1 + squared / _LONGEST_STEP**2)[:, None]
        moving = moving[squared > _LAST_STEP**2]
    return projected.reshape(points.shape)


def _sample(field: Field, quads: Array, side: int) -> Array:
    fraction = np.linspace((1, 0), (0, 1), side)
    return _project(field, np.einsum("ai,pijx,bj->pabx", fraction, quads, fraction))


def _layouts(field: Field) -> Iterator[Array]:
    """Ever finer sets of quads (n, 2, 2, 3) that cover one cell."""
    for size in _GRID_SIZES:
        yield from _nets(field, size)


@cache
def _nets(field: Field, size: int) -> list[Array]:
    """The smallest on one grid, wherever its samples lie."""

    def crossings(phase: Array) -> int:
        signs = _signs(field, size, phase)
        return sum(int((signs != np.roll(signs, 1, axis)).sum()) for axis in range(3))

    euler = _euler_number(_signs(field, _TRUE_GRID, _PHASES[0]))
    phases = {crossings(phase): phase for phase in _PHASES if _euler_number(_signs(field, size, phase)) == euler}
    nets = (_net(field, size, phases[count], euler) for count in sorted(phases)[:_NETS_A_GRID])
    return [quads for quads in nets if quads is not None]


def _signs(field: Field, size: int, phase: Array) -> Array:
    x, y, z = (np.indices((size, size, size)) + phase[:, None, None, None]) * math.tau / size
    return field(x, y, z) > 1e-9


def _euler_number(positive: Array) -> int:
    """Of the boundary of a periodic set of voxels: twice that of the set."""
    total = 0
    for axes in product((0, 1), repeat=3):
        cells = positive
        for axis in np.flatnonzero(axes):
            cells = cells & np.roll(cells, 1, axis)
        total += (-1) ** sum(axes) * int(cells.sum())
    return 2 * total


def _net(field: Field, size: int, phase: Array, euler: int) -> Array | None:
    """A quad round each grid edge that the surface crosses, with a corner in each of the four cubes there."""
    positive = _signs(field, size, phase)
    cubes, inner, crossings = [], [], []
    for axis in range(3):
        starts = np.argwhere(positive != np.roll(positive, -1, axis))
        falling = positive[tuple(starts.T)]
        first, second = _AXES[(axis + 1) % 3], _AXES[(axis + 2) % 3]
        around = starts[:, None, None] - np.array([[first + second, first], [second, 0 * first]])
        cubes.append(np.where(falling[:, None, None, None], around[:, ::-1], around))
        inner.append(np.where(falling[:, None], starts, starts + _AXES[axis]))
        crossings.append(starts + _AXES[axis] / 2)
    cube = np.concatenate(cubes)
    # A cube may hold several sheets, one round each group of positive samples that its edges join.
    inside = positive[tuple(np.moveaxis((cube[..., None, :] + _CUBE) % size, -1, 0))]
    joined = _CUBE_EDGES * (inside[..., None] & inside[..., None, :])
    own = (np.concatenate(inner)[:, None, None] - cube) @ (4, 2, 1)
    group = np.take_along_axis((np.linalg.matrix_power(joined, 7) > 0).argmax(axis=-1), own[..., None], -1)
    sheets = np.concatenate([cube % size, group], axis=-1).reshape(-1, 4)
    corner = np.unique(sheets, axis=0, return_inverse=True)[1].reshape(-1, 2, 2)
    if not len(cube) or corner.max() + 1 - len(cube) != euler:
        return None
    wrap = cube // size * math.tau
    centres = (np.concatenate(crossings) + phase) * math.tau / size
    for _ in range(12):  # each corner moves to the middle of its quads, and back onto the surface
        pulls = (centres[:, None, None] - wrap).reshape(-1, 3)
        places = np.column_stack([np.bincount(corner.ravel(), axis) for axis in pulls.T])
        quads = _project(field, places / np.bincount(corner.ravel())[:, None])[corner] + wrap
        centres = quads.mean(axis=(1, 2))
    points = _sample(field, quads, 9)
    facing = dot(_cell_normals(points), unit(_slope(field, points[:, 1:, 1:])))
    landed = np.abs(_value(field, points)).max() < 1e-8
    unfolded = facing.mean() > 0 and facing.min() > _LEAST_FACING * facing.mean()
    return quads if landed and unfolded else None
