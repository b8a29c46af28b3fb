"""Even cells over all the metal of a plumbed part. Arrays over them are flat, with z running fastest."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from finforge.fittings.flow_path import FlowPath
from finforge.geometry.channel import Array

_CELLS, _COARSE_CELLS, _FEWEST, _MOST = 3000, 500, 15, 200  # in all, and each way
# A cell's size in u over that in z. It is finer across the walls between passes than along them.
_IN_A_HELIX, _IN_A_SERPENTINE = 8.0, 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    u_edges: Array
    z_edges: Array
    """mm, in the channel's coordinates."""
    closed: bool

    @classmethod
    def over(cls, path: FlowPath, closed: bool, *, is_coarse: bool = False) -> "Grid":
        cells = _COARSE_CELLS if is_coarse else _CELLS
        shape = _IN_A_HELIX if path.passes[0].is_helical else _IN_A_SERPENTINE if len(path.passes) > 1 else 1.0
        across = round(math.sqrt(cells * np.ptp(path.across) / np.ptp(path.along) / shape))
        across = min(max(across, _FEWEST), _MOST) | 1  # round a ring, a mean and pairs of modes
        along = min(max(cells // across, _FEWEST), _MOST)
        return cls(
            u_edges=np.linspace(*path.across, across + 1), z_edges=np.linspace(*path.along, along + 1), closed=closed
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.u_edges) - 1, len(self.z_edges) - 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def steps(self) -> tuple[float, float]:
        return float(self.u_edges[1] - self.u_edges[0]), float(self.z_edges[1] - self.z_edges[0])

    @property
    def centres(self) -> tuple[Array, Array]:
        return (self.u_edges[:-1] + self.u_edges[1:]) / 2, (self.z_edges[:-1] + self.z_edges[1:]) / 2

    def cover(self, boxes: Array) -> sparse.csr_array:
        """(boxes, cells): the fraction of each cell that lies under each box (u₀, u₁, z₀, z₁)."""
        across = _fractions(boxes[:, :2], self.u_edges)
        if self.closed:
            first, period = self.u_edges[0], np.ptp(self.u_edges)
            spans = boxes[:, :2] - period * np.floor((boxes[:, :1] - first) / period)
            across = _fractions(spans, self.u_edges) + _fractions(spans - period, self.u_edges)
        along = _fractions(boxes[:, 2:], self.z_edges)
        box, column = np.nonzero(across)
        pair, row = np.nonzero(along[box])
        box, column = box[pair], column[pair]
        places = box, column * self.shape[1] + row
        return sparse.csr_array((across[box, column] * along[box, row], places), shape=(len(boxes), self.size))

    def neighbours(self, axis: int) -> tuple[Array, Array]:
        """The pairs of cells that share a side, along u or z."""
        cells = np.arange(self.size).reshape(self.shape)
        if axis:
            return cells[:, :-1].ravel(), cells[:, 1:].ravel()
        kept = np.s_[:] if self.closed else np.s_[:-1]
        return cells[kept].ravel(), np.roll(cells, -1, axis=0)[kept].ravel()


def _fractions(spans: Array, edges: Array) -> Array:
    return np.diff(edges.clip(spans[:, :1], spans[:, 1:])) / np.diff(edges)
