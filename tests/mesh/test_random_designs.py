"""Seeded properties over all structures and envelopes. scripts/random_run.py runs many more."""

import math

import pytest
import trimesh
from hypothesis import given, settings, strategies as st
from judge import assert_sound
from random_designs import build_random

import finforge as ff


@pytest.mark.parametrize(
    "seed", [*range(40), *(pytest.param(seed, marks=pytest.mark.heavy) for seed in range(40, 300))]
)
def test_a_random_design_is_sound_and_agrees_with_its_metrics(seed, tmp_path):
    assert_sound(build_random(seed), tmp_path / "part.stl")


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.heavy) for seed in range(8, 60))])
def test_a_random_design_with_fittings_is_sound(seed, tmp_path):
    assert_sound(build_random(seed, fitted=True), tmp_path / "part.stl")


@pytest.mark.parametrize(
    ("envelope", "structure"),
    [
        pytest.param({"shroud": 1, "fin_height": 3}, ff.Cubic(cell=4, strut=2), id="struts tangent to the shroud"),
        pytest.param({}, ff.Cubic(cell=4, strut=2, section="square"), id="faces in the cuts"),
        pytest.param({"length": 3}, ff.Cubic(cell=4, strut=2), id="struts tangent to the outlet"),
        pytest.param(
            {},
            ff.Lattice(cell=4, strut=2, nodes=[[0, 0, 0], [1, 0, 0], [0, 0.5, 0], [1, 0.5, 0]], edges=[[0, 1], [2, 3]]),
            id="struts tangent to each other",
        ),
        pytest.param(
            {"kind": "sector", "bore_radius": 100, "angle": 2, "length": 6.14, "base": 0.25, "fin_height": 8},
            ff.Airfoil(naca="0024", chord=1.2, count=12, rows=3),
            id="faces that glance every seam",
        ),
        pytest.param({}, ff.SchwarzP(cell=4, form="skeletal", offset=0), id="samples on the surface"),
        pytest.param({}, ff.SchwarzP(cell=4, wall=1.6), id="a face that creases"),
        pytest.param({}, ff.Gyroid(cell=20, wall=2), id="a fraction of a cell"),
        pytest.param(
            {"kind": "ring", "bore_radius": 0.5},
            ff.Gyroid(cell=4, wall=1, cells_around=1),
            id="one cell round a tiny bore",
        ),
        pytest.param(
            {"kind": "sector", "bore_radius": 2, "angle": 359},
            ff.Diamond(cell=8, wall=1, cells_around=2),
            id="two cells round nearly a turn",
        ),
        pytest.param(
            {"kind": "ring", "bore_radius": 1}, ff.BCC(cell=4, strut=1, cells_around=1), id="struts that go right round"
        ),
    ],
)
def test_cases_that_break_booleans(envelope, structure, tmp_path):
    plate = {} if "kind" in envelope else {"kind": "plate", "width": 8}
    design = ff.Design(envelope={"length": 4, "base": 1, "fin_height": 4} | plate | envelope, structure=structure)
    assert_sound(ff.build(design), tmp_path / "part.stl")


@pytest.mark.parametrize("wall", [0.6, 1.5])
def test_a_cell_of_over_half_a_turn_keeps_its_symmetry(wall, tmp_path):
    envelope = ff.Sector(bore_radius=2, angle=270, length=8, base=1, fin_height=4)
    part = ff.build(ff.Design(envelope=envelope, structure=ff.SchwarzP(cell=8, wall=wall, cells_around=1)))
    x, y, _ = trimesh.load(part.export(tmp_path / "part.stl")).center_mass
    assert math.degrees(math.atan2(y, x)) == pytest.approx(135, abs=0.1)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    name=st.sampled_from(
        ["afsrm-frame", "afsrm-airfoil", "afsrm-bcc", "passive-branched", "passive-wave-axial", "propulsion-topology"]
    ),
    choice=st.integers(0, 200),
    value=st.one_of(
        st.floats(),
        st.integers(-5, 10**20),
        st.text(max_size=5),
        st.booleans(),
        st.lists(st.floats(), max_size=4),
        st.just({}),
    ),
)
def test_any_value_for_any_key_gives_a_design_or_a_plain_refusal(name, choice, value):
    design = ff.load(name)
    keys = [
        f"{table}.{key}"
        for table, section in design
        if hasattr(section, "heading")
        for key in type(section).model_fields
    ]
    key = keys[choice % len(keys)]
    try:
        changed = design.replace({key: value})
    except ff.DesignError as error:
        assert " = " in str(error) or "missing" in str(error)
    else:
        assert ff.Design(**changed.to_dict()) == changed
