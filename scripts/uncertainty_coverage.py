"""Does the next finer quality lie within a simulation's stated uncertainty? uncertainty_coverage.py [SEED...].

Run it from the top of the checkout. With no seeds it draws twenty designs, and writes their table in
docs/accuracy/simulation.md. That takes half an hour on two cores; each grid is cached, so it resumes. With seeds it
only prints those, so several processes can share the work.
"""

import math
import random
import sys
from contextlib import suppress
from itertools import pairwise

from simulation_validation import ACCURACY, QUALITIES, with_uncertainty
from validation import fill, table

import finforge as ff
from finforge.problem.setup import core_of
from finforge.simulation.setup import cost_of, set_up
from finforge.thermal.rate import pose

SEEDS = range(100, 120)
KINDS = ("straight", "pins", "gyroid", "bcc", "airfoil", "diamond", "long fins", "octet", "schwarz-p", "cubic")
# Each fluid's keys, and the range of its speed in the duct, m/s.
FLUIDS = {
    "air": ({}, (0.5, 8)),
    "water": ({"fluid": "water"}, (0.005, 0.5)),
    "glycol": ({"fluid": "ethylene-glycol", "glycol": 0.5, "ambient": 65}, (0.005, 0.5)),
}
TURBULENT_SPEEDUP = 8  # of the long fins
INTRICATE = ("diamond", "octet")  # only half a cell of these in height is cheap enough
CELLULAR = ("gyroid", "bcc", "schwarz-p", "cubic")  # nor more of these, in a fast flow
FIRST_FAST_SEED = 110
MOST_WORK, MOST_WORK_IF_FAST = 5e8, 7e8  # cells × steps at normal quality, so that fine takes a minute or two


def structure_of(kind: str, pitch: float, rows: int, rng: random.Random) -> dict:
    def part_of_pitch(least: float, most: float) -> float:
        return round(pitch * rng.uniform(least, most), 2)

    if kind in ("straight", "long fins"):
        return {"kind": "straight", "count": 1, "thickness": part_of_pitch(0.2, 0.4)}
    if kind == "pins":
        return {
            "kind": kind,
            "count": 1,
            "rows": rows,
            "diameter": part_of_pitch(0.3, 0.55),
            "staggered": rng.random() < 0.6,
        }
    if kind == "airfoil":
        return {"kind": kind, "count": 1, "rows": rows, "naca": "0030", "chord": part_of_pitch(0.7, 0.95)}
    if kind in ("bcc", "octet", "cubic"):
        return {"kind": kind, "cell": pitch, "strut": part_of_pitch(0.18, 0.3)}
    return {"kind": kind, "cell": pitch, "wall": part_of_pitch(0.1, 0.18)}


def draw(seed: int) -> tuple[str, str, ff.Design]:
    """The seed takes the kinds and the fluids in turn. Sizes and speed are drawn until the case is cheap enough.

    That favours slow flows, so the later seeds then go as much faster as a larger budget allows.
    """
    rng, kind, fluid = random.Random(seed), KINDS[seed % len(KINDS)], list(FLUIDS)[seed % len(FLUIDS)]
    is_small = kind in INTRICATE or (seed >= FIRST_FAST_SEED and kind in CELLULAR)
    design = cheap_design(kind, fluid, is_small, rng)
    while seed >= FIRST_FAST_SEED:
        faster = design.replace({"cooling.flow": 1.3 * design.cooling.flow})
        if speed_of(faster) > top_speed(kind, fluid) or work_of(faster) > MOST_WORK_IF_FAST:
            break
        design = faster
    return kind, fluid, design


def cheap_design(kind: str, fluid: str, is_small: bool, rng: random.Random) -> ff.Design:
    keys, speeds = FLUIDS[fluid]
    most_work = MOST_WORK_IF_FAST if is_small else MOST_WORK
    if kind == "diamond" and fluid != "air":
        most_work *= 2.2  # none is cheaper
    while True:
        pitch, rows = round(rng.uniform(3, 7), 1), rng.randint(2, 6)
        height, speed = round(pitch * rng.uniform(0.6, 1.5), 1), math.exp(rng.uniform(*map(math.log, speeds)))
        if kind == "long fins":
            rows, speed = 8 * rows, top_speed(kind, fluid) * rng.uniform(0.3, 0.7)
        if is_small:
            rows, height = 2, round(pitch / 2, 1)
        with suppress(ff.DesignError):
            design = ff.Design(
                material=rng.choice(("AlSi10Mg", "copper", "316L")),
                envelope=ff.Plate(
                    width=pitch, length=rows * pitch, base=1, fin_height=height, shroud=rng.choice((0, 0.6))
                ),
                structure=structure_of(kind, pitch, rows, rng),
                cooling=ff.Flow(flow=speed * pitch * height * 0.0036, **keys),
            )
            if work_of(design) < most_work:
                return design


def top_speed(kind: str, fluid: str) -> float:
    return FLUIDS[fluid][1][1] * (TURBULENT_SPEEDUP if kind == "long fins" else 1)


def speed_of(design: ff.Design) -> float:
    return design.cooling.flow / (design.envelope.width * design.envelope.fin_height * 0.0036)


def work_of(design: ff.Design) -> float:
    return cost_of(set_up(pose(design, core_of(design))), 1.0).work


def row_of(seed: int) -> tuple:
    kind, fluid, design = draw(seed)
    results = [ff.simulate(design, quality) for quality in QUALITIES]
    cells = [with_uncertainty(result.thermal_resistance_K_W, result.resistance_uncertainty) for result in results]
    held = []
    for key, band in (
        ("thermal_resistance_K_W", "resistance_uncertainty"),
        ("pressure_drop_Pa", "pressure_uncertainty"),
    ):
        for coarser, finer in pairwise(results):
            held.append(abs(getattr(finer, key) / getattr(coarser, key) - 1) <= getattr(coarser, band))
    return seed, kind, fluid, f"{results[1].reynolds:,.0f}", *cells, *held


def main() -> None:
    rows = []
    for seed in map(int, sys.argv[1:]) if sys.argv[1:] else SEEDS:
        rows.append(row_of(seed))
        print(*rows[-1], sep="  ", flush=True)
    if sys.argv[1:]:
        return
    counts = [f"**{sum(held)} of {len(held)}**" for held in list(zip(*rows, strict=True))[-4:]]
    rows = [(*row[:-4], *("yes" if held else "**no**" for held in row[-4:])) for row in rows]
    head = "seed;structure;fluid;Re;draft, K/W;normal;fine;draft's holds;normal's;draft's in Pa;normal's in Pa"
    fill(ACCURACY, coverage=table(head, [*rows, ("all", *[""] * 6, *counts)]))


if __name__ == "__main__":
    main()
