"""Sets `rate` and OpenFOAM beside `simulate` on the small parts of scripts/plumbed_cases/, each solved whole.

    plumbed_validation.py                     rates them, and writes the tables from the stored results, in seconds
    plumbed_validation.py --simulate [CASE]   first solves those that have none stored, or these again
    plumbed_validation.py --openfoam FOLDER   first solves offset-ports by OpenFOAM there; the path may hold no space

Run it from the top of the checkout. A case takes about five minutes on one core. Each grid is cached, and each finished
OpenFOAM case is kept, so it resumes.
"""

import argparse
import json
import math
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from validation import fill, table

import finforge as ff
from finforge.result.rating import Rating
from finforge.thermal.openfoam import write_openfoam

FOLDER = Path(__file__).with_name("plumbed_cases")
STORE = FOLDER / "results.json"
CASES = sorted(path.stem for path in FOLDER.glob("*.toml"))
FOAM_CASE, FOAM_CELLS = "offset-ports", (0.36, 0.24)  # mm at the walls
SAME_PART = 0.001  # of its mass

Record = dict[str, Any]


def design_of(case: str) -> ff.Design:
    return ff.load(FOLDER / f"{case}.toml")


def figures(result: Rating, case: str) -> Record:
    """Rises are over the inlet, under each source."""
    inlet = design_of(case).require_cooling().ambient
    return {
        "rises_K": {source.name: source.base_C - inlet for source in result.sources},
        "pressure_drop_Pa": result.pressure_drop_Pa,
        "thermal_resistance_K_W": result.thermal_resistance_K_W,
    }


def simulated(case: str) -> Record:
    result = ff.simulate(design_of(case))
    assert "port-to-port" in result.note_codes, f"{case} was not solved whole"
    return figures(result, case) | {
        "rise_uncertainty_K": result.load_uncertainty_K_W * (result.heat_W or 0),
        "pressure_uncertainty": result.pressure_uncertainty,
        "cells": result.cells,
        "mass_g": result.heatsink_mass_g,
    }


def by_openfoam(folder: Path, cell: float) -> Record:
    design, case = design_of(FOAM_CASE), folder.resolve() / f"{FOAM_CASE}-{cell}"
    results = case / "results.json"
    if not (results.exists() and "sources" in json.loads(results.read_text())):
        subprocess.run([write_openfoam(design, case, cell=cell) / "Allrun"], check=True)
    found = json.loads(results.read_text())
    return {
        "rises_K": {source["name"]: source["base_C"] - design.require_cooling().ambient for source in found["sources"]},
        "pressure_drop_Pa": found["pressure_drop_Pa"],
        "thermal_resistance_K_W": found["thermal_resistance_K_W"],
        "cells": found["cells"] + found["metal_cells"],
    }


def hottest(record: Record) -> float:
    return max(record["rises_K"].values())


def compared(record: Record, reference: Record) -> Iterator[str]:
    """The hottest source's rise, the pressure drop and the resistance, each with how far it is from the reference."""
    for read in (hottest, lambda each: each["pressure_drop_Pa"], lambda each: each["thermal_resistance_K_W"]):
        yield f"{read(record):.3g} ({read(record) / read(reference) - 1:+.1%})"


def rating_rows(store: Record) -> Iterator[tuple]:
    for case, solved in store["simulate"].items():
        rating = ff.rate(design_of(case))
        if not math.isclose(rating.heatsink_mass_g, solved["mass_g"], rel_tol=SAME_PART):
            print(f"{case} has changed its shape since it was solved; run --simulate {case}")
        rise, pressure, _ = compared(figures(rating, case), solved)
        solved_rise = f"{hottest(solved):.3g} ± {solved['rise_uncertainty_K'] / hottest(solved):.0%}"
        solved_pressure = f"{solved['pressure_drop_Pa']:.3g} ± {solved['pressure_uncertainty']:.0%}"
        yield f"`{case}`", solved_rise, rise, solved_pressure, pressure


def openfoam_rows(store: Record) -> Iterator[tuple]:
    """Against OpenFOAM's finest grid."""
    others = {f"OpenFOAM, {cell} mm": store["openfoam"][cell] for cell in sorted(store["openfoam"], reverse=True)}
    *_, finest = others.values()
    for name, record in (others | {"`simulate`": store["simulate"][FOAM_CASE]}).items():
        yield name, f"{record['cells']:,}", *compared(record, finest)
    yield "`rate`", "", *compared(figures(ff.rate(design_of(FOAM_CASE)), FOAM_CASE), finest)


def keep(kind: str, name: str, record: Record) -> None:
    store = stored()
    store[kind][name] = json.loads(json.dumps(record), parse_float=lambda text: float(f"{float(text):.5g}"))
    STORE.write_text(json.dumps(store, indent=2) + "\n", encoding="utf-8")


def stored() -> Record:
    return json.loads(STORE.read_text(encoding="utf-8")) if STORE.exists() else {"simulate": {}, "openfoam": {}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--simulate", nargs="*", choices=CASES, metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--openfoam", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.simulate is not None:
        for case in arguments.simulate or [case for case in CASES if case not in stored()["simulate"]]:
            keep("simulate", case, simulated(case))
    if arguments.openfoam:
        for cell in FOAM_CELLS:
            keep("openfoam", str(cell), by_openfoam(arguments.openfoam, cell))
    ratings = table("part;`simulate`, K;`rate`, K;`simulate`, Pa;`rate`, Pa", rating_rows(stored()))
    openfoam = table("by;cells;hottest source, K;Pa;K/W", openfoam_rows(stored()))
    print(ratings, openfoam, sep="\n")
    fill("accuracy/ratings.md", plumbed=ratings)
    fill("accuracy/simulation.md", plumbed=openfoam)


if __name__ == "__main__":
    main()
