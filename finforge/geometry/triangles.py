"""An indexed triangle mesh, and the graph work on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array

STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Array
    """(n, 3), mm."""
    faces: Array
    """(m, 3) vertex indices, counter-clockwise seen from outside."""

    @cached_property
    def area_vectors(self) -> Array:
        """(m, 3): each face's outward normal times its area."""
        (x1, x2), (y1, y2), (z1, z2) = self._sides(0), self._sides(1), self._sides(2)
        return np.array([y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2]).T / 2

    @cached_property
    def areas(self) -> Array:
        return np.sqrt(np.einsum("ij,ij->i", self.area_vectors, self.area_vectors))

    @cached_property
    def normals(self) -> Array:
        """(m, 3): of unit length, or zero for a face with no area."""
        return self.area_vectors / np.maximum(self.areas, 1e-30)[:, None]

    @property
    def centres(self) -> Array:
        return self.mean(self.vertices)

    @cached_property
    def volumes(self) -> Array:
        """Each face's part of the enclosed volume. Walls that stand along z add nothing, so they may be left out."""
        (x1, x2), (y1, y2) = self._sides(0), self._sides(1)
        shadows = (x1 * y2 - y1 * x2).astype(float, copy=False) / 2
        return shadows * self.mean(self.vertices[:, 2].copy())

    def _sides(self, axis: int) -> tuple[Array, Array]:
        """One coordinate of the two sides that leave each face's first corner."""
        a, b, c = self.vertices[:, axis].copy().take(self.faces).T
        return b - a, c - a

    @property
    def edges(self) -> tuple[Array, Array]:
        """Tail and head of every directed edge; edge 3f + k leaves corner k of face f."""
        return self.faces.ravel(), self.faces[:, [1, 2, 0]].ravel()

    def vertex_normals(self) -> Array:
        corners, count = self.faces.ravel(), len(self.vertices)
        sums = np.column_stack([np.bincount(corners, axis.repeat(3), count) for axis in self.area_vectors.T])
        return sums / (np.linalg.norm(sums, axis=1, keepdims=True) + 1e-12)

    def mean(self, values: Array) -> Array:
        """From a value at each vertex to its mean over each face."""
        a, b, c = (values.take(corner, axis=0) for corner in self.faces.T)
        return (a + b + c) / 3

    def within(self, marked: Array) -> Array:
        """The faces whose three vertices are all marked."""
        a, b, c = self.faces.T
        return marked[a] & marked[b] & marked[c]

    def used(self, chosen: Array) -> Array:
        """Which vertices the chosen faces use."""
        used = np.zeros(len(self.vertices), bool)
        used[self.faces[chosen]] = True
        return used

    def subset(self, chosen: Array) -> "Mesh":
        """The chosen faces alone; their vertices keep their order."""
        used = self.used(chosen)
        return Mesh(self.vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[self.faces[chosen]])

    def flipped(self) -> "Mesh":
        return Mesh(self.vertices, self.faces[:, ::-1])

    def shells(self) -> Array:
        """For each vertex, the number of the connected surface that it is on."""
        a, b, c = self.faces.T
        return components(len(self.vertices), np.r_[a, b], np.r_[b, c])


def components(size: int, a: Array, b: Array) -> Array:
    """Number the connected sets of a graph from 0. Importing scipy's would cost more time than a whole build."""
    label = np.arange(size, dtype=np.int32)
    while len(a):
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b).astype(np.int32, copy=False))
        jumped = label.take(label)
        while not np.array_equal(jumped, label):
            label, jumped = jumped, jumped.take(jumped)
        a, b = label.take(a), label.take(b)
        apart = a != b
        a, b = a[apart], b[apart]
    return (np.cumsum(label == np.arange(size), dtype=np.int32) - 1)[label]
