"""Cold plates and jackets: tight, open from port to port, and printable with no support inside."""

import math
from dataclasses import replace

import manifold3d as m3
import numpy as np
import pytest
from judge import assert_sound, cavities, groups, read_stl, shell_volumes, solid_of
from pytest import approx
from samples import STRUCTURES, built

import finforge as ff
from finforge.design.layout import channel_of, mounting_of
from finforge.geometry.primitives import Fitting, Rod, box
from finforge.part.blueprint import blueprint_of

SIZES = {"length": 10, "base": 1.5, "fin_height": 5, "shroud": 1}
ENVELOPES = {
    "plate": {"kind": "plate", "width": 15, **SIZES},
    "sector": {"kind": "sector", "bore_radius": 12, "angle": 70, **SIZES},
    "ring": {"kind": "ring", "bore_radius": 5, **SIZES},
}


def ported(shape, changes=None):
    structure = ff.Straight(count=5, thickness=1)
    return ff.Design(envelope=ENVELOPES[shape], structure=structure, ports=ff.Ports(diameter=5)).replace(changes or {})


def cap_on(centre, shape, radius):
    """A disc on a port's face, from the place that the metrics file gives."""
    outward = np.array([0, 1, 0]) if shape == "plate" else np.array([*centre[:2], 0]) / np.hypot(*centre[:2])
    disc = m3.Manifold.cylinder(1, radius, center=True).rotate((0, 90, 0))
    return disc.rotate((0, 0, math.degrees(math.atan2(outward[1], outward[0])))).translate(centre + 0.49 * outward)


def assert_one_space_with_two_openings(part, folder):
    """On the file: capping both ports makes one new cavity, whose volume is returned. Capping either makes none."""
    metal, sizes = solid_of(assert_sound(part, folder / "part.stl")), part.to_dict()["built"]
    radius = sizes["port_cleans_up_at_mm"] / 2 + 0.3
    inlet, outlet = (
        cap_on(np.array(sizes[key]), part.design.envelope.kind, radius) for key in ("inlet_mm", "outlet_mm")
    )

    pockets = part.metrics.sealed_pockets
    assert [len(cavities(metal + cap)) for cap in (inlet, outlet)] == [pockets, pockets]
    assert len(cavities(metal + inlet + outlet)) == pockets + 1
    return cavities(metal + inlet + outlet)[-1]


def kinds_found(part):
    return {finding.kind for finding in ff.check(part).findings}


@pytest.mark.parametrize("shape", ENVELOPES)
def test_the_fluid_runs_from_port_to_port(shape, tmp_path):
    part = ff.build(ported(shape))
    volume, path = assert_one_space_with_two_openings(part, tmp_path), mounting_of(part.design).manifold.flow_path()
    files = part.export_fluid(tmp_path / "coolant.stl")
    assert [file.stem for file in files] == ["coolant-inlet", "coolant-outlet", "coolant-wall"]
    assert shell_volumes(read_stl(*files)) == approx([volume], rel=1e-3)
    for port_face in map(read_stl, files[:2]):
        assert groups(len(port_face.faces), port_face.face_adjacency)[0] == 1
        assert port_face.area == approx(path.inlet.area, rel=0.005)
        assert 1 < port_face.area / (math.pi * 2.5**2) < 1.07
    ducted = shell_volumes(read_stl(*part.export_fluid(tmp_path / "ducted.stl", duct_before=10)))
    assert ducted - volume == approx(
        [10 * math.pi * (part.to_dict()["built"]["port_cleans_up_at_mm"] / 2) ** 2], rel=0.06
    )


@pytest.mark.parametrize("shape", ["plate", "ring"])
def test_the_channel_keeps_its_metrics_and_the_headers_have_their_stated_size(shape, tmp_path):
    design = ported(shape, {"ports.arcades": 0})
    part, bare, path = (
        ff.build(design),
        ff.build(design.replace({"ports": None})).metrics,
        mounting_of(design).manifold.flow_path(),
    )
    for key in ("wetted_area_mm2", "flow_volume_mm3", "min_flow_area_mm2", "fin_volume_mm3"):
        assert getattr(part.metrics, key) == approx(getattr(bare, key), rel=1e-4 if shape == "plate" else 0.01)
    assert part.metrics.mass_g == approx(bare.mass_g + part.metrics.fittings_mass_g, rel=1e-3)
    mounting = part.to_dict()["built"]["overall_length_mm"] * (18 if shape == "plate" else math.tau * 5)
    assert part.mesh.areas.sum() - part.metrics.exposed_area_mm2 == approx(mounting, rel=0.15)  # less the roof's slope
    outside_channel = assert_one_space_with_two_openings(part, tmp_path) - bare.flow_volume_mm3
    header = path.headers[0]
    span = (header.across[1] - header.across[0]) * channel_of(design).scale_factor(header.height / 2)
    stated = 2 * (header.section.area * span + path.inlet.area * path.inlet.length)
    assert outside_channel == approx(stated, rel=1e-3 if shape == "plate" else 0.02)


@pytest.mark.parametrize(
    ("shape", "changes"),
    [
        ("plate", {}),
        pytest.param("ring", {"ports.inlet": 0, "ports.diameter": 4}, marks=pytest.mark.heavy),
        pytest.param("sector", {"process.direction": "-z", "envelope.shroud": 0.5}, marks=pytest.mark.heavy),
        pytest.param("plate", {"process.overhang_angle": 55, "envelope.fin_height": 10}, marks=pytest.mark.heavy),
    ],
)
def test_it_prints_with_no_support(shape, changes):
    inspection = ff.check(ported(shape, changes))
    assert inspection.findings == ()
    assert "only openings are the two ports; powder can leave by them" in inspection.notes[-1]


@pytest.mark.heavy
def test_without_its_arcades_the_structure_needs_support():
    assert "internal_support" in kinds_found(ff.build(ported("plate", {"ports.arcades": 0})))


def test_the_check_finds_a_pinhole_and_a_barred_way():
    design = ported("plate")
    blueprint = blueprint_of(design)
    pinhole = Fitting(key="test", cut=(Rod(blueprint.channel.place(3, np.array([4, 7]), 2), (0.3, 0.3)),))
    dam = Fitting(key="test", added=(box((-1, 16), (-1, 5.5), (6, 7)),))
    inspection = ff.check(ff.Part(design, replace(blueprint, fittings=(*blueprint.fittings, pinhole, dam))))
    errors = {finding.kind: finding for finding in inspection.findings if finding.level == "error"}
    assert errors.keys() == {"leak", "no_passage"}
    assert errors["leak"].size == approx(math.pi * 0.3**2, rel=0.01)
    assert errors["leak"].location_mm == approx((3, 6.5, 2), abs=0.2)
    assert not any("only openings" in note for note in inspection.notes)


@pytest.mark.heavy
def test_the_check_finds_ports_too_narrow_for_powder():
    assert "narrow_port" in kinds_found(ff.build(ported("plate", {"ports.diameter": 0.8})))


def test_holes_leave_it_tight(tmp_path):
    holes = [{"centre": [4, 8], "diameter": 2.2}, {"centre": [11, 6], "thread": "M2", "depth": 3}]
    design = ported("plate", {"hole": holes, "envelope.length": 20})
    assert_one_space_with_two_openings(ff.build(design), tmp_path)


@pytest.mark.parametrize(
    ("shape", "changes", "message"),
    [
        ("plate", {"envelope.shroud": 0}, "envelope.shroud = 0: .*closed channel"),
        ("plate", {"ports.diameter": 14}, "ports.diameter = 14: .*too wide"),
        ("ring", {"ports.diameter": 12}, "ports.diameter = 12: .*too wide"),
        ("plate", {"ports.inlet": 1}, r"ports.inlet = 1: .*keep it from 3.\d to 11.\d mm"),
        ("sector", {"ports.outlet": 68}, "ports.outlet = 68: .*degrees"),
        ("plate", {"ports.header_height": 3}, "ports.header_height = 3: .*fin_height = 5"),
        ("plate", {"ports.header_length": 4}, "ports.header_length = 4: .*at least"),
        ("plate", {"ports.length": 1}, "ports.length = 1: .*at least 1.75"),
        ("plate", {"ports.arcades": 9}, "ports.arcades = 9: .*room for 3"),
        ("sector", {"ports.wall": 9}, "ports.wall = 9: .*fill the sector"),
        ("plate", {"structure": ff.Annular(count=2, thickness=1)}, "structure.kind.*bar the way"),
        ("plate", {"cooling": ff.Natural(power=5)}, "cooling.kind"),
        ("ring", {"clamp.bolt": "M3"}, "clamp: .*headers"),
        ("ring", {"flange.fan": 40}, "flange: .*header"),
        ("plate", {"hole": [{"centre": [7, 7], "diameter": 2}]}, r"hole.1.centre = \[7, 7\]: .*outlet port's boss"),
    ],
)
def test_what_cannot_fit_is_refused_by_key(shape, changes, message):
    with pytest.raises(ff.DesignError, match=message):
        ported(shape, changes)


@pytest.mark.heavy
@pytest.mark.parametrize("shape", ENVELOPES)
@pytest.mark.parametrize("kind", [kind for kind in STRUCTURES if kind not in ("annular", "topology")])
def test_every_structure_can_be_closed(kind, shape, tmp_path):
    design = ported(shape, {"structure": {"kind": kind, **STRUCTURES[kind]}, "mesh.tolerance": 0.05})
    assert_one_space_with_two_openings(ff.build(design), tmp_path)


@pytest.mark.heavy
@pytest.mark.parametrize("shape", ENVELOPES)
def test_the_step_files_hold_the_same_metal_and_coolant(shape, tmp_path):
    import cadquery as cq

    part = ff.build(ported(shape))
    volumes = part.metrics.solid_volume_mm3, assert_one_space_with_two_openings(part, tmp_path)
    files = part.export(tmp_path / "part.step"), *part.export_fluid(tmp_path / "coolant.step")
    for file, volume in zip(files, volumes, strict=True):
        (solid,) = cq.importers.importStep(str(file)).solids().vals()
        assert solid.isValid() and solid.clean().isValid()
        assert solid.Volume() == approx(volume, rel=0.005)


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["stator-jacket", "gyroid-cold-plate"])
def test_the_bundled_liquid_parts_are_tight_and_print_without_support(name, tmp_path):
    assert_one_space_with_two_openings(built(name), tmp_path)
    assert ff.check(built(name)).findings == ()
