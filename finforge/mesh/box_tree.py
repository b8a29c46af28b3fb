"""A tree of bounding boxes that casts rays, compiled by numba. It stands in for Embree.

The tree is complete: node k has the children 2k and 2k + 1, the root is node 1, and each leaf has a few triangles.
"""

import math

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.support.jit import cached_njit

_MOST_IN_A_LEAF = 4
_EDGE_OVERLAP = 1e-9  # of a triangle's size, so that no ray slips between two
_NEARLY_ZERO = 1e-30
_DEEPEST = 64


class BoxTree:
    def __init__(self, mesh: Mesh) -> None:
        corners = mesh.vertices.astype(float)[mesh.faces]
        leaves = 2 ** max(0, math.ceil(math.log2(len(corners) / _MOST_IN_A_LEAF)))
        self._order = _halved_order(corners.mean(axis=1), leaves)
        self._corners = corners[self._order]
        self._firsts = np.arange(leaves + 1) * len(corners) // leaves

        self._boxes = np.zeros((2 * leaves, 2, 3))
        self._boxes[leaves:, 0] = np.minimum.reduceat(self._corners.min(axis=1), self._firsts[:-1]) - _EDGE_OVERLAP
        self._boxes[leaves:, 1] = np.maximum.reduceat(self._corners.max(axis=1), self._firsts[:-1]) + _EDGE_OVERLAP
        while leaves > 1:
            children = self._boxes[leaves : 2 * leaves].reshape(-1, 2, 2, 3)
            self._boxes[leaves // 2 : leaves, 0] = children[:, :, 0].min(axis=1)
            self._boxes[leaves // 2 : leaves, 1] = children[:, :, 1].max(axis=1)
            leaves //= 2

    def cast(self, starts: Array, ways: Array) -> tuple[Array, Array]:
        starts, ways = np.array(starts, float, order="C"), np.array(ways, float, order="C")
        distance, hit = _first_hits(self._boxes, self._firsts, self._corners, starts, ways)
        return distance, np.where(hit < 0, -1, self._order[hit])


def _halved_order(centres: Array, leaves: int) -> Array:
    """An order of the triangles in which each node's are together: each is halved across its longest side."""
    order, nodes = np.arange(len(centres)), 1
    while nodes < leaves:
        firsts = np.arange(nodes + 1) * len(centres) // nodes
        node = np.repeat(np.arange(nodes), np.diff(firsts))
        points = centres[order]
        low = np.minimum.reduceat(points, firsts[:-1])
        extent = np.maximum.reduceat(points, firsts[:-1]) - low
        axis = extent.argmax(axis=1)[node]
        fraction = (points[np.arange(len(points)), axis] - low[node, axis]) / (extent[node, axis] + _NEARLY_ZERO)
        order = order[np.argsort(2 * node + fraction)]
        nodes *= 2
    return order


@cached_njit()
def _first_hits(boxes: Array, firsts: Array, corners: Array, starts: Array, ways: Array) -> tuple[Array, Array]:
    leaves = len(firsts) - 1
    distances, hits = np.full(len(starts), np.inf), np.full(len(starts), -1)
    waiting, entries, inverse = np.empty(_DEEPEST, np.int64), np.empty(_DEEPEST), np.empty(3)
    for ray in range(len(starts)):
        start, way = starts[ray], ways[ray]
        for axis in range(3):
            inverse[axis] = 1 / (way[axis] if way[axis] != 0 else _NEARLY_ZERO)
        waiting[0], entries[0], count = 1, 0.0, 1
        while count:
            count -= 1
            node = waiting[count]
            if entries[count] >= distances[ray]:
                continue
            if node >= leaves:
                for face in range(firsts[node - leaves], firsts[node - leaves + 1]):
                    distance = _to_triangle(corners, face, start, way)
                    if distance < distances[ray]:
                        distances[ray], hits[ray] = distance, face
                continue
            near, far = 2 * node, 2 * node + 1
            to_near, to_far = _to_box(boxes, near, start, inverse), _to_box(boxes, far, start, inverse)
            if to_far < to_near:
                near, far, to_near, to_far = far, near, to_far, to_near
            waiting[count], entries[count] = far, to_far
            waiting[count + 1], entries[count + 1] = near, to_near
            count += 2
    return distances, hits


@cached_njit()
def _to_box(boxes: Array, node: int, start: Array, inverse: Array) -> float:
    enters, leaves = 0.0, np.inf
    for axis in range(3):
        one = (boxes[node, 0, axis] - start[axis]) * inverse[axis]
        other = (boxes[node, 1, axis] - start[axis]) * inverse[axis]
        enters, leaves = max(enters, min(one, other)), min(leaves, max(one, other))
    return enters if enters <= leaves else np.inf


@cached_njit()
def _to_triangle(corners: Array, face: int, start: Array, way: Array) -> float:
    """Solves start + distance × way = corner + a × side + b × other side, by Cramer's rule."""
    corner = corners[face, 0]
    side, other_side, offset = _less(corners[face, 1], corner), _less(corners[face, 2], corner), _less(start, corner)
    direction = (way[0], way[1], way[2])
    determinant = _triple(side, direction, other_side)
    if determinant == 0:
        return np.inf
    a = _triple(offset, direction, other_side) / determinant
    b = _triple(direction, offset, side) / determinant
    if a < -_EDGE_OVERLAP or b < -_EDGE_OVERLAP or a + b > 1 + _EDGE_OVERLAP:
        return np.inf
    distance = _triple(other_side, offset, side) / determinant
    return distance if distance >= 0 else np.inf


_Vector = tuple[float, float, float]  # numba keeps a tuple in registers, and would allocate an array


@cached_njit()
def _less(a: Array, b: Array) -> _Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@cached_njit()
def _triple(a: _Vector, b: _Vector, c: _Vector) -> float:
    """a · (b × c)"""
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])
