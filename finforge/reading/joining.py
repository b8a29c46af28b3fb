"""From the pieces in a file to the solid that a slicer makes of them: corners welded, bodies united, cutters cut."""

import numpy as np

from finforge.geometry.primitives import SPECK_MM3
from finforge.geometry.triangles import Mesh
from finforge.mesh.manifolds import to_mesh, to_solid
from finforge.mesh.solids import union
from finforge.reading.contacts import contact_fillers
from finforge.reading.contents import Item
from finforge.reading.welding import closed_runs, is_closed, together, welded
from finforge.support.errors import DesignError

_SWELL = 1e-6  # of the largest coordinate: pieces that touch within rounding then overlap


def joined(item: Item) -> Mesh:
    """A mesh that is open or inside out comes back as it is, for the check to report."""
    metal = [welded(mesh) for mesh in item.metal if len(mesh.faces)]
    if not all(map(is_closed, metal)):  # the pieces may be patches of one surface
        whole = welded(together(metal))
        metal = [whole] if is_closed(whole) else closed_runs(whole)
        if not all(map(is_closed, metal)) or (len(metal) > 1 and any(mesh.volumes.sum() <= 0 for mesh in metal)):
            return whole
    else:
        metal = [run for mesh in metal for run in closed_runs(mesh)]  # welding joins bodies that share a corner
    inside_out = [mesh for mesh in metal if mesh.volumes.sum() <= 0]
    if inside_out:
        metal = [together(metal)]  # it may be the wall of a cavity in another

    bodies = [body for mesh in metal for body in _bodies(mesh)]
    if any(body.volumes.sum() <= 0 for body in bodies) or (len(bodies) == 1 and not item.cutters):
        return together(metal)
    solid = union([*(to_solid(_swollen(body)) for body in bodies), *map(to_solid, contact_fillers(bodies))])
    for cutter in map(welded, item.cutters):
        if not is_closed(cutter) or cutter.volumes.sum() <= 0:
            raise DesignError(f'a negative part of "{item.name}" is open or inside out; repair it in the slicer')
        solid -= to_solid(_swollen(cutter, times=3))
    if solid.is_empty():
        raise DesignError(f'"{item.name}" has no metal left once its negative parts are cut')
    return _without_specks(to_mesh(solid))


def _bodies(mesh: Mesh) -> list[Mesh]:
    """Each outward shell with its cavities: those for which it has the smallest box that holds them."""
    shell_of_vertex = mesh.shells()
    shell = shell_of_vertex[mesh.faces[:, 0]]
    volumes = np.bincount(shell, mesh.volumes)
    if len(volumes) == 1:
        return [mesh]
    low, high = np.full((len(volumes), 3), np.inf), np.full((len(volumes), 3), -np.inf)
    np.minimum.at(low, shell_of_vertex, mesh.vertices)
    np.maximum.at(high, shell_of_vertex, mesh.vertices)
    body = np.arange(len(volumes))
    for cavity in np.flatnonzero(volumes < 0):
        around = np.flatnonzero((volumes > 0) & (low <= low[cavity]).all(axis=1) & (high >= high[cavity]).all(axis=1))
        if len(around):
            body[cavity] = around[volumes[around].argmin()]
    return [mesh.subset(body[shell] == number) for number in np.unique(body)]


def _swollen(mesh: Mesh, times: int = 1) -> Mesh:
    """Each face counts alike at a corner, so the narrow edge of a fin moves out as its flanks do."""
    outward = np.zeros_like(mesh.vertices)
    np.add.at(outward, mesh.faces, mesh.normals[:, None])
    outward /= np.linalg.norm(outward, axis=1, keepdims=True) + 1e-30
    return Mesh(mesh.vertices + times * _SWELL * np.abs(mesh.vertices).max() * outward, mesh.faces)


def _without_specks(mesh: Mesh) -> Mesh:
    """Booleans on faces that nearly coincide leave slivers of metal and of air."""
    shell = mesh.shells()[mesh.faces[:, 0]]
    volumes = np.abs(np.bincount(shell, mesh.volumes))
    return mesh.subset((volumes >= min(SPECK_MM3, 1e-6 * volumes.max()))[shell])
