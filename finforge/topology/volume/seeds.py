"""Where the optimiser starts, and its bounds. It reshapes fins well, but seldom changes how many rows there are."""

import math
from collections.abc import Iterator

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.grid import ACROSS, ALONG, AXES, on_axis
from finforge.topology.standard_air import AIR_CAPACITY, AIR_CONDUCTIVITY, AIR_VISCOSITY
from finforge.topology.tasks import VolumeTask
from finforge.topology.volume.space import Space, steepness

_BEST_GAP = 2.73  # between plates at a given pressure, in lengths over Be^¼ (Bejan and Sciubba 1992)
_WIDER = (1.3, 2.2)  # than that gap, since fins are not all at one temperature and air may pass them by
_SPARE = 1.1  # on the least wall and gap
_BLADES = (7.0, 12.0)  # least walls along the flow
_COVERS = (0.25, 0.8)  # the least and the most of its row that blades fill
_FOOT, _STEM = 3.0, 1.6  # least walls: along the flow, and across it


class Seeds:
    """Fields are (u, h, z), on the channel's cells."""

    def __init__(self, task: VolumeTask, space: Space) -> None:
        self.task, self.grid = task, space.channel_grid
        self.u, self.h, z = (on_axis(self.grid.centres[axis], axis) for axis in AXES)
        self.z = task.channel.length - z if task.direction == "-z" else z
        """From the end that is printed first."""
        self.foot = self.z < max(_FOOT * task.min_wall, 2 * self.grid.widths[ALONG][0])

    def __iter__(self) -> Iterator[Array]:
        """Plain plates, and staggered blades that are swept back at the overhang angle."""
        task = self.task
        for rows in self._row_counts():
            spacing = task.channel.width / rows
            cover = task.solid_fraction * spacing / (_SPARE * task.min_wall)
            if cover >= 1:
                yield self._rows(rows, task.solid_fraction * spacing)[0] * np.ones(self.grid.shape)
            cover = min(cover, _COVERS[1])
            for blade in _BLADES:
                yield self._blades(rows, cover, blade * task.min_wall / cover)

    def bounds(self) -> tuple[Array, Array]:
        """A shroud gets a stem. Where the part has sides, they stay in air, since they would halve a fin."""
        task, channel = self.task, self.task.channel
        lower, upper = np.zeros(self.grid.shape), np.ones(self.grid.shape)
        if channel.shroud:
            lower += self.foot * self._plate(channel.width / 2, _STEM * task.min_wall)
        if task.has_sides:
            upper -= self._plate(0, task.min_gap)
        return np.minimum(lower, upper), upper

    def _row_counts(self) -> list[int]:
        task, channel = self.task, self.task.channel
        wall, diffusivity = _SPARE * task.min_wall, AIR_CONDUCTIVITY / AIR_CAPACITY
        bejan = task.pressure * (channel.length / 1000) ** 2 / (AIR_VISCOSITY * diffusivity)
        gap = _BEST_GAP * channel.length / bejan**0.25
        with_room = channel.width * float(channel.scale_factor(0)) / (wall + _SPARE * task.min_gap)
        as_plates = task.solid_fraction * channel.width / wall
        spacings = (max(wall + wider * gap, wider * gap / (1 - task.solid_fraction)) for wider in _WIDER)
        counts = [round(channel.width / spacing) for spacing in spacings]
        counts.append(min(math.floor(as_plates), counts[0]))
        most = math.floor(min(with_room, as_plates / _COVERS[0]))
        return sorted({max(1, min(count, most)) for count in counts})

    def _blades(self, rows: int, cover: float, period: float) -> Array:
        task = self.task
        plates, row = self._rows(rows, task.solid_fraction * task.channel.width / rows / cover)
        along = self.z if task.direction == "y" else self.z - self.h * steepness(task)
        off_centre = np.abs((along / period + row / 2) % 1 - 0.5) * period
        blades = (0.5 + (cover * period / 2 - off_centre) / self.grid.widths[ALONG][0]).clip(0, 1)
        if task.direction != "y":  # a foot on the build plate leads heat to the blades that miss the base
            blades = np.maximum(blades, self.foot)
        return plates * blades

    def _rows(self, count: int, thickness: float) -> tuple[Array, Array]:
        """So many plates to a pitch, and the number of the nearest one."""
        spacing, shift = self.task.channel.width / count, 0.5 if self.task.has_sides else 0.0
        row = np.round(self.u / spacing - shift)
        return self._plate((row + shift) * spacing, thickness), row

    def _plate(self, centre: Array | float, thickness: float) -> Array:
        half = thickness / 2 / self.task.channel.scale_factor(self.h)
        return (0.5 + (half - np.abs(self.u - centre)) / self.grid.widths[ACROSS][0]).clip(0, 1)
