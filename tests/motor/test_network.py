"""The network of arc elements, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros
from stators import AMBIENT, LENGTH, by_name, heated_shell_rise, machine, shell_resistance, solved

import finforge as ff
from finforge.fluid.air import air_at
from finforge.fluid.water import Aqueous
from finforge.motor.circuit import Outside
from finforge.motor.passages import Annulus, RoundDucts
from finforge.motor.winding import winding_conductivity

WINDING = ff.Layer(name="winding", conductivity=[2, 7, 60], loss=50)
WATER = Aqueous("water").at(20)


def rise(layers, **keys):
    return solved(layers, **keys).hot_spot_C - AMBIENT


@pytest.mark.parametrize("inner", [0, 2, 10, 18])
def test_the_heated_shell(inner):
    assert rise([WINDING], inner=inner) == approx(heated_shell_rise(50, inner, 20, 2), rel=0.002)


def test_the_error_falls_with_the_square_of_the_step():
    errors = [abs(rise([WINDING], refinement=k) - heated_shell_rise(50, 10, 20, 2)) for k in (1, 2, 4)]
    assert [errors[0] / errors[1], errors[1] / errors[2]] == approx([4, 4], rel=0.1)


def test_in_series_a_share_is_the_fall_across_the_layer():
    layers = [
        ff.Layer(name="winding", thickness=4, conductivity=2, loss=50),
        ff.Layer(name="tape", thickness=0.05, conductivity=0.12),
        ff.Layer(name="core", conductivity=[9, 9, 5]),
        ff.Contact(name="fit", conductance=4500),
    ]
    falls = {
        "winding": heated_shell_rise(50, 10, 14, 2),
        "tape": 50 * shell_resistance(14, 14.05, 0.12),
        "core": 50 * shell_resistance(14.05, 20, 9),
        "fit": 50 / (4500 * 2 * math.pi * 0.02 * LENGTH),
        "heatsink": 50 * 0.3,
    }
    found, total = solved(layers, outside=Outside(0.3), base=(0.002, 150)), sum(falls.values())
    assert found.hot_spot_C - AMBIENT == approx(total, rel=1e-4)
    assert {layer.name: layer.share * total for layer in found.layers} == approx(falls, rel=1e-3)
    assert by_name(found)["fit"].max_C - AMBIENT == approx(falls["fit"] + falls["heatsink"])
    assert found.internal_resistance_K_W == approx(total / 50 - 0.3, rel=1e-3)


def test_with_two_paths_a_share_is_what_a_better_layer_gains():
    def layers(core):
        ducts = ff.Ducts(count=8, diameter=1.5)
        return [
            ff.Layer(name="winding", thickness=5, conductivity=2, loss=20, ducts=ducts),
            ff.Layer(name="core", conductivity=core),
        ]

    oil = {"density": 850, "viscosity": 0.01, "conductivity": 0.14, "heat_capacity": 2000}
    keys = {"coolant": {"fluid": oil, "litres_per_minute": 0.2}, "outside": Outside(0.3)}
    found = solved(layers(5), **keys)
    gain = math.log(rise(layers(5 / 1.01), **keys) / rise(layers(5 * 1.01), **keys)) / math.log(1.01**2)
    assert by_name(found)["core"].share == approx(gain, rel=0.01)
    assert sum(layer.share for layer in found.layers) == approx(1, abs=1e-4)


def test_cooled_ends_draw_heat_along_the_wires():
    found = solved([WINDING], end_film=2000, outside=Outside(1e9))
    flux = 25 / (math.pi * (0.02**2 - 0.01**2))
    assert by_name(found)["end faces"].mean_C - AMBIENT == approx(flux / 2000, rel=1e-4)
    assert found.hot_spot_C - AMBIENT == approx(flux / 2000 + flux * LENGTH / 4 / 60, rel=1e-3)


def test_an_overhanging_stator_conducts_its_heat_back():
    thin = ff.Layer(name="tube", conductivity=[5000, 1, 100], loss=10)
    found = solved([thin], inner=19, length=150, outside=Outside(1))
    section = math.pi * (0.02**2 - 0.019**2)
    reach = math.sqrt(100 * section * LENGTH)  # of a fin whose side has 1 W/K over LENGTH
    overhang_heat = 10 / 3
    at_edge = 10 / 3 + overhang_heat * reach / (100 * section) / math.tanh(LENGTH / 2 / reach)
    assert found.hot_spot_C - AMBIENT == approx(at_edge + overhang_heat * 0.05 / 2 / (100 * section), rel=0.005)


def test_the_heatsinks_coolant_warms_along_it():
    """An even load passes the film evenly, and the far end stands on the whole warming."""
    no_spreading = ff.Layer(name="tube", conductivity=[5000, 1, 0.001], loss=50)
    film = -1 / (4 * math.log(1 - 1 / (0.4 * 4)))
    found = solved([no_spreading], inner=19.9, outside=Outside(0.4, capacity=4))
    assert found.hot_spot_C - AMBIENT == approx(50 / 4 + 50 * film, rel=0.01)
    assert found.stator_field.hot_spot[2] == approx(50)


def test_a_bore_at_one_temperature_has_the_rated_resistance():
    even = ff.Layer(name="block", conductivity=5000, loss=50)
    found = solved([even], inner=0, outside=Outside(4, capacity=0.4), base=(0.003, 15))
    assert by_name(found)["block"].mean_C - AMBIENT == approx(50 * 4, rel=1e-3)


def test_ducts_meet_the_shape_factor_of_a_row_of_pipes():
    """A row of pipes a depth b under a plane has 2π / ln(2s/πd × sinh(2πb/s)) a pipe; this wide ring is nearly flat."""
    count, diameter, depth, bore = 300, 2, 10, 1000
    ducts = ff.Ducts(count=count, diameter=diameter, radius=bore - depth)
    slab = ff.Layer(name="slab", conductivity=0.01, loss=1e-9, ducts=ducts)
    found = solved([slab], inner=bore - 30, bore=bore, coolant={"litres_per_minute": 1000, "inlet": 60})
    pitch = 2 * math.pi * (bore - depth) / count
    shape = 2 * math.pi / math.log(2 * pitch / (math.pi * diameter) * math.sinh(2 * math.pi * depth / pitch))
    assert found.heatsink_heat_W == approx(count * shape * LENGTH * 0.01 * 40, rel=0.04)


def test_teeth_of_the_windings_own_material_change_nothing():
    teeth = ff.Teeth(count=12, width=math.pi * 15 / 12, conductivity=2, loss=25)
    slotted = ff.Layer(name="winding", conductivity=2, loss=25, teeth=teeth)
    assert rise([slotted]) == approx(heated_shell_rise(50, 10, 20, 2), rel=0.002)


def test_a_slot_between_cold_teeth_is_a_heated_slab_in_a_liner():
    """A deep slot in a wide ring, whose flanks alone take its heat."""
    count, slot = 500, 2 * math.pi * 985 / 500 - 8
    teeth = ff.Teeth(count=count, width=8, conductivity=5000, liner=0.2, liner_conductivity=0.01)
    winding = ff.Layer(name="winding", conductivity=[0.001, 0.05, 1], loss=500, teeth=teeth)
    flux = 500 / (2 * count * 0.0298 * LENGTH)
    expected = flux * (0.2e-3 / 0.01 + (slot - 0.4) / 1000 / 4 / 0.05)
    assert rise([winding], inner=970, bore=1000) == approx(expected, rel=0.03)


@pytest.mark.parametrize("passage", ["ducts", "gap"])
def test_heat_in_is_heat_out(passage):
    ducts = ff.Ducts(count=6, diameter=2) if passage == "ducts" else None
    layers = [ff.Layer(name="winding", fill=0.4, resin=0.5, copper_loss=80, ducts=ducts)]
    if passage == "gap":
        layers.insert(0, ff.CoolantGap(name="gap", thickness=0.5))
    found = solved(layers, coolant={"litres_per_minute": 0.1}, outside=Outside(0.5, 3), length=70, offset=5)
    water = Aqueous("water").at((AMBIENT + found.stator_outlet_C) / 2)
    carried = 0.1e-3 / 60 * WATER.density * water.heat_capacity * (found.stator_outlet_C - AMBIENT)
    assert found.loss_W == approx(80 * (1 + 0.00393 * (by_name(found)["winding"].mean_C - 20)))
    assert carried + found.heatsink_heat_W == approx(found.loss_W, rel=2e-4)
    assert min(carried, found.heatsink_heat_W) > 10


def test_copper_follows_its_temperature_up_to_runaway():
    """A heated rod has 1 + αΔT = J0(mr) / J0(mR), which runs away at the first zero of J0."""
    runaway = jn_zeros(0, 1)[0] ** 2 * math.pi * 2 * LENGTH / 0.00393

    def rod(cold_loss, **keys):
        return solved([ff.Layer(name="winding", conductivity=2, copper_loss=cold_loss)], inner=0, **keys)

    reach = jn_zeros(0, 1)[0] * math.sqrt(0.5)
    found = rod(runaway / 2, limit=150)
    assert found.hot_spot_C - AMBIENT == approx((1 / j0(reach) - 1) / 0.00393, rel=0.005)
    reach = brentq(lambda x: 1 / j0(x) - 1 - 0.00393 * 130, 0, 2)
    assert found.max_loss_W == approx(2 * math.pi * 2 * LENGTH * reach * j1(reach) / j0(reach) / 0.00393, rel=0.005)
    with pytest.raises(ff.DesignError, match=r"winding.copper_loss.*thermal runaway.*from 46\d W up"):
        rod(1.01 * runaway)
    with pytest.raises(ff.DesignError, match="would pass 1000 °C"):
        rod(0.95 * runaway)


def test_the_most_current_brings_the_first_layer_to_its_limit():
    layers = [
        ff.Layer(name="magnet", thickness=8, conductivity=10, loss=2, limit=90),
        ff.AirGap(name="gap", thickness=0.5, speed=3000, loss=1),
        ff.Layer(name="winding", conductivity=2, phase_resistance=0.1),
    ]
    keys = {"inner": 0, "limit": 155, "outside": Outside(0.3)}
    most = solved(layers, current=3, **keys)
    found = solved(layers, current=most.max_current_A, **keys)
    assert by_name(found)["magnet"].max_C == approx(90, abs=0.01)
    assert (found.hot_spot_margin_K, found.loss_W) == approx((0, most.max_loss_W), abs=0.01)


@pytest.mark.parametrize("rpm", [0, 20_000, 200_000])
def test_the_air_gap_by_its_taylor_number(rpm):
    layers = [
        ff.Layer(name="rotor", thickness=19, conductivity=5000, loss=0.001),
        ff.AirGap(name="gap", thickness=1, speed=rpm),
    ]
    air = air_at(AMBIENT, 0)
    taylor = (rpm * math.pi / 30) ** 2 * 0.0195 * 1e-9 / (air.viscosity / air.density) ** 2
    film = (0.409 * taylor**0.241 if rpm else 2) * air.conductivity / 0.002
    assert rise(layers, inner=0) == approx(0.001 / (film * 2 * math.pi * 0.0195 * LENGTH), rel=0.002)


def test_a_winding_conducts_as_its_wires_and_resin():
    assert winding_conductivity(0.3, 0.85) == approx((1.57, 1.57, 116), rel=0.005)


def test_long_passages_reach_developed_flow():
    ducts = RoundDucts(WATER, flow=1e-6, length=50, count=2, bore=0.002)
    gap = Annulus(WATER, flow=1e-5, length=50, inner=0.02, outer=0.021)
    for passage, nusselt in ((ducts, 3.66), (gap, 4.86)):
        film = passage.films(np.array([0, 25, 50]))[-1]
        assert film * passage.diameter / WATER.conductivity == approx(nusselt, rel=0.01)
    assert ducts.pressure_drop() == approx(128 * WATER.viscosity * 50 * 0.5e-6 / (math.pi * 0.002**4), rel=0.01)
    assert gap.pressure_drop() == approx(12 * WATER.viscosity * 50 * 1e-5 / (2 * math.pi * 0.0205 * 1e-9), rel=0.01)


def test_a_ducts_film_rises_smoothly_into_turbulence():
    ducts = [RoundDucts(WATER, flow, length=1, count=1, bore=0.005) for flow in np.geomspace(4e-6, 2e-4, 200)]
    films = np.array([duct.films(np.array([0, 1]))[0] for duct in ducts])
    assert np.all((films[1:] > films[:-1]) & (films[1:] < 1.08 * films[:-1]))
    dittus_boelter = 0.023 * ducts[-1].reynolds ** 0.8 * WATER.prandtl**0.4
    assert films[-1] * 0.005 / WATER.conductivity == approx(dittus_boelter, rel=0.2)


@pytest.mark.heavy
def test_ducts_converge_as_they_are_refined():
    winding = ff.Layer(name="winding", conductivity=2, loss=50, ducts=ff.Ducts(count=12, diameter=1.5))
    coarse, fine = (
        machine([winding], coolant={"litres_per_minute": 1}, refinement=k).as_loaded().at_corners.max() for k in (1, 2)
    )
    assert coarse - AMBIENT == approx(fine - AMBIENT, rel=0.01)
