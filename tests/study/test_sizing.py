"""Sizing."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import finforge as ff
from finforge.support import progress

COUNTS = {"structure.count": range(5, 80)}
MOTOR = ff.Design(
    envelope=ff.Ring(bore_radius=25, length=20, base=1, fin_height=8, shroud=0.5),
    structure=ff.Straight(count=80, thickness=0.5),
    cooling=ff.Fan(ambient=25, free_flow=65, shutoff_pressure=150),
)


@pytest.mark.heavy
def test_sizing_the_count_lands_near_the_published_198(finforge):
    found = json.loads(
        finforge(
            "size",
            "afsrm-straight",
            "--vary",
            "structure.count=10:80",
            "--set",
            "cooling.model=sarap-2025",
            "--goal",
            "kj",
            "--json",
        ).stdout
    )
    assert 6 * found["values"]["structure.count"] == approx(198, rel=0.1)
    part = json.loads(finforge("build", found["files"][0], "--json").stdout)
    assert (part["name"], part["design"]["structure"]["count"]) == (
        "afsrm-straight-sized",
        found["values"]["structure.count"],
    )


@pytest.mark.parametrize(
    ("goal", "key"),
    [
        ("resistance", "thermal_resistance_K_W"),
        ("resistance-mass", "resistance_mass_gK_W"),
        ("mass", "heatsink_mass_g"),
    ],
)
def test_each_goal_finds_what_trying_every_design_finds(goal, key):
    design = ff.load("afsrm-straight")
    ratings = [ff.rate(design.replace({"structure.count": count})) for count in range(5, 42)]
    best = min(getattr(rating, key) for rating in ratings if rating.thermal_resistance_K_W <= 1)
    assert getattr(ff.size(design, COUNTS, goal=goal, max_resistance=1).rating, key) == approx(best)


def test_a_sized_design_finds_its_fan_curve_when_moved_with_it(finforge, tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/fan.csv").write_text("m3/h,Pa\n0,200\n90,0")
    finforge(
        "size", "afsrm-frame", "--vary", "structure.count=10:40", "--set", "cooling.curve=old/fan.csv", "-o", "old/best"
    )
    (tmp_path / "old").rename(tmp_path / "new")
    assert ff.load(tmp_path / "new/best/afsrm-frame-sized.toml").cooling.points == ((0, 200), (90, 0))


def test_sizing_keeps_to_printable_walls_and_gaps():
    choices = {"structure.count": list(range(5, 120)), "structure.thickness": "0.1:1:0.1"}
    found = ff.size(ff.load("plate-fins"), choices).values
    assert found["structure.thickness"] >= 0.4
    assert 40 / found["structure.count"] - found["structure.thickness"] == approx(0.5, abs=0.02)
    with pytest.raises(ff.DesignError, match="the least in reach is"):
        ff.size(ff.load("plate-fins"), choices, goal="mass", max_resistance=0.01)


@pytest.mark.heavy
def test_a_meshed_structure_is_sized_without_trying_everything():
    design = ff.load(
        "plate-fins",
        {"structure": ff.Pins(count=5, rows=5, diameter=2), "cooling": ff.Fan(free_flow=10, shutoff_pressure=40)},
    )
    choices = {"structure.count": list(range(3, 14)), "structure.rows": list(range(3, 14))}
    found = ff.size(design, choices)
    resistances = [
        ff.rate(design.replace({"structure.count": count, "structure.rows": rows})).thermal_resistance_K_W
        for count in range(3, 14)
        for rows in range(3, 14)
    ]
    assert found.tried < 80
    assert found.local_best
    assert found.rating.thermal_resistance_K_W == approx(min(resistances), rel=0.01)


@pytest.mark.heavy
def test_a_wider_search_of_plain_fins_is_never_worse():
    vary, masses = {}, []
    for wider in (
        {"structure.count": "60:140:4", "envelope.fin_height": "4:20:0.5"},
        {"structure.count": "20:200", "structure.thickness": "0.4:1.2:0.1"},
        {"envelope.base": "1:2:0.2", "envelope.shroud": "0.5:1:0.1"},
        {"envelope.base": "0.2:2:0.1", "envelope.fin_height": "4:20:0.1", "material": "316L,AlSi10Mg"},
    ):
        vary |= wider
        found = ff.size(MOTOR, vary, goal="mass", max_resistance=0.5)
        assert not found.local_best
        masses.append(found.rating.heatsink_mass_g)
    assert masses == sorted(masses, reverse=True)
    assert masses[2] == masses[1]  # thicker skins only weigh more


def test_a_local_best_is_called_so(finforge):
    pins = 'structure={kind="pins", count=2, rows=2, diameter=2}'
    done = finforge("size", "plate-fins", "--set", pins, "--vary", "structure.diameter=1:3:0.02")
    assert done.stdout.startswith("local best of")
    assert "checking structure.diameter = " in done.stderr


def test_a_candidate_that_fails_the_check_is_named_with_its_fault():
    """The keys do not tell how narrow the gaps between thick sheets are."""
    design = ff.Design(
        envelope=ff.Plate(width=4, length=4, base=1, fin_height=4),
        structure=ff.Gyroid(cell=4, wall=0.5),
        cooling=ff.Flow(flow=0.1),
        process=ff.Process(min_gap=1),
    )
    said = []
    found = ff.size(design, {"structure.wall": [0.5, 1.2]}, log=said.append)
    assert found.values == {"structure.wall": 0.5}
    assert [line.partition(" (")[0] for line in said[::2]] == [f"checking structure.wall = {w}" for w in (1.2, 0.5)]
    assert found.dropped[0]["values"] == {"structure.wall": 1.2}
    assert "gap" in found.dropped[0]["reason"]
    assert found.dropped[0]["reason"] in said[1]


def test_a_part_too_large_for_the_machine_is_not_taken():
    found = ff.size("plate-fins", {"envelope.length": np.array([100, 300, 400])})
    assert (found.values, found.dropped) == ({"envelope.length": 300}, ())
    assert json.dumps(found.to_dict())


def test_a_thin_base_comes_with_a_word_on_even_heat():
    def warned(vary):
        return any("taken as even" in warning for warning in ff.size("plate-fins", vary).warnings)

    assert warned({"envelope.base": "0.4:2:0.2"})
    assert not warned({"structure.count": "8,12"})


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"material": "AlSi10Mg,coper"}, "did you mean copper"),
        ({"structure.cont": "5:9"}, "did you mean count"),
        ({"structure.thickness": "1mm,2mm"}, "leave the unit out"),
        ({"structure.thickness": "0.1,0.2"}, "under the least wall"),
        ({"structure.count": "50:55", "structure.thickness": [0.4]}, "the gap of"),
        ({"structure.count": 12}, "as a list"),
        ({"structure.count": []}, "give values"),
    ],
)
def test_a_search_that_cannot_work_says_why(vary, message):
    with pytest.raises(ff.DesignError, match=message):
        ff.size("plate-fins", vary)


def with_two_transistors(limit):
    tab = {"power": 40, "size": [13, 16], "contact": 0.3, "internal": 0.9, "limit": limit}
    return ff.Design(
        envelope=ff.Plate(width=60, length=80, base=5, fin_height=30),
        structure=ff.Straight(count=24, thickness=0.8),
        cooling=ff.Fan(ambient=35, free_flow=24, shutoff_pressure=140),
        source=[ff.Source(name="Q1", centre=[30, 20], **tab), ff.Source(name="Q2", centre=[30, 60], **tab)],
    )


def test_the_sources_limits_call_for_a_thick_base():
    design, bases = with_two_transistors(limit=120), {"envelope.base": "0.4:8:0.2"}
    found = ff.size(design, bases, goal="mass")
    base = found.values["envelope.base"]
    assert 1.5 < base < 5
    assert max(source.temperature_C for source in found.rating.sources) <= 120
    assert max(source.temperature_C for source in ff.rate(design.replace({"envelope.base": base - 0.2})).sources) > 120
    assert not any("taken as even" in warning for warning in found.warnings)
    assert ff.size(design, bases, goal="resistance").values["envelope.base"] == base  # the limits hold under any goal
    assert ff.size(design, bases, goal="temperature").values["envelope.base"] == 8


def test_heavy_fittings_are_pointed_out():
    vary = {"structure.count": "12,14"}
    small = {"envelope.fin_height": 5, "envelope.base": 1, "flange": {"fan": 60}}
    assert any("the fittings are" in warning for warning in ff.size(ff.load("plate-fins", small), vary).warnings)


def test_a_limit_out_of_reach_is_named():
    with pytest.raises(ff.DesignError, match=r"source\.Q2\.limit = 90: the least in reach is 11\d °C"):
        ff.size(with_two_transistors(limit=90), {"envelope.base": "2,4,8"}, goal="mass")


def test_a_stators_limit_holds():
    design, flows = ff.load("slotless-jacket"), [0.05, 0.2, 2]
    hot_spots = [ff.rate(design.replace({"cooling.litres_per_minute": flow})).hot_spot_C for flow in flows]
    limited = design.replace({"stator.limit": (hot_spots[0] + hot_spots[1]) / 2})
    found = ff.size(limited, {"cooling.litres_per_minute": flows}, goal="mass")
    assert found.values == {"cooling.litres_per_minute": 0.2}


def test_one_advice_holds_the_peak_with_a_margin():
    design = ff.load("plate-fins", {"envelope.length": 80, "source": [ff.Source(name="can", power=25, limit=70)]})
    vary = {"structure.count": range(8, 26, 2), "envelope.fin_height": range(6, 31, 2)}
    first = ff.size(design, vary, goal="mass")
    (advice,) = (warning for warning in first.to_dict()["warnings"] if "limit" in warning)
    assert "hottest point" in advice
    lowered = float(advice.rpartition("source.can.limit = ")[2])
    rating = ff.size(design.replace({"source.can.limit": lowered}), vary, goal="mass").rating
    assert rating.sources[0].peak_C + 25 * rating.thermal_resistance_K_W * rating.resistance_uncertainty <= 70


def test_a_search_tells_the_time_left():
    told = []
    with progress.listening(told.append):
        ff.size("plate-fins", {"structure.count": [8, 9, 10]})
    assert any(re.fullmatch(r"rating variant 2 of 3; about \d+ s left", line) for line in told)
