"""What holds for every family, and the models of pins, struts and sheets."""

import math
import pickle
from itertools import pairwise

import pytest
from pytest import approx
from rated import AIR, rate
from samples import built, known_miss, small

import finforge as ff
from finforge.closures.correlations import sheets
from finforge.fluid.air import air_at
from finforge.problem.setup import core_of
from finforge.thermal.rate import rate_core


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("afsrm-straight", 0.84),
        pytest.param(
            "afsrm-airfoil", 0.80, marks=known_miss("59% high, as `simulate` is: the model is not the printed part")
        ),
        pytest.param("afsrm-rhombi-octet", 1.07, marks=known_miss("17% high")),
        ("afsrm-bcc", 0.99),
        ("afsrm-gyroid", 1.07),
        ("afsrm-diamond", 1.29),
        ("passive-annular", 4.32),
        pytest.param("passive-hyperbolic", 4.09, marks=known_miss("25% high")),
        ("passive-pins", 4.08),
        ("passive-airfoil", 3.97),
        pytest.param("passive-cubic", 4.48, marks=known_miss("15.03% low")),
    ],
)
def test_against_measurement_and_cfd(name, published):
    rating = ff.rate(built(name))
    assert rating.thermal_resistance_K_W == approx(published, rel=0.15)
    assert rating.model
    assert rating.source


def test_a_ring_and_its_sector_make_the_same_motor():
    sector, ring = rate("afsrm-straight"), rate("afsrm-straight", envelope__angle=360, structure__count=198)
    assert 6 * ring.thermal_resistance_K_W == approx(sector.thermal_resistance_K_W)
    assert (ring.k_j_A_mm2_kg, ring.flow_m3_h) == approx((sector.k_j_A_mm2_kg, 6 * sector.flow_m3_h))


@pytest.mark.parametrize(
    "kind", ["straight", "pins", "airfoil", "bcc", "cubic-plate", "gyroid", "schwarz-p", "topology"]
)
def test_resistance_falls_with_flow_and_never_beats_the_heat_capacity(kind):
    design = small(kind, "sector")
    core, flows = core_of(design), [0.001 * 3**k for k in range(10)]
    ratings = [rate_core(design.replace({"cooling": ff.Flow(flow=flow)}), core) for flow in flows]
    limits = [3600 / (flow * 1.204 * 1006) for flow in flows]
    assert all(r.thermal_resistance_K_W > 0.9995 * limit for r, limit in zip(ratings, limits, strict=True))
    assert ratings[0].thermal_resistance_K_W == approx(limits[0], rel=0.05)
    for slower, faster in pairwise(ratings):
        assert faster.thermal_resistance_K_W < slower.thermal_resistance_K_W
        assert faster.pressure_drop_Pa > slower.pressure_drop_Pa


def test_a_pin_bank_agrees_with_another_correlation():
    from ht import Nu_HEDH_tube_bank

    pins = ff.Pins(count=10, rows=12, diameter=2, staggered=True)
    design = ff.load(
        "plate-fins", {"structure": pins, "envelope.shroud": 1, "envelope.fin_height": 40, "cooling.flow": 20}
    )
    overflow = math.pi * 1e-3
    nusselt = Nu_HEDH_tube_bank(AIR.reynolds(20 / 3600 / 16e-4, overflow), AIR.prandtl, 2e-3, 12, 40e-3 / 12, 4e-3)
    published, fitted = ff.rate(design.replace({"cooling.model": "published"})), ff.rate(design)
    assert published.h_W_m2K == approx(nusselt * AIR.conductivity / overflow, rel=0.15)
    assert fitted.thermal_resistance_K_W == approx(published.thermal_resistance_K_W, rel=fitted.resistance_uncertainty)


def test_air_thins_with_heat_and_height():
    assert (AIR.density, AIR.viscosity, AIR.conductivity) == approx((1.204, 1.813e-5, 0.0257), rel=0.01)
    assert air_at(-4.5, 3000).density == approx(0.909, rel=0.005)
    assert (
        rate("afsrm-straight", cooling__altitude=3000).thermal_resistance_K_W
        > 1.1 * rate("afsrm-straight").thermal_resistance_K_W
    )


def test_as_built_metal_conducts_better_along_the_build():
    def resistance(material, direction="z"):
        return rate("plate-fins", material=material, process__direction=direction).thermal_resistance_K_W

    assert resistance("AlSi10Mg-as-built", "y") == approx(resistance({"density": 2.67, "conductivity": 113}))
    assert resistance("AlSi10Mg-as-built", "z") == approx(resistance({"density": 2.67, "conductivity": 107}))


def test_warnings_and_refusals():
    assert rate("afsrm-straight").warnings == ()
    assert rate("afsrm-straight", cooling__speed=90_000).note_codes.count("smooth-walls") == 1
    with pytest.raises(ff.DesignError, match="no air can pass"):
        rate("passive-annular", cooling=ff.Flow(flow=1))
    with pytest.raises(ff.DesignError, match=r"cooling\.power = 50000"):
        rate("passive-straight", cooling__power=5e4)


def test_a_published_sheet_takes_the_correlation_for_its_fluid_and_says_which():
    design = small("gyroid", "sector")
    core = core_of(design)

    def rated(**keys):
        return rate_core(design.replace({"cooling": ff.Flow(**{"model": "published", **keys})}), core)

    air, water = rated(flow=1, model="printed-sheets"), rated(flow=0.1, fluid="water")
    assert air.nusselt == approx(0.49 * air.reynolds**0.62 * 0.71**0.4, rel=0.01)
    assert water.nusselt == approx(0.3941 * water.reynolds**0.6435 * 7.0 ** (1 / 3), rel=0.01)
    assert "measured in air" in air.source
    assert rated(flow=1).nusselt == approx(0.3941 * air.reynolds**0.6435 * 0.71 ** (1 / 3), rel=0.01)
    assert "fit for water" in water.source
    assert not any("Pr is" in warning for warning in water.warnings)
    assert any("Pr is" in warning for warning in rated(flow=0.3, fluid="propylene-glycol", glycol=0.5).warnings)


def test_why_the_water_fit_stands_in_for_slow_air():
    for reynolds in (100, 400, 2500):
        measured = sheets.measured_gyroid_nusselt(reynolds, 0.71)
        assert sheets.water_nusselt("gyroid", reynolds, 0.71) == approx(measured, rel=0.1)
    as_printed = sheets.PRINTED_HEAT_GAIN * sheets.fast_air_nusselt("gyroid", 400, 0.71, 0.4)
    assert as_printed < 0.75 * sheets.measured_gyroid_nusselt(400, 0.71)


@pytest.mark.parametrize(("surface", "released"), [("gyroid", (1.2002, 159.95)), ("diamond", (1.2227, 167.88))])
def test_the_released_fit_for_printed_sheets_is_there_by_name(surface, released):
    rating = rate(f"afsrm-{surface}", cooling__model="printed-sheets")
    assert (rating.thermal_resistance_K_W, rating.pressure_drop_Pa) == approx(released, rel=1e-4)
    assert (rating.model, rating.as_printed) == ("printed sheet TPMS", None)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("propulsion-straight", {"cooling": ff.Stream(velocity=0.2)}, "rises by itself"),
        ("propulsion-straight", {"cooling.propeller_radius": 12}, "an inch is 25.4"),
        pytest.param("to247-pair", {"flange.fan": 25}, "flange's transition takes", marks=pytest.mark.heavy),
        ("plate-fins", {"structure": ff.Pins(count=3, rows=10, diameter=1.6)}, "that of the runs behind"),
    ],
)
def test_what_may_be_far_off_says_so(name, changes, words):
    assert any(words in warning for warning in ff.rate(ff.load(name, changes)).warnings)
    assert not any(words in warning for warning in ff.rate(name).warnings)


@pytest.mark.parametrize(
    ("name", "measured"),
    [
        ("straight", 0.84),
        ("bcc", 0.99),
        ("gyroid", 1.07),
        ("diamond", 1.29),
        pytest.param("airfoil", 0.8, marks=known_miss("37% under the rating")),
    ],
)
def test_the_stated_error_covers_the_measured_sectors(name, measured):
    rating = rate(f"afsrm-{name}")
    assert measured == approx(rating.thermal_resistance_K_W, rel=rating.resistance_uncertainty)


def test_the_flat_keys_are_a_view_of_the_parts():
    rating = pickle.loads(pickle.dumps(ff.rate("afsrm-straight")))
    assert rating.pressure_drop_Pa == rating.flow.pressure_drop_Pa == rating.to_dict()["pressure_drop_Pa"] > 0
    assert (rating.still_air, rating.rayleigh, rating.to_dict()["rayleigh"]) == (None, None, None)
    assert set(rating.to_dict()) <= set(dir(rating))
    assert rating.note_codes == rating.to_dict()["note_codes"]
    with pytest.raises(AttributeError, match="pressure_drop"):
        _ = rating.pressure_drop
