"""A part's surface in the channel's own coordinates, where a grid is square."""

import math

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.triangles import Mesh
from finforge.mesh.manifolds import to_mesh, to_solid
from finforge.mesh.solids import Solids

_SAG = 0.002  # mm that a straight edge may stray from straight once it is unrolled
PROUD = 1e-4
"""mm by which the sides and ends are moved out, so that what lies in one of them is in the metal."""


def unrolled(mesh: Mesh, channel: Channel) -> Array:
    """(triangles, 3, 3) in (u, h, z), of the metal between the channel's sides and ends. A ring is slit at u = 0."""
    inset = PROUD / 4
    heights = (-channel.base - min(0.05, channel.base / 4), channel.top + 0.05)
    room = Solids(channel, channel.width).block(
        (inset, channel.width - inset), heights, (inset, channel.length - inset)
    )
    solid = to_solid(mesh) ^ room
    if channel.curvature:
        solid = solid.refine_to_length(math.sqrt(8 * _SAG * channel.axis_depth))
    inside = to_mesh(solid)
    local = channel.locate(inside.vertices, channel.width / 2)
    for axis, extent in ((0, channel.width), (2, channel.length)):
        places = local[:, axis]
        places[places < PROUD] = -PROUD
        places[places > extent - PROUD] = extent + PROUD
    return np.ascontiguousarray(local[inside.faces])
