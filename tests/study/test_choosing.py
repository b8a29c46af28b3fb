"""Choosing a structure, and the ranges and estimates behind it."""

import json
import tomllib

import pytest
from pytest import approx

import finforge as ff
from finforge.problem.estimated import EstimatedCores
from finforge.problem.setup import core_of

SINK = """\
# A small sink, with no structure yet

[envelope]
kind = "plate"
width = 24
length = 24
base = 2
fin_height = 8

[cooling]
kind = "fan"
free_flow = 4
shutoff_pressure = 50
"""
TABLES = tomllib.loads(SINK)
FINS = {"kind": "straight", "count": 8, "thickness": 0.8}
HEATED = TABLES | {"source": [{"name": "chip", "power": 8, "centre": [12, 12], "size": [8, 8], "limit": 60}]}
GIVEN_FLOW = TABLES | {"cooling": {"kind": "flow", "flow": 2}}


def kinds(*names):
    return {"structure.kind": list(names)}


def test_the_command_writes_a_winner_that_rates_and_prints_as_it_said(finforge, tmp_path):
    (tmp_path / "sink.toml").write_text(SINK)
    found = json.loads(
        finforge("choose", "sink.toml", "--vary", "structure.kind=pins,annular,straight", "--json").stdout
    )
    written, page = (tmp_path / file for file in found["files"])
    assert written.read_text().startswith("# A small sink")
    assert ff.rate(written).thermal_resistance_K_W == approx(found["best"]["thermal_resistance_K_W"])
    assert ff.check(written).passed
    resistances = [ff.rate(ff.Design(**each["design"])).thermal_resistance_K_W for each in found["candidates"]]
    assert resistances == approx([each["thermal_resistance_K_W"] for each in found["candidates"]])
    assert resistances == sorted(resistances) and len(resistances) == 2
    assert "no air can pass" in found["left_out"]["annular"] and "no air can pass" in page.read_text("utf-8")


def test_its_best_fins_are_within_a_hundredth_of_a_full_search():
    chosen = ff.choose(TABLES, kinds("straight")).best.rating
    every = {"structure.count": range(3, 27), "structure.thickness": "0.4:1.2:0.05"}
    searched = ff.size(ff.Design(**TABLES, structure=FINS), every)
    assert searched.exhaustive
    assert chosen.thermal_resistance_K_W == approx(searched.rating.thermal_resistance_K_W, rel=0.01)


def test_pins_are_built_on_their_base_if_they_may_be_and_else_left_out():
    free = ff.choose(TABLES, kinds("pins"))
    assert free.best.design.process.direction == "y"
    assert not ff.check(free.best.design).trapped_supports
    shrouded = {"envelope": TABLES["envelope"] | {"shroud": 1}, "process": {"direction": "z"}}
    upright = ff.choose(TABLES | shrouded, kinds("pins", "straight"))
    assert "support inside" in upright.left_out["pins"]


def test_every_candidate_keeps_the_pressure_the_hottest_point_and_the_margin():
    tables = HEATED | {"cooling": GIVEN_FLOW["cooling"], "source": [HEATED["source"][0] | {"limit_at": "peak"}]}
    choice = ff.choose(tables, kinds("straight", "pins", "bcc"), goal="mass", max_pressure=25, margin=4)
    assert len(choice.candidates) > 1
    for candidate in choice.candidates:
        rating = ff.rate(candidate.design)
        assert rating.pressure_drop_Pa <= 25 and rating.sources[0].peak_C <= 56


def test_a_given_flow_with_no_limit_on_pressure_is_warned_of():
    assert "no-pressure-limit" in ff.choose(GIVEN_FLOW, kinds("straight")).to_dict()["warning_codes"]


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        (TABLES, {"vary": kinds("giroid")}, 'structure.kind = "giroid": .*gyroid'),
        (TABLES, {"vary": kinds("straight") | {"structure.cell": [5]}}, "structure.cell = 5: none of those"),
        (TABLES, {"max_pressure": 0}, "--max-pressure = 0: .*Pa"),
        (TABLES, {"margin": 3}, "--margin = 3: .*limit"),
        (HEATED, {"margin": 45}, "--margin = 45: .*only 40 K"),
        (TABLES | {"cooling": {"kind": "natural", "power": 3}}, {"max_pressure": 5}, "still air"),
        ({"envelope": TABLES["envelope"]}, {}, "cooling"),
        (TABLES, {"vary": kinds("straight"), "max_resistance": 0.1}, "no structure will do.*--max-resistance = 0.1"),
    ],
)
def test_refusals(tables, options, message):
    with pytest.raises(ff.DesignError, match=message):
        ff.choose(tables, **options)


def test_size_and_sweep_need_no_keys_for_each_kind():
    design, both = ff.Design(**TABLES, structure=FINS, process={"direction": "y"}), kinds("pins", "straight")
    sized = ff.size(design, both)
    assert design.replace(sized.values) == sized.design
    rows = ff.sweep(design, both, jobs=1).rows
    assert [row["status"] for row in rows] == ["ok", "ok"] and rows[0]["structure.diameter"]
    assert sized.rating.thermal_resistance_K_W < min(row["thermal_resistance_K_W"] for row in rows)


def test_size_holds_a_pressure_and_a_margin():
    design, counts = ff.Design(**HEATED | GIVEN_FLOW, structure=FINS), {"structure.count": range(3, 19)}
    ratings = {count: ff.rate(design.replace({"structure.count": count})) for count in counts["structure.count"]}
    densest = max(count for count, rating in ratings.items() if rating.pressure_drop_Pa <= 30)
    assert ff.size(design, counts, max_pressure=30).values["structure.count"] == densest < 18
    lightest = [min(count for count, each in ratings.items() if each.sources[0].margin_K >= spare) for spare in (0, 8)]
    assert [
        ff.size(design, counts, goal="mass", margin=spare).values["structure.count"] for spare in (0, 8)
    ] == lightest
    assert lightest[0] < lightest[1]


@pytest.mark.parametrize(
    "tables",
    [
        {"structure": {"kind": "bcc", "cell": 4.5, "strut": 0.8}},
        {"structure": {"kind": "gyroid", "cell": 7, "wall": 0.6}, "hole": [{"centre": [12, 12], "thread": "M3"}]},
        {
            "envelope": {"kind": "disc", "diameter": 30, "base": 2, "fin_height": 8},
            "structure": {"kind": "pins", "count": 10, "rows": 10, "diameter": 1.2},
        },
        {
            "envelope": TABLES["envelope"] | {"shroud": 1.5, "fin_height": 4},
            "structure": FINS,
            "ports": {"diameter": 3, "path": "serpentine", "passes": 2},
        },
    ],
)
def test_an_estimated_core_is_near_the_meshed_one(tables):
    design = ff.Design(**TABLES | tables)
    estimated, meshed = EstimatedCores().rough_core_of(design), core_of(design)
    assert estimated.heatsink_grams == approx(meshed.heatsink_grams, rel=0.05)
    assert estimated.hydraulic_diameter == approx(meshed.hydraulic_diameter, rel=0.1)


@pytest.mark.heavy
def test_the_table_of_every_kind(finforge, tmp_path):
    (tmp_path / "sink.toml").write_text(SINK)
    lines = finforge("choose", "sink.toml").stdout
    for kind in ("straight", "annular", "pins", "airfoil", "cubic-plate", "rhombi-octet", "gyroid", "schwarz-p"):
        assert kind in lines
    assert lines.count(" best ") == 1


@pytest.mark.heavy
def test_a_simulation_decides_among_the_leaders():
    choice = ff.choose(TABLES, kinds("straight", "pins"), simulate=True, quality="draft")
    solved = {each.kind: ff.simulate(each.design, "draft").thermal_resistance_K_W for each in choice.candidates}
    assert choice.best.kind == min(solved, key=solved.get)
    assert choice.best.rating.thermal_resistance_K_W == approx(solved[choice.best.kind])
