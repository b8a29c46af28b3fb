"""Walls that reach so far from anything that holds them that they may warp, or be bent by the recoater.

Rays run along each wall, in its metal and in the air beside it. One in the air stops where a base, a shroud or a rib
stands across the wall, or where the wall itself curves or has grown twice as thick. The build plate holds it too.
"""

import math
from collections.abc import Iterator

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array, dot, unit
from finforge.mesh.samples import Samples
from finforge.orientation.narrows import PARALLEL
from finforge.orientation.probe import Probe, chords, fan
from finforge.printability.finding import Finding, place

_POINTS = 4000
_RAYS = 32
_LEAST_WIDTH = 4  # thicknesses; anything narrower is a strut
_SLACK = 1.02  # a wall exactly on the limit passes
_PAST_THE_WALL = 1.5  # a ray in the air that goes this much further than the one in the metal has left the wall
_FEWEST_POINTS = 3
_ADVISED_STEP = 0.05  # mm


def slender_walls(probe: Probe, up: Array, limits: Limits) -> Iterator[Finding]:
    samples, thickness, reach = _far_from_support(probe, _evenly(probe.samples), limits.slenderness)
    samples, thickness, reach = probe.spread(samples), probe.spread_values(thickness), probe.spread_values(reach)
    reach = np.minimum(reach, samples.points @ up - (probe.mesh.vertices @ up).min())
    ratio = reach / thickness
    slender = ratio > _SLACK * limits.slenderness
    if len(np.unique(samples.originals[slender])) < _FEWEST_POINTS:
        return
    worst = ratio.argmax()
    enough = _ADVISED_STEP * math.ceil(_SLACK * reach[worst] / limits.slenderness / _ADVISED_STEP)
    yield Finding(
        kind="slender_wall",
        message=(
            f"a wall {thickness[worst]:.2f} mm thick reaches {reach[worst]:.0f} mm from what holds it, "
            f"{ratio[worst]:.0f} times its thickness; beyond {limits.slenderness:g} it may warp or bend"
        ),
        size=float(ratio[worst]),
        unit="",
        location_mm=place(samples.points[worst]),
        advice=f"make it {enough:g} mm thick, or lower, or tie it with a shroud or a rib",
        faces=np.unique(samples.faces[slender]),
    )


def _evenly(samples: Samples) -> Samples:
    """A few, each for an equal area."""
    reached = np.round(_POINTS * np.cumsum(samples.areas) / samples.areas.sum())
    return samples[np.diff(reached, prepend=0) > 0]


def _far_from_support(probe: Probe, samples: Samples, slenderness: float) -> tuple[Samples, Array, Array]:
    """The samples on walls that could be slender; with the thickness, and the distance to what holds the wall."""
    thickest = float(np.linalg.norm(np.ptp(probe.spread_points(samples.points), axis=0))) / slenderness
    thickness, behind = probe.cast(samples.points, -samples.normals, within=thickest)
    on_wall = np.isfinite(thickness) & (-dot(samples.normals, probe.normals[behind]) > PARALLEL)
    samples, thickness, behind = samples[on_wall], thickness[on_wall], behind[on_wall]

    normals = unit(samples.normals - probe.normals[behind])  # of the wall's middle plane
    middles = samples.points - samples.normals * thickness[:, None] / 2
    ways = fan(normals, _RAYS)
    in_metal, _ = probe.cast(middles[:, None], ways)
    in_metal[np.isinf(in_metal)] = 0  # it left by a hole in the mesh
    reach = in_metal.max(axis=1, initial=0)
    wide = chords(in_metal).min(axis=1, initial=np.inf) > _LEAST_WIDTH * thickness
    far = wide & (reach > slenderness * thickness)
    samples, thickness, reach = samples[far], thickness[far], reach[far]

    for outward in (normals[far], -normals[far]):
        face = middles[far] + outward * thickness[:, None] / 2
        room, _ = probe.cast(face + outward * thickness[:, None] / 20, outward, within=thickest)
        beside = face + outward * np.minimum(thickness, room)[:, None] / 2
        in_air, _ = probe.cast(beside[:, None], ways[far])
        in_air[in_air > _PAST_THE_WALL * in_metal[far]] = np.inf
        reach = np.minimum(reach, in_air.min(axis=1, initial=np.inf))
    return samples, thickness, reach
