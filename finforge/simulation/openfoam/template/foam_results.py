"""Prints the case's resistance and pressure drop, and saves them in results.json. Allrun calls it.

With --settled it only tells, by its exit status, whether the heat has stopped changing. It reads the fields itself,
since function objects crash Debian's OpenFOAM, and it needs nothing but Python.
"""

import json
import re
import sys
from pathlib import Path

CASE = Path(__file__).parent
SETTLED = 0.001  # the change, as a fraction, from one written time to the next
SQUARE_MM = 1e-6  # m²
HOUR = 3600  # s


def setting(name: str) -> str:
    found = re.search(rf"^{name}\s+([^;]+);", (CASE / "settings").read_text(encoding="utf-8"), re.MULTILINE)
    if not found:
        sys.exit(f"settings has no {name}")
    return found[1]


def times(case: Path) -> list[Path]:
    """The folders of the solved times, in order."""
    folders = [folder for folder in case.iterdir() if folder.name.isdigit() and folder.name != "0"]
    return sorted(folders, key=lambda folder: int(folder.name))


def on_patch(field: Path, patch: str) -> list[float]:
    """A scalar field's value on each face of a patch, or one value if all are alike."""
    boundary = field.read_text().partition("boundaryField")[2]
    found = re.search(rf"\b{patch}\s*{{[^}}]*?\bvalue\s+(?:uniform|nonuniform[^(]*\()([^;)]*)", boundary)
    if not found:
        sys.exit(f"{field} has no values on {patch}")
    return [float(word) for word in found[1].split()]


def mean(field: Path, flux: Path, patch: str) -> float:
    """Weighted by the flow through each face."""
    values, weights = on_patch(field, patch), on_patch(flux, patch)
    if len(values) == 1 or len(weights) == 1:
        return sum(values) / len(values)
    return sum(value * weight for value, weight in zip(values, weights, strict=True)) / sum(weights)


def part_flow() -> float:
    """m³/s through the whole part."""
    return float(setting("velocity")) * float(setting("frontalArea")) * SQUARE_MM


def pressure_drop(time: Path) -> float:
    """The inlet's velocity is even, so its mean by flow is its mean by area. The outlet's pressure is 0."""
    return float(setting("density")) * mean(time / "p", time / "phi", "inlet")


def resistance(time: Path) -> float:
    """From the mounting face to the inlet, by the heat that the fluid carries out."""
    inlet, mounting = float(setting("inletTemperature")), float(setting("mountingTemperature"))
    warming = mean(time / "air/T", CASE / "0/air/phi", "outlet") - inlet
    return (mounting - inlet) / (float(setting("heatCapacity")) * part_flow() * warming)


def last_change(values: list[float]) -> float:
    if len(values) < 2:
        return float("inf")
    return abs(values[-1] / values[-2] - 1)


def cells(region: str) -> int:
    with (CASE / "constant" / region / "polyMesh/owner").open(errors="replace") as owner:
        found = re.search(r"nCells:\s*(\d+)", owner.read(2000))
    return int(found[1]) if found else 0


def main() -> None:
    resistances = [resistance(time) for time in times(CASE)[-2:]]
    settled = last_change(resistances) < SETTLED
    if "--settled" in sys.argv:
        sys.exit(0 if settled else 1)

    drops = [pressure_drop(time) for time in times(CASE / "flow")[-2:]]
    warnings = (CASE / "notes.txt").read_text(encoding="utf-8").splitlines()
    if "solution converged" not in (CASE / "flow/log.simpleFoam").read_text():
        warnings.append(
            f"the flow did not converge, and its pressure drop last changed by {last_change(drops):.1%}: "
            "it may be unsteady; raise flowIterations in settings, or use a turbulence model"
        )
    if not settled:
        warnings.append(f"the heat did not settle: the resistance last changed by {last_change(resistances):.1%}")
    results = {
        "thermal_resistance_K_W": resistances[-1],
        "pressure_drop_Pa": drops[-1],
        "flow_m3_h": part_flow() * HOUR,
        "model": "laminar" if setting("simulationType") == "laminar" else setting("RASModel"),
        "cells": cells("air"),
        "metal_cells": cells("metal"),
        "warnings": warnings,
    }
    (CASE / "results.json").write_text(json.dumps(results, indent=2) + "\n")
    print(f"thermal resistance  {resistances[-1]:.4g} K/W")
    print(f"pressure drop       {drops[-1]:.4g} Pa")
    print(f"at {results['flow_m3_h']:.4g} m3/h, {results['model']}, on {results['cells']:,} cells of fluid")
    for warning in warnings:
        print(f"note: {warning}")


if __name__ == "__main__":
    main()
