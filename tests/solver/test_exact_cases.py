"""The solver against closed forms and benchmarks: within 3% on a small grid, and closer than on one half as fine."""

import exact_cases as exact
import numpy as np
import pytest
from pytest import approx


def assert_converges(solve, known, cells):
    coarse, fine = (np.abs(np.divide(solve(count), known) - 1).max() for count in (cells // 2, cells))
    assert fine < 0.03
    assert fine < coarse / 2


@pytest.mark.parametrize("shape", exact.DUCTS)
def test_developed_flow_and_heat_in_a_duct(shape):
    assert_converges(lambda cells: exact.duct(shape, cells), exact.DUCTS[shape], 12)


def test_developed_laminar_water():
    assert exact.duct("square", 14, "water") == approx(exact.DUCTS["square"], rel=0.03)


@pytest.mark.parametrize("fraction", [0.1, 0.5])
def test_creeping_flow_past_cylinders(fraction):
    assert_converges(lambda cells: exact.cylinders(fraction, cells), exact.CYLINDERS[fraction], 24)


@pytest.mark.parametrize(("kind", "finest"), [pytest.param("gyroid", 32, marks=pytest.mark.heavy), ("diamond", 24)])
def test_the_permeability_of_a_skeleton(kind, finest):
    assert_converges(lambda cells: exact.permeability(kind, cells), exact.SKELETONS[kind][0], finest)


@pytest.mark.parametrize("kind", ["gyroid", pytest.param("diamond", marks=pytest.mark.heavy)])
def test_the_conductivity_of_a_skeleton(kind):
    skeleton = {"kind": kind, "form": "skeletal", "offset": 0}
    assert_converges(lambda cells: exact.conductivity(skeleton, cells), exact.SKELETONS[kind][1], 16)


@pytest.mark.heavy
def test_a_sheet_thinner_than_a_cell_conducts_with_two_thirds_of_its_metal():
    assert exact.sheet_conductivity(16) == approx(2 / 3, rel=0.03)
