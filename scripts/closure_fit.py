"""Fits the closures to the runs in scripts/closure_runs/, and writes finforge/closures/fitted/fits.json.

Name groups to fit only those: `closure_fit.py long-pins`. It takes a few minutes, most of them to mesh the runs' parts.
Each family's errors are by cross-validation: a fifth of the runs is left out in turn.
Those of a user's own cell are with a whole family left out.
"""

import json
import math
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from closure_runs import design_in, rows_of

from finforge.closures.fitted import fits
from finforge.closures.fitted.observations import Run, of_conduction
from finforge.closures.fitted.priors import CONDUCTION, GROUPS
from finforge.closures.fitted.regression import Observation, Priors, regress
from finforge.problem.fit import Constants, Fit
from finforge.problem.setup import core_of, problem_of
from finforge.result.estimates import Estimate

TARGET = Path(fits.__file__).with_name("fits.json")
FOLDS, COVERED, DIGITS = 5, 0.9, 3
GROUP_OF = {"plain-fins": None, "branched-fins": None, "cubic-plate": "sheets"}
BORROWED = ("struts", "sheets")  # the groups whose means serve a user's own cell


def group_of(family: str) -> str | None:
    if family.startswith(("pins", "airfoil")):
        return "pins"
    if family.startswith(("elliptical", "rounded-rectangle")):
        return "long-pins"
    if family in GROUPS:
        return family
    return GROUP_OF.get(family, "sheets" if family.endswith("sheet") else "struts")


def run_in(row: dict[str, str]) -> Run:
    design = design_in(row)
    resistance, pressure = float(row["thermal_resistance_K_W"]), float(row["pressure_drop_Pa"])
    return Run(
        family=row["family"],
        problem=problem_of(design, core_of(design)),
        resistance=Estimate(resistance, resistance * float(row["resistance_uncertainty"])),
        pressure_drop=Estimate(pressure, pressure * float(row["pressure_uncertainty"])),
    )


def conduction_of(group: str) -> dict[str, Constants]:
    """By family, and for the group."""
    rows = [row for row in rows_of("conduction") if group_of(row["family"]) == group]
    if not rows:
        return {}
    observed = [of_conduction(row["family"], core_of(design_in(row)), float(row["efficiency"])) for row in rows]
    shared, by_family = regress(CONDUCTION, observed)
    return {**by_family, group: shared}


def left_out_errors(priors: Priors, observed: Sequence[Observation], folds: Sequence[object]) -> np.ndarray:
    """ln(model / run) of each, by a fit to those in the other folds. A family that had no part takes the group's."""
    errors = np.zeros(len(observed))
    for fold in set(folds):
        shared, by_family = regress(priors, [each for each, at in zip(observed, folds, strict=True) if at != fold])
        for index in np.flatnonzero([at == fold for at in folds]):
            errors[index] = observed[index].error(by_family.get(observed[index].family, shared))
    return errors


def covering(errors: np.ndarray, places: Sequence[dict[str, float]]) -> float:
    """The fraction in slow flow that, as `band_at` widens it, should cover nine in ten of new runs."""
    is_fast = np.array([place["reynolds"] > math.log(fits.FAST_FROM) for place in places])
    misses = np.abs(np.expm1(-errors)) / np.where(is_fast, fits.FAST_WIDENING, 1)
    return float(np.quantile(misses, COVERED, method="weibull"))  # the k-th of n lies over k / (n + 1) of new ones


def fit_group(name: str, runs: list[Run]) -> dict[str, Fit]:
    group, conduction = GROUPS[name], conduction_of(name)
    at_first = {
        key: {
            coefficient: {ratio: prior.mean for ratio, prior in terms.items()} for coefficient, terms in priors.items()
        }
        for key, priors in group._asdict().items()
    }
    blank = Fit(**at_first, resistance_error=0, pressure_error=0, ranges={}, runs=0)
    starts = [replace(blank, conduction=conduction.get(run.family, {})) for run in runs]
    places = [run.closure(start).place(run.velocity) for run, start in zip(runs, starts, strict=True)]
    families = [run.family for run in runs]
    members = {family: np.flatnonzero(np.array(families) == family) for family in dict.fromkeys(families)}
    found = dict.fromkeys(members, blank)
    if name in BORROWED:
        members[name], found[name] = np.arange(len(runs)), blank

    for key, figure, observe in (("friction", "pressure", Run.of_friction), ("heat", "resistance", Run.of_heat)):
        priors, observed = getattr(group, key), list(map(observe, runs, starts))
        shared, by_family = regress(priors, observed)
        errors = left_out_errors(priors, observed, [index % FOLDS for index in range(len(runs))])
        for family, own in members.items():
            unseen = errors[own] if family in by_family else left_out_errors(priors, observed, families)
            error = covering(unseen, [places[index] for index in own])
            error = max(error, (error + covering(errors, places)) / 2)  # its own few runs may have been lucky
            found[family] = replace(found[family], **{key: by_family.get(family, shared), f"{figure}_error": error})
            median = np.median(np.abs(unseen))
            print(f"{family:29}{figure:11}{len(own):4} runs, median miss {median:.0%}, stated {error:.0%}", flush=True)

    for family, own in members.items():
        spans = {variable: [places[index][variable] for index in own] for variable in places[0]}
        ranges = {variable: [min(values), max(values)] for variable, values in spans.items()}
        found[family] = replace(found[family], conduction=conduction.get(family, {}), ranges=ranges, runs=len(own))
    return found


def write(found: dict[str, Fit]) -> None:
    """A line for each key of each family."""
    families = []
    for family, fit in found.items():
        rounded = json.loads(json.dumps(asdict(fit)), parse_float=lambda text: round(float(text), DIGITS))
        lines = ",\n".join(f'    "{key}": {json.dumps(value)}' for key, value in rounded.items())
        families.append(f'  "{family}": {{\n{lines}\n  }}')
    TARGET.write_text("{\n" + ",\n".join(families) + "\n}\n", encoding="utf-8")


def main() -> None:
    found = {family: Fit(**fit) for family, fit in json.loads(TARGET.read_text(encoding="utf-8")).items()}
    for name in sys.argv[1:] or GROUPS:
        found |= fit_group(name, [run_in(row) for row in rows_of("fit") if group_of(row["family"]) == name])
    write(found)


if __name__ == "__main__":
    main()
