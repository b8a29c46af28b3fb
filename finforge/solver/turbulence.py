"""Large-eddy simulation: a subgrid eddy viscosity, and wall laws at the nodes beside the metal.

    ν_t = γ c √(B / (a_ij a_ij)),   a_ij = ∂u_j/∂x_i,   b_ij = Σ_m Δ_m² a_mi a_mj,   B = Σ_(i<j) (b_ii b_jj − b_ij²)

That is Vreman's model (2004, Phys. Fluids 16, 3670), which vanishes in any plain shear. The wall laws' gains become
1 + γ (E − 1). The intermittency γ is 0 in laminar flow, where neither is computed, and 1 in turbulent flow. Each wall law
reads the speed of some steps before, so the shear is linear in the velocity of the moment (Schumann 1975, J. Comput.
Phys. 18, 376).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import prange, uint64

from finforge.geometry.channel import Array
from finforge.solver import wall_laws
from finforge.solver.compiling import at, inlined, parallel, single
from finforge.solver.energy import FluidTemperature
from finforge.solver.flow import NEAREST_WALL, FlowField
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, HIGHER, INNER, LOWER, PER_WIDTH, UP, Grid, on_axis
from finforge.solver.walls import find_walls, neighbours

LAMINAR_UP_TO, TURBULENT_FROM = 2300, 4000
"""The usual bounds of transition in a duct, as Reynolds numbers on the hydraulic diameter."""
_VREMAN = 0.07  # his c, for a Smagorinsky constant of 0.17
_QUARTER, _TINY = single(0.25), single(1e-12)


def intermittency(reynolds: float) -> float:
    return float(np.interp(reynolds, (LAMINAR_UP_TO, TURBULENT_FROM), (0, 1)))


@dataclass(frozen=True, kw_only=True)
class _WallNodes:
    """Those of one component of the velocity that have a wall for a neighbour."""

    nodes: Array
    distances: Array
    weights: Array
    """1/mm²: the shear of a straight profile, over ν u and the node's width."""
    laminar_drag: Array


class Turbulence:
    """It acts on a flow between a base and a shroud, and on the temperatures that the flow carries."""

    def __init__(self, flow: FlowField, triangles: Array, scalars: Sequence[FluidTemperature]) -> None:
        self._flow, self._scalars, interface = flow, scalars, scalars[0].interface
        self._wall_nodes = [_wall_nodes(flow, triangles, component) for component in AXES]
        self._centres, self._centre_of_link = np.unique(interface.nodes, return_inverse=True)
        self._distances = _normal_distances(self._centre_of_link, interface.lengths)
        self._is_fluid, self._stencil = interface.is_fluid, flow.grid.stencil()
        self._inverse_scale = flow.grid.inverse_scale()
        flow.eddy_viscosity = self._eddy_viscosity = flow.grid.zeros()
        self._intermittency = 0.0

    def update_walls(self, intermittency: float) -> None:
        flow, self._intermittency = self._flow, intermittency
        for component, wall in enumerate(self._wall_nodes):
            gain = wall_laws.shear_gain(self._y_plus(wall.nodes, wall.distances, component))
            flow.drag[component].ravel()[wall.nodes] = wall.laminar_drag + intermittency * (gain - 1) * wall.weights
        y_plus = self._y_plus(self._centres, self._distances, None)
        for scalar in self._scalars:
            gain = wall_laws.heat_gain(y_plus, flow.viscosity / scalar.diffusivity)
            scalar.interface.set_gain(1 + intermittency * (gain[self._centre_of_link] - 1))

    def update_eddy_viscosity(self) -> None:
        flow = self._flow
        _vreman(
            flow.velocity.ravel(),
            self._is_fluid.ravel(),
            self._eddy_viscosity.ravel(),
            self._stencil,
            self._inverse_scale,
            flow.grid.padded,
            np.float32(self._intermittency * _VREMAN / flow.viscosity),
        )
        flow.grid.wrap(self._eddy_viscosity)

    def _y_plus(self, nodes: Array, distances: Array, component: int | None) -> Array:
        """Beside a wall the flow runs along it, so the whole speed is taken as tangential."""
        _, up, along = self._flow.grid.padded
        steps, squared = (up * along, along, 1), np.zeros(len(nodes))
        cells = [nodes] if component is None else [nodes, nodes - steps[component]]
        for axis, velocity in enumerate(self._flow.velocity):
            faces = [nodes] if axis == component else [cell + step for cell in cells for step in (0, steps[axis])]
            squared += np.mean([velocity.take(face) for face in faces], axis=0) ** 2
        return wall_laws.y_plus(np.sqrt(squared) * distances / self._flow.viscosity)


def _normal_distances(owners: Array, lengths: Array) -> Array:
    """From each node to the plane through the ends of its links: 1/y² = Σ 1/length²."""
    return np.bincount(owners, lengths**-2.0) ** -0.5


def _wall_nodes(flow: FlowField, triangles: Array, component: int) -> _WallNodes:
    grid: Grid = flow.grid
    walls, number = find_walls(triangles, grid, component, NEAREST_WALL), grid.numbers()[INNER]
    in_fluid, stencil = ~walls.solid, grid.stencil(component)
    if component == UP:
        in_fluid[:, 0] = False  # these lie in the base
    links = []
    for axis in AXES:
        scale = on_axis(grid.scale_factor(grid.nodes(component)[UP]), UP) if axis == ACROSS else 1.0
        spacings = grid.spacings(axis, component)
        sides = zip((-1, +1), (LOWER, HIGHER), (spacings[:-1], spacings[1:]), walls.fractions[axis], strict=True)
        for step, term, spacing, theta in sides:
            is_wall = neighbours(walls.solid, grid, axis, step)
            if axis == UP != component:
                is_wall[:, -1 if step > 0 else 0] = True  # the shroud, or the base
            is_wall &= in_fluid
            weight = on_axis(stencil[axis, term, GHOSTS : GHOSTS + grid.shape[axis]], axis) / scale**2
            length = theta * on_axis(spacing, axis) * scale
            links.append((number[is_wall], length[is_wall], (weight / theta)[is_wall]))
    owners, lengths, weights = map(np.concatenate, zip(*links, strict=True))
    nodes, owners = np.unique(owners, return_inverse=True)
    return _WallNodes(
        nodes=nodes,
        distances=_normal_distances(owners, lengths),
        weights=np.bincount(owners, weights),
        laminar_drag=flow.drag[component].take(nodes),
    )


@inlined
def _across_cell(velocity: Array, low: int, high: int, step: int) -> float:
    """How much the component on a cell's `low` and `high` faces changes over the cell, along another axis."""
    ahead, behind = at(velocity, low + step) + at(velocity, high + step), at(velocity, low - step)
    return _QUARTER * (ahead - behind - at(velocity, high - step))


@parallel
def _vreman(
    velocity: Array,
    is_fluid: Array,
    eddy_viscosity: Array,
    stencil: Array,
    inverse_scale: Array,
    shape: tuple[int, ...],
    constant: float,
) -> None:
    """`ux` is Δ_x ∂u/∂x, and so on, with (x, y, z) for (u, h, z). It is positive in the fluid, and 0 in the metal."""
    su, sh, size = shape[1] * shape[2], shape[2], len(is_fluid)
    for i in prange(GHOSTS, shape[0] - GHOSTS):
        for j in range(GHOSTS, shape[1] - GHOSTS):
            row = np.int64(i) * su + j * sh
            per_x, per_y = inverse_scale[j] * stencil[ACROSS, PER_WIDTH, i], stencil[UP, PER_WIDTH, j]
            for place in range(shape[2] - 2 * GHOSTS):
                u, per_z = row + place + GHOSTS, stencil[ALONG, PER_WIDTH, uint64(place + GHOSTS)]
                v, w = u + size, u + 2 * size
                ux = at(velocity, u + su) - at(velocity, u)
                vy = at(velocity, v + sh) - at(velocity, v)
                wz = at(velocity, w + 1) - at(velocity, w)
                uy, uz = _across_cell(velocity, u, u + su, sh), _across_cell(velocity, u, u + su, 1)
                vx, vz = _across_cell(velocity, v, v + sh, su), _across_cell(velocity, v, v + sh, 1)
                wx, wy = _across_cell(velocity, w, w + 1, su), _across_cell(velocity, w, w + 1, sh)

                uu, vv, ww = ux * ux + uy * uy + uz * uz, vx * vx + vy * vy + vz * vz, wx * wx + wy * wy + wz * wz
                uv, uw, vw = ux * vx + uy * vy + uz * vz, ux * wx + uy * wy + uz * wz, vx * wx + vy * wy + vz * wz
                invariant = uu * vv - uv * uv + uu * ww - uw * uw + vv * ww - vw * vw
                squared = per_x * per_x * (ux * ux + vx * vx + wx * wx) + per_y * per_y * (uy * uy + vy * vy + wy * wy)
                squared += per_z * per_z * (uz * uz + vz * vz + wz * wz)
                root = np.sqrt(max(invariant, _TINY) / (squared + np.float32(1)))
                eddy_viscosity[uint64(u)] = constant * root * at(is_fluid, u)
