"""Straight fins, against closed forms, solutions and measurements."""

import math
from dataclasses import replace

import numpy as np
import pytest
from published_heatsinks import COPPER_FINS, MICROCHANNELS, copper_fins, microchannel_rises
from pytest import approx
from rated import AIR, rate
from samples import ENVELOPES, built, known_miss, small

import finforge as ff
from finforge.closures.correlations import ducts
from finforge.problem.setup import core_of, measured_core
from finforge.rating.forced import closure_of
from finforge.thermal.rate import pose
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.physics import Warming, sharp_duct


def test_the_published_optimum():
    rating = rate("afsrm-straight", cooling__model="sarap-2025")
    assert (rating.thermal_resistance_K_W, rating.current_density_A_mm2) == approx((0.8, 26.8), rel=0.05)
    assert (rating.total_flow_m3_h, rating.pressure_drop_Pa) == approx((41, 114.7), rel=0.1)
    assert (rating.motor_mass_kg, rating.k_j_A_mm2_kg) == approx((0.83, 26.8 / 0.83), rel=0.02)
    assert rate("afsrm-straight", structure__count=17, cooling__model="sarap-2025").thermal_resistance_K_W == approx(
        1.45, rel=0.05
    )


@pytest.mark.parametrize("name", ["afsrm-straight", "plate-fins", "propulsion-straight"])
def test_the_closed_form_of_plain_fins_is_what_the_mesh_measures(name):
    part = built(name)
    exact, measured = (
        {key: value for key, value in vars(core).items() if isinstance(value, float)}
        for core in (core_of(part.design), measured_core(part.design, part.metrics))
    )
    assert len(exact) == 10
    assert exact == approx(measured, rel=1e-3)


@pytest.mark.parametrize(("height", "friction", "nusselt"), [(1, 14.227, 2.98), (1000, 24, 7.541)])
def test_long_channels_reach_the_laminar_duct_values(height, friction, nusselt):
    envelope = ENVELOPES["plate"] | {"width": 20, "length": 2000, "fin_height": height, "shroud": 1}
    velocity, diameter = 0.05, 2e-3 * height / (1 + height)
    flow = ff.Flow(flow=velocity * 10e-6 * height * 3600)
    rating = ff.rate(ff.Design(envelope=envelope, structure=ff.Straight(count=10, thickness=1), cooling=flow))
    assert rating.pressure_drop_Pa / 2 * diameter**2 / (2 * 1.813e-5 * velocity) == approx(friction, rel=0.01)
    assert rating.nusselt == approx(nusselt, rel=0.01)


def in_water(reynolds, *, height=1, length=2000):
    """Ten channels 1 mm wide."""
    diameter = 2e-3 * height / (1 + height)
    flow = reynolds * 1.004e-6 / diameter * 10e-6 * height * 3600
    envelope = ff.Plate(width=20, length=length, base=1, fin_height=height, shroud=1)
    cooling = ff.Flow(flow=flow, fluid="water")
    return ff.rate(ff.Design(envelope=envelope, structure=ff.Straight(count=10, thickness=1), cooling=cooling))


def darcy(rating, slenderness):
    return rating.pressure_drop_Pa / (998.2 * rating.velocity_m_s**2 / 2) / slenderness


def test_the_sector_meets_its_solution_in_three_dimensions():
    rating = rate("afsrm-straight", cooling=ff.Flow(flow=8.69))
    assert rating.pressure_drop_Pa == approx(89, rel=0.1)
    assert rating.thermal_resistance_K_W == approx(0.785, rel=0.05)
    open_section = math.pi / 6 * (49**2 - 40**2) - 33 * 0.5 * 9
    assert rating.velocity_m_s == approx(8.69 / 3600 / (open_section * 1e-6), rel=1e-3)
    as_published = rate("afsrm-straight", cooling=ff.Flow(flow=8.69, model="sarap-2025"))
    assert as_published.velocity_m_s == approx(rating.velocity_m_s)
    assert (as_published.pressure_drop_Pa, as_published.thermal_resistance_K_W) == approx((202, 0.71), rel=0.01)


def test_a_ring_tends_to_its_unrolled_plate():
    def figures(envelope):
        design = ff.Design(envelope=envelope, structure=ff.Straight(count=20, thickness=0.5), cooling=ff.Flow(flow=3))
        rating = ff.rate(design)
        return np.array([rating.thermal_resistance_K_W, rating.pressure_drop_Pa])

    sizes = {"length": 60, "base": 1, "fin_height": 12, "shroud": 0.5}
    plate = figures(ff.Plate(width=30, **sizes))
    sectors = [ff.Sector(bore_radius=bore, angle=math.degrees(30 / (bore + 7)), **sizes) for bore in (20, 200, 2000)]
    misses = [abs(figures(sector) / plate - 1).max() for sector in sectors]
    assert misses[0] > misses[1] > misses[2]
    assert misses[2] < 0.001


@pytest.mark.parametrize(
    ("bore", "height", "count", "metal", "velocity"),
    [
        pytest.param(25, 15, 80, 15, 3, marks=known_miss("the conductance is 7.3% low")),
        (25, 15, 80, 15, 15),
        (10, 25, 40, 150, 3),
        (10, 25, 40, 150, 15),
    ],
)
def test_a_wedge_against_a_solution_on_its_section(bore, height, count, metal, velocity):
    """The fluid is so viscous that its flow is developed, as the solution takes it."""
    design = ff.Design(
        material={"density": 2, "conductivity": metal},
        envelope=ff.Ring(bore_radius=bore, length=600, base=0.5, fin_height=height, shroud=0.01),
        structure=ff.Straight(count=count, thickness=0.8),
        cooling=ff.Flow(flow=1),
    )
    core, fluid = core_of(design), replace(AIR, viscosity=1)
    closure = closure_of(pose(design, core), fluid, model=None)
    grid = CrossSection(replace(core.channel, width=core.channel.width / count), (60, 60))
    h, u = grid.centres
    solid = abs(grid.channel.to_section(u, h)[:, 0]) < 0.4
    flows = sharp_duct(grid, solid).shape * grid.areas
    permeability = flows.sum() / grid.areas[~solid].sum() * 1e-6
    assert closure.pressure_drop(1) == approx(0.6 / permeability, rel=0.06)
    capacities = flows / flows.sum() * closure.capacity(velocity) / (2 * count)
    solved = Warming(grid, np.where(solid, metal, fluid.conductivity), capacities, 60).conductance * 2 * count
    assert closure.transfer(velocity).conductance == approx(solved, rel=0.07)


def test_a_thick_root_conducts_better_than_the_same_metal_at_the_tip():
    def resistance(root, tip):
        fins = ff.Straight(count=12, thickness=root, tip_thickness=tip)
        return rate("plate-fins", structure=fins, material="316L", envelope__fin_height=30).thermal_resistance_K_W

    assert resistance(1.3, 0.7) < 0.95 * resistance(0.7, 1.3)


@pytest.mark.parametrize(("height", "friction", "nusselt"), [(1, 14.227, 2.976), (4, 18.233, 4.439), (500, 24, 7.541)])
def test_developed_laminar_water_meets_the_closed_form(height, friction, nusselt):
    rating = in_water(50, height=height)
    assert darcy(rating, 1000 * (1 + height) / height) / 4 * 50 == approx(friction, rel=0.01)
    assert rating.nusselt == approx(nusselt, rel=0.015)
    assert rating.warnings == ()


def test_turbulent_water_meets_other_correlations():
    from ht import turbulent_Churchill_Zajic

    rating = in_water(30_000, height=2, length=400)
    assert darcy(rating, 300) == approx(0.3164 / 30_000**0.25, rel=0.06)
    assert rating.nusselt == approx(turbulent_Churchill_Zajic(30_000, 7.0, fd=0.024), rel=0.1)
    sleicher_rouse = 5 + 0.015 * 30_000 ** (0.88 - 0.24 / (4 + 7.0)) * 7.0 ** (1 / 3 + 0.5 * math.exp(-0.6 * 7.0))
    assert rating.nusselt == approx(sleicher_rouse, rel=0.1)
    assert "transitional-flow" not in rating.warning_codes


@pytest.mark.parametrize("prandtl", [0.7, 7, 200])
@pytest.mark.parametrize(("slenderness", "aspect"), [(2, 0.05), (30, 0.3), (1000, 1)])
def test_nothing_jumps_or_falls_from_laminar_to_turbulent_flow(prandtl, slenderness, aspect):
    reynolds = np.geomspace(500, 20_000, 400)
    nusselt = [ducts.duct_nusselt(re, prandtl, slenderness, aspect) for re in reynolds]
    pressure = [ducts.duct_friction(re, slenderness, aspect) * re**2 for re in reynolds]
    for figures, steepest in ((nusselt, 0.3), (pressure, 0.04)):
        steps = np.diff(np.log(figures))
        assert 0 < steps.min() <= steps.max() < steepest


@pytest.mark.parametrize("graetz", [10, 100, 1000, 10_000])
def test_a_thermal_entrance_between_plates_meets_the_graetz_problem(graetz):
    """Solved by the eigenvalues of finite volumes on half the gap, which is a quarter of the hydraulic diameter."""
    cells = 300
    speed = 1.5 * (1 - ((np.arange(cells) + 0.5) / cells) ** 2)
    conduction = np.diag([1, *[2] * (cells - 2), 3]) - np.eye(cells, k=1) - np.eye(cells, k=-1)
    rates, shapes = np.linalg.eigh(16 * cells**2 * conduction / np.sqrt(np.outer(speed, speed)))
    outlet = (np.sqrt(speed) @ shapes) ** 2 @ np.exp(-rates / graetz) / speed.sum()
    assert ducts.laminar_nusselt(graetz, prandtl=1000, aspect=0) == approx(-graetz / 4 * math.log(outlet), rel=0.02)


@pytest.mark.parametrize(("reynolds", "measured"), COPPER_FINS.items())
def test_measured_copper_fins_in_air(reynolds, measured):
    assert ff.rate(copper_fins(reynolds)).thermal_resistance_K_W == approx(measured, rel=0.06)


@pytest.mark.parametrize("reynolds", MICROCHANNELS)
def test_measured_microchannels_in_water(reynolds):
    rises, pressure = microchannel_rises(reynolds)
    temperatures, kilopascals = MICROCHANNELS[reynolds]
    assert rises[2:] == approx(np.array(temperatures[2:]) - 15, rel=0.1)
    assert pressure / 1000 == approx(kilopascals, rel=0.3)


@pytest.mark.parametrize(
    "reynolds",
    [
        226,
        pytest.param(890, marks=known_miss("the first is 24% high, since h is taken as uniform along the flow")),
        pytest.param(1454, marks=known_miss("the first two are 37% and 21% high, and the mean 14%")),
    ],
)
def test_every_thermocouple_of_the_microchannels(reynolds):
    rises, measured = microchannel_rises(reynolds)[0], np.array(MICROCHANNELS[reynolds][0]) - 15
    assert rises == approx(measured, rel=0.2)
    assert rises.mean() == approx(measured.mean(), rel=0.12)


def test_the_papers_model_is_for_straight_fins_in_forced_air():
    with pytest.raises(ff.DesignError, match=r"cooling\.model = .*not for a pins structure"):
        ff.rate(small("pins", "plate").replace({"cooling": ff.Flow(flow=1, model="sarap-2025")}))
    with pytest.raises(ff.DesignError, match=r"cooling\.model = .*forced flow"):
        rate("passive-straight", cooling__model="sarap-2025")
    liquid = ff.Flow(litres_per_minute=1, fluid="water", model="sarap-2025")
    assert any("is for air" in warning for warning in rate("afsrm-straight", cooling=liquid).warnings)


def test_a_short_hot_channel_of_a_thick_liquid_still_loses_pressure():
    pump = ff.Pump(free_litres_per_minute=7.6, shutoff_head=5, fluid="propylene-glycol", glycol=0.6, ambient=-25)
    sizes = {"envelope__length": 3, "envelope__shroud": 0.5, "structure__count": 3, "structure__thickness": 0.1}
    assert rate("plate-fins", cooling=pump, source=[{"power": 1000}], **sizes).pressure_drop_Pa > 0


def test_a_pump_settles_on_a_liquid_that_thins_a_lot_as_it_warms():
    pump = ff.Pump(free_litres_per_minute=7, shutoff_head=0.3, fluid="propylene-glycol", glycol=0.6, ambient=-25)
    sizes = {"envelope__length": 500, "envelope__shroud": 0.5, "envelope__fin_height": 1}
    rating = rate("plate-fins", cooling=pump, source=[{"power": 300}], **sizes)
    at_that_flow = ff.Flow(flow=rating.flow_m3_h, fluid="propylene-glycol", glycol=0.6, ambient=-25)
    again = rate("plate-fins", cooling=at_that_flow, source=[{"power": 300}], **sizes)
    assert again.pressure_drop_Pa == approx(rating.pressure_drop_Pa, rel=1e-3)
