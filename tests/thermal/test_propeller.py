"""The propeller drive, against hand calculations and Sarap 2025, chapter 4."""

import math
from dataclasses import replace

import pytest

import finforge as ff
from finforge.rating.correlate import correlate
from finforge.thermal.rate import evaluate

BUNDLED = ff.load("propulsion-drive")
DRIVE = BUNDLED.replace({"drive.iron_loss": 0, "drive.internal_resistance": 1.39})  # for sums by hand
HOT_OHMS = 0.004 * (1 + 0.00393 * 60)
STATOR = {"inner_radius": 8, "layer": [{"name": "winding", "conductivity": 3, "loss": 20}]}


def with_heatsink(resistance, grams, changes=None):
    """In a wash that is held, so that the resistance is too."""
    design = DRIVE.replace({"cooling.velocity": 13.2, **(changes or {})})
    figures = {"thermal_resistance_K_W": resistance, "heatsink_mass_g": grams}
    return evaluate(design, lambda _, problem: replace(correlate(problem), **figures))


def warned(rating, words):
    return any(words in warning for warning in rating.warnings)


@pytest.mark.parametrize(("resistance", "grams", "amps", "ratio"), [(0.24, 9.5, 49.8, 4.16), (0.16, 25, 51.4, 3.94)])
def test_the_thesis_ratios_follow_from_its_points(resistance, grams, amps, ratio):
    """The internal resistance is reconstructed from the first current, so only the second is a prediction."""
    rating = with_heatsink(resistance, grams, {"drive": BUNDLED.drive})
    assert rating.drive_current_A == pytest.approx(amps, rel=0.01)
    assert rating.thrust_to_weight == pytest.approx(ratio, rel=0.03)


def test_a_hand_calculation_with_iron_loss():
    rating = with_heatsink(0.61, 33, {"drive.points": [[0, 0], [100, 10]], "drive.iron_loss": 5})
    amps = math.sqrt((60 / 2.0 - 5) / (3 * HOT_OHMS))
    assert rating.drive_current_A == pytest.approx(amps)
    assert rating.thrust_to_weight == pytest.approx(amps / 10 / (0.2 * 9.80665))


def test_iron_loss_that_follows_the_thrust():
    changes = {"drive.points": [[0, 0], [100, 10]], "drive.iron_loss": 5, "drive.iron_loss_thrust": 2}
    amps = with_heatsink(0.61, 33, changes).drive_current_A
    assert 3 * HOT_OHMS * amps**2 + 5 * (amps / 10) / 2 == pytest.approx(30)


def test_the_wash_is_that_of_the_thrust_that_it_allows():
    rating = ff.rate(DRIVE)
    plain = ff.rate(DRIVE.replace({"drive": None, "cooling.thrust": rating.thrust_N}))
    assert rating.wash_m_s == pytest.approx(math.sqrt(2 * rating.thrust_N / (1.204 * math.pi * 0.154**2)), rel=1e-3)
    assert 3 * HOT_OHMS * rating.drive_current_A**2 * (1.39 + plain.thermal_resistance_K_W) == pytest.approx(60)


def test_a_sector_stands_for_its_ring():
    sector = DRIVE.replace({"envelope.kind": "sector", "envelope.angle": 90, "structure.count": 8})
    assert ff.rate(sector).thrust_to_weight == pytest.approx(ff.rate(DRIVE).thrust_to_weight, rel=0.01)


def test_a_simulated_resistance_follows_the_wash_in_proportion():
    def twice_as_good(design, problem):
        rating = correlate(problem)
        return replace(rating, thermal_resistance_K_W=rating.thermal_resistance_K_W / 2, resistance_uncertainty=0.1)

    found = evaluate(DRIVE, twice_as_good)
    there = ff.rate(DRIVE.replace({"drive": None, "cooling.thrust": found.thrust_N}))
    assert found.thrust_N > ff.rate(DRIVE).thrust_N
    assert found.thermal_resistance_K_W == pytest.approx(there.thermal_resistance_K_W / 2)
    assert found.drive_loss_W * (1.39 + found.thermal_resistance_K_W) == pytest.approx(60)
    assert 0.005 < found.thrust_uncertainty < 0.02


def test_both_ends_of_the_curve_are_named():
    cool = with_heatsink(0.61, 10, {"drive.points": [[0, 0], [20, 3]]})
    assert (cool.drive_current_A, warned(cool, "curve ends at 20 A")) == (20, True)
    assert cool.drive_winding_C == pytest.approx(20 + 9.6 / (1 - 9.6 * 0.00393))
    hot = ff.rate(DRIVE.replace({"drive.points": [[50, 5], [60, 8]]}))
    assert warned(hot, "starts at 50 A")
    assert hot.thrust_N == pytest.approx(hot.drive_current_A / 10)
    assert not warned(ff.rate(DRIVE), "curve")


def test_the_stator_gives_the_internal_resistance():
    design = DRIVE.replace({"stator": STATOR, "drive.internal_resistance": None})
    rating = ff.rate(design)
    assert rating.drive_loss_W / 60 == pytest.approx(20 / (rating.hot_spot_C - 20), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cooling.thrust": 8}, "finds the thrust"),
        ({"drive": None}, "cooling.thrust is missing"),
        ({"drive.limit": 15}, "above cooling.ambient"),
        ({"drive.internal_resistance": None}, "add a .stator."),
        ({"drive.points": [[10, 2], [20, 1]]}, "more current and thrust"),
        ({"source": [{"power": 3}]}, "keep one"),
        ({"cooling": {"kind": "natural", "power": 3}}, "moving air"),
        ({"drive.iron_loss": 100}, "at any current"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ff.DesignError, match=words):
        ff.rate(DRIVE.replace(changes))


def test_sizing_finds_the_best_ratio_and_not_the_coolest_fins():
    heights = [4, 9, 14, 25]
    fine = DRIVE.replace({"structure.count": 80, "structure.thickness": 0.5})
    best = max(heights, key=lambda height: ff.rate(fine.replace({"envelope.fin_height": height})).thrust_to_weight)
    found = ff.size(fine, {"envelope.fin_height": heights}, goal="thrust-to-weight")
    assert found.values["envelope.fin_height"] == best < 25
