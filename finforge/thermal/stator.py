"""A stator inside the heatsink as rated."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from finforge.design.envelope import Sector
from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.design.profiles import constant
from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.motor.circuit import Outside
from finforge.motor.findings import answers, steady_state
from finforge.motor.machine import Machine, State
from finforge.motor.regions import Housing
from finforge.problem.problem import HeatLoad, Problem
from finforge.rating.correlate import correlate
from finforge.rating.one_pass import resistance_as_one_pass
from finforge.result.rating import AnyRating, Rating
from finforge.support.notices import Notice
from finforge.support.units import MM

_LEAST_COVER = 0.5  # of the heatsink's length
_STATIONS = 61  # each way, at which a plumbed part's bore is read
_LEAST_HEAT = 1.0  # W


def with_stator_load(problem: Problem, design: Design) -> Problem:
    """The heat that reaches this part, by the correlations. It is never zero, so that still air can be rated."""
    guessed = _loaded(design, problem, _nominal_heat(design) / problem.copies)
    machine = machine_of(design, guessed, lambda heat: _correlated(design, problem, heat))
    return _loaded(design, problem, steady_state(machine).rated_heat / problem.copies)


def with_stator(rating: AnyRating, design: Design, problem: Problem) -> tuple[AnyRating, tuple[Machine, State]]:
    """Where the heatsink's resistance follows the heat, it does so from `rating`, in the correlation's proportion."""
    heat = problem.power
    at_load = _correlated(design, problem, heat) if heat and not problem.flow_path else None

    def rated(heat: float) -> Rating:
        return rating.in_proportion(at_load, _correlated(design, problem, heat)) if at_load else rating

    machine = machine_of(design, problem, rated)
    state = steady_state(machine, heat and heat * problem.copies)
    stator, warnings = answers(machine, state)
    warnings += [*rating.warnings, *_fit_warnings(design)]
    rating = replace(rating, stator=stator, heat_W=stator.heatsink_heat_W / problem.copies, warnings=tuple(warnings))
    return rating, (machine, state)


def _loaded(design: Design, problem: Problem, heat: float) -> Problem:
    contact = _contact(design, problem.mounting_face) if problem.flow_path else None
    return replace(problem, loads=(HeatLoad(power=heat, contact=contact, key="the stator's loss"),))


def _correlated(design: Design, problem: Problem, heat: float) -> Rating:
    return correlate(_loaded(design, problem, heat), design.require_cooling().model)


def _nominal_heat(design: Design) -> float:
    """W, with the copper cold. It only sets a liquid's properties for a first rating."""
    stator = design.stator
    assert stator
    return max(sum(constant(layer.loss) + stator.copper_loss(layer) for layer in stator.solids), _LEAST_HEAT)


def _contact(design: Design, face: MountingFace) -> Footprint:
    assert design.stator
    middle, half = face.length / 2 + design.stator.offset, (design.stator.length or face.length) / 2
    start, stop = max(middle - half, face.along[0]), min(middle + half, face.along[1])
    return replace(face.whole, along=(start + stop) / 2, length=stop - start)


def _in_a_jacket(design: Design, problem: Problem, rating: Rating, refinement: int) -> Machine:
    """The stator's slice at the angle at which a plumbed part is hottest. `rating` is that at the problem's heat."""
    model, heat, contact = design.require_cooling().model, problem.power, problem.loads[0].contact
    mapped = rating if rating.face_map else correlate(problem, model)
    assert mapped.face_map and heat and contact
    rises = mapped.face_map.over(contact, _STATIONS) - problem.supply.celsius
    profile = rises[rises.mean(axis=1).argmax()] / (heat * mapped.thermal_resistance_K_W)
    level = rating.thermal_resistance_K_W / resistance_as_one_pass(problem, model, rating.flow_m3_h)

    def outside(heat: float) -> Outside:
        resistance = resistance_as_one_pass(_loaded(design, problem, heat / problem.copies), model, rating.flow_m3_h)
        return Outside(level * resistance / problem.copies, profile=tuple(profile.tolist()))

    start, stop = (MM * (contact.along + way * contact.length / 2) for way in (-1, 1))
    return _machine(design, problem, outside, refinement, contact=(start, stop))


def machine_of(design: Design, problem: Problem, rated: Callable[[float], Rating], refinement: int = 1) -> Machine:
    """`rated` gives the channel's rating for the W through it. A sector's copies go all round the stator."""
    if problem.flow_path:  # it is too slow to rate at every heat
        assert problem.power
        return _in_a_jacket(design, problem, rated(problem.power), refinement)

    def outside(heat: float) -> Outside:
        heat_here = heat / problem.copies
        rating = rated(heat_here)
        resistance = rating.thermal_resistance_K_W / problem.copies
        if rating.flow is None:
            return Outside(resistance)
        fluid = problem.supply.bulk(heat_here, rating.flow.flow_m3_h)
        return Outside(resistance, capacity=fluid.capacity_rate(rating.flow.total_flow_m3_h))

    return _machine(design, problem, outside, refinement)


def _machine(
    design: Design,
    problem: Problem,
    outside: Callable[[float], Outside],
    refinement: int,
    contact: tuple[float, float] | None = None,
) -> Machine:
    stator, cooling, envelope, material = design.stator, design.cooling, design.envelope, design.material
    assert stator and cooling and isinstance(envelope, Sector)
    sideways = min(material.conductivity, material.conductivity_across or material.conductivity)
    housing = Housing(
        bore_radius=envelope.bore_radius * MM,
        thickness=envelope.base * MM,
        length=envelope.length * MM,
        conductivity=(problem.core.conductivity, sideways, 0.0 if contact else sideways),  # a profile has that in it
        contact=contact,
    )
    limit = design.motor.hot_spot if design.motor and stator.limit is None else stator.limit
    return Machine(stator, cooling, housing, outside, limit=limit, refinement=refinement)


def _fit_warnings(design: Design) -> Iterator[Notice]:
    assert design.stator
    length = design.stator.length
    if length and length < _LEAST_COVER * channel_of(design).length and not design.has_headers:
        message = "the stator is much shorter than the heatsink, and only the base is taken to spread its heat along it"
        yield Notice("short-stator", message)
