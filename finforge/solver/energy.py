"""The energy equation in the fluid, with T measured from the inlet's, and its coupling to the metal:

    ∂T/∂t + u · ∇T = α ∇²T,    q_wall = k (T_metal − T) / (θ Δx + (1 − θ) Δx k / k_metal)

A node in the fluid conducts to the wall along each grid line that meets one, over the true distance θ Δx (see `walls`),
and then through the metal to the next node: two resistances in series (Patankar, Numerical Heat Transfer and Fluid
Flow, 1980, section 4.2). Fluid can also clip the corner of a cell whose centre is metal. It passes through such a cell
unchanged, since its heat is counted at the nodes. `kernels` has the advection scheme.
"""

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver import kernels
from finforge.solver.conduction import MetalNetwork
from finforge.solver.grid import ALONG, GHOSTS, INNER, UP, Grid
from finforge.solver.walls import find_walls

_NEAREST_WALL = 0.1
# The metal is corrected with the fluid's temperature held. That fixed-point iteration oscillates if it assumes under
# half of a link's conductance, as it otherwise would beside a near wall in a liquid.
_LEAST_RESPONSE = 0.6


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
        number = np.arange(self.is_fluid.size, dtype=np.int32).reshape(grid.padded)[INNER]
        self.metal_count = len(metal.cells)
        self.areas, self.response = np.zeros((2, self.metal_count))
        """For each cell of the metal: its wetted faces, and about how many W/K its loss changes by."""
        nodes, cells, conductances = [], [], []
        for axis, fractions in enumerate(walls.fractions):
            self.inverse_theta[axis] = self.is_fluid * np.roll(self.is_fluid, 1, axis)
            for step, fraction in zip((-1, +1), fractions, strict=True):
                beyond = np.roll(metal_cell, -step, axis)[INNER]
                wetted = ~walls.solid & (beyond >= 0)
                # The rest of the step is through metal, which matters beside a liquid.
                link = grid.zeros()
                link[INNER] = inverse_theta = wetted / (
                    fraction + (1 - fraction) * conductivity / metal.conductivity[axis]
                )
                grid.wrap(link)
                self.inverse_theta[axis] += np.roll(link, 1, axis) if step > 0 else link

                spacing = np.delete(grid.true_spacings(axis), 0 if step > 0 else -1, axis)
                per_length = np.delete(grid.areas(axis) / grid.true_spacings(axis), 0 if step > 0 else -1, axis)
                spacing, per_length = (np.broadcast_to(values, grid.shape)[wetted] for values in (spacing, per_length))
                nodes.append(number[wetted])
                cells.append(beyond[wetted])
                conductances.append(conductivity * per_length * inverse_theta[wetted])
                responses = np.maximum(conductivity * per_length, _LEAST_RESPONSE * conductances[-1])
                self.areas += np.bincount(cells[-1], per_length * spacing, self.metal_count)
                self.response += np.bincount(cells[-1], responses, self.metal_count)
        grid.wrap(self.inverse_theta)
        self.nodes, self.cells, self.conductances = map(np.concatenate, (nodes, cells, conductances))
        self.walled = np.flatnonzero(metal_cell >= 0)
        self.walled_cells = metal_cell.flat[self.walled]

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

    def start_from(self, other: "FluidTemperature") -> None:
        filled = np.where(
            other.interface.is_fluid > 0, other.temperature, np.maximum(other.with_walls, other.temperature)
        )
        self.temperature[INNER] = self.grid.resampled(filled[INNER], other.grid)
        self.with_walls[INNER] = self.temperature[INNER]
        self.grid.wrap(self.temperature)
        self.grid.wrap(self.with_walls)

    def set_metal(self, temperatures: Array) -> None:
        for with_walls in (self.with_walls, self._next_with_walls):
            with_walls.ravel()[self.interface.walled] = temperatures[self.interface.walled_cells]

    def step(self, velocity: Array, dt: float) -> None:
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
            self._stencil,
            self._inverse_scale,
            self.grid.padded,
            np.float32(self.diffusivity),
            np.float32(dt),
        )
        self.temperature, self._next_temperature = self._next_temperature, self.temperature
        self.with_walls, self._next_with_walls = self._next_with_walls, self.with_walls
        self.grid.wrap(self.temperature)
        self.grid.wrap(self.with_walls)

    def beside_walls(self) -> Array:
        """The fluid's temperature at its end of each link to the metal."""
        return self.temperature.ravel().take(self.interface.nodes)

    def heat_through(self, velocity: Array, layer: int) -> float:
        """The heat through the low faces of a layer in the outlet duct, over the fluid's heat capacity: K·mm³/s."""
        before, after = (self.temperature[INNER][..., k] for k in (layer - 1, layer))
        advected = velocity[ALONG][INNER][..., layer] * (before + after) / 2
        conducted = self.diffusivity * (before - after) / self.grid.spacings(ALONG)[layer]
        return float(((advected + conducted) * self.grid.areas(ALONG)[..., 0]).sum())
