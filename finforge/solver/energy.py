"""The energy equation in the fluid, with T measured from the inlet's, and its coupling to the metal:

    ∂T/∂t + u · ∇T = ∇ · ((α + ν_t / Pr_t) ∇T),    q_wall = k (T_metal − T) / (θ Δx / E + (1 − θ) Δx k / k_metal)

A node in the fluid conducts to the wall along each grid line that meets one, over the true distance θ Δx (see `walls`),
and then through the metal to the next node: two resistances in series (Patankar, Numerical Heat Transfer and Fluid
Flow, 1980, section 4.2). E is the wall law's gain, and 1 in laminar flow. Fluid can also clip the corner of a cell
whose centre is metal. It passes through such a cell unchanged, since its heat is counted at the nodes. `kernels` has
the advection scheme.

On a grid that repeats along the flow, the mounting face is at T = 1, and 1 − T repeats but for a factor (Patankar, Liu
and Sparrow 1977, J. Heat Transfer 99, 180). What leaves is rescaled by that factor, so as to enter at a bulk T of 0.
"""

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver import kernels
from finforge.solver.conduction import MetalNetwork
from finforge.solver.grid import ALONG, GHOSTS, INNER, UP, Grid
from finforge.solver.operators import resized
from finforge.solver.steady_heat import implicit_correction
from finforge.solver.walls import find_walls

_NEAREST_WALL = 0.1
_TURBULENT_PRANDTL = 0.9  # the usual value near walls (Kays 1994, J. Heat Transfer 116, 284)
# The metal is corrected with the fluid's temperature held. That fixed-point iteration oscillates if it assumes under
# half of a link's conductance, as it otherwise would beside a near wall in a liquid.
_LEAST_RESPONSE = 0.6
_LEAST_REMAINING = 0.02  # of the inlet's 1 − T, at the end of a periodic grid


class Interface:
    """The fluid–solid interface: the links from the fluid's nodes to one another and to the metal."""

    def __init__(self, grid: Grid, triangles: Array, metal: MetalNetwork, conductivity: float) -> None:
        """The metal's grid is this one, with any layers that it lacks for base and shroud. Conductivity is W/mm/K."""
        self.grid = grid
        walls = find_walls(triangles, grid, None, _NEAREST_WALL)
        self.is_fluid = grid.zeros()
        self.is_fluid[INNER] = ~walls.solid
        grid.wrap(self.is_fluid)
        metal_cell = self._metal_cells(metal, walls.solid)

        self.inverse_theta = grid.zeros(3)
        """On each node's link back along each axis: 1/θ, a whole step over the length that conducts; 0 if none does."""
        self.metal_count, number = len(metal.cells), grid.numbers()
        links = []
        for axis, fractions in enumerate(walls.fractions):
            self.inverse_theta[axis] = self.is_fluid * np.roll(self.is_fluid, 1, axis)
            for step, fraction in zip((-1, +1), fractions, strict=True):
                beyond = np.roll(metal_cell, -step, axis)[INNER]
                wetted = ~walls.solid & (beyond >= 0)
                owner = np.roll(number, -1, axis) if step > 0 else number  # the node whose link back this is
                spacing, area = (
                    np.broadcast_to(values, resized(grid.shape, axis, +1))
                    for values in (grid.true_spacings(axis), grid.areas(axis))
                )
                spacing, area = (np.delete(values, 0 if step > 0 else -1, axis)[wetted] for values in (spacing, area))
                theta = fraction[wetted]
                # The rest of the step is through metal, which matters beside a liquid.
                in_metal = (1 - theta) * conductivity / metal.conductivity[axis]
                slot = axis * number.size + owner[INNER][wetted]
                links.append((number[INNER][wetted], beyond[wetted], slot, theta, in_metal, spacing, area))
        self.nodes, self.cells, self._slots, self._theta, self._in_metal, spacing, area = map(
            np.concatenate, zip(*links, strict=True)
        )
        self.areas = np.bincount(self.cells, area, self.metal_count)
        """The wetted faces of each cell of the metal."""
        self._whole_step = conductivity * area / spacing
        self.set_gain(1.0)
        self.walled = np.flatnonzero(metal_cell >= 0)
        self.walled_cells = metal_cell.flat[self.walled]

    def set_gain(self, gain: Array | float) -> None:
        """E, for each link."""
        inverse_theta = 1 / (self._theta / gain + self._in_metal)
        self.conductances = self._whole_step * inverse_theta
        self.inverse_theta.ravel()[self._slots] = inverse_theta
        self.grid.wrap(self.inverse_theta)

    def response(self) -> Array:
        """For each cell of the metal, about how many W/K its loss changes by."""
        responses = np.maximum(self._whole_step, _LEAST_RESPONSE * self.conductances)
        return np.bincount(self.cells, responses, self.metal_count)

    def losses(self, metal: Array, beside_walls: Array) -> Array:
        """W from each cell of the metal, given the fluid's temperature at its end of each link."""
        return np.bincount(self.cells, self.conductances * (metal[self.cells] - beside_walls), self.metal_count)

    def _metal_cells(self, metal: MetalNetwork, solid: Array) -> Array:
        """With ghosts: the metal's cell at each solid node and behind the base and the shroud; else -1."""
        under = int(np.searchsorted(metal.grid.centres[UP], self.grid.faces[UP][0]))
        layers = self.grid.shape[UP]
        cells = np.full(self.grid.padded, -1, np.int32)
        cells[INNER] = np.where(solid, metal.index[:, under : under + layers], -1)
        inner = slice(GHOSTS, -GHOSTS)
        if under:
            cells[inner, GHOSTS - 1, inner] = metal.index[:, under - 1]
        if metal.grid.shape[UP] > under + layers:
            cells[inner, -GHOSTS, inner] = metal.index[:, under + layers]
        self.grid.wrap(cells)
        return cells


class FluidTemperature:
    def __init__(self, interface: Interface, diffusivity: float) -> None:
        grid = interface.grid
        self.grid, self.interface, self.diffusivity = grid, interface, diffusivity
        self.temperature, self._next_temperature = grid.zeros(), grid.zeros()
        self.with_walls, self._next_with_walls = grid.zeros(), grid.zeros()
        """What a neighbour conducts to: the fluid's temperature at a node in the fluid, and else the metal's."""
        self._last_advection = grid.zeros()
        self._stencil, self._inverse_scale = grid.stencil(), grid.inverse_scale()
        self._inertia = grid.zeros()

    def filled(self) -> Array:
        """Without ghosts, and with the metal's temperature in the metal: to start another run from."""
        hotter = np.maximum(self.with_walls, self.temperature)
        return np.where(self.interface.is_fluid > 0, self.temperature, hotter)[INNER]

    def start_from(self, filled: Array, source: Grid) -> None:
        self.temperature[INNER] = self.grid.resampled(filled, source)
        self.with_walls[INNER] = self.temperature[INNER]
        self.grid.wrap(self.temperature)
        self.grid.wrap(self.with_walls)

    def set_metal(self, temperatures: Array) -> None:
        for with_walls in (self.with_walls, self._next_with_walls):
            with_walls.ravel()[self.interface.walled] = temperatures[self.interface.walled_cells]

    def step(self, velocity: Array, dt: float, eddy_viscosity: Array | None = None, viscosity: float = 0.0) -> None:
        """`eddy_viscosity` is over the flow's `viscosity`."""
        self._advance(velocity, dt, eddy_viscosity, viscosity)
        self.temperature, self._next_temperature = self._next_temperature, self.temperature
        self.with_walls, self._next_with_walls = self._next_with_walls, self.with_walls
        self._fill_ghosts(velocity)

    def relax(self, velocity: Array, dt: float) -> None:
        """An implicit iteration toward the steady temperature in a steady flow. `dt` is one that `step` could take."""
        self._advance(velocity, dt, None, 0.0)  # only for its advection
        implicit_correction(
            self.grid,
            temperature=self.temperature,
            with_walls=self.with_walls,
            advection=self._last_advection,
            velocity=velocity,
            is_fluid=self.interface.is_fluid,
            inverse_theta=self.interface.inverse_theta,
            stencil=self._stencil,
            inverse_scale=self._inverse_scale,
            diffusivity=self.diffusivity,
            work=self._next_temperature,
        )
        self._fill_ghosts(velocity)

    def bulk_at_end(self, velocity: Array) -> float:
        """The mixing-cup temperature of what leaves a periodic grid."""
        flows = velocity[ALONG][INNER][..., 0] * self.grid.section
        return float((flows * self.temperature[INNER][..., -1]).sum() / flows.sum())

    def beside_walls(self) -> Array:
        """The fluid's temperature at its end of each link to the metal."""
        return self.temperature.ravel().take(self.interface.nodes)

    def heat_through(self, velocity: Array, layer: int) -> float:
        """The heat through the low faces of a layer in the outlet duct, over the fluid's heat capacity: K·mm³/s."""
        before, after = (self.temperature[INNER][..., k] for k in (layer - 1, layer))
        advected = velocity[ALONG][INNER][..., layer] * (before + after) / 2
        conducted = self.diffusivity * (before - after) / self.grid.spacings(ALONG)[layer]
        return float(((advected + conducted) * self.grid.section).sum())

    def _advance(self, velocity: Array, dt: float, eddy_viscosity: Array | None, viscosity: float) -> None:
        kernels.advance_temperature(
            self.temperature.ravel(),
            self.with_walls.ravel(),
            self._next_temperature.ravel(),
            self._next_with_walls.ravel(),
            self._last_advection.ravel(),
            velocity.ravel(),
            self.interface.is_fluid.ravel(),
            self.interface.inverse_theta.ravel(),
            self._inertia.ravel(),
            None if eddy_viscosity is None else eddy_viscosity.ravel(),
            self._stencil,
            self._inverse_scale,
            self.grid.padded,
            np.float32(self.diffusivity),
            np.float32(viscosity / _TURBULENT_PRANDTL / self.diffusivity),
            np.float32(dt),
        )

    def _fill_ghosts(self, velocity: Array) -> None:
        self.grid.wrap(self.temperature)
        self.grid.wrap(self.with_walls)
        if not self.grid.repeats_along:
            return
        remaining = max(1 - self.bulk_at_end(velocity), _LEAST_REMAINING)
        for ghost in range(-GHOSTS, GHOSTS):
            layer = self.temperature[..., ghost]
            layer[...] = 1 - (1 - layer) * np.float32(remaining if ghost < 0 else 1 / remaining)
            np.copyto(self.with_walls[..., ghost], layer, where=self.interface.is_fluid[..., ghost] > 0)
