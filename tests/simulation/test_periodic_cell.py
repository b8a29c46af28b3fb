"""A periodic cell against closed forms, the whole length that it stands for, and turbulent correlations."""

from dataclasses import replace

import exact_cases as exact
import pytest
import turbulent_cases as known
from pytest import approx

import finforge as ff
from finforge.problem.setup import core_of
from finforge.simulation.domain import one_period
from finforge.simulation.scenarios.ducted import Ducted
from finforge.simulation.scenarios.periodic_cell import FRICTION, PeriodicCell, nusselt_reading
from finforge.simulation.sequence import on_grids
from finforge.simulation.solve import solve
from finforge.thermal.rate import pose

PINS = ff.Design(
    envelope=ff.Plate(width=3, length=30, base=1, fin_height=3, shroud=0.5),
    structure=ff.Pins(count=1, rows=10, diameter=1.4, staggered=True),
    cooling=ff.Fan(free_flow=0.12, shutoff_pressure=200),
)


def posed(design, kind, spacing, **keys):
    problem = pose(design, core_of(design))
    return problem, replace(kind.of(problem, one_period(problem)), spacing=spacing, **keys)


def test_one_laminar_flow_gives_shah_and_londons_figures_at_each_prandtl_number():
    _, cell = posed(known.duct(300), PeriodicCell, spacing=0.2, other_prandtls=(7.0, 30.0))
    readings = on_grids(cell, 2).levels[-1].monitored
    friction, nusselt = exact.DUCTS["square"]
    assert readings[FRICTION].value * 300 / 4 == approx(friction, rel=0.03)
    assert [readings[nusselt_reading(case)].value for case in range(3)] == approx([nusselt] * 3, rel=0.03)


def test_a_cell_and_its_first_rows_give_what_the_whole_length_does_on_a_fan():
    whole, by_cell = (solve(*posed(PINS, kind, spacing=0.12), "draft") for kind in (Ducted, PeriodicCell))
    for key in ("thermal_resistance_K_W", "pressure_drop_Pa", "flow_m3_h", "h_W_m2K"):
        assert getattr(by_cell, key) == approx(getattr(whole, key), rel=0.05), key
    assert "periodic-cell" in by_cell.note_codes
    assert whole.cell_nusselt is None
    assert by_cell.cell_nusselt == approx(whole.nusselt, rel=0.1)


@pytest.mark.parametrize(
    ("design", "kind"),
    [
        (known.duct(2000, "water"), Ducted),
        (known.duct(3000, length=120), Ducted),
        (known.duct(5000), PeriodicCell),
        (known.duct(5000, length=12), Ducted),
        (known.pins(200, across=2, along=2, height=2, rows=10), Ducted),
        (known.pins(1500, across=2, along=2, height=2, rows=40, fluid="water"), PeriodicCell),
    ],
)
def test_a_cell_is_taken_only_where_the_whole_length_cannot_be_resolved(design, kind):
    assert type(exact.scenario_of(design)) is kind


@pytest.mark.heavy
def test_a_turbulent_duct_in_air_and_water():
    found = known.closure_of(known.duct(10_000), "draft", [known.WATER_PRANDTL])
    assert found.friction_factor.value == approx(known.duct_friction(10_000, aspect=1), rel=0.1)
    for prandtl, nusselt in found.nusselt.items():
        assert nusselt.value == approx(known.gnielinski(10_000, prandtl), rel=0.15)


@pytest.mark.heavy
def test_turbulent_friction_does_not_depend_on_where_the_fins_fall_in_the_grid():
    """On a uniform grid of 30 cells, these fins' flanks would lie a tenth of a cell from a node."""
    design = known.duct(18_000).replace({"envelope.width": 5.2, "structure.thickness": 1.2})
    _, cell = posed(design, PeriodicCell, spacing=5.2 / 30 / 1.96)
    found = on_grids(cell, 1).levels[0].monitored[FRICTION]
    assert found.value == approx(known.duct_friction(18_000, aspect=1), rel=0.1)


@pytest.mark.heavy
def test_a_turbulent_jacket_on_a_pump_gets_a_verdict_and_a_report(tmp_path):
    design = ff.Design(
        envelope=ff.Sector(bore_radius=12, angle=90, length=100, base=1, fin_height=4, shroud=1),
        structure=ff.Straight(count=6, thickness=1),
        source=[ff.Source(power=100, limit=80)],
        cooling=ff.Pump(free_flow=3, shutoff_pressure=3000, fluid="water"),
    )
    result, rating = ff.simulate(design, "draft"), ff.rate(design)
    assert result.reynolds > 4000
    assert result.total_flow_m3_h / 3 + result.pressure_drop_Pa / 3000 == approx(1, abs=0.02)
    assert result.cell_friction_factor == approx(known.duct_friction(result.reynolds, aspect=1.4), rel=0.1)
    assert result.thermal_resistance_K_W == approx(rating.thermal_resistance_K_W, rel=0.2)
    assert result.within_limits is True
    assert "periodic cell" in ff.report(design, tmp_path, simulate=True, quality="draft").path.read_text("utf-8")


@pytest.mark.heavy
def test_a_tube_bank_against_kays_and_london():
    assert known.tube_bank(1000, "normal") == approx(known.TUBE_BANK[1000], rel=0.15)
