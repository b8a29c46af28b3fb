"""Wall-modelled large-eddy simulation: the eddy viscosity of `subgrid`, and `wall_laws` at the nodes beside the metal.

A grid holds no eddies within two cells of a wall, so the laws are matched at the third node from it (Kawai and Larsson
2012, Phys. Fluids 24, 015105). The mean speed u₃ there gives u_τ, and so the shear and the heat flux. They are applied
as gains on the laminar wall of the first node, so they follow its velocity and temperature of the moment (Schumann
1975, J. Comput. Phys. 18, 376):

    E = (y₁⁺ / u₁⁺) M^w,    M = (u₃ / u₁) / (u₃⁺ / u₁⁺),    w = 1 − u₃⁺ / y₃⁺

M is the log-layer mismatch of the solved profile. Its weight w vanishes on a grid that resolves the viscous sublayer.
The gain for heat is the same with T⁺ and Pr y⁺.
The eddy viscosity and each E − 1 are scaled by the intermittency: 0 in laminar flow, where neither is computed, and 1
in turbulent flow.
"""

from collections.abc import Sequence

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver import wall_laws
from finforge.solver.energy import FluidTemperature
from finforge.solver.flow import NEAREST_WALL, FlowField
from finforge.solver.grid import ACROSS, AXES, GHOSTS, HIGHER, INNER, LOWER, UP, Grid, on_axis
from finforge.solver.subgrid import VREMAN, vreman
from finforge.solver.walls import find_walls, neighbours

LAMINAR_UP_TO, TURBULENT_FROM = 2300, 4000
"""The usual bounds of transition in a duct, as Reynolds numbers on the hydraulic diameter."""
_UPDATES_A_MEAN = 5
# Where the flow separates, the first node is no part of a boundary layer. Its gain is then held to this many times
# that of a profile which follows the law all the way down.
_MOST_MISMATCH = 1.5
_TINY = 1e-9


def intermittency(reynolds: float) -> float:
    return float(np.interp(reynolds, (LAMINAR_UP_TO, TURBULENT_FROM), (0, 1)))


class Turbulence:
    """It acts on a flow between a base and a shroud, and on the temperatures that the flow carries."""

    def __init__(self, flow: FlowField, triangles: Array, scalars: Sequence[FluidTemperature]) -> None:
        grid, interface = flow.grid, scalars[0].interface
        self._flow, self._scalars, self._is_fluid = flow, scalars, interface.is_fluid
        self._at_faces = [_WallNodes(grid, triangles, component) for component in AXES]
        self._laminar_drags = [drag.take(wall.first) for drag, wall in zip(flow.drag, self._at_faces, strict=True)]
        self._at_centres = _WallNodes(grid, triangles, None)
        self._centre_of_link = np.searchsorted(self._at_centres.first, interface.nodes)
        self._differences = [_RunningMean() for _ in scalars]
        self._stencil, self._inverse_scale = grid.stencil(), grid.inverse_scale()
        flow.eddy_viscosity = self._eddy_viscosity = grid.zeros()
        self._intermittency = 0.0

    def update_walls(self, intermittency: float) -> None:
        flow, self._intermittency = self._flow, intermittency
        for drag, laminar, wall in zip(flow.drag, self._laminar_drags, self._at_faces, strict=True):
            speeds, y_plus = wall.in_wall_units(flow)
            gain = _gain(y_plus, 1.0, wall_laws.u_plus(y_plus), speeds)
            drag.ravel()[wall.first] = laminar + intermittency * (gain - 1) * wall.weights
        wall = self._at_centres
        _, y_plus = wall.in_wall_units(flow)
        for scalar, differences in zip(self._scalars, self._differences, strict=True):
            prandtl, field = flow.viscosity / scalar.diffusivity, scalar.with_walls
            to_wall = differences.including(field.take(wall.in_metal) - field.take([wall.first, wall.matching]))
            gain = _gain(y_plus, prandtl, wall_laws.t_plus(y_plus, prandtl), np.abs(to_wall))
            scalar.interface.set_gain(1 + intermittency * (gain[self._centre_of_link] - 1))

    def update_eddy_viscosity(self) -> None:
        flow = self._flow
        vreman(
            flow.velocity.ravel(),
            self._is_fluid.ravel(),
            self._eddy_viscosity.ravel(),
            self._stencil,
            self._inverse_scale,
            flow.grid.padded,
            np.float32(self._intermittency * VREMAN / flow.viscosity),
        )
        flow.grid.wrap(self._eddy_viscosity)


def _gain(y_plus: Array, prandtl: float, by_law: Array, solved: Array) -> Array:
    """Each array has the first nodes, and then the matching ones. For momentum, `prandtl` is 1."""
    mismatch = (solved[1] + _TINY) / (solved[0] + _TINY) * by_law[0] / by_law[1]
    weight = 1 - wall_laws.u_plus(y_plus[1]) / y_plus[1]
    return np.maximum(prandtl * y_plus[0] / by_law[0] * np.minimum(mismatch, _MOST_MISMATCH) ** weight, 1)


class _RunningMean:
    def __init__(self) -> None:
        self._mean, self._count = np.zeros(()), 0

    def including(self, sample: Array) -> Array:
        self._count = min(self._count + 1, _UPDATES_A_MEAN)
        self._mean = self._mean + (sample - self._mean) / self._count
        return self._mean


class _WallNodes:
    """The nodes of one kind that have a wall for a neighbour. Nodes are indices in a flat field."""

    def __init__(self, grid: Grid, triangles: Array, component: int | None) -> None:
        self._component, self._speeds = component, _RunningMean()
        walls, numbers, is_fluid = find_walls(triangles, grid, component, NEAREST_WALL), grid.numbers(), grid.zeros()
        is_fluid[INNER] = ~walls.solid
        if component == UP:
            is_fluid[:, GHOSTS] = 0  # these lie in the base
        self._strides = strides = [stride // numbers.itemsize for stride in numbers.strides]
        stencil, links = grid.stencil(component), []
        for axis in AXES:
            scale = on_axis(grid.scale_factor(grid.nodes(component)[UP]), UP) if axis == ACROSS else 1.0
            spacings, widths = grid.spacings(axis, component), on_axis(grid.widths[axis], axis) * scale
            sides = zip((-1, +1), (LOWER, HIGHER), (spacings[:-1], spacings[1:]), walls.fractions[axis], strict=True)
            for step, term, spacing, theta in sides:
                is_wall = neighbours(walls.solid, grid, axis, step)
                if axis == UP and component != UP:
                    is_wall[:, -1 if step > 0 else 0] = True  # the shroud, or the base
                is_wall &= is_fluid[INNER] > 0
                weight = on_axis(stencil[axis, term, GHOSTS : GHOSTS + grid.shape[axis]], axis) / scale**2 / theta
                columns = numbers[INNER], -step * strides[axis], theta * on_axis(spacing, axis) * scale, widths, weight
                links.append([np.broadcast_to(column, grid.shape)[is_wall] for column in columns])
        nodes, outward, lengths, widths, weights = map(np.concatenate, zip(*links, strict=True))

        by_length = np.argsort(lengths, kind="stable")
        self.first, nearest = np.unique(nodes[by_length], return_index=True)
        owners, nearest = np.searchsorted(self.first, nodes), by_length[nearest]
        self.weights = np.bincount(owners, weights)
        """1/mm²: what the laminar wall takes from the node, over ν u."""
        self.in_metal = self.first - outward[nearest]

        # The matching node must be nearer to this wall than to the next, or else the first node serves.
        onward = [self.first]
        for _ in range(4):
            step_on = np.where(is_fluid.take(onward[-1]), outward[nearest], 0)
            onward.append(numbers.take(onward[-1] + step_on))
        has_room = is_fluid.take(onward[-1]) > 0
        self.matching = np.where(has_room, onward[2], self.first)
        distance = np.bincount(owners, lengths**-2.0) ** -0.5  # to the plane through the ends of the node's links
        self._distances = np.array([distance, distance * (1 + has_room * 2 * widths[nearest] / lengths[nearest])])

    def in_wall_units(self, flow: FlowField) -> tuple[Array, Array]:
        """The mean speed and y⁺, each at the first nodes and the matching ones. The flow there runs along the wall."""
        nodes, component, squared = np.array([self.first, self.matching]), self._component, np.zeros(())
        cells = [nodes] if component is None else [nodes, nodes - self._strides[component]]
        for axis, velocity in enumerate(flow.velocity):
            both_faces = [cell + step for cell in cells for step in (0, self._strides[axis])]
            squared = squared + velocity.take([nodes] if axis == component else both_faces).mean(axis=0) ** 2
        speeds = self._speeds.including(np.sqrt(squared))
        matching_y_plus = wall_laws.y_plus(speeds[1] * self._distances[1] / flow.viscosity)
        return speeds, matching_y_plus * self._distances / self._distances[1]
