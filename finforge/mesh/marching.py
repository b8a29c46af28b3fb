"""Implicit shapes by marching cubes on their true distance field (Lorensen and Cline 1987).

The grid is coarse. The mesh is then brought within tolerance by splitting only the edges that stray from the surface.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from skimage.measure import marching_cubes

from finforge.geometry.channel import Array, Channel, dot
from finforge.geometry.primitives import Graded, Implicit
from finforge.geometry.surface import MidSurface
from finforge.geometry.tiling import Span, Window
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import twins

_FEWEST_SAMPLES = 12
# Offsets as fractions of the radius of curvature. Past the first, a walk may find the wrong foot on the mid-surface.
# Past the second the face has creases, and moving a vertex across one would make the mesh cut itself.
_THICK, _CREASED = 0.5, 0.9
_GATHER = 0.36  # of a step; any more, and the uneven edge of the grid would reach the window
# The grid's step squared, over tolerance × radius. At 11 most edges are within tolerance, and splitting the rest gives
# the fewest triangles in all. A creased face is not split, so its grid is finer.
_COARSENESS, _CREASED_COARSENESS = 11, 6
_MOST_SHARPENING = 0.7  # the largest offset, as a fraction of the radius, that still makes the grid finer
_SPLIT_AT = 0.85  # of the tolerance
_MOST_BIAS = 0.12  # of the tolerance
_EXACT_STEPS = 1.2  # how far past the levels the distances must be exact

_ROUNDS = 4
_CREASE = 0.35  # an edge that strays by more than this fraction of its length spans a crease
_TIE = 1.0007  # a symmetric tie between two diagonals must not be left to rounding


class Marcher:
    """Meshes the surfaces at given distances from the mid-surface of one implicit shape."""

    def __init__(self, shape: Implicit, channel: Channel) -> None:
        self.shape, self.channel, self.surface = shape, channel, MidSurface(shape, channel)
        levels = [size for level in (shape.low, shape.high) if level for size in (level.root, level.tip)]
        self.reach = max(map(abs, levels))
        # The two faces of a sheet must not meet, however coarse the tolerance.
        self.tolerance = min(channel.tolerance, min(map(abs, levels)) / 2) if shape.low else channel.tolerance
        curvature = self.surface.curvature()
        self.thick = curvature * self.reach > _THICK
        self.creased = curvature * self.reach > _CREASED
        sharpest = curvature / (1 - min(curvature * self.reach, _MOST_SHARPENING))
        coarseness = _CREASED_COARSENESS if self.creased else _COARSENESS
        self.step = min(math.sqrt(coarseness * self.tolerance / sharpest), min(shape.cell) / _FEWEST_SAMPLES)
        self.far = self.reach + _EXACT_STEPS * self.step
        self._biases: dict[Graded, float] = {}
        pitch, _, stride = shape.cell
        self.counts = (
            math.ceil(pitch * float(channel.scale_factor(0.75 * channel.height)) / self.step),
            2 + math.ceil(channel.height / self.step),
            math.ceil(stride / self.step),
        )

    def below(self, level: Graded, window: Window, skirt: float) -> Mesh:
        """The closed solid where the distance is under `level`. It ends `skirt` (0 to 1) of a step past the grid."""
        steps = self.shape.cell[0] / self.counts[0], self.shape.cell[2] / self.counts[2]
        i, k = _samples_round(window.across, steps[0]), _samples_round(window.along, steps[1])
        values = self._distances - level.at(self._heights / self.channel.height)[:, None]
        least = 0.01 * self.step  # a sample on the surface would leave its side to rounding
        values = np.where(np.abs(values) < least, np.copysign(least, values), values)
        if values.min() > 0:
            return Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.int32))
        values = np.pad(values.take(i, 0, mode="wrap").take(k, 2, mode="wrap").astype(np.float32), 1, constant_values=1)
        index, faces, _, _ = marching_cubes(values, 0, method="lorensen")
        grid = Mesh(_exact_crossings(index, values), faces)
        grid = grid if self.thick else _gather(grid, values.shape)

        axes = (i + 0.5) * steps[0], self._heights, (k + 0.5) * steps[1]
        outside = np.zeros_like(grid.vertices)  # -1 or 1 in the padding, along each axis
        outside[grid.vertices < 1] = -1
        outside[grid.vertices > np.array(values.shape) - 2] = 1
        local = np.column_stack(
            [np.interp(at, 1 + np.arange(len(axis)), axis) for at, axis in zip(grid.vertices.T, axes, strict=True)]
        )
        local += skirt * outside * (steps[0], min(self.step, self.channel.axis_depth / 2), steps[1])
        vertices = self.channel.place_all(local)
        free: Array = np.count_nonzero(outside, axis=1) == 0
        faces = grid.faces[:, ::-1] if self.channel.mirrored else grid.faces
        if self.creased:
            return Mesh(vertices, faces)
        vertices[free] = self._project(vertices[free], level)
        mesh = refine(
            Mesh(vertices, faces), free, lambda points: self._project(points, level), _SPLIT_AT * self.tolerance
        )
        return self._centred(mesh, np.r_[free, np.ones(len(mesh.vertices) - len(free), bool)], level)

    def _centred(self, mesh: Mesh, free: Array, level: Graded) -> Mesh:
        """Facets with corners on the surface lie to one side of it on average, by up to 1% of a thin wall."""
        if level not in self._biases:
            faces = np.flatnonzero(mesh.within(free))[::5]
            centres = mesh.centres[faces]
            swept = dot(self._project(centres, level) - centres, mesh.area_vectors[faces]).sum()
            bias = 0.75 * swept / (mesh.areas[faces].sum() + 1e-12)  # a parabola's mean is 3/4 of that at the centre
            self._biases[level] = float(np.clip(bias, -_MOST_BIAS * self.tolerance, _MOST_BIAS * self.tolerance))
        _, normals = self.surface.tangent_plane(mesh.vertices)
        shift = np.where(free, self._biases[level], 0.0)
        return Mesh(mesh.vertices + shift[:, None] * normals, mesh.faces)

    @cached_property
    def _heights(self) -> Array:
        below = min(self.step / 3, self.channel.axis_depth / 4)
        return np.linspace(-below, self.channel.height + self.step / 3, self.counts[1])

    @cached_property
    def _distances(self) -> Array:
        """Over one cell in u and z, half a step off its faces, where the cuts will be. Exact near the levels."""
        u, z = ((np.arange(self.counts[axis]) + 0.5) * self.shape.cell[axis] / self.counts[axis] for axis in (0, 2))
        points = self.channel.place(u[:, None, None], self._heights[:, None], z).reshape(-1, 3)
        guess = self.surface.tangent_plane(points)[0]
        near = (np.abs(guess) < 2 * self.far) | self.thick
        distance = np.copysign(np.inf, guess)
        distance[near] = self._signed(points[near])[0]
        return distance.clip(-self.far, self.far).reshape(self.counts)

    def _signed(self, points: Array) -> tuple[Array, Array]:
        """The signed distance from the mid-surface, and the direction in which it grows."""
        guess, normal = self.surface.tangent_plane(points)
        if self.thick:
            distance, normal = self.surface.nearest(points, self._nearest_samples(points), rounds=4)
        else:
            feet = points - guess.clip(-self.far, self.far)[:, None] * normal
            distance, normal = self.surface.nearest(points, feet, rounds=2)
        return np.copysign(distance, guess), normal

    def _nearest_samples(self, points: Array) -> Array:
        """Of the mid-surface: each is sought in the first cell, and carried back to its point's own."""
        channel, cloud, locate = self.channel, self._cloud, self.surface.locate
        period = np.array([self.shape.cell[0], np.inf, self.shape.cell[2]])
        local = locate(points)
        home = channel.place_all(np.where(np.isinf(period), local, local % period))
        _, nearest = cloud.query(home)
        return channel.place_all(locate(cloud.data[nearest]) + local - locate(home))

    def _project(self, points: Array, level: Graded) -> Array:
        distance, normal = self._signed(points)
        stray = distance - level.at(self.channel.locate(points)[:, 1] / self.channel.height)
        return points - np.where(np.abs(stray) < self.step / 2, stray, 0)[:, None] * normal

    @cached_property
    def _cloud(self) -> Any:
        """A search tree of points on the mid-surface, in and around the first cell."""
        from scipy.spatial import KDTree  # slow to import, and only thick walls need it

        channel, (pitch, rise, stride) = self.channel, self.shape.cell
        far, step = self.reach + 2 * self.step, min(pitch, rise, stride) / 20
        wider = min(far / float(channel.scale_factor(0)), pitch)
        u, z = np.arange(-wider, pitch + wider, min(pitch / 24, 2 * step)), np.arange(-far, stride + far, step)
        h = np.arange(-min(far, 0.98 * channel.axis_depth), channel.height + far, step)
        grid = channel.place(u[:, None, None], h[:, None], z).reshape(-1, 3)
        return KDTree(self.surface.sample(grid[np.abs(self.surface.tangent_plane(grid)[0]) < step]))


def _samples_round(span: Span, step: float) -> Array:
    """The numbers of the samples that cover a span, with over a step to spare at each end."""
    return np.arange(math.floor(span[0] / step - 1.99), math.ceil(span[1] / step + 0.99) + 1)


def _exact_crossings(index: Array, values: Array) -> Array:
    """Marching cubes answers in single precision, which would make one period differ from the next."""
    way = np.eye(3, dtype=int)[np.abs(index - np.round(index)).argmax(axis=1)]
    start = np.where(way, np.floor(index), np.round(index)).astype(int)
    near, far = values[tuple(start.T)].astype(float), values[tuple((start + way).T)]
    return start + way * (near / (near - far))[:, None]


def _gather(grid: Mesh, shape: tuple[int, ...]) -> Mesh:
    """Merge the vertices that crowd round one sample. Their slivers are a third of all triangles, and add nothing."""
    sample = np.round(grid.vertices).astype(int)
    inner = ((sample > 1) & (sample < np.array(shape) - 2)).all(axis=1)
    crowded = inner & (np.abs(grid.vertices - sample).max(axis=1) < _GATHER)
    while True:
        key = np.where(crowded, np.ravel_multi_index(tuple(sample.T), shape), -1 - np.arange(len(sample)))
        group = np.unique(key, return_inverse=True)[1]
        vertices = np.column_stack([np.bincount(group, axis) for axis in grid.vertices.T]) / np.bincount(group)[:, None]
        faces = group[grid.faces]
        merged = Mesh(vertices, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])
        pinching = crowded & np.isin(group, merged.faces.ravel()[twins(merged) < 0])
        if not pinching.any():
            return merged
        crowded &= ~pinching


def refine(mesh: Mesh, free: Array, project: Callable[[Array], Array], tolerance: float) -> Mesh:
    """Only edges between `free` vertices are split. Each choice depends on its edge alone, so periods stay alike."""
    fresh = free
    for _ in range(_ROUNDS):
        tail, head = mesh.edges
        twin = twins(mesh)
        edges = np.flatnonzero((tail < head) & (twin >= 0) & free[tail] & free[head] & (fresh[tail] | fresh[head]))
        a, b = mesh.vertices[tail[edges]], mesh.vertices[head[edges]]
        target = project((a + b) / 2)
        stray = np.linalg.norm(target - (a + b) / 2, axis=1)
        split = (stray > tolerance) & (stray < _CREASE * np.linalg.norm(a - b, axis=1))
        if not split.any():
            break
        middle = np.full(len(tail), -1, np.int32)
        middle[edges[split]] = middle[twin[edges[split]]] = len(free) + np.arange(split.sum())
        vertices = np.concatenate([mesh.vertices, target[split]])
        fresh = np.arange(len(vertices)) >= len(free)
        free = np.r_[free, fresh[len(free) :]]
        mesh = Mesh(vertices, _divide(vertices, mesh.faces, middle.reshape(-1, 3)))
    return mesh


def _divide(vertices: Array, faces: Array, middle: Array) -> Array:
    """`middle` holds the new vertex on each edge of each face, or -1."""
    split = middle >= 0
    count = split.sum(axis=1)
    # Turn each face so that a lone split edge comes first, or a lone whole edge last.
    turn = (np.where(count == 2, split.argmin(axis=1) + 1, split.argmax(axis=1))[:, None] + np.arange(3)) % 3
    corners = np.column_stack([np.take_along_axis(faces, turn, 1), np.take_along_axis(middle, turn, 1)])
    a, b, c, ab, bc, ca = range(6)
    lengths = [np.linalg.norm(vertices[corners[:, i]] - vertices[corners[:, j]], axis=1) for i, j in ((a, bc), (ab, c))]
    first_shorter = lengths[0] < _TIE * lengths[1]
    cases = (
        (count == 0, [a, b, c]),
        (count == 1, [a, ab, c, ab, b, c]),
        ((count == 2) & first_shorter, [ab, b, bc, a, ab, bc, a, bc, c]),
        ((count == 2) & ~first_shorter, [ab, b, bc, a, ab, c, ab, bc, c]),
        (count == 3, [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]),
    )
    return np.concatenate([corners[chosen][:, triangles].reshape(-1, 3) for chosen, triangles in cases])
