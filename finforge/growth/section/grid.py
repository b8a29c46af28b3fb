"""Finite volumes on half a pitch. Arrays are (rows from the root, columns from the fin's centre line)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from finforge.geometry.channel import Array, Channel


@dataclass(frozen=True)
class Grid:
    channel: Channel
    """Its width is the pitch."""
    shape: tuple[int, int]

    @classmethod
    def of(cls, channel: Channel, pixel: float) -> "Grid":
        widest = channel.width / 2 * float(channel.scale_factor(0.85 * channel.height))
        return cls(channel, (max(math.ceil(channel.height / pixel), 8), max(math.ceil(widest / pixel), 4)))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def steps(self) -> tuple[float, float]:
        """In h and in u."""
        return self.channel.height / self.shape[0], self.channel.width / 2 / self.shape[1]

    @cached_property
    def centres(self) -> tuple[Array, Array]:
        """h and u of each cell, flat."""
        h, u = (np.indices(self.shape).reshape(2, -1) + 0.5) * np.array(self.steps)[:, None]
        return h, u

    @cached_property
    def areas(self) -> Array:
        """mm²"""
        return self.steps[0] * self.steps[1] * self.channel.scale_factor(self.centres[0])

    @cached_property
    def faces(self) -> tuple[Array, Array, Array]:
        """The two cells at each inner face, and its length over their distance."""
        index, (dh, du), h = np.arange(self.size).reshape(self.shape), self.steps, self.centres[0]
        below, beside = index[:-1].ravel(), index[:, :-1].ravel()
        ratios = (
            du * self.channel.scale_factor(h[below] + dh / 2) / dh,
            dh / (du * self.channel.scale_factor(h[beside])),
        )
        return np.r_[below, beside], np.r_[below + self.shape[1], beside + 1], np.concatenate(ratios)

    def wall(self, top: bool) -> Array:
        """For each cell, the same ratio to the root or the shroud; 0 if it is not beside it."""
        ratios = np.zeros(self.shape)
        ratios[-1 if top else 0] = (
            2 * self.steps[1] / self.steps[0] * self.channel.scale_factor(self.channel.height * top)
        )
        return ratios.ravel()

    def factorised(self, links: Array, own: Array) -> SuperLU:
        """The symmetric matrix with these conductances across the faces, and `own` to ground."""
        a, b, _ = self.faces
        cells = np.arange(self.size)
        diagonal = own + np.bincount(a, links, self.size) + np.bincount(b, links, self.size)
        matrix = sparse.csc_array((np.r_[diagonal, -links, -links], (np.r_[cells, a, b], np.r_[cells, b, a])))
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def to_plan(channel: Channel, u: Array | float, h: Array | float) -> Array:
    """Local coordinates as true (side, up) about the root of the fin at u = 0."""
    origin = channel.stand(0, 0, 0, 0)
    axes = np.array([channel.stand(0, 1, 0, 0), channel.stand(0, 0, 1, 0)]) - origin
    return (channel.place(u, h, 0) - origin) @ axes.T
