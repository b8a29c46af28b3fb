"""Liquids in the rating: closed forms, pumps, and what goes wrong."""

import re

import pytest
from pytest import approx

import finforge as ff
from finforge.fluid.water import Aqueous

OIL = {"density": 850, "viscosity": [0.08, 0.005], "conductivity": 0.14, "heat_capacity": 2000, "temperature": [0, 100]}


def cold_plate(cooling, power=None, length=60):
    """Twenty square channels of 1 mm."""
    return ff.Design(
        material={"density": 9, "conductivity": 5000},
        envelope=ff.Plate(width=40, length=length, base=1, fin_height=1, shroud=1),
        structure=ff.Straight(count=20, thickness=1),
        cooling=cooling,
        source=[ff.Source(name="load", power=power)] if power else [],
    )


def water(litres_per_minute, **keys):
    return ff.Flow(fluid="water", litres_per_minute=litres_per_minute, **keys)


def warns(design, words):
    return any(words in warning for warning in ff.rate(design).warnings)


def test_developed_laminar_water_meets_the_closed_form():
    """In a square duct, f·Re = 56.91 and Nu = 2.976. Water at 20 °C has 1.002 mPa·s and 0.598 W/m/K."""
    rating = ff.rate(cold_plate(water(0.03), length=2000))
    velocity = 0.03e-3 / 60 / 20e-6
    assert rating.pressure_drop_Pa == approx(56.91 / 2 * 1.002e-3 * velocity * 2 / 1e-6, rel=0.01)
    assert rating.h_W_m2K == approx(2.976 * 0.598 / 1e-3, rel=0.03)
    assert rating.thermal_resistance_K_W == approx(1 / (0.03 / 60 * 0.998 * 4182), rel=0.01)


def test_the_two_units_of_flow_agree():
    in_litres, in_cubic_metres = (ff.rate(cold_plate(flow)) for flow in (water(5), ff.Flow(fluid="Water", flow=0.3)))
    assert in_litres == in_cubic_metres
    assert (in_litres.fluid, in_litres.flow_L_min) == ("water", approx(5))


def test_properties_are_those_half_way_along():
    heated = ff.rate(cold_plate(water(0.1), power=300))
    assert heated.outlet_C == approx(20 + 300 / (0.1 / 60 * 0.992 * 4179), abs=0.1)
    warm = ff.rate(cold_plate(water(0.1, ambient=(20 + heated.outlet_C) / 2)))
    assert (heated.reynolds, heated.prandtl) == approx((warm.reynolds, warm.prandtl), rel=0.005)
    assert heated.pressure_drop_Pa < 0.7 * ff.rate(cold_plate(water(0.1))).pressure_drop_Pa


def test_a_table_of_waters_properties_rates_as_water():
    state = Aqueous("water").at(20)
    own = ff.Coolant(**{key: getattr(state, key) for key in ("density", "viscosity", "conductivity", "heat_capacity")})
    mine, built_in = (ff.rate(cold_plate(flow)) for flow in (ff.Flow(fluid=own, litres_per_minute=2), water(2)))
    assert mine.thermal_resistance_K_W == approx(built_in.thermal_resistance_K_W)


def test_a_tables_viscosity_falls_exponentially():
    assert ff.Flow(fluid=OIL, flow=1).supply.at(50).viscosity == approx(0.02)


def test_a_pump_runs_where_its_line_meets_the_part(tmp_path):
    glycol = {"fluid": "propylene-glycol", "glycol": 0.4}
    rating = ff.rate(cold_plate(ff.Pump(free_litres_per_minute=4, shutoff_head=2, **glycol), power=500))
    density = Aqueous("propylene-glycol", 0.4).at((20 + rating.outlet_C) / 2).density
    assert rating.pressure_drop_Pa == approx(density * 9.807 * 2 * (1 - rating.flow_L_min / 4), rel=0.001)
    given = ff.rate(cold_plate(ff.Flow(flow=rating.flow_m3_h, **glycol), power=500))
    assert given.pressure_drop_Pa == approx(rating.pressure_drop_Pa, rel=0.001)
    (tmp_path / "pump.csv").write_text("Flow (L/h),Head (m)\n0,1\n240,0\n")
    pair = ff.Pump(curve=tmp_path / "pump.csv", pumps=2, arrangement="series", **glycol)
    assert ff.rate(cold_plate(pair, power=500)).flow_L_min == approx(rating.flow_L_min, rel=0.001)


def test_boiling_is_named():
    assert not ff.rate(cold_plate(water(1), power=300)).warnings
    assert warns(cold_plate(water(0.03), power=300), "but water boils at 100 °C")
    assert warns(cold_plate(water(1, ambient=85), power=500), "may boil on the wall")
    assert warns(cold_plate(ff.Flow(fluid=OIL, litres_per_minute=0.1), power=300), "known from 0 to 100 °C")


def test_cubic_metres_typed_for_litres_are_caught_in_the_ports():
    design = ff.load("gyroid-cold-plate")
    assert not any("m/s" in warning for warning in ff.rate(design).warnings)
    slip = design.replace({"cooling": ff.Flow(fluid="water", flow=2)})
    assert any("passes the ports at" in each and "litres_per_minute" in each for each in ff.rate(slip).warnings)


def test_what_looks_like_a_liquid_rated_as_air_says_so():
    assert warns(cold_plate(ff.Flow(litres_per_minute=8)), "8 L/min is rated as air")
    assert warns(ff.load("plate-fins", {"cooling": ff.Flow(flow=0.48)}), "is rated as air")
    assert not warns(cold_plate(ff.Flow(litres_per_minute=8, fluid="air")), "as air")
    assert not warns(ff.load("plate-fins", {"cooling": ff.Flow(flow=10)}), "as air")
    assert warns(cold_plate(ff.Flow(fluid="water", flow=8)), "you may mean litres_per_minute")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cooling.ambient": -5}, "cooling.ambient = -5: water freezes at 0 °C"),
        ({"cooling.ambient": 95, "cooling.altitude": 3000}, "water boils at 89."),
        ({"cooling.fluid": "watter"}, "did you mean water?"),
        ({"cooling.glycol": 0.5}, "cooling.glycol = 0.5: it needs fluid"),
        ({"cooling.fluid": "ethylene-glycol"}, "cooling.glycol is missing"),
        ({"cooling.fluid": "ethylene-glycol", "cooling.glycol": 50}, "50% is 0.5"),
        ({"cooling.fluid": OIL | {"density": 0.85}}, "cooling.fluid.density = [0.85]: no liquid has that"),
        ({"cooling.fluid": OIL | {"temperature": [0, 50, 100]}}, "one for each of the 3 temperatures"),
        ({"cooling.fluid": OIL | {"temperature": [40, 100]}}, "known from 40 to 100 °C"),
        ({"envelope.shroud": 0}, "envelope.shroud = 0: a liquid needs a closed channel"),
        ({"cooling.kind": "stream", "cooling.velocity": 1}, "for air only"),
        ({"cooling.kind": "natural", "cooling.power": 1}, "for air only"),
        ({"cooling": {"kind": "pump", "free_flow": 1, "shutoff_head": 1}}, "cooling.fluid is missing"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ff.DesignError, match=re.escape(message)):
        cold_plate(water(1)).replace(changes)
