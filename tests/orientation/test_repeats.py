"""A ring measured on one period gives what the whole ring gives."""

import numpy as np
import pytest
from manifold3d import Manifold
from pytest import approx
from samples import small

import finforge as ff
from finforge.geometry.triangles import Mesh
from finforge.mesh.manifolds import to_mesh
from finforge.mesh.rays import Rays
from finforge.orientation.probe import Probe
from finforge.orientation.repeats import Repeats

RING = {"kind": "ring", "bore_radius": 15, "length": 8, "base": 1, "fin_height": 5, "shroud": 0.5}


def test_rays_at_one_wedge_meet_what_they_meet_in_the_whole():
    mesh = ff.build(ff.Design(envelope=RING, structure=ff.Pins(count=9, rows=2, diameter=2))).mesh
    probe, random = Probe(mesh), np.random.default_rng(0)
    origins, ways = random.uniform((-25, -25, -3), (25, 25, 11), (5000, 3)), random.normal(size=(5000, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    (distance, face), (true_distance, true_face) = probe.cast(origins, ways), Rays(mesh).cast(origins, ways)
    assert probe.copies == 9
    assert np.isfinite(true_distance).sum() > 1000
    assert np.isclose(distance, true_distance, atol=1e-3).mean() > 0.999
    assert (face == true_face).mean() > 0.999


def test_only_a_true_repeat_is_taken_for_one():
    mesh = ff.build(ff.Design(envelope=RING, structure=ff.Straight(count=9, thickness=1))).mesh
    dented = mesh.vertices.copy()
    dented[-1] += 0.01
    assert Repeats.of(mesh).copies == 9
    for other in (Mesh(dented, mesh.faces), ff.build(small("straight", "plate")).mesh, to_mesh(Manifold.cube())):
        assert Repeats.of(other) is None


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("structure", "direction", "kind"),
    [
        ({"kind": "straight", "count": 70, "thickness": 1.1}, "x", "narrow_gap"),
        ({"kind": "pins", "count": 8, "rows": 2, "diameter": 0.4}, "z", "thin_strut"),
        ({"kind": "cubic-plate", "cell": 4, "wall": 0.6, "hole": 0.7}, "z", "narrow_exit"),
    ],
)
def test_the_findings_are_those_of_the_whole(structure, direction, kind, monkeypatch):
    part = ff.build(ff.Design(envelope=RING, structure=structure, process={"direction": direction}))
    assert Repeats.of(part.mesh)
    found = ff.check(part).findings
    monkeypatch.setattr(Repeats, "of", lambda mesh: None)
    whole = ff.check(part).findings
    assert kind in [finding.kind for finding in found]
    assert [(f.kind, f.size) for f in found] == [(f.kind, approx(f.size, rel=0.05)) for f in whole]
