"""Where metal is thin or air is narrow.

A ray along the normal measures the metal behind each sample, or the air before it. Every trailing edge, crotch and
trimmed rim gives short rays too, but there the two faces converge. So a short ray counts only where its faces are
parallel, where it crosses a rod that is as narrow sideways, or where it crosses a straight throat.
"""

import math
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array, dot, unit
from finforge.mesh.samples import Samples
from finforge.orientation.probe import Probe, chords, fan

TAPER = 7.0
"""Degrees. Faces that meet at more than this are a blade, which may end as fine as it likes."""
PARALLEL = math.cos(math.radians(TAPER))
_FACING = math.cos(math.radians(65))  # the faces of a three-sided rod are 60° from parallel
_ROD, STUB = 1.6, 8  # width over thickness: up to the first a strut, and up to the second perhaps a halved one
_RAYS_SIDEWAYS = 8
_THROAT_FACING = math.cos(math.radians(40))  # more than a coarse facet turns
_PAST_THE_APEX, _SAME_WIDTH = 1.5, 0.1  # in distances to the apex, and as a fraction
_LEAST_THROAT_LENGTH = 1.0  # mm


@dataclass(frozen=True)
class Narrows:
    """Samples of the probe's period from which the opposite face is near."""

    samples: Samples
    across: Array
    width: Array
    """The shortest chord through the middle of the ray, square to it."""
    hit: Array
    facing: Array
    """The cosine of the angle between the two faces."""

    def __getitem__(self, chosen: Array) -> "Narrows":
        return Narrows(
            samples=self.samples[chosen],
            across=self.across[chosen],
            width=self.width[chosen],
            hit=self.hit[chosen],
            facing=self.facing[chosen],
        )

    @property
    def is_rod(self) -> Array:
        return self.width < _ROD * self.across


def narrow_air(probe: Probe, limit: float, samples: Samples | None = None) -> Narrows:
    """At the probe's own samples, unless others are given."""
    return _narrows(probe, probe.samples if samples is None else samples, limit, in_air=True)


def narrow_metal(probe: Probe, limit: float, samples: Samples | None = None) -> Narrows:
    return _narrows(probe, probe.samples if samples is None else samples, limit, in_air=False)


def _narrows(probe: Probe, samples: Samples, limit: float, in_air: bool) -> Narrows:
    ways = samples.normals if in_air else -samples.normals
    across, hit = probe.cast(samples.points, ways, within=limit)
    facing = -dot(samples.normals, probe.normals[hit])
    near = (across < limit) & (facing > _FACING)
    samples, ways, across, hit, facing = samples[near], ways[near], across[near], hit[near], facing[near]

    middles = samples.points + ways * across[:, None] / 2
    sideways = fan(samples.normals, _RAYS_SIDEWAYS)
    reach, _ = probe.cast(middles[:, None], sideways, within=STUB * limit)
    widths = chords(reach)
    width = widths.min(axis=1)
    # A rod is short toward the line in which its two faces would meet. A wedge, a cone or a pit opens out.
    meeting_line = np.cross(samples.normals, probe.normals[hit])
    along_line = np.abs(dot(meeting_line[:, None], sideways[:, : _RAYS_SIDEWAYS // 2]))
    toward_apex = widths[np.arange(len(widths)), along_line.argmin(axis=1)]
    parallel = facing > PARALLEL
    if in_air:
        parallel |= _in_straight_throat(probe, middles, samples.normals, probe.normals[hit], across)
    counts = parallel | (toward_apex < 1.5 * across)
    across = np.where(parallel, across, np.maximum(across, width))  # near a rod's edge, rays cut its corner
    return Narrows(samples=samples, across=across, width=width, hit=hit, facing=facing)[counts]


def _in_straight_throat(probe: Probe, middles: Array, normals: Array, opposite: Array, across: Array) -> Array:
    """Which rays cross a gap that narrows and opens again along a line, as that between a pin and a wall does.

    Whether such faces have facets that are parallel is chance. A wedge closes where its faces would meet, and this
    does not.
    """
    facing = -dot(normals, opposite)
    throat = (facing <= PARALLEL) & (facing > _THROAT_FACING)
    middles, normals, opposite, across = middles[throat], normals[throat], opposite[throat], across[throat]
    line = unit(np.cross(normals, opposite))
    inward = [-unit(normals + opposite), np.cross(normals, line), -np.cross(opposite, line)]  # midway, and along each
    to_apex = across / np.sqrt(1 - facing[throat] ** 2)
    passes = np.max([probe.cast(middles, way)[0] for way in inward], axis=0) > _PAST_THE_APEX * to_apex
    is_straight = np.zeros(len(middles), bool)
    for way in (-1, 1):
        further = middles + way * _LEAST_THROAT_LENGTH * line
        width = probe.cast(further, normals)[0] + probe.cast(further, -normals)[0]
        is_straight |= np.abs(width - across) < _SAME_WIDTH * across
    throat[throat] = passes & is_straight
    return throat
