"""The rating of a design or a part, by flow and heat solved on its real geometry."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from finforge.design.cooling import Natural, Stream
from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.part.part import Part, build, design_or_part
from finforge.simulation.caveats import assumptions, flow_warnings, solution_warnings, with_model_errors
from finforge.simulation.open_fields import unfolded
from finforge.simulation.open_results import in_still_air, with_bypass, with_outlet
from finforge.simulation.posing import Posed, pose
from finforge.simulation.refinement import Solution
from finforge.simulation.resolution import QUALITIES, cost_of, ladder
from finforge.simulation.result import Simulation
from finforge.simulation.run import Figures
from finforge.simulation.stored import is_solved, solved
from finforge.solver.compiling import threads
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.memory import memory_limit
from finforge.support.notices import Notice, announce
from finforge.thermal.bare import rate_bare
from finforge.thermal.behind_propeller import in_held_wash
from finforge.thermal.consequences import complete
from finforge.thermal.core import Core
from finforge.thermal.liquids import heat_capacity_rate
from finforge.thermal.measuring import core_of
from finforge.thermal.rate import heat_through
from finforge.thermal.rating import Rating
from finforge.thermal.under_sources import covers_the_face, with_base_temperatures, with_peak
from finforge.thermal.units import HOUR

_MODEL = "three-dimensional flow and conjugate heat, on smooth walls"
_SOURCE = "finforge's finite-volume solver (docs/simulation.md)"
_LONGEST = 4 * 3600  # s
_MEMORY_SHARE = 0.8
# What a correlation can tell as well as a simulation, and so before it.
_KNOWN_BEFOREHAND = ("rated-as-air", "metal-too-hot", "coolant-boils", "liquid-too-fast", "stator-under-headers")


def simulate(subject: Design | Part | str | os.PathLike[str], quality: str = "normal") -> Simulation:
    """How well will it cool? `quality` is draft, normal or fine. It takes seconds to minutes, and is then cached."""
    require_quality(quality)
    subject = design_or_part(subject)
    (subject.design if isinstance(subject, Part) else subject).require_cooling()
    part = subject if isinstance(subject, Part) else build(subject)
    core = core_of(part)
    design = in_held_wash(part.design, core)
    guess = rate_bare(design, core, heat_through(design, core))
    posed = pose(design, core, guess, quality)
    if not is_solved(posed.case, quality):
        announce(input_warnings(design))
        _refuse_oversize(design, posed, quality)
        announce(_early_warnings(design, core, guess, posed, quality))
    solution = solved(posed.case, quality)
    figures = solution.figures if posed.has_fittings else _with_fittings(solution.figures, design, guess)

    simulation = _bare(design, core, guess, posed, solution, figures, quality)
    if figures.patch_rises:
        assert design.cooling and design.power
        bases = [design.cooling.ambient + rise * design.power for rise in figures.patch_rises]
        simulation = with_base_temperatures(simulation, design, bases)
    simulation = complete(simulation, design, core).warned(*input_warnings(design))
    return _with_temperatures(simulation, design, posed, solution)


def _early_warnings(design: Design, core: Core, guess: Rating, posed: Posed, quality: str) -> Iterator[Notice]:
    yield from flow_warnings(posed, guess.reynolds, quality)
    with suppress(DesignError):  # a stator that overheats by the correlations may not by the solver
        for warning in complete(guess, design, core).warnings:
            if warning.code in _KNOWN_BEFOREHAND:
                yield Notice(warning.code, f"by correlation, {warning}")


def require_quality(quality: str) -> str:
    if quality not in QUALITIES:
        raise bad_value("quality", quality, suggest(quality, QUALITIES))
    return quality


def _refuse_oversize(design: Design, posed: Posed, quality: str) -> None:
    cost = cost_of(posed.case, min(ladder(quality)))
    if cost.memory > _MEMORY_SHARE * memory_limit():
        need = f"{cost.memory / 1e9:,.1f} GB, and {memory_limit() / 1e9:.1f} can be had here"
    elif cost.seconds(threads()) > _LONGEST:
        need = f"{cost.seconds(threads()) / 3600:,.0f} hours here, and the limit is {_LONGEST / 3600:.0f}"
    else:
        return
    structure = design.structure
    mends = [f"a larger {structure.path(structure.wall_key)}", "a smaller envelope.length or fin_height"]
    if quality != QUALITIES[0]:
        mends.insert(0, f"--quality {QUALITIES[QUALITIES.index(quality) - 1]}")
    if not posed.case.open_air and posed.case.diffusivity * posed.case.passage_time > posed.scales.passage**2:
        mends.insert(0, "a higher flow")
    elsewhere = "`finforge rate`" if posed.case.open_air else "--openfoam on a cluster"
    raise DesignError(
        f"too large to simulate: {cost.cells / 1e6:,.1f} million cells of {posed.case.spacing:.2g} mm would take about "
        f"{need}; use {', '.join(mends)}, or {elsewhere}"
    )


def _with_fittings(figures: Figures, design: Design, guess: Rating) -> Figures:
    """One period knows nothing of holes and a clamp. They change it as they change the correlations' rating.

    That change is taken to be uncertain by its own size.
    """
    plain_design = design.model_copy(update={"hole": (), "clamp": None})
    plain = rate_bare(plain_design, core_of(plain_design), guess.heat_W)
    worse = guess.thermal_resistance_K_W / plain.thermal_resistance_K_W
    rises = tuple(rise * worse for rise in figures.patch_rises)
    error = math.hypot(figures.resistance_error, 1 - 1 / worse)
    figures = replace(figures, resistance=figures.resistance * worse, resistance_error=error, patch_rises=rises)
    if not (guess.pressure_drop_Pa and plain.pressure_drop_Pa and guess.flow_m3_h and plain.flow_m3_h):
        return figures
    dearer = guess.pressure_drop_Pa / plain.pressure_drop_Pa
    return replace(
        figures,
        pressure_drop=figures.pressure_drop * dearer,
        pressure_error=math.hypot(figures.pressure_error, 1 - 1 / dearer),
        flow=figures.flow * guess.flow_m3_h / plain.flow_m3_h,
    )


def _bare(
    design: Design, core: Core, guess: Rating, posed: Posed, solution: Solution, figures: Figures, quality: str
) -> Simulation:
    simulation = Simulation(
        name=design.name,
        model=_MODEL,
        source=_SOURCE,
        thermal_resistance_K_W=figures.resistance,
        resistance_uncertainty=figures.resistance_error,
        heatsink_mass_g=core.heatsink_grams,
        heat_W=guess.heat_W,
        quality=quality,
        energy_imbalance=figures.imbalance,
        cells=figures.cells,
        steady=figures.steady,
    )
    if isinstance(design.cooling, Natural):
        simulation = in_still_air(simulation, posed.case, core, figures, guess)
    else:
        simulation = _with_flow(simulation, core, posed, solution, figures)
    if isinstance(design.cooling, Stream):
        simulation = with_bypass(simulation, posed.case, core)
    return with_model_errors(simulation, design, posed, solution).warned(
        *flow_warnings(posed, simulation.reynolds, quality),
        *solution_warnings(posed, solution, simulation.reynolds, quality),
        *assumptions(design, core, posed, figures, guess),
    )


def _with_flow(simulation: Simulation, core: Core, posed: Posed, solution: Solution, figures: Figures) -> Simulation:
    fluid = posed.case.fluid
    velocity = figures.flow / HOUR / core.flow_area
    capacity = heat_capacity_rate(fluid, figures.flow)
    resistance = figures.resistance
    if not posed.case.open_air:  # extrapolation may not pass the limit at which the fluid leaves as hot as the metal
        resistance = max(resistance, min(1 / capacity, solution.finest.resistance))
    effectiveness = 1 / (resistance * capacity * figures.wall_share)
    h = -math.log1p(-effectiveness) * capacity / core.wetted_area if effectiveness < 1 else None
    walls_over_root = figures.wall_share / (1 - core.base_resistance / resistance)
    fin_efficiency = (walls_over_root * core.wetted_area - core.base_area) / (core.wetted_area - core.base_area)
    return replace(
        simulation,
        thermal_resistance_K_W=resistance,
        pressure_drop_Pa=figures.pressure_drop,
        pressure_uncertainty=figures.pressure_error,
        h_W_m2K=h,
        nusselt=h * core.hydraulic_diameter / fluid.conductivity if h else None,
        fin_efficiency=fin_efficiency,
        reynolds=fluid.reynolds(velocity, core.hydraulic_diameter),
        flow_m3_h=figures.flow,
        velocity_m_s=velocity,
    )


def _with_temperatures(simulation: Simulation, design: Design, posed: Posed, solution: Solution) -> Simulation:
    """The fields are of the finest grid. Where the heat is known, they are scaled to agree with the figures."""
    assert design.cooling
    fields = unfolded(solution.fields, posed.case.open_air) if posed.case.open_air else solution.fields
    if not simulation.heat_W:
        return replace(simulation, fields=fields)
    if posed.case.patches:
        rise = solution.face_rise * sum(solution.figures.patch_rises) / sum(solution.finest.patch_rises)
    else:
        rise = simulation.thermal_resistance_K_W
    fields = fields.in_celsius(design.cooling.ambient, rise * simulation.heat_W)
    if posed.case.patches and covers_the_face(design):
        simulation = with_peak(simulation, fields.hottest_metal)
    if isinstance(design.cooling, Stream):
        simulation = with_outlet(simulation, fields)
    return replace(simulation, fields=fields)
