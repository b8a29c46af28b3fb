"""Every STL is sound, and has the shape that was asked for."""

import math
import shutil
import subprocess

import numpy as np
import pytest
from judge import assert_sound, read_stl, thickness_at
from samples import BUNDLED, ENVELOPES, SIX, STRUCTURES, built, on_plate, small

import finforge as ff
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import sound_copy
from finforge.structures import STRUCTURES as KINDS


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_design_is_a_sound_stl(name, tmp_path):
    part = built(name)
    assert_sound(part, tmp_path / "part.stl")
    assert part.warnings == []


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        pytest.param(kind, shape, marks=[pytest.mark.heavy] if (kind, shape) == ("topology", "ring") else [])
        for kind in KINDS
        for shape in ENVELOPES
    ],
)
def test_every_structure_fills_every_envelope(kind, shape, tmp_path):
    part = ff.build(small(kind, shape))
    points, envelope = assert_sound(part, tmp_path / "part.stl").vertices, part.design.envelope
    height = points[:, 1] if shape == "plate" else np.hypot(*points[:, :2].T) - envelope.bore_radius
    assert (points[:, 2].min(), points[:, 2].max()) == (0, envelope.length)
    assert height.min() == pytest.approx(0, abs=0.01)
    assert height.max() == pytest.approx(envelope.base + envelope.fin_height + envelope.shroud, abs=0.07)
    if shape == "sector":
        angles = np.degrees(np.arctan2(points[:, 1], points[:, 0]))
        assert (angles.min(), angles.max()) == pytest.approx((0, envelope.angle), abs=1e-3)


@pytest.mark.heavy
@pytest.mark.parametrize("name", SIX)
def test_admesh_finds_nothing_to_fix(name, tmp_path):
    path = built(name).export(tmp_path / "part.stl")
    # It prints stray bytes after the file's header.
    report = subprocess.check_output([shutil.which("admesh"), path], text=True, errors="replace")
    counts = {key.strip(): rest.split() for key, _, rest in (line.partition(":") for line in report.splitlines())}
    assert counts["Number of parts"][0] == "1"
    for key in (
        "Degenerate facets",
        "Edges fixed",
        "Facets removed",
        "Facets added",
        "Facets reversed",
        "Backwards edges",
        "Normals fixed",
    ):
        assert counts[key] == ["0"], key


@pytest.mark.parametrize("kind", [kind for kind in STRUCTURES if kind != "topology"])
def test_a_ring_is_its_sectors(kind, tmp_path):
    sector = small(kind, "sector").replace({"envelope.angle": 60, "envelope.shroud": 0.5 * (kind != "annular")})
    around = {"structure.cells_around": 24} if "cell" in STRUCTURES[kind] else {}
    around |= {"structure.count": 6 * sector.structure.count} if kind != "annular" and not around else {}
    one, ring = ff.build(sector).metrics, ff.build(sector.replace({"envelope.angle": 360, **around}))
    for key in ("wetted_area_mm2", "exposed_area_mm2", "flow_volume_mm3", "mass_g"):
        assert getattr(ring.metrics, key) == pytest.approx(6 * getattr(one, key), rel=0.003), key
    mesh = read_stl(ring.export(tmp_path / "ring.stl"))
    assert mesh.area_faces[(np.abs(mesh.triangles[..., 1]) < 1e-4).all(axis=1)].sum() < 1e-3  # nothing lies in the seam


def gyroid_distance(points, cell):
    """By dense sampling of the true surface, solved for z in closed form."""
    from scipy.spatial import KDTree

    x, y = np.meshgrid(*[np.linspace(0, math.tau, 900)] * 2)
    size, phase = np.hypot(np.cos(x), np.sin(y)), np.arctan2(np.sin(y), np.cos(x))
    ratio = -np.sin(x) * np.cos(y) / size
    real = np.abs(ratio) <= 1
    turns = (np.arcsin(ratio[real]), math.pi - np.arcsin(ratio[real]))
    sheet = np.concatenate([np.column_stack([x[real], y[real], turn - phase[real]]) for turn in turns])
    cloud = np.concatenate([np.roll(sheet, k, axis=1) for k in range(3)]) % math.tau % math.tau
    return KDTree(cloud, boxsize=math.tau).query(points * math.tau / cell % math.tau)[0] * cell / math.tau


def test_tolerance_bounds_the_distance_to_the_true_surface():
    design = ff.Design(envelope=ENVELOPES["plate"] | {"fin_height": 10}, structure=ff.Gyroid(cell=10, wall=1))
    samples = {}
    for tolerance in (0.02, 0.005):
        mesh = ff.build(design.replace({"mesh.tolerance": tolerance})).mesh
        points = (mesh.centres - (0, 1, 0))[:, [1, 0, 2]]
        inner = points[(np.abs(points - 5) < 4.5).all(axis=1)]
        samples[tolerance] = inner[:: 1 + len(inner) // 3000]
    errors = np.abs(gyroid_distance(np.concatenate(list(samples.values())), 10) - 0.5)
    coarse, fine = (part.max() for part in np.split(errors, [len(samples[0.02])]))
    assert fine < 0.005 < coarse < 0.02


@pytest.mark.parametrize(
    ("structure", "root", "tip"),
    [
        ({"kind": "gyroid", "cell": 8, "wall": 1}, 1, 1),
        ({"kind": "gyroid", "cell": 8, "wall": 1.2, "tip_wall": 0.5}, 1.2, 0.5),
        (
            {
                "kind": "straight",
                "count": 6,
                "thickness": 1.2,
                "tip_thickness": 0.5,
                "wave": "axial",
                "wave_amplitude": 1,
                "wavelength": 10,
            },
            1.2,
            0.5,
        ),
        ({"kind": "bcc", "cell": 8, "strut": 1.4, "tip_strut": 0.7}, 1.4, 0.7),
    ],
)
def test_walls_are_true_millimetres_at_every_radius(structure, root, tip, tmp_path):
    envelope = ff.Sector(bore_radius=15, angle=90, length=16, base=1, fin_height=16)
    mesh = read_stl(ff.build(ff.Design(envelope=envelope, structure=structure)).export(tmp_path / "part.stl"))
    x, y, z = mesh.triangles_center.T
    faces = np.flatnonzero((np.minimum(x, y) > 2) & (np.abs(z - 8) < 6))
    thickness, middles = thickness_at(mesh, faces)
    fraction = (np.hypot(*middles[:, :2].T) - 16) / 16
    for near in (fraction < 0.4, fraction > 0.6):
        chosen = near & (np.abs(fraction - 0.5) < 0.45)
        assert chosen.sum() > 50
        assert np.median(thickness[chosen] / (root + (tip - root) * fraction[chosen])) == pytest.approx(1, abs=0.015)


def test_a_loose_piece_is_removed_and_reported(tmp_path):
    nodes = [[0, 0.25, 0.5], [1, 0.25, 0.5], [0.5, 0.75, 0.3], [0.5, 0.75, 0.7]]
    part = on_plate(ff.Lattice(cell=5, strut=1, nodes=nodes, edges=[[0, 1], [2, 3]]))
    assert_sound(part, tmp_path / "part.stl")
    assert part.metrics.removed_pieces == 4
    assert part.metrics.fin_volume_mm3 == pytest.approx(4 * math.pi / 4 * 5, rel=0.005)
    assert "removed 4 loose piece" in part.warnings[0]


def test_a_sealed_pocket_is_reported_and_is_not_flow_volume(tmp_path):
    part = on_plate(ff.CubicPlate(cell=5, wall=1, hole=0))
    assert_sound(part, tmp_path / "part.stl")
    metrics = part.metrics
    assert (metrics.sealed_pockets, metrics.sealed_volume_mm3) == (1, pytest.approx(4 * 4 * 2))
    assert metrics.flow_volume_mm3 == pytest.approx(8 * 8 * 4 - 32)
    assert "sealed pocket" in part.warnings[0]


def test_a_shroud_that_nothing_holds_is_refused():
    with pytest.raises(ff.DesignError, match="nothing joins the shroud"):
        on_plate(ff.Lattice(cell=5, strut=1, nodes=[[0, 0.5, 0.5], [0.5, 0.5, 0.5]], edges=[[0, 1]]), shroud=1)


TETRAHEDRON = Mesh(
    np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1.0]]), np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])
)


@pytest.mark.parametrize(
    ("faces", "fault"),
    [
        (TETRAHEDRON.faces[1:], "open"),
        (TETRAHEDRON.faces[:, ::-1], "0 bodies"),
        (np.r_[TETRAHEDRON.faces, TETRAHEDRON.faces[:, ::-1] + 4], "2 bodies"),
        (np.r_[TETRAHEDRON.faces, np.where(TETRAHEDRON.faces, TETRAHEDRON.faces + 4, 0)[:, ::-1]], "pinched"),
    ],
)
def test_the_output_check_can_fail(faces, fault):
    with pytest.raises(ff.BuildError, match=fault):
        sound_copy(Mesh(np.r_[TETRAHEDRON.vertices, -0.001 - TETRAHEDRON.vertices], faces))
