"""What `finforge init` makes of a solid."""

import json

import numpy as np
import pytest
from drawn_solids import ASKEW, INLET, OUTLET, box, cold_plate, extrusion, rod, rod_area, saved
from PIL import Image

import finforge as ff
from finforge.design.layout import survey_of, whole_region_of
from finforge.design.solid_template import solid_template


def drafted(solid, folder, turn=ASKEW, **changes):
    """As it is read back from its file."""
    draft = solid_template(saved(solid, folder / "part.stl", turn), folder, changes)
    (folder / "part.toml").write_text(draft.text, encoding="utf-8")
    return ff.load(folder / "part.toml")


def up_and_along(design):
    """As the solid was drawn."""
    _, up, along = np.array(whole_region_of(design).placement.axes) @ ASKEW
    return up, np.abs(along)


def feet():
    corners = [(x, y) for x in (5, 45) for y in (5, 26)]
    first, *others = (rod((x, y, -3), (x, y, 1), 8) - rod((x, y, -4), (x, y, 0), 3) for x, y in corners)
    return sum(others, first)


TALL = sum((box((0, y, 1), (30, y + 1, 60)) for y in (0, 4, 8, 12)), box((0, 0, 0), (30, 13, 2)))
SEATS = {
    "extrusion": (extrusion(), 50 * 31),
    "taller than wide": (TALL, 30 * 13),
    "shrouded": (extrusion() + box((0, 0, 14.5), (50, 31, 16)), 50 * 31),
    "pad among feet": (extrusion() + feet() + box((20, 10, -1), (32, 20, 1)), 120),
    "dowel": (extrusion() + rod((5, 5, -3), (5, 5, 1), 2), 50 * 31 - rod_area(2)),
}


@pytest.mark.parametrize("name", SEATS)
def test_the_mounting_face_is_opposite_the_fins_and_the_flow_along_them(name, tmp_path):
    solid, area = SEATS[name]
    design = drafted(solid, tmp_path)
    up, along = up_and_along(design)
    assert up == pytest.approx([0, 0, 1], abs=1e-3) and along == pytest.approx([1, 0, 0], abs=1e-3)
    assert survey_of(design).mounting.areas.sum() == pytest.approx(area, rel=1e-4)
    assert design.ports is None


AXIAL = [box((-0.5, 9, 0), (0.5, 20, 70)).rotate((0, 0, angle)) for angle in range(0, 360, 20)]
ANNULAR = [rod((0, 0, z), (0, 0, z + 1), 40) for z in range(2, 70, 6)]


@pytest.mark.parametrize(("fins", "axial"), [(AXIAL, 1), (ANNULAR, 0)], ids=["axial", "annular"])
def test_a_sleeve_is_mounted_by_its_bore(fins, axial, tmp_path):
    design = drafted(sum(fins, rod((0, 0, 0), (0, 0, 70), 20)) - rod((0, 0, -1), (0, 0, 71), 16), tmp_path)
    channel = whole_region_of(design).channel
    assert design.ports is None and up_and_along(design)[1][2] == pytest.approx(axial, abs=1e-3)
    assert survey_of(design).mounting.areas.sum() == pytest.approx(np.pi * 16 * 70, rel=1e-3)
    assert sorted([channel.width, channel.height, channel.length]) == pytest.approx([40, 40, 70], rel=0.02)


def test_radial_fins_are_blown_from_above(tmp_path):
    disc = sum((fin.scale((1, 1, 0.2)) for fin in AXIAL), rod((0, 0, -2), (0, 0, 1), 42))
    assert drafted(disc, tmp_path).cooling.direction == "down"


def test_a_passage_gets_water_and_ports(tmp_path):
    pillar = rod((30, 15, 1), (30, 15, 10), 8)
    design = drafted(cold_plate() + pillar - rod((30, 15, -1), (30, 15, 21), 4), tmp_path)
    points = sorted((np.array([design.ports.inlet, design.ports.outlet]) @ ASKEW).tolist())
    assert np.array(points) == pytest.approx(np.array([INLET, OUTLET]), abs=0.02)
    assert design.cooling.fluid == "water"
    assert design.cooling.litres_per_minute == pytest.approx(rod_area(6) * 0.06, rel=0.03)  # 1 m/s


@pytest.mark.parametrize("diameter", [0.5, 6], ids=["pinhole", "third port"])
def test_a_passage_that_leaks_is_not_taken_for_air_in_silence(diameter, tmp_path):
    leaking = cold_plate() - rod((30, 12, 5), (30, 12, 21), diameter)
    draft = solid_template(saved(leaking, tmp_path / "part.stl"), tmp_path, {})
    (warning,) = draft.warnings
    assert draft.design.ports is None and "3 openings" in warning and "[30" in warning


def test_every_opening_of_a_leaking_passage_is_placed(tmp_path):
    leaking = (cold_plate() - rod((30, 12, 5), (30, 12, 21), 6)).translate((1000.25, 2000.25, 3000.25))
    (warning,) = solid_template(saved(leaking, tmp_path / "part.stl"), tmp_path, {}).warnings
    assert warning.count("[") == warning.count("]") == 3


def test_guesses_follow_what_is_set(tmp_path):
    changes = {"envelope.units": "cm", "envelope.mounting_face": "y", "source.1.power": 7}
    draft = solid_template(saved(extrusion(), tmp_path / "part.stl"), tmp_path, changes)
    assert [guess.key for guess in draft.guesses] == ["cooling.direction", "cooling.flow"]
    assert draft.text.count("# a guess") == 2 and draft.design.source[0].power == 7
    assert draft.design.cooling.flow == pytest.approx(
        2 * 3600 * whole_region_of(draft.design).channel.frontal_area / 1e6, rel=0.05
    )
    assert whole_region_of(draft.design).channel.length == pytest.approx(500)


def test_a_fan_that_is_set_whole_still_blows_along_the_fins(tmp_path):
    design = drafted(extrusion(), tmp_path, None, cooling={"kind": "fan", "free_flow": 10, "shutoff_pressure": 30})
    assert (design.cooling.kind, design.cooling.direction) == ("fan", "x")


@pytest.mark.parametrize("solid", [extrusion(), cold_plate()], ids=["fins", "passage"])
def test_another_kind_of_cooling_may_be_set(solid, tmp_path):
    design = drafted(solid, tmp_path, **{"cooling.kind": "natural"})
    assert design.cooling.kind == "natural" and design.ports is None and design.source[0].power > 0


@pytest.mark.parametrize(
    ("structure", "shroud"),
    [
        (ff.Straight(count=6, thickness=1.6, fillet=0.8), 1),
        (ff.Straight(count=6, thickness=1), 0),
        (ff.BCC(cell=5, strut=1), 0.8),
    ],
)
def test_our_own_plate_read_back_has_its_channel(structure, shroud, tmp_path):
    plate = ff.Plate(width=20, length=30, base=2, fin_height=10, shroud=shroud)
    mesh = ff.build(ff.Design(envelope=plate, structure=structure)).to_trimesh()
    mesh.vertices = mesh.vertices @ ASKEW.T
    mesh.export(tmp_path / "part.stl")
    draft = solid_template(tmp_path / "part.stl", tmp_path, {})
    channel = whole_region_of(draft.design).channel
    assert draft.warnings == []
    assert (channel.base, channel.height, channel.shroud) == pytest.approx((2, 10, shroud), abs=0.02)
    assert sorted([channel.width, channel.length]) == pytest.approx([20, 30], abs=0.02)


@pytest.mark.heavy
def test_the_command_writes_a_design_and_a_picture_once(finforge, tmp_path):
    (tmp_path / "cad").mkdir()
    saved(extrusion().scale((1 / 25.4,) * 3), tmp_path / "cad/sink.stl")
    command = ("init", "cad/sink.stl", "-o", "designs/a.toml", "--set", "envelope.units=in")
    record = json.loads(finforge(*command, "--json").stdout)
    design, picture = (tmp_path / file for file in record["files"])
    assert record["guesses"]["envelope.mounting_face"] == "-z" and record["guesses"]["cooling.direction"] == "x"
    assert 'file = "../cad/sink.stl"' in design.read_text(encoding="utf-8")
    assert whole_region_of(ff.load(design)).channel.length == pytest.approx(50)
    assert len(Image.open(picture).getcolors(1 << 24)) > 50
    design.unlink()
    assert "a-setup.png: it exists already" in finforge(*command, status=2).stderr
    assert not design.exists()


@pytest.mark.heavy
@pytest.mark.cad
def test_a_step_file_gets_its_design_beside_it(finforge, tmp_path):
    ff.build("plate-fins").export(tmp_path / "cad/sink.step")
    assert 'envelope.mounting_face = "-y"' in finforge("init", "cad/sink.step").stdout
    assert "will print" in finforge("check", "cad/sink.toml").stdout


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lost.step"], "lost.step: no such file"),
        (["sink.stl", "--set", "envelope.mounting_face=[1,1,1]"], "no flat face looks that way"),
        (["sink.stl", "--set", "envelope.units=ft"], "units"),
        (["sink.stl", "--set", "ports.inlet=[5,5,1]", "--set", "ports.outlet=[9,5,1]"], "it is in the metal"),
        (["sink.stl", "-o", "sink.stl"], "it exists already"),
        (["sink.stl", "-o", "new/sink.png"], "end the name in .toml"),
    ],
)
def test_a_refusal_writes_nothing(arguments, message, finforge, tmp_path):
    saved(extrusion(), tmp_path / "sink.stl")
    assert message in finforge("init", *arguments, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["sink.stl"]


def test_a_fan_on_a_round_part_is_guessed_for_its_circle(tmp_path):
    puck = rod((0, 0, 0), (0, 0, 3), 40) + box((-15, -1, 1), (15, 1, 12)) + box((-1, -15, 1), (1, 15, 12))
    design = drafted(puck, tmp_path, **{"cooling.direction": "down"})
    assert design.cooling.flow == pytest.approx(2 * rod_area(40) * 3600e-6, abs=0.05)  # 2 m/s, to two digits
