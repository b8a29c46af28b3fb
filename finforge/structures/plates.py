"""The simple cubic plate lattice."""

import math
from typing import Literal

import numpy as np

from finforge.geometry.channel import Channel
from finforge.geometry.primitives import Band, Pattern, Primitive, Rod, prism, rectangle
from finforge.structures.base import graded
from finforge.structures.cellular import Cellular
from finforge.support.table import SMALLEST_SIZE, Size, SizeOrZero


class CubicPlate(Cellular):
    """Three plates through the middle of each cell, pierced at its edges to let air and powder through."""

    kind: Literal["cubic-plate"] = "cubic-plate"
    wall: Size | None = None
    """The plates' thickness."""
    tip_wall: Size | None = None
    """The same at the tips, for a graded structure."""
    hole: SizeOrZero
    """The diameter of the holes between cells. With 0 they are sealed."""

    example = {"cell": 5, "wall": 0.6, "hole": 2.5}
    alternatives = (("wall", "porosity"),)
    wall_key = "wall"

    def size_range(self, channel: Channel) -> tuple[float, float]:
        around, up, along = self.period(channel)
        cell = min(around * float(channel.scale_factor(0)), up, along)
        return max(cell / 100, SMALLEST_SIZE), 0.98 * cell

    def check(self, channel: Channel) -> None:
        super().check(channel)
        if self.hole >= (cell := min(self.period(channel))):
            raise self.refuse("hole", f"it is as wide as the cell; keep it under {cell:.3g}")

    def pattern(self, channel: Channel) -> Pattern:
        """A plate along the flow, one across it, and a level one in each layer. Each runs a little past its cell."""
        assert self.wall is not None
        pitch, rise, stride = self.period(channel)
        wall = graded(self.wall, self.tip_wall)
        h = np.array([-0.4 * channel.base, channel.height + 0.05])
        half = np.maximum(wall.at(h / channel.height), min(wall.root, wall.tip) / 2) / 2
        side, h = np.r_[half, -half[::-1]], np.r_[h, h[::-1]]
        up = np.where(h < 0, channel.level(side, h), h)
        solids: list[Primitive] = [
            prism(
                channel.stand(pitch / 2, side, up, -0.01 * stride), channel.stand(pitch / 2, side, up, 1.01 * stride)
            ),
            Band(np.column_stack([h, stride / 2 + side]), (0, 1, 2, 3)),
        ]
        for level in np.arange(rise / 2, channel.height + wall.tip / 2, rise):
            low, high = level + np.array([-0.5, 0.5]) * wall.at(np.minimum(level / channel.height, 1))
            solids.append(Band(rectangle((low, high), (-0.02 * stride, 1.02 * stride)), (0, 1, 2, 3)))
        return Pattern(pitch, stride, tuple(solids), self._holes(channel, max(wall.root, wall.tip)))

    def _holes(self, channel: Channel, wall: float) -> tuple[Rod, ...]:
        if not self.hole:
            return ()
        pitch, rise, stride = self.period(channel)
        through, radius = np.array([-0.5, 0.5]) * (wall + 0.1), self.hole / 2
        ends = []
        for level in rise * np.arange(math.floor((channel.height + radius) / rise) + 1):
            ends.append(channel.stand(0, 0, level, stride / 2 + through))
            ends.append(channel.stand(pitch / 2, through, level, 0))
            middle = level + rise / 2
            if middle - wall / 2 < channel.height:
                up = np.array([channel.level(radius, middle + through[0]), middle + through[1]])
                ends.append(channel.stand(0, 0, up, 0))
        return tuple(Rod(end, (radius, radius)) for end in ends)
