"""Parts with the ports that finforge builds: solved whole, or by one channel."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import finforge as ff
from finforge.problem.setup import core_of
from finforge.simulation.sequence import on_grids
from finforge.simulation.setup import coarseness_of, from_port_to_port, set_up
from finforge.simulation.solve import solve
from finforge.thermal.calibrated import channel_of_a_pass, whole_part_from
from finforge.thermal.rate import pose

SERPENTINE = ff.Design(
    envelope=ff.Plate(width=15, length=30, base=1.5, fin_height=3, shroud=1.5),
    structure={"kind": "none"},
    ports=ff.Ports(diameter=2.5, path="serpentine", passes=2, inside=True),
    cooling=ff.Flow(fluid="water", litres_per_minute=0.004),
)
HELIX = SERPENTINE.replace(
    {
        "envelope": ff.Ring(bore_radius=10, length=20, base=1.5, fin_height=3, shroud=1.5),
        "ports": ff.Ports(diameter=3, path="helix", passes=2, inlet=0, outlet=90),
    }
)
FAST_AND_LONG = {"envelope.length": 300, "cooling.litres_per_minute": 0.2}


def problem_of(design):
    return pose(design, core_of(design))


def on_one_grid(problem, cell):
    return on_grids(replace(from_port_to_port(problem), spacing=cell / coarseness_of(0)), 1)


def duct_gradient(problem, width, height):
    """Pa/mm of developed laminar flow in a rectangle (Boussinesq's series)."""
    series = sum(math.tanh(n * math.pi * width / (2 * height)) / n**5 for n in range(1, 20, 2))
    conductance = width * height**3 / 12 * (1 - 192 * height / (math.pi**5 * width) * series)
    return problem.supply.inlet.viscosity * problem.forcing.m3_h / 3600 * 1e9 / conductance


def test_each_pass_of_a_serpentine_carries_all_the_flow_as_a_duct_does():
    """With 8 cells up. The exact ducts of docs/accuracy/simulation.md lack 5% to 9% of their friction at 6."""
    problem = problem_of(SERPENTINE)
    fields = on_one_grid(problem, cell=0.3).fields
    u, _, z = fields.centres
    is_developed = (z > 12) & (z < 17)
    for run, way in zip(problem.flow_path.passes, (1, -1), strict=True):
        pressures = np.nanmean(
            fields.pressure[np.abs(u - run.start[0]) < run.width / 2][..., is_developed], axis=(0, 1)
        )
        gradient = np.polyfit(z[is_developed], pressures, 1)[0]
        assert -way * gradient == approx(duct_gradient(problem, run.width, 3), rel=0.08)


@pytest.mark.heavy
def test_a_helix_carries_its_flow_through_the_seam_and_takes_up_all_the_heat():
    problem = problem_of(HELIX)
    solution = on_one_grid(problem, cell=0.4)
    fields, (u, h, _) = solution.fields, solution.fields.centres
    _, heights, lengths = fields.grid.widths
    round_the_ring = np.nan_to_num(fields.velocity[0]) * (h < 3)[:, None] @ lengths @ heights * 1e-6 * 3600
    passings = (
        round_the_ring[np.searchsorted(u, fields.channel.width * np.array([1 / 8, 1 / 2]))] / problem.forcing.m3_h
    )
    assert passings == approx([3, 2], rel=0.02)  # of two turns and a quarter
    # So slow a flow leaves as hot as the metal.
    capacity = problem.supply.inlet.capacity_rate(problem.forcing.m3_h)
    assert solution.levels[0].resistance.value == approx(1 / capacity, rel=0.05)


def test_a_part_that_is_too_large_is_not_solved_whole():
    assert from_port_to_port(problem_of(ff.load("stator-jacket"))) is None


@pytest.mark.heavy
def test_a_straight_duct_stands_for_long_plain_passes(tmp_path):
    """The correlations of a laminar duct are near exact, so the solver should change the rating little."""
    design = SERPENTINE.replace(FAST_AND_LONG)
    problem, rated = problem_of(design), ff.rate(design)
    assert from_port_to_port(problem) is None
    channel = channel_of_a_pass(problem, rated.flow_m3_h)
    result = whole_part_from(solve(channel, replace(set_up(channel), spacing=0.15), "draft"), channel, problem)
    assert result.thermal_resistance_K_W == approx(rated.thermal_resistance_K_W, rel=0.15)
    assert result.thermal_resistance_K_W != rated.thermal_resistance_K_W
    assert result.pressure_drop_Pa == approx(rated.pressure_drop_Pa, rel=0.1)
    assert any("only a straight duct" in note for note in result.notes)
    with pytest.raises(ff.DesignError, match="no fields"):
        result.export_fields(tmp_path / "duct.vts")
