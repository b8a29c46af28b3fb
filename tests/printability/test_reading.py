"""Files as other programs write them are read whole, or refused by cause. Boxes make each volume a closed form."""

import json
import zipfile
from importlib.util import find_spec

import numpy as np
import pytest
import trimesh
from pytest import approx
from scipy.spatial.transform import Rotation

import finforge as ff
from finforge.printability.solidity import solidity
from finforge.reading.formats import read_file
from finforge.reading.joining import joined

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
PRUSA, BAMBU = "Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"
ITEM = '<item objectid="1"/>'
needs_lib3mf = pytest.mark.skipif(not find_spec("lib3mf"), reason="lib3mf has no wheel here")


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


CUBE, FIN, DRILL = box((0, 0, 0), (8, 8, 2)), box((2, 2, 2), (3, 6, 5)), box((5, 5, 0), (7, 7, 2))


def stl(mesh):
    return mesh.export(file_type="stl")


def ascii_stl(triangles, name="a", digits=".9g"):
    loops = ["".join(f"vertex {x:{digits}} {y:{digits}} {z:{digits}}\n" for x, y, z in face) for face in triangles]
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid {name}\n{facets}endsolid {name}\n"


def mesh_object(number, mesh, attributes="", extra=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    body = f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>{extra}"
    return f'<object id="{number}" {attributes}><mesh>{body}</mesh></object>'


def group(number, *components, name=""):
    listed = "".join(f"<component {component}/>" for component in components)
    return f'<object id="{number}" name="{name}"><components>{listed}</components></object>'


def model(objects, items="", attributes=""):
    return (
        f'<model xmlns="{SCHEMAS}/core/2015/02" xmlns:p="{SCHEMAS}/production/2015/06" '
        f'xmlns:b="{SCHEMAS}/beamlattice/2017/02" {attributes}>'
        f"<resources>{objects}</resources><build>{items}</build></model>"
    )


def package(folder, root, others=None):
    def relations(targets):
        kind = f"{SCHEMAS}/2013/01/3dmodel"
        rows = "".join(f'<Relationship Id="r{k}" Target="/{to}" Type="{kind}"/>' for k, to in enumerate(targets))
        return f'<Relationships xmlns="{office}/relationships">{rows}</Relationships>'

    office, others = "http://schemas.openxmlformats.org/package/2006", others or {}
    types = (
        f'<Types xmlns="{office}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>'
    )
    with zipfile.ZipFile(folder / "project.3mf", "w") as archive:
        archive.writestr("[Content_Types].xml", types)
        archive.writestr("_rels/.rels", relations(["3D/3dmodel.model"]))
        archive.writestr("3D/_rels/3dmodel.model.rels", relations([n for n in others if n.endswith(".model")]))
        for name, text in {"3D/3dmodel.model": root, **others}.items():
            archive.writestr(name, text)
    return folder / "project.3mf"


def sound(source, folder):
    if source == "3mf":
        return package(folder, model(mesh_object(1, CUBE), ITEM)).read_bytes()
    return ascii_stl(CUBE.triangles).encode()


def volumes(path):
    """Of each part, which must be one closed solid."""
    meshes = [joined(item) for item in read_file(path).items]
    assert [finding.message for mesh in meshes for finding in solidity(mesh)[1]] == []
    return approx([mesh.volumes.sum() for mesh in meshes], rel=1e-4)


def noisy(size):
    return CUBE.triangles + np.random.default_rng(1).uniform(-size, size, CUBE.triangles.shape)


TEXT = ascii_stl(CUBE.triangles)
TURN = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()
STLS = {
    "noise of double precision": (ascii_stl(noisy(1e-15), digits=".17g"), 128),
    "noise in the sixth digit": (ascii_stl(noisy(2e-5), digits=".6g"), 128),
    "end solid": (TEXT.replace("endsolid", "end solid"), 128),
    "capitals and CR LF": (TEXT.upper().replace("\n", "\r\n"), 128),
    "one line": (TEXT.replace("\n", " "), 128),
    "UTF-16": (TEXT.encode("utf-16"), 128),
    "a name of keywords": (ascii_stl(CUBE.triangles, "facet of vertex 1 2 3"), 128),
    "text padded": (TEXT + "\0" * 600, 128),
    "zeros after": (stl(CUBE) + bytes(100), 128),
    "words after": (stl(CUBE) + b"exported by a program, " * 9, 128),
    "junk after": (stl(CUBE) + np.random.default_rng(0).bytes(300), 128),
    "count not filled in": (bytes(84) + stl(CUBE)[84:], 128),
    "patches": (ascii_stl(CUBE.triangles[:5]) + ascii_stl(CUBE.triangles[5:], "b"), 128),
    "solids that touch": (ascii_stl(CUBE.triangles @ TURN) + ascii_stl(FIN.triangles @ TURN), 140),
    "solids with a face in common": (TEXT + ascii_stl(CUBE.triangles + np.array([8, 0, 0])), 256),
    "shells with a face in common": (stl(CUBE + box((8, 0, 0), (16, 8, 2))), 256),
    "shells that overlap": (stl(trimesh.util.concatenate([CUBE, box((2, 2, 1), (3, 6, 5))])), 140),
}


@pytest.mark.parametrize("name", STLS)
def test_an_stl_is_read_whole(name, tmp_path):
    content, volume = STLS[name]
    (tmp_path / "part.stl").write_bytes(content.encode() if isinstance(content, str) else content)
    assert volumes(tmp_path / "part.stl") == [volume]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (ascii_stl(noisy(0.01)), "open_mesh"),
        (TEXT + ascii_stl(FIN.triangles + np.array([0, 0, 0.01])), "loose_body"),
        (TEXT + ascii_stl(FIN.triangles) + ascii_stl(box((5, 5, 0.5), (6, 6, 1)).triangles[:, ::-1]), "sealed_pocket"),
    ],
    ids=["crack", "gap", "cavity"],
)
def test_joining_hides_no_true_fault(text, kind, tmp_path):
    (tmp_path / "part.stl").write_text(text)
    (item,) = read_file(tmp_path / "part.stl").items
    assert [finding.kind for finding in solidity(joined(item))[1]] == [kind]


@pytest.mark.parametrize(("clearance", "errors"), [(0, []), (0.2, ["loose_body", "narrow_gap"])])
def test_bodies_that_touch_on_a_curved_face_are_one_however_they_are_faceted(clearance, errors, tmp_path):
    sleeve = trimesh.creation.annulus(4, 5 - clearance, 4, sections=37).apply_translation((0, 0, 1))
    ring = trimesh.creation.annulus(5, 6, 6, sections=48)
    (tmp_path / "part.stl").write_bytes(stl(sleeve + ring))
    assert [found.kind for found in ff.check(tmp_path / "part.stl").findings if found.level == "error"] == errors


def test_faces_back_to_back_are_no_opening(tmp_path):
    flap = np.array([[CUBE.vertices[0], CUBE.vertices[1], (-1, -1, 1)]])
    (tmp_path / "part.stl").write_text(ascii_stl(np.r_[flap, CUBE.triangles, flap[:, ::-1]]))
    assert volumes(tmp_path / "part.stl") == [128]


@needs_lib3mf
def test_our_own_3mf_of_a_ring_lies_in_the_positive_octant(tmp_path):
    scene = trimesh.load(ff.build("ring-fins").export(tmp_path / "ring.3mf"))
    assert 0 <= scene.bounds[0].min() <= scene.bounds[0].max() < 1


def prusa(*kinds):
    rows = (
        f'<volume firstid="{12 * k}" lastid="{12 * k + 11}"><metadata key="volume_type" value="{kind}"/></volume>'
        for k, kind in enumerate(kinds)
    )
    whole = trimesh.util.concatenate([CUBE, FIN, DRILL])
    return model(mesh_object(1, whole), ITEM), {PRUSA: f'<config><object id="1">{"".join(rows)}</object></config>'}


def bambu(*kinds):
    objects = mesh_object(1, CUBE) + mesh_object(2, FIN, 'type="other"') + mesh_object(3, DRILL, 'type="other"')
    placed = group(4, *(f'p:path="/3D/Objects/a.model" objectid="{k}"' for k in (1, 2, 3)))
    rows = "".join(f'<part id="{k}" subtype="{kind}"/>' for k, kind in enumerate(kinds, 1))
    others = {"3D/Objects/a.model": model(objects), BAMBU: f'<config><object id="4">{rows}</object></config>'}
    return model(placed, '<item objectid="4" printable="1"/>', 'requiredextensions="p"'), others


TWO = mesh_object(1, CUBE) + mesh_object(2, FIN)
BOTH = ITEM + '<item objectid="2"/>'
MIRROR = 'transform="-1 0 0 0 1 0 0 0 1 8 0 0"'
ELSEWHERE = '<item p:path="/3D/a.model" objectid="1"/>'
BEAMS = '<b:beamlattice radius="0.05" minlength="0.001"><b:beams><b:beam v1="0" v2="7"/></b:beams></b:beamlattice>'
OPEN = trimesh.Trimesh(FIN.vertices, FIN.faces[2:])
ALTERNATIVES = f'xmlns:a="{SCHEMAS}/production/alternatives/2021/04"'


def cura(setting, value="True"):
    marked = f'</mesh><metadatagroup><metadata name="cura:{setting}">{value}</metadata></metadatagroup>'
    objects = mesh_object(1, CUBE) + mesh_object(2, FIN).replace("</mesh>", marked)
    return (model(objects + group(3, 'objectid="1"', 'objectid="2"'), '<item objectid="3"/>', 'xmlns:cura="urn:cura"'),)


def with_text(root, others):
    """The slicers write this prefix, and do not declare it."""
    return root, {
        name: text.replace("</object></config>", '<slic3rpe:text text="I"/></object></config>')
        for name, text in others.items()
    }


PROJECTS = {
    **{name: (cura(name), [128]) for name in ("cutting_mesh", "infill_mesh", "anti_overhang_mesh", "support_mesh")},
    "a Cura setting that is off": (cura("infill_mesh", "False"), [140]),
    "Prusa text": (with_text(*prusa("ModelPart", "ModelPart", "NegativeVolume")), [132]),
    "Bambu text": (with_text(*bambu("normal_part", "normal_part", "negative_part")), [132]),
    "an empty body": ((model(mesh_object(1, CUBE) + mesh_object(2, trimesh.Trimesh()), BOTH),), [128]),
    "a closed surface": ((model(mesh_object(1, CUBE, 'type="surface"'), ITEM),), [128]),
    "an item that is switched off": ((model(TWO, '<item objectid="1" printable="0"/><item objectid="2"/>'),), [12]),
    "two items": ((model(TWO, BOTH),), [128, 12]),
    "an item in another model": (
        (model(mesh_object(1, CUBE), ITEM + ELSEWHERE), {"3D/a.model": model(mesh_object(1, FIN))}),
        [128, 12],
    ),
    "like names": (
        (
            model(
                TWO + group(3, 'objectid="1"', name="Fin(Default)") + group(4, 'objectid="2"', name="Fin(Small)"),
                '<item objectid="3"/><item objectid="4"/>',
            ),
        ),
        [128, 12],
    ),
    "mirrored components": (
        (model(TWO + group(3, 'objectid="1"', 'objectid="2"', f'objectid="2" {MIRROR}'), '<item objectid="3"/>'),),
        [152],
    ),
    "mirrored twice and stretched": (
        (
            model(
                TWO + group(3, 'objectid="1"', f'objectid="2" {MIRROR}'),
                '<item objectid="3" transform="0 2 0 1 0 0 0 0 1 50 0 0"/>',
            ),
        ),
        [280],
    ),
    "centimetres": ((model(TWO, ITEM, 'unit="centimeter"'),), [128_000]),
    "a support": ((model(mesh_object(1, CUBE) + mesh_object(2, FIN, 'type="support"'), BOTH),), [128]),
    "Prusa modifiers": (prusa("ModelPart", "ParameterModifier", "SupportBlocker"), [128]),
    "Prusa negative": (prusa("ModelPart", "ModelPart", "NegativeVolume"), [132]),
    "Bambu modifiers": (bambu("normal_part", "modifier_part", "support_enforcer"), [128]),
    "Bambu negative": (bambu("normal_part", "normal_part", "negative_part"), [132]),
}
UNREADABLE = {
    "requires the beam lattice": (model(TWO, ITEM, 'requiredextensions="b"'),),
    "is a beam lattice": (model(mesh_object(1, CUBE, extra=BEAMS), ITEM),),
    'requires the "urn:new"': (model(TWO, ITEM, 'xmlns:n="urn:new" requiredextensions="n"'),),
    "requires the slice": (
        model("", ELSEWHERE),
        {"3D/a.model": model(TWO, "", f'xmlns:s="{SCHEMAS}/slice/2015/07" requiredextensions="s"')},
    ),
    "no readable model": (model(TWO, ITEM + ELSEWHERE),),
    "different units": (model("", ELSEWHERE), {"3D/a.model": model(TWO, "", 'unit="inch"')}),
    "furlong": (model(TWO, ITEM, 'unit="furlong"'),),
    "no thickness": (model(mesh_object(1, CUBE) + mesh_object(2, OPEN, 'type="surface"'), BOTH),),
    "only stands in": (model(mesh_object(1, CUBE, 'a:modelresolution="lowres"'), ITEM, ALTERNATIVES),),
    "production/next": (model(TWO, ITEM, f'xmlns:n="{SCHEMAS}/production/next/2030/01" requiredextensions="n"'),),
    "no metal": (model(TWO),),
    "unknown kind": bambu("normal_part", "normal_part", "infill_part"),
    "that the model lacks": prusa(*["ModelPart"] * 4),
}


@needs_lib3mf
@pytest.mark.parametrize("name", PROJECTS)
def test_a_3mf_is_read_whole(name, tmp_path):
    files, expected = PROJECTS[name]
    assert volumes(package(tmp_path, *files)) == expected


@needs_lib3mf
@pytest.mark.parametrize("cause", UNREADABLE)
def test_what_cannot_be_measured_is_refused_by_name(cause, tmp_path):
    with pytest.raises(ff.DesignError, match=cause):
        ff.check(package(tmp_path, *UNREADABLE[cause]))


@needs_lib3mf
def test_each_item_has_its_own_verdict(finforge, tmp_path):
    objects = mesh_object(1, CUBE, 'name="base"') + mesh_object(2, box((20, 0, 0), (28, 8, 0.2)), 'name="foil"')
    answer = json.loads(finforge("check", package(tmp_path, model(objects, BOTH)), "--json", status=1).stdout)
    assert [(part["name"], part["passed"]) for part in answer["parts"]] == [("base", True), ("foil", False)]
    assert [(found["part"], found["kind"]) for found in answer["findings"]] == [("foil", "thin_wall")]


def test_a_file_in_metres_gets_no_pass_until_its_units_are_given(tmp_path):
    (tmp_path / "part.stl").write_text(ascii_stl(CUBE.triangles / 1000))
    assert [ff.check(tmp_path / "part.stl", units=units).passed for units in (None, "mm", "m")] == [False, False, True]


@needs_lib3mf
@pytest.mark.parametrize(
    ("source", "name", "damage", "message"),
    [
        ("stl", "part.stl", lambda raw: b"", "empty"),
        ("stl", "part.stl", lambda raw: raw[:-70], "truncated"),
        ("stl", "part.stl", lambda raw: b"solid" + raw[5:-70], "truncated"),
        ("stl", "part.stl", lambda raw: raw[:80] + bytes(4), "no triangles"),
        ("stl", "part.stl", lambda raw: raw[:96] + b"\xff" * 4 + raw[100:], "not finite"),
        ("stl", "part.stl", lambda raw: b"ISO-10303-21;\nHEADER;", "a STEP file"),
        ("stl", "part.3mf", lambda raw: raw, "name it .stl"),
        ("stl_ascii", "part.stl", lambda raw: raw[:-200], "truncated"),
        ("stl_ascii", "part.stl", lambda raw: raw.replace(b"endloop", b"vertex 1 2 3\nendloop", 1), "three vertices"),
        ("stl_ascii", "part.stl", lambda raw: raw + raw[:-200], "truncated"),
        ("stl", "part.stl", lambda raw: raw + raw, "more triangles follow"),
        ("stl", "part.amf", lambda raw: raw, "does not read .amf"),
        ("3mf", "part.stl", lambda raw: raw, "a 3MF"),
        ("3mf", "part.3mf", lambda raw: raw[:-200], "truncated"),
    ],
)
def test_a_damaged_file_is_refused(source, name, damage, message, tmp_path):
    (tmp_path / name).write_bytes(damage(stl(CUBE) if source == "stl" else sound(source, tmp_path)))
    with pytest.raises(ff.DesignError, match=message):
        ff.check(tmp_path / name)


def test_a_file_that_is_refused_does_not_keep_the_others_from_their_verdicts(finforge, tmp_path):
    (tmp_path / "empty.stl").touch()
    (tmp_path / "sound.stl").write_bytes(stl(CUBE))
    done = finforge("check", "empty.stl", "sound.stl", status=2)
    assert "error: empty.stl: the file is empty" in done.stderr
    assert done.stdout.startswith("sound.stl: will print")
