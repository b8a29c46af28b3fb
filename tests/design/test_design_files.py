"""Reading designs: as people save them, and refusing wrong ones by key."""

import json
import re
import tomllib

import numpy as np
import pytest
from samples import ROOT, built

import finforge as ff
from finforge.design.loading import BUNDLED as BUNDLED_FOLDER
from finforge.design.saving import template, template_files, template_names

TEXT = """# 60° für den Motor
[envelope]
kind = "sector"
bore_radius = 39.5
angle = 60
length = 22.5
base = 0.5
fin_height = 9

[structure]
kind = "gyroid"
cell = 9
wall = 1
"""
EXPECTED = ff.Design(
    name="my part",
    envelope=ff.Sector(bore_radius=39.5, angle=60, length=22.5, base=0.5, fin_height=9),
    structure=ff.Gyroid(cell=9, wall=1),
)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("gyroid", "Gyroid").replace("sector", "SECTOR ").encode(),
        TEXT.replace(" = ", "\xa0=\xa0").encode(),
    ],
    ids=range(10),
)
def test_files_as_people_save_them(content, tmp_path):
    (path := tmp_path / "my part.toml").write_bytes(content)
    assert ff.load(path) == EXPECTED


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("wall = 0,5", "decimal point: 0.5"),
        ('wall = "0,5"', r'structure.wall = "0,5".*decimal point'),
        ("wall = 1 mm", "leave the unit out"),
        ('wall = "1 mm"', "leave the unit out"),
        ('wall = "3D"', "write the number alone, with no quotes: 3"),
        ("wall = .5", "zero before the point"),
        ("wall = ", "not valid TOML.*line 13"),
        ("wall = 1\nform = sheet", 'put it in quotes: "sheet"'),
        ("wal = 1", "structure.wal = 1: unknown key; did you mean wall?"),
        ("wall = 1\n[mesch]\ntolerance = 1", "did you mean mesh?"),
        ("", "structure.wall is missing"),
        ("wall = 1\nporosity = 0.5", "structure.porosity = 0.5: wall is given too"),
    ],
)
def test_a_wrong_file_names_its_cause(line, message, tmp_path):
    (path := tmp_path / "part.toml").write_text(TEXT.replace("wall = 1", line), encoding="utf-8")
    with pytest.raises(ff.DesignError, match=message):
        ff.load(path)


@pytest.mark.parametrize(
    ("name", "key", "value", "fix"),
    [
        ("afsrm-gyroid", "envelope.length", -1, "at least"),
        ("afsrm-gyroid", "envelope.length", float("nan"), "finite"),
        ("afsrm-gyroid", "envelope.length", float("inf"), "finite"),
        ("afsrm-gyroid", "envelope.length", True, "must be a number"),
        ("afsrm-gyroid", "envelope.angle", 400, "at most 360"),
        ("afsrm-gyroid", "structure.wall", 4.5, "fills its 9 mm cell"),
        ("afsrm-gyroid", "structure.kind", "giroid", "did you mean gyroid"),
        ("afsrm-gyroid", "structure.offset", 1, "keep one"),
        ("afsrm-gyroid", "material", "AlSi10", "did you mean AlSi10Mg"),
        ("afsrm-gyroid", "material.density", 2670, "g/cm³, as in 2.67"),
        ("afsrm-gyroid", "process.direction", "up", "or a vector"),
        ("afsrm-gyroid", "process.machine", "eos-m280", "did you mean eos-m290"),
        ("afsrm-gyroid", "motor.hot_spot", 10, "above cooling.ambient"),
        ("afsrm-bcc", "structure.strut", 3, "fills its 3 mm cell"),
        ("afsrm-straight", "structure.count", 84, "overlap"),
        ("afsrm-straight", "structure.count", 2.5, "integer"),
        ("afsrm-straight", "structure.slit_width", 1, "no slits"),
        ("afsrm-airfoil", "structure.count", 20, "overlap"),
        ("afsrm-airfoil", "structure.naca", "24", "four digits"),
        ("passive-pins", "structure.rows", 12, "overlap"),
        ("passive-annular", "structure.count", 16, "overlap"),
        ("passive-wave-axial", "structure.wavelength", 3, "fold over"),
        ("afsrm-frame", "frame.inner_radius", 40, "under envelope.bore_radius"),
        ("afsrm-frame", "frame.sensor_diameter", 9, "breaks out"),
        ("afsrm-frame", "frame.corner_radius", 20, "too short"),
        ("propulsion-topology", "structure.count", 200, "no room"),
    ],
)
def test_a_wrong_value_is_refused_with_key_value_and_fix(name, key, value, fix):
    changes = {key: value} | ({"structure.wall": 1} if key == "structure.offset" else {})
    with pytest.raises(ff.DesignError, match=f'(?i){key} = "?{re.escape(str(value))}"?: .*{fix}'):
        ff.load(name, changes)


def test_a_missing_file_and_a_misspelt_name():
    with pytest.raises(ff.DesignError, match="no such file"):
        ff.load("nowhere/part.toml")
    with pytest.raises(ff.DesignError, match="did you mean afsrm-gyroid"):
        ff.load("afsrm-giroid")


def test_naca_may_be_a_number():
    assert [ff.load("afsrm-airfoil", {"structure.naca": naca}).structure.naca for naca in (4424, 24)] == [
        "4424",
        "0024",
    ]


def test_a_change_replaces_its_alternative_and_leaves_the_original():
    design = EXPECTED.replace({"structure.porosity": 0.7, "material.density": 2.5})
    assert (design.structure.wall, design.material.density, design.material.conductivity) == (None, 2.5, 150)
    assert EXPECTED.structure.wall == 1


def test_a_new_kind_keeps_only_the_keys_that_it_has():
    changes = {"structure.strut": 1, "structure.kind": "rhombi-octet", "envelope.kind": "ring"}
    design = EXPECTED.replace(changes)
    assert (design.structure, design.envelope.angle) == (ff.RhombiOctet(cell=9, strut=1), 360)
    assert design.replace({"structure.kind": "bcc"}).structure.section == "round"
    with pytest.raises(ff.DesignError, match=r"structure\.wall = 2: unknown key"):
        EXPECTED.replace(changes | {"structure.wall": 2})


def test_an_oversize_design_is_refused_and_a_large_real_one_is_not():
    ring = {"envelope.angle": 360, "envelope.bore_radius": 115, "structure.cell": 3, "structure.wall": 0.4}
    assert ff.build(ff.load("afsrm-gyroid", ring)).metrics.triangles > 10_000_000
    with pytest.raises(ff.DesignError, match=r"structure\.cell = 1: the part would take about .* million triangles"):
        ff.build(ff.load("afsrm-gyroid", ring | {"structure.cell": 1, "structure.wall": 0.1}))


def test_a_part_is_rebuilt_from_its_metrics_file(tmp_path):
    part = built("afsrm-frame")
    record = json.loads(part.export(tmp_path / "part.metrics.json").read_text())
    assert (record["schema"], record["finforge_version"]) == (1, ff.__version__)
    assert ff.build(ff.load(tmp_path / "part.metrics.json")).metrics == part.metrics


@pytest.mark.parametrize("path", sorted((ROOT / "tests/released").glob("*.json")), ids=lambda path: path.name)
def test_files_of_released_formats_still_open_whole(path):
    record = json.loads(path.read_text(encoding="utf-8"))
    part = ff.build(ff.load(path))
    now = part.to_dict()
    assert record.keys() <= now.keys()
    for table, keys in record["design"].items():
        assert keys == now["design"][table] or keys.items() <= now["design"][table].items()
    assert part.metrics.mass_g == pytest.approx(record["mass_g"], rel=0.005)
    if path.with_suffix(".toml").exists():
        assert ff.load(path.with_suffix(".toml"), {"name": record["name"]}).to_dict() == now["design"]


@pytest.mark.parametrize("name", template_names())
def test_every_template_is_a_commented_design(name, monkeypatch):
    monkeypatch.chdir(BUNDLED_FOLDER)  # where any file that it names is
    if template_files(name):
        pytest.importorskip("cadquery")
    text = template(name, {"mesh.tolerance": 0.025})
    assert ff.Design(**tomllib.loads(text)).mesh.tolerance == 0.025
    assert text.startswith("# ")


def test_a_surface_is_a_function_in_python_or_in_a_file(tmp_path):
    (tmp_path / "own.py").write_text("from numpy import cos\ndef p(x, y, z): return cos(x) + cos(y) + cos(z)")
    (tmp_path / "part.toml").write_text(TEXT.replace('"gyroid"', '"tpms"\nfunction = "own.py:p"'), encoding="utf-8")
    own = ff.TPMS(function=lambda x, y, z: np.cos(x) + np.cos(y) + np.cos(z), cell=9, wall=1)
    designs = (
        ff.load(tmp_path / "part.toml"),
        EXPECTED.replace({"structure": own}),
        EXPECTED.replace({"structure.kind": "schwarz-p"}),
    )
    assert len({ff.build(design).metrics for design in designs}) == 1


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, y, z: x - 3, "repeat every 2π"),
        (lambda x, y, z: np.cos(x) + 2, "change sign"),
        (lambda x: x, "fails"),
    ],
)
def test_a_function_that_is_no_periodic_surface_is_refused(function, message):
    with pytest.raises(ff.DesignError, match=f"structure.function = .*{message}"):
        ff.TPMS(function=function, cell=9, wall=1)


@pytest.mark.parametrize("path", sorted((ROOT / "docs/examples").glob("own-*.toml")), ids=lambda path: path.name)
def test_the_examples_in_the_docs_build(path):
    assert ff.build(ff.load(path)).metrics.porosity > 0.5
    assert path.read_text(encoding="utf-8").partition("[structure]")[2] in (
        ROOT / "docs/reference/structures.md"
    ).read_text("utf-8")
