"""The fitted closures: their limits, their fit, and the simulations that they have not seen."""

import csv
import json
import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from samples import ROOT

import finforge as ff
from finforge.closures.conduction import conduction_efficiency
from finforge.closures.fitted.obstacles import Obstacles
from finforge.closures.fitted.regression import Observation, Prior, regress
from finforge.fluid.air import air_at
from finforge.problem.setup import core_of, problem_of
from finforge.simulation.cell_conduction import conduction_up

PLATE = ff.Plate(width=20, length=30, base=2, fin_height=10, shroud=1)
AIR = air_at(20, 0)


def design(structure, **cooling):
    return ff.Design(envelope=PLATE, structure=structure, cooling=ff.Flow(**{"flow": 1, **cooling}))


def unseen(series):
    with (ROOT / f"scripts/closure_runs/{series}.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [(row, ff.rate(ff.Design(**json.loads(row["design"])))) for row in rows]


@pytest.mark.parametrize(
    "structure", [ff.BCC(cell=5, strut=1), ff.Gyroid(cell=5, wall=0.5), ff.Pins(count=8, rows=12, diameter=1)]
)
def test_the_loss_is_darcys_when_slow_and_quadratic_when_fast(structure):
    closure = Obstacles(core_of(design(structure)), AIR, structure)

    def power(velocity):
        return math.log2(closure.pressure_drop(2 * velocity) / closure.pressure_drop(velocity))

    assert (power(1e-7), power(1e5)) == approx((1, 2), abs=0.03)
    assert closure.film_coefficient(1e-9) == approx(closure.film_coefficient(1e-8), rel=0.01)


@pytest.mark.parametrize("staggered", [False, True])
def test_a_few_thin_pins_cool_as_the_bare_plate_does(staggered):
    from ht import Nu_external_horizontal_plate

    plate = ff.Plate(width=60, length=80, base=3, fin_height=15)
    pins = ff.Pins(count=2, rows=2, diameter=0.5, staggered=staggered)
    rating = ff.rate(ff.Design(envelope=plate, structure=pins, cooling=ff.Flow(flow=15)))
    h = Nu_external_horizontal_plate(AIR.reynolds(rating.velocity_m_s, 0.08), AIR.prandtl) * AIR.conductivity / 0.08
    assert rating.thermal_resistance_K_W == approx(1 / (h * 0.06 * 0.08), rel=0.15)


def test_a_limit_that_no_heatsink_could_meet_is_refused_at_once():
    with pytest.raises(ff.DesignError, match=r"Q1\.limit = 70: on a perfect heatsink.* 71 °C"):
        ff.choose(ff.load("to247-pair", {"source.Q1.limit": 70}))


def test_the_flow_across_a_stretched_cell_is_that_along_the_turned_one():
    long, wide = (
        Obstacles(core_of(design(cells).replace({"envelope.width": 30})), AIR, cells)
        for cells in (ff.BCC(cell=[5, 5, 7.5], strut=1), ff.BCC(cell=[5, 7.5, 5], strut=1))
    )
    assert long.friction_across(2) == approx(wide.friction(2), rel=0.01)
    assert long.friction_across(2) != approx(long.friction(2), rel=0.1)


def test_a_cubic_lattice_conducts_between_its_bounds():
    """With square struts a thick: insulated columns give a², and isothermal layers a² / (1 − a + a² / (2 − a))."""
    a = 0.3
    one_cell = ff.Plate(width=5, length=5, base=0.2, fin_height=10, shroud=0.2)
    cubic = design(ff.Cubic(cell=5, strut=5 * a, section="square")).replace({"envelope": one_cell})
    core = core_of(cubic)
    least, most = a**2, a**2 / (1 - a + a**2 / (2 - a))
    assert least < conduction_up(problem_of(cubic, core)) * core.solid_fraction < most
    assert conduction_efficiency(core).up == approx(conduction_up(problem_of(cubic, core)), rel=0.08)


def test_the_regression_finds_known_constants_past_an_outlier():
    def observed(family, x, y):
        return Observation(family=family, error=lambda c: c["y"]["level"] + c["y"]["x"] * x - y, spread=0.02)

    line = np.linspace(-1, 1, 15)
    runs = [observed(family, x, level + 0.7 * x) for family, level in (("a", 1), ("b", 2)) for x in line]
    _, found = regress({"y": {"level": Prior(0, 3, 3), "x": Prior(0, 3)}}, [*runs, observed("a", 0, 3)])
    assert [found[family]["y"][key] for family in "ab" for key in ("level", "x")] == approx([1, 0.7, 2, 0.7], abs=0.01)


def test_the_uncertainty_widens_past_the_runs_and_then_there_is_no_verdict():
    within, past, far = (ff.rate(design(ff.BCC(cell=[5, 5, along], strut=1))) for along in (6, 12, 30))
    assert not {"extrapolated", "outside-model-range"} & set(within.warning_codes)
    assert "extrapolated" in past.warning_codes
    assert within.resistance_uncertainty < past.resistance_uncertainty < far.resistance_uncertainty
    assert (within.is_tested, past.is_tested, far.is_tested) == (True, True, False)
    assert "computed, and not measured" in within.source


@pytest.mark.parametrize(
    ("name", "released"), [("airfoil", 1.08), ("bcc", 1.13), ("rhombi-octet", 1.15), ("gyroid", 1.15)]
)
def test_the_released_correlations_are_there_by_name(name, released):
    rating = ff.rate(ff.load(f"afsrm-{name}", {"cooling.model": "published"}))
    assert rating.thermal_resistance_K_W == approx(released, abs=0.005)


@pytest.mark.heavy
@pytest.mark.parametrize("series", ["test", "stream-test", "still-test"])
def test_the_stated_uncertainty_covers_designs_that_no_fit_has_seen(series):
    """Nine in ten should be covered. Fewer than this would come by chance less than once in twenty."""
    from scipy.stats import binom

    cases = unseen(series)
    for key, stated in (("thermal_resistance_K_W", "resistance"), ("pressure_drop_Pa", "pressure"))[
        : 1 + (series == "test")
    ]:
        covered = [
            abs(float(row[key]) / getattr(rating, key) - 1) <= getattr(rating, f"{stated}_uncertainty")
            for row, rating in cases
        ]
        assert sum(covered) >= binom.ppf(0.05, len(cases), 0.9)


def test_own_closure_is_refused_for_fins():
    with pytest.raises(ff.DesignError, match=r"cooling\.own_closure = true: it is for a lattice"):
        design(ff.Straight(count=8, thickness=1), own_closure=True)


def test_a_plain_rating_loads_no_scipy():
    program = "import sys, finforge; finforge.rate('plate-fins'); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
