"""Conjugate heat transfer: the flow, and each load case's temperatures in the fluid and the metal, on one grid.

Metal settles a thousand times slower than air, so it is not marched in time. The coupling is partitioned: the fluid
sees the metal's temperature, and the metal is solved now and then from the mean heat that the fluid took since the last
solve (Dirichlet–Robin, as in Verstraete and Scholl 2016, Int. J. Heat Mass Transf. 101, 852). The problem is linear, so
it is scaled: the heated face is 1 K over the inlet.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple

import numpy as np
from scipy import sparse

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.geometry.mounting_face import Footprint
from finforge.problem.problem import HeatLoad
from finforge.simulation.domain import Domain
from finforge.simulation.gridding import metal_grid, sampling_planes
from finforge.simulation.snapshot import Snapshot, Temperatures
from finforge.solver.conduction import MetalNetwork
from finforge.solver.energy import FluidTemperature, Interface
from finforge.solver.flow import FlowField
from finforge.solver.grid import ACROSS, ALONG, Grid
from finforge.solver.linear import ConjugateGradients
from finforge.solver.turbulence import Turbulence
from finforge.support.units import MM

_ROUGH, _CLOSE = 0.2, 1e-4  # of a solve's residual: each update only has to gain on the last
_POINTS_A_SIDE = 4
_RESPONSE_DRIFT = 1.15  # how far a wall law may raise the walls' response before the metal's solver is set up again


class State:
    """All that a run changes. A scenario's controller acts on it, and its monitor reads it."""

    def __init__(self, domain: Domain, flow: FlowField, fluid: Fluid, other_prandtls: Sequence[float] = ()) -> None:
        """Each of `other_prandtls` adds a load case on the same flow, in a fluid that differs only in conductivity."""
        self.grid, self.flow, self.fluid, self._triangles = flow.grid, flow, fluid, domain.walls
        solid_grid = metal_grid(domain, self.grid)
        conductivities = tuple(value * MM for value in astuple(domain.conductivities))
        planes = sampling_planes(domain, solid_grid)
        self.metal = MetalNetwork(solid_grid, domain.triangles, conductivities, planes, domain.mounting)
        self.interface = Interface(self.grid, domain.walls, self.metal, fluid.conductivity * MM)

        def load_case(interface: Interface, diffusivity: float, loads: tuple[HeatLoad, ...]) -> LoadCase:
            return LoadCase(self.metal, FluidTemperature(interface, diffusivity / MM**2), loads, domain)

        self.isothermal = self.loaded = load_case(self.interface, fluid.diffusivity, ())
        """With the mounting face at one temperature, and as the problem loads it. Without local loads they are one."""
        self.load_cases = [self.isothermal]
        for prandtl in other_prandtls:
            ratio = fluid.prandtl / prandtl
            interface = Interface(self.grid, domain.walls, self.metal, ratio * fluid.conductivity * MM)
            self.load_cases.append(load_case(interface, ratio * fluid.diffusivity, ()))
        if domain.local_loads:
            self.loaded = load_case(self.interface, fluid.diffusivity, domain.local_loads)
            self.load_cases.append(self.loaded)
        self.turbulence: Turbulence | None = None

    def start_from(self, snapshot: Snapshot) -> None:
        self.flow.start_from(snapshot.velocity, snapshot.pressure, snapshot.grid)
        self.flow.driving_gradient = snapshot.driving_gradient
        for case, saved in zip(self.load_cases, snapshot.load_cases, strict=True):
            case.start_from(saved, snapshot.grid, snapshot.metal_grid)

    def model_turbulence(self, intermittency: float) -> None:
        """Bring the wall laws up to date. A flow that has always been laminar has none."""
        if intermittency and not self.turbulence:
            self.turbulence = Turbulence(self.flow, self._triangles, [case.fluid for case in self.load_cases])
        if self.turbulence:
            self.turbulence.update_walls(intermittency)
            for case in self.load_cases:
                case.follow_wall_law()

    def march(self, dt: float, steps: int, with_heat: bool) -> None:
        """The eddy viscosity is held for these few steps."""
        flow = self.flow
        if self.turbulence:
            self.turbulence.update_eddy_viscosity()
        for _ in range(steps):
            flow.step(dt, self.loaded.fluid.with_walls)
            if with_heat:
                for case in self.load_cases:
                    case.fluid.step(flow.velocity, dt, flow.eddy_viscosity, flow.viscosity)

    def change_fluid(self, fluid: Fluid) -> None:
        self.interface.conductances *= fluid.conductivity / self.fluid.conductivity
        self.flow.viscosity = fluid.kinematic_viscosity / MM**2
        for case in self.load_cases:
            case.fluid.diffusivity = fluid.diffusivity / MM**2
        self.fluid = fluid


class LoadCase:
    def __init__(
        self, metal: MetalNetwork, fluid: FluidTemperature, loads: tuple[HeatLoad, ...], domain: Domain
    ) -> None:
        self.metal, self.fluid = metal, fluid
        self._to_room = metal.to_room(domain.casing_h, domain.channel.length)
        face = metal.face
        across, _, along = np.unravel_index(face.cells, metal.grid.shape)
        footprints = [load.footprint for load in loads if load.footprint]
        self._covers = [_cover(each, metal.grid, domain.has_edges)[across, along] * face.areas for each in footprints]
        self._flux = np.zeros_like(face.areas)
        """The fraction of the heat that enters at each cell of the face, if there are local loads."""
        for load, cover in zip(loads, self._covers, strict=True):
            self._flux += load.power * cover / cover.sum()
        self._held = np.zeros(len(metal.cells)) if loads else metal.on_face(face.areas / face.depths)
        """W/K from each cell to the face, if that is at one temperature."""
        if loads:
            self._flux /= self._flux.sum()
            self._load = metal.on_face(self._flux)
        self._set_up_solver(fluid.interface.response())

        self._beside_walls, self._samples = np.zeros(len(fluid.interface.nodes)), 0
        self.power = 0.0
        """W into the mounting face."""
        self.radiation: Callable[[Array], Array] | None = None
        """From the metal's temperatures to the W that each of its cells radiates."""
        self.shed = 0.0
        """W that the fluid does not take: those that are radiated, or leave through a cooled casing."""
        if loads:
            self.temperatures = np.zeros(len(metal.cells))
            self._hold_face()
        else:
            self.temperatures = self._solver.solve(self._held, _CLOSE)
        self._pass_to_fluid()

    def saved(self) -> Temperatures:
        return Temperatures(fluid=self.fluid.filled(), metal=self.metal.as_field(self.temperatures), power=self.power)

    def start_from(self, saved: Temperatures, grid: Grid, metal_grid: Grid) -> None:
        self.fluid.start_from(saved.fluid, grid)
        known = self.metal.grid.resampled(np.isfinite(saved.metal).astype(np.float32), metal_grid)
        total = self.metal.grid.resampled(np.nan_to_num(saved.metal), metal_grid)
        known, total = known.flat[self.metal.cells], total.flat[self.metal.cells]
        self.temperatures = np.divide(total, known, out=self.temperatures, where=known > 0)
        self.power = saved.power
        self._pass_to_fluid()

    def follow_wall_law(self) -> None:
        response = self.fluid.interface.response()
        if response.sum() > _RESPONSE_DRIFT * self._total_response:
            self._set_up_solver(response)

    def sample(self) -> None:
        """Note the fluid's temperature by the walls."""
        self._beside_walls += self.fluid.beside_walls()
        self._samples += 1

    def update(self) -> None:
        """Correct the metal's temperature for the mean of the samples since the last update."""
        losses = self.fluid.interface.losses(self.temperatures, self._beside_walls / self._samples)
        self._beside_walls[:], self._samples = 0, 0
        shed = self._to_room * self.temperatures
        if self.radiation:
            shed += self.radiation(self.temperatures)
        self.shed = float(shed.sum())
        surplus = -losses - shed - self.metal.matrix @ self.temperatures
        if self._covers:
            surplus += self.power * self._load
        else:
            surplus += self._held * (1 - self.temperatures)
        self.temperatures += self._solver.solve(surplus, _ROUGH)
        if self._covers:
            self._hold_face()
        else:
            self.power = float(self._held @ (1 - self.temperatures))
        self._pass_to_fluid()

    def under_loads(self) -> list[float]:
        """The mean temperature of the face under each load."""
        if not self._covers:
            return []
        metal = self.metal
        face = self.temperatures[metal.face_cells] + self.power * metal.face.depths * self._flux / metal.face.areas
        return [float((face * cover).sum() / cover.sum()) for cover in self._covers]

    def _set_up_solver(self, response: Array) -> None:
        self._solver = ConjugateGradients(self.metal.matrix + sparse.diags_array(self._held + self._to_room + response))
        self._total_response = float(response.sum())
        if self._covers:
            self._per_watt = self._solver.solve(self._load, _CLOSE)

    def _pass_to_fluid(self) -> None:
        self.fluid.set_metal(self.temperatures)
        self.wall_mean = float(np.average(self.temperatures, weights=self.fluid.interface.areas))
        """The mean temperature of the wetted walls."""

    def _hold_face(self) -> None:
        """Change the power so that the cells which it enters stay at 1 K."""
        change = (1 - self._load @ self.temperatures) / (self._load @ self._per_watt)
        self.power += float(change)
        self.temperatures += change * self._per_watt


def _cover(footprint: Footprint, grid: Grid, has_edges: bool) -> Array:
    """(u, z): the fraction of each cell of the mounting face that lies under a footprint."""
    steps = (np.arange(_POINTS_A_SIDE) + 0.5) / _POINTS_A_SIDE
    reaches, period = [], grid.period(ACROSS)
    for axis, centre, size in ((ACROSS, footprint.across, footprint.width), (ALONG, footprint.along, footprint.length)):
        widths = grid.widths[axis][:, None]
        offsets = grid.faces[axis][:-1, None] + widths * steps - centre
        if axis == ACROSS and not has_edges:
            offsets = (offsets + period / 2) % period - period / 2
        piece = widths / _POINTS_A_SIDE
        inside = ((size / 2 - np.abs(offsets)) / piece + 0.5).clip(0, 1)
        if axis == ACROSS and size >= period:
            inside = np.ones_like(inside)
        reaches.append((2 * offsets / size, inside))
    (u, inside_u), (z, inside_z) = reaches
    covered = inside_u[:, :, None, None] * inside_z
    if footprint.is_round:
        rounded = covered * (u[:, :, None, None] ** 2 + z**2 <= 1)
        covered = rounded if rounded.any() else covered
    return covered.mean(axis=(1, 3))
