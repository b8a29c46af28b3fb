"""How many triangles a blueprint will take, from arithmetic alone."""

import math

from finforge.geometry.channel import Channel
from finforge.geometry.primitives import Band, Beams, Blueprint, Cap, Implicit, Loft, Primitive, Rod, Sampled
from finforge.mesh.solids import arc_step, cap_facets, rod_sides

MOST_TRIANGLES = 100_000_000
"""In the part: a 5 GB STL."""
MOST_IN_A_PERIOD = 3_000_000
"""These go through booleans, which cost far more than copies."""
_SKIN_TRIANGLES = 16  # for each facet of the base and the shroud
_SQUARE_STRUT_TRIANGLES = 30
_SAMPLED_TRIANGLES = 0.5  # for each sample that the surface passes, once flat stretches are merged
_SURFACE_AREA = 3.5  # of a typical periodic surface in a unit cell
_TRIANGLES_A_SQUARE = 3.2  # for each square step of the marching grid


def estimate_triangles(blueprint: Blueprint) -> tuple[float, float]:
    """In one period, and in the whole part."""
    channel, pattern = blueprint.channel, blueprint.pattern
    facets = max(1.0, pattern.pitch / arc_step(channel, pattern.pitch))
    period = _SKIN_TRIANGLES * facets + sum(
        _triangles(shape, channel, facets) for shape in (*pattern.solids, *pattern.voids)
    )
    along = max(1.0, channel.length / pattern.stride) if pattern.stride else 1
    return period, period * max(1.0, channel.width / pattern.pitch) * along


def _triangles(shape: Primitive, channel: Channel, facets: float) -> float:
    match shape:
        case Loft():
            return sum(2 * skin.points.size / 3 for skin in shape.skins)
        case Rod():
            return 4 * rod_sides(max(shape.radii), channel.tolerance)
        case Cap():
            return 2 * math.prod(cap_facets(shape, channel.tolerance))
        case Band():
            return 2 * len(shape.outline) * facets
        case Beams(square=True):
            return len(shape.ends) * _SQUARE_STRUT_TRIANGLES
        case Beams():
            radius = max(shape.size.root, shape.size.tip) / 2
            return len(shape.ends) * 4 * rod_sides(radius, channel.tolerance)
        case Sampled():
            solid = shape.distances < 0
            return 2 * _SAMPLED_TRIANGLES * int((solid[1:] != solid[:-1]).sum())
        case Implicit():
            cell = min(shape.cell)
            volume = shape.cell[0] * shape.cell[2] * channel.height
            area = _SURFACE_AREA * volume * sum(1 / side for side in shape.cell) / 3
            step = min(math.sqrt(1.4 * channel.tolerance * cell), cell / 12)  # the marcher's, at a typical curvature
            faces = 2 if shape.low else 1
            return faces * _TRIANGLES_A_SQUARE * area / step**2
