"""Steady conduction in the metal, ∇ · (k ∇T) = 0, by finite volumes on cut cells.

Every cell that holds any metal has a temperature, and a face conducts k f A / Δx, where f is the fraction of it that is
metal (Johansen and Colella 1998, J. Comput. Phys. 147, 60, without their gradient correction). So a strut two cells
thick has its true conductance, which whole voxels would understate.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from finforge.geometry.channel import Array, dot
from finforge.geometry.triangles import Mesh
from finforge.mesh.samples import sample
from finforge.solver.grid import ALONG, AXES, UP, Grid
from finforge.solver.walls import solid_fractions

_LEAST_FRACTION = 1e-3
_SAMPLES_A_CELL = 3  # each way, on a mounting face
_INWARD = 2e-3  # mm: a face that lies between two cells belongs to the metal's
_LEAST_DEPTH = 0.1  # of a cell, where the face passes its centre


class HeatedFace(NamedTuple):
    """The cells that the mounting face passes through."""

    cells: Array
    """Their indices in a flat field without ghosts."""
    areas: Array
    depths: Array
    """K·mm²/W from the face to their centres."""


class MetalNetwork:
    """The network of cells that are joined to the mounting face."""

    def __init__(
        self,
        grid: Grid,
        triangles: Array,
        conductivity: tuple[float, ...],
        planes: tuple[Array, ...],
        mounting: Array | None = None,
    ) -> None:
        """`conductivity` is W/mm/K along each axis. The mounting face is the grid's bottom, or has these triangles.

        Each cell's low faces are sampled at `planes`. Where a face of the metal lies in one of the grid, these say
        which side of it counts.
        """
        self.grid, self.conductivity = grid, conductivity
        number = np.arange(grid.cells, dtype=np.int32).reshape(grid.shape)
        fractions = [solid_fractions(triangles, grid, axis, planes[axis]) for axis in AXES]
        if mounting is None:
            face = _in_the_bottom(grid, fractions[UP][:, 0], conductivity)
        else:
            face = _sampled(grid, mounting, conductivity)
        fractions[UP][:, 0] = 0
        starts, stops, links = [], [], []
        for axis in AXES:
            per_length = np.delete(grid.areas(axis) / grid.true_spacings(axis), -1, axis)
            joined = fractions[axis] > _LEAST_FRACTION
            starts.append(np.roll(number, 1, axis)[joined])
            stops.append(number[joined])
            links.append((conductivity[axis] * fractions[axis] * per_length)[joined])
        pairs = np.concatenate(starts), np.concatenate(stops)
        network = sparse.csr_array((np.concatenate(links), pairs), shape=(grid.cells, grid.cells))

        piece = connected_components(network, directed=False)[1]
        is_linked = np.bincount(piece)[piece[face.cells]] > 1
        self.face = HeatedFace(*(values[is_linked] for values in face))
        self.cells = np.flatnonzero(np.isin(piece, piece[self.face.cells]))
        self.index = np.full(grid.shape, -1, np.int32)
        """Of each cell among the metal's; -1 if it has none."""
        self.index.flat[self.cells] = np.arange(len(self.cells))
        network = network[self.cells][:, self.cells]
        network = network + network.T
        self.matrix = sparse.diags_array(network.sum(axis=1)) - network
        self.face_cells = self.index.flat[self.face.cells]
        """Of the face's cells, among the metal's."""

    def on_face(self, values: Array) -> Array:
        """From a value at each cell of the mounting face to one for every cell of the metal."""
        return np.bincount(self.face_cells, values, len(self.cells))

    def to_room(self, h: float, length: float) -> Array:
        """W/K from each cell to a room over the grid, through a casing that covers it from z = 0 to this length."""
        grid, conductances = self.grid, np.zeros(len(self.cells))
        if not h:
            return conductances
        top, z = self.index[:, -1], grid.centres[ALONG]
        is_casing = (top >= 0) & (z > 0) & (z < length)
        per_area = 1 / (1 / h + grid.widths[UP][-1] / 2 / self.conductivity[UP])
        conductances[top[is_casing]] = per_area * np.broadcast_to(grid.areas(UP)[:, -1], top.shape)[is_casing]
        return conductances

    def as_field(self, values: Array) -> Array:
        """NaN where there is no metal."""
        return np.where(self.index >= 0, values.astype(np.float32)[self.index], np.float32(np.nan))


def _in_the_bottom(grid: Grid, fractions: Array, conductivity: tuple[float, ...]) -> HeatedFace:
    across, along = np.nonzero(fractions > _LEAST_FRACTION)
    areas = (fractions * grid.areas(UP)[:, 0])[across, along]
    depths = np.full(len(areas), grid.widths[UP][0] / 2 / conductivity[UP])
    return HeatedFace(np.ravel_multi_index((across, 0, along), grid.shape), areas, depths)


def _sampled(grid: Grid, mounting: Array, conductivity: tuple[float, ...]) -> HeatedFace:
    """On a Cartesian grid. What lies past a symmetry plane is left out."""
    mesh = Mesh(mounting.reshape(-1, 3), np.arange(mounting.size // 3).reshape(-1, 3))
    samples = sample(mesh, min(float(np.median(widths)) for widths in grid.widths) / _SAMPLES_A_CELL)
    inner = samples.points - _INWARD * samples.normals
    places = np.array([np.searchsorted(grid.faces[axis], inner[:, axis]) - 1 for axis in AXES])
    within = np.flatnonzero(((places >= 0) & (places < np.array(grid.shape)[:, None])).all(axis=0))
    samples, places = samples[within], places[:, within]
    centres, widths = (
        np.column_stack([each[axis][places[axis]] for axis in AXES]) for each in (grid.centres, grid.widths)
    )
    depths = np.maximum(dot(samples.points - centres, samples.normals), _LEAST_DEPTH * widths.min(axis=1))
    depths /= samples.normals**2 @ conductivity
    cells, cell = np.unique(np.ravel_multi_index(tuple(places), grid.shape), return_inverse=True)
    areas = np.bincount(cell, samples.areas)
    return HeatedFace(cells, areas, areas / np.bincount(cell, samples.areas / depths))
