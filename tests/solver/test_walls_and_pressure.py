"""The grid's view of a shape, and the pressure equation, against what can be worked out by hand."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from exact_cases import scenario_of
from pytest import approx
from samples import ROOT

import finforge as ff
from finforge.solver.compiling import on_threads
from finforge.solver.flow import FlowField
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, INNER, UP
from finforge.solver.walls import find_walls, solid_fractions

PIN_ON_A_TINY_RING = ff.Design(
    envelope=ff.Ring(bore_radius=3, length=4, base=1, fin_height=3, shroud=0.5),
    structure=ff.Pins(diameter=2, count=1, rows=1),
    cooling=ff.Flow(flow=0.1),
    mesh={"tolerance": 0.001},
)


def test_walls_stand_at_their_true_distance_round_a_ring():
    scenario = scenario_of(PIN_ON_A_TINY_RING)
    domain, grid = scenario.domain, scenario.grid(1.5)
    walls = find_walls(domain.triangles, grid, None, nearest=0)
    u, h, z = np.meshgrid(*grid.centres, indexing="ij")
    ahead = walls.fractions[ACROSS][1]
    on_wall = domain.channel.place(u + ahead * grid.widths[ACROSS][0], h, z)[ahead < 1]
    assert len(on_wall) > 50
    assert np.hypot(on_wall[:, 1], on_wall[:, 2] - 2) == approx(1, abs=0.01)

    section = solid_fractions(domain.triangles, grid, UP, grid.faces[UP][:-1] + 0.01) * grid.areas(UP)[:, :-1]
    assert section.sum(axis=(0, 2)) == approx(math.pi, rel=0.015)


def test_no_fluid_is_made_or_lost_in_any_cell_of_a_curved_uneven_grid():
    scenario = scenario_of(PIN_ON_A_TINY_RING)
    domain, grid = scenario.domain, scenario.grid(1.5)
    with on_threads(2):
        flow = FlowField(grid, domain.triangles, viscosity=15, inflow=300)
        flow.start_uniform()
        for _ in range(20):
            flow.step(flow.time_step())
    net = np.zeros(grid.shape)
    for axis in AXES:
        faces = list(INNER)
        faces[axis] = slice(GHOSTS, 1 - GHOSTS)
        net += np.diff(flow.velocity[axis][tuple(faces)] * grid.areas(axis), axis=axis)
    assert np.abs(net / grid.areas(ALONG)).max() < 1e-4 * 300


@pytest.mark.heavy
def test_two_threads_solve_as_one_does_and_give_way_on_a_crowded_machine():
    script = """
import numba
from exact_cases import scenario_of
from samples import STEEL_PINS
from finforge.simulation.run import Run
from finforge.solver.compiling import ThreadChoice, on_threads

scenario, found = scenario_of(STEEL_PINS), []
for count in (1, 2):
    with on_threads(count):
        found.append(Run(scenario, scenario.grid(2.5)).converge().resistance.value)
assert abs(found[1] / found[0] - 1) < 1e-4

with on_threads(2):
    choice, chosen = ThreadChoice(slow_pace=2), []
    for pace in (1, 9, 3, 20):
        choice.note(pace)
        chosen.append(numba.get_num_threads())
assert chosen == [2, 1, 1, 2]
"""
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT / "tests", env=environment)
