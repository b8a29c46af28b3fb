"""Sets `simulate` beside exact, measured and rated figures: simulation_validation.py [TABLE...].

Run it from the top of the checkout. It writes the tables of docs/accuracy/simulation.md, and those of fins in
docs/accuracy/ratings.md. All take over an hour on two cores, and are then cached.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from error_band_cases import IN_AIR, IN_LIQUIDS
from scipy.interpolate import RegularGridInterpolator
from validation import beside, fill, table

import finforge as ff
from finforge.result.rating import Rating

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import exact_cases as exact
import published_heatsinks as measured
from samples import STEEL_PINS

QUALITIES = ("draft", "normal", "fine")


def with_uncertainty(value: float, fraction: float) -> str:
    return f"{value:.3g} ± {fraction:.1%}"


def exact_rows() -> Iterator[tuple]:
    def row(case: str, known: float, solve: Callable[[int], float], coarsest: int) -> tuple:
        return case, known, *(f"{solve(cells) / known - 1:+.1%} ({cells})" for cells in coarsest * 2 ** np.arange(3))

    for shape, fluid in (("square", "air"), ("plates", "air"), ("square", "water")):
        found = {cells: exact.duct(shape, cells, fluid) for cells in (6, 12, 24)}
        for index, figure in enumerate(("f·Re", "Nu")):
            by_cells = {cells: figures[index] for cells, figures in found.items()}
            yield row(f"{shape} duct, {fluid}: {figure}", exact.DUCTS[shape][index], by_cells.__getitem__, 6)
    for fraction, drag in exact.CYLINDERS.items():
        yield row(f"cylinders, {fraction:.0%} solid: drag", drag, partial(exact.cylinders, fraction), 12)
    for kind, (permeability, conductivity) in exact.SKELETONS.items():
        skeleton = {"kind": kind, "form": "skeletal", "offset": 0}
        yield row(f"{kind} skeleton: permeability", permeability, partial(exact.permeability, kind), 8)
        yield row(f"{kind} skeleton: conductivity", conductivity, partial(exact.conductivity, skeleton), 8)
    yield row("thin gyroid sheet: conductivity", 0.6667, exact.sheet_conductivity, 8)


def pin_rows() -> Iterator[tuple]:
    for quality in QUALITIES:
        result = ff.simulate(STEEL_PINS, quality)
        resistance = with_uncertainty(result.thermal_resistance_K_W, result.resistance_uncertainty)
        yield (
            quality,
            f"{result.cells:,}",
            resistance,
            with_uncertainty(result.pressure_drop_Pa, result.pressure_uncertainty),
        )


def copper_rows() -> Iterator[tuple]:
    for reynolds, resistance in measured.COPPER_FINS.items():
        yield reynolds, beside(ff.simulate(measured.copper_fins(reynolds)).thermal_resistance_K_W, resistance)


def microchannel_rows() -> Iterator[tuple]:
    inlet = measured.MICROCHANNEL_INLET
    for reynolds, (temperatures, kilopascals) in measured.MICROCHANNELS.items():
        result = ff.simulate(measured.microchannels(reynolds))
        thermometer = RegularGridInterpolator(result.fields.centres[1:], result.fields.metal_temperature.mean(axis=0))
        simulated = thermometer([(-measured.THERMOCOUPLE_DEPTH, z) for z in measured.THERMOCOUPLES]) - inlet
        cells = [beside(rise, round(read - inlet, 1)) for rise, read in zip(simulated, temperatures, strict=True)]
        yield reynolds, *cells, beside(result.pressure_drop_Pa / 1000, kilopascals)


def band_rows(cases: dict[tuple, ff.Design]) -> Iterator[tuple]:
    for labels, design in cases.items():
        part = ff.build(design)
        rating, result = ff.rate(part), ff.simulate(part)
        yield *labels, f"{result.reynolds:.0f}", *rated_beside(rating, result), f"{result.resistance_uncertainty:.0%}"


def rated_beside(rating: Rating, result: Rating) -> tuple[str, str]:
    resistance = beside(rating.thermal_resistance_K_W, float(f"{result.thermal_resistance_K_W:.3g}"))
    return resistance, beside(rating.pressure_drop_Pa, float(f"{result.pressure_drop_Pa:.3g}"))


ACCURACY = "accuracy/simulation.md"
TABLES = {
    "exact": (ACCURACY, "case;known;error (cells across);twice as fine;four times", exact_rows),
    "pins": (ACCURACY, "quality;cells;K/W;Pa", pin_rows),
    "copper": (ACCURACY, "Re on twice the gap;K/W", copper_rows),
    "microchannels": (ACCURACY, "Re;K at 5 mm;at 16.6 mm;at 28.2 mm;at 39.8 mm;kPa", microchannel_rows),
    "families": (
        "accuracy/ratings.md",
        "family;m/s in the duct;Re;K/W;Pa;`simulate`'s uncertainty",
        partial(band_rows, IN_AIR),
    ),
    "liquids": (
        "accuracy/ratings.md",
        "family;liquid;m/s in the duct;Re;K/W;Pa;`simulate`'s uncertainty",
        partial(band_rows, IN_LIQUIDS),
    ),
}


def write_tables(tables: dict[str, tuple]) -> None:
    """Those named on the command line, or all. Each row is shown as it comes, since some take minutes."""
    for name in sys.argv[1:] or tables:
        page, head, find_rows = tables[name]
        rows = []
        for row in find_rows():
            print(*row, sep="  ", flush=True)
            rows.append(row)
        fill(page, **{name: table(head, rows)})


if __name__ == "__main__":
    write_tables(TABLES)
