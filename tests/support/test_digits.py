"""Figures as text."""

import pytest

from finforge.result.estimates import Estimate, leaders
from finforge.support.digits import figure_of, rounded


@pytest.mark.parametrize(
    ("key", "fraction", "text"),
    [
        ("thermal_resistance_K_W", None, "0.8234"),
        ("thermal_resistance_K_W", 0.2, "0.82"),
        ("thermal_resistance_K_W", 0.02, "0.823"),
        ("pressure_drop_Pa", 0.2, "1200"),
        ("sources.Q1.temperature_C", 0.2, "114"),
        ("sources.Q1.temperature_C", 0.01, "114.3"),
        ("heatsink_mass_g", 0.2, "11.34"),
        ("resistance_uncertainty", 0.2, "20%"),
    ],
)
def test_a_figure_has_the_digits_that_its_uncertainty_allows(key, fraction, text):
    record = {
        "thermal_resistance_K_W": 0.82341,
        "resistance_uncertainty": fraction,
        "pressure_drop_Pa": 1234.5,
        "heat_W": 80.0,
        "sources.Q1.temperature_C": 114.26,
        "heatsink_mass_g": 11.342,
    }
    assert figure_of(record, key) == text


def test_rounding_keeps_its_zeros_and_needs_no_exponent():
    assert [rounded(value) for value in (0.29, 9.999, 123456.0, 0.00001234, 0.0)] == [
        "0.290",
        "10.0",
        "123000",
        "0.0000123",
        "0",
    ]


def test_figures_tie_within_their_uncertainties_added_as_squares():
    estimates = {"far": Estimate(15.1, 4), "near": Estimate(14.9, 4), "least": Estimate(10, 3)}
    assert leaders(estimates) == ["least", "near"]
