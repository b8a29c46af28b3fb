"""Random designs of each family, for the runs behind the fitted closures and for those that test them.

Each is drawn from its series, its family and its number. Its flow is then lowered until it can be simulated at normal
quality within the series' work, so the fastest flows are those of air and of short parts.
"""

import math
import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import finforge as ff
from finforge.problem.forcing import FixedFlow
from finforge.problem.setup import core_of, problem_of
from finforge.simulation.domain import one_period
from finforge.simulation.scenarios.ducted import Ducted
from finforge.simulation.setup import cost_of, on_a_grid, set_up
from finforge.support.units import HOUR, MM

Keys = dict[str, Any]

MATERIALS = {"AlSi10Mg": 5, "copper": 3, "316L": 2}  # and how often each is drawn
FLUIDS = {"air": 11, "water": 6, "ethylene-glycol": 3}
REYNOLDS = {"air": (60, 6000), "water": (25, 2500), "ethylene-glycol": (10, 800)}
SIZES = (
    "cell", "strut", "wall", "offset", "hole", "diameter", "tip_diameter", "chord",
    "thickness", "slit_width", "wavelength", "wave_amplitude", "corner_radius", "trunk_height", "branch_thickness",
    "dimple_diameter", "dimple_depth", "dimple_pitch",
)  # fmt: skip
OCTAHEDRON = {key: ff.Lattice.example[key] for key in ("nodes", "edges")}
I_WP = "docs/examples/surfaces.py:i_wp"
PERIODS_ACROSS = 4
SLOWER = 0.65  # each step toward a flow that can be afforded


@dataclass(frozen=True)
class Layout:
    """A structure, and the mm that it fills."""

    structure: Keys
    pitch: float
    height: float
    length: float

    def scaled(self, factor: float) -> "Layout":
        structure = {key: _times(value, factor) if key in SIZES else value for key, value in self.structure.items()}
        return Layout(structure, factor * self.pitch, factor * self.height, factor * self.length)


def _times(size: float | list[float], factor: float) -> float | list[float]:
    return [factor * each for each in size] if isinstance(size, list) else factor * size


class Dice(random.Random):
    def between(self, low: float, high: float) -> float:
        """Evenly in the logarithm, to three digits."""
        return rounded(math.exp(self.uniform(math.log(low), math.log(high))))

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def weighted(self, weights: dict[str, int]) -> str:
        return self.choices(list(weights), list(weights.values()))[0]


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def cells(dice: Dice, size_key: str, sizes: tuple[float, float], **keys: Any) -> Layout:
    """The sizes are fractions of the cell, and span porosities from about 0.55 to 0.9."""
    around = dice.between(4, 10)
    up = along = around
    if dice.chance(0.55):
        up, along = rounded(around * dice.between(0.65, 1.55)), rounded(around * dice.between(0.6, 1.8))
    high, long = dice.between(0.9, 3.6), dice.between(2, 10)
    if size_key == "wall":  # thin sheets need fine cells, and their fluid is soon as hot as the metal
        high, long = dice.between(0.9, 2.8), dice.between(1.6, 5.5)
    high, long = (round(number) if dice.chance(0.55) else number for number in (high, long))
    size = rounded(dice.uniform(*sizes) * (up * around * along) ** (1 / 3))
    structure = {**keys, "cell": [up, around, along], "cells_around": PERIODS_ACROSS, size_key: size}
    return Layout(structure, around, rounded(high * up), rounded(long * along))


def struts(dice: Dice, kind: str, sizes: tuple[float, float]) -> Layout:
    is_square = dice.chance(0.7 if kind == "rhombi-octet" else 0.2)
    return cells(dice, "strut", sizes, kind=kind, section="square" if is_square else "round")


def pierced_plates(dice: Dice) -> Layout:
    layout = cells(dice, "wall", (0.06, 0.17), kind="cubic-plate")
    hole = rounded(min(layout.structure["cell"]) * dice.uniform(0.42, 0.85))
    return replace(layout, structure=layout.structure | {"hole": hole})


def pins(dice: Dice, staggered: bool) -> Layout:
    diameter, rows = dice.between(1, 3), round(dice.between(4, 28))
    pitch, row_pitch = diameter * dice.between(1.35, 3.4), diameter * dice.between(1.05 if staggered else 1.25, 3.4)
    structure = {"kind": "pins", "count": PERIODS_ACROSS, "rows": rows, "diameter": diameter, "staggered": staggered}
    if dice.chance(0.12):
        structure["tip_diameter"] = rounded(diameter * dice.uniform(0.55, 0.9))
    return Layout(structure, rounded(pitch), rounded(diameter * dice.between(1.6, 11)), rounded(rows * row_pitch))


def airfoils(dice: Dice, staggered: bool) -> Layout:
    """One in seven stands broadside, as the flow across the others finds them."""
    chord, thickness, rows = dice.between(3.5, 9), dice.choice([15, 18, 24, 30, 40]), round(dice.between(3, 12))
    angle = dice.choices([0, dice.randint(4, 35), dice.randint(60, 90)], weights=[3, 3, 1])[0]
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    wide, long = (
        chord * math.hypot(first, second * thickness / 100) for first, second in [(sine, cosine), (cosine, sine)]
    )
    structure = {
        "kind": "airfoil",
        "count": PERIODS_ACROSS,
        "rows": rows,
        "naca": f"{dice.choice(['00', '00', '00', '44'])}{thickness}",
        "chord": chord,
        "angle_of_attack": angle,
        "staggered": staggered,
    }
    pitch, row_pitch = wide + dice.between(0.8, 3.5), long + chord * dice.uniform(-0.1 if staggered else 0.08, 0.6)
    return Layout(structure, rounded(pitch), rounded(chord * dice.between(0.6, 2.6)), rounded(rows * row_pitch))


def long_pins(dice: Dice, staggered: bool, has_corners: bool) -> Layout:
    """One in seven stands broadside, as the flow across the others finds them."""
    width, rows = dice.between(0.9, 2.4), round(dice.between(3, 14))
    chord = rounded(width * dice.between(1 if has_corners else 1.25, 4))
    angle = dice.choices([0, dice.randint(4, 35), 90], weights=[4, 2, 1])[0]
    structure = {"kind": "pins", "count": PERIODS_ACROSS, "rows": rows, "staggered": staggered}
    structure |= {"diameter": width, "chord": chord, "angle_of_attack": angle}
    if has_corners:
        structure["corner_radius"] = width / 2 if dice.chance(0.5) else rounded(width * dice.uniform(0.12, 0.45))
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    wide, long = chord * sine + width * cosine, chord * cosine + width * sine
    pitch, row_pitch = wide + width * dice.between(0.45, 2.4), long + width * dice.uniform(0 if staggered else 0.3, 2)
    return Layout(structure, rounded(pitch), rounded(width * dice.between(2, 9)), rounded(rows * row_pitch))


def plain_fins(dice: Dice) -> Layout:
    thickness, gap = dice.between(0.5, 1.6), dice.between(0.7, 3.5)
    structure = {"kind": "straight", "count": PERIODS_ACROSS, "thickness": thickness}
    height, length = rounded(gap * dice.between(2, 14)), rounded(gap * dice.between(8, 70))
    return Layout(structure, rounded(thickness + gap), height, length)


def slit_fins(dice: Dice) -> Layout:
    layout = plain_fins(dice)
    slits = round(dice.between(1, 9))
    width = rounded(layout.length / (slits + 1) * dice.uniform(0.08, 0.4))
    return replace(layout, structure=layout.structure | {"slits": slits, "slit_width": width})


def wavy_fins(dice: Dice) -> Layout:
    layout = plain_fins(dice)
    wavelength = rounded(layout.pitch * dice.between(2, 7))
    wave = {
        "wave": "axial",
        "wavelength": wavelength,
        "wave_amplitude": rounded(wavelength * dice.between(0.025, 0.13)),
    }
    height = min(layout.height, rounded(5 * layout.pitch))
    return Layout(layout.structure | wave, layout.pitch, height, rounded(wavelength * dice.between(2, 8)))


def dimpled_fins(dice: Dice) -> Layout:
    gap = dice.between(0.9, 3)
    diameter = rounded(gap * dice.between(0.7, 2.2))
    depth, pitch = rounded(diameter * dice.between(0.1, 0.3)), rounded(diameter * dice.between(1.1, 1.6))
    thickness = rounded(2 * depth + dice.between(0.3, 0.8))
    dimples = {"dimple_diameter": diameter, "dimple_depth": depth, "dimple_pitch": pitch}
    structure = {"kind": "straight", "count": PERIODS_ACROSS, "thickness": thickness} | dimples
    height, length = rounded(pitch * dice.between(1.9, 4)), rounded(pitch * dice.between(4, 12))
    return Layout(structure, rounded(thickness + gap), height, length)


def branched_fins(dice: Dice) -> Layout:
    branch, gap = dice.between(0.5, 1.1), dice.between(0.7, 2.2)
    pitch = rounded(2 * (branch + gap))
    height = rounded(pitch * dice.between(1.8, 5))
    structure = {"kind": "branched", "count": PERIODS_ACROSS, "thickness": rounded(branch * dice.between(1, 2.2))}
    structure |= {"branch_thickness": branch, "trunk_height": rounded(height * dice.uniform(0.15, 0.6))}
    return Layout(structure, pitch, height, rounded(gap * dice.between(10, 60)))


FAMILIES: dict[str, Callable[[Dice], Layout]] = {
    "plain-fins": plain_fins,
    "slit-fins": slit_fins,
    "wavy-fins": wavy_fins,
    "dimpled-fins": dimpled_fins,
    "branched-fins": branched_fins,
    "pins-in-line": partial(pins, staggered=False),
    "pins-staggered": partial(pins, staggered=True),
    "elliptical-in-line": partial(long_pins, staggered=False, has_corners=False),
    "elliptical-staggered": partial(long_pins, staggered=True, has_corners=False),
    "rounded-rectangle-in-line": partial(long_pins, staggered=False, has_corners=True),
    "rounded-rectangle-staggered": partial(long_pins, staggered=True, has_corners=True),
    "airfoil-in-line": partial(airfoils, staggered=False),
    "airfoil-staggered": partial(airfoils, staggered=True),
    "cubic": partial(struts, kind="cubic", sizes=(0.12, 0.4)),
    "bcc": partial(struts, kind="bcc", sizes=(0.1, 0.29)),
    "sc-bcc": partial(struts, kind="sc-bcc", sizes=(0.1, 0.26)),
    "octet": partial(struts, kind="octet", sizes=(0.08, 0.21)),
    "rhombi-octet": partial(struts, kind="rhombi-octet", sizes=(0.06, 0.13)),
    "cubic-plate": pierced_plates,
    "gyroid-sheet": partial(cells, size_key="wall", sizes=(0.045, 0.16), kind="gyroid"),
    "diamond-sheet": partial(cells, size_key="wall", sizes=(0.045, 0.135), kind="diamond"),
    "schwarz-p-sheet": partial(cells, size_key="wall", sizes=(0.05, 0.2), kind="schwarz-p"),
    "gyroid-skeletal": partial(cells, size_key="offset", sizes=(-0.13, 0), kind="gyroid", form="skeletal"),
    "diamond-skeletal": partial(cells, size_key="offset", sizes=(-0.1, 0), kind="diamond", form="skeletal"),
    "schwarz-p-skeletal": partial(cells, size_key="offset", sizes=(-0.15, 0), kind="schwarz-p", form="skeletal"),
}
CELLULAR = [family for family, layout in FAMILIES.items() if "cell" in layout(Dice(0)).structure]
# They stand for a user's own, and are in no fit. The surface's path starts from the top of the checkout.
OWN_FAMILIES: dict[str, Callable[[Dice], Layout]] = {
    "own-cell": partial(cells, size_key="strut", sizes=(0.13, 0.26), kind="lattice", **OCTAHEDRON),
    "own-surface": partial(cells, size_key="wall", sizes=(0.05, 0.12), kind="tpms", function=I_WP),
}


def in_a_duct(dice: Dice, family: str, most_work: float) -> tuple[ff.Design, float]:
    """A design and its work: cells × steps, on the finest grid of normal quality."""
    fluid = dice.weighted(FLUIDS)
    while True:
        with suppress(ff.DesignError, ff.BuildError):
            design = _at_rest(dice, (FAMILIES | OWN_FAMILIES)[family](dice), fluid)
            if affordable := _affordable_flow(design, dice, fluid, most_work):
                flow, work = affordable
                return design.replace({"cooling.flow": flow}), work


def in_open_air(dice: Dice, family: str, most_work: float, *, is_still: bool) -> tuple[ff.Design, float]:
    """Upright in still air, where every size is doubled, or along a stream."""
    while True:
        with suppress(ff.DesignError, ff.BuildError):
            design = _in_the_open(dice, FAMILIES[family](dice).scaled(2 if is_still else 1), is_still)
            scenario = set_up(problem_of(design, core_of(design)))
            lacks_sides = isinstance(design.envelope, ff.Plate) and scenario.domain.symmetry.is_periodic
            work = cost_of(scenario, 1.0).work
            if work <= most_work and not lacks_sides:
                return design, work


def one_cell(dice: Dice, family: str) -> ff.Design:
    """Two cells high between thin skins, for its conduction."""
    while True:
        structure = FAMILIES[family](dice).structure | {"cells_around": 1}
        up, around, along = structure["cell"]
        envelope = ff.Plate(width=around, length=along, fin_height=2 * up, base=0.2, shroud=0.2)
        with suppress(ff.DesignError, ff.BuildError):
            return ff.build(ff.Design(envelope=envelope, structure=structure, cooling=ff.Flow(flow=1))).design


def _in_the_open(dice: Dice, layout: Layout, is_still: bool) -> ff.Design:
    base, periods = dice.between(1.5, 4), round(dice.between(4, 10))
    envelope: Keys = {"kind": "plate", "width": round(periods * layout.pitch, 6)}
    if dice.chance(0.55):
        periods = round(math.tau * layout.height / dice.between(0.15, 0.55) / layout.pitch)
        envelope = {
            "kind": "ring",
            "bore_radius": rounded(periods * layout.pitch / math.tau - layout.height / 2 - base),
        }
    shroud = dice.between(0.5, 1.5) if dice.chance(0.25) else 0
    cooling: Keys = {"kind": "stream", "velocity": dice.between(1, 10)}
    if is_still:  # about 15 to 70 K on a plain block
        area = (periods * layout.pitch + 2 * layout.height) * (layout.length + 2 * layout.height) * MM**2
        cooling = {
            "kind": "natural",
            "axis": "vertical",
            "emissivity": 0,
            "power": rounded(area * dice.between(150, 700)),
        }
    return ff.Design(
        material=dice.weighted(MATERIALS),
        envelope=envelope | {"length": layout.length, "base": base, "fin_height": layout.height, "shroud": shroud},
        structure=layout.structure | {"cells_around" if "cell" in layout.structure else "count": periods},
        cooling=cooling,
    )


def _at_rest(dice: Dice, layout: Layout, fluid: str) -> ff.Design:
    """Its flow is yet to be set."""
    width, base = PERIODS_ACROSS * layout.pitch, dice.between(1, 2.5)
    shroud = dice.between(0.5, 1.5) if fluid != "air" or dice.chance(0.5) else 0
    envelope: Keys = {"kind": "plate", "width": round(width, 6)}
    if dice.chance(0.3):
        middle_radius = layout.height / dice.between(0.1, 0.55)
        angle, bore = math.degrees(width / middle_radius), middle_radius - layout.height / 2 - base
        envelope = {"kind": "sector", "angle": rounded(angle), "bore_radius": rounded(bore)}
    cooling: Keys = {"kind": "flow", "flow": 1, "fluid": fluid}
    if fluid != "air":
        cooling["ambient"] = dice.randint(15, 65)
    if "glycol" in fluid:
        cooling["glycol"] = 0.5
    return ff.Design(
        material=dice.weighted(MATERIALS),
        envelope=envelope | {"length": layout.length, "base": base, "fin_height": layout.height, "shroud": shroud},
        structure=layout.structure,
        cooling=cooling,
    )


def _affordable_flow(design: ff.Design, dice: Dice, fluid: str, most_work: float) -> tuple[float, float] | None:
    """m³/h, and its work. None if the part is too large for any."""
    core = core_of(design)
    problem = problem_of(design, core)
    period = one_period(problem)
    reynolds_per_flow = problem.supply.inlet.reynolds(1 / HOUR / core.flow_area, core.hydraulic_diameter)
    least, most = REYNOLDS[fluid]
    reynolds, last_work = dice.between(least, most), math.inf
    while reynolds >= least:
        flowing = replace(problem, forcing=FixedFlow(reynolds / reynolds_per_flow))
        work = cost_of(on_a_grid(Ducted.of(flowing, period), flowing), 1.0).work
        if work <= most_work:
            return rounded(reynolds / reynolds_per_flow), work
        if last_work <= work:  # its walls set the grid, and not its flow
            return None
        reynolds, last_work = reynolds * SLOWER, work
    return None
