"""A scenario's solution as a rating of the channel, with where it may be off."""

from collections.abc import Iterator
from dataclasses import replace

from finforge.problem.problem import Problem
from finforge.simulation.extrapolation import Solution
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.sequence import solution_of
from finforge.simulation.setup import QUALITIES, finest_spacing, has_thin_layers
from finforge.simulation.stopping import MOST_FLOW_THROUGHS
from finforge.support.errors import BuildError
from finforge.support.notices import Notice

_MODEL = "three-dimensional flow and conjugate heat, on smooth walls"
_SOURCE = "finforge's finite-volume solver (docs/how-to/simulation.md)"
_WIDE_UNCERTAINTY = 0.1
_TELLING_MISS = 0.05  # of the wetted area
# Assumed relative uncertainties, for what the grids' agreement cannot show.
_UNRESOLVED_LAYERS, _DAMPING = 0.2, 0.1


def solve(problem: Problem, scenario: Scenario, quality: str) -> Simulation:
    """Its fields have temperatures as fractions of the rise that the resistance gives."""
    solution = solution_of(scenario, quality)
    results = solution.extrapolated
    if not results.resistance.value > 0:
        raise BuildError("the heat did not converge on the finest grid; try another --quality")
    simulation = Simulation(
        name=problem.name,
        model=_MODEL,
        source=_SOURCE,
        thermal_resistance_K_W=results.resistance.value,
        resistance_uncertainty=results.resistance.error,
        load_uncertainty_K_W=max((rise.value * rise.error for rise in solution.load_rises), default=0.0),
        heatsink_mass_g=problem.core.heatsink_grams,
        heat_W=problem.power,
        quality=quality,
        energy_imbalance=results.imbalance,
        cells=results.cells,
        steady=results.steady,
        fields=scenario.domain.symmetry.unfold(solution.fields),
    )
    simulation = _with_relative_fields(scenario.report(simulation, problem, solution), solution)
    is_unresolved = bool(simulation.flow) and has_thin_layers(scenario, quality)
    if is_unresolved:
        simulation = simulation.widened(resistance=_UNRESOLVED_LAYERS, pressure=_UNRESOLVED_LAYERS)
    if solution.damped:
        simulation = simulation.widened(resistance=_DAMPING, pressure=_DAMPING)
    if results.resistance.error > _WIDE_UNCERTAINTY and not is_unresolved:
        off = f"the resistance may be off by {results.resistance.error:.0%}"
        message = f"the grids disagree: {off}; use {_finer(scenario, quality)}"
        simulation = simulation.warned(Notice("coarse-grid", message))
    if results.missed_walls > _TELLING_MISS:
        message = (
            f"{results.missed_walls:.0%} of the wetted area is on walls or in gaps that are thinner than the cells, "
            f"which the flow does not see; use {_finer(scenario, quality)}"
        )
        simulation = simulation.warned(Notice("coarse-grid", message))
    simulation = simulation.widened(resistance=results.missed_walls, pressure=results.missed_walls)
    return simulation.warned(*layer_warnings(scenario, simulation.reynolds, quality), *_run_warnings(solution))


def layer_warnings(scenario: Scenario, reynolds: float | None, quality: str) -> Iterator[Notice]:
    """These need only the Reynolds number, so an estimate of that tells them before the solve."""
    if reynolds and has_thin_layers(scenario, quality):
        cell, layer = finest_spacing(scenario, quality), scenario.scales.boundary_layer
        yield Notice(
            "coarse-grid",
            f"at Re = {reynolds:.0f} the boundary layers ({layer:.2g} mm) are thinner than the grid resolves "
            f"({cell:.2g} mm), so the result may be further off than stated; use {_finer(scenario, quality)}",
        )


def _with_relative_fields(simulation: Simulation, solution: Solution) -> Simulation:
    """The fields are of the finest grid. Under local loads, they are scaled to agree with the extrapolated results."""
    finest, load_rises = solution.levels[-1], solution.extrapolated.load_rises
    if not (simulation.fields and load_rises):
        return simulation
    per_watt = simulation.fields.rescaled(finest.face_rise * sum(load_rises) / sum(finest.load_rises))
    fields = replace(per_watt, under_loads=load_rises).rescaled(1 / simulation.thermal_resistance_K_W)
    return replace(simulation, fields=fields)


def _run_warnings(solution: Solution) -> Iterator[Notice]:
    finest = solution.levels[-1]
    if not finest.converged:  # a coarser grid that had not would show as a step in the GCI
        yield Notice(
            "not-settled",
            f"the means had not converged after {MOST_FLOW_THROUGHS} flow-through times; "
            f"the heat in and out differ by {finest.imbalance:.1%}",
        )
    if solution.damped:
        message = "the flow diverged, and was solved again with more damping, which weakens its eddies and their mixing"
        yield Notice("damped", message)


def _finer(scenario: Scenario, quality: str) -> str:
    if scenario.has_openfoam_case and not scenario.domain.whole:
        return "--openfoam" if quality == QUALITIES[-1] else "a finer quality, or --openfoam"
    return "another solver" if quality == QUALITIES[-1] else "a finer quality"
