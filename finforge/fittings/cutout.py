"""An opening through the whole height of a plate or a disc."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.geometry.plan import Plan, polygon_of
from finforge.support.table import Number, Size, Table

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_JUST_UNDER = 0.98  # of the least wall, so that a web of exactly that passes
_LARGEST_POINT = 2.0  # in squares of the least wall: the thin area that a sharp corner of the base may have


class Cutout(Table):
    """A rectangle or a circle that is cut through the base, the structure and the shroud. It may break an edge."""

    heading = "cutout"
    centre: tuple[Number, Number]
    """mm: [x, z]."""
    size: tuple[Size, Size] | None = None
    """A rectangle's sides, along x and z."""
    diameter: Size | None = None
    """Of a circle, in place of `size`."""

    alternatives = (("size", "diameter"),)
    keys_also_called = {"center": "centre", "position": "centre"}

    @property
    def size_key(self) -> str:
        return "size" if self.size else "diameter"

    def footprint(self, face: MountingFace) -> Footprint:
        across, along = face.locate(self.centre)
        width, length = self.size or (self.diameter or 0.0,) * 2
        return Footprint(across=across, along=along, width=width, length=length, is_round=not self.size)


def check_cutouts(cutouts: Sequence[Cutout], plan: Plan, min_wall: float) -> None:
    """Each is judged with those before it, so that the refusal names the one that does the harm."""
    whole = polygon_of(plan.outline)
    for number, (cutout, footprint) in enumerate(zip(cutouts, plan.cutouts, strict=True), start=1):
        if not polygon_of(footprint).intersection(whole).area > 0:
            where = "a disc is centred on [0, 0]" if plan.channel.is_round else "a plate starts at [0, 0]"
            raise cutout.refuse("centre", f"it misses the part; move it: it is [x, z], and {where}")
        left = Plan(plan.channel, plan.cutouts[:number]).polygon
        if left.is_empty:
            raise cutout.refuse(cutout.size_key, "it leaves nothing of the part; shrink it")
        if left.geom_type != "Polygon":
            raise cutout.refuse(cutout.size_key, "it splits the part in two; shrink it, or move it")
    if _has_thin_web(plan.polygon, min_wall):  # a later one may take away a web that an earlier one leaves
        plans = (Plan(plan.channel, plan.cutouts[: number + 1]) for number in range(len(cutouts)))
        cutout = next(
            one for one, so_far in zip(cutouts, plans, strict=True) if _has_thin_web(so_far.polygon, min_wall)
        )
        raise cutout.refuse(
            "centre", f"it leaves a web of base under {min_wall:g} mm; move it inward, or well through the edge"
        )


def _has_thin_web(shape: "BaseGeometry", wall: float) -> bool:
    """By a morphological opening: what is thinner than the wall does not come back after shrinking."""
    import shapely

    core = shape.buffer(-_JUST_UNDER * wall / 2)
    if core.is_empty or core.geom_type != "Polygon":
        return True
    if shapely.get_num_interior_rings(core) != shapely.get_num_interior_rings(shape):
        return True
    thin = shape.difference(core.buffer(wall / 2, join_style="mitre"))
    return any(piece.area > _LARGEST_POINT * wall**2 for piece in shapely.get_parts(thin))
