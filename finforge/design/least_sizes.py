"""What a design's keys alone say about printing it. It is instant, and no substitute for the check."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from finforge.design.layout import region_of, survey_of
from finforge.design.model import Design
from finforge.design.process import Limits
from finforge.design.solid import Solid
from finforge.geometry.channel import Array, Channel
from finforge.structures.fins import Straight
from finforge.support.errors import shown
from finforge.support.notices import Notice

_KEYS = {
    "wall": ("base", "shroud", "thickness", "tip_thickness", "branch_thickness", "wall", "tip_wall", "min_wall"),
    "strut": ("strut", "tip_strut", "diameter", "tip_diameter", "chord"),
    "gap": ("slit_width", "hole", "slit"),
}
_BY_DIMPLES = "structure.dimple_depth"  # it is no size of metal, but sets what is left
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Shortfall:
    """A key under its limit."""

    key: str
    size: float
    what: str
    """A wall, a strut or a gap."""
    least: float
    root: float | None
    """For the size at a tip, that at the root."""

    @property
    def is_built_so(self) -> bool:
        """False for a bound on an optimised shape, which may come out thicker."""
        return not self.key.endswith(".min_wall")


def shortfalls(design: Design, limits: Limits) -> Iterator[Shortfall]:
    least = {"wall": limits.min_wall, "strut": limits.min_strut, "gap": limits.min_gap}
    for table in (design.envelope, design.structure, design.frame):
        if table is None:
            continue
        sizes = vars(table)
        for what, keys in _KEYS.items():
            for key in keys:
                size = sizes.get(key)
                if size and size < least[what] - _ROUNDING:
                    root = sizes[key.removeprefix("tip_")] if key.startswith("tip_") else None
                    yield Shortfall(key=table.key_path(key), size=size, what=what, least=least[what], root=root)
    fins = design.structure
    if isinstance(fins, Straight) and fins.dimples and fins.web < limits.min_wall - _ROUNDING:
        yield Shortfall(key=_BY_DIMPLES, size=round(fins.web, 3), what="wall", least=limits.min_wall, root=None)


def outline_of(design: Design) -> Array:
    """Points in the user's space whose hull holds the part, without its fittings."""
    if isinstance(design.envelope, Solid):
        survey = survey_of(design)
        return np.concatenate([drawing.mesh.vertices for drawing in (survey.metal, survey.fill) if drawing])
    region = region_of(design)
    return region.placement.to_space(region.channel.outline())


def under_limits(design: Design, channel: Channel, limits: Limits) -> Iterator[Notice]:
    for short in shortfalls(design, limits):
        subject = f"{short.key} = {shown(short.size)}"
        if short.key == _BY_DIMPLES:
            subject = f"{short.key} leaves {short.size:.2f} mm of metal, which"
        yield Notice("under-process-limit", f"{subject} is under the least {short.what} of {short.least:g} mm")
    gap = design.structure.gap(channel)
    if gap is not None and gap < limits.min_gap - _ROUNDING:
        key = design.structure.key_path(design.structure.gap_key)
        yield Notice(
            "under-process-limit", f"the gap of {gap:.2f} mm is under the least of {limits.min_gap:g}; change {key}"
        )
