"""The solver takes a problem, and owes nothing to a correlation."""

from typing import Literal

import pytest
from pytest import approx

import finforge as ff
from finforge.closures.plate_fins import PlateFins
from finforge.simulation import sequence
from finforge.structures.base import Drawn

FINS = ff.Design(
    envelope=ff.Plate(width=12, length=10, base=1, fin_height=3, shroud=0.5),
    structure=ff.Straight(count=4, thickness=1),
    cooling=ff.Flow(flow=0.15),
)


class Unheard(Drawn):
    """The same fins, in a class that no family knows."""

    kind: Literal["unheard"] = "unheard"
    fin: float = 1

    wall_key = gap_key = "fin"

    def pattern(self, channel):
        return FINS.structure.pattern(channel)

    def built(self, channel):
        return {}


def test_a_structure_with_no_correlation_is_simulated_and_not_rated():
    design = ff.Design(envelope=FINS.envelope, structure=Unheard(), cooling=FINS.cooling)
    unheard, known = ff.simulate(design, "draft"), ff.simulate(FINS, "draft")
    assert unheard.thermal_resistance_K_W == approx(known.thermal_resistance_K_W, rel=0.002)
    assert unheard.pressure_drop_Pa == approx(known.pressure_drop_Pa, rel=0.002)
    with pytest.raises(ff.DesignError, match="no correlation; use `finforge simulate`"):
        ff.rate(design)


def test_a_changed_correlation_changes_nothing_that_the_solver_is_given(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    design = FINS.replace({"cooling": ff.Fan(free_flow=0.3, shutoff_pressure=10)})
    rated, simulated = ff.rate(design), ff.simulate(design, "draft")
    (result,) = tmp_path.glob("simulation-*")
    result.unlink()
    monkeypatch.setattr(PlateFins, "film_coefficient", lambda closure, velocity: 1000.0)
    monkeypatch.setattr(PlateFins, "friction", lambda closure, velocity: 50.0)
    monkeypatch.setattr(sequence, "Run", None)  # so only the same key in the cache can answer
    assert ff.rate(design).flow_m3_h < 0.7 * rated.flow_m3_h
    assert ff.simulate(design, "draft") == simulated
