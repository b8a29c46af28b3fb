"""A closure for the user's own cell or surface, from a few small simulations. They and the fit are cached."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from finforge.closures.fitted.fits import fit_named, group_name
from finforge.closures.fitted.observations import Run, of_conduction
from finforge.closures.fitted.priors import CONDUCTION, GROUPS
from finforge.closures.fitted.regression import Observation, Prior, Priors, regress
from finforge.design.cooling import Flow
from finforge.design.envelope import Plate
from finforge.design.fingerprint import fingerprint
from finforge.design.model import Design
from finforge.part.part import build
from finforge.problem.fit import Constants, Fit
from finforge.problem.setup import core_of, problem_of
from finforge.result.estimates import Estimate
from finforge.simulation.cell_conduction import conduction_up
from finforge.simulation.setup import set_up
from finforge.simulation.solve import solve
from finforge.structures.cellular import Cellular
from finforge.support import progress
from finforge.support.cache import CacheEntry
from finforge.support.errors import DesignError
from finforge.support.units import HOUR

_CELL, _LAYERS, _CELLS_ALONG = 6.0, 2, 2  # mm, and the specimen's size in cells
_POROSITIES = (0.82, 0.66)
_FLOWS = (("air", 150), ("air", 800), ("water", 50))  # and Re
_QUALITY = "draft"
_OWN = "own"
_RESISTANCE_ERROR, _PRESSURE_ERROR = 0.15, 0.3  # assumed; docs/accuracy/ratings.md sets them beside unseen runs


def own_fit(design: Design) -> Fit:
    """It holds for any size of the design's structure."""
    structure = design.structure
    assert isinstance(structure, Cellular)
    specimens = list(_specimens(design, structure))
    entry = CacheEntry("closure", fingerprint(specimens[0]))
    if kept := entry.read():
        return Fit(**kept)
    fit = _fitted(specimens, structure)
    entry.write(asdict(fit))
    return fit


def _specimens(design: Design, structure: Cellular) -> Iterator[Design]:
    sizes = {"cell", "cells_around", "porosity", "wall", "strut", "offset"}
    keys: dict[str, Any] = {key: value for key, value in structure if key.removeprefix("tip_") not in sizes}
    if "hole" in keys:
        keys["hole"] = round(_CELL * keys["hole"] / min(structure.cell), 1)
    plate = Plate(width=_CELL, length=_CELLS_ALONG * _CELL, fin_height=_LAYERS * _CELL, base=0.5, shroud=0.5)
    for porosity in _POROSITIES:
        specimen = {**keys, "cell": _CELL, "porosity": porosity}
        yield Design(envelope=plate, structure=type(structure)(**specimen), cooling=Flow(flow=1, fluid="air"))


def _fitted(specimens: list[Design], structure: Cellular) -> Fit:
    """Its group's constants are the prior, and keep the effect of a stretched cell, which no specimen has."""
    runs: list[Run] = []
    conducted: list[Observation] = []
    for specimen in specimens:
        with suppress(DesignError):  # not every cell can have each porosity
            sized = build(specimen).design
            one_cell = sized.replace({"envelope.length": _CELL})
            core = core_of(one_cell)
            conducted.append(of_conduction(_OWN, core, conduction_up(problem_of(one_cell, core))))
            for fluid, reynolds in _FLOWS:
                with progress.within(f"fitting its closure, run {len(runs) + 1} of {len(specimens) * len(_FLOWS)}"):
                    runs.append(_run(sized, fluid, reynolds))
    if not runs:
        raise structure.refuse(
            "kind", "no closure can be fitted, as it has no porosity near 0.7; use `finforge simulate`"
        )

    name = group_name(structure)
    fit, group = fit_named(name), GROUPS[name]
    fit = replace(fit, conduction=_refitted(fit.conduction, CONDUCTION, conducted))
    return replace(
        fit,
        friction=_refitted(fit.friction, group.friction, [run.of_friction(fit) for run in runs]),
        heat=_refitted(fit.heat, group.heat, [run.of_heat(fit) for run in runs]),
        resistance_error=_RESISTANCE_ERROR,
        pressure_error=_PRESSURE_ERROR,
        runs=len(runs),
    )


def _run(design: Design, fluid: str, reynolds: float) -> Run:
    design = design.replace({"cooling.fluid": fluid})
    core = core_of(design)
    velocity = reynolds / design.require_cooling().supply.inlet.reynolds(1.0, core.hydraulic_diameter)
    problem = problem_of(design.replace({"cooling.flow": velocity * core.flow_area * HOUR}), core)
    result = solve(problem, set_up(problem), _QUALITY)
    resistance, pressure = result.thermal_resistance_K_W, result.pressure_drop_Pa
    return Run(
        family=_OWN,
        problem=problem,
        resistance=Estimate(resistance, resistance * (result.resistance_uncertainty or 0)),
        pressure_drop=Estimate(pressure, pressure * result.pressure_uncertainty),
    )


def _refitted(constants: Constants, priors: Priors, observations: list[Observation]) -> Constants:
    """As one more family of the group."""
    around = {
        name: {ratio: Prior(constants[name][ratio], 0.0, prior.in_a_family) for ratio, prior in terms.items()}
        for name, terms in priors.items()
    }
    return regress(around, observations)[1][_OWN]
