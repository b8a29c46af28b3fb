"""Mistakes that people make, and the fixes that they are told."""

import re

import numpy as np
import pytest

import finforge as ff
from finforge.design.loading import bundled, parse_value

FINS = bundled()["afsrm-straight"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("plate-fins", {"structure.kind": "fins"}, "did you mean straight?"),
        ("plate-fins", {"structure.kind": "Plate Fin"}, "did you mean straight?"),
        ("plate-fins", {"structure.kind": "pin"}, "did you mean pins?"),
        ("plate-fins", {"envelope.kind": "cylinder"}, "did you mean ring?"),
        ("plate-fins", {"cooling.kind": "passive"}, "did you mean natural?"),
        ("afsrm-straight", {"envelope.bore_diameter": 50}, "write bore_radius = 25"),
        ("afsrm-straight", {"envelope.inner_diamter": 51}, "write bore_radius = 25.5"),
        ("afsrm-frame", {"frame.sensor_radius": 1}, "write sensor_diameter = 2"),
        ("passive-pins", {"structure.radius": 1}, "write diameter = 2"),
        ("plate-fins", {"envelope.bore_radius": 9}, "it belongs to ring or sector"),
        ("plate-fins", {"count": 60}, "did you mean structure.count"),
        ("plate-fins", {"fin_hieght": 6}, "did you mean envelope.fin_height?"),
        ("plate-fins", {"structure.fin_height": 6}, "did you mean envelope.fin_height?"),
        ("plate-fins", {"structure.count": "20-100"}, "20:100"),
        ("plate-fins", {"envelope.base": 0.003}, "lengths are mm, so 0.003 m is 3"),
        ("plate-fins", {"envelope.base": "0.125 in"}, "in mm: 3.175"),
    ],
)
def test_a_mistake_is_told_its_fix(name, changes, message):
    with pytest.raises(ff.DesignError, match=re.escape(message)):
        ff.load(name, changes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            FINS.replace('"straight"', '"bcc"'),
            r'thickness = .* to annular, branched or straight\n.*"bcc" needs cell, and',
        ),
        (FINS + '\nmaterial = "copper"', "move it above the first table"),
        (FINS + '\nname = "mine"', "move it above the first table"),
        ("a = " + "[" * 50_000 + "]" * 50_000, "nested too deeply"),
        ("a = " + "{b = " * 5000 + "1" + "}" * 5000, "nested too deeply"),
        (FINS + "\n[process]\ndirection = " + "[" * 100 + "]" * 100, "nested too deeply"),
        ("a = " + "9" * 5000, "thousands of digits"),
    ],
    ids=range(7),
)
def test_a_mistake_in_a_file_is_told_its_fix(text, message, tmp_path):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ff.DesignError, match=message):
        ff.load(tmp_path / "a.toml")


def test_deep_brackets_are_refused_in_a_metrics_file_and_in_a_change(tmp_path):
    deep = "[" * 50_000 + "]" * 50_000
    (tmp_path / "a.json").write_text(deep)
    with pytest.raises(ff.DesignError, match="nested too deeply"):
        ff.load(tmp_path / "a.json")
    with pytest.raises(ff.DesignError, match=r"^.{,200}must be a number$"):
        ff.load("plate-fins", {"structure.count": parse_value(deep)})


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("afsrm-straight", {"structure.count": 100}),
        ("plate-fins", {"structure.tip_thickness": 9}),
        ("passive-annular", {"structure.count": 16}),
        ("passive-pins", {"structure.rows": 12}),
        ("afsrm-airfoil", {"structure.count": 20}),
        ("propulsion-topology", {"structure.count": 200}),
    ],
)
def test_an_overlap_is_told_the_largest_values_that_fit(name, changes):
    with pytest.raises(ff.DesignError) as refusal:
        ff.load(name, changes)
    fixes = re.findall(r"(\w+) = ([\d.]+)", str(refusal.value).partition("the most that fits")[2])
    assert fixes
    for key, text in fixes:
        largest = parse_value(text)
        ff.load(name, changes | {f"structure.{key}": largest})
        with pytest.raises(ff.DesignError):
            ff.load(name, changes | {f"structure.{key}": largest + (1 if key in ("count", "rows") else 0.1)})


def test_numpy_values_are_taken():
    assert ff.Gyroid(cell=np.array([5.0, 6, 7]), wall=np.float32(0.5)) == ff.Gyroid(cell=(5, 6, 7), wall=0.5)
    assert ff.Pins(count=np.int64(3), rows=np.array(2), diameter=1, staggered=np.True_).staggered is True
    assert ff.Process(direction=np.array([0, 1, 1])).direction == (0, 1, 1)
    assert ff.Lattice(cell=5, strut=1, nodes=list(np.eye(3)), edges=np.array([[0, 1]])).edges == ((0, 1),)
    assert ff.load("afsrm-gyroid").replace({"structure.cell": np.full(3, 8)}).structure.cell == (8, 8, 8)


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        ({"cooling.direction": "x"}, "only a solid takes any direction"),
        ({"ports.end": "inlet"}, "together = true puts both at one end"),
        ({"cooling.limit": 80}, "use one of"),
        (
            {"stator.layer": [{"name": f"a{k}", "thickness": 0.1, "conductivity": 1} for k in range(200)]},
            "200 of these",
        ),
    ],
)
def test_a_hint_does_not_send_the_user_to_a_key_that_means_something_else(changes, hint):
    with pytest.raises(ff.DesignError, match=hint) as refusal:
        ff.load("stator-jacket", changes)
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize("name", ["rate", "simulate", "build", "load", "report", "size"])
def test_what_is_no_design_is_refused_in_words(name):
    with pytest.raises(ff.DesignError, match="is not a design"):
        getattr(ff, name)(object())
