"""The steady energy equation in a steady flow, solved implicitly by deferred correction.

    M δ = −u · ∇T + α ∇²T,    T ← T + ω δ

The right side is the residual of the marching scheme, so both reach the same solution. M is the same operator with
first-order upwinding, which is diagonally dominant (Khosla and Rubin 1974, Comput. Fluids 2, 207). It is inverted
roughly, by a symmetric Gauss–Seidel sweep, which carries a change down the whole part at the cost of a few time steps.
"""

import numpy as np
from numba import prange, uint64

from finforge.geometry.channel import Array
from finforge.solver.compiling import at, inlined, parallel, single
from finforge.solver.grid import ACROSS, ALONG, GHOSTS, HIGH_FACE, HIGHER, LOW_FACE, LOWER, PER_WIDTH, UP, Grid

_RELAXATION = np.float32(0.7)  # ω: the limiter can double the slope that M assumes
_ZERO = single(0)
_LEAST_DIAGONAL = single(1e-3)  # 1/s: in the metal nothing flows, and nothing is to be solved


def implicit_correction(
    grid: Grid,
    *,
    temperature: Array,
    with_walls: Array,
    advection: Array,
    velocity: Array,
    is_fluid: Array,
    inverse_theta: Array,
    stencil: Array,
    inverse_scale: Array,
    diffusivity: float,
    work: Array,
) -> None:
    """Changes `temperature` and `with_walls`, but for their ghosts. `work` is overwritten."""
    work.fill(0)
    fields = [field.ravel() for field in (work, with_walls, advection, velocity, is_fluid, inverse_theta)]
    for colour, is_forward in ((0, True), (1, True), (0, False), (1, False)):
        _sweep(*fields, stencil, inverse_scale, grid.padded, np.float32(diffusivity), colour, is_forward)
        grid.wrap(work)
    work *= _RELAXATION
    temperature += work
    with_walls += work * is_fluid


@inlined
def _link(
    change: Array, with_walls: Array, is_fluid: Array, n: int, other: int, inflow: float, conductance: float
) -> tuple[float, float]:
    """What one neighbour adds to a node's right side, and to its diagonal."""
    inflow = max(inflow, _ZERO)
    conducted = at(with_walls, other) - at(with_walls, n) + at(is_fluid, other) * at(change, other)
    return inflow * at(change, other) + conductance * conducted, inflow + conductance


@parallel
def _sweep(
    change: Array,
    with_walls: Array,
    advection: Array,
    velocity: Array,
    is_fluid: Array,
    inverse_theta: Array,
    stencil: Array,
    inverse_scale: Array,
    shape: tuple[int, ...],
    diffusivity: float,
    colour: int,
    is_forward: bool,
) -> None:
    """Over every other plane across, so that no two threads touch neighbours."""
    su, sh, size = shape[1] * shape[2], shape[2], len(change)
    layers, places = shape[1] - 2 * GHOSTS, shape[2] - 2 * GHOSTS
    for plane in prange((shape[0] - 2 * GHOSTS + 1 - colour) // 2):
        i = GHOSTS + colour + 2 * np.int64(plane)
        known, per_diagonal = np.empty(places, np.float32), np.empty(places, np.float32)
        upstream = np.empty(places, np.float32)
        for layer in range(layers):
            j = GHOSTS + (layer if is_forward else layers - 1 - layer)
            row, inverse = i * su + j * sh + GHOSTS, inverse_scale[j]
            per_u, per_h = inverse * stencil[ACROSS, PER_WIDTH, i], stencil[UP, PER_WIDTH, j]
            floor, roof = per_h * stencil[UP, LOW_FACE, j], per_h * stencil[UP, HIGH_FACE, j]
            lower_u, higher_u = inverse**2 * stencil[ACROSS, LOWER, i], inverse**2 * stencil[ACROSS, HIGHER, i]
            lower_h, higher_h = stencil[UP, LOWER, j], stencil[UP, HIGHER, j]
            last = -1 if is_forward else 1  # to the node that was solved just before
            for place in range(places):
                k, n = uint64(place + GHOSTS), row + place
                v, w, per_z = n + size, n + 2 * size, stencil[ALONG, PER_WIDTH, k]
                alpha = diffusivity * at(is_fluid, n)
                behind, ahead = per_z * at(velocity, w), -per_z * at(velocity, w + 1)
                lower_z = alpha * stencil[ALONG, LOWER, k] * at(inverse_theta, w)
                higher_z = alpha * stencil[ALONG, HIGHER, k] * at(inverse_theta, w + 1)
                right, diagonal = at(advection, n), _LEAST_DIAGONAL
                for step, inflow, conductance in (
                    (-su, per_u * at(velocity, n), alpha * lower_u * at(inverse_theta, n)),
                    (su, -per_u * at(velocity, n + su), alpha * higher_u * at(inverse_theta, n + su)),
                    (-sh, floor * at(velocity, v), alpha * lower_h * at(inverse_theta, v)),
                    (sh, -roof * at(velocity, v + sh), alpha * higher_h * at(inverse_theta, v + sh)),
                    (-1, behind, lower_z),
                    (1, ahead, higher_z),
                ):
                    more, weight = _link(change, with_walls, is_fluid, n, n + step, inflow, conductance)
                    right += more
                    diagonal += weight
                inflow, conductance = (behind, lower_z) if is_forward else (ahead, higher_z)
                upstream[place] = max(inflow, _ZERO) + conductance * at(is_fluid, n + last)
                known[place] = right - upstream[place] * at(change, n + last)
                per_diagonal[place] = np.float32(1) / diagonal
            # Only this recurrence cannot be vectorised.
            for count in range(places):
                place = count if is_forward else places - 1 - count
                solved = at(known, place) + at(upstream, place) * at(change, row + place + last)
                change[uint64(row + place)] = solved * at(per_diagonal, place)
