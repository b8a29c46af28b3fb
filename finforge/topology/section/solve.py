"""Solving a finished outline: only metal and air, on a finer grid than the optimiser's."""

import math
from dataclasses import replace

import numpy as np
import shapely

from finforge.geometry.channel import Array, Channel
from finforge.topology.section.cross_section import CrossSection, to_plan
from finforge.topology.section.physics import Duct, Warming, conduction
from finforge.topology.section.task import SectionTask
from finforge.topology.standard_air import AIR_CONDUCTIVITY

_MOST_CELLS = 80_000
STEPS_ALONG = 32


def fine_grid(task: SectionTask, channel: Channel) -> CrossSection:
    pixel = min(task.min_wall, task.min_gap) / 12
    return CrossSection.of(channel, max(pixel, math.sqrt(task.channel.frontal_area / 2 / _MOST_CELLS)))


def solid_cells(shape: shapely.Geometry, grid: CrossSection) -> Array:
    h, u = grid.centres
    return shapely.contains_xy(shape, *to_plan(grid.channel, u, h).T)


def sharp_duct(grid: CrossSection, solid: Array) -> Duct:
    return Duct(grid, 1e9 * solid, solid)


def resistance(task: SectionTask, shape: shapely.Geometry, channel: Channel) -> float:
    """K/W, in the task's model, of as many pitches of `channel` as fill the task's own."""
    grid = fine_grid(task, channel)
    solid = solid_cells(shape, grid)
    k = np.where(solid, channel.conductivity, AIR_CONDUCTIVITY)
    if task.model == "conduction":
        half = conduction(grid, k)[0]
    else:
        half = Warming(grid, k, sharp_duct(grid, solid).capacities(task.pressure_drop), STEPS_ALONG).conductance
    return channel.width / task.channel.width / (2 * half)


def best_straight_fins(task: SectionTask, fraction: float) -> float | None:
    """The least resistance of parallel-sided fins of any pitch, with this much metal and the same limits."""
    channel = task.channel
    least = max(task.min_wall / fraction, task.min_gap / max(float(channel.scale_factor(0)) - fraction, 1e-9))
    if least * channel.curvature > math.pi / 2:
        return None
    best = math.inf
    for pitch in least * 1.12 ** np.arange(40):
        half = fraction * pitch / 2
        fin = shapely.box(-half, -channel.height, half, 2 * channel.height)
        if (
            pitch * channel.curvature > math.pi / 2
            or (found := resistance(task, fin, replace(channel, width=pitch))) > 1.03 * best
        ):
            break
        best = min(best, found)
    return best
