"""Steady conduction in the metal, ∇ · (k ∇T) = 0, by finite volumes on cut cells.

Every cell that holds any metal has a temperature, and a face conducts k f A / Δx, where f is the fraction of it that is
metal (Johansen and Colella 1998, J. Comput. Phys. 147, 60, without their gradient correction). So a strut two cells
thick has its true conductance, which whole voxels would understate.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from finforge.geometry.channel import Array
from finforge.solver.grid import AXES, UP, Grid
from finforge.solver.walls import solid_fractions

_LEAST_FRACTION = 1e-3


class MetalNetwork:
    """The network of cells that are joined to the mounting face, which is the bottom of the grid."""

    def __init__(
        self, grid: Grid, triangles: Array, conductivity: tuple[float, ...], planes: tuple[Array, ...]
    ) -> None:
        """`conductivity` is W/mm/K along each axis.

        Each cell's low faces are sampled at `planes`. Where a face of the metal lies in one of the grid, these say
        which side of it counts.
        """
        self.grid, self.conductivity = grid, conductivity
        number = np.arange(grid.cells, dtype=np.int32).reshape(grid.shape)
        fractions = [solid_fractions(triangles, grid, axis, planes[axis]) for axis in AXES]
        face = fractions[UP][:, 0] * grid.areas(UP)[:, 0] * (fractions[UP][:, 0] > _LEAST_FRACTION)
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
        self.cells = np.flatnonzero(np.isin(piece, piece[number[:, 0][face > 0]]))
        self.index = np.full(grid.shape, -1, np.int32)
        """Of each cell among the metal's; -1 if it has none."""
        self.index.flat[self.cells] = np.arange(len(self.cells))
        network = network[self.cells][:, self.cells]
        network = network + network.T
        self.matrix = sparse.diags_array(network.sum(axis=1)) - network
        self.face_areas = face
        """(u, z): the metal in the mounting face."""

    def on_face(self, values: Array) -> Array:
        """From a value (u, z) at each cell of the mounting face to one for every cell of the metal."""
        spread = np.zeros(len(self.cells))
        spread[self.index[:, 0][self.face_areas > 0]] = values[self.face_areas > 0]
        return spread

    @property
    def face_depth(self) -> float:
        """K·mm²/W from the mounting face to the centres of the cells on it."""
        return float(self.grid.widths[UP][0] / 2 / self.conductivity[UP])

    def as_field(self, values: Array) -> Array:
        """NaN where there is no metal."""
        return np.where(self.index >= 0, values.astype(np.float32)[self.index], np.float32(np.nan))
