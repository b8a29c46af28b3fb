"""Sets `simulate` beside published unsteady and turbulent flows: turbulence_validation.py [TABLE...].

Run it from the top of the checkout. It writes tables of docs/accuracy/simulation.md. All take about 40 minutes on two
cores; each grid is cached, so it resumes.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from simulation_validation import ACCURACY, write_tables
from validation import beside

import finforge as ff

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import turbulent_cases as known

# Re, the height over the gap, and Darcy's f where a direct simulation gives it.
DUCTS = ((4410, 1, 0.0372), (10_000, 1, None), (20_000, 1, None), (7000, 2, None), (15_000, 3, None))


def against(ours: float, theirs: float) -> str:
    return beside(ours, float(f"{theirs:.3g}"))


def shedding_rows() -> Iterator[tuple]:
    for cells, step_fraction in ((12, 1), (24, 1), (24, 0.5)):
        found = known.vortex_shedding(cells, step_fraction)
        yield cells, "usual" if step_fraction == 1 else "halved", *map(beside, found, known.SHEDDING)


def duct_rows() -> Iterator[tuple]:
    for reynolds, aspect, by_dns in DUCTS:
        found = known.closure_of(known.duct(reynolds, height=4 * aspect), "normal", [known.WATER_PRANDTL])
        friction = against(found.friction_factor.value, by_dns or known.duct_friction(reynolds, aspect))
        nusselts = [against(mean.value, known.gnielinski(reynolds, prandtl)) for prandtl, mean in found.nusselt.items()]
        yield f"{reynolds:,}", f"{aspect}:1", friction, *nusselts


def whole_duct_rows() -> Iterator[tuple]:
    for fluid, keys in {
        "water": {},
        "half glycol at 65 °C": {"fluid": "ethylene-glycol", "glycol": 0.5, "ambient": 65},
    }.items():
        result = ff.simulate(known.duct(10_000, "water").replace({f"cooling.{key}": keys[key] for key in keys}))
        mean = known.gnielinski(result.reynolds, result.prandtl) * (1 + (4 / 240) ** (2 / 3))
        yield fluid, f"{result.reynolds:,.0f}", against(result.nusselt, mean), f"{result.resistance_uncertainty:.0%}"


def tube_bank_rows() -> Iterator[tuple]:
    for reynolds, published in known.TUBE_BANK.items():
        found = known.tube_bank(reynolds, "normal")
        yield f"{reynolds:,}", *map(beside, found, published), *map(against, found, known.zukauskas(reynolds))


def short_pin_rows() -> Iterator[tuple]:
    for reynolds, quality in {1000: "normal", 3000: "draft", 10_000: "draft"}.items():
        nusselt, friction = known.short_pins(reynolds, quality)
        by_metzger, by_chyu = known.metzger(reynolds), known.chyu(reynolds)
        figures = against(nusselt, by_metzger[0]), against(nusselt, by_chyu), against(friction, by_metzger[1])
        yield f"{reynolds:,}", quality, *figures


TABLES = {
    "shedding": (ACCURACY, "cells a diameter;time step;Strouhal number;drag coefficient", shedding_rows),
    "ducts": (ACCURACY, "Re;sides;f;Nu in air;Nu at Pr 7", duct_rows),
    "whole-duct": (ACCURACY, "fluid;Re;mean Nu;stated uncertainty in K/W", whole_duct_rows),
    "tube-bank": (ACCURACY, "Re;j, beside Kays and London's;f;j, beside Žukauskas's;f", tube_bank_rows),
    "short-pins": (ACCURACY, "Re;quality;Nu, beside Metzger's;beside Chyu's;f, beside Metzger's", short_pin_rows),
}

if __name__ == "__main__":
    write_tables(TABLES)
