"""From a problem to the scenario that stands for it, on the truest domain that can be afforded."""

import math
from dataclasses import replace

from finforge.problem.problem import Problem
from finforge.simulation.domain import one_period
from finforge.simulation.resolution import (
    QUALITIES,
    cost_of,
    grid_sequence,
    is_affordable,
    wanted_spacing,
    within_budget,
)
from finforge.simulation.scenarios import scenario_for
from finforge.simulation.scenarios.base import Scenario
from finforge.solver.compiling import threads
from finforge.support.errors import DesignError
from finforge.support.memory import memory_limit
from finforge.support.units import MM

_LONGEST = 4 * 3600  # s
_MEMORY_FRACTION = 0.8


def set_up(problem: Problem, quality: str) -> Scenario:
    scenario = scenario_for(problem).of(problem, one_period(problem))
    for domain in scenario.domains(problem):
        scenario = replace(scenario, domain=domain, spacing=wanted_spacing(scenario.scales))
        if is_affordable(scenario, quality):
            break
    return within_budget(scenario)


def refuse_oversize(problem: Problem, scenario: Scenario, quality: str) -> None:
    cost = cost_of(scenario, min(grid_sequence(quality)))
    if cost.memory > _MEMORY_FRACTION * memory_limit():
        need = f"{cost.memory / 1e9:,.1f} GB, and {memory_limit() / 1e9:.1f} can be had here"
    elif cost.seconds(threads()) > _LONGEST:
        need = f"{cost.seconds(threads()) / 3600:,.0f} hours here, and the limit is {_LONGEST / 3600:.0f}"
    else:
        return
    structure = problem.core.structure
    fixes = [f"a larger {structure.path(structure.wall_key)}", "a smaller envelope.length or fin_height"]
    if quality != QUALITIES[0]:
        fixes.insert(0, f"--quality {QUALITIES[QUALITIES.index(quality) - 1]}")
    diffusion_length = math.sqrt(scenario.fluid.diffusivity * scenario.flow_through_time) / MM
    if scenario.inflow and diffusion_length > scenario.scales.hydraulic_diameter:
        fixes.insert(0, "a higher flow")
    elsewhere = "--openfoam on a cluster" if scenario.has_openfoam_case else "`finforge rate`"
    raise DesignError(
        f"too large to simulate: {cost.cells / 1e6:,.1f} million cells of {scenario.spacing:.2g} mm would take about "
        f"{need}; use {', '.join(fixes)}, or {elsewhere}"
    )
