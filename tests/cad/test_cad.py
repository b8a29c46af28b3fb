"""STEP, 3MF and the air, read back by other programs."""

import json
import math
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from judge import read_stl, shell_volumes
from pytest import approx
from samples import ENVELOPES, ROOT, SIX, VARIANTS, built, small
from typer.testing import CliRunner

import finforge as ff
from finforge.cad import runner
from finforge.cli import app
from finforge.design.loading import bundled
from finforge.structures import STRUCTURES
from finforge.support import progress
from finforge.support.worker import Worker

JOBS = ("motor-clamp", "to247-pair", "led-still-air")
QUICK = {("pins", "ring"), ("airfoil", "sector"), ("bcc", "sector"), ("schwarz-p", "plate"), ("cubic-plate", "plate")}
EVERY_STRUCTURE = [
    pytest.param(kind, shape, marks=[] if (kind, shape) in QUICK else [pytest.mark.heavy])
    for kind in STRUCTURES
    for shape in ENVELOPES
]


# A STEP's cost goes with its copies of one tile. These keep their tile, their ends and their seams, with fewer copies.
FEWER_COPIES = {
    "afsrm-bcc": {"envelope.length": 7.5, "envelope.angle": 30, "structure.cells_around": 7},
    "afsrm-diamond": {"envelope.length": 9.9, "envelope.angle": 24},
    "afsrm-gyroid": {"envelope.length": 13.5, "envelope.angle": 24},
    "afsrm-rhombi-octet": {"envelope.length": 13.5, "envelope.angle": 24},
    "filled-housing": {"structure": {"kind": "pins", "count": 5, "rows": 4, "diameter": 3}},
    "passive-cubic": {"envelope.length": 9.2},
    "passive-cubic-plate": {"envelope.length": 18.4},
    "propulsion-topology": {"envelope.kind": "sector", "envelope.angle": 33.75, "structure.count": 3},
}


class LastingWorker(Worker):
    def close(self, grace=None):
        """It stays, unless it has crashed; the next call then starts it again."""
        if self._process and self._process.poll() is not None:
            super().close()


@pytest.fixture(scope="module")
def lasting_worker():
    worker = LastingWorker()
    yield worker
    Worker.close(worker, grace=0)


@pytest.fixture
def warm_kernel(lasting_worker, monkeypatch):
    """One CAD process for many tests, since each would take three seconds to load OpenCascade."""
    monkeypatch.setattr(runner, "Worker", lambda log: lasting_worker)


def read_step(path):
    import cadquery as cq

    return cq.importers.importStep(str(path)).val()


def assert_true_solid(part, path):
    return assert_true_step(part, part.export(path))


def assert_true_step(part, path):
    (solid,) = read_step(path).Solids()
    assert solid.isValid()
    assert solid.Volume() == approx(part.metrics.solid_volume_mm3, rel=0.005)
    assert solid.Area() == approx(part.mesh.areas.sum(), rel=0.01)
    return solid


def in_gmsh(path, mesh_size=0):
    """The volumes that gmsh finds and, if asked, that of its tetrahedra. It has an OpenCascade of its own."""
    done = subprocess.run(
        [sys.executable, ROOT / "tests/cad/drive_gmsh.py", path, str(mesh_size)], capture_output=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def in_freecad(path):
    script, environment = ROOT / "tests/cad/drive_freecad.py", os.environ | {"STEP": str(path)}
    done = subprocess.run(["freecadcmd", script], capture_output=True, check=True, text=True, env=environment)
    return json.loads(re.search(r"found (\{.*\})", done.stdout)[1])


@pytest.mark.cad
@pytest.mark.parametrize(("kind", "shape"), EVERY_STRUCTURE)
def test_every_structure_is_one_valid_solid_that_can_be_edited(kind, shape, warm_kernel, tmp_path):
    from edits import assert_survives_editing

    from finforge.cad.step import write_step

    part = ff.build(small(kind, shape))
    write_step(tmp_path / "part.step", part.solid, kind)
    assert_survives_editing(assert_true_step(part, tmp_path / "part.step"), part)
    if shape == "sector":  # as CQ-editor gets it, with no file between
        assert_survives_editing(part.solid, part)


@pytest.mark.cad
@pytest.mark.heavy
def test_a_large_ring_of_pins_can_be_edited(tmp_path):
    from edits import assert_survives_editing

    part = ff.build("passive-pins")
    assert_survives_editing(part.solid, part)
    assert_survives_editing(assert_true_solid(part, tmp_path / "part.step"), part)


@pytest.mark.cad
@pytest.mark.heavy
def test_a_sector_with_pins_cleared_for_its_fittings_can_be_edited(tmp_path):
    from edits import assert_survives_editing

    design = tmp_path / "sector.toml"
    design.write_text(
        """
        structure = { kind = "pins", count = 12, rows = 3, staggered = true, diameter = 0.4 }
        hole = [{ centre = [15, 16.875], diameter = 1 }]
        flange = { outline = [[12, 0], [0, 8], [-8, 8], [-8, -8]], opening = 4, end = "inlet" }
        process = { direction = "-z" }

        [envelope]
        kind = "sector"
        bore_radius = 10
        angle = 30
        length = 22.5
        base = 1
        fin_height = 5
        shroud = 0.5
        """
    )
    part = ff.build(design)
    assert_survives_editing(assert_true_solid(part, tmp_path / "part.step"), part)


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("count", [64, 74])
def test_a_jacket_of_pins_can_be_edited(tmp_path, count):
    """At these counts a header's edge lies where two cylinders, each a hair off the axis, might share a normal."""
    from edits import assert_survives_editing

    design = tmp_path / "jacket.toml"
    design.write_text(
        f"""
        envelope = {{ kind = "ring", bore_radius = 50, length = 20, base = 2, fin_height = 4, shroud = 1.5 }}
        structure = {{ kind = "pins", count = {count}, rows = 2, staggered = true, diameter = 1.5 }}
        ports = {{ diameter = 4 }}
        """
    )
    part = ff.build(design)
    for solid in (part.solid, assert_true_solid(part, tmp_path / "part.step")):
        assert len(solid.copy().clean().Faces()) == len(solid.Faces())
        assert_survives_editing(solid, part)


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("name", JOBS)
def test_a_job_goes_from_init_to_a_checked_stl_and_into_freecad(name, finforge, tmp_path):
    finforge("init", name)
    record = json.loads(finforge("build", f"{name}.toml", "--format", "stl,step", "--json").stdout)
    assert "will print" in finforge("check", f"exports/{name}.stl").stdout
    found = in_freecad(tmp_path / f"exports/{name}.step")
    assert found == {"solids": 1, "valid": True, "volume": approx(record["solid_volume_mm3"], rel=0.005)}


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("name", VARIANTS)
def test_long_pins_and_dimples_are_a_valid_step(name, warm_kernel, tmp_path):
    part = ff.build(ff.Design(envelope=ENVELOPES["sector"], structure=VARIANTS[name]))
    kinds = [face.geomType() for face in assert_true_solid(part, tmp_path / "part.step").Faces()]
    assert kinds.count("SPHERE") == part.to_dict()["built"].get("dimples", 0)


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize(
    "name", [name for name in bundled() if name not in (*JOBS, "propulsion-topology-3d", "afsrm-sizing")]
)
def test_every_other_bundled_design_is_a_valid_step(name, warm_kernel, tmp_path):
    part = ff.build(ff.load(name, FEWER_COPIES.get(name)))
    assert_true_solid(part, tmp_path / "part.step")
    if name in SIX:
        assert in_gmsh(tmp_path / "part.step")["volumes"] == approx([part.metrics.solid_volume_mm3], rel=0.005)


@pytest.mark.cad
def test_faces_are_true_surfaces_and_the_bore_is_one_cylinder(tmp_path):
    part = ff.build(small("cubic", "sector").replace({"name": "Kühler 1"}))
    faces = assert_true_solid(part, tmp_path / "part.step").Faces()
    assert {face.geomType() for face in faces} == {"PLANE", "CYLINDER"}
    (bore,) = (face for face in faces if all(math.hypot(v.X, v.Y) == approx(15) for v in face.Vertices()))
    assert bore.Area() == approx(15 * math.pi / 6 * 7.5)
    text = (tmp_path / "part.step").read_text(encoding="utf-8")
    assert "SI_UNIT(.MILLI.,.METRE.)" in text
    assert "hler 1'" in text


@pytest.mark.cad
def test_a_step_holds_each_point_once_and_a_name_that_looks_like_a_reference(tmp_path):
    part = ff.build(small("airfoil", "plate").replace({"name": "Bob's #25; (mark #2)"}))
    assert_true_solid(part, tmp_path / "part.step")
    text = (tmp_path / "part.step").read_text(encoding="utf-8")
    points = re.findall(r"CARTESIAN_POINT\(.*", text)
    assert len(points) == len(set(points)) > 100
    assert "'Bob''s #25; (mark #2)'" in text


@pytest.mark.cad
@pytest.mark.heavy
def test_solid_period_and_orientation(tmp_path):
    part = ff.build(ff.load("plate-fins", {"process.direction": "y"}))
    assert part.solid.Volume() == approx(9600)
    assert part.period.Volume() == approx(800)
    box = read_step(part.export(tmp_path / "part.step", oriented=True)).BoundingBox()
    assert (box.zmin, box.zmax) == approx((0, 13), abs=1e-5)


def test_lib3mf_reads_the_3mf_strictly(tmp_path):
    import lib3mf

    part = ff.build(ff.load("afsrm-airfoil", {"name": '<b>&"é'}))
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(part.export(tmp_path / "part.3mf")))
    assert (reader.GetWarningCount(), model.GetUnit()) == (0, lib3mf.ModelUnit.MilliMeter)
    mesh = model.GetMeshObjectByID(2)
    assert (mesh.GetName(), mesh.IsManifoldAndOriented()) == ('<b>&"é', True)
    assert np.array_equal([vertex.Coordinates[:] for vertex in mesh.GetVertices()], part.mesh.vertices)
    materials = model.GetBaseMaterialGroupByID(1)
    assert materials.GetName(materials.GetAllPropertyIDs()[0]) == "AlSi10Mg"


@pytest.mark.parametrize("ducts", [(0, 0), (3, 0), (2, 5)])
@pytest.mark.parametrize(
    ("kind", "shape"), [("straight", "ring"), ("gyroid", "sector"), ("pins", "plate"), ("bcc", "ring")]
)
def test_the_air_surfaces_close_and_fill_the_envelope(kind, shape, ducts, tmp_path):
    part = ff.build(small(kind, shape))
    files = part.export_fluid(tmp_path / "air.stl", duct_before=ducts[0], duct_after=ducts[1])
    surfaces, metrics, envelope = (
        {file.stem.removeprefix("air-"): read_stl(file) for file in files},
        part.metrics,
        part.design.envelope,
    )
    top = envelope.base + envelope.fin_height + envelope.shroud
    section = 10 * top if shape == "plate" else math.radians(envelope.angle) * (envelope.bore_radius + top / 2) * top
    whole = section * envelope.length + sum(ducts) * metrics.frontal_area_mm2
    assert shell_volumes(read_stl(*files)).sum() + metrics.solid_volume_mm3 == approx(whole, rel=0.002)
    assert ("sides" in surfaces) == (shape != "ring" or any(ducts))
    assert surfaces["inlet"].bounds[:, 2] == approx(-ducts[0], abs=1e-3)
    assert surfaces["outlet"].bounds[:, 2] == approx(envelope.length + ducts[1], abs=1e-3)
    if ducts[0]:
        assert surfaces["inlet"].area == approx(metrics.frontal_area_mm2, rel=0.002)
    elif envelope.shroud:
        assert surfaces["wall"].area == approx(metrics.wetted_area_mm2, rel=0.002)


@pytest.mark.cad
def test_the_command_writes_every_format_and_the_air(finforge, tmp_path):
    record = json.loads(
        finforge("build", "plate-fins", "-f", "stl,STEP,3mf", "--fluid", "--duct-after", 5, "--json").stdout
    )
    assert len(record["files"]) == len(list((tmp_path / "exports").iterdir())) == 9
    (air,) = read_step(tmp_path / "exports/plate-fins.fluid.step").Solids()
    assert air.isValid()
    assert air.Volume() == approx(28 * 10 * 40 + 5 * 400)


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("design", [ff.load("afsrm-straight"), small("gyroid", "sector")], ids=["fins", "gyroid"])
def test_gmsh_meshes_the_air(design, tmp_path):
    part = ff.build(design)
    (path,) = part.export_fluid(tmp_path / "air.step", duct_before=2, duct_after=2)
    volume, found = part.metrics.flow_volume_mm3 + 4 * part.metrics.frontal_area_mm2, in_gmsh(path, 0.6)
    assert found["volumes"] == approx([volume], rel=0.005)
    assert found["meshed"] == approx(volume, rel=0.02)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("print('out of bounds', flush=True); os.abort()", ": out of bounds"),
        ("time.sleep(60)", "no progress in 2 s"),
        ("raise AttemptFailedError('no')", "failed (no)"),
    ],
)
def test_a_kernel_that_fails_leaves_no_step_and_the_other_formats(fault, message, tmp_path, monkeypatch):
    def failing_kernel(job, attempt, step):
        step.write_text("half")
        exec(f"import os, time; from finforge.cad.job import AttemptFailedError; {fault}")

    monkeypatch.setattr(runner, "_in_the_worker", failing_kernel)
    done = CliRunner().invoke(app, ["build", "plate-fins", "-f", "step,stl,3mf", "--timeout", "2", "-o", str(tmp_path)])
    assert done.exit_code == 1
    assert message in done.output
    assert "try a thinner wall" in done.output
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".3mf", ".json", ".stl"]


@pytest.mark.cad
def test_a_solid_of_the_wrong_volume_is_never_written(tmp_path):
    from dataclasses import replace

    job = replace(built("plate-fins")._cad_job(None), volume=9000)
    with pytest.raises(ff.BuildError, match="the solid holds 96"):
        runner.export_step(job, tmp_path / "part.step")
    assert not list(tmp_path.iterdir())


def test_a_kernel_that_does_not_load_is_named(tmp_path, monkeypatch):
    (tmp_path / "cadquery.py").write_text("raise ImportError('libGL is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ff.BuildError, match=r"does not load \(libGL is missing\).*libgl1"):
        built("plate-fins").export(tmp_path / "part.step")


@pytest.mark.cad
@pytest.mark.heavy
def test_no_work_is_done_twice_for_one_part(tmp_path):
    part, stages = ff.build(small("pins", "sector").replace({"envelope.base": 0.77})), []  # one that is in no cache
    with progress.listening(stages.append):
        assert part.solid.isValid()
        assert any("trimming" in stage for stage in stages)
        stages.clear()
        assert_true_solid(part, tmp_path / "part.step")
        assert [stage for stage in stages if stage.startswith("CAD")] == ["CAD: writing"]
        (air,) = part.export_fluid(tmp_path / "air.step", duct_after=1)
    assert not any("trimming" in stage for stage in stages)
    assert read_step(air).Volume() == approx(part.metrics.flow_volume_mm3 + part.metrics.frontal_area_mm2, rel=0.005)


@pytest.mark.cad
@pytest.mark.parametrize(("kind", "shape"), [("bcc", "sector"), ("schwarz-p", "plate")])
def test_our_entities_and_volume_are_those_of_opencascade(kind, shape, warm_kernel, tmp_path):
    from finforge.cad.soundness import checked_volume
    from finforge.cad.step import write_by_opencascade, write_step

    def topology_in(path):
        text = path.read_text(encoding="utf-8")
        return {
            name: text.count(f"{name}(") for name in ("FACE", "FACE_BOUND", "ORIENTED_EDGE", "CURVE", "VERTEX_POINT")
        }

    part = ff.build(small(kind, shape))
    ours, theirs = tmp_path / "ours.step", tmp_path / "theirs.step"
    write_step(ours, part.solid, kind)
    write_by_opencascade(theirs, part.solid)
    assert "Open CASCADE" not in ours.read_text(encoding="utf-8")
    assert topology_in(ours) == topology_in(theirs)
    assert read_step(ours).Volume() == approx(read_step(theirs).Volume(), rel=1e-6)
    assert checked_volume(part.solid, part._blueprint.channel) == approx(part.solid.Volume(), rel=1e-4)


@pytest.mark.cad
@pytest.mark.parametrize("fault", ["missing", "turned over"])
def test_a_fault_in_one_copy_of_a_face_is_seen(fault, warm_kernel):
    import cadquery as cq
    from OCP.BRep import BRep_Builder
    from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid

    from finforge.cad.soundness import checked_volume

    def volume_of(faces):
        builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
        builder.MakeShell(shell)
        for face in faces:
            builder.Add(shell, face)
        builder.MakeSolid(solid)
        builder.Add(solid, shell)
        return checked_volume(cq.Solid(solid), part._blueprint.channel)

    part = ff.build(small("pins", "ring"))
    *others, least = [face.wrapped for face in sorted(part.solid.Faces(), key=lambda face: -face.Area())]
    assert volume_of([*others, least]) == approx(part.metrics.solid_volume_mm3, rel=0.005)
    with pytest.raises(ff.BuildError, match="not valid"):
        volume_of(others if fault == "missing" else [*others, least.Reversed()])


@pytest.mark.cad
def test_an_unchanged_solid_is_not_made_again(warm_kernel):
    def stages_and_volume(count):
        stages = []
        with progress.listening(stages.append):
            volume = ff.build(ff.load("plate-fins", {"structure.count": count})).solid.Volume()
        return any("CAD" in stage for stage in stages), round(volume)

    assert [stages_and_volume(count) for count in (3, 3, 4)] == [(True, 6000), (False, 6000), (True, 6400)]
