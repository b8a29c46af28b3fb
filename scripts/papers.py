"""Writes the tables of docs/accuracy/papers.md, but the stator's.

Run it from the top of the checkout, after paper_runs.py.
"""

from collections.abc import Iterator
from dataclasses import replace

import paper_runs as runs
from paper_runs import Case, over_the_floor, simulated, swirled
from validation import RINGS, SECTORS, beside, fill, table

import finforge as ff
from finforge.rating.correlate import correlate
from finforge.thermal.rate import evaluate

# Sarap et al. 2025: its model's results at 6000 rpm, and one measurement.
SIZING = {
    "resistance, K/W": 0.8,
    "flow through the ring, m³/h": 41.0,
    "pressure drop, Pa": 114.7,
    "current density, A/mm²": 26.8,
    "k_j, A/mm²/kg": 33.1,
    "best number of fins in the ring": 198,
    "resistance with 102 fins, K/W": 1.45,
}
BENCH = {3000: (1.52, 22.3), 6000: (0.85, 25.2)}  # its section 4.2: K/W and A/mm², by rpm
# Sarap et al. 2023, tables I to IV: the winding's hot spot in °C at 17 W, and the mean h in W/m²/K.
PASSIVE = {
    "passive-straight": (106.7, 4.40),
    "passive-slit": (103.4, 5.05),
    "passive-wave-radial": (103.3, 5.03),
    "passive-wave-axial": (102.2, 5.00),
    "passive-branched": (97.8, 4.34),
    "passive-cubic-plate": (123.8, 1.70),
    "passive-annular": (99.0, 5.30),
    "passive-hyperbolic": (94.3, 6.42),
    "passive-pins": (94.2, 7.97),
    "passive-airfoil": (92.2, 7.21),
    "passive-cubic": (100.2, 4.19),
}
PASSIVE_WATTS = 17
PROPULSION = (0.24, 0.16)  # Sarap et al. 2024: K/W by CFD, of the straight and the optimised fins
DRIVES = (("straight", 0.24, 9.5, 49.8, 4.16), ("optimised", 0.16, 25, 51.4, 3.94))  # K/W, g, A, thrust to weight
MEASURED_THRUST = 7.2  # N, at 49.8 A
LANGE = (("parametric", 0.462, 170), ("grown", 0.376, 134), ("grown and edged", 0.373, 140))  # table 2: K/W and g


def rated(case: Case) -> float:
    return ff.rate(case.design()).thermal_resistance_K_W


def against(ours: float, theirs: float) -> str:
    return f"{ours:.3g} ({ours / theirs - 1:+.0%})"


def uncertainty(case: Case) -> str:
    return f"{simulated(case, 'resistance_uncertainty'):.0%}"


def sector_rows() -> Iterator[tuple]:
    for case in (*runs.SECTORS, runs.THIN_DIAMOND):
        measured = SECTORS[case.source][-1]
        ours = against(rated(case), measured), against(simulated(case), measured), uncertainty(case)
        yield f"`{case}`", measured, *ours, f"{simulated(case, 'flow_m3_h'):.2f}"


def swirl_rows() -> Iterator[tuple]:
    for case, degrees in sorted(runs.SWIRLS, key=lambda each: (runs.SECTORS.index(each[0]), each[1])):
        turned = swirled(case, degrees)
        changes = [rated(turned) / rated(case), simulated(turned) / simulated(case)]
        changes.append(simulated(turned, "flow_m3_h") / simulated(case, "flow_m3_h"))
        with_it = against(simulated(turned), SECTORS[case.source][-1])
        yield f"`{case}`", f"{degrees}°", *(f"{ratio - 1:+.1%}" for ratio in changes), with_it


def sizing_figures(model: str | None) -> list[float]:
    """In the order of SIZING."""
    design = ff.load("afsrm-straight", {"cooling.model": model})

    def resistance(count: int) -> float:
        return ff.rate(design.replace({"structure.count": count})).thermal_resistance_K_W

    rating = ff.rate(design)
    return [
        rating.thermal_resistance_K_W,
        rating.total_flow_m3_h,
        rating.pressure_drop_Pa,
        rating.current_density_A_mm2,
        rating.k_j_A_mm2_kg,
        6 * min(range(10, 50), key=resistance),
        resistance(17),
    ]


def sizing_rows() -> Iterator[tuple]:
    columns = zip(SIZING.items(), sizing_figures("sarap-2025"), sizing_figures(None), strict=True)
    for (figure, published), papers_model, ours in columns:
        yield figure, published, against(papers_model, published), against(ours, published)


def height_rows() -> Iterator[tuple]:
    yield "the paper", "9.0", 198, 26.8, 33.1
    for label, changes in (
        ("`afsrm-sizing`", {}),
        ("`--set cooling.model=sarap-2025`", {"cooling.model": "sarap-2025"}),
        ("`--set cooling.speed=3000`", {"cooling.speed": 3000}),
    ):
        best = ff.size(ff.load("afsrm-sizing", changes), goal="kj")
        figures = f"{best.rating.current_density_A_mm2:.1f}", f"{best.rating.k_j_A_mm2_kg:.1f}"
        yield label, best.design.envelope.fin_height, 6 * best.design.structure.count, *figures


def bench_rows() -> Iterator[tuple]:
    for rpm, case in runs.ON_THE_BENCH.items():
        ratings = ff.rate(case.design()), ff.rate(case.changed({"cooling.model": "sarap-2025"}).design())
        keys = {"thermal_resistance_K_W": "K/W", "current_density_A_mm2": "A/mm²"}
        for (key, unit), measured in zip(keys.items(), BENCH[rpm], strict=True):
            ours = [*(getattr(rating, key) for rating in ratings), simulated(case, key)]
            yield rpm, unit, measured, *(against(figure, measured) for figure in ours)


def ring_rows() -> Iterator[tuple]:
    for ring in (*runs.RINGS, runs.MORE_AIRFOILS):
        case, (hot_spot, h) = over_the_floor(ring), PASSIVE[ring.source]
        by_hot_spot = RINGS["passive-annular"][-1] + (hot_spot - PASSIVE["passive-annular"][0]) / PASSIVE_WATTS
        theirs = RINGS[ring.source][-1] if ring.source in RINGS else round(by_hot_spot, 2)
        area = ff.build(ring.design()).metrics.exposed_area_mm2 * 1e-6
        name = f"`{ring.source}`" + (", 5 × 28" if ring.changes else "")
        ours = against(rated(ring), theirs), against(simulated(case), theirs), uncertainty(case)
        yield name, f"{theirs:.2f}" + "†" * (ring.source not in RINGS), *ours, beside(1 / (simulated(case) * area), h)


def propulsion_rows() -> Iterator[tuple]:
    for case, theirs in zip(runs.PROPULSION, PROPULSION, strict=True):
        yield f"`{case}`", theirs, against(rated(case), theirs), against(simulated(case), theirs), uncertainty(case)
    misprinted = runs.PROPULSION[0].changed({"cooling.propeller_radius": 15.1})
    yield f"`{misprinted}`", PROPULSION[0], against(rated(misprinted), PROPULSION[0]), "", ""


def drive_rows() -> Iterator[tuple]:
    design = ff.load("propulsion-drive", {"cooling.velocity": 13.2})
    for name, resistance, grams, amps, ratio in DRIVES:
        theirs = {"thermal_resistance_K_W": resistance, "heatsink_mass_g": grams}
        rating = evaluate(design, lambda _, problem, theirs=theirs: replace(correlate(problem), **theirs))
        yield name, resistance, grams, beside(rating.drive_current_A, amps), beside(rating.thrust_to_weight, ratio)


def sized_drive_rows() -> Iterator[tuple]:
    bundled = ff.load("propulsion-drive").drive.internal_resistance
    as_rated = rated(runs.PROPULSION[0].changed({"cooling.thrust": MEASURED_THRUST}))
    for internal in (bundled, round(bundled + PROPULSION[0] - as_rated, 2)):
        design = ff.load("propulsion-drive", {"drive.internal_resistance": internal})
        for label, each in (("the paper's", design), ("by `size`", ff.size(design, goal="thrust-to-weight").design)):
            fins, rating = each.structure, ff.rate(each)
            sizes = f"{label}: {fins.count} of {fins.thickness:g} × {each.envelope.fin_height:g}"
            yield (
                internal, sizes, f"{rating.heatsink_mass_g:.1f}", f"{rating.thermal_resistance_K_W:.2f}",
                f"{rating.drive_current_A:.1f}", f"{rating.thrust_to_weight:.2f}",
            )  # fmt: skip


def lange_rows() -> Iterator[tuple]:
    first, (_, first_resistance, first_grams) = runs.LANGE[0], LANGE[0]
    grams = {case: ff.build(case.design()).metrics.mass_g for case in runs.LANGE}
    for case, (name, resistance, weighed) in zip(runs.LANGE, LANGE, strict=True):
        ours = f"{simulated(case):.3g} ± {uncertainty(case)}", f"{rated(case):.3g}", f"{grams[case]:.0f}"
        ratios = simulated(case) / simulated(first), resistance / first_resistance
        masses = grams[case] / grams[first], weighed / first_grams
        yield name, *ours, *("{:.2f} / {:.2f}".format(*pair) for pair in (ratios, masses))


TABLES = {
    "sectors": ("DESIGN;measured, K/W;`rate`;`simulate`;its ±;its m³/h", sector_rows),
    "swirl": ("DESIGN;swirl;K/W by `rate`;K/W by `simulate`;its flow;its K/W, beside the measured", swirl_rows),
    "sizing": ("figure;the paper's model;`sarap-2025`;the default model", sizing_rows),
    "heights": (";fin height, mm;fins in the ring;A/mm²;k_j", height_rows),
    "bench": ("rpm;;from measurements;`rate`;by `sarap-2025`;`simulate`", bench_rows),
    "rings": ("DESIGN;their CFD, K/W;`rate`;`simulate`;its ±;its h / theirs, W/m²/K", ring_rows),
    "propulsion": ("DESIGN;their CFD, K/W;`rate`;`simulate`;its ±", propulsion_rows),
    "drive": ("fins;their K/W;their g;A;thrust to weight", drive_rows),
    "sized-drive": ("internal, K/W;fins;g;K/W;A;thrust to weight", sized_drive_rows),
    "lange": ("fins;`simulate`, K/W;`rate`;g;K/W over the first;g over the first", lange_rows),
}

if __name__ == "__main__":
    for name, (head, rows) in TABLES.items():
        fill("accuracy/papers.md", **{name: table(head, rows())})
