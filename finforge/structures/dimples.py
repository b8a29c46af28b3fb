"""Spherical dimples in both flanks of a fin, in staggered rows. Those of one flank lie between the other's."""

import math
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array, Channel, unit
from finforge.geometry.primitives import Cap, Graded

_ROW_PITCH = math.sqrt(3) / 2  # of the pitch, for an equilateral pattern
_OVERRUN = 0.1  # of its depth, by which a dimple's cutter stands out of the flank


@dataclass(frozen=True, kw_only=True)
class Dimples:
    diameter: float
    depth: float
    pitch: float

    @property
    def radius(self) -> float:
        """Of the sphere."""
        return (self.diameter**2 / 4 + self.depth**2) / (2 * self.depth)

    @property
    def coverage(self) -> float:
        """The fraction of a flank that they take, away from its edges."""
        return math.pi * self.diameter**2 / 4 / (_ROW_PITCH * self.pitch**2)

    def web(self, thickness: float) -> float:
        """The least metal that is left of a fin: under one dimple, or between two that face each other."""
        centres_apart = math.hypot(self.pitch / 2, thickness + 2 * (self.radius - self.depth))
        return min(thickness - self.depth, centres_apart - 2 * self.radius)

    def heights(self, low: float, high: float) -> Array:
        """Of as many rows as fit."""
        return _centred(low + self.pitch / 2, high - self.pitch / 2, _ROW_PITCH * self.pitch)

    def caps(self, channel: Channel, u: float, thickness: Graded, above: float) -> tuple[Cap, ...]:
        """For the fin that stands at `u`, and whose flanks are flat from this height up."""
        lean = (thickness.root - thickness.tip) / (2 * channel.height)
        outward = unit(np.array([1.0, lean]))  # in (side, up)
        whole_row = _centred(self.pitch / 2, channel.length - self.pitch / 2, self.pitch)
        caps = []
        for row, h in enumerate(self.heights(above, channel.height)):
            in_the_flank = np.array([thickness.at(h / channel.height) / 2, h])
            side, up = (in_the_flank + np.outer([_OVERRUN * self.depth, -self.depth], outward)).T
            for flank, way in enumerate((1, -1)):
                along = whole_row[1:] - self.pitch / 2 if (row + flank) % 2 else whole_row
                caps += [Cap(channel.stand(u, way * side, up, z), self.radius) for z in along]
        return tuple(caps)


def _centred(first: float, last: float, step: float) -> Array:
    count = max(math.floor((last - first) / step + 1e-9) + 1, 0)
    return (first + last) / 2 + step * (np.arange(count) - (count - 1) / 2)
