"""A mesh, ready to be measured: samples on it, and rays cast from them."""

import math
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array, square_to
from finforge.geometry.triangles import Mesh
from finforge.mesh.rays import Caster, Rays, caster_for
from finforge.mesh.samples import Samples, sample
from finforge.orientation.repeats import Repeats

_FINEST_SPACING = 0.1
_MOST_SAMPLES = 400_000
_MOST_FACES_SAMPLED = 1_200_000
_AXIAL = 1 - 1e-9


class Probe(Rays):
    """A ring that repeats is measured on one period, and `spread` carries what is found there to every copy.

    Any other mesh is its own period.
    """

    def __init__(self, mesh: Mesh) -> None:
        mesh = Mesh(np.asarray(mesh.vertices, float), mesh.faces)
        self.repeats = Repeats.of(mesh)
        self.period = self.repeats.wedge if self.repeats else mesh
        self.copies = self.repeats.copies if self.repeats else 1
        super().__init__(mesh)

    @cached_property
    def samples(self) -> Samples:
        """Of the period. Each face has one, so that no fine detail is missed, unless there are millions of faces."""
        spacing = max(_FINEST_SPACING, math.sqrt(self.mesh.areas.sum() / _MOST_SAMPLES))
        return sample(self.period, spacing, least_per_face=min(1.0, _MOST_FACES_SAMPLED / len(self.mesh.faces)))

    def spread(self, samples: Samples) -> Samples:
        """Samples of the period, then the same on each other copy."""
        if not self.repeats:
            return samples
        first_faces = np.arange(self.copies)[:, None] * len(self.period.faces)
        return Samples(
            points=self.repeats.turned(samples.points),
            normals=self.repeats.turned(samples.normals),
            areas=self.spread_values(samples.areas),
            faces=(first_faces + samples.faces).ravel(),
            originals=self.spread_values(samples.originals),
            spacing=samples.spacing,
        )

    def spread_values(self, values: Array) -> Array:
        return np.tile(values, self.copies)

    def spread_points(self, points: Array) -> Array:
        return self.repeats.turned(points) if self.repeats else points

    def repeats_about(self, up: Array) -> bool:
        """Whether every copy stands alike when this direction is up."""
        return self.repeats is not None and abs(up[2]) > _AXIAL

    def _new_caster(self) -> Caster:
        return caster_for(self.period)

    def _first_hits(self, starts: Array, ways: Array, within: float) -> tuple[Array, Array]:
        if self.repeats:
            return self.repeats.first_hits(self._caster, starts, ways, within)
        return self._caster(starts, ways)


def fan(axes: Array, count: int) -> Array:
    """(..., count, 3): unit vectors spread evenly round each axis, square to it."""
    first, second = square_to(axes)
    turn = np.arange(count)[:, None] * math.tau / count
    return np.cos(turn) * first[..., None, :] + np.sin(turn) * second[..., None, :]


def chords(reach: Array) -> Array:
    """From how far each ray of a fan goes, (n, count), to the lengths of opposite pairs, (n, count / 2)."""
    one_way, other_way = np.split(reach, 2, axis=1)
    return one_way + other_way
