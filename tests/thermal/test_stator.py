"""A stator inside the design's own heatsink."""

import json
import re
import tomllib

import numpy as np
import pytest
from pytest import approx
from rated import with_channel
from samples import ROOT

import finforge as ff

STILL_AIR = {"cooling": {"kind": "natural", "emissivity": 0.8}, "envelope.shroud": 0, "structure.count": 12}


def heatsink_of(rating):
    return next(layer for layer in rating.layers if layer.name == "heatsink")


@pytest.mark.parametrize(("name", "changes"), [("slotless-ducts", {}), ("slotless-gap", {"stator.layer.can": None})])
def test_water_in_the_winding_runs_30_to_50_K_under_the_jacket(name, changes):
    assert 30 < ff.rate("slotless-jacket").hot_spot_C - ff.rate(ff.load(name, changes)).hot_spot_C < 50


def test_the_canned_gaps_faces_are_near_those_measured():
    field = ff.rate("slotless-gap").stator_field
    faces = [np.abs(field.radii_mm - radius).argmin() for radius in (7.65, 9.84)]
    slopes = (field.corners_C[faces] - 17) / 60
    assert 0.8 * 0.233 < slopes.min() < slopes.max() < 1.2 * 0.279


@pytest.mark.parametrize("changes", [{}, STILL_AIR | {"stator.layer.winding.loss": 3}])
def test_a_sector_is_its_share_of_the_ring(changes):
    ring = ff.load("slotless-jacket", changes)
    third = {"envelope.kind": "sector", "envelope.angle": 120, "structure.count": ring.structure.count // 3}
    if ring.cooling.kind == "flow":
        third["cooling.litres_per_minute"] = 1 / 3
    whole, part = ff.rate(ring), ff.rate(ring.replace(third))
    assert (part.hot_spot_C, part.max_loss_W) == approx((whole.hot_spot_C, whole.max_loss_W), rel=0.01)
    assert part.heat_W == approx(whole.heat_W / 3)


def test_still_air_is_rated_at_the_heat_that_reaches_it():
    copper = {"stator.layer.winding.loss": 0, "stator.layer.winding.copper_loss": 5}
    design = ff.load("slotless-jacket", STILL_AIR | copper)
    rating = ff.rate(design)
    alone = ff.rate(design.replace({"stator": None, "cooling.power": rating.loss_W}))
    assert rating.loss_W > 6
    assert heatsink_of(rating).mean_C - 20 == approx(alone.temperature_rise_K, rel=0.002)
    at_most = ff.rate(ff.load("slotless-jacket", STILL_AIR | {"stator.layer.winding.loss": rating.max_loss_W}))
    assert at_most.hot_spot_C == approx(80, abs=0.1)


def test_a_simulated_resistance_is_the_one_outside():
    rating = with_channel(ff.load("slotless-jacket"), resistance=0.5, flow_m3_h=0.06)
    assert heatsink_of(rating).max_C == approx(17 + 60 * 0.5, abs=0.3)
    assert rating.outlet_C == approx(17 + 60 / (4183 / 60), abs=0.01)


def test_a_longer_heatsink_helps_less_than_its_rating():
    short, long = (
        ff.rate(ff.load("slotless-jacket", {"stator.length": 33, "envelope.length": length})) for length in (33, 200)
    )
    rated_gain = 60 * (short.thermal_resistance_K_W - long.thermal_resistance_K_W)
    assert short.hot_spot_C - long.hot_spot_C < rated_gain / 2
    assert any("much shorter" in warning for warning in long.warnings)


def test_the_motor_takes_its_internal_resistance_from_the_stator():
    motor = {"coils": 6, "hot_spot": 100, "coil_resistance": 1, "conductor_area": 1, "mass": 1}
    rating = ff.rate(ff.load("slotless-jacket", {"motor": motor, "stator.limit": None}))
    assert rating.heat_load_W == approx(rating.max_loss_W, rel=0.001)
    assert rating.hot_spot_margin_K == approx(100 - rating.hot_spot_C)


def test_runaway_names_the_current():
    winding = {"stator.layer.winding.loss": 0, "stator.layer.winding.phase_resistance": 0.14}
    with pytest.raises(ff.DesignError, match=r"stator.current = 40: thermal runaway.* from 2\d.\d A up"):
        ff.rate(ff.load("slotless-jacket", winding | {"stator.current": 40}))


def test_limits_and_boiling_are_named():
    assert re.match(r"winding runs at 81.\d °C.* over its limit of 80", ff.rate("slotless-jacket").warnings[0])
    trickle = {"stator.coolant.litres_per_minute": 0.002, "stator.layer.winding.loss": 200}
    assert any("water boils at 100" in warning for warning in ff.rate(ff.load("slotless-gap", trickle)).warnings)


def test_the_manuals_stator_is_rated_and_is_plain_json():
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/reference/stator.md").read_text(encoding="utf-8"), re.DOTALL)[
        1
    ]
    rating = ff.rate(ff.load("afsrm-straight", tomllib.loads(text) | {"motor": None}))
    record = json.loads(json.dumps(rating.to_dict(), allow_nan=False))
    assert sum(layer["share"] for layer in record["layers"]) == approx(1)
    assert np.nanmax(rating.stator_field.corners_C) == approx(record["hot_spot_C"], abs=0.5)
