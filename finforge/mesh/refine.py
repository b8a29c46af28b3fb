"""Bringing a coarse mesh within tolerance of its true surface, by splitting only the edges that stray."""

from collections.abc import Callable

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import twins

_ROUNDS = 4
_CREASE = 0.35  # an edge that strays by more than this fraction of its length spans a crease
_TIE = 1.0007  # a symmetric tie between two diagonals must not be left to rounding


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
