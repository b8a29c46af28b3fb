"""What follows from the channel's resistance and flow, whether a correlation or a simulation found them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from finforge.design.cooling import Cooling
from finforge.design.impellers import Fan
from finforge.design.material import MATERIALS
from finforge.design.model import Design
from finforge.design.motor import Motor
from finforge.problem.problem import Problem
from finforge.result.rating import AnyRating, MotorResult, Rating
from finforge.support.notices import Notice
from finforge.thermal.as_printed import with_as_printed
from finforge.thermal.coolant import with_coolant
from finforge.thermal.losses import with_outside_loss
from finforge.thermal.sources import with_sources

_LEAST_SERVICE_LIMIT = min(figures["max_temperature"] for figures in MATERIALS.values())  # °C


def postprocess(rating: AnyRating, design: Design, problem: Problem, over_time: Design | None = None) -> AnyRating:
    """A model gives the channel's resistance, flow and pressure. This adds the rest, and keeps the rating's class.

    `design` is steady. If it stands for one with a duty cycle, that is `over_time`.
    """
    if design.drive:  # first, since it may move the wash
        from finforge.thermal.propeller import with_drive  # a motor loads scipy

        rating = with_drive(rating, design, problem)
    solved_stator = None
    if design.stator:
        from finforge.thermal.stator import with_stator

        rating, solved_stator = with_stator(rating, design, problem)
    if rating.flow and rating.heat_W is not None:
        capacity = problem.supply.bulk(rating.heat_W, rating.flow.flow_m3_h).capacity_rate(rating.flow.flow_m3_h)
        into_the_flow = rating.heat_W * (1 - (rating.flow.casing_fraction or 0))
        rating = replace(rating, outlet_C=problem.supply.celsius + into_the_flow / capacity)
    if design.source and not rating.sources:  # a solution of the whole part brings its own
        rating = with_sources(rating, design, problem)
    if over_time:
        from finforge.thermal.duty.cycle import with_duty  # loads numba

        rating = with_duty(rating, over_time, problem, solved_stator)
    rating = with_outside_loss(rating, problem)
    if design.motor:
        rating = _with_motor(rating, design.motor, design.require_cooling(), problem.copies)
    rating = with_coolant(rating, design, problem)
    rating = rating.warned(*_overheated_metal(rating, design))
    return with_as_printed(rating, design, problem)  # last, since it starts from the smooth verdict


def _overheated_metal(rating: Rating, design: Design) -> Iterator[Notice]:
    assert design.cooling
    material, celsius = design.material, rating.hottest_metal(design.cooling.ambient)
    reached = f"the metal reaches {celsius:,.0f} °C"
    if material.max_temperature and celsius > material.max_temperature:
        limit = f"{material.name}'s service limit of {material.max_temperature:g} °C"
        yield Notice("metal-too-hot", f"{reached}, past {limit}; lower the heat, or cool it better")
    elif not material.max_temperature and celsius > _LEAST_SERVICE_LIMIT:
        yield Notice("metal-limit-unknown", f"{reached}, which some do not bear; give material.max_temperature")


def _with_motor(rating: AnyRating, motor: Motor, cooling: Cooling, copies: float) -> AnyRating:
    coils_here = motor.coils / copies
    internal_resistance, heatsink = motor.internal_resistance, rating.envelope_resistance
    if internal_resistance is None:  # a stator's lies in series with the whole heatsink's
        assert rating.internal_resistance_K_W is not None
        internal_resistance, heatsink = rating.internal_resistance_K_W * motor.coils, rating.thermal_resistance_K_W
    coil_to_ambient = internal_resistance + heatsink * coils_here
    per_coil = (motor.hot_spot - cooling.ambient) / coil_to_ambient
    speed = (cooling.speed or cooling.rated_speed) if isinstance(cooling, Fan) else None
    iron_loss = motor.iron_loss
    if speed and motor.iron_loss_speed:
        iron_loss *= (speed / motor.iron_loss_speed) ** 2

    if per_coil <= iron_loss:
        rating = rating.warned(Notice("over-limit", "the iron loss alone overheats the motor"))
    if motor.iron_loss_speed and not speed:
        message = "the cooling has no fan speed, so the iron loss is taken as it is at motor.iron_loss_speed"
        rating = rating.warned(Notice("approximation", message))

    current_density = math.sqrt(max(per_coil - iron_loss, 0) / motor.coil_resistance) / motor.conductor_area
    mass = motor.mass + copies * rating.heatsink_mass_g / 1000
    result = MotorResult(
        heat_load_W=per_coil * coils_here,
        current_density_A_mm2=current_density,
        motor_mass_kg=mass,
        k_j_A_mm2_kg=current_density / mass,
    )
    return replace(rating, motor=result)
