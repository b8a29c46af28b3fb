"""Means in time and limits in the grid, on figures whose truth is known."""

import numpy as np
import pytest
from pytest import approx
from samples import known_miss

from finforge.simulation.extrapolation import Mean, limit_of
from finforge.simulation.stopping import best_window


def limit(*values):
    return limit_of([Mean(value, 0) for value in values])


@pytest.mark.parametrize(
    "order", [pytest.param(1, marks=known_miss("three grids give 1.053 ± 2.9%, where the limit is 1")), 1.3, 1.6, 2]
)
def test_the_uncertainty_covers_the_limit_of_a_clean_sequence(order):
    values = 1 + 0.2 / 1.4 ** (order * np.arange(4))
    assert abs(limit(*values[:3]).value - 1) < (values[2] - 1) * 0.6
    for grids in (2, 3, 4):
        value, uncertainty = limit(*values[:grids])
        assert abs(1 / value - 1) <= uncertainty


def test_a_figure_that_swings_is_not_extrapolated():
    value, uncertainty = limit(1.06, 0.98, 1.03)
    assert value == 1.03
    assert uncertainty > 0.05


def test_a_step_that_grows_is_less_certain_than_one_that_shrinks():
    assert limit(1.05, 1.04, 1).error > 2 * limit(1.1, 1.04, 1).error


def noisy_histories():
    random = np.random.default_rng(0)
    for _ in range(200):
        history = 1 + np.exp(-np.arange(60) / 3) + random.normal(0, 0.02, 60)
        yield best_window(history[:, None], 12, np.ones(1))


def test_a_mean_leaves_out_the_start():
    assert np.mean([window.means[0] for window in noisy_histories()]) == approx(1, abs=0.002)  # with it, 1.06


@known_miss("it covers 75%, since the window with the least error is chosen")
def test_the_error_of_a_mean_is_a_95_percent_interval():
    assert np.mean([abs(window.means[0] - 1) < window.errors[0] for window in noisy_histories()]) > 0.92
