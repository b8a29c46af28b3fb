"""`simulate` in a stream and in still air, against closed forms and published figures."""

import open_air_cases as known
import pytest
from exact_cases import IDEAL_METAL
from pytest import approx
from samples import known_miss
from scipy.constants import Stefan_Boltzmann

import finforge as ff

RING = ff.Design(
    material=IDEAL_METAL,
    envelope=ff.Ring(bore_radius=12, length=10, base=0.3, fin_height=6),
    structure=ff.Straight(count=12, thickness=0.5),
    cooling=ff.Stream(velocity=2),
)


def test_a_cube_heated_from_the_side():
    assert known.heated_cube(1e4, cells=16) == approx(known.CUBES[1e4], rel=0.03)


@pytest.mark.heavy
@pytest.mark.parametrize("diameter", [25, pytest.param(10, marks=known_miss("Nu is 15% high, at Ra = 3,300"))])
def test_a_level_cylinder_against_churchill_and_chu(diameter):
    _, ours, theirs = known.level_cylinder(diameter=diameter, rise=50, quality="draft")
    assert ours == approx(theirs, rel=0.08)


def test_a_flat_plate_in_a_stream_against_pohlhausen():
    _, ours, exact = known.flat_plate("draft")
    assert ours == approx(exact, rel=0.05)


@pytest.mark.heavy
def test_air_escapes_past_close_fins():
    apart, close = (ff.simulate(RING.replace({"structure.count": count}), "draft") for count in (12, 60))
    assert max(apart.energy_imbalance, close.energy_imbalance) < 0.01
    assert 0 < apart.bypass_fraction < 0.25 < 0.5 < close.bypass_fraction < 1


@pytest.mark.heavy
@pytest.mark.parametrize("axis", ["vertical", "horizontal"])
def test_a_nearly_plain_ring_radiates_as_stefan_and_boltzmann_say(axis):
    cooling = ff.Natural(power=0.5, emissivity=0.8, axis=axis)
    part = ff.build(RING.replace({"cooling": cooling, "envelope.fin_height": 1, "structure.count": 4}))
    result, room = ff.simulate(part, "draft"), 293.15
    emitted = 0.8 * Stefan_Boltzmann * ((room + result.temperature_rise_K) ** 4 - room**4)
    assert 0.5 * result.radiated_fraction == approx(emitted * part.metrics.exposed_area_mm2 * 1e-6, rel=0.07)
    assert result.energy_imbalance < 0.01


@pytest.mark.heavy
def test_an_upright_plate_of_fins_with_a_source_agrees_with_its_rating():
    design = ff.Design(
        envelope=ff.Plate(width=24, length=30, base=2, fin_height=10),
        structure=ff.Straight(count=3, thickness=1.5),
        source=[ff.Source(power=1, centre=(12, 15), size=(8, 8))],
        cooling=ff.Natural(),
    )
    (simulated,), (rated,) = ff.simulate(design, "draft").sources, ff.rate(design).sources
    assert rated.base_C - 20 == approx(simulated.base_C - 20, rel=0.25)
