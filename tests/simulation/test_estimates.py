"""Means in time and limits in the grid, on figures whose truth is known."""

import math

import numpy as np
import pytest
from pytest import approx
from samples import known_miss

from finforge.simulation.extrapolation import Mean, grid_convergence_index, limit_of
from finforge.simulation.stopping import History


def limit(*values):
    return limit_of([Mean(value, 0) for value in values], [1.4] * (len(values) - 1))


def test_the_grid_convergence_index_of_a_published_example():
    """Celik et al. 2008, table 1: an order of 1.53, and a GCI of 2.2%."""
    steps = (5.972 - 5.863) / 6.063, (6.063 - 5.972) / 6.063
    assert grid_convergence_index(steps, ratios=(4 / 3, 1.5)) == approx(0.022, abs=0.0005)


@pytest.mark.parametrize("order", [0.9, 1, 1.3, 1.6, 2, 3])
@pytest.mark.parametrize("error", [0.3, -0.3])
def test_the_uncertainty_covers_the_limit_of_a_clean_sequence(order, error):
    values = 1 + error / 1.4 ** (order * np.arange(4))
    assert abs(limit(*values[:3]).value - 1) < abs(values[2] - 1)
    for grids in (2, 3, 4):
        value, uncertainty = limit(*values[:grids])
        assert abs(1 / value - 1) <= uncertainty


def test_a_figure_that_swings_is_not_extrapolated():
    value, uncertainty = limit(1.06, 0.98, 1.03)
    assert value == 1.03
    assert uncertainty > 0.05


def test_a_step_that_grows_is_less_certain_than_one_that_shrinks():
    assert limit(1.05, 1.04, 1).error > 2 * limit(1.12, 1.04, 1).error


def test_two_grids_that_agree_by_chance_do_not_hide_the_step_before():
    assert limit(1.2, 1.001, 1).error > 0.1


def run_until(tolerance, readings, velocity_change):
    history = History()
    for reading in readings:
        history.readings.append({"heat": reading})
        history.velocity_changes.append(velocity_change)
        value, error = history.estimate("heat")
        if error < tolerance:
            break
    return value, error


@pytest.mark.parametrize(
    ("correlation", "tolerance"),
    [
        (0, 0.01),
        pytest.param(0.7, 0.01, marks=known_miss("it covers 89.5%")),
        pytest.param(0.7, 0.02, marks=known_miss("it covers 91%")),
    ],
)
def test_the_error_of_a_mean_is_a_95_percent_interval_when_it_ends_the_run(correlation, tolerance):
    random, values, covered = np.random.default_rng(1), [], []
    for _ in range(200):
        noise = [random.normal()]
        for shock in random.normal(size=119):
            noise.append(correlation * noise[-1] + math.sqrt(1 - correlation**2) * shock)
        value, error = run_until(
            tolerance, 1 + np.exp(-np.arange(120) / 3) + 0.02 * np.array(noise), velocity_change=0.1
        )
        values.append(value)
        covered.append(abs(1 / value - 1) < error)
    assert np.mean(covered) > 0.92
    assert np.mean(values) == approx(1, abs=0.002)  # with its start, 1.06


@pytest.mark.parametrize("blocks", [1, 5, 20])
def test_a_steady_reading_that_creeps_is_within_its_error_of_its_limit(blocks):
    value, error = run_until(0.003, 1 + 0.1 * np.exp(-np.arange(200) / blocks), velocity_change=0)
    assert 0 < 1 - 1 / value <= 1.01 * error < 0.0031
