"""Discs, cut-outs and flanges on top, against closed forms and the STL as trimesh reads it."""

import math
import random

import numpy as np
import pytest
import shapely
import trimesh
from judge import assert_sound, read_stl, shell_volumes
from pytest import approx
from random_designs import build_shaped

import finforge as ff
from finforge.design.layout import mounting_of

RADIUS, BASE, HEIGHT = 15, 2, 6
DISC = {"kind": "disc", "diameter": 2 * RADIUS, "base": BASE, "fin_height": HEIGHT}
PLATE = {"kind": "plate", "width": 30, "length": 24, "base": BASE, "fin_height": HEIGHT}
FINS = {"kind": "straight", "count": 10, "thickness": 1}
PINS = {"kind": "pins", "count": 6, "rows": 6, "diameter": 2}
TOP = {"fan": 30, "end": "top"}
NOTCH = {"centre": [15, 22], "size": [6.2, 10]}  # it takes the last 7 mm of two fins of the plate


def design(envelope=DISC, structure=FINS, **tables):
    return ff.Design(envelope=envelope, structure=structure, **tables)


def islands(mesh, y):
    """The metal's section at a height, as polygons in (x, z)."""
    segments = trimesh.intersections.mesh_plane(mesh, (0, 1, 0), (0, y, 0))[..., ::2].round(5)
    return list(shapely.get_parts(shapely.build_area(shapely.multilinestrings(segments))))


def test_a_disc_with_radial_fins_meets_its_closed_forms(tmp_path):
    part = ff.build(design())
    mesh, metrics = assert_sound(part, tmp_path / "part.stl"), part.metrics
    assert mesh.bounds == approx(np.array([[-RADIUS, 0, -RADIUS], [RADIUS, BASE + HEIGHT, RADIUS]]), abs=0.02)

    fins, inner = islands(mesh, BASE + 1), part.to_dict()["built"]["inner_radius_mm"]
    assert len(fins) == 10
    assert min(fins[0].distance(other) for other in fins[1:]) == approx(2 * part.design.limits.min_gap, abs=1e-4)
    assert [fin.distance(shapely.Point(0, 0)) for fin in fins] == approx([inner] * 10, abs=1e-4)

    face, half_angle = math.pi * RADIUS**2, math.asin(0.5 / RADIUS)
    flank = RADIUS * math.cos(half_angle) - inner
    roots = 10 * (flank + RADIUS**2 * (half_angle - math.sin(2 * half_angle) / 2))
    wetted = face + 10 * (2 * flank + 1) * HEIGHT  # the tips make up for the roots
    rim = 2 * math.pi * RADIUS * BASE + 10 * 2 * half_angle * RADIUS * HEIGHT
    assert metrics.solid_volume_mm3 == approx(face * BASE + roots * HEIGHT, rel=1e-3)
    assert metrics.fin_volume_mm3 == approx(roots * HEIGHT, rel=1e-3)
    assert metrics.flow_volume_mm3 == approx((face - roots) * HEIGHT, rel=1e-3)
    assert metrics.porosity == approx(1 - roots / face, rel=1e-3)
    assert metrics.bare_base_area_mm2 == approx(face - roots, rel=1e-3)
    assert metrics.wetted_area_mm2 == approx(wetted, rel=1e-3)
    assert metrics.exposed_area_mm2 == approx(wetted + rim, rel=1e-3)


def test_radial_fins_taper_and_keep_their_fillets_apart(tmp_path):
    part = ff.build(design(structure=FINS | {"tip_thickness": 0.5, "fillet": 0.6}))
    mesh = assert_sound(part, tmp_path / "part.stl")
    length = RADIUS - part.to_dict()["built"]["inner_radius_mm"]
    assert [fin.area for fin in islands(mesh, BASE + HEIGHT / 2)] == approx([0.75 * length] * 10, rel=2e-3)
    first, *others = islands(mesh, BASE + 0.02)
    assert first.area > 1.5 * length and min(map(first.distance, others)) >= 1


def test_pins_that_the_rim_or_a_cutout_would_shave_are_left_out_whole(tmp_path):
    part = ff.build(design(structure=PINS, cutout=[{"centre": [4, 2.5], "diameter": 2}]))
    pins = islands(assert_sound(part, tmp_path / "part.stl"), BASE + 1)
    places = np.arange(-12.5, 13, 5)
    kept = [(x, z) for x in places for z in places if math.hypot(x, z) + 1 < RADIUS and (x, z) != (2.5, 2.5)]
    assert np.array(sorted(np.round(pin.centroid.coords[0], 3).tolist() for pin in pins)) == approx(np.array(kept))
    assert [pin.area for pin in pins] == approx([math.pi] * len(kept), rel=1e-3)


def test_a_cutout_takes_the_whole_thickness_of_the_fins_that_it_meets(tmp_path):
    cutouts = [NOTCH, {"centre": [6, 8], "diameter": 2.4}]  # the second only grazes two fins
    part = ff.build(design(PLATE, cutout=cutouts))
    mesh = assert_sound(part, tmp_path / "part.stl")
    (base,), fins = islands(mesh, BASE / 2), islands(mesh, BASE + 1)
    face = 30 * 24 - 6.2 * 7 - math.pi * 1.2**2
    assert base.area == approx(face, rel=1e-5)
    assert len(fins) == 12
    assert [fin.area / (fin.bounds[3] - fin.bounds[1]) for fin in fins] == approx([1] * 12, rel=1e-4)
    roots = 10 * 24 - 2 * 7 - 2 * 2 * math.sqrt(1.2**2 - 1)
    assert part.metrics.solid_volume_mm3 == approx(face * BASE + roots * HEIGHT, rel=1e-3)
    assert part.metrics.porosity == approx(1 - roots / face, rel=1e-3)
    assert part._body.against_air().volumes.sum() == approx(mesh.volume, rel=1e-5)


def test_a_disc_is_in_its_own_coordinates_in_every_file_and_finding(tmp_path):
    hole = {"centre": [-9, 3], "diameter": 0.3}
    part = ff.build(design(hole=[hole], cutout=[{"centre": [0, 15], "size": [4, 4]}], process={"direction": "y"}))
    (base,) = islands(read_stl(part.export(tmp_path / "part.stl")), BASE / 2)
    assert base.interiors[0].centroid.coords[0] == approx((-9, 3), abs=1e-3)
    assert not base.contains(shapely.Point(0, 14)) and base.contains(shapely.Point(0, -14))
    (finding,) = (finding for finding in ff.check(part).findings if finding.level == "error")
    assert finding.key.startswith("hole") and finding.location_mm[::2] == approx((-9, 3), abs=0.3)
    air = read_stl(*part.export_fluid(tmp_path / "air.stl"))
    assert air.bounds == approx(np.array([[-RADIUS, BASE, -RADIUS], [RADIUS, BASE + HEIGHT, RADIUS]]), abs=1e-3)


@pytest.mark.parametrize(("envelope", "structure", "posts"), [(PLATE, FINS, 0), (PLATE, PINS, 4), (DISC, FINS, 0)])
def test_a_flange_on_top_has_the_fans_holes_and_leaves_the_edges_open(envelope, structure, posts, tmp_path):
    part = ff.build(design(envelope, structure, flange=TOP))
    mesh, flange = assert_sound(part, tmp_path / "part.stl"), mounting_of(part.design).top_flange
    assert mesh.bounds[1, 1] == approx(BASE + HEIGHT + flange.length, abs=1e-4)
    (plate,) = islands(mesh, mesh.bounds[1, 1] - 0.5)
    *bolts, opening = sorted(map(shapely.Polygon, plate.interiors), key=lambda hole: hole.area)
    middle = (0, 0) if envelope is DISC else (15, 12)
    assert opening.centroid.coords[0] == approx(middle, abs=1e-3)
    assert opening.area == approx(math.pi * 13.5**2, rel=3e-3)
    assert np.abs([np.subtract(bolt.centroid.coords[0], middle) for bolt in bolts]) == approx(12, abs=1e-3)
    assert len(bolts) == 4

    members = islands(mesh, BASE + HEIGHT / 2)
    others = [
        member for member in members if not math.isclose(member.area, np.median(shapely.area(members)), rel_tol=0.01)
    ]
    assert len(others) == posts


@pytest.mark.parametrize(("direction", "top", "edges"), [("down", "inlet", "outlet"), ("up", "outlet", "inlet")])
def test_the_air_under_a_flange_passes_from_its_opening_to_the_edges(direction, top, edges, tmp_path):
    part = ff.build(design(PLATE, flange=TOP, cooling={"kind": "flow", "flow": 3, "direction": direction}))
    assert (shell_volumes(read_stl(*part.export_fluid(tmp_path / "air.stl"))) > 0).all()
    assert read_stl(tmp_path / f"air-{top}.stl").area == approx(math.pi * 13.5**2, rel=3e-3)
    ends, sides = 2 * (30 - 10) * HEIGHT, 2 * 24 * HEIGHT
    assert read_stl(tmp_path / f"air-{edges}.stl").area == approx(ends + sides, rel=1e-3)
    with pytest.raises(ff.DesignError, match="a duct can stand only on its flange"):
        part.export_fluid(tmp_path / "air.stl", duct_before=5, duct_after=5)


SOURCE = {"power": 5, "centre": [8, 8], "diameter": 6}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"structure": FINS | {"count": 60}}, r"structure.count = 60: .* fits is count = 42"),
        ({"structure": FINS | {"slits": 1, "slit_width": 1}}, "structure.slits = 1: a disc's radial fins"),
        ({"structure": {"kind": "annular", "count": 3, "thickness": 1}}, "structure.kind.*rings on a disc"),
        ({"structure": {"kind": "topology", "count": 3, "solid_fraction": 0.3}}, "not optimised on a disc"),
        ({"flange": {"fan": 30}}, 'flange.end.*set it to "top"'),
        ({"ports": {"diameter": 4}}, "ports: a disc is open all round"),
        ({"clamp": {}}, "splits a whole ring"),
        ({"hole": [{"centre": [10, 10], "diameter": 2}]}, "hole.*within 13.6 mm of the disc's centre"),
        ({"source": [SOURCE | {"centre": [9, 9]}]}, "source.*runs 0.728 mm off the disc"),
        ({"cutout": [{"centre": [14, 14], "size": [4, 4]}]}, "cutout.*misses the part"),
        ({"cutout": [{"centre": [0, 0], "size": [2, 40]}]}, "cutout.*splits the part in two"),
        ({"cutout": [{"centre": [0, 0], "diameter": 40}]}, "cutout.*leaves nothing"),
        ({"cutout": [{"centre": [0, 12], "diameter": 5.8}]}, "cutout.*web of base"),
        ({"cutout": [{"centre": [4, 8], "diameter": 3}], "source": [SOURCE]}, "cutout.*cuts into source 1"),
        ({"cutout": [{"centre": [0, 0], "diameter": 4}], "hole": [{"centre": [3, 0], "diameter": 2}]}, "hits hole"),
        ({"envelope": PLATE | {"shroud": 1}, "cutout": [NOTCH], "ports": {"diameter": 4}}, "the liquid's channel"),
        ({"envelope": PLATE, "cutout": [NOTCH], "flange": {"fan": 30}}, r"the \[flange\] closes"),
        ({"envelope": ff.Ring(bore_radius=9, length=9, base=1, fin_height=5), "cutout": [NOTCH]}, "a plate or a disc"),
        ({"envelope": PLATE, "flange": {"fan": 30, "hub": 10}}, "flange.hub = 10: it is for a fan on top"),
        ({"flange": TOP | {"hub": 27}}, "flange.hub = 27: it shuts the opening"),
        ({"envelope": PLATE | {"shroud": 1}, "flange": TOP}, "the shroud shuts out"),
        ({"envelope": PLATE, "flange": TOP, "hole": [{"centre": [4, 4], "diameter": 3, "clearance": 6}]}, "over the"),
    ],
)
def test_what_cannot_be_built_is_refused_by_its_key(tables, message):
    with pytest.raises(ff.DesignError, match=message):
        design(**tables)


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(24))
def test_a_random_disc_cutout_or_flange_on_top_is_sound(seed, tmp_path):
    assert_sound(build_shaped(seed), tmp_path / "part.stl")


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(40))
def test_a_random_disc_with_a_cutout_has_the_volume_of_its_closed_form(seed):
    """Tapered radial fins round a central opening, or tapered pins round one that is off centre."""
    rng = random.Random(seed)
    radius, root, tip = rng.uniform(14, 50), rng.uniform(0.8, 2), rng.uniform(0.6, 2)
    if seed % 2:
        count, centre, opening = rng.randint(3, 20), (0, 0), 0.4
        structure = ff.Straight(count=count, thickness=root, tip_thickness=tip)
    else:
        count, centre, opening = rng.randint(4, 9), rng.choices(range(-5, 6), k=2), rng.uniform(1, 5)
        structure = ff.Pins(count=count, rows=count, diameter=root, tip_diameter=tip)
    cutout = {"centre": centre, "diameter": 2 * opening}
    part = ff.build(design(DISC | {"diameter": 2 * radius}, structure, cutout=[cutout]))
    if seed % 2:
        section = count * (radius - part.to_dict()["built"]["inner_radius_mm"]) * (root + tip) / 2
    else:
        x, z = np.meshgrid(*[(np.arange(count) + 0.5) * 2 * radius / count - radius] * 2)
        room = np.minimum(radius - np.hypot(x, z), np.hypot(x - centre[0], z - centre[1]) - opening)
        section = (room > max(root, tip) / 2 + 0.02).sum() * math.pi * (root**2 + root * tip + tip**2) / 12
    face = math.pi * (radius**2 - opening**2)
    assert part.metrics.fin_volume_mm3 == approx(section * HEIGHT, rel=3e-3)
    assert part.metrics.flow_volume_mm3 == approx((face - section) * HEIGHT, rel=1e-3)
    assert part.metrics.solid_volume_mm3 == approx(face * BASE + section * HEIGHT, rel=1e-3)


@pytest.mark.heavy
def test_a_lattice_is_trimmed_with_no_sliver(tmp_path):
    cutouts = [{"centre": [-6, -3], "diameter": 7}]
    part = ff.build(design(structure=ff.Octet(cell=6, strut=0.8), cutout=cutouts))
    assert_sound(part, tmp_path / "part.stl")
    assert not {"thin_wall", "thin_strut", "trimmed_member"} & {finding.kind for finding in ff.check(part).findings}


@pytest.mark.heavy
@pytest.mark.cad
def test_a_step_has_the_mesh_s_volume_and_place(tmp_path):
    import cadquery as cq

    tables = {"cutout": [{"centre": [3, 14], "size": [5, 6]}], "flange": TOP, "process": {"direction": "y"}}
    part = ff.build(design(**tables))
    turned = cq.importers.importStep(str(part.export(tmp_path / "turned.step", oriented=True))).val()
    plain = cq.importers.importStep(str(part.export(tmp_path / "part.step"))).val()
    for solid, oriented in ((part.solid, False), (plain, False), (turned, True)):
        mesh = read_stl(part.export(tmp_path / "part.stl", oriented=oriented))
        assert solid.isValid() and solid.Volume() == approx(mesh.volume, rel=0.004)
        assert solid.Center().toTuple() == approx(mesh.center_mass, abs=0.03)
