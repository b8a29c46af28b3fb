"""Topology-optimised fins, by a solve on their final outline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from finforge.closures.closure import Closure, Transfer
from finforge.closures.correlations import ducts
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.part.optimised import SectionShape
from finforge.support.notices import Notice
from finforge.support.units import MM
from finforge.task.core import Core
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.outline import polygons
from finforge.topology.section.physics import Warming
from finforge.topology.section.solve import STEPS_ALONG, fine_grid, sharp_duct, solid_cells

_IDEAL_METAL = 1e6  # W/m/K: all at one temperature
_ENTRANCE = 0.02  # the length over which the profiles develop, in diameters × Re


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
    source = "finforge's finite-volume solver (docs/topology.md); entrance loss as for plate fins"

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
