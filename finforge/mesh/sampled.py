"""A shape that is given by samples of its distance: half a period by marching cubes, and the rest by mirrors."""

import math

import manifold3d as m3
import numpy as np
from skimage.measure import marching_cubes

from finforge.geometry.channel import Channel
from finforge.geometry.primitives import Sampled
from finforge.geometry.tiling import Span
from finforge.geometry.triangles import Mesh
from finforge.mesh.manifolds import to_mesh, to_solid

_SIMPLIFIED = 0.4  # of the tolerance
_OFF_THE_SURFACE = 1e-3  # mm: a sample on the surface would leave its side to rounding


def sampled_mesh(shape: Sampled, channel: Channel, across: Span) -> Mesh:
    """Closed, and running past the span on both sides."""
    half = shape.pitch / 2
    rough = _in_space(_marched(shape, channel), channel)
    simple = to_mesh(to_solid(rough).simplify(_SIMPLIFIED * channel.tolerance))
    # In units of half a pitch the mirrors stand at whole numbers, so the copies meet exactly.
    local = Mesh(channel.locate(simple.vertices, half / 2) / (half, 1, 1), simple.faces)
    piece = to_solid(local.flipped() if channel.mirrored else local)
    piece = piece.trim_by_plane((1, 0, 0), 0).trim_by_plane((-1, 0, 0), -1)
    piece = piece.warp_batch(_onto_mirrors)
    copies = [
        piece.mirror((1, 0, 0)).translate((number + 1, 0, 0)) if number % 2 else piece.translate((number, 0, 0))
        for number in range(math.floor(across[0] / half - 0.01), math.ceil(across[1] / half + 0.01))
    ]
    whole = to_mesh(m3.Manifold.batch_boolean(copies, m3.OpType.Add))
    return _in_space(Mesh(whole.vertices * (half, 1, 1), whole.faces), channel)


def _onto_mirrors(points: np.ndarray) -> np.ndarray:
    """The cuts lie on the mirrors only to within rounding. Coarser numbers also make each later move exact."""
    u = points[:, 0]
    return np.column_stack([np.round(u * 2**30) / 2**30, points[:, 1:]])


def _marched(shape: Sampled, channel: Channel) -> Mesh:
    """In (u, h, z), and a little larger than half a period on every side."""
    distances = shape.distances
    values = np.where(np.abs(distances) < _OFF_THE_SURFACE, _OFF_THE_SURFACE, distances)
    values = np.pad(np.pad(values, 1, "edge"), 1, constant_values=1)
    index, faces, _, _ = marching_cubes(values, 0, method="lorensen")
    local = (index.astype(float) - 1.5) * np.array([shape.pitch / 2, channel.height, channel.length]) / distances.shape
    below = local[:, 1] < 0
    if below.any():  # the root must stay clear of a ring's axis
        local[below, 1] *= min(1, channel.axis_depth / 2 / -local[:, 1].min())
    mesh = Mesh(local, faces)
    return mesh if mesh.volumes.sum() > 0 else mesh.flipped()


def _in_space(local: Mesh, channel: Channel) -> Mesh:
    mesh = Mesh(channel.place_all(local.vertices), local.faces)
    return mesh.flipped() if channel.mirrored else mesh
