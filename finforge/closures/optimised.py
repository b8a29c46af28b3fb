"""Topology-optimised fins: a section by a solve on its outline, and a volume from the optimiser's own solves in a duct.

`topology/section/physics.py` and `topology/volume/airflow.py` state the equations.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import make_interp_spline

from finforge.closures.closure import Closure, Transfer, h_to_inlet
from finforge.closures.correlations import ducts
from finforge.closures.error_bands import OPTIMISED_SECTIONS, OPTIMISED_VOLUMES, ErrorBand
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.part.optimised import SectionShape, VolumeShape
from finforge.problem.core import Core
from finforge.support.notices import Notice
from finforge.support.units import MM
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.outline import polygons
from finforge.topology.section.physics import STEPS_ALONG, Warming, fine_grid, sharp_duct, solid_cells
from finforge.topology.standard_air import AIR_CAPACITY, AIR_CONDUCTIVITY, AIR_DENSITY, AIR_VISCOSITY

_IDEAL_METAL = 1e6  # W/m/K: all at one temperature
_ENTRANCE = 0.02  # the length over which the profiles develop, in diameters × Re

_AIR_PRANDTL = AIR_VISCOSITY * AIR_CAPACITY / (AIR_DENSITY * AIR_CONDUCTIVITY)
_MOST_EFFECTIVE = 0.999  # past this the solves cannot tell the film coefficient
_LEAST_FRICTION = 0.05  # dynamic pressures


@dataclass(frozen=True, kw_only=True)
class _SolvedDuct:
    """Developed laminar flow in half a pitch. Its shape is the same at any velocity and for any fluid."""

    grid: CrossSection
    solid: Array
    flow_fractions: Array
    permeability: float
    """m²"""


@lru_cache(maxsize=8)
def _solved_duct(shape: SectionShape) -> _SolvedDuct:
    grid = fine_grid(shape.task, shape.task.channel)
    solid = solid_cells(polygons(shape.section.outlines), grid)
    flows = sharp_duct(grid, solid).shape * grid.areas
    permeability = float(flows.sum() / grid.areas[~solid].sum()) * MM**2
    return _SolvedDuct(grid=grid, solid=solid, flow_fractions=flows / flows.sum(), permeability=permeability)


class SectionFins(Closure):
    model = "laminar flow and conduction, solved on the section"
    source = "finforge's finite-volume solver (docs/reference/topology.md); entrance loss as for plate fins"

    def __init__(self, core: Core, fluid: Fluid, fins: SectionShape) -> None:
        super().__init__(core, fluid)
        self.half_pitches = 2 * fins.count
        self.duct = _solved_duct(fins)

    def friction(self, velocity: float) -> float:
        slenderness = self.core.length / self.diameter
        developed = self.diameter**2 / (2 * self.duct.permeability)
        return 4 * slenderness * ducts.developing_friction(self.reynolds(velocity), slenderness, developed)

    def film_coefficient(self, velocity: float) -> float:
        return self.transfer(velocity).h

    def transfer(self, velocity: float) -> Transfer:
        capacity = self.capacity(velocity)
        real = self._effectiveness(capacity, self.core.conductivity)
        ideal = self._effectiveness(capacity, _IDEAL_METAL)
        transfer_units = -math.log(max(1 - ideal, 1e-15))
        h = transfer_units * capacity / self.core.wetted_area
        return Transfer(conductance=real * capacity, h=h, fin_efficiency=real / ideal)

    def band(self, velocity: float) -> ErrorBand | None:
        return None if self.fluid.is_liquid else OPTIMISED_SECTIONS

    def warnings(self, velocity: float) -> Iterator[Notice]:
        reynolds = self.reynolds(velocity)
        if reynolds > ducts.LAMINAR_UP_TO:
            yield Notice(
                "outside-model-range", f"Re is {reynolds:.0f}, and the model is laminar: turbulence would cool better"
            )
        if _ENTRANCE * reynolds * self.diameter > self.core.length:
            yield Notice(
                "approximation",
                "the flow is still developing at the outlet; taking it as developed understates the cooling",
            )

    def _effectiveness(self, capacity: float, metal_conductivity: float) -> float:
        duct, each = self.duct, capacity / self.half_pitches
        conductivities = np.where(duct.solid, metal_conductivity, self.fluid.conductivity)
        return Warming(duct.grid, conductivities, duct.flow_fractions * each, STEPS_ALONG).conductance / each


class VolumeFins(Closure):
    """The loss and the Nusselt number follow the Reynolds number, and the metal is a resistance in series."""

    model = "laminar flow and conjugate heat, from the optimiser's coarse grid"
    source = "finforge's finite-volume solver (docs/reference/topology.md)"

    def __init__(self, core: Core, fluid: Fluid, shape: VolumeShape) -> None:
        super().__init__(core, fluid)
        trials = shape.volume.trials
        velocities = np.array([trial.approach for trial in trials]) / core.porosity
        real = shape.count * np.array([trial.conductance for trial in trials])
        ideal = shape.count * np.array([trial.ideal_conductance for trial in trials])
        capacities = AIR_CAPACITY * velocities * self.flow_area
        coefficients = -np.log1p(-np.minimum(ideal / capacities, _MOST_EFFECTIVE)) * capacities / core.wetted_area
        losses = np.array([trial.pressure_drop for trial in trials]) / (AIR_DENSITY * velocities**2 / 2)

        self._known = AIR_DENSITY * velocities * self.diameter / AIR_VISCOSITY
        self._loss = make_interp_spline(np.log(self._known), np.log(losses), k=1)
        self._nusselt = make_interp_spline(
            np.log(self._known), np.log(coefficients * self.diameter / AIR_CONDUCTIVITY), k=1
        )
        self._metal = (1 / real - 1 / ideal).clip(min=0) * core.channel.conductivity / core.conductivity

    def friction(self, velocity: float) -> float:
        """Slower than the solves, the flow creeps."""
        reynolds = self.reynolds(velocity)
        solved = max(reynolds, self._known[0])
        loss = math.exp(self._loss(math.log(solved))) * solved / reynolds
        return max(loss - sum(self.end_losses), _LEAST_FRICTION)

    def film_coefficient(self, velocity: float) -> float:
        in_air = math.exp(self._nusselt(math.log(self.reynolds(velocity))))
        return in_air * (self.fluid.prandtl / _AIR_PRANDTL) ** (1 / 3) * self.fluid.conductivity / self.diameter

    def transfer(self, velocity: float) -> Transfer:
        h, area = self.film_coefficient(velocity), self.core.wetted_area
        ideal = h_to_inlet(h, area, self.capacity(velocity)) * area
        efficiency = 1 / (1 + ideal * float(np.interp(self.reynolds(velocity), self._known, self._metal)))
        return Transfer(conductance=efficiency * ideal, h=h, fin_efficiency=efficiency)

    def band(self, velocity: float) -> ErrorBand | None:
        return None if self.fluid.is_liquid else OPTIMISED_VOLUMES

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield Notice(
            "approximation",
            "this coarse model shaped the fins, which may run hotter; judge them by `finforge simulate`",
        )
        reynolds, (least, most) = self.reynolds(velocity), self._known[[0, -1]]
        if not least <= reynolds <= most:
            yield Notice(
                "outside-model-range",
                f"Re is {reynolds:.0f}, and the fins were solved only from {least:.0f} to {most:.0f}",
            )
