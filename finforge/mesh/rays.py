"""Casting rays at a mesh: by Embree, or where that has no build (ARM Linux and Windows) by a tree of our own."""

import math
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh

Caster = Callable[[Array, Array], tuple[Array, Array]]
"""From starts and unit directions, (n, 3), to the distance and the face of each first hit. A miss has face -1."""

_CLEARANCE = 1e-5  # of the mesh's size: a ray starts this far out, past the rounding of its own face


class Rays:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.normals = mesh.normals
        self._clear = _CLEARANCE * max(float(np.ptp(axis)) for axis in mesh.vertices.T)
        self._caster = self._new_caster()

    def cast(self, origins: Array, ways: Array, within: float = math.inf) -> tuple[Array, Array]:
        """How far each ray goes, and the face that it hits. Arguments broadcast.

        A ray that meets nothing `within` that distance has an infinite distance and face -1.
        """
        origins, ways = np.broadcast_arrays(origins, ways)
        shape = origins.shape[:-1]
        if not origins.size:
            return np.zeros(shape), np.zeros(shape, int)
        starts = origins + self._clear * ways
        distance, face = self._first_hits(starts.reshape(-1, 3), ways.reshape(-1, 3), within)
        distance = distance + self._clear
        missed = (face < 0) | (distance > within)
        return np.where(missed, np.inf, distance).reshape(shape), np.where(missed, -1, face).reshape(shape)

    def _new_caster(self) -> Caster:
        return caster_for(self.mesh)

    def _first_hits(self, starts: Array, ways: Array, within: float) -> tuple[Array, Array]:
        return self._caster(starts, ways)


def caster_for(mesh: Mesh) -> Caster:
    if find_spec("embreex"):
        return _embree_caster(mesh)
    from finforge.mesh.box_tree import BoxTree  # loads numba

    return BoxTree(mesh).cast


def _embree_caster(mesh: Mesh) -> Caster:
    from embreex.mesh_construction import TriangleMesh
    from embreex.rtcore_scene import EmbreeScene

    centre = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2  # Embree works in single precision
    scene = EmbreeScene()
    TriangleMesh(scene, (mesh.vertices - centre).astype(np.float32), mesh.faces.astype(np.int32))

    def cast(starts: Array, ways: Array) -> tuple[Array, Array]:
        hits = scene.run(
            np.ascontiguousarray(starts - centre, np.float32), np.ascontiguousarray(ways, np.float32), output=1
        )
        return hits["tfar"], np.where(hits["geomID"] < 0, -1, hits["primID"])

    return cast
