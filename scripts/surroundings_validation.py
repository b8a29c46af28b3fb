"""Writes the tables of docs/accuracy/surroundings.md: surroundings_validation.py [TABLE...].

Run it from the top of the checkout. All take about 40 minutes on two cores; each grid is cached, so it resumes.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simulation_validation import write_tables
from validation import beside

import finforge as ff

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import surrounded_cases as known

PAGE = "accuracy/surroundings.md"
Keys = dict[str, Any]


def plate(width: float, length: float, fin_height: float, structure: Any, **more: float) -> Keys:
    return {
        "envelope": ff.Plate(width=width, length=length, fin_height=fin_height, base=3, **more),
        "structure": structure,
    }


def disc(diameter: float, fin_height: float, structure: Any) -> Keys:
    return {"envelope": ff.Disc(diameter=diameter, fin_height=fin_height, base=3), "structure": structure}


# No constant of the rating was fitted to these. The two marked * showed what its models of pins and lattices lacked.
FORCED = {
    "11 fins, 35 × 45 × 18": (plate(35, 45, 18, ff.Straight(count=11, thickness=1)), 6),
    "12 fins, 50 × 50 × 10": (plate(50, 50, 10, ff.Straight(count=12, thickness=1.5)), 7),
    "staggered pins, 36 × 36 × 15 *": (plate(36, 36, 15, ff.Pins(count=7, rows=7, diameter=2.5, staggered=True)), 5),
    "disc, 24 fins, 50 × 14": (disc(50, 14, ff.Straight(count=24, thickness=1.2)), 6),
    "gyroid, 32 × 32 × 16 *": (plate(32, 32, 16, ff.Gyroid(cell=8, wall=1.2)), 3),
    "pins in line, 40 × 30 × 20": (plate(40, 30, 20, ff.Pins(count=8, rows=6, diameter=2.5)), 5),
    "diamond, 30 × 30 × 10": (plate(30, 30, 10, ff.Diamond(cell=10, wall=1.2)), 2),
}
SURROUNDINGS: dict[str, Keys] = {
    "5 mm on top": {"duct": {"top": 5}},
    "10 mm all round": {"duct": {"top": 10, "sides": 10}},
    "blown down": {"cooling.direction": "down"},
    "drawn up": {"cooling.direction": "up"},
}
IN_STILL_AIR = {
    "8 fins, 70 × 90 × 22": (plate(70, 90, 22, ff.Straight(count=8, thickness=2)), 8),
    "11 fins, 120 × 70 × 28": (plate(120, 70, 28, ff.Straight(count=11, thickness=3)), 14),
    "pins, 64 × 64 × 18": (plate(64, 64, 18, ff.Pins(count=6, rows=6, diameter=4)), 5),
    "disc, 20 fins, 85 × 30": (disc(85, 30, ff.Straight(count=20, thickness=2)), 10),
}
WAYS_UP = ("y", "-y", "x", [0, 1, 2])

FINS = plate(30, 40, 12, ff.Straight(count=8, thickness=1.2))
OWN_PARTS: dict[str, Keys] = {
    "fins in a close duct": FINS | {"cooling": ff.Flow(flow=2)},
    "fins with clearance": FINS | {"cooling": ff.Flow(flow=4), "duct": ff.Duct(top=5, sides=5)},
    "fins under a fan": FINS | {"cooling": ff.Fan(free_flow=8, shutoff_pressure=20, direction="down")},
    "fins in a stream": FINS | {"cooling": ff.Stream(velocity=2)},
    "fins in still air": FINS | {"cooling": ff.Natural(power=2, emissivity=0.8)},
    "pins in a close duct": plate(24, 24, 10, ff.Pins(count=5, rows=5, diameter=2)) | {"cooling": ff.Flow(flow=0.8)},
    "gyroid under a shroud": plate(24, 24, 8, ff.Gyroid(cell=8, wall=1), shroud=1) | {"cooling": ff.Flow(flow=0.6)},
    "a ring of fins": {
        "envelope": ff.Ring(bore_radius=10, length=30, base=2, fin_height=8, shroud=1),
        "structure": ff.Straight(count=20, thickness=1.2),
        "cooling": ff.Flow(flow=4),
    },
}


def leakage(result: Any) -> str:
    return f"{result.wall_leakage:.2%}"


def reference_rows() -> Iterator[tuple]:
    result = ff.simulate(known.with_clearance())
    yield "five fins with clearance", "K/W", beside(result.thermal_resistance_K_W, known.CLEARANCE_K_W), leakage(result)
    for name, design in (("fan-from-above", known.under_a_fan()), ("passage-with-bends", known.passage_with_bends())):
        result, best = ff.simulate(design), known.by_openfoam(name)["best_estimate"]
        for key, unit in (("thermal_resistance_K_W", "K/W"), ("pressure_drop_Pa", "Pa")):
            theirs = float(f"{best[key]['value']:.3g}")
            yield name.replace("-", " "), unit, beside(getattr(result, key), theirs), leakage(result)
    straight_on, passed = known.tee(cells=30)
    yield "laminar tee", "share straight on", beside(straight_on, known.TEE_STRAIGHT_ON), f"{abs(passed - 1):.2%}"
    result = ff.simulate(known.heated_cube())
    yield "heated cube", "W/m²/K", beside(result.h_W_m2K, known.CUBE_H), leakage(result)
    for (height, rise), h in known.LEVEL_PLATES.items():
        resistance = ff.simulate(known.level_plate(height, rise)).thermal_resistance_K_W
        yield (
            f"level plate, fins of {height}, {rise} K",
            "W/m²/K",
            beside(1 / resistance / known.finned_area(height), h),
            "",
        )


def read_back_rows() -> Iterator[tuple]:
    for name, keys in OWN_PARTS.items():
        design = ff.Design(**keys)
        own, solid = (
            ff.simulate(each).thermal_resistance_K_W for each in (design, known.read_back(design, turned=True))
        )
        yield name, beside(solid, float(f"{own:.3g}"))


def compared(design: ff.Design) -> tuple[str, ...]:
    rated, simulated = ff.rate(design), ff.simulate(design, "draft")
    ratio = rated.thermal_resistance_K_W / simulated.thermal_resistance_K_W
    is_inside = abs(1 / ratio - 1) <= rated.resistance_uncertainty
    band = f"{rated.resistance_uncertainty:.0%}" + ("" if is_inside else ", missed")
    pressure = f"{rated.pressure_drop_Pa / simulated.pressure_drop_Pa:.2f}" if rated.flow else ""
    return (
        f"{simulated.thermal_resistance_K_W:.3g} ± {simulated.resistance_uncertainty:.0%}",
        f"{ratio:.2f}",
        band,
        pressure,
    )


def forced_rows() -> Iterator[tuple]:
    for name, (keys, flow) in FORCED.items():
        for setting, changes in SURROUNDINGS.items():
            if "duct" not in changes or isinstance(keys["envelope"], ff.Plate):  # radial fins have no rating in a duct
                yield name, setting, *compared(ff.Design(**keys, cooling=ff.Flow(flow=flow)).replace(changes))


def still_air_rows() -> Iterator[tuple]:
    for name, (keys, power) in IN_STILL_AIR.items():
        for up in WAYS_UP:
            yield name, up, *compared(ff.Design(**keys, cooling=ff.Natural(power=power, up=up, emissivity=0.2)))[:-1]


TABLES = {
    "references": (PAGE, "case;figure;finforge / the reference;flow through walls", reference_rows),
    "read-back": (PAGE, "part;K/W as a solid / as designed", read_back_rows),
    "forced": (
        PAGE,
        "part;surroundings;simulated K/W;rated over that;stated band;rated over simulated Pa",
        forced_rows,
    ),
    "still-air": (PAGE, "part;up;simulated K/W;rated over that;stated band", still_air_rows),
}

if __name__ == "__main__":
    write_tables(TABLES)
