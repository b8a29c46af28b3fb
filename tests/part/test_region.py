"""The tags on a region's faces, against areas by hand."""

import math

from pytest import approx
from samples import ENVELOPES

import finforge as ff
from finforge.design.layout import region_of
from finforge.geometry.region import Tag


def areas_by_tag(envelope):
    part = ff.build(ff.Design(envelope=ENVELOPES[envelope], structure=ff.Straight(count=2, thickness=1)))
    tags = region_of(part.design).tags(part.mesh)
    return {tag: part.mesh.areas[tags == tag].sum() for tag in Tag if tag in tags}


def test_an_open_plate():
    end = 10 * 1 + 2 * 1 * 5
    assert areas_by_tag("plate") == approx(
        {
            Tag.WALL: 8 * 10 + 4 * 5 * 10,
            Tag.TIP: 2 * 1 * 10,
            Tag.MOUNTING: 10 * 10,
            Tag.INLET: end,
            Tag.OUTLET: end,
            Tag.OUTSIDE: 2 * 1 * 10,
        }
    )


def test_a_shrouded_sector():
    areas, angle = areas_by_tag("sector"), math.radians(30)
    assert Tag.TIP not in areas
    assert areas[Tag.MOUNTING] == approx(15 * angle * 7.5, rel=0.001)
    assert areas[Tag.OUTSIDE] == approx(21.5 * angle * 7.5, rel=0.001)
    assert areas[Tag.PERIODIC] == approx(2 * 1.5 * 7.5, rel=0.01)
