"""A design by the solver. What its grid leaves out, such as a flange or a stator, is added by the correlations."""

from __future__ import annotations  # so that `help` shows short names

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from finforge.closures.ports import loss_outside
from finforge.design.fingerprint import fingerprint
from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.part.part import design_of, design_or_part
from finforge.problem.forcing import FanCurve
from finforge.problem.problem import Problem
from finforge.problem.setup import core_of
from finforge.rating.correlate import correlate, why_unrated
from finforge.result.estimates import close_to_a_limit
from finforge.result.rating import Rating
from finforge.simulation.domain import lacks_fittings
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.scenarios.confined import Confined
from finforge.simulation.setup import from_port_to_port, refuse_oversize, require_quality, set_up
from finforge.simulation.solve import layer_warnings, solve
from finforge.support.cache import CacheEntry
from finforge.support.errors import DesignError
from finforge.support.notices import Notice, announce
from finforge.thermal.calibrated import channel_of_a_pass, whole_part_from
from finforge.thermal.losses import net_of_losses
from finforge.thermal.postprocess import postprocess
from finforge.thermal.rate import Subject, evaluate
from finforge.thermal.sources import with_solved_sources

# What a correlation can tell as well as a simulation, and so before it.
_KNOWN_BEFOREHAND = ("rated-as-air", "metal-too-hot", "coolant-boils", "liquid-too-fast")
_SPREADING_UNCERTAINTY, _MOST_FOR_SPREADING = 0.25, 0.1  # assumed: of the spreading, and of the resistance


def simulate(subject: Subject, quality: str = "normal") -> Simulation:
    """How well will it cool? `quality` is draft, normal or fine. It takes seconds to minutes, and is then cached."""
    require_quality(quality)
    subject = design_or_part(subject)
    design = design_of(subject)
    entry = CacheEntry("simulation", fingerprint(design), quality)
    if cached := entry.read_object():  # before anything is meshed
        return replace(cached, name=design.name)
    simulation = evaluate(subject, partial(_by_the_solver, quality=quality))
    if design.source and simulation.fields and not (simulation.fields.under_loads or simulation.maps):
        simulation = _with_estimated_sources(simulation, design.require_cooling().ambient)
    simulation = _with_celsius_fields(simulation, design.require_cooling().ambient)
    simulation = simulation.warned(*close_to_a_limit(simulation, confirm="at a finer quality"))
    entry.write_object(simulation)
    return simulation


def _by_the_solver(design: Design, problem: Problem, quality: str) -> Simulation:
    estimate = None if why_unrated(problem) else correlate(problem, design.require_cooling().model)
    if estimate and problem.flow_path:
        return _plumbed(design, problem, quality, estimate)
    scenario = set_up(problem)
    is_outside_the_grid = loss_outside(problem, problem.supply.inlet) and not isinstance(scenario, Confined)
    if estimate and is_outside_the_grid and isinstance(problem.forcing, FanCurve):
        net = net_of_losses(problem.forcing, problem, estimate.flow_m3_h)
        scenario = set_up(replace(problem, forcing=net), is_channel_alone=True)
    _before_solving(design, problem, scenario, quality, estimate)
    if estimate and lacks_fittings(problem, scenario.domain):
        simulation = _from_the_plain_part(design, problem, scenario, quality, estimate)
    else:
        simulation = solve(problem, scenario, quality)
    return _with_sources(simulation, design, problem)


def _plumbed(design: Design, problem: Problem, quality: str, estimate: Rating) -> Simulation:
    """A part with built ports."""
    if whole := from_port_to_port(problem):
        _before_solving(design, problem, whole, quality, estimate)
        return _with_sources(solve(problem, whole, quality), design, problem)
    channel = channel_of_a_pass(problem, estimate.flow_m3_h)
    scenario = set_up(channel)
    _before_solving(design, problem, scenario, quality, estimate)
    return whole_part_from(solve(channel, scenario, quality), channel, problem)


def _before_solving(
    design: Design, problem: Problem, scenario: Scenario, quality: str, estimate: Rating | None
) -> None:
    announce(input_warnings(design))
    refuse_oversize(problem, scenario, quality)
    if estimate:
        announce([*layer_warnings(scenario, estimate.reynolds, quality), *_foreseen(estimate, design, problem)])


def _foreseen(estimate: Rating, design: Design, problem: Problem) -> Iterator[Notice]:
    with suppress(DesignError):  # a stator that overheats by the correlations may not by the solver
        for warning in postprocess(estimate, design, problem).warnings:
            if warning.code in _KNOWN_BEFOREHAND:
                yield Notice(warning.code, f"by correlation, {warning}")


def _from_the_plain_part(
    design: Design, problem: Problem, scenario: Scenario, quality: str, estimate: Rating
) -> Simulation:
    """Holes and a clamp that are not in the grid change its result as they change the correlations'.

    That change is taken to be uncertain by its own size.
    """
    plain_design = design.model_copy(update={"hole": (), "clamp": None, "structure": problem.core.structure})
    plain = replace(problem, core=core_of(plain_design))
    before = correlate(plain, design.require_cooling().model)
    simulation = solve(plain, scenario, quality).in_proportion(before, estimate)
    simulation = simulation.widened(
        resistance=1 - before.thermal_resistance_K_W / estimate.thermal_resistance_K_W,
        pressure=1 - before.pressure_drop_Pa / estimate.pressure_drop_Pa if estimate.flow else 0,
    )
    message = "the whole part is too large to solve, so holes and the clamp count as they do in `rate`"
    return replace(simulation, heatsink_mass_g=estimate.heatsink_mass_g).warned(Notice("estimated", message))


def _with_sources(simulation: Simulation, design: Design, problem: Problem) -> Simulation:
    """Where the solver had them in its grid."""
    if not (simulation.fields and simulation.fields.under_loads and problem.power):
        return simulation
    celsius = simulation.fields.rescaled(simulation.thermal_resistance_K_W * problem.power, problem.supply.celsius)
    if not design.source:
        return simulation
    return with_solved_sources(simulation, design, problem, list(celsius.under_loads), celsius.hottest_metal)


def _with_estimated_sources(simulation: Simulation, ambient: float) -> Simulation:
    """Spreading, by which the hottest source's base passes a face at one temperature, was not in the grid."""
    rise = max(source.base_C for source in simulation.sources) - ambient
    spreading = abs(rise / (simulation.heat_W * simulation.thermal_resistance_K_W) - 1) if simulation.heat_W else 0
    message = "the whole part is too large to solve, so the sources are rated from one period's result, as in `rate`"
    widened = simulation.widened(resistance=min(_SPREADING_UNCERTAINTY * spreading, _MOST_FOR_SPREADING))
    return widened.warned(Notice("estimated", message))


def _with_celsius_fields(simulation: Simulation, ambient: float) -> Simulation:
    if not (simulation.fields and simulation.heat_W):
        return simulation
    fields = simulation.fields.rescaled(simulation.thermal_resistance_K_W * simulation.heat_W, ambient, unit="°C")
    is_in_a_stream = simulation.bypass_fraction not in (None, 1) and not simulation.is_end_to_end
    if is_in_a_stream:  # not all the heat stays with the air in the channel
        simulation = replace(simulation, outlet_C=fields.outlet_temperature())
    return replace(simulation, fields=fields)
