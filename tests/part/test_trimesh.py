"""trimesh's objects, and OBJ and PLY files, going out and coming in."""

import subprocess
import sys

import pytest
import trimesh
from pytest import approx
from samples import on_plate

import finforge as ff

FINS = ff.Straight(count=2, thickness=1)
VOLUME = 10 * 10 * 1 + 2 * 1 * 5 * 10
TETRAHEDRON = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"


def kinds_of(inspection):
    return [finding.kind for finding in inspection.findings]


def test_a_part_gives_a_trimesh_of_its_own():
    part = on_plate(FINS)
    mesh = part.to_trimesh()
    assert mesh.is_volume
    assert mesh.volume == approx(VOLUME)
    mesh.apply_scale(2).invert()
    assert part.to_trimesh().volume == approx(VOLUME)


@pytest.mark.parametrize("suffix", ["obj", "ply", "OBJ"])
def test_an_exported_file_is_the_part_and_checks_as_its_stl(suffix, tmp_path):
    part = on_plate(ff.Straight(count=2, thickness=0.2))
    path = part.export(tmp_path / f"fins.{suffix}")
    assert trimesh.load_mesh(path).volume == approx(100 + 2 * 0.2 * 5 * 10)
    assert "thin_wall" in kinds_of(ff.check(path))
    assert kinds_of(ff.check(path)) == kinds_of(ff.check(part.export(tmp_path / "fins.stl")))


def test_a_trimesh_is_checked_in_its_units_and_a_scene_in_its_places():
    assert ff.check(trimesh.creation.box((0.02, 0.02, 0.02)), units="m").passed
    scene = trimesh.Scene(trimesh.creation.box((10, 10, 10)))
    scene.add_geometry(
        trimesh.creation.box((10, 10, 10)), transform=trimesh.transformations.translation_matrix((10.1, 0, 0))
    )
    assert not ff.check(scene).passed


def test_a_trimesh_that_knows_its_units_is_read_in_them():
    part = on_plate(ff.Straight(count=2, thickness=0.2))
    in_inches = part.to_trimesh().convert_units("inches")
    (wall,) = (finding for finding in ff.check(in_inches).findings if finding.kind == "thin_wall")
    assert wall.size == approx(0.2, rel=0.02)
    assert "units" not in kinds_of(ff.check(in_inches))


def test_an_open_trimesh_does_not_pass():
    box = trimesh.creation.box((10, 10, 10))
    assert not ff.check(trimesh.Trimesh(box.vertices, box.faces[1:])).passed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_obj_is_read_as_windows_saves_it(encoding, tmp_path):
    (tmp_path / "plain.obj").write_text(TETRAHEDRON)
    (tmp_path / "saved.obj").write_text(f"{TETRAHEDRON}# Kühler\n", encoding=encoding, newline="\r\n")
    assert ff.check(tmp_path / "saved.obj").findings == ff.check(tmp_path / "plain.obj").findings


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("points.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\n"),
        ("index.obj", TETRAHEDRON.replace("f 3 1 4", "f 3 1 9").encode()),
        ("nan.obj", TETRAHEDRON.replace("v 9 0 0", "v nan 0 0").encode()),
        ("text.ply", b"not a mesh"),
        ("cut.ply", trimesh.creation.box().export(file_type="ply")[:-20]),
    ],
)
def test_a_damaged_file_is_refused(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ff.DesignError, match=r"export it again|damaged"):
        ff.check(tmp_path / name)


def test_trimesh_is_loaded_only_when_it_is_used(tmp_path):
    script = "import sys, finforge; finforge.build('plate-fins').export('fins.stl'); print('trimesh' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip() == "False"
