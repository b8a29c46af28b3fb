"""A mesh that is one wedge, copied round the z axis, as a built ring is."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.mesh.rays import Caster

_FEWEST_COPIES = 3  # so that a wedge is convex
_ROUNDING = 2e-5  # of the radius, and in radians: single precision, and the few steps by which it parts close vertices


@dataclass(frozen=True)
class Repeats:
    """Vertices and faces come in `copies` equal blocks, each turned by `step` from the one before."""

    wedge: Mesh
    """The faces of the first block."""
    copies: int
    start: float
    """The angle of the side from which the wedge spans `step`."""
    step: float

    @classmethod
    def of(cls, mesh: Mesh) -> "Repeats | None":
        """Found from the mesh itself, so a ring with a hole, a clamp or any other single feature has none."""
        common = math.gcd(len(mesh.vertices), len(mesh.faces))
        for copies in range(common, _FEWEST_COPIES - 1, -1):
            if common % copies == 0 and _faces_repeat(mesh, copies):
                return cls._if_turned(mesh, copies)
        return None

    @classmethod
    def _if_turned(cls, mesh: Mesh, copies: int) -> "Repeats | None":
        flat, heights = _flat(mesh.vertices).reshape(copies, -1), mesh.vertices[:, 2].reshape(copies, -1)
        step = math.copysign(math.tau / copies, np.angle(np.vdot(flat[0], flat[1])))
        expected = flat[0] * np.exp(1j * step * np.arange(copies))[:, None]
        if max(np.abs(flat - expected).max(), np.abs(heights - heights[0]).max()) > _ROUNDING * np.abs(flat).max():
            return None
        wedge = mesh.subset(np.arange(len(mesh.faces) // copies))
        middle = _flat(wedge.vertices).mean()
        angles = np.angle(_flat(wedge.vertices) / middle) + np.angle(middle)
        if np.ptp(angles) > abs(step) + _ROUNDING:
            return None
        return cls(wedge, copies, start=float(angles.min() if step > 0 else angles.max()), step=step)

    def turned(self, vectors: Array) -> Array:
        """(copies × n, 3): the vectors as each copy has them."""
        flat = (np.exp(1j * self.step * np.arange(self.copies))[:, None] * _flat(vectors)).ravel()
        return np.column_stack([flat.real, flat.imag, np.tile(vectors[:, 2], self.copies)])

    def first_hits(self, caster: Caster, starts: Array, ways: Array, within: float) -> tuple[Array, Array]:
        """As if cast at the whole mesh. Each ray is turned to meet the one wedge as each copy in its path."""
        flat_starts, flat_ways = _flat(starts), _flat(ways)
        flat_ends = flat_starts + flat_ways * np.minimum(self._to_bounds(starts, ways), within)
        place = (np.angle(flat_starts) - self.start) / self.step
        copy = np.floor(place).astype(int)
        last = np.floor(place + np.angle(flat_ends * flat_starts.conj()) / self.step).astype(int)
        turns_back = np.exp(-1j * self.step * np.arange(self.copies))

        distances, faces = np.full(len(starts), np.inf), np.full(len(starts), -1)
        rays = np.arange(len(starts))
        while len(rays):
            turn = turns_back[copy % self.copies]
            distance, face = caster(
                _solid(flat_starts[rays] * turn, starts[rays, 2]), _solid(flat_ways[rays] * turn, ways[rays, 2])
            )
            hit = face >= 0
            distances[rays[hit]] = distance[hit]
            faces[rays[hit]] = face[hit] + copy[hit] % self.copies * len(self.wedge.faces)
            going = ~hit & (copy != last)
            rays, copy, last = rays[going], copy[going], last[going]
            copy += np.sign(last - copy)
        return distances, faces

    @cached_property
    def _bounds(self) -> tuple[float, float, float]:
        """The radius, bottom and top of the cylinder that holds the mesh."""
        vertices = self.wedge.vertices
        return float(np.abs(_flat(vertices)).max()), float(vertices[:, 2].min()), float(vertices[:, 2].max())

    def _to_bounds(self, starts: Array, ways: Array) -> Array:
        """A distance beyond which each ray is outside that cylinder."""
        radius, bottom, top = self._bounds
        rise = np.where(ways[:, 2] > 0, top - starts[:, 2], starts[:, 2] - bottom).clip(min=0)
        to_an_end = rise / np.maximum(np.abs(ways[:, 2]), 1e-12)
        speed = np.maximum(ways[:, 0] ** 2 + ways[:, 1] ** 2, 1e-12)
        to_nearest = -(starts[:, 0] * ways[:, 0] + starts[:, 1] * ways[:, 1]) / speed
        inside = (radius**2 - starts[:, 0] ** 2 - starts[:, 1] ** 2) / speed
        to_the_side = to_nearest + np.sqrt((to_nearest**2 + inside).clip(min=0))
        return np.minimum(to_an_end, to_the_side.clip(min=0))


def _faces_repeat(mesh: Mesh, copies: int) -> bool:
    blocks, count = mesh.faces.reshape(copies, -1), len(mesh.vertices)
    return all(np.array_equal(blocks[k], (blocks[0] + k * count // copies) % count) for k in range(1, copies))


def _flat(vectors: Array) -> Array:
    """x + iy, which a product turns."""
    return vectors[:, 0] + 1j * vectors[:, 1]


def _solid(flat: Array, heights: Array) -> Array:
    return np.column_stack([flat.real, flat.imag, heights])
