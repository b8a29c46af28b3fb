"""Long pins, dimples and branched fins, against closed forms."""

import math

import numpy as np
import pytest
import trimesh
from judge import assert_sound
from pytest import approx
from samples import ENVELOPES, VARIANTS
from scipy.spatial import KDTree
from scipy.special import ellipe

import finforge as ff

PLATE = ff.Plate(width=12, length=12, base=1, fin_height=6, shroud=1)
PINS = {"count": 2, "rows": 2, "diameter": 2, "chord": 4}
FINS = {"count": 2, "thickness": 1.5}
DIMPLES = {**FINS, "dimple_diameter": 2, "dimple_depth": 0.4}
BRANCHED = {"count": 2, "thickness": 1, "trunk_height": 2}


def part(structure, **tables):
    return ff.build(ff.Design(envelope=PLATE, structure=structure, mesh={"tolerance": 0.005}, **tables))


@pytest.mark.parametrize(
    ("keys", "area", "perimeter"),
    [
        ({}, 2 * math.pi, 8 * ellipe(0.75)),
        ({"angle_of_attack": 30}, 2 * math.pi, 8 * ellipe(0.75)),
        ({"corner_radius": 1}, 4 + math.pi, 4 + 2 * math.pi),
        ({"corner_radius": 0.5}, 7 + math.pi / 4, 8 + math.pi),
        ({"corner_radius": 0.5, "chord": None}, 3 + math.pi / 4, 4 + math.pi),
    ],
)
def test_a_long_pin_has_its_sections_area_and_perimeter(keys, area, perimeter):
    metrics = part(ff.Pins(**PINS | keys)).metrics
    assert metrics.fin_volume_mm3 == approx(4 * 6 * area, rel=0.003)
    assert metrics.wetted_area_mm2 == approx(4 * 6 * perimeter + 2 * (144 - 4 * area), rel=0.003)


def test_the_chord_lies_along_the_flow_and_turns_as_an_airfoils_does():
    def tip_of(pins):
        points = ff.build(ff.Design(envelope=PLATE.given() | {"shroud": 0}, structure=pins)).mesh.vertices
        return points[points[:, 1] > 6.99][:, [0, 2]]

    one = {"count": 1, "rows": 1, "chord": 4}
    assert np.ptp(tip_of(ff.Pins(diameter=2, **one)), axis=0) == approx([2, 4], abs=0.01)
    for pins in (ff.Pins(diameter=0.6, angle_of_attack=25, **one), ff.Airfoil(naca="0012", angle_of_attack=25, **one)):
        x, z = tip_of(pins).T
        assert math.degrees(math.atan(np.polyfit(z, x, 1)[0])) == approx(-25, abs=1.5)


def test_a_chord_as_long_as_the_diameter_is_the_round_pin():
    round_pins = {"count": 2, "rows": 2, "diameter": 2}
    flow = {"cooling": ff.Flow(flow=0.5)}
    ratings = [
        ff.rate(part(ff.Pins(**round_pins, **keys), **flow)) for keys in ({}, {"chord": 2}, {"corner_radius": 1})
    ]
    assert len({rating.thermal_resistance_K_W for rating in ratings}) == 1


def test_dimples_are_spherical_caps():
    plain, dimpled = part(ff.Straight(**FINS)), part(ff.Straight(**DIMPLES))
    count = dimpled.to_dict()["built"]["dimples"]
    assert count == 2 * 2 * (4 + 3)  # fins, flanks, and two staggered rows at a pitch of 2.5
    volume = math.pi * 0.4 * (3 * 1**2 + 0.4**2) / 6
    assert plain.metrics.fin_volume_mm3 - dimpled.metrics.fin_volume_mm3 == approx(count * volume, rel=0.005)
    assert dimpled.metrics.wetted_area_mm2 - plain.metrics.wetted_area_mm2 == approx(count * math.pi * 0.16, rel=0.1)


@pytest.mark.parametrize("thickness", [0.7, 0.9])
def test_the_metal_left_by_dimples_is_measured_and_must_print(thickness):
    thin = part(ff.Straight(**DIMPLES | {"thickness": thickness}))
    x, y, z = np.moveaxis(thin.mesh.centres, -1, 0)
    is_inner = (np.abs(x - 3) < 1) & (np.abs(y - 4) < 2.5) & (np.abs(z - 6) < 5)
    normals = trimesh.triangles.cross(thin.mesh.vertices[thin.mesh.faces])
    one, other = (thin.mesh.centres[is_inner & (way * normals[:, 0] > 0)] for way in (1, -1))
    assert KDTree(one).query(other)[0].min() == approx(thin.to_dict()["built"]["web_mm"], abs=0.03)
    assert any("dimple_depth" in warning for warning in thin.warnings)
    (finding,) = [finding for finding in ff.check(thin).findings if finding.key == "structure.dimple_depth"]
    assert (finding.level, finding.size) == ("error", approx(thin.to_dict()["built"]["web_mm"], abs=1e-3))


def test_a_branched_fin_is_its_trunk_and_two_bent_branches():
    """Each branch runs 1.5 mm sideways at 40°, and a mitred bend keeps the area of its middle line."""
    angle = math.radians(40)
    branch = 1.5 / math.sin(angle) + 4 - 1.5 / math.tan(angle)
    metrics = part(ff.Branched(**BRANCHED)).metrics
    shared = 2 * (0.5 * 0.5 / math.sin(angle) - 0.5**2 / math.tan(angle) / 2)  # of the fork, with the trunk
    assert metrics.fin_volume_mm3 == approx(2 * 12 * (2 + 2 * branch - shared), rel=1e-3)


def test_langes_fins_keep_his_limit_on_metal_and_one_more_would_not():
    def metal(count):
        return 1 - ff.build(ff.load("lange-branched", {"structure.count": 4 * count})).metrics.porosity

    assert metal(10) < 0.3 < metal(11)


@pytest.mark.parametrize("shape", ENVELOPES)
@pytest.mark.parametrize("name", VARIANTS)
def test_each_is_a_sound_stl_with_a_rating(name, shape, tmp_path):
    built = ff.build(ff.Design(envelope=ENVELOPES[shape], structure=VARIANTS[name], cooling=ff.Flow(flow=0.3)))
    assert_sound(built, tmp_path / "part.stl")
    capacity = 0.3 / 3600 * 1.204 * 1007
    assert 1 / capacity < ff.rate(built).thermal_resistance_K_W < 10 / capacity


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        ({"kind": "pins", **PINS, "corner_radius": 1.2}, "corner_radius = 1.2.*at most, 1"),
        ({"kind": "pins", **PINS, "chord": None, "angle_of_attack": 10}, "angle_of_attack = 10.*give chord"),
        ({"kind": "pins", **PINS, "chord": 13}, "structure.chord = 13.*the most that fits is chord"),
        ({"kind": "straight", **FINS, "dimple_diameter": 2}, "dimple_depth is missing"),
        ({"kind": "straight", **DIMPLES, "dimple_depth": 0.9}, "dimple_depth = 0.9.*0.8 deep at most"),
        ({"kind": "straight", **DIMPLES, "thickness": 0.4}, "dimple_depth = 0.4.*pierce"),
        ({"kind": "straight", **DIMPLES, "dimple_pitch": 2}, "dimple_pitch = 2.*at least 2.1"),
        ({"kind": "straight", **DIMPLES, "dimple_diameter": 5}, "dimple_diameter = 5.*under 4.8"),
        ({"kind": "straight", **DIMPLES, "slits": 1, "slit_width": 1}, "slits = 1"),
        ({"kind": "branched", **BRANCHED, "trunk_height": 5}, "trunk_height = 5.*use 3.71 at most"),
        ({"kind": "branched", **BRANCHED, "count": 1, "thickness": 5}, "count = 1.*raise it"),
        ({"kind": "branched", **BRANCHED, "count": 7}, "count = 7.*count = 5"),
    ],
)
def test_refusals(structure, words):
    with pytest.raises(ff.DesignError, match=words):
        ff.Design(envelope=PLATE, structure=structure)
