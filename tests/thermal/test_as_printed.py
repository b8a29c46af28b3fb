"""The range as printed, against closed forms, other libraries, and the fan's own curve."""

import csv
import json
import pickle
from itertools import pairwise

import numpy as np
import pytest
from fluids.friction import Colebrook
from pytest import approx
from rated import AIR, rate, with_channel
from samples import small

import finforge as ff
from finforge.closures.correlations import roughness
from finforge.problem.setup import core_of
from finforge.thermal.rate import rate_core

FAN = ff.Fan(free_flow=8, shutoff_pressure=60)
SPANS = ("thermal_resistance_K_W", "pressure_drop_Pa", "flow_m3_h")


def slot(gap, reynolds, ra, length=2000, height=60):
    """So long and so high that it is developed flow of air between plates."""
    return ff.Design(
        envelope=ff.Plate(width=gap + 1, length=length, base=1, fin_height=height, shroud=1),
        structure=ff.Straight(count=1, thickness=1),
        cooling=ff.Flow(flow=reynolds * AIR.viscosity / AIR.density * (gap + height) / 2 * 3.6),
        process=ff.Process(roughness=ra),
    )


def pressure_ratios(rating):
    return [end / rating.pressure_drop_Pa for end in rating.as_printed.pressure_drop_Pa]


def test_laminar_flow_is_poiseuilles_in_the_narrowed_gap():
    """The walls move in by 15 and by 40 µm, and the loss goes as the gap's inverse cube."""
    assert pressure_ratios(ff.rate(slot(0.6, 100, ra=10))) == approx([(0.6 / 0.57) ** 3, (0.6 / 0.52) ** 3], rel=0.01)


def test_turbulent_flow_is_colebrooks_by_adams_and_by_stimpson():
    rating = ff.rate(slot(1, 20_000, ra=20))
    relative = 0.02 / (2 * 60 / 61)
    expected = [Colebrook(20_000, sand) / Colebrook(20_000, 0) for sand in (5.863 * relative, 18 * relative - 0.05)]
    assert pressure_ratios(rating) == approx(expected, rel=0.02)


def test_the_correlations_at_known_points():
    assert roughness.norris_gain(2, 1) == approx(2**0.68)
    assert roughness.norris_gain(9, 0.71) == roughness.norris_gain(3, 0.71)
    assert roughness.norris_gain(2, 100) == approx(2, rel=0.001)
    assert [roughness.transition_reynolds(inset) for inset in (0, 0.08, 0.0800001)] == approx([2300, 800, 800])
    assert roughness.stimpson_sand(0.002) == 0


def test_at_the_specimens_roughness_a_sheet_has_their_added_drag():
    design = small("gyroid", "plate").replace({"cooling": ff.Flow(flow=3)})
    core = core_of(design)
    ra = 31 * core.hydraulic_diameter / 3.3e-3
    rating = rate_core(design.replace({"process.roughness": ra}), core)
    per_friction = core.length / core.hydraulic_diameter * AIR.density * rating.velocity_m_s**2 / 2
    added = [(end - rating.pressure_drop_Pa) / per_friction for end in rating.as_printed.pressure_drop_Pa]
    assert added == approx([0.48 * 1.16, 2.34 * 1.16], rel=0.05)


def test_oversize_pins_are_rated_as_thicker_ones_are():
    pins = {"structure": ff.Pins(count=10, rows=10, diameter=2, staggered=True)}
    thicker = rate("plate-fins", **pins, structure__diameter=2.08)
    assert rate("plate-fins", **pins).as_printed.pressure_drop_Pa.high == approx(thicker.pressure_drop_Pa, rel=0.1)


@pytest.mark.parametrize("kind", ["straight", "pins", "bcc", "gyroid", "cubic-plate", "topology"])
@pytest.mark.parametrize("cooling", [ff.Flow(flow=0.5), FAN, ff.Stream(velocity=6)], ids=lambda cooling: cooling.kind)
def test_it_opens_steadily_from_the_smooth_figures(kind, cooling):
    design = small(kind, "sector")
    core = core_of(design)
    ratings = [
        rate_core(design.replace({"cooling": cooling, "process.roughness": ra}), core) for ra in (0, 1e-9, 1, 5, 15)
    ]
    for rating, tolerance in zip(ratings, (1e-12, 1e-4), strict=False):
        for key in SPANS:
            assert getattr(rating.as_printed, key) == approx((getattr(rating, key),) * 2, rel=tolerance)
    for finer, rougher in pairwise(rating.as_printed for rating in ratings[1:]):
        assert rougher.flow_m3_h.low <= finer.flow_m3_h.low
        assert rougher.thermal_resistance_K_W.high >= finer.thermal_resistance_K_W.high
    assert len({(rating.thermal_resistance_K_W, rating.pressure_drop_Pa) for rating in ratings}) == 1
    printed = ratings[-1].as_printed
    if not isinstance(cooling, ff.Stream):  # whose outline sheds heat too
        assert printed.thermal_resistance_K_W.low > 0.999 / AIR.capacity_rate(printed.flow_m3_h.high)


@pytest.mark.parametrize("ra", [3, 30])
def test_nothing_jumps_from_laminar_to_turbulent_flow(ra):
    ratings = [ff.rate(slot(0.8, reynolds, ra, length=60, height=8)) for reynolds in np.geomspace(300, 12_000, 370)]
    for key in SPANS[:2]:
        steps = np.diff(np.log([getattr(rating.as_printed, key) for rating in ratings]), axis=0)
        assert np.abs(steps).max() < 0.06  # for 1% in Re
    assert (np.diff([rating.as_printed.pressure_drop_Pa for rating in ratings], axis=0) > 0).all()


def test_both_ends_lie_on_the_fans_line_and_on_the_parts_own_curve():
    rating = rate("afsrm-straight")
    printed = rating.as_printed
    assert printed.flow_m3_h.low < printed.flow_m3_h.high < rating.flow_m3_h
    shutoff = rating.pressure_drop_Pa / (1 - rating.total_flow_m3_h / 90)
    assert shutoff == approx(211, rel=0.001)  # the datasheet's air is not quite the room's
    assert [shutoff * (1 - 6 * flow / 90) for flow in printed.flow_m3_h] == approx(printed.pressure_drop_Pa[::-1])
    starved = rate("afsrm-straight", cooling=ff.Flow(flow=printed.flow_m3_h.low))
    assert starved.as_printed.pressure_drop_Pa.high == approx(printed.pressure_drop_Pa.high)
    assert starved.thermal_resistance_K_W == approx(printed.thermal_resistance_K_W.high, rel=0.005)


def test_a_pump_also_works_against_the_ports_which_stay_smooth():
    plate = ff.Design(
        envelope=ff.Plate(width=20, length=30, base=1, fin_height=4, shroud=0.8),
        structure=ff.Straight(count=16, thickness=0.6),
        cooling=ff.Flow(fluid="water", flow=0.05),
    )
    ported = plate.replace({"ports.diameter": 3})
    bare, whole = ff.rate(plate), ff.rate(ported)
    in_ports = whole.ports_pressure_drop_Pa
    in_channel = [(end - in_ports) / (whole.pressure_drop_Pa - in_ports) for end in whole.as_printed.pressure_drop_Pa]
    assert in_channel == approx(pressure_ratios(bare), rel=0.02)

    pumped = ff.rate(ported.replace({"cooling": ff.Pump(fluid="water", free_flow=0.1, shutoff_pressure=8000)}))
    shutoff = pumped.pressure_drop_Pa / (1 - pumped.flow_m3_h / 0.1)
    flows, pressures = pumped.as_printed.flow_m3_h, pumped.as_printed.pressure_drop_Pa
    assert [shutoff * (1 - flow / 0.1) for flow in flows] == approx(pressures[::-1])
    assert flows.high < pumped.flow_m3_h


def test_a_wind_drives_as_much_through_it_as_through_thicker_fins():
    fins = {"cooling": ff.Stream(velocity=2), "structure": ff.Straight(count=22, thickness=1), "envelope__shroud": 1}
    height = ff.load("plate-fins").envelope.fin_height
    thicker = rate("plate-fins", **fins, structure__thickness=1.08, envelope__fin_height=height - 0.08)
    assert rate("plate-fins", **fins).as_printed.flow_m3_h.low == approx(thicker.flow_m3_h, rel=0.03)


def test_another_models_result_sets_the_level_even_off_the_fans_curve():
    def printed(ra):
        design = ff.load("plate-fins", {"cooling": FAN, "process.roughness": ra})
        return with_channel(design, resistance=2, flow_m3_h=5, pressure_drop_Pa=21).as_printed

    assert [end for key in SPANS for end in getattr(printed(1e-6), key)] == approx([2, 2, 21, 21, 5, 5])
    assert printed(10).flow_m3_h.high < 5
    assert printed(10).pressure_drop_Pa.low > 21


def test_a_limit_that_holds_only_on_smooth_walls_is_warned_of():
    design = ff.load("plate-fins", {"cooling": FAN, "structure.count": 24, "source": [ff.Source(power=20)]})
    rating = ff.rate(design)
    smooth, hot = rating.sources[0].temperature_C, rating.as_printed.hottest_C.high
    starved = ff.rate(design.replace({"cooling": ff.Flow(flow=rating.as_printed.flow_m3_h.low)}))
    assert hot - smooth == approx(starved.sources[0].temperature_C - smooth, rel=0.05)
    for limit, verdict, warned in (
        (smooth - 1, False, False),
        ((smooth + hot) / 2, True, True),
        (hot + 0.1, True, False),
    ):
        limited = ff.rate(design.replace({"source.1.limit": limit}))
        assert (limited.within_limits, "printed-over-limit" in limited.warning_codes) == (verdict, warned)


@pytest.mark.parametrize(
    ("ra", "words"),
    [(-1, "at least 0"), ("10 um", "Ra in µm"), (5000, "Ra in µm"), (400, "close the passages"), (True, "a number")],
)
def test_a_roughness_that_cannot_be_is_refused(ra, words):
    with pytest.raises(ff.DesignError, match=rf"process\.roughness = .*{words}"):
        rate("plate-fins", process__roughness=ra)


@pytest.mark.parametrize(("ra", "words"), [(0.012, "0.012 mm is 12"), (1e-5, "m is 10"), (125, "125 µin is 3.1")])
def test_a_roughness_in_another_unit_is_warned_of_and_used_as_given(ra, words):
    rating = rate("plate-fins", process__roughness=ra)
    assert words in rating.warnings[0]
    assert (rating.as_printed.roughness_um, rating.as_printed.roughness_assumed) == (ra, False)


def test_a_nearly_closed_passage_still_has_an_operating_point():
    design = small("gyroid", "plate").replace({"cooling": ff.Fan(free_flow=500, shutoff_pressure=0.01)})
    core = core_of(design)
    rating = rate_core(design.replace({"process.roughness": 0.899 * core.hydraulic_diameter / 16e-6}), core)
    assert 0 < rating.as_printed.flow_m3_h.low < rating.flow_m3_h / 100
    assert "than the correlations cover" in rating.notes[-1]


def test_where_there_is_no_range():
    hairline = ff.rate(slot(0.07, 10, ra=None, length=10, height=2))
    assert hairline.as_printed is None
    assert any("would close these passages" in note for note in hairline.notes)
    still = rate("passive-straight", process__roughness=10)
    assert (still.as_printed, still.to_dict()["as_printed"]) == (None, None)
    assert any("no model in still air" in note for note in still.notes)
    assert not any("as_printed" in column for column in still.to_row())


def test_every_output_has_it_with_its_caveat(finforge, tmp_path):
    rating = ff.rate("afsrm-straight")
    assert pickle.loads(pickle.dumps(rating)).as_printed == rating.as_printed
    low, high = rating.as_printed.pressure_drop_Pa
    record = json.loads(finforge("rate", "afsrm-straight", "--json").stdout)
    assert record["as_printed"]["pressure_drop_Pa"] == approx({"low": low, "high": high})
    done = finforge("rate", "afsrm-straight", "--csv", "rows.csv")
    (row,) = csv.DictReader((tmp_path / "rows.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(row["as_printed.pressure_drop_Pa.high"]) == approx(high)
    page = ff.report("afsrm-straight", tmp_path).path.read_text(encoding="utf-8")
    for text in (done.stdout + done.stderr, page):
        for words in ("97 to 110", "10, assumed", "no measured heatsink confirms"):
            assert words in text
