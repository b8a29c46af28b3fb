"""Sets the stator's network beside an exact solution and the machine of Tüysüz et al.

Run it from the top of the checkout. It writes a table each of docs/accuracy/ratings.md and docs/accuracy/papers.md.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np
from validation import fill, table

import finforge as ff
from finforge.motor.circuit import Outside
from finforge.motor.findings import answers
from finforge.motor.machine import Machine
from finforge.motor.regions import Housing
from finforge.problem.core import Core
from finforge.problem.setup import core_of
from finforge.thermal.rate import pose, rate_core
from finforge.thermal.stator import machine_of

POLYIMIDES = (0.12, 0.26, 0.026)  # W/m/K: a handbook's, ten times the printed one, and the printed one
INLET, TEST_LOSS = 17, 60
# At 1 kW, reconstructed: the paper gives the split only in a figure.
COLD_COPPER_LOSS, WINDAGE, CORE_LOSS, RPM = 35, 9, 2, 280_000
ROTOR_RADIUS, BORE_RADIUS, CANNED_BORE_RADIUS, WINDING_RADIUS = 5.5, 6.25, 7.65, 9.84


def shell_error(refinement: int) -> float:
    """50 W in a shell from radius 10 to 20 mm, 50 mm long, at 2 W/m/K, whose outside is held at 20 °C."""
    stator = ff.Stator(inner_radius=10, layer=[ff.Layer(name="shell", conductivity=2, loss=50)])
    housing = Housing(bore_radius=0.02, thickness=1e-5, length=0.05, conductivity=(1e9, 1, 1))
    machine = Machine(stator, ff.Flow(flow=1), housing, lambda heat: Outside(1e-8), refinement=refinement)
    exact = 50 * (1 - 2 * 10**2 * math.log(2) / (20**2 - 10**2)) / (4 * math.pi * 2 * 0.05)
    return (answers(machine)[0].hot_spot_C - 20) / exact - 1


def refined_rise(design: ff.Design, core: Core, refinement: int) -> float:
    rating = rate_core(design, core)
    machine = machine_of(design, pose(design, core), lambda heat: rating, refinement)
    return float(machine.as_loaded(rating.heat_W).at_corners.max()) - design.cooling.ambient


def convergence_rows() -> Iterable[tuple]:
    yield "heated shell, error against the exact rise", *(f"{shell_error(k):+.4%}" for k in (1, 2)), ""
    for name in ("slotless-jacket", "slotless-gap", "slotless-ducts", "stator-jacket"):
        design = ff.load(name)
        core = core_of(design)
        rises = [f"{refined_rise(design, core, k):.2f}" for k in (1, 2)]
        start = time.process_time()
        rate_core(design, core)
        yield f"`{name}`, rise in K", *rises, f"{time.process_time() - start:.2f} s"


def on_the_bench(name: str, polyimide: float, changes: dict[str, Any] | None = None) -> ff.Design:
    return ff.load(name, {"stator.layer.polyimide.conductivity": polyimide, **(changes or {})})


def running(name: str, polyimide: float, cold_copper_loss: float) -> float:
    """The winding's hottest point, with the rotor turning."""
    changes = {
        "stator.layer.winding.loss": 0,
        "stator.layer.winding.copper_loss": cold_copper_loss,
        "stator.layer.core.loss": CORE_LOSS,
    }
    design = on_the_bench(name, polyimide, changes)
    rotor = ff.Layer(name="rotor", thickness=ROTOR_RADIUS, conductivity=10)
    gap = ff.AirGap(name="air gap", thickness=BORE_RADIUS - ROTOR_RADIUS, speed=RPM, loss=WINDAGE)
    rating = ff.rate(design.replace({"stator.inner_radius": 0, "stator.layer": [rotor, gap, *design.stator.layer]}))
    return next(layer.max_C for layer in rating.layers if layer.name == "winding")


def face_slopes(design: ff.Design) -> tuple[float, float]:
    """K/W of the winding's inner and outer faces at its two ends, where the sensors were: the least and the most."""
    field = ff.rate(design).stator_field
    radii = next((inner, outer) for name, inner, outer in field.layers if name == "winding")
    faces = [np.abs(field.radii_mm - radius).argmin() for radius in radii]
    slopes = (field.corners_C[faces, 0][:, [0, -1]] - INLET) / TEST_LOSS
    return slopes.min(), slopes.max()


def paper_column(polyimide: float) -> list[str]:
    jacket, ducts, canned = (
        ff.rate(on_the_bench(f"slotless-{name}", polyimide)).hot_spot_C for name in ("jacket", "ducts", "gap")
    )
    wet = ff.rate(on_the_bench("slotless-gap", polyimide, {"stator.layer.can": None})).hot_spot_C
    least, most = face_slopes(on_the_bench("slotless-gap", polyimide))
    copper_left = (WINDING_RADIUS**2 - CANNED_BORE_RADIUS**2) / (WINDING_RADIUS**2 - BORE_RADIUS**2)
    return [
        f"{jacket - ducts:.0f}",
        f"{jacket - wet:.0f}",
        f"{least:.3f} to {most:.3f}",
        f"{(canned - INLET) / TEST_LOSS:.3f}",
        f"{(jacket - INLET) / TEST_LOSS:.2f}",
        f"{running('slotless-jacket', polyimide, COLD_COPPER_LOSS):.0f}",
        f"{running('slotless-gap', polyimide, 4 * COLD_COPPER_LOSS):.0f}",
        f"{running('slotless-gap', polyimide, 4 * COLD_COPPER_LOSS / copper_left):.0f}",
    ]


PUBLISHED = {
    "ducts under the jacket at 60 W, K": "40",
    "wet gap under the jacket at 60 W, K": "40",
    "canned gap, the winding's faces at its ends, K/W": "0.233 to 0.279 measured, and 0.285 by its model",
    "canned gap, hot spot, K/W": "not given",
    "jacket, hot spot, K/W": "over twice the canned gap's",
    "jacket at 1 kW, °C": "under 80",
    "canned gap at 2 kW, with as much copper as the jacket's, °C": "",
    "the same, without the copper that the gap displaces, °C": "under 80",
}

if __name__ == "__main__":
    columns = [paper_column(polyimide) for polyimide in POLYIMIDES]
    fill("accuracy/ratings.md", convergence=table("case;as rated;steps halved;CPU time as rated", convergence_rows()))
    fill(
        "accuracy/papers.md",
        paper=table(
            "figure;published;polyimide 0.12, as bundled;0.26;0.026, as printed",
            zip(PUBLISHED, PUBLISHED.values(), *columns, strict=True),
        ),
    )
