"""Heat sources, from the design file to the printed result."""

import csv
import json
import pickle
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from rated import rate, with_channel

import finforge as ff
from finforge.problem.setup import core_of
from finforge.thermal.rate import rate_core

Q1 = {"name": "Q1", "power": 20, "centre": [10, 20], "size": [8, 10]}
Q2 = {"name": "Q2", "power": 10, "centre": [30, 20], "diameter": 8}
RING = ff.Ring(bore_radius=20, length=40, base=2, fin_height=10, shroud=0.5)
SECTOR = ff.Sector(bore_radius=20, angle=90, length=40, base=2, fin_height=10, shroud=0.5)


def bases(*sources, **changes):
    return [source.base_C for source in rate("plate-fins", source=sources, **changes).sources]


def test_the_results_follow_from_their_definitions():
    rating = rate("plate-fins", source=[Q1 | {"contact": 0.2, "internal": 0.5, "limit": 150}, Q2])
    first, second = rating.sources
    assert rating.thermal_resistance_K_W == rate("plate-fins").thermal_resistance_K_W
    assert rating.outlet_C == approx(20 + 30 / (3 / 3600 * 1.204 * 1006), rel=1e-3)
    assert (first.temperature_C, first.margin_K) == approx((first.base_C + 14, 136 - first.base_C))
    assert (second.temperature_C, second.margin_K) == (second.base_C, None)
    assert first.base_C > second.base_C > rating.outlet_C
    places, z, temperatures = rating.face_map.grid()
    across, along = np.unravel_index(temperatures.argmax(), temperatures.shape)
    assert (places[across], z[along]) == approx((10, 20), abs=2)
    assert pickle.loads(pickle.dumps(rating)) == rating


def test_a_design_with_no_sources_is_as_it_was():
    design = ff.load("plate-fins")
    assert "source" not in design.to_dict()
    record = ff.rate(design).to_dict()
    assert (record["sources"], record["outlet_C"]) == ([], None)


@pytest.mark.parametrize(
    "cooling",
    [
        ff.Flow(flow=3),
        ff.Fan(free_flow=20, shutoff_pressure=40),
        ff.Stream(velocity=5),
        ff.Natural(axis="vertical"),
        ff.Flow(litres_per_minute=2, fluid="water"),
    ],
    ids=["flow", "fan", "stream", "natural", "water"],
)
def test_a_source_over_the_whole_face_runs_at_about_the_resistance(cooling):
    rating = rate("plate-fins", envelope__shroud=1, cooling=cooling, source=[{"power": 5}])
    (source,) = rating.sources
    assert source.name == "1"
    assert source.base_C - 20 == approx(5 * rating.thermal_resistance_K_W, rel=0.02)
    assert (rating.outlet_C is None) == (cooling.kind == "natural")


def test_the_hottest_point_of_a_whole_face_is_given_and_held_against_the_limit():
    """Steel carries little heat along so long a part, so the face warms just as the air does."""
    long = {"material": "316L", "envelope__length": 400, "envelope__base": 0.5}
    rating = rate("plate-fins", source=[{"power": 40, "contact": 0.1}], **long)
    (source,) = rating.sources
    assert source.peak_C - source.temperature_C == approx((rating.outlet_C - 20) / 2, rel=0.1)

    def warns(limit):
        warnings = rate("plate-fins", source=[{"power": 40, "contact": 0.1, "limit": limit}], **long).warnings
        return any("at its hottest point" in warning for warning in warnings)

    assert warns(source.peak_C - 1)
    assert not warns(source.peak_C + 1)
    assert rate("plate-fins", source=[Q1]).sources[0].peak_C is None


def test_designs_side_by_side_are_told_apart_or_called_a_tie(finforge, tmp_path):
    for name, length in {"long": 40, "longer": 41, "short": 10}.items():
        ff.load("plate-fins", {"name": name, "envelope.length": length}).save(tmp_path / f"{name}.toml")
    assert "long has the least resistance" in finforge("rate", "short.toml", "long.toml").stdout
    assert "longer and long tie" in finforge("rate", "short.toml", "long.toml", "longer.toml").stdout


def test_a_limit_in_kelvin_is_doubted():
    design = ff.load("plate-fins", {"source": [Q1 | {"limit": 343}]})
    assert "source.Q1.limit = 343 is in °C; 343 K is 70" in ff.rate(design).warnings


def test_a_source_is_hotter_downstream_on_a_thin_base_and_beside_a_neighbour():
    (alone,) = bases(Q1)
    upstream, downstream = bases(Q1 | {"centre": [10, 10]}, Q1 | {"name": "Q3", "centre": [10, 30]})
    assert downstream > upstream + 1
    assert bases(Q1, envelope__base=0.5)[0] > alone + 10
    assert bases(Q1, Q2 | {"centre": [19, 20]})[0] > bases(Q1, Q2)[0] > alone


def test_slits_stop_the_fins_from_spreading_heat_along_the_flow():
    band = {"power": 20, "centre": [20, 20], "size": [40, 4]}
    thin = {"envelope__base": 0.5}
    assert bases(band, structure__slits=3, structure__slit_width=0.1, **thin)[0] > bases(band, **thin)[0] + 5


def test_a_closed_ring_has_no_edge_and_a_sector_has_two():
    def base(envelope, *angles):
        sources = [{"power": 10, "centre": [angle, 20], "size": [8, 8]} for angle in angles]
        count, flow = round(envelope.angle / 6), envelope.angle / 30
        return bases(*sources, envelope=envelope, structure__count=count, cooling__flow=flow)[0]

    assert [base(RING, angle) for angle in (0, 359, -30, 400)] == approx([base(RING, 123)] * 4)
    assert base(SECTOR, 45) == approx(base(RING, 45, 135, 225, 315), rel=1e-3)
    assert base(SECTOR, 15) == approx(base(RING, 15, 165, 195, 345), rel=1e-3)


def test_as_built_metal_spreads_by_its_direction():
    material = {"density": 2.67, "conductivity": 150, "conductivity_across": 15}
    for direction, expected in (("x", (150, 15, 15)), ("y", (15, 150, 15)), ("z", (15, 15, 150))):
        design = ff.load("plate-fins", {"material": material, "process.direction": direction})
        assert astuple(core_of(design).conductivities) == approx(expected)
    strip = {"power": 20, "centre": [20, 20], "size": [4, 40]}
    across, along = (bases(strip, material=material, process__direction=way)[0] for way in "xz")
    assert across < along - 10


def test_still_air_takes_its_power_from_one_place():
    given = rate("passive-straight")
    assert rate("passive-straight", source=[{"power": 17}]).temperature_rise_K == given.temperature_rise_K
    sourced = rate("passive-straight", source=[{"power": 17}], cooling__power=None)
    assert sourced.sources[0].base_C == approx(20 + given.temperature_rise_K)
    with pytest.raises(ff.DesignError, match=r"cooling\.power = 17: the sources give 30 W; remove it"):
        rate("passive-straight", source=[{"power": 30}])
    with pytest.raises(ff.DesignError, match=r"cooling\.power is missing"):
        rate("passive-straight", cooling__power=None)
    with pytest.raises(ff.DesignError, match=r"source\.1\.power = 50000"):
        rate("passive-straight", source=[{"power": 5e4}], cooling__power=None)


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([Q1 | {"centre": [3, 20]}], r"source\.Q1\.centre = \[3, 20\]: .*off the mounting face; keep x from 4 to 36"),
        ([Q2 | {"centre": [20, 37]}], r"source\.Q2\.centre.*keep z from 4 to 36"),
        ([Q1 | {"size": [8, 50]}], r"source\.Q1\.size.*only 40\.00 mm across and 40 mm along"),
        ([Q1, Q1 | {"name": "Q3", "centre": [17, 29]}], r"source\.Q3\.centre.*overlaps source Q1"),
        ([Q1, Q2 | {"centre": [16, 27]}], r"source\.Q2\.centre.*overlaps source Q1"),
        ([Q2, Q2 | {"name": "Q3", "centre": [25, 25]}], r"source\.Q3\.centre.*overlaps source Q2"),
        ([Q1, {"power": 1}], r"source\.2\.centre is missing.*overlaps"),
        ([Q1, Q2 | {"name": "Q1"}], r"source\.2\.name.*give each its own"),
        ([Q1 | {"diameter": 3}], r"source\.Q1\.diameter.*keep one"),
        ([{"power": 1, "diameter": 3}], r"source\.1\.centre is missing"),
        ([{"power": 1, "centre": [3, 3]}], r"source\.1\.size is missing"),
        ([Q1 | {"size": 8}], r"source\.Q1\.size = 8: .*\[across, along\]"),
        ([Q1 | {"limit": 15}], r"source\.Q1\.limit.*above cooling\.ambient"),
        ([Q1 | {"power": -1}], r"source\.Q1\.power"),
    ],
)
def test_a_wrong_source_is_refused_by_key(sources, message):
    with pytest.raises(ff.DesignError, match=message):
        ff.load("plate-fins", {"source": sources})


def test_sources_may_touch_and_meet_round_the_back_of_a_ring():
    ff.load("plate-fins", {"source": [Q1, Q1 | {"name": "Q3", "centre": [18, 20]}, Q2 | {"centre": [25, 28]}]})
    with pytest.raises(ff.DesignError, match="overlaps source Q1"):
        ff.load("plate-fins", {"envelope": RING, "source": [Q1, Q2 | {"centre": [355, 20]}]})
    with pytest.raises(ff.DesignError, match=r"keep the angle from 11\.459° to 78\.541°"):
        ff.load("plate-fins", {"envelope": SECTOR, "source": [Q1]})


def test_a_source_too_small_for_the_model_is_doubted():
    small_spot = rate("plate-fins", envelope__base=0.5, source=[Q2 | {"diameter": 1, "power": 1}])
    assert any("narrower than the structure's spacing" in warning for warning in small_spot.warnings)
    speck = rate("plate-fins", source=[Q2 | {"diameter": 0.05, "power": 0.1}])
    assert any("too small beside the face" in warning for warning in speck.warnings)


def test_another_models_result_gets_the_same_temperatures():
    design = ff.load("plate-fins", {"source": [Q1], "cooling.flow": 3})
    rated = ff.rate(design)
    coupled = with_channel(design, rated.thermal_resistance_K_W, flow_m3_h=3)
    assert (coupled.outlet_C, coupled.sources[0].base_C) == approx((rated.outlet_C, rated.sources[0].base_C))


def test_the_command_shows_the_sources_and_says_when_a_limit_is_passed(finforge, tmp_path):
    path = ff.load("plate-fins", {"source": [Q1 | {"limit": 60}, Q2]}).save(tmp_path / "hot.toml")
    hot = ff.rate(path).sources[0]
    shown = finforge("rate", path, "--csv", tmp_path / "hot.csv")
    assert shown.returncode == 0
    assert "source Q2: temperature" in shown.stdout
    assert (
        f"source Q1 reaches {hot.temperature_C:.1f} °C, {-hot.margin_K:.1f} K over its limit of 60 °C" in shown.stderr
    )
    (row,) = csv.DictReader((tmp_path / "hot.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(row["sources.Q1.margin_K"]) == approx(hot.margin_K)
    record = json.loads(json.dumps(ff.rate(path).to_dict()))
    assert list(record["sources"][0]) == [
        "name",
        "base_C",
        "temperature_C",
        "margin_K",
        "peak_C",
        "max_C",
        "max_at_s",
        "time_to_limit_s",
    ]


def test_a_source_may_lie_over_a_screw_hole_which_costs_its_fins():
    plain = rate("plate-fins", source=[Q1])
    drilled = rate("plate-fins", source=[Q1], hole=[{"centre": [10, 20], "diameter": 3.4, "clearance": 9}])
    assert 1.02 < drilled.thermal_resistance_K_W / plain.thermal_resistance_K_W < 1.1
    assert drilled.sources[0].base_C > plain.sources[0].base_C


def test_no_heat_crosses_a_clamps_slit():
    clamped = ff.Design(envelope=RING, structure=ff.Straight(count=40, thickness=1), cooling=ff.Flow(flow=20))
    core = core_of(clamped)
    clamped = clamped.replace({"clamp": {"bolt": "M3", "angle": 90}})

    def base(angle, across=8):
        source = {"power": 10, "centre": [angle, 20], "size": [across, 8]}
        return rate_core(clamped.replace({"source": [source]}), core).sources[0].base_C

    assert base(105) == approx(base(75))
    assert base(105) > base(270) + 3
    assert base(90) == approx(base(270), rel=0.01)
    assert base(0, across=125.66) == approx(base(270, across=125.66), rel=1e-3)
