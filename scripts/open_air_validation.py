"""Sets `simulate` in open air beside known and rated figures: open_air_validation.py [TABLE...].

Run it from the top of the checkout. It writes the tables of docs/accuracy/open-air.md, and the comparison of
optimised-fins.md beside it. All take about an hour on two cores, and are then cached.
"""

import os
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from error_band_cases import PLATES_IN_A_STREAM
from ht import Nu_horizontal_cylinder_Morgan
from simulation_validation import with_uncertainty, write_tables
from validation import RINGS, beside

import finforge as ff
from finforge.result.rating import Rating
from finforge.simulation.scenarios import free_stream, still_air
from finforge.simulation.scenarios.open_air import Margins

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import open_air_cases as known

CYLINDERS = ((10, 30), (25, 50), (60, 60))  # mm across, and K over the room
# Straight fins of the least wall and of the metal of propulsion-topology-3d: their count, and their height.
AS_HEAVY = ((57, 9.6), (68, 8), (84, 6.5), (109, 5))
# For the parts optimised in two dimensions. The last count is the most that leaves their least gap.
RIVAL_COUNTS = {"propulsion-topology": (80, 100), "heat-pipe-topology": (10, 13)}
IN_A_STREAM = {
    "32 straight fins": {},
    "the same at 4 m/s": {"cooling": ff.Stream(velocity=4)},
    "80 straight fins": {"structure.count": 80, "structure.thickness": 0.5},
    "80 fins under a shroud": {"structure.count": 80, "structure.thickness": 0.5, "envelope.shroud": 0.5},
    "pins": {"structure": ff.Pins(count=40, rows=6, diameter=1.2, staggered=True)},
    "a gyroid sheet": {"structure": ff.Gyroid(cell=8, wall=0.8), "cooling": ff.Stream(velocity=6)},
}
IN_STILL_AIR = {
    "an upright plate of fins": ("led-still-air", {"source": None, "hole": None, "cooling.power": 10}),
    "the same, black": (
        "led-still-air",
        {"source": None, "hole": None, "cooling.power": 10, "cooling.emissivity": 0.9},
    ),
    "an upright ring of fins": ("passive-straight", {"cooling.axis": "vertical"}),
    "the same, lying level": ("passive-straight", {}),
    "an upright ring of pins": ("passive-pins", {"cooling.axis": "vertical"}),
}


def resistance(result: Rating) -> float:
    return float(f"{result.thermal_resistance_K_W:.3g}")


def known_rows() -> Iterator[tuple]:
    reynolds, ours, exact = known.flat_plate("normal")
    yield "a flat plate in a stream", f"{reynolds:.0e}", beside(ours, float(f"{exact:.3g}")), ""
    for rayleigh, nusselt in known.CUBES.items():
        yield "a cube heated from the side", f"{rayleigh:.0e}", beside(known.heated_cube(rayleigh, 32), nusselt), ""
    for diameter, rise in CYLINDERS:
        rayleigh, ours, theirs = known.level_cylinder(diameter, rise, "normal")
        morgans = Nu_horizontal_cylinder_Morgan(Pr=0.7, Gr=rayleigh / 0.7)
        both = (beside(ours, float(f"{nusselt:.3g}")) for nusselt in (theirs, morgans))
        yield f"a level cylinder of {diameter} mm", f"{rayleigh:.0e}", *both


def domain_rows() -> Iterator[tuple]:
    cases = {
        "`propulsion-straight`": ff.load("propulsion-straight"),
        "`passive-straight`, upright": ff.load("passive-straight", {"cooling.axis": "vertical"}),
        "`passive-annular`, level": ff.load("passive-annular"),
    }

    def doubled(margins):
        return Margins(**{side: 2 * margin for side, margin in asdict(margins).items()})

    for name, design in cases.items():
        usual = ff.simulate(design, "draft").thermal_resistance_K_W
        with (
            TemporaryDirectory() as empty,
            mock.patch.dict(os.environ, FINFORGE_CACHE=empty),  # the design is the same, and so is its key
            mock.patch.object(free_stream, "FAR_FIELD", doubled(free_stream.FAR_FIELD)),
            mock.patch.dict(still_air.FAR_FIELD, {axis: doubled(far) for axis, far in still_air.FAR_FIELD.items()}),
        ):
            wide = ff.simulate(design, "draft").thermal_resistance_K_W
        yield name, f"{usual:.4g}", f"{wide:.4g}", f"{wide / usual - 1:+.1%}"


def stream_rows() -> Iterator[tuple]:
    for name, changes in IN_A_STREAM.items():
        part = ff.build(ff.load("propulsion-straight", changes))
        rating, result = ff.rate(part), ff.simulate(part)
        bypass = f"{rating.bypass_fraction:.0%} / {result.bypass_fraction:.0%}"
        yield name, beside(rating.thermal_resistance_K_W, resistance(result)), bypass


def plate_stream_rows() -> Iterator[tuple]:
    for name, design in PLATES_IN_A_STREAM.items():
        result = ff.simulate(design)
        yield (
            name,
            beside(ff.rate(design).thermal_resistance_K_W, resistance(result)),
            f"{result.resistance_uncertainty:.0%}",
        )


def still_air_rows() -> Iterator[tuple]:
    for name, (design, changes) in ({f"`{name}`": (name, {}) for name in RINGS} | IN_STILL_AIR).items():
        part = ff.build(ff.load(design, changes))
        yield name, beside(ff.rate(part).thermal_resistance_K_W, resistance(ff.simulate(part)))


def optimised_rows() -> Iterator[tuple]:
    def straight(count: int, height: float) -> ff.Design:
        changes = {"structure.count": count, "structure.thickness": 0.4, "envelope.fin_height": height}
        return ff.load("propulsion-straight", changes)

    def row(name: str, design: ff.Design, rival: ff.Design) -> tuple:
        result, rivals = ff.simulate(design), ff.simulate(rival).thermal_resistance_K_W
        simulated = with_uncertainty(result.thermal_resistance_K_W, result.resistance_uncertainty)
        change = f"{result.thermal_resistance_K_W / rivals - 1:+.0%}" if design != rival else ""
        return name, f"{result.heatsink_mass_g:.1f}", f"{resistance(ff.rate(design))}", simulated, change

    def compared(optimised: dict[str, ff.Design], rivals: list[ff.Design]) -> Iterator[tuple]:
        best = min(rivals, key=lambda design: ff.simulate(design, "draft").thermal_resistance_K_W)
        fins = best.structure
        yield row(f"{fins.count} straight fins, {fins.thickness:g} × {best.envelope.fin_height:g}", best, best)
        for name, design in optimised.items():
            yield row(name, design, best)

    light = {
        "2D fins": ff.load("propulsion-topology", {"structure.solid_fraction": 0.16}),
        "**`propulsion-topology-3d`**": ff.load("propulsion-topology-3d"),
    }
    yield from compared(light, [straight(count, height) for count, height in AS_HEAVY])
    for name, counts in RIVAL_COUNTS.items():
        design = ff.load(name)
        fins_across = ff.build(design).metrics.fin_volume_mm3 / design.envelope.fin_height / design.envelope.length
        rivals = [ff.Straight(count=count, thickness=round(fins_across / count, 2)) for count in counts]
        yield from compared({f"**`{name}`**": design}, [design.replace({"structure": fins}) for fins in rivals])


PAGE = "accuracy/open-air.md"
TABLES = {
    "known": (PAGE, "case;Re or Ra;Nu;Nu, beside Morgan's", known_rows),
    "domain": (PAGE, "design;K/W;with the domain doubled;change", domain_rows),
    "stream": (PAGE, "on the ring of `propulsion-straight`;K/W;air that escapes", stream_rows),
    "plates": (PAGE, "a plate in a stream;K/W;`simulate`'s uncertainty", plate_stream_rows),
    "still": (PAGE, "part;K/W", still_air_rows),
    "optimised": (
        "accuracy/optimised-fins.md",
        "fins;g;`rate`, K/W;`simulate`, K/W;over the straight fins",
        optimised_rows,
    ),
}

if __name__ == "__main__":
    write_tables(TABLES)
