"""Vreman's subgrid eddy viscosity (2004, Phys. Fluids 16, 3670), which vanishes in any plain shear:

ν_t = c √(B / (a_ij a_ij)),   a_ij = ∂u_j/∂x_i,   b_ij = Σ_m Δ_m² a_mi a_mj,   B = Σ_(i<j) (b_ii b_jj − b_ij²)
"""

import numpy as np
from numba import prange, uint64

from finforge.geometry.channel import Array
from finforge.solver.compiling import at, inlined, parallel, single
from finforge.solver.grid import ACROSS, ALONG, GHOSTS, PER_WIDTH, UP

VREMAN = 0.07
"""His c, for a Smagorinsky constant of 0.17."""
_QUARTER, _TINY = single(0.25), single(1e-12)


@inlined
def _across_cell(velocity: Array, low: int, high: int, step: int) -> float:
    """How much the component on a cell's `low` and `high` faces changes over the cell, along another axis."""
    ahead, behind = at(velocity, low + step) + at(velocity, high + step), at(velocity, low - step)
    return _QUARTER * (ahead - behind - at(velocity, high - step))


@parallel
def vreman(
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
