"""Thrust-stand files as people save them."""

import numpy as np
import pytest

import finforge as ff

GRAM = 0.00980665


def load(tmp_path, text, **keys):
    (tmp_path / "stand.csv").write_text(text, encoding="utf-8")
    changes = {f"drive.{key}": value for key, value in {"curve": str(tmp_path / "stand.csv"), **keys}.items()}
    return ff.load("propulsion-drive", changes)


@pytest.mark.parametrize(
    ("text", "keys", "newtons"),
    [
        ("current (A),thrust (N)\n10,1.5\n20,3\n", {}, 1),
        ("Prüfstand\nSchub;Strom\nkg;A\n3;20\n1,5;10\nNotiz\n", {}, 1000 * GRAM),
        ("Throttle,Current (A),Thrust (g),Specific thrust (g/W)\n0%,0.1,0,0\n50%,10,1.5,9\n99%,20,3,7\n", {}, GRAM),
        ("Current (mA)\tThrust (lbf)\n10000\t-1.5\n20000\t-3\n", {}, 4.448222),
        ("10,1.5\n20,3\n", {"thrust_unit": "N"}, 1),
        ("t,ch1,ch2\n0,1.5,10\n1,3,20\n", {"current_column": "ch2", "thrust_column": 2, "thrust_unit": "gf"}, GRAM),
        ("Battery current (A),Phase current (A),Thrust (N)\n4,10,1.5\n12,20,3\n", {}, 1),
    ],
)
def test_layouts(tmp_path, text, keys, newtons):
    points = load(tmp_path, text, **keys).drive.thrust_curve().points
    np.testing.assert_allclose(points, [(10, 1.5 * newtons), (20, 3 * newtons)])


def test_a_noisy_log_of_the_supply_is_smoothed_and_warned_of(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.05, 400)
    currents = [*np.linspace(1, 60, 200), *np.linspace(60, 1, 200)]
    rows = [f"16,{amps:.2f},{0.14 * amps + error:.4f}" for amps, error in zip(currents, noise, strict=True)]
    rating = ff.rate(load(tmp_path, "\n".join(["Voltage (V),Current (A),Thrust (N)", *rows])))
    assert rating.thrust_N == pytest.approx(0.14 * rating.drive_current_A, rel=0.02)
    assert any("supply's current" in warning for warning in rating.warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("current,thrust\n10,1\n20,3\n", "thrust_unit"),
        ("current (A),thrust (N)\n10,1\n15,oops\n20,3\n", "15, oops"),
        ("current (A),thrust (N)\n10,1,5\n20,3,5\n", "correct or remove"),
        ("current (A),thrust (N)\n10,1\n20,3\n10,2\n20,6\n", "one propeller"),
        ("current (A),thrust 1 (N),thrust 2 (N)\n10,1,2\n20,3,4\n", "thrust_column"),
        ("current (A),thrust (N)\n", "two points"),
        ("", "no row heads"),
    ],
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(ff.DesignError, match=words):
        load(tmp_path, text)


def test_a_saved_design_finds_its_curve(tmp_path):
    design = load(tmp_path, "current (A),thrust (N)\n10,1.5\n20,3\n")
    assert ff.load(design.save(tmp_path / "saved.toml")) == design
