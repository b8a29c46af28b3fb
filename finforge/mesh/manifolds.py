"""Between our meshes and manifold3d's solids."""

import manifold3d as m3
import numpy as np

from finforge.geometry.triangles import Mesh


def to_solid(mesh: Mesh) -> m3.Manifold:
    return m3.Manifold(m3.Mesh64(np.array(mesh.vertices, float, order="C"), np.array(mesh.faces, np.uint64, order="C")))


def to_mesh(solid: m3.Manifold) -> Mesh:
    mesh = solid.to_mesh64()
    return Mesh(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, np.int32).reshape(-1, 3))
