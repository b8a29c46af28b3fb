"""All that the report knows of one part."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from finforge.design.model import Design
from finforge.geometry.channel import Array
from finforge.orientation.placement import upright
from finforge.part.part import Part
from finforge.printability.inspection import Inspection
from finforge.result.rating import Rating
from finforge.thermal.trends import Curve

if TYPE_CHECKING:
    from finforge.simulation.fields import Fields


@dataclass(frozen=True, kw_only=True)
class Entry:
    part: Part
    inspection: Inspection
    rating: Rating | None = None
    unrated: str = ""
    """Why there is no rating."""
    curves: tuple[Curve, ...] = ()

    @property
    def fields(self) -> "Fields | None":
        return getattr(self.rating, "fields", None)

    @property
    def design(self) -> Design:
        return self.part.design

    @property
    def name(self) -> str:
        return self.inspection.name

    @cached_property
    def rotation(self) -> Array:
        """(3, 3): stands the part as it is built."""
        return upright(np.array(self.inspection.direction))

    @cached_property
    def standing_bounds(self) -> Array:
        """(3, 2): the least and the most of x, y and z, as it is built."""
        points = self.part.mesh.vertices @ self.rotation.T
        return np.column_stack([points.min(axis=0), points.max(axis=0)])
