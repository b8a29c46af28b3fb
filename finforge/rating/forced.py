"""A forced flow: the operating point, at which the forcing balances the loss, and the rating there.

A fan's pressure equals the system's loss. In a free stream of speed U, only its dynamic pressure drives the channel:
U² = v² (1 + K_entry + friction). The closures give the loss and the heat transfer.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from fluids.numerics import brenth

from finforge.closures.casing import with_cooled_casing
from finforge.closures.closure import Closure
from finforge.closures.families import family_of
from finforge.closures.open_stream import in_open_stream
from finforge.closures.ports import loss_outside
from finforge.closures.surrounded import Bypassed, Impinged
from finforge.closures.swirl import Swirled
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.problem.forcing import FanCurve, FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.problem.surroundings import Clearance
from finforge.rating.uncertainty import with_band
from finforge.result.rating import FlowResult, Rating, WallResult
from finforge.support.errors import BuildError, bad_value
from finforge.support.notices import Notice
from finforge.support.units import HOUR, ZERO_CELSIUS

_MOST_PRESSURE_DROP = 10_000  # Pa
_CREEP = 1e-18  # m/s: in place of rest, where friction factors are infinite
_TEMPERATURE_TOLERANCE, _VISCOSITY_TOLERANCE = 1e-3, 1e-4  # K, and relative
_ROUGHLY = 1000  # times those, for a core that only guides a search
_MOST_ROUNDS = 100

Result = TypeVar("Result")


def rate_forced(problem: Problem, model: str | None) -> Rating:
    """A `model` by name states no error."""

    def operate(fluid: Fluid, viscosity_ratio: float) -> tuple[tuple[Rating, Closure], float, float]:
        closure = closure_of(problem, fluid, model)
        closure.viscosity_ratio = viscosity_ratio
        rating = _at_operating_point(problem, closure, model)
        return (rating, closure), rating.flow_m3_h, rating.h_W_m2K * problem.core.wetted_area

    rating, closure = at_bulk_temperature(problem, operate)
    return rating if model else with_band(rating, problem, closure.band(rating.flow_m3_h / HOUR / closure.flow_area))


def at_bulk_temperature(problem: Problem, operate: Callable[[Fluid, float], tuple[Result, float, float]]) -> Result:
    """Air's properties are the inlet's. A liquid's follow its temperature, and that its flow, so they are iterated.

    `operate` takes the fluid and its viscosity over that at the wall. It gives a result, its m³/h, and its h A in W/K.
    """
    supply, heat = problem.supply, problem.power
    fluid, viscosity_ratio, relaxation, last_change = supply.inlet, 1.0, 1.0, 0.0
    for _ in range(_MOST_ROUNDS):
        result, flow, film = operate(fluid, viscosity_ratio)
        if not (supply.liquid and heat):
            return result
        change = supply.bulk(heat, flow).temperature - fluid.temperature
        celsius, last_ratio = fluid.temperature - ZERO_CELSIUS, viscosity_ratio
        viscosity_ratio = fluid.viscosity / supply.at(celsius + heat / film).viscosity
        unsettled = max(
            abs(change) / _TEMPERATURE_TOLERANCE, abs(viscosity_ratio / last_ratio - 1) / _VISCOSITY_TOLERANCE
        )
        if unsettled < (_ROUGHLY if problem.core.is_rough else 1):
            return result
        if change * last_change < 0 and abs(change) > abs(last_change) / 2:  # a cold, viscous liquid overshoots
            relaxation /= 2
        last_change = change
        fluid = supply.at(celsius + relaxation * change)
    raise BuildError("the coolant's temperature and its flow did not converge")


def structure_closure(core: Core, fluid: Fluid, model: str | None) -> Closure:
    """`model` names a published one, in place of the structure's own."""
    family = family_of(core.structure)
    if model is not None and model not in family.by_name:
        raise bad_value(
            "cooling.model", model, f"it is not for a {core.structure.kind} structure of this form; remove it"
        )
    return (family.forced if model is None else family.by_name[model])(core, fluid, core.shape)


def closure_of(problem: Problem, fluid: Fluid, model: str | None) -> Closure:
    """In the problem's surroundings."""
    closure, surroundings = structure_closure(problem.core, fluid, model), problem.surroundings
    if isinstance(surroundings, Clearance):
        return Bypassed(closure, surroundings)
    if surroundings:
        if model is None and (other := family_of(problem.core.structure).under_a_fan):
            closure = other(problem.core, fluid, problem.core.shape)
        return Impinged(closure, surroundings)
    return Swirled(closure, problem.swirl) if problem.swirl else closure


def system_curve(problem: Problem, closure: Closure) -> Callable[[float], float]:
    """The Pa that are lost in the channel and its ports or flange, at each m³/h through the whole heatsink."""
    outside = loss_outside(problem, closure.fluid)

    def pressure_drop(total_flow: float) -> float:
        flow = total_flow / problem.copies
        in_channel = closure.pressure_drop(flow / HOUR / closure.flow_area)
        return in_channel + outside(flow) if outside else in_channel

    return pressure_drop


def _at_operating_point(problem: Problem, closure: Closure, model: str | None) -> Rating:
    forcing, core = problem.forcing, problem.core
    per_velocity = closure.flow_area * HOUR  # m³/h through this part, for each m/s
    bypass = None
    if isinstance(forcing, FixedFlow):
        velocity = forcing.m3_h / per_velocity
    elif isinstance(forcing, FanCurve):
        total_flow = forcing.in_fluid(closure.fluid).flow_against(system_curve(problem, closure))
        velocity = total_flow / (per_velocity * problem.copies)
    else:
        assert isinstance(forcing, Wind)
        velocity = _velocity_in_stream(closure, forcing.velocity)
        bypass = 1 - velocity * closure.flow_area / (forcing.velocity * core.frontal_area)

    if isinstance(problem.surroundings, Clearance):
        bypass = 1 - closure.channel_speed(velocity) / velocity

    transfer = closure.transfer(velocity)
    if isinstance(forcing, Wind) and bypass and model is None:  # a published model has the channel alone
        transfer = in_open_stream(closure, transfer, free_velocity=forcing.velocity, bypass=bypass)
    by_the_casing = None
    if problem.casing_h:
        transfer, by_the_casing = with_cooled_casing(core, transfer, problem.casing_h)
    nusselt = transfer.h * closure.diameter / closure.fluid.conductivity
    return Rating(
        name=problem.name,
        model=closure.model,
        source=closure.source,
        warnings=(*closure.warnings(velocity), *assumptions(problem, closure, velocity, velocity * per_velocity)),
        thermal_resistance_K_W=1 / transfer.conductance + core.base_resistance,
        heatsink_mass_g=core.heatsink_grams,
        heat_W=problem.power,
        wall=WallResult(h_W_m2K=transfer.h, nusselt=nusselt, fin_efficiency=transfer.fin_efficiency),
        flow=FlowResult(
            reynolds=closure.reynolds(velocity),
            pressure_drop_Pa=closure.pressure_drop(velocity),
            flow_m3_h=velocity * per_velocity,
            total_flow_m3_h=velocity * per_velocity * problem.copies,
            velocity_m_s=closure.channel_speed(velocity) * closure.flow_area / core.flow_area,
            bypass_fraction=bypass,
            casing_fraction=by_the_casing,
        ),
    )


def _velocity_in_stream(closure: Closure, free: float) -> float:
    """Only the stream's own dynamic pressure pushes air through the fins. The rest escapes past their tips."""
    entry_loss, _ = closure.end_losses

    def surplus(velocity: float) -> float:
        return free**2 - velocity**2 * (1 + entry_loss + closure.friction(velocity))

    return float(brenth(surplus, _CREEP, free, xtol=1e-20, rtol=1e-9))


def assumptions(problem: Problem, closure: Closure, velocity: float, flow_m3_h: float) -> Iterator[Notice]:
    """What every forced model leaves out, where it matters."""
    core = closure.core
    yield from problem.flow_warnings(flow_m3_h)
    if problem.mounting:
        yield from problem.mounting.unrated()
    is_graded = any(key.startswith("tip_") and value is not None for key, value in core.structure)
    if is_graded and not closure.counts_grading:
        yield Notice(
            "approximation",
            "grading counts only by its area and volume: what a thick root gains in conduction is left out",
        )
    if not closure.fluid.is_liquid and closure.pressure_drop(velocity) > _MOST_PRESSURE_DROP:
        yield Notice(
            "compressible", "the air loses over a tenth of its pressure, and is still taken to be incompressible"
        )
