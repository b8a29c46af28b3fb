"""The picture of a part in its surroundings."""

import numpy as np
import pytest
import trimesh

import finforge as ff
from finforge.design.layout import whole_region_of
from finforge.mesh.views import cut_open, hollow_level
from finforge.pages.flow_strokes import COLD, DUCT, FAN, WARM, strokes_round
from finforge.pages.surroundings import _facing_ports, in_words, surroundings_picture

AIR = {"kind": "flow", "flow": 5}
WATER = {"kind": "flow", "fluid": "water", "litres_per_minute": 0.05}


def housing():
    """Away from the origin, on its -z face, with a port in each end."""
    outside, *hollows = (
        trimesh.creation.box(bounds=bounds)
        for bounds in (
            [(100, 50, 5), (130, 70, 15)],
            [(103, 53, 7), (127, 67, 11)],
            [(99, 58, 8), (131, 62, 10)],
        )
    )
    return trimesh.boolean.difference([outside, *hollows])


def solid(**tables):
    return ff.Design(envelope={"kind": "solid", "file": housing(), "mounting_face": "-z"}, **tables)


def strokes(design, colour):
    """The points of each, in the user's space."""
    placement = whole_region_of(design).placement
    found = strokes_round(design, placement.mesh_to_channel(ff.build(design).mesh))
    return [each.placed(placement).points for each in found if each.colour == colour and each.width]


def ways(arrows):
    return {tuple(((tip - tail) / np.linalg.norm(tip - tail)).round(1).tolist()) for tail, tip in arrows}


def test_a_fan_on_top_blows_through_its_annulus_and_out_of_the_open_ends_only():
    flange = {"fan": 40, "end": "top", "opening": 36, "hub": 20}
    design = ff.load("plate-fins", {"cooling": AIR | {"direction": "down"}, "flange": flange})
    rim, hub, *_ = (np.hypot(*(ring[:, [0, 2]] - 20).T) for ring in strokes(design, FAN))
    assert (rim, hub) == (pytest.approx(18), pytest.approx(10))
    assert ways(strokes(design, COLD)) == {(0, -1, 0)}
    assert ways(strokes(design, WARM)) == {(0, 0, 1), (0, 0, -1)}
    assert ways(strokes(design.replace({"cooling.direction": "up"}), WARM)) == {(0, 1, 0)}


def test_a_duct_stands_off_a_solid_by_its_clearances():
    design = solid(cooling=AIR | {"direction": "-x"}, duct={"top": 4, "sides": 3})
    points = np.concatenate(strokes(design, DUCT))
    assert points[:, 1:].min(axis=0) == pytest.approx([47, 5])
    assert points[:, 1:].max(axis=0) == pytest.approx([73, 19])
    assert ways(strokes(design, COLD)) == ways(strokes(design, WARM)) == {(-1, 0, 0)}
    assert "towards -x" in in_words(design)


def test_the_arrows_at_a_solids_ports_point_along_their_bores():
    design = solid(cooling=WATER, ports={"inlet": [129, 60, 9], "outlet": [100, 60, 9]})
    (inlet,), (outlet,) = strokes(design, COLD), strokes(design, WARM)
    assert ways([inlet, outlet]) == {(-1, 0, 0)}
    assert inlet[1, 0] > 129 > 100 > outlet[0, 0]


@pytest.mark.parametrize(("up", "surface"), [("z", "floor"), ("-z", "ceiling"), ("x", "wall"), ([1, 0, 1], "slope")])
def test_still_air_names_what_a_solid_is_mounted_on(up, surface):
    assert f"on a {surface}," in in_words(solid(cooling={"kind": "natural", "power": 1, "up": up}))


def test_a_source_is_drawn_at_its_size_and_place_on_the_mounting_face():
    source = {"power": 1, "centre": [106, 60, 5], "size": [10, 12]}
    design = solid(cooling=AIR | {"direction": "x"}, source=[source])
    red, green, blue = np.array(surroundings_picture(design, ff.build(design).mesh), float)[:, 640:].T
    on_source, on_face = (red > 3 * green + 20), (red > 2 * blue + 20)
    assert on_source.sum() / on_face.sum() == pytest.approx(10 * 12 / (30 * 20), rel=0.06)
    assert np.nonzero(on_source)[1].mean() < np.nonzero(on_face)[1].mean() - 40  # x runs down the page


def test_a_housing_is_opened_through_its_hollow_and_open_fins_are_left_whole():
    design = solid()
    mesh = whole_region_of(design).placement.mesh_to_channel(ff.build(design).mesh)
    assert hollow_level(mesh) == pytest.approx(9 - 5, abs=0.01)
    opened, caption = cut_open(mesh)
    assert caption
    assert 0.5 < opened.volumes.sum() / mesh.volumes.sum() < 0.7
    fins = ff.build("plate-fins").mesh
    assert cut_open(fins) == (fins, "")


@pytest.mark.parametrize("outward", [(1, 0, 0), (-1, 0, 0), (0, 0, 1), (0, 0, -1)])
def test_the_eye_turns_to_the_side_that_has_the_ports(outward):
    eye = _facing_ports(np.array([-1, 0.6, 0.7]), np.array([0, 1, 0]), [np.array(outward)] * 2)
    assert eye @ outward > 0.5 and eye[1] == 0.6
