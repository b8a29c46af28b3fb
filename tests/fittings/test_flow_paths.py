"""Serpentines, helices, and ports by thread on top or in an end face."""

import math

import manifold3d as m3
import numpy as np
import pytest
from judge import assert_sound, cavities, read_stl, shell_volumes, solid_of
from pytest import approx
from random_plumbing import assert_sound_tight_and_printable, assert_step_survives_cleaning
from samples import built

import finforge as ff
from finforge.design.layout import channel_of, mounting_of
from finforge.fittings.threads import THREADS

LAYERS = {"length": 44, "base": 2, "fin_height": 4, "shroud": 1.5}
PLATE = {"kind": "plate", "width": 40, **LAYERS}
SECTOR = {"kind": "sector", "bore_radius": 20, "angle": 110, **LAYERS}
RING = {"kind": "ring", "bore_radius": 12, **LAYERS}
PLAIN, FINS = {"kind": "none"}, {"kind": "straight", "count": 12, "thickness": 1}
FORMS = {
    "serpentine": (PLATE, PLAIN, {"path": "serpentine", "passes": 3, "inside": True}),
    "headers beyond": (SECTOR, FINS, {"path": "serpentine", "passes": 2, "side": "end"}),
    "end ports": (PLATE, FINS, {"side": "end", "inside": True, "inlet": 10, "outlet": 30}),
    "dammed ring": (RING, PLAIN, {"path": "serpentine", "passes": 4, "inside": True}),
    "helix": (RING, {**FINS, "count": 1}, {"path": "helix", "passes": 2, "side": "end"}),
    "double helix": (RING, PLAIN, {"path": "helix", "passes": 3, "together": True}),
}


def plumbed(form, changes=None):
    envelope, structure, ports = FORMS[form]
    return ff.Design(envelope=envelope, structure=structure, ports={"thread": "M6", **ports}).replace(changes or {})


def along_port(part, key, diameter, depths):
    """A cylinder on a port's axis, between two depths under the face that the metrics file gives."""
    face, design = np.array(part.to_dict()["built"][key]), part.design
    cylinder = m3.Manifold.cylinder(depths[1] - depths[0], diameter / 2, diameter / 2, 64).translate((0, 0, depths[0]))
    if design.ports.side == "end":
        return cylinder.rotate((180 * (face[2] > design.envelope.length / 2), 0, 0)).translate(face)
    outward = 90 if design.envelope.kind == "plate" else math.degrees(math.atan2(face[1], face[0]))
    return cylinder.rotate((0, -90, outward)).translate(face)


def coolant_volume(part, metal):
    """With both ports capped, the one cavity of the metal."""
    caps = [
        along_port(part, key, THREADS[part.design.ports.thread].major, (-1, 0.01)) for key in ("inlet_mm", "outlet_mm")
    ]
    assert [cavities(metal + cap) for cap in caps] == [[], []]
    (volume,) = cavities(metal + caps[0] + caps[1])
    return volume


@pytest.mark.parametrize("form", FORMS)
def test_the_coolant_fills_one_space_as_large_as_the_flow_path_says(form, tmp_path):
    part = ff.build(plumbed(form))
    volume = coolant_volume(part, solid_of(assert_sound(part, tmp_path / "part.stl")))
    assert shell_volumes(read_stl(*part.export_fluid(tmp_path / "coolant.stl"))) == approx([volume], rel=0.002)
    path, channel = mounting_of(part.design).manifold.flow_path(), channel_of(part.design)
    is_open = 1 - 12 / channel.width if path.passes[0].is_filled else 1
    passes = sum(is_open * each.section.area * each.length for each in path.passes)
    headers = sum(np.ptp(header.across) * np.ptp(header.along) * header.height for header in path.headers)
    bores = sum(port.area * port.length for port in (path.inlet, path.outlet))
    assert passes + headers + bores == approx(volume, rel=0.05)  # a divider's end and an end port's ramp are left out


@pytest.mark.parametrize("form", ["serpentine", "dammed ring", "helix", "double helix"])
def test_the_coolant_has_no_short_cut(form, tmp_path):
    """A plug in the middle of any one pass parts it in two."""
    part = ff.build(plumbed(form, {"structure": PLAIN}))
    coolant, channel = solid_of(read_stl(*part.export_fluid(tmp_path / "coolant.stl"))), channel_of(part.design)
    for each in mounting_of(part.design).manifold.flow_path().passes:
        u, z = np.mean([each.start, each.stop], axis=0)
        half_u, half_z = (0.5, each.width / 2 + 1.4) if each.is_helical else (each.width / 2 + 0.5, 0.5)
        corners = np.meshgrid(u + np.linspace(-half_u, half_u, 9), (-1, channel.top), (z - half_z, z + half_z))
        plug = m3.Manifold.hull_points(channel.place(*corners).reshape(-1, 3))
        assert sum(piece.volume() > 50 for piece in (coolant - plug).decompose()) == 2


@pytest.mark.parametrize("thread", ["M6", "G1/4", "1/8 NPT"])
@pytest.mark.parametrize("side", ["top", "end"])
def test_the_tap_drill_cleans_a_port_up_and_its_thread_and_its_face_are_in_metal(side, thread):
    part = ff.build(plumbed("end ports", {"ports.side": side, "ports.thread": thread, "envelope.length": 70}))
    metal, sizes = solid_of(part.mesh), THREADS[thread]

    def metal_fraction(key, inner, outer, depths):
        tube = along_port(part, key, outer, depths) - along_port(part, key, inner, (-1, 30))
        return (tube ^ metal).volume() / tube.volume()

    for key in ("inlet_mm", "outlet_mm"):
        assert metal_fraction(key, sizes.tap_drill - 0.4, sizes.major + 2, (0.01, sizes.full_depth)) == approx(1)
        assert metal_fraction(key, sizes.tap_drill, max(sizes.face - 0.1, sizes.major), (0.001, 0.1)) == approx(1)
        assert metal_fraction(key, 1, sizes.face + 2, (-10, -0.001)) == approx(0, abs=1e-9)


def test_ports_together_stand_at_one_end_of_a_part_no_longer_than_asked():
    part = ff.build(plumbed("double helix"))
    sizes = part.to_dict()["built"]
    assert sizes["inlet_mm"][2] == sizes["outlet_mm"][2] < 10
    assert np.ptp(part.mesh.vertices[:, 2]) == approx(sizes["overall_length_mm"]) == 44


def test_narrow_passes_make_room_for_the_ports():
    widths = ff.build(plumbed("serpentine", {"ports.passes": 7})).to_dict()["built"]["pass_widths_mm"]
    assert widths[0] == approx(widths[-1]) and widths[0] > THREADS["M6"].tap_drill > widths[3]
    assert sum(widths) + 6 * 1.5 == approx(PLATE["width"])


def test_a_serpentine_that_starts_at_the_far_side_is_the_mirror_image():
    cooling = {"kind": "flow", "fluid": "water", "litres_per_minute": 0.5}

    def rating(inlet, source):
        sources = [{"power": 50, "centre": [source, 25], "size": [10, 10]}]
        return ff.rate(plumbed("serpentine", {"ports.inlet": inlet, "cooling": cooling, "source": sources}))

    near, far = rating(inlet=7, source=10), rating(inlet=33, source=30)
    assert far.pressure_drop_Pa == approx(near.pressure_drop_Pa)
    assert far.maps.face_C == approx(near.maps.face_C[::-1], abs=0.1)


def test_a_sheet_that_bars_a_narrow_pass_is_refused():
    sheet = {"kind": "diamond", "cell": 8, "wall": 0.8}
    design = plumbed(
        "double helix", {"structure": sheet, "envelope.fin_height": 2, "ports.passes": 8, "mesh.tolerance": 0.1}
    )
    with pytest.raises(ff.DesignError, match=r"structure\.cell = 8: its walls bar a pass"):
        ff.build(design)


def test_pins_that_bar_a_narrow_pass_are_refused():
    design = ff.Design(
        envelope=ff.Plate(width=36, length=40, base=3, fin_height=8, shroud=1),
        structure=ff.Pins(count=13, rows=6, staggered=True, diameter=1),
        ports=ff.Ports(thread="1/16 NPT", path="serpentine", passes=6, side="end", wall=2.5),
    )
    with pytest.raises(ff.DesignError, match=r"structure\.diameter = 1: its walls bar a pass"):
        ff.build(design)


def test_plain_passes_are_saved_and_read_back(tmp_path):
    design = plumbed("serpentine")
    assert ff.load(design.save(tmp_path / "plain.toml")) == ff.Design(**design.to_dict() | {"name": design.name})


@pytest.mark.parametrize(
    ("form", "changes", "message"),
    [
        ("serpentine", {"structure": None}, 'structure is missing: .*"none"'),
        ("serpentine", {"ports": None}, 'structure.kind = "none": .*ports'),
        ("serpentine", {"ports.passes": 12}, "ports.passes = 12: they do not fit"),
        ("serpentine", {"ports.together": True}, "ports.passes = 3: .*make it even"),
        ("serpentine", {"ports.inlet": 18}, "ports.inlet = 18: .*first pass; keep it from"),
        ("serpentine", {"ports.header_length": 2}, "ports.header_length = 2: .*at least"),
        ("serpentine", {"ports.length": 3}, "ports.length = 3: the thread needs"),
        ("serpentine", {"ports.arcades": 1}, "ports.arcades = 1"),
        ("serpentine", {"ports.path": "helix"}, 'ports.path = "helix": .*ring'),
        ("serpentine", {"envelope.length": 20}, "envelope.length = 20: .*at least"),
        ("serpentine", {"hole": [{"centre": [8, 8], "thread": "M3"}]}, "hole.1.centre.*inlet port"),
        ("headers beyond", {"ports.inlet": 41, "ports.outlet": 69}, "ports.outlet = 69: .*bosses collide"),
        ("helix", {"structure.count": 12}, "structure.count = 12: .*each turn"),
        ("helix", {"structure.fillet": 0.3}, "structure.fillet = 0.3: .*plain"),
        ("helix", {"ports.inside": False}, "ports.inside = false"),
        ("double helix", {"ports.passes": 20}, "ports.passes = 20: .*envelope.length at least"),
        ("double helix", {"ports.outlet": 190}, "ports.outlet = 190: .*collide"),
        ("double helix", {"hole": [{"centre": [90, 25], "thread": "M4"}]}, "hole.1.centre.*bar the coolant's way"),
    ],
)
def test_what_cannot_fit_is_refused_by_key(form, changes, message):
    with pytest.raises(ff.DesignError, match=message):
        plumbed(form, changes)


@pytest.mark.parametrize("seed", range(1, 7))
@pytest.mark.heavy
def test_a_random_plumbed_design_is_sound_tight_and_printable(seed, tmp_path):
    assert_sound_tight_and_printable(seed, tmp_path / "part.stl")


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("form", ["headers beyond", "helix"])
def test_the_step_files_of_metal_and_coolant_survive_cleaning(form, tmp_path):
    assert_step_survives_cleaning(ff.build(plumbed(form)), tmp_path)


@pytest.mark.heavy
def test_the_bundled_jacket_keeps_its_can_under_70_degrees_at_20_kilopascals():
    part = built("helical-jacket")
    rating = ff.rate(part)
    assert rating.pressure_drop_Pa < 20_000
    assert rating.maps.face_C.max() < 70
    assert np.ptp(part.mesh.vertices[:, 2]) == approx(110)
    assert ff.check(part).findings == ()


@pytest.mark.heavy
def test_the_bundled_plate_keeps_its_modules_within_3_kelvins_at_30_kilopascals():
    part = built("inverter-plate")
    rating = ff.rate(part)
    assert rating.pressure_drop_Pa < 30_000
    assert np.ptp([source.temperature_C for source in rating.sources]) < 3
    assert np.ptp(part.mesh.vertices[:, 2]) == approx(part.design.envelope.length)
    assert ff.check(part).findings == ()
