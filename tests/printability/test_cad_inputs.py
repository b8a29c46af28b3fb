"""What users have after editing: a cadquery object, or a STEP file."""

from importlib.util import find_spec

import pytest
from pytest import approx

import finforge as ff

pytestmark = pytest.mark.cad


@pytest.fixture
def cq():
    import cadquery

    return cadquery


def finned(cq, thickness):
    base = cq.Workplane().box(8, 8, 1, centered=False)
    fin = cq.Workplane(origin=(1, 0, 1)).box(thickness, 8, 3, centered=False)
    pin = cq.Workplane(origin=(4, 2, 1)).circle(0.25).extrude(3)
    return base.union(fin).union(pin).cut(cq.Workplane(origin=(5, 6, 0)).circle(1).extrude(1))


def sizes(subject):
    return [(finding.kind, round(finding.size, 2)) for finding in ff.check(subject).findings]


def test_each_kind_of_object(cq):
    thin = finned(cq, 0.3)
    assert sizes(finned(cq, 0.4)) == []
    for subject in (thin.val(), thin.val().mirror("YZ"), thin.faces(">Z").workplane()):
        assert sizes(subject) == [("thin_wall", 0.3)]
    for subject, cause in ((cq.Workplane().rect(1, 1), "no solid"), (cq.Vector(), "no solid"), (3, "cannot check")):
        with pytest.raises(ff.DesignError, match=cause):
            ff.check(subject)


def test_an_assembly_is_placed_and_united(cq, tmp_path):
    block = cq.Workplane().box(4, 4, 2)
    for height, expected in ((2, []), (3, ["loose_body"])):
        assembly = cq.Assembly(block).add(block, loc=cq.Location((0, 0, height)))
        assembly.export(str(tmp_path / "two.step"))
        assert [f.kind for f in ff.check(tmp_path / "two.step").findings if f.level == "error"] == expected


def test_step_in_its_own_units_and_damaged(cq, tmp_path, capfd):
    path = tmp_path / "part.STP"
    finned(cq, 0.3).val().scale(0.1).exportStep(str(path))
    text = path.read_text().replace(".MILLI.", ".CENTI.")
    path.write_text(text)
    capfd.readouterr()
    (finding,) = ff.check(path).findings
    assert finding.size == approx(0.3, abs=1e-3)
    lost_face = text.replace("ADVANCED_FACE", "ADVANCED_FAZE", 1)
    for damaged, cause in ((text[:-500], "truncated"), (lost_face, "damaged"), ("solid a", "not a STEP")):
        path.write_text(damaged)
        with pytest.raises(ff.DesignError, match=cause):
            ff.check(path)
    assert capfd.readouterr().out == ""


@pytest.mark.skipif(not find_spec("lib3mf"), reason="lib3mf has no wheel here")
def test_cadquerys_own_3mf(cq, tmp_path):
    cq.exporters.export(finned(cq, 0.3), str(tmp_path / "part.3mf"))
    assert sizes(tmp_path / "part.3mf") == [("thin_wall", 0.3)]


def product_name(path):
    """As OpenCascade's own reader decodes it."""
    from OCP.STEPCAFControl import STEPCAFControl_Reader
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDocStd import TDocStd_Document
    from OCP.XCAFDoc import XCAFDoc_DocumentTool

    reader, document = STEPCAFControl_Reader(), TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    reader.Perform(str(path), document)
    name = TDataStd_Name()
    XCAFDoc_DocumentTool.ShapesLabel_s(document.Main()).FindChild(1).FindAttribute(TDataStd_Name.GetID_s(), name)
    return name.Get().ToExtString()


def with_entities(text, entities):
    return text.replace("ENDSEC;\nEND-ISO", f"{entities}\nENDSEC;\nEND-ISO")


@pytest.mark.parametrize(
    "entities",
    [
        "#9001=COLOUR_RGB('',0.5,0.5,0.5);\n#9002=SURFACE_STYLE_RENDERING_WITH_PROPERTIES($,#9001,());",
        "#9001=STYLED_ITEM('',(#9999),#1);",
        "#9001=CARTESIAN_POINT('of a note',$);",
        "#9001=PERSON('a',$,$,$,$);",
    ],
    ids=["a colour with no method", "a style that is missing", "a point in no shape", "too few fields"],
)
def test_only_a_fault_in_the_geometry_matters(cq, entities, tmp_path):
    path = tmp_path / "part.step"
    finned(cq, 0.3).val().exportStep(str(path))
    path.write_text(with_entities(path.read_text(), entities))
    assert entities in path.read_text()
    assert sizes(path) == [("thin_wall", 0.3)]


def test_an_assembly_with_parts_in_other_files_names_that_cause(cq, tmp_path):
    path, block = tmp_path / "two.step", cq.Workplane().box(4, 4, 2)
    cq.Assembly(block).add(block, loc=cq.Location((0, 0, 2))).export(str(path))
    elsewhere = "#9001=DOCUMENT_TYPE('');\n#9002=DOCUMENT_FILE('bolt.stp','',$,#9001,'',$);"
    text = with_entities(path.read_text(), elsewhere)
    for content in (text, text[: text.index("DATA;")] + f"DATA;\n{elsewhere}\nENDSEC;\nEND-ISO-10303-21;"):
        path.write_text(content)
        with pytest.raises(ff.DesignError, match=r"in other files, such as bolt\.stp"):
            ff.check(path)


def test_bodies_that_touch_on_a_curved_face_are_one(cq):
    tube = cq.Workplane().circle(8).circle(6).extrude(10)
    fin = cq.Workplane().box(8, 1, 6, centered=False).translate((7, 0.3, 0)).cut(tube)
    sleeve = cq.Workplane().circle(6).circle(5).extrude(12).rotate((0, 0, 0), (0, 0, 1), 7)
    ball = cq.Workplane().sphere(4)
    socket = cq.Workplane().box(12, 12, 5).translate((0, 0, -2.5)).cut(ball)
    for bodies in ((tube, fin, sleeve), (socket, ball.rotate((0, 0, 0), (1, 1, 0), 20))):
        assert ff.check(cq.Compound.makeCompound([body.val() for body in bodies])).passed


def test_a_mesh_that_finforge_cannot_close_is_no_fault_of_the_part(cq, monkeypatch):
    from finforge.reading import cad as cad_reader

    tessellate, tries = cad_reader.tessellate, []

    def leaves_a_hole(shape, meshing):
        mesh, _ = tessellate(shape, meshing)
        tries.append(meshing)
        return (mesh if len(tries) == 2 else mesh.subset(mesh.areas < mesh.areas.max())), []

    monkeypatch.setattr(cad_reader, "tessellate", leaves_a_hole)
    assert sizes(finned(cq, 0.4)) == []
    with pytest.raises(ff.DesignError, match="the solid is valid, but finforge could not"):
        ff.check(finned(cq, 0.4))


def test_a_sliver_that_the_mesher_leaves_out_is_closed(cq, monkeypatch):
    from finforge.reading import cad as cad_reader

    tessellate = cad_reader.tessellate

    def without_the_ledge(shape, meshing):
        mesh, _ = tessellate(shape, meshing)
        return mesh.subset(~mesh.within(abs(mesh.vertices[:, 2] - 2) < 1e-9)), []

    monkeypatch.setattr(cad_reader, "tessellate", without_the_ledge)
    assert (
        sizes(cq.Workplane().box(8, 8, 2, centered=False).union(cq.Workplane().box(7.998, 8, 4, centered=False))) == []
    )


@pytest.mark.parametrize("turn", [0, 5, 11])
@pytest.mark.parametrize(("gap", "kinds"), [(0.2, ["narrow_gap"]), (0.55, [])])
def test_a_gap_beside_a_pin_is_found_however_its_facets_lie(cq, gap, kinds, turn):
    walls = cq.Workplane().box(5, 4, 1, centered=False).union(cq.Workplane().box(1, 4, 5, centered=False))
    pin = cq.Workplane().circle(0.5).extrude(5).rotate((0, 0, 0), (0, 0, 1), turn).translate((1.5 + gap, 2, 0))
    assert [kind for kind, _ in sizes(walls.union(pin))] == kinds


@pytest.mark.heavy
@pytest.mark.parametrize(("count", "passed"), [(5, True), (11, False)])
def test_a_design_its_stl_and_its_step_get_one_verdict(cq, count, passed, tmp_path):
    name = "冷却器 Kühlkörper 'A' \\ 🙂 " * 4  # long enough to be broken over lines
    design = ff.Design(
        name=name,
        envelope=ff.Plate(width=22, length=12, base=3, fin_height=5, shroud=2),
        structure=ff.Pins(diameter=1.8, count=count, rows=4, staggered=True),
        ports=ff.Ports(diameter=6),
    )
    part = ff.build(design)
    stl, step = part.export(tmp_path / "part.stl"), part.export(tmp_path / "part.step")
    assert [ff.check(subject).passed for subject in (part, stl, step)] == [passed] * 3
    assert step.read_bytes().isascii()
    assert product_name(step) == name
