"""Finite volumes on half a pitch. Arrays are (rows from the root, columns from the fin's centre line)."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from finforge.geometry.channel import Array, Channel
from finforge.solver.grid import ACROSS, ALONG, UP, Grid, on_axis
from finforge.solver.operators import flat, inner_ratios, wall_ratios


class CrossSection:
    """The solver's grid, one cell of unit length along the flow."""

    def __init__(self, channel: Channel, shape: tuple[int, int]) -> None:
        """The channel's width is the pitch."""
        self.channel, self.shape, (rows, columns) = channel, shape, shape
        across, up = np.linspace(0, channel.width / 2, columns + 1), np.linspace(0, channel.height, rows + 1)
        self._grid = grid = Grid((across, up, np.array([0.0, 1.0])), channel.curvature, channel.height / 2)
        self.size, self.steps = grid.cells, (channel.height / rows, channel.width / 2 / columns)
        self.centres = tuple(flat(on_axis(grid.centres[axis], axis), grid.shape) for axis in (UP, ACROSS))
        """h and u of each cell."""
        self.areas = flat(grid.areas(ALONG), grid.shape)
        index = np.arange(self.size).reshape(shape)
        below, beside = index[:-1].ravel(), index[:, :-1].ravel()
        ratios = np.r_[inner_ratios(grid, UP), inner_ratios(grid, ACROSS)]
        self.faces = np.r_[below, beside], np.r_[below + columns, beside + 1], ratios
        """The two cells at each inner face, and its length over their distance."""

    @classmethod
    def of(cls, channel: Channel, pixel: float) -> "CrossSection":
        widest = channel.width / 2 * float(channel.scale_factor(0.85 * channel.height))
        return cls(channel, (max(math.ceil(channel.height / pixel), 8), max(math.ceil(widest / pixel), 4)))

    def wall(self, top: bool) -> Array:
        """For each cell, the same ratio to the root or the shroud; 0 if it is not beside it."""
        return flat(wall_ratios(self._grid, -1 if top else 0), self._grid.shape)

    def factorised(self, links: Array, own: Array) -> SuperLU:
        """The symmetric matrix with these conductances across the faces, and `own` to ground."""
        a, b, _ = self.faces
        cells = np.arange(self.size)
        diagonal = own + np.bincount(a, links, self.size) + np.bincount(b, links, self.size)
        matrix = sparse.csc_array((np.r_[diagonal, -links, -links], (np.r_[cells, a, b], np.r_[cells, b, a])))
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
