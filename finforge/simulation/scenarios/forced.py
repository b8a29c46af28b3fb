"""What the scenarios of a forced flow share: the scale analysis before the run, and the report after it.

The scale analysis takes any shape alike. With the structure's area A, of which A_z is seen from upstream,

    Δp = (96 L / (D_h Re) + 2.33 A_z / A_flow) ρ v² / 2
    δ = ℓ / (Re_ℓ^½ Pr^⅓),  where ℓ = D_h A / (4 A_z), and Re_ℓ is in the narrowest section

The first is laminar friction between plates, and the inertial term of Ergun's equation (1952). The second is the scale
of a laminar thermal boundary layer after a run ℓ, which is D_h in an isotropic structure, and long in straight fins
(Bejan, Convection Heat Transfer, ch. 2). They size the cells and start the run, and are no part of its result.
"""

import math
from dataclasses import replace

import numpy as np

from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.problem.problem import Problem
from finforge.result.rating import FlowResult, WallResult
from finforge.simulation.conjugate import State
from finforge.simulation.domain import Domain
from finforge.simulation.extrapolation import Integrals
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Monitor, Scales, fin_efficiency, thinnest_wall
from finforge.solver.energy import FluidTemperature
from finforge.solver.grid import ALONG
from finforge.support.units import HOUR, MM

PRESSURE_DROP, FLOW = "pressure drop", "flow"
"""The readings: Pa, and m³/h through the whole part's channel."""
BETWEEN_PLATES = 96  # Darcy's f × Re
_ERGUN = 2.33  # his 1.75, on the hydraulic diameter and the mean velocity


class ScaleAnalysis:
    """Velocities are interstitial: means over the open section, in m/s."""

    def __init__(self, core: Core, period: Domain) -> None:
        self._core, channel = core, period.channel
        first, second, third = np.moveaxis(period.triangles, 1, 0)
        both_ways = np.abs(np.cross(second - first, third - first)[:, ALONG]).sum() / 2
        skins = channel.width * (channel.base + channel.shroud)
        # Every shape shows at least its mean section to the flow.
        self._facing_area = max((both_ways / 2 - skins) / period.fraction * MM**2, core.metal_section)

    def pressure_drop(self, fluid: Fluid, velocity: float) -> float:
        core, diameter = self._core, self._core.hydraulic_diameter
        friction = BETWEEN_PLATES / fluid.reynolds(velocity, diameter) * core.length / diameter
        return (friction + _ERGUN * self._facing_area / core.flow_area) * fluid.density * velocity**2 / 2

    def scales(self, fluid: Fluid, velocity: float) -> Scales:
        core, diameter = self._core, self._core.hydraulic_diameter
        run = diameter * core.fin_area / (4 * self._facing_area)
        fastest = velocity * core.flow_area / (core.min_flow_area or core.flow_area)
        layer = layer_after(run, fluid, fastest)
        return Scales(wall=thinnest_wall(core), hydraulic_diameter=diameter / MM, boundary_layer=layer / MM)


def layer_after(run: float, fluid: Fluid, velocity: float) -> float:
    """δ, in metres as the run is."""
    return run / math.sqrt(fluid.reynolds(velocity, run)) / fluid.prandtl ** (1 / 3)


class DownstreamMonitor(Monitor):
    """It counts the heat in a plane just behind the part."""

    of_the_flow = (PRESSURE_DROP, FLOW)

    def __init__(self, domain: Domain, state: State) -> None:
        self.domain, self.state = domain, state
        self._layer = int(np.searchsorted(state.grid.centres[ALONG], domain.channel.length)) + 2

    def heat_leaving(self, fluid: FluidTemperature) -> float:
        return fluid.heat_through(self.state.flow.velocity, self._layer)


def with_flow(simulation: Simulation, problem: Problem, results: Integrals, speed: float | None = None) -> Simulation:
    """h is the one that gives this resistance by ε-NTU. `speed` is the channel's, if not all the flow runs along it."""
    core, resistance = problem.core, simulation.thermal_resistance_K_W
    flow, pressure_drop = results.monitored[FLOW], results.monitored[PRESSURE_DROP]
    fluid = problem.supply.bulk(problem.power, flow.value)
    velocity, capacity = speed or flow.value / HOUR / core.flow_area, fluid.capacity_rate(flow.value)
    area = core.exposed_area if problem.surroundings else core.wetted_area
    effectiveness = (1 - results.shed_fraction) / (resistance * capacity * results.wall_ratio)
    h = -math.log1p(-effectiveness) * capacity / area if effectiveness < 1 else None
    wall_result = WallResult(
        h_W_m2K=h,
        nusselt=h and h * core.hydraulic_diameter / fluid.conductivity,
        fin_efficiency=min(fin_efficiency(core, area, resistance, results.wall_ratio), 1),
    )
    flow_result = FlowResult(
        reynolds=fluid.reynolds(velocity, core.hydraulic_diameter),
        pressure_drop_Pa=pressure_drop.value,
        pressure_uncertainty=max(pressure_drop.error, flow.error),  # where the flow is free, an error shows in either
        flow_m3_h=flow.value,
        total_flow_m3_h=flow.value * problem.copies,
        velocity_m_s=velocity,
        casing_fraction=results.shed_fraction if problem.casing_h else None,
    )
    simulation = replace(simulation, wall=wall_result, flow=flow_result)
    return simulation.warned(*problem.flow_warnings(flow.value))
