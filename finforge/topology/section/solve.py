"""Solving a finished outline: only metal and air, on a finer grid than the optimiser's."""

import math
from dataclasses import replace

import numpy as np
import shapely

from finforge.geometry.channel import Array, Channel
from finforge.topology.section.cross_section import CrossSection, to_plan
from finforge.topology.section.physics import Duct, Warming, conduction
from finforge.topology.section.task import Problem
from finforge.topology.standard_air import AIR_CONDUCTIVITY

_MOST_CELLS = 80_000
STEPS_ALONG = 32


def fine_grid(problem: Problem, channel: Channel) -> CrossSection:
    pixel = min(problem.min_wall, problem.min_gap) / 12
    return CrossSection.of(channel, max(pixel, math.sqrt(problem.channel.frontal_area / 2 / _MOST_CELLS)))


def solid_cells(shape: shapely.Geometry, grid: CrossSection) -> Array:
    h, u = grid.centres
    return shapely.contains_xy(shape, *to_plan(grid.channel, u, h).T)


def sharp_duct(grid: CrossSection, solid: Array) -> Duct:
    return Duct(grid, 1e9 * solid, solid)


def resistance(problem: Problem, shape: shapely.Geometry, channel: Channel) -> float:
    """K/W, in the problem's model, of as many pitches of `channel` as fill the problem's own."""
    grid = fine_grid(problem, channel)
    solid = solid_cells(shape, grid)
    k = np.where(solid, channel.conductivity, AIR_CONDUCTIVITY)
    if problem.model == "conduction":
        half = conduction(grid, k)[0]
    else:
        half = Warming(grid, k, sharp_duct(grid, solid).capacities(problem.pressure_drop), STEPS_ALONG).conductance
    return channel.width / problem.channel.width / (2 * half)


def best_straight_fins(problem: Problem, fraction: float) -> float | None:
    """The least resistance of parallel-sided fins of any pitch, with this much metal and the same limits."""
    channel = problem.channel
    least = max(problem.min_wall / fraction, problem.min_gap / max(float(channel.scale_factor(0)) - fraction, 1e-9))
    if least * channel.curvature > math.pi / 2:
        return None
    best = math.inf
    for pitch in least * 1.12 ** np.arange(40):
        half = fraction * pitch / 2
        fin = shapely.box(-half, -channel.height, half, 2 * channel.height)
        if (
            pitch * channel.curvature > math.pi / 2
            or (found := resistance(problem, fin, replace(channel, width=pitch))) > 1.03 * best
        ):
            break
        best = min(best, found)
    return best
