"""The form, the edits to a design's text, and the folder's rules, with no server."""

import tomllib

import pytest
from pytest import approx

import finforge as ff
from finforge.design.loading import bundled
from finforge.design.model import KINDS
from finforge.editor import tasks
from finforge.editor.document import Document
from finforge.editor.face import face_of
from finforge.editor.folder import Folder
from finforge.editor.form import form_of, new_kind, new_table, typed_change
from finforge.support.keys import keys_of
from finforge.support.table import Size, Table

SCRIPT = "from pathlib import Path\nfrom numpy import cos\nPath(__file__).with_name('ran').touch()\n"
SCRIPT += "def surface(x, y, z):\n    return cos(x) + cos(y) + cos(z)\n"
OWN_SURFACE = {"structure": {"kind": "tpms", "function": "own.py:surface", "cell": 10, "wall": 0.5}}
PLAIN_NUMBERS = {
    *("porosity", "window", "solid_fraction", "casing_fraction", "glycol", "emissivity", "slenderness", "fill"),
    *("inlet", "outlet"),  # mm or degrees, as their help says
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work").mkdir()
    return Folder(tmp_path / "work")


def fields_in(table):
    found = {field["path"]: field for field in table["fields"]}
    for inner in table["tables"]:
        for entry in inner["entries"]:
            found |= fields_in(entry)
    return found


def typed(document, path, text):
    return document.with_keys(typed_change(document.data, path, text))


def test_every_key_has_help_and_every_quantity_a_unit():
    tables = [table for table in (ff.Design, *Table.family()) if table.__module__.startswith("finforge.")]
    keys = [key for table in tables for key in keys_of(table).values()]
    assert len(keys) > 300
    assert [key.name for key in keys if not key.help] == []
    assert {key.name for key in keys if float in key.types and not key.unit} <= PLAIN_NUMBERS


def test_a_new_key_appears_by_itself():
    class Ribbed(ff.Duct):
        rib: Size = 2
        """Its height."""
        heater: float | None = None
        """W that it adds."""

    keys = keys_of(Ribbed)
    assert [(key.name, key.unit) for key in keys.values()] == [
        ("top", "mm"),
        ("sides", "mm"),
        ("rib", "mm"),
        ("heater", "W"),
    ]
    assert (keys["rib"].help, keys["rib"].default) == ("Its height.", 2)


@pytest.mark.parametrize("name", ["to247-pair", "motor-duty", "stator-jacket", "afsrm-sizing", "propulsion-drive"])
def test_typing_what_a_field_shows_changes_nothing(name, folder):
    document = folder.from_gallery(name)
    filled = [field for field in fields_in(form_of(document.data)).values() if field["value"]]
    assert len(filled) > 15
    for field in filled:
        if not field["path"].endswith("kind") and field["path"] != "material.name":
            assert typed(document, field["path"], field["value"]).text == document.text, field["path"]


@pytest.mark.parametrize(
    ("path", "text", "value"),
    [("source.1.centre", "20, 31", [20, 31]), ("source.1.name", "12", "12"), ("source.1.power", "0,5", "0,5")],
)
def test_what_is_typed(path, text, value, folder):
    assert typed(folder.from_gallery("to247-pair"), path, text).data["source"][0][path.rpartition(".")[2]] == value


def test_comments_outlive_an_emptied_field_and_a_removed_entry():
    text = "[envelope]\nbase = 3  # thick\n\n[[source]]\npower = 1  # one\n\n[[source]]\npower = 2  # two\n"
    document = Document(path="a.toml", text=text, original=text)
    document = typed(typed(document, "envelope.base", ""), "envelope.base", "4").with_keys({"source.1": None})
    assert document.text == "[envelope]\nbase = 4  # thick\n\n[[source]]\npower = 2  # two\n"
    document = document.with_keys({"source.2": {"power": 3}, "name": "b", "material.density": 2.6})
    assert "# two" in document.text
    assert document.data == {
        "name": "b",
        "material": {"name": "AlSi10Mg", "density": 2.6},
        "envelope": {"base": 4},
        "source": [{"power": 2}, {"power": 3}],
    }


@pytest.mark.parametrize(
    ("heading", "kind"),
    [("structure", kind) for kind in ("pins", "airfoil", "gyroid", "octet", "annular")]
    + [("cooling", kind) for kind in ("flow", "fan", "stream")]
    + [("envelope", kind) for kind in ("ring", "sector", "disc")],
)
def test_a_new_kind_comes_with_values_that_load(heading, kind, folder):
    document = folder.from_gallery("plate-fins")
    document = document.with_keys(new_kind(document.data, document.data, f"{heading}.kind", kind))
    assert type(getattr(ff.Design(**document.data), heading)) is KINDS[heading][kind]


def test_a_new_fan_is_a_plain_one(folder):
    data = folder.from_gallery("plate-fins").data
    assert set(new_kind(data, data, "cooling.kind", "fan")) == {
        "cooling.kind",
        "cooling.free_flow",
        "cooling.shutoff_pressure",
    }


def test_a_changed_guess_is_no_longer_called_one():
    text = "[envelope]\nbase = 1  # a guess: thin\nwidth = 2  # a guess: narrow\nlength = 3  # mm\n"
    document = Document(path="a.toml", text=text, original=text).with_keys({"envelope.base": 4, "envelope.length": 5})
    assert document.text == "[envelope]\nbase = 4\nwidth = 2  # a guess: narrow\nlength = 5  # mm\n"


def test_a_new_table_comes_with_values(folder):
    assert ff.Design(**folder.from_gallery("plate-fins").with_keys(new_table("source.1")).data).source[0].power


@pytest.mark.parametrize("name", ["to247-pair", "motor-clamp", "downlight", "afsrm-gyroid"])
def test_a_place_on_the_drawn_face_is_where_the_design_puts_it(name):
    design = ff.load(name)
    face = face_of(design)
    centre = [
        start + 7 * across + 11 * along for start, across, along in zip(face["origin"], *face["axes"], strict=True)
    ]
    assert design.mounting_face.locate(centre) == approx((7, 11))


def test_a_change_of_load_keeps_the_part_and_a_change_of_shape_does_not(folder):
    document = folder.from_gallery("plate-fins").with_keys({"source.1.power": 10})
    for changes in ({}, {"source.1.power": 25}, {"structure.count": 7}, {"material": "copper"}):
        design = ff.Design(**document.with_keys(changes).data)
        figures = tasks.figures(document.with_keys(changes).data)
        assert figures["temperatures"]["1"] == approx(ff.rate(design).sources[0].temperature_C)
        assert f"{ff.build(design).metrics.mass_g:.3g} g" in figures["mass"]


def test_a_draft_says_so_and_is_near_the_true_part(folder):
    data = folder.from_gallery("afsrm-gyroid").with_keys({"source.1.power": 80}).data
    draft, true = tasks.figures(data, may_be_draft=True), tasks.figures(data)
    assert (draft["is_draft"], true["is_draft"]) == (True, False)
    assert draft["temperatures"]["1"] - 20 == approx(true["temperatures"]["1"] - 20, rel=0.005)


def test_saving_replaces_only_the_file_as_it_was_read(folder):
    path = folder.root / "a.toml"
    path.write_bytes(bundled()["plate-fins"].read_bytes().replace(b"\n", b"\r\n"))
    before = path.read_bytes()
    saved = folder.save(typed(folder.open("a.toml"), "structure.count", "9"), "a.toml")
    assert path.read_bytes() == before.replace(b"count = 12", b"count = 9")
    with pytest.raises(ff.DesignError, match="must be at least"):
        folder.save(typed(saved, "structure.count", "0"), "a.toml")
    with pytest.raises(ff.DesignError, match="exists already"):
        folder.save(folder.from_gallery("ring-fins"), "a.toml")
    path.write_bytes(before + b"# by another hand\r\n")
    with pytest.raises(ff.DesignError, match="has changed since"):
        folder.save(saved, "a.toml")
    assert path.read_bytes().endswith(b"another hand\r\n")
    assert ff.load(folder.root / folder.save(saved, "sub/b.toml").path).structure.count == 9


def test_a_design_saved_elsewhere_still_finds_its_files(folder):
    (folder.root / "fan.csv").write_text("flow m3/h,pressure Pa\n0,60\n12,35\n25,0\n")
    document = folder.from_gallery("plate-fins").with_keys({"cooling": {"kind": "fan", "curve": "fan.csv"}})
    assert folder.save(document, "sub/b.toml").data["cooling"]["curve"] == "../fan.csv"


@pytest.mark.parametrize("name", ["../secret.toml", "link/secret.toml", "{outside}/secret.toml"])
def test_nothing_outside_the_folder_is_read_or_written(name, folder, tmp_path):
    (tmp_path / "secret.toml").write_text("[envelope]\n")
    (folder.root / "link").symlink_to(tmp_path)
    name, document = name.format(outside=tmp_path), folder.from_gallery("afsrm-straight")
    attempts = [
        lambda: folder.open(name),
        lambda: folder.save(document, name.replace("secret", "new")),
        lambda: folder.receive("a.stl", b"solid", beside=name),
    ]
    for key in ("cooling.curve", "source.1.profile", "envelope.fill", "stator.current", "cooling.at_height.1.curve"):
        attempts.append(lambda key=key: folder.data_to_run(document.with_keys({key: name})))
    for attempt in attempts:
        with pytest.raises(ff.DesignError, match="outside"):
            attempt()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["secret.toml", "work"]
    assert folder.designs() == []


def test_a_dropped_file_stays_in_the_folder_and_replaces_none(folder):
    kept = [
        folder.receive(name, content, "a.toml")
        for name, content in (("../a.stl", b"1"), ("a.stl", b"2"), ("a.stl", b"1"))
    ]
    assert kept == [folder.root / name for name in ("a.stl", "a-2.stl", "a.stl")]
    with pytest.raises(ff.DesignError, match="drop a STEP"):
        folder.receive("own.py", SCRIPT.encode(), "a.toml")


def test_only_the_command_line_names_python(folder, monkeypatch):
    monkeypatch.chdir(folder.root)
    (folder.root / "own.py").write_text(SCRIPT)
    (folder.root / "filled_housing.py").write_text(SCRIPT)  # a bundled script's name is not enough
    plate = folder.from_gallery("plate-fins")
    (folder.root / "own.toml").write_text(plate.with_keys(OWN_SURFACE).text)
    as_a_solid = plate.with_keys({"envelope": {"kind": "solid", "file": "own.py:surface"}})
    for document in (folder.open("own.toml"), as_a_solid, folder.from_gallery("filled-housing")):
        with pytest.raises(ff.DesignError, match="the page runs no Python"):
            folder.data_to_run(document)
        with pytest.raises(ff.DesignError, match="the page runs no Python"):
            folder.save(document, "new.toml")
    assert not (folder.root / "ran").exists()

    named = folder.first_document("own.toml")
    assert ff.Design(**folder.data_to_run(named)).structure.kind == "tpms"
    with pytest.raises(ff.DesignError, match="the page runs no Python"):
        folder.data_to_run(typed(named, "structure.function", "own.py:Path"))


@pytest.mark.cad
def test_a_bundled_design_takes_its_script_along(folder):
    saved = folder.save(folder.from_gallery("filled-housing"), "housing.toml")
    assert tomllib.loads(saved.text)["envelope"]["file"].startswith("filled_housing.py:")
    assert folder.data_to_run(saved)["envelope"]["file"].startswith(str(folder.root))
