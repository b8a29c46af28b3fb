"""The density method (Bendsøe and Sigmund, Topology Optimization, 2003), with the robust form of Wang et al. 2011:

−r² ∇²ρ̃ + ρ̃ = ρ,    ρ̄ = tanh projection of ρ̃,    k = k_air + k_metal ρ̄³  (SIMP)
"""

from collections.abc import Callable

import numpy as np

from finforge.geometry.channel import Array
from finforge.topology.mma import MovingAsymptotes
from finforge.topology.projection import project
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.physics import SOLID_IMPERMEABILITY, Duct, Warming, conduction
from finforge.topology.standard_air import AIR_CONDUCTIVITY
from finforge.topology.tasks import SectionTask

PENALTY = 3
SHARPNESS: tuple[int, ...] = (4, 8, 16, 32)
# Only what is left of a branch after erosion conducts like metal, so a branch under the least wall is of no use.
# The rest conducts just enough to bring the heat to its own surface.
_ERODED, _RIND = 0.66, 0.3
_STEPS_ALONG = 4


class DensityModel:
    def __init__(self, task: SectionTask, grid: CrossSection) -> None:
        self.task, self.grid = task, grid
        radius = 0.36 * task.min_wall
        self._filter = grid.factorised(radius**2 * grid.faces[2], grid.areas)
        h, u = grid.centres
        channel = task.channel
        self.upper = (channel.to_section(channel.width / 2 - u, h)[:, 0] > task.min_gap / 2) * 1.0
        """Each fin keeps half the least gap from the edge of its pitch."""
        self.lower = (channel.to_section(u, h)[:, 0] < 0.6 * task.min_wall) * bool(channel.shroud) * self.upper
        """A shroud stands on a stem."""

    def smooth(self, design: Array) -> Array:
        return self._filter.solve(self.grid.areas * design).clip(0, 1)

    def _back(self, gradient: Array) -> Array:
        return self.grid.areas * self._filter.solve(gradient)

    def fraction(self, design: Array, sharpness: float) -> tuple[float, Array]:
        solid, slope = project(self.smooth(design), sharpness, 0.5)
        weights = self.grid.areas / self.grid.areas.sum()
        return float(weights @ solid), self._back(weights * slope)

    def conductance(self, design: Array, sharpness: float) -> tuple[float, Array]:
        """W/K of half a pitch, and its gradient in the design."""
        task, smooth = self.task, self.smooth(design)
        (solid, solid_slope), (core, core_slope) = (project(smooth, sharpness, level) for level in (0.5, _ERODED))
        metal = task.channel.conductivity
        k = AIR_CONDUCTIVITY + metal * core**PENALTY + _RIND * solid**PENALTY
        by_solid = 0.0
        if task.model == "conduction":
            value, by_k = conduction(self.grid, k, self.task.casing_fraction)
        else:
            duct = Duct(self.grid, SOLID_IMPERMEABILITY * solid**PENALTY)
            warming = Warming(self.grid, k, duct.capacities(task.pressure_drop), _STEPS_ALONG)
            value, (by_k, by_capacity) = warming.conductance, warming.gradients()
            by_solid = SOLID_IMPERMEABILITY * duct.gradient(by_capacity, task.pressure_drop)
        gradient = (by_solid + _RIND * by_k) * solid ** (PENALTY - 1) * solid_slope
        gradient += metal * by_k * core ** (PENALTY - 1) * core_slope
        return value, self._back(PENALTY * gradient)

    def optimise(self, design: Array, sharpness: float, steps: int, on_step: Callable[[float], None]) -> Array:
        """`on_step` is told the resistance of a whole pitch."""
        asymptotes, design = MovingAsymptotes(self.lower, self.upper), design.clip(self.lower, self.upper)

        def is_light(trial: Array) -> bool:
            solid, _ = project(self.smooth(trial), sharpness, 0.5)
            return bool(np.average(solid, weights=self.grid.areas) <= self.task.solid_fraction)

        for _ in range(steps):
            value, slope = self.conductance(design, sharpness)
            on_step(0.5 / value)
            design = asymptotes.step(design, slope / value, self.fraction(design, sharpness)[1], is_light)
        return design
