"""Sets finforge beside the published figures, and writes tables in docs/accuracy/.

Run it from the top of the checkout. Each table replaces the one under its marker, `<!-- NAME -->`.
Name pages to write only those: `python scripts/validation.py validation`.
"""

import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from paper_runs import MORE_AIRFOILS, Case

import finforge as ff

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "thermal"))
from published_heatsinks import COPPER_FINS, MICROCHANNEL_INLET, MICROCHANNELS, copper_fins, microchannel_rises

# Sarap 2025, tables 3.5 (area cm², flow cm³, weighed g, measured K/W), 3.2 and 3.3 (area cm², fins cm³, CFD K/W).
SECTORS = {
    "afsrm-straight": (151, 6.04, 13.4, 0.84),
    "afsrm-airfoil": (81.9, 6.05, 11.4, 0.80),
    "afsrm-rhombi-octet": (87.0, 7.78, 7.80, 1.07),
    "afsrm-bcc": (128, 7.45, 10.4, 0.99),
    "afsrm-gyroid": (76.4, 6.39, 10.9, 1.07),
    "afsrm-diamond": (117, 8.02, 7.10, 1.29),
}
RINGS = {
    "passive-annular": (436, 44.3, 4.32),
    "passive-hyperbolic": (386, 30.4, 4.09),
    "passive-pins": (308, 11.6, 4.08),
    "passive-airfoil": (352, 14.3, 3.97),
    "passive-cubic": (548, 9.27, 4.48),
}
READINGS = {
    "afsrm-airfoil": [{"count": count} for count in (15, 16, 17, 18)],
    "afsrm-rhombi-octet": [{"window": window} for window in (0.25, 0.414, 0.5)],
    "afsrm-bcc": [{"cells_around": count} for count in (14, 16)],
    "afsrm-diamond": [{"cell": cell} for cell in ([9, 6.3, 6.3], [6.3, 6.3, 9], 6.3, 8.91)] + [{"wall": 0.29}],
}


@cache
def built(name: str) -> ff.Part:
    return ff.build(ff.load(name))


def beside(ours: float, published: float) -> str:
    return f"{ours:.3g} / {published:g} ({ours / published - 1:+.1%})"


def table(head: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [head.split(";"), ["---"] * (head.count(";") + 1), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def sector_rows() -> Iterable[tuple]:
    for name, (area, flow, mass, _) in SECTORS.items():
        m = built(name).metrics
        figures = beside(m.wetted_area_mm2 / 100, area), beside(m.flow_volume_mm3 / 1000, flow), beside(m.mass_g, mass)
        yield f'<img src="images/{name}.png" width="200"><br>`{name}`', *figures


def reading_rows() -> Iterable[tuple]:
    for name, readings in READINGS.items():
        for keys in readings:
            part = ff.build(ff.load(name, {f"structure.{key}": value for key, value in keys.items()}))
            (key, value), (area, flow, mass, _) = *keys.items(), SECTORS[name]
            misses = part.metrics.wetted_area_mm2 / 100 / area - 1, part.metrics.flow_volume_mm3 / 1000 / flow - 1
            misses += (part.metrics.mass_g / mass - 1,)
            gap = part.to_dict()["built"].get("gap_mm")
            notes = ["**taken**"] * (keys is readings[0]) + ([f"gap {gap:.2f} mm"] if gap else [])
            yield f"`{name}`", f"`{key} = {value}`", *(f"{miss:+.1%}" for miss in misses), ", ".join(notes)


def ring_rows() -> Iterable[tuple]:
    for case in (*map(Case, RINGS), MORE_AIRFOILS):
        m, (area, volume, _) = ff.build(case.design()).metrics, RINGS[case.source]
        yield f"`{case}`", beside(m.exposed_area_mm2 / 100, area), beside(m.fin_volume_mm3 / 1000, volume)


def printed_rows() -> Iterable[tuple]:
    for name, (*_, measured) in SECTORS.items():
        rating = ff.rate(built(name))
        spans = rating.as_printed.thermal_resistance_K_W, rating.as_printed.flow_m3_h
        resistance, flow = (f"{low:.3g} to {high:.3g}" for low, high in spans)
        smooth = f"{rating.thermal_resistance_K_W:.3g}"
        yield f"`{name}`", measured, smooth, resistance, f"{rating.flow_m3_h:.3g}", flow


def wedge_rows() -> Iterable[tuple]:
    for label, model in (("the default", None), ("`sarap-2025`", "sarap-2025")):
        rating = ff.rate(ff.load("afsrm-straight", {"cooling": ff.Flow(flow=8.69, model=model)}))
        yield label, beside(rating.pressure_drop_Pa, 89), beside(rating.thermal_resistance_K_W, 0.785)


def copper_fin_rows() -> Iterable[tuple]:
    for reynolds, measured in COPPER_FINS.items():
        yield reynolds, beside(ff.rate(copper_fins(reynolds)).thermal_resistance_K_W, measured)


def microchannel_rows() -> Iterable[tuple]:
    for reynolds, (temperatures, kilopascals) in MICROCHANNELS.items():
        rises, pressure = microchannel_rises(reynolds)
        pairs = zip(rises, temperatures, strict=True)
        cells = [beside(rise, round(measured - MICROCHANNEL_INLET, 1)) for rise, measured in pairs]
        yield reynolds, *cells, beside(pressure / 1000, kilopascals)


def topology_rows() -> Iterable[tuple]:
    flow = {"structure.model": "flow", "structure.pressure_drop": 100}
    conduction = {"structure.model": "conduction", "structure.pressure_drop": None}
    for name, changes in (
        ("heat-pipe-topology", {}),
        ("heat-pipe-topology", flow),
        ("propulsion-topology", conduction),
        ("propulsion-topology", {}),
    ):
        part = ff.build(ff.load(name, changes))
        optimised, straight = (part.to_dict()["built"][f"{key}_resistance_K_W"] for key in ("model", "straight_fins"))
        model = part.design.structure.model + " (as bundled)" * (not changes)
        yield f"`{name}`", model, f"{optimised:.3g}", f"{straight:.3g}", f"{1 - optimised / straight:.0%}"


def fill(page: str, **tables: str) -> None:
    path = Path("docs", page)
    text = path.read_text(encoding="utf-8")
    for name, rows in tables.items():
        text, found = re.subn(rf"(<!-- {name} -->\n)(\|.*\n)*", lambda match, rows=rows: match[1] + rows, text)
        assert found == 1, name
    path.write_text(text, encoding="utf-8")


def fill_published() -> None:
    fill(
        "accuracy/published.md",
        sectors=table("design;wetted area, cm²;flow volume, cm³;mass, g", sector_rows()),
        readings=table("design;reading;area;flow volume;mass;", reading_rows()),
        rings=table("design;exposed area, cm²;fin volume, cm³", ring_rows()),
    )


def fill_validation() -> None:
    fill(
        "accuracy/ratings.md",
        wedge=table("model;Pa;K/W", wedge_rows()),
        copper=table("Re on twice the gap;K/W", copper_fin_rows()),
        microchannels=table("Re;K at 5 mm;at 16.6 mm;at 28.2 mm;at 39.8 mm;kPa", microchannel_rows()),
    )


def fill_topology() -> None:
    fill(
        "accuracy/optimised-fins.md",
        gains=table("design;model;optimised, K/W;best straight fins, K/W;lower by", topology_rows()),
    )


def fill_printed() -> None:
    head = "design;measured, K/W;smooth;as printed;smooth, m³/h;as printed"
    fill("accuracy/printed-walls.md", sectors=table(head, printed_rows()))


PAGES = {"published": fill_published, "validation": fill_validation, "topology": fill_topology, "printed": fill_printed}

if __name__ == "__main__":
    for page in sys.argv[1:] or PAGES:
        PAGES[page]()
