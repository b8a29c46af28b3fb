"""Natural convection and radiation in a large room, with the Boussinesq approximation.

The buoyancy is g ΔT / T_room, as in an ideal gas, and the air's properties are those at the film temperature. The
controller seeks the mounting face's rise ΔT at which the part sheds its power. The far field is open, and what the part
stands on is an adiabatic wall.

The cells are sized, and the run is started, as for an upright plate of the part's height H and its whole exposed area:
Nu = 0.59 Ra^¼ (McAdams, Heat Transmission, 1954).
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from finforge.fluid.supply import Supply
from finforge.geometry.channel import Array
from finforge.geometry.region import Region, Tag
from finforge.mesh.body import build_body
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.result.rating import StillAirResult, WallResult
from finforge.simulation.conjugate import LoadCase, State
from finforge.simulation.domain import Domain
from finforge.simulation.extrapolation import Solution
from finforge.simulation.radiation import Radiation, RayPaths, trace_rays
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Controller, Monitor, Scales, fin_efficiency, thinnest_wall
from finforge.simulation.scenarios.open_air import Margins, OpenAir, whole_heatsink
from finforge.simulation.stopping import BLOCKS_A_FLOW_THROUGH
from finforge.simulation.whole_domain import has_a_floor, over_a_floor
from finforge.solver.boundaries import NEAR, Boundaries
from finforge.solver.box import Box, Condition
from finforge.solver.control_volume import ControlVolume
from finforge.solver.energy import FluidTemperature
from finforge.solver.flow import upward_at_nodes
from finforge.solver.grid import ACROSS, ALONG, UP, Grid
from finforge.solver.kernels import COURANT
from finforge.structures.annular import Annular
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.support.notices import Notice
from finforge.support.units import GRAVITY, MM

# By the axis along which the air rises.
FAR_FIELD = {
    ALONG: Margins(before=1.5, after=1.5, above=2.5),
    ACROSS: Margins(before=1, after=1, above=1.5),
    UP: Margins(before=2.5, after=2.5, above=3),
}
_NEAR_FIELD = {
    ALONG: Margins(before=0.3, after=0.8, above=0.5),
    ACROSS: Margins(before=0.3, after=0.3, above=0.6),
    UP: Margins(before=0.6, after=0.6, above=1.2),
}
_MCADAMS = 0.59
_RISING = 0.5  # the air's speed, over √(buoyancy × height)
_HEIGHTS_A_FLOW_THROUGH = 2
_LAYER_SCALE = 0.25  # slow air has thick boundary layers, and the part's own shape needs finer cells than they do
_DIAMETER_SCALE = 1.6  # and it needs fewer cells across a passage
_RELAXATION = 0.4  # of the face's rise
_WARMING_UP = BLOCKS_A_FLOW_THROUGH // 2  # blocks, in which cold air takes too much heat to tell the face's rise
_LAMINAR = 1e9  # Rayleigh number
_SETTING = "the part stands alone in a large room, on {mount} that runs on past it and passes no heat"


@dataclass(frozen=True, kw_only=True, eq=False)
class StillAir(OpenAir):
    room: Supply
    power: float
    """W into the whole part."""
    emissivity: float
    first_rise: float
    floor: float | None
    """mm under a level ring."""

    @classmethod
    def of(cls, problem: Problem, period: Domain) -> Self:
        core, buoyancy, room = problem.core, problem.forcing, problem.supply
        assert isinstance(buoyancy, Buoyancy) and problem.power
        channel, axis = period.part.channel, buoyancy.rising_axis(core.channel)
        height = buoyancy.height(channel) / MM
        if buoyancy.is_level and channel.curvature:  # over the tips
            height = 2 * (channel.axis_depth + channel.top)
        h_at_one_kelvin = _MCADAMS * room.inlet.rayleigh(1, height * MM) ** 0.25 * room.inlet.conductivity / height / MM
        rise = (problem.power / (h_at_one_kelvin * core.exposed_area)) ** 0.8
        air, size = room.at(room.celsius + rise / 2), max(height, channel.base + channel.top)
        speed = _RISING * math.sqrt(GRAVITY / MM * rise / air.temperature * height)
        return cls(
            domain=period,
            fluid=air,
            inflow=0.0,
            flow_through_time=_HEIGHTS_A_FLOW_THROUGH * size / speed,
            scales=_scales(core, boundary_layer=air.conductivity / (h_at_one_kelvin * rise**0.25) / MM),
            speed=speed,
            size=size,
            direction=buoyancy.up,
            flow_axis=axis,
            far_field=FAR_FIELD[axis],
            near_field=_NEAR_FIELD[axis],
            room=room,
            power=problem.power,
            emissivity=buoyancy.emissivity,
            first_rise=rise,
            floor=buoyancy.floor,
        )

    def domains(self, problem: Problem) -> Iterator[Domain]:
        for domain in super().domains(problem):
            yield over_a_floor(domain, self.direction, self.floor) if self.floor else domain

    @cached_property
    def ray_paths(self) -> RayPaths:
        domain = self.domain
        if domain.whole:
            return trace_rays(
                domain.whole.mesh, domain.channel, domain.whole.is_mounting, self.emissivity, domain.fraction
            )
        whole = whole_heatsink(domain.part)
        mesh, fraction = (
            build_body(whole).against_air(),
            domain.fraction * domain.part.channel.width / whole.channel.width,
        )
        return trace_rays(
            mesh, whole.channel, Region(whole.channel).tags(mesh) == Tag.MOUNTING, self.emissivity, fraction
        )

    def boundary_conditions(self, grid: Grid) -> Boundaries:
        """A near end is open too, unless the air rises straight away from it, or along it."""
        sides, mirrors = self.far_sides(grid), self.domain.symmetry.mirrors
        for axis in (ALONG,) if grid.curvature else (ACROSS, ALONG):
            if axis not in mirrors and (self.direction[axis] < 0 or self.flow_axis == UP):
                sides[axis, NEAR] = Condition.OPEN
        sides[UP, NEAR] = Condition.WALL if has_a_floor(self.domain) else Condition.OPEN
        return Box(grid, sides, walls=self.domain.with_surroundings)

    def controller(self, state: State) -> Controller:
        return _RiseController(self, state)

    def monitor(self, state: State) -> Monitor:
        return _PlumeMonitor(self.domain, state)

    def report(self, simulation: Simulation, problem: Problem, solution: Solution) -> Simulation:
        """h is of convection alone, from all that is exposed to the room's air."""
        core, buoyancy, results = problem.core, problem.forcing, solution.extrapolated
        assert isinstance(buoyancy, Buoyancy) and simulation.fields
        resistance = results.resistance.value
        root_rise = (resistance - core.base_resistance) * self.power
        air = self.room.at(self.room.celsius + root_rise / 2)
        h = (1 - results.shed_fraction) / (resistance * results.wall_ratio * core.exposed_area)
        wall = WallResult(
            h_W_m2K=h,
            nusselt=h * core.hydraulic_diameter / air.conductivity,
            fin_efficiency=min(fin_efficiency(core, core.exposed_area, resistance, results.wall_ratio), 1),
        )
        still_air = StillAirResult(
            rayleigh=air.rayleigh(root_rise, buoyancy.height(core.channel)),
            temperature_rise_K=resistance * self.power,
            radiated_fraction=results.shed_fraction,
        )
        fields = replace(simulation.fields, rising=self.flow_axis)
        simulation = replace(simulation, wall=wall, still_air=still_air, fields=fields)
        setting = f"{_SETTING}; nor does the floor, {self.floor:g} mm under it" if self.floor else _SETTING
        simulation = self.with_surroundings(simulation.warned(buoyancy.orientation(core.true_region)), problem, setting)
        if still_air.rayleigh > _LAMINAR:
            message = (
                f"Ra is {still_air.rayleigh:.0e}, and there is no turbulence model, so the real part may cool better"
            )
            return simulation.warned(Notice("no-turbulence-model", message))
        return simulation


def _scales(core: Core, boundary_layer: float) -> Scales:
    """The air creeps round a strut or a pin, with no wake to resolve. So that counts by its diameter."""
    structure, wall = core.structure, thinnest_wall(core)
    if isinstance(structure, StrutLattice | PinBank):
        wall *= 2
    if isinstance(structure, Annular):  # a hyperbola's mean says little of its tip
        wall = max(wall, min(structure.thickness, structure.tip_thickness or 0))
    diameter = _DIAMETER_SCALE * core.hydraulic_diameter / MM
    return Scales(wall=wall, hydraulic_diameter=diameter, boundary_layer=_LAYER_SCALE * boundary_layer)


class _PlumeMonitor(Monitor):
    waits_for_the_flow = False  # the room takes twice as long to settle as the part, and does not change its heat

    def __init__(self, domain: Domain, state: State) -> None:
        self._flow, self._box = state.flow, ControlVolume(state.grid, domain.triangles)

    def heat_leaving(self, fluid: FluidTemperature) -> float:
        return self._box.heat_leaving(fluid, self._flow.velocity)


class _RiseController(Controller):
    """Temperatures stay scaled to 1 at the heated face. What that is in kelvin is sought, so as to shed the power."""

    def __init__(self, scenario: StillAir, state: State) -> None:
        super().__init__(scenario.flow_through_time)
        self._scenario, self._state = scenario, state
        grid, axis = state.grid, scenario.flow_axis
        # Air at rest has no Courant number, so the step is limited by the speed that it will reach.
        self.longest_step = float(COURANT * np.median(grid.widths[axis])) / scenario.speed
        self._upward = upward_at_nodes(grid, scenario.direction)
        self._rises = dict.fromkeys(state.load_cases, scenario.first_rise)
        self._blocks_to_wait = _WARMING_UP
        if scenario.emissivity:
            self._radiation = Radiation(scenario.domain, scenario.ray_paths, state.metal)
            for case in state.load_cases:
                case.radiation = partial(self._radiated, case)
        self._apply()

    def saved(self) -> tuple[float, ...]:
        return tuple(self._rises.values())

    def start_from(self, saved: tuple[float, ...]) -> None:
        self._rises = dict(zip(self._state.load_cases, saved, strict=True))
        self._blocks_to_wait = _WARMING_UP // 2
        self._apply()

    def update(self, readings: Mapping[str, float]) -> None:
        self._blocks_to_wait -= 1
        if self._blocks_to_wait >= 0:
            return
        for case, rise in self._rises.items():
            wanted = self._scenario.power * self._scenario.domain.fraction / case.power
            self._rises[case] = rise * float(np.clip(wanted / rise, 0.5, 2)) ** _RELAXATION
        self._apply()

    def _apply(self) -> None:
        state, room = self._state, self._scenario.room
        state.flow.buoyancy = self._upward * np.float32(
            GRAVITY / MM * self._rises[state.loaded] / room.inlet.temperature
        )
        state.change_fluid(room.at(room.celsius + self._rises[state.isothermal] / 2))

    def _radiated(self, case: LoadCase, temperatures: Array) -> Array:
        rise, room = self._rises[case], self._scenario.room.inlet.temperature
        return self._radiation.losses(room + rise * temperatures, room) / rise
