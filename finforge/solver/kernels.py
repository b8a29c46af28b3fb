"""The discretisation of advection and diffusion, for momentum and for heat. `flow` and `energy` state the equations.

| term | momentum | heat |
|---|---|---|
| advection scheme | central differences, fourth-order artificial dissipation | third-order upwind, Koren's limiter |
| advection in time | two-step Adams–Bashforth, off-centred | the same, further off-centred |
| diffusion | central, explicit Euler | central, explicit Euler |
| wall treatment | implicit drag, from the distance to the wall | the wall's temperature, at its distance |
| subgrid stress | an eddy viscosity between nodes in the fluid | the same, over a turbulent Prandtl number |

Local time stepping: a cell whose Courant number would pass COURANT advances by Δt / dt_ratio. That leaves a
steady solution as it is, but for the added dissipation. docs/accuracy/simulation.md has its effect on vortex shedding.

References: Ferziger and Perić, Computational Methods for Fluid Dynamics, 2002, ch. 4, 6 and 7; Koren, "A robust upwind
discretization method for advection, diffusion and source terms", 1993.

Fields come flat, ghosts included, and `shape` is theirs. The constants stand here because numba's cache sees no
change in another file.
"""

import numpy as np
from numba import float32, prange, uint64

from finforge.geometry.channel import Array
from finforge.solver.compiling import at, inlined, parallel, serial, single
from finforge.solver.grid import ACROSS, ALONG, GHOSTS, HIGH_FACE, HIGHER, LOW_FACE, LOWER, PER_WIDTH, UP

Shape = tuple[int, ...]
# Adams–Bashforth weights of this step and the last. 1.5 and 0.5 are weakly unstable for central advection.
NOW, BEFORE = single(1.55), single(0.55)
COURANT = single(0.6)
"""The largest Courant number (CFL number), Δt Σ |u|/Δx."""
DIFFUSION_WEIGHT = single(1.1) * COURANT
"""Explicit diffusion is stable for ν Δt Σ 2/Δx² ≤ 1, so that number is added to the Courant number with this weight."""
UPWIND_DISSIPATION = single(1 / 12)
"""The weight of the fourth difference in third-order upwinding."""
HALF, ONE, TWO = single(0.5), single(1), single(2)
_ZERO, _THIRD, _FOUR, _SIX = single(0), single(1 / 3), single(4), single(6)


@inlined
def _momentum_advection(q: Array, n: int, step: int, low: float, high: float, dissipation: float) -> float:
    """u ∂q/∂x times the width, by central differences, with a fourth difference that damps the shortest waves."""
    here, behind, ahead = at(q, n), at(q, n - step), at(q, n + step)
    fourth = at(q, n - 2 * step) + at(q, n + 2 * step) - _FOUR * (behind + ahead) + _SIX * here
    return HALF * (high * (ahead - here) + low * (here - behind) + dissipation * abs(low + high) * fourth)


@inlined
def _on_link(eddy_viscosity: Array | None, cell: int, step: int) -> float:
    """Between two cells. A link to the metal has none, since the wall law stands for its eddies."""
    if eddy_viscosity is None:
        return _ZERO
    here, there = at(eddy_viscosity, cell), at(eddy_viscosity, cell + step)
    return HALF * (here + there) if min(here, there) > 0 else _ZERO


@inlined
def _momentum_diffusion(
    q: Array,
    n: int,
    step: int,
    lower: float,
    higher: float,
    viscosity_ratio: Array | None,
    eddy_viscosity: Array | None,
    cell: int,
) -> float:
    """∂/∂x ((ν + ν_t)/ν₀ ∂q/∂x), where ν₀ is the reference viscosity."""
    behind = ahead = ONE
    if viscosity_ratio is not None:
        behind = HALF * (at(viscosity_ratio, cell) + at(viscosity_ratio, cell - step))
        ahead = HALF * (at(viscosity_ratio, cell) + at(viscosity_ratio, cell + step))
    lower *= behind + _on_link(eddy_viscosity, cell, -step)
    higher *= ahead + _on_link(eddy_viscosity, cell, step)
    return lower * (at(q, n - step) - at(q, n)) + higher * (at(q, n + step) - at(q, n))


@parallel
def predict(
    velocity: Array,
    predicted: Array,
    last_advection: Array,
    pressure: Array,
    drag: Array,
    viscosity_ratio: Array | None,
    eddy_viscosity: Array | None,
    temperature: Array | None,
    buoyancy: Array,
    stencils: Array,
    inverse_scale: Array,
    dissipation: Array,
    shape: Shape,
    curvature: float,
    viscosity: float,
    driving_gradient: float,
    dt: float,
) -> None:
    """The predictor step, under the old pressure. The walls' drag is implicit, so a near wall does not limit Δt.

    The Boussinesq force is `temperature` times `buoyancy`, which is (component, u).
    """
    su, sh, size = shape[1] * shape[2], shape[2], len(pressure)
    for i in prange(GHOSTS, shape[0] - GHOSTS):
        for j in range(GHOSTS, shape[1] - GHOSTS):
            row = np.int64(i) * su + j * sh
            for c in range(3):
                back = (su, sh, 1)[c]  # to the other cell that shares this face
                inverse = inverse_scale[c, j]
                per_u, per_h = inverse * stencils[c, ACROSS, PER_WIDTH, i], stencils[c, UP, PER_WIDTH, j]
                lower_u = inverse * inverse * stencils[c, ACROSS, LOWER, i]
                higher_u = inverse * inverse * stencils[c, ACROSS, HIGHER, i]
                lower_h, higher_h = stencils[c, UP, LOWER, j], stencils[c, UP, HIGHER, j]
                # The centrifugal and Coriolis terms of cylindrical coordinates: 1 / radius, for that component alone.
                bend_u = curvature * inverse if c == ACROSS else float32(0)
                bend_v = curvature * inverse if c == UP else float32(0)
                half_buoyancy = HALF * buoyancy[c, i]
                driving = driving_gradient if c == ALONG else float32(0)
                for place in range(shape[2] - 2 * GHOSTS):
                    k = uint64(place + GHOSTS)
                    cell = row + place + GHOSTS
                    n, v, w = cell + c * size, cell + size, cell + 2 * size
                    per_z = stencils[c, ALONG, PER_WIDTH, k]
                    u_low = HALF * (at(velocity, cell) + at(velocity, cell - back))
                    u_high = HALF * (at(velocity, cell + su) + at(velocity, cell + su - back))
                    v_low = HALF * (at(velocity, v) + at(velocity, v - back))
                    v_high = HALF * (at(velocity, v + sh) + at(velocity, v + sh - back))
                    w_low = HALF * (at(velocity, w) + at(velocity, w - back))
                    w_high = HALF * (at(velocity, w + 1) + at(velocity, w + 1 - back))
                    u_mean, v_mean = HALF * (u_low + u_high), HALF * (v_low + v_high)

                    lower_z, higher_z = stencils[c, ALONG, LOWER, k], stencils[c, ALONG, HIGHER, k]
                    local = viscosity
                    if viscosity_ratio is not None:
                        local *= max(ONE, at(viscosity_ratio, cell))
                    if eddy_viscosity is not None:
                        local += viscosity * at(eddy_viscosity, cell)
                    courant_rate = per_u * abs(u_mean) + per_h * abs(v_mean) + HALF * per_z * abs(w_low + w_high)
                    courant_rate += (
                        DIFFUSION_WEIGHT * local * (lower_u + higher_u + lower_h + higher_h + lower_z + higher_z)
                    )
                    dt_ratio = max(ONE, dt * courant_rate / COURANT)
                    # The pressure lags in a locally stepped cell, which can grow a spike. More dissipation stops that.
                    local_dissipation = min(dissipation[k] * dt_ratio * dt_ratio, UPWIND_DISSIPATION)

                    advection = u_mean * (bend_v * u_mean - bend_u * v_mean)
                    advection -= per_u * _momentum_advection(velocity, n, su, u_low, u_high, local_dissipation)
                    advection -= per_h * _momentum_advection(velocity, n, sh, v_low, v_high, local_dissipation)
                    advection -= per_z * _momentum_advection(velocity, n, 1, w_low, w_high, local_dissipation)

                    diffusion = _momentum_diffusion(
                        velocity, n, su, lower_u, higher_u, viscosity_ratio, eddy_viscosity, cell
                    )
                    diffusion += _momentum_diffusion(
                        velocity, n, sh, lower_h, higher_h, viscosity_ratio, eddy_viscosity, cell
                    )
                    diffusion += _momentum_diffusion(
                        velocity, n, 1, lower_z, higher_z, viscosity_ratio, eddy_viscosity, cell
                    )
                    v_across = at(velocity, v) + at(velocity, v + sh) - TWO * v_mean
                    diffusion += TWO * per_u * (bend_u * v_across - bend_v * (u_high - u_low))
                    diffusion -= (bend_u * bend_u + bend_v * bend_v) * at(velocity, n)

                    per_back = per_z if c == ALONG else (per_u if c == ACROSS else per_h)
                    force = driving + per_back * (at(pressure, cell - back) - at(pressure, cell))
                    if temperature is not None:
                        force += half_buoyancy * (at(temperature, cell - back) + at(temperature, cell))
                    rate = NOW * advection - BEFORE * at(last_advection, n) + viscosity * diffusion + force
                    wall_drag = viscosity * at(drag, n)
                    if viscosity_ratio is not None:
                        wall_drag *= at(viscosity_ratio, cell)
                    predicted[uint64(n)] = (dt_ratio * at(velocity, n) + dt * rate) / (dt_ratio + dt * wall_drag)
                    last_advection[uint64(n)] = advection


@parallel
def correct(
    predicted: Array,
    velocity: Array,
    pressure: Array,
    potential: Array,
    stencils: Array,
    inverse_scale: Array,
    shape: Shape,
    has_ends: bool,
    shortfall: float,
    dt: float,
) -> None:
    """The projection step: u = u* − ∇φ, and p += φ / Δt. With no ends, w also gains the `shortfall` of its mean."""
    su, sh, size = shape[1] * shape[2], shape[2], len(pressure)
    for i in prange(GHOSTS, shape[0] - GHOSTS):
        for j in range(GHOSTS, shape[1] - GHOSTS):
            row = np.int64(i) * su + j * sh
            per_u = inverse_scale[ACROSS, j] * stencils[ACROSS, ACROSS, PER_WIDTH, i]
            per_h = stencils[UP, UP, PER_WIDTH, j] if j > GHOSTS else float32(0)
            for place in range(shape[2] - 2 * GHOSTS):
                n = row + place + GHOSTS
                here, per_z = at(potential, n), stencils[ALONG, ALONG, PER_WIDTH, uint64(place + GHOSTS)]
                velocity[uint64(n)] = at(predicted, n) - per_u * (here - at(potential, n - su))
                velocity[uint64(n + size)] = at(predicted, n + size) - per_h * (here - at(potential, n - sh))
                velocity[uint64(n + 2 * size)] = (
                    at(predicted, n + 2 * size) - per_z * (here - at(potential, n - 1)) + shortfall
                )
                pressure[uint64(n)] += here / dt
            if not has_ends:
                continue
            # The inlet's flow is given. At the outlet the potential is zero, half a cell past the last centre.
            inlet, outlet = row + GHOSTS + 2 * size, row + shape[2] - GHOSTS + 2 * size
            velocity[inlet] = predicted[inlet]
            per_last = TWO * stencils[ACROSS, ALONG, PER_WIDTH, shape[2] - GHOSTS - 1]
            velocity[outlet] = predicted[outlet] + per_last * potential[outlet - 2 * size - 1]
            velocity[inlet - 1] = velocity[inlet]
            velocity[outlet + 1] = velocity[outlet]
            for last in (outlet - 2 * size - 1, outlet - size - 1):
                velocity[last + 1] = velocity[last]
                velocity[last + 2] = velocity[last]


@serial
def open_ends(along: Array, inflow: float) -> None:
    """w (not flat) is given at the inlet. The outlet has zero gradient, and allows no backflow."""
    for i in range(GHOSTS, along.shape[0] - GHOSTS):
        for j in range(GHOSTS, along.shape[1] - GHOSTS):
            along[i, j, GHOSTS] = inflow
            along[i, j, -GHOSTS] = max(along[i, j, -GHOSTS - 1], 0)


# Adams–Bashforth weights for heat. 1.5 and 0.5 would need a shorter step than the flow's, wherever the limiter falls
# back to first-order upwinding.
_NOW, _BEFORE = single(1.25), single(0.25)
# A cell's inertia is its dt_ratio. A near wall steepens the advected slope, and this much more keeps that stable.
_WALL_ADVECTION = single(0.15)
_LEAST_INERTIA = single(0.03)  # the least inertia of a cell whose centre is metal, which holds little fluid
_PEAK_HOLD = single(0.9999)  # the fraction of a cell's inertia that is kept for the next step
_FLOOR = single(1e-20)  # keeps the cold inlet's temperature clear of subnormal numbers, which are slow


@inlined
def _koren_slope(upwind: float, onward: float) -> float:
    """Koren's limiter: third order where the temperature is smooth, and no new extrema where it is not."""
    smooth = _THIRD * (upwind + TWO * onward)
    lowest, highest = min(upwind, onward), max(upwind, onward)
    return min(max(smooth, min(TWO * highest, _ZERO)), max(TWO * lowest, _ZERO))


@inlined
def _heat_advection(
    temperature: Array,
    with_walls: Array,
    is_fluid: Array,
    inverse_theta: Array,
    n: int,
    link: int,
    step: int,
    low: float,
    high: float,
) -> tuple[float, float, float]:
    """The heat that the flows `low` and `high` bring through two faces, and the differences across those faces."""
    far_behind = (at(with_walls, n - step) - at(with_walls, n - 2 * step)) * at(inverse_theta, link - step)
    behind = (at(with_walls, n) - at(with_walls, n - step)) * at(inverse_theta, link)
    ahead = (at(with_walls, n + step) - at(with_walls, n)) * at(inverse_theta, link + step)
    far_ahead = (at(with_walls, n + 2 * step) - at(with_walls, n + step)) * at(inverse_theta, link + 2 * step)
    # Each face takes the temperature of the node upwind of it, extrapolated by half a cell.
    low_node, high_node = n - step, n + step
    low_slope = _koren_slope(far_behind if low > 0 else ahead, behind)
    high_slope = _koren_slope(behind if high > 0 else far_ahead, ahead)
    here, own = at(temperature, n), HALF * at(is_fluid, n)
    from_behind = at(temperature, low_node) - here + HALF * at(is_fluid, low_node) * low_slope
    from_ahead = at(temperature, high_node) - here - HALF * at(is_fluid, high_node) * high_slope
    at_low = from_behind if low > 0 else -own * low_slope
    at_high = own * high_slope if high > 0 else from_ahead
    return low * at_low - high * at_high, behind, ahead


@inlined
def _heat_diffusion(
    behind: float,
    ahead: float,
    lower: float,
    higher: float,
    eddy_viscosity: Array | None,
    per_eddy: float,
    n: int,
    step: int,
) -> float:
    """∂/∂x ((α + α_t)/α ∂T/∂x), from the differences across a cell's two faces."""
    if eddy_viscosity is not None:
        lower *= ONE + per_eddy * _on_link(eddy_viscosity, n, -step)
        higher *= ONE + per_eddy * _on_link(eddy_viscosity, n, step)
    return higher * ahead - lower * behind


@inlined
def _stiffness(inverse_theta: Array, link: int, step: int, diffusion: float) -> float:
    """What walls nearer than a step add to a node's inertia, along one axis."""
    extra = max(at(inverse_theta, link) - ONE, _ZERO) + max(at(inverse_theta, link + step) - ONE, _ZERO)
    return extra * (_WALL_ADVECTION + diffusion)


@parallel
def advance_temperature(
    temperature: Array,
    with_walls: Array,
    new_temperature: Array,
    new_with_walls: Array,
    last_advection: Array,
    velocity: Array,
    is_fluid: Array,
    inverse_theta: Array,
    inertia: Array,
    eddy_viscosity: Array | None,
    stencil: Array,
    inverse_scale: Array,
    shape: Shape,
    diffusivity: float,
    per_eddy: float,
    dt: float,
) -> None:
    """A step of advection and diffusion. `FluidTemperature` and `Interface` describe the fields.

    `per_eddy` turns the eddy viscosity into an eddy diffusivity, over the fluid's own.
    """
    su, sh, size = shape[1] * shape[2], shape[2], len(with_walls)
    for i in prange(GHOSTS, shape[0] - GHOSTS):
        for j in range(GHOSTS, shape[1] - GHOSTS):
            row = np.int64(i) * su + j * sh
            inverse = inverse_scale[j]
            per_u, per_h = inverse * stencil[ACROSS, PER_WIDTH, i], stencil[UP, PER_WIDTH, j]
            lower_u, higher_u = (
                inverse * inverse * stencil[ACROSS, LOWER, i],
                inverse * inverse * stencil[ACROSS, HIGHER, i],
            )
            lower_h, higher_h = stencil[UP, LOWER, j], stencil[UP, HIGHER, j]
            floor, roof = per_h * stencil[UP, LOW_FACE, j], per_h * stencil[UP, HIGH_FACE, j]
            for place in range(shape[2] - 2 * GHOSTS):
                k, n = uint64(place + GHOSTS), row + place + GHOSTS
                v, w, per_z = n + size, n + 2 * size, stencil[ALONG, PER_WIDTH, k]

                low, high = per_u * at(velocity, n), per_u * at(velocity, n + su)
                advection, behind, ahead = _heat_advection(
                    temperature, with_walls, is_fluid, inverse_theta, n, n, su, low, high
                )
                courant_rate = abs(low + high)
                diffusion = _heat_diffusion(behind, ahead, lower_u, higher_u, eddy_viscosity, per_eddy, n, su)

                low, high = floor * at(velocity, v), roof * at(velocity, v + sh)
                advected, behind, ahead = _heat_advection(
                    temperature, with_walls, is_fluid, inverse_theta, n, v, sh, low, high
                )
                advection += advected
                courant_rate += abs(low + high)
                diffusion += _heat_diffusion(behind, ahead, lower_h, higher_h, eddy_viscosity, per_eddy, n, sh)

                low, high = per_z * at(velocity, w), per_z * at(velocity, w + 1)
                advected, behind, ahead = _heat_advection(
                    temperature, with_walls, is_fluid, inverse_theta, n, w, 1, low, high
                )
                advection += advected
                courant_rate += abs(low + high)
                lower_z, higher_z = stencil[ALONG, LOWER, k], stencil[ALONG, HIGHER, k]
                diffusion += _heat_diffusion(behind, ahead, lower_z, higher_z, eddy_viscosity, per_eddy, n, 1)

                rate = _NOW * advection - _BEFORE * at(last_advection, n) + diffusivity * at(is_fluid, n) * diffusion
                diagonal = lower_u + higher_u + lower_h + higher_h + lower_z + higher_z
                conducting = diffusivity * at(is_fluid, n)
                if eddy_viscosity is not None:
                    conducting *= ONE + per_eddy * at(eddy_viscosity, n)
                dt_ratio = dt * (HALF * courant_rate + DIFFUSION_WEIGHT * conducting * diagonal) / COURANT
                dt_ratio = max(dt_ratio, at(is_fluid, n), _LEAST_INERTIA)
                # A near wall is taken implicitly. The peak is held, since inertia that followed the eddies would not
                # conserve energy.
                stiffness = _stiffness(inverse_theta, n, su, dt * diffusivity * max(lower_u, higher_u))
                stiffness += _stiffness(inverse_theta, v, sh, dt * diffusivity * max(lower_h, higher_h))
                stiffness += _stiffness(inverse_theta, w, 1, dt * diffusivity * max(lower_z, higher_z))
                dt_ratio = max(dt_ratio + stiffness * at(is_fluid, n), _PEAK_HOLD * at(inertia, n))
                inertia[uint64(n)] = dt_ratio
                updated = at(temperature, n) + dt * rate / dt_ratio + _FLOOR
                new_temperature[uint64(n)] = updated
                new_with_walls[uint64(n)] = updated if at(is_fluid, n) > 0 else at(with_walls, n)
                last_advection[uint64(n)] = advection
