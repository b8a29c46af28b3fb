"""Finite volumes on half a pitch, with air before and behind it, and in a stream over it as well."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.grid import ALONG, AXES, Grid, on_axis
from finforge.solver.operators import flat, wall_ratios
from finforge.topology.tasks import VolumeTask

_CELLS_IN_A_WALL = 4  # across, where the boundary layers are
_LONG_CELL = 1.0  # least walls, up and along
_FEWEST_CELLS = 6
_MOST_CELLS = 16_000  # in the channel; past this they are made longer and taller
_WIDENING = 1.7  # from each cell outside the channel to the next
_BEFORE, _BEHIND, _OVER = 0.6, 0.6, 1.5  # fin heights of air round the channel
_OVERHANG_SPARE = 3.0  # degrees, for what smoothing does to a slope
_FLATTEST = 30.0  # degrees: a flatter slope would need cells too tall to draw a fin


@dataclass(frozen=True, eq=False)
class Space:
    grid: Grid
    inside: tuple[slice, slice, slice]
    """The cells of the channel itself, which are evenly spaced."""
    roofed: bool
    """Whether a wall stands over the tips."""

    @classmethod
    def of(cls, task: VolumeTask) -> "Space":
        channel = task.channel
        across, up, along = _channel_cells(task)
        before, behind = (_widening(channel.length / along, heights * channel.height) for heights in (_BEFORE, _BEHIND))
        h = np.linspace(0, channel.height, up + 1)
        if task.in_stream:
            h = np.r_[h, channel.height + _widening(channel.height / up, _OVER * channel.height)]
        z = np.r_[-before[::-1], np.linspace(0, channel.length, along + 1), channel.length + behind]
        grid = Grid((np.linspace(0, channel.width / 2, across + 1), h, z), channel.curvature, channel.height / 2)
        inside = slice(0, across), slice(0, up), slice(len(before), len(before) + along)
        return cls(grid, inside, roofed=not task.in_stream)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.grid.shape

    @cached_property
    def channel_grid(self) -> Grid:
        u, h, z = (self.grid.faces[axis][self.inside[axis].start : self.inside[axis].stop + 1] for axis in AXES)
        return Grid((u, h, z), self.grid.curvature, self.grid.middle)

    @cached_property
    def volumes(self) -> Array:
        return self.grid.areas(ALONG) * on_axis(self.grid.widths[ALONG], ALONG)

    def spread(self, in_channel: Array) -> Array:
        """A field of the channel as a flat one of all the cells, with zero outside."""
        whole = np.zeros(self.shape)
        whole[self.inside] = in_channel
        return flat(whole, self.shape)

    def in_channel(self, field: Array) -> Array:
        return field.reshape(self.shape, order="F")[self.inside]

    def beside_wall(self, layer: int) -> Array:
        """`wall_ratios` of the channel's floor (0) or roof (-1), for all the cells."""
        return self.spread(wall_ratios(self.channel_grid, layer))


def _channel_cells(task: VolumeTask) -> tuple[int, int, int]:
    """A layer's step sideways, at the overhang angle, is one cell."""
    channel, least = task.channel, min(task.min_wall, 1.5 * task.min_gap)
    across = max(_FEWEST_CELLS, round(channel.width / 2 * _CELLS_IN_A_WALL / least))
    side = max(_LONG_CELL * task.min_wall, math.sqrt(across * channel.height * channel.length / _MOST_CELLS))
    slope = steepness(task)
    if task.direction == "y":
        up = max(_FEWEST_CELLS, round(channel.height / (side * math.sqrt(slope))))
        return across, up, max(_FEWEST_CELLS, math.ceil(channel.length * slope * up / channel.height))
    along = max(_FEWEST_CELLS, round(channel.length / (side * math.sqrt(slope))))
    return across, max(_FEWEST_CELLS, math.ceil(channel.height * slope * along / channel.length)), along


def steepness(task: VolumeTask) -> float:
    """The rise of the flattest slope that may be optimised, over its run."""
    return math.tan(math.radians(max(task.overhang_angle + _OVERHANG_SPARE, _FLATTEST)))


def _widening(first: float, reach: float) -> Array:
    """The distances of faces from the channel, out to `reach` or a little more."""
    count = max(2, math.ceil(math.log(1 + reach / first * (_WIDENING - 1)) / math.log(_WIDENING)))
    return np.cumsum(first * _WIDENING ** np.arange(count))
