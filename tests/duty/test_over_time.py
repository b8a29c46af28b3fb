"""Temperatures over time, against closed forms and against plain time stepping."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.integrate import solve_ivp, trapezoid
from scipy.sparse.linalg import splu

import finforge as ff
from finforge.design.duty import at_mean_load
from finforge.design.material import SPECIFIC_HEATS
from finforge.motor.dynamics import StatorDynamics
from finforge.motor.winding import resistance_ratio
from finforge.problem.setup import core_of
from finforge.thermal.duty import of_stator
from finforge.thermal.rate import pose
from finforge.transient.ladder import cauer_ladder, two_port

IGBT = [[0.00151, 1.19e-5], [0.00484, 0.002364], [0.04282, 0.02601], [0.03573, 0.06499]]  # FF300R12KE3
IDEAL = {"density": 2.7, "conductivity": 5000, "specific_heat": 900}
Q1 = {"name": "Q1", "centre": [10, 10], "size": [8, 10], "contact": 0.2}
Q2 = {"name": "Q2", "centre": [28, 28], "diameter": 8, "foster": IGBT, "heat_capacity": 3}


def plate(*sources, **changes):
    return ff.load(
        "plate-fins", {"source": sources, **{key.replace("__", "."): value for key, value in changes.items()}}
    )


def rise_at(rating, seconds, name="1", ambient=20):
    return np.interp(seconds, rating.series.time_s, rating.series.temperatures_C[name]) - ambient


def test_a_lump_warms_exponentially_and_reaches_its_limit_on_time():
    rating = ff.rate(plate({"power": 10, "limit": 35}, material=IDEAL, duty__duration=200))
    resistance = rating.thermal_resistance_K_W
    lag = resistance * rating.heatsink_mass_g * 0.9
    times = lag * np.array([0.1, 0.5, 1, 3])
    assert rise_at(rating, times) == approx(10 * resistance * -np.expm1(-times / lag), rel=0.01)
    assert rating.time_to_limit_s == approx(-lag * math.log1p(-15 / (10 * resistance)), rel=0.01)


@pytest.mark.parametrize("period", [0.06, 120])
def test_a_lump_under_a_square_wave(period):
    on = period / 6
    source = {"profile": [[0, 60], [on, 60], [on, 0], [period, 0]], "heat_capacity": 50, "limit": 40}
    rating = ff.rate(plate(source, material=IDEAL, duty__repeat=True))
    steady = 60 * rating.thermal_resistance_K_W
    lag = rating.thermal_resistance_K_W * (50 + rating.heatsink_mass_g * 0.9)
    peak = steady * math.expm1(-on / lag) / math.expm1(-period / lag)
    assert (rating.max_C - 20, rating.max_at_s) == approx((peak, on), rel=0.01)
    first_over = math.floor(-lag / period * math.log1p(-20 / peak))  # the pulse, counted from 0
    start = peak * -math.expm1(-first_over * period / lag) * math.exp((on - period) / lag)
    within = lag * math.log((steady - start) / (steady - 20))
    assert rating.time_to_limit_s == approx(first_over * period + within, rel=0.01)


def test_a_slab_whose_back_is_held():
    """A thick base of a poor conductor, on fins in fast water, which hold its back within a thousandth of the rise."""
    design = ff.Design(
        material={"density": 8, "conductivity": 1, "specific_heat": 500},
        envelope=ff.Plate(width=20, length=20, base=60, fin_height=1, shroud=0.5),
        structure=ff.Straight(count=10, thickness=0.5),
        cooling=ff.Flow(fluid="water", litres_per_minute=3),
        source=[ff.Source(power=0.2)],
        duty=ff.Duty(duration=40_000),
    )
    times, odd = np.array([20, 100, 1000, 5000, 20_000]), np.arange(1, 400, 2)[:, None]
    decays = 8 / (odd * math.pi) ** 2 * np.exp(-((odd * math.pi) ** 2) * times / (8000 * 500) / (4 * 0.06**2))
    assert rise_at(ff.rate(design), times) == approx(0.2 * 0.06 / 4e-4 * (1 - decays.sum(axis=0)), rel=0.01)


def test_a_device_on_a_held_case_has_its_datasheets_impedance():
    design = plate({"power": 1, "foster": IGBT, "heat_capacity": 1e9}, duty__duration=1)
    times, (resistances, lags) = np.geomspace(2e-5, 1, 12), np.transpose(IGBT)
    assert rise_at(ff.rate(design), times) == approx(-np.expm1(-times[:, None] / lags) @ resistances, rel=0.01)


def test_a_cauer_ladder_is_positive_and_has_the_same_impedance():
    terms = [*IGBT, [0.01, 0.06499]]  # two with one time constant
    ladder, s = cauer_ladder(terms), 1j * np.geomspace(0.1, 1e7, 9)
    assert (len(ladder), np.min(ladder) > 0) == (4, True)
    assert two_port(ladder, s).impedance == approx(sum(r / (1 + s * lag) for r, lag in terms), rel=1e-9)


def test_a_short_pulse_does_not_yet_feel_the_pad():
    """Foster terms in series with it would add its whole resistance at once."""

    def peak(contact):
        return ff.rate(plate({"profile": [[0, 100], [0.002, 100]], "foster": IGBT, "contact": contact})).max_C - 20

    assert peak(0.5) == approx(peak(0), rel=0.005)


COOLED = {
    "flow": ("plate-fins", {"source": [Q1 | {"power": 20}, Q2 | {"power": 5}]}),
    "fan on top": ("chip-cooler", {}),
    "stream": ("plate-fins", {"cooling": ff.Stream(velocity=5), "source.power": 9}),
    "still air": ("led-still-air", {}),
    "a disc": pytest.param("downlight", {}, marks=pytest.mark.heavy),
    "ports": ("inverter-plate", {"hole": None}),
    "a helix": pytest.param("helical-jacket", {}, marks=pytest.mark.heavy),
    "a solid": pytest.param("filled-housing", {}, marks=pytest.mark.heavy),
    "a jacket": pytest.param("stator-jacket", {}, marks=pytest.mark.heavy),
    "ducts in the stator": ("slotless-ducts", {}),
}


@pytest.mark.parametrize(("name", "changes"), COOLED.values(), ids=COOLED)
def test_a_constant_load_tends_to_the_steady_result(name, changes):
    design = ff.load(name, changes)
    steady, warming = ff.rate(design), ff.rate(design.replace({"duty": {}}))
    assert (steady.max_C, steady.series, steady.to_dict()["impedance"]) == (None, None, None)
    expected = [source.temperature_C for source in steady.sources] or [steady.hot_spot_C]
    assert ([source.max_C for source in warming.sources] or [warming.max_C]) == approx(expected, abs=0.05)
    assert warming.series.heat_out_W[-1] == approx(steady.heat_W, rel=2e-3)
    assert warming.within_limits == steady.within_limits


def test_the_heat_that_has_not_left_is_in_the_metal_and_the_sources():
    """After a long while on a light flow, all is nearly at one temperature, which tells what is stored."""
    pulses = [Q1 | {"profile": [[0, 40], [5, 0], [9, 0]]}, Q2 | {"profile": [[0, 0], [3, 30], [3, 0], [9, 0]]}]
    rating = ff.rate(plate(*pulses, material=IDEAL, cooling__flow=0.5))
    series = rating.series
    given = sum(trapezoid(watts, series.time_s) for watts in series.loads_W.values())
    stored = rating.heatsink_mass_g * 0.9 + 3 + sum(stage.heat_capacity for stage in cauer_ladder(IGBT))
    stored *= series.temperatures_C["mounting face"][-1] - 20
    assert given == approx(145)
    assert stored + trapezoid(series.heat_out_W, series.time_s) == approx(given, rel=0.005)


@pytest.mark.parametrize("cooling", [ff.Flow(flow=3), ff.Natural(emissivity=0.9)], ids=lambda cooling: cooling.kind)
def test_over_a_period_all_the_heat_leaves(cooling):
    series = ff.rate(plate({"profile": [[0, 30], [20, 0], [120, 0]]}, cooling=cooling, duty__repeat=True)).series
    assert trapezoid(series.heat_out_W, series.time_s) == approx(300, rel=1e-3)
    assert series.temperatures_C["1"][0] == approx(series.temperatures_C["1"][-1], abs=0.2)


def test_the_coolant_stores_heat_too():
    """Along metal at one temperature, it adds to the mean lag by ∫ (1 − e^(−N x)) (1 − e^(−N (1 − x))) dx."""
    cooling = ff.Flow(fluid="water", litres_per_minute=0.03)
    design = plate({"power": 1}, material=IDEAL, cooling=cooling, envelope__shroud=1, duty={})
    rating, metrics = ff.rate(design), ff.build(design).metrics
    lag = trapezoid(1 - rise_at(rating, rating.series.time_s) / (rating.max_C - 20), rating.series.time_s)
    effectiveness = (rating.outlet_C - 20) / rating.thermal_resistance_K_W
    of_the_water = (
        metrics.flow_volume_mm3 * 4.175e-3 * (2 - effectiveness + 2 * effectiveness / math.log1p(-effectiveness))
    )
    assert of_the_water > 0.3 * metrics.mass_g * 0.9
    assert lag / rating.thermal_resistance_K_W == approx(metrics.mass_g * 0.9 + of_the_water, rel=0.02)


def test_still_airs_film_follows_the_temperature():
    """Beside a lump that sheds at each temperature what a steady rating does."""
    cooling, profile = ff.Natural(emissivity=0.9), [[0, 25], [300, 25], [300, 0], [3000, 0]]
    rating = ff.rate(plate({"profile": profile}, material=IDEAL, cooling=cooling))
    heats = np.geomspace(0.01, 30, 40)
    rises = [
        heat * ff.rate(plate({"power": heat}, material=IDEAL, cooling=cooling)).thermal_resistance_K_W for heat in heats
    ]

    def warming(seconds, rise):
        return (25 * (seconds < 300) - np.interp(rise, rises, heats)) / (0.9 * rating.heatsink_mass_g)

    times = [100, 300, 500, 1000]
    lump = solve_ivp(warming, (0, 1000), [0], t_eval=times, max_step=1).y[0]
    assert rise_at(rating, times) == approx(lump, rel=0.01)


def test_a_short_pulse_in_still_air_keeps_its_verdict_whatever_follows_it():
    pulse = [[0, 600], [3, 600]]
    alone, with_a_rest = (
        ff.rate(plate({"profile": profile, "limit": 150}, cooling=ff.Natural(emissivity=0.9)))
        for profile in (pulse, [*pulse, [3, 0], [900, 0]])
    )
    assert (alone.within_limits, with_a_rest.within_limits) == (True, True)
    assert alone.max_C == approx(with_a_rest.max_C, abs=0.5)
    assert alone.series.heat_out_W.min() > -1e-3


def test_a_peak_between_two_rows_is_found():
    """A spike whose ramps are as long as the source's time constant peaks on the way down, at ln(2 − 1/e)."""
    rows = [[second, 100 * (second == 700)] for second in range(1000)]
    rating = ff.rate(plate({"profile": rows, "foster": [[1, 1]], "heat_capacity": 1e9}))
    after = math.log(2 - 1 / math.e)
    assert (rating.max_C - 20, rating.max_at_s - 700) == approx((100 * (1 - after), after), rel=0.01, abs=0.02)


def test_each_source_keeps_its_own_steps():
    early, late = [[0, 9], [2, 9], [2, 0], [10, 0]], [[0, 0], [5, 0], [5, 7], [6, 7], [6, 0], [10, 0]]
    rating = ff.rate(plate(Q1 | {"profile": early}, Q2 | {"profile": late, "limit": 150}))
    assert [source.max_at_s for source in rating.sources] == approx([2, 6], abs=0.02)
    assert [trapezoid(watts, rating.series.time_s) for watts in rating.series.loads_W.values()] == approx([18, 7])
    assert (rating.within_limits, rating.time_to_limit_s) == (True, None)
    assert pickle.loads(pickle.dumps(rating)).series.time_s == approx(rating.series.time_s)


def test_the_limit_holds_against_the_greatest_and_not_the_steady_temperature():
    over = ff.rate(ff.load("motor-duty", {"source.limit": 90}))
    assert over.sources[0].temperature_C < 90 < over.max_C
    assert (over.within_limits, over.warning_codes.count("over-limit")) == (False, 1)
    burst = ff.rate(ff.load("motor-duty", {"source.profile": [[0, 900], [10, 900]], "duty": None}))
    assert burst.max_C < 100 < burst.sources[0].temperature_C
    assert (burst.within_limits, burst.warnings) == (True, ())


WOUND = {"stator.layer.winding.loss": None, "stator.layer.winding.phase_resistance": 0.05, "ports": None}


def test_a_stator_agrees_with_stepping_its_whole_network(monkeypatch):
    """By the trapezoidal rule, with each node's copper at its own temperature."""
    made = []
    monkeypatch.setattr(of_stator, "StatorDynamics", lambda *a, **k: made.append(StatorDynamics(*a, **k)) or made[0])
    rating = ff.rate(ff.load("stator-jacket", WOUND | {"stator.current": [[0, 150], [20, 150], [40, 40], [60, 40]]}))
    (stator,), step = made, 0.2
    machine, nodes = stator.machine, stator.state.circuit.nodes
    storing = stator.heat_capacities / step
    factors = splu(sparse.csc_array(stator.network.matrix / 2 + sparse.diags_array(storing)))
    rises, hottest, heat = np.zeros(stator.network.size), [], np.zeros(stator.network.size)
    change = rises.copy()
    for seconds in np.arange(step / 2, 60, step):
        cold = 3 * 0.05 * np.interp(seconds, [0, 20, 40], [150, 150, 40]) ** 2
        copper = machine.cold_copper_loss * cold / machine.cold_copper_loss.sum()
        heat[nodes] = machine.fixed_loss + copper * resistance_ratio(60 + (rises + change / 2)[nodes])
        change = factors.solve(heat - stator.network.matrix @ rises)
        rises = rises + change
        hottest.append(rises[nodes].max())
    assert rise_at(rating, [10, 30, 60], "winding", ambient=60) == approx(np.take(hottest, [49, 149, 299]), rel=0.01)
    assert rating.max_C - 60 == approx(max(hottest), rel=0.01)


def test_a_burst_with_no_steady_state_warms_the_copper_as_if_it_were_insulated():
    """C dT/dt = P₂₀ (1 + α (T − 20)), with C from the winding's volume: the slots less their liners."""
    design = ff.load(
        "stator-jacket", WOUND | {"stator.current": [[0, 500], [1, 500]], "stator.layer.winding.teeth": None}
    )
    rating = ff.rate(design)
    capacity = math.pi * (0.051**2 - 0.036**2) * 0.08 * (0.45 * 8900 * 380 + 0.55 * 1200 * 1400)
    rise = (40 + 1 / 0.00393) * math.expm1(0.00393 * 3 * 0.05 * 500**2 / capacity)
    assert rating.max_C - 60 == approx(rise, rel=0.01)
    assert {"no-steady-state", "assumed-heat-capacity"} <= set(rating.warning_codes)
    with pytest.raises(ff.DesignError, match="winding would pass 1000 °C after"):
        ff.rate(design.replace({"stator.current": [[0, 500], [60, 500]]}))
    with pytest.raises(ff.DesignError, match="thermal runaway"):
        ff.rate(design.replace({"duty.repeat": True}))


def test_the_mean_load_of_a_current_is_its_root_mean_square():
    design = ff.load("stator-jacket", WOUND | {"stator.current": [[0, -60], [3, 60]]})
    assert at_mean_load(design).stator.current == approx(60 / math.sqrt(3))
    assert pose(at_mean_load(design), core_of(design)).power > 600


def test_the_specific_heats_are_those_of_their_source():
    from ht import Cp_material

    named = {"AlSi10Mg": "aluminium alloys", "copper": "copper", "Fe-3.7Si": "steel", "316L": "stainless steel"}
    assert {name: SPECIFIC_HEATS[name] for name in named} == {n: Cp_material(f"Metals, {m}") for n, m in named.items()}


@pytest.mark.heavy
def test_a_simulation_sets_the_level():
    design = plate(Q1 | {"power": 8}, cooling__flow=0.6)
    steady, warming = ff.simulate(design, "draft"), ff.simulate(design.replace({"duty": {}}), "draft")
    assert warming.max_C == approx(steady.sources[0].temperature_C, abs=0.02)
    assert warming.max_C != approx(ff.rate(design).sources[0].temperature_C, abs=0.2)
