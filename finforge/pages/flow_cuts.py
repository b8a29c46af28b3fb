"""Cuts through a simulation: the fluid's speed and temperature, from above, from the side and from the end."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from finforge.design.cooling import Natural
from finforge.design.layout import whole_region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.geometry.channel import Array
from finforge.pages.coordinates import coordinates_of
from finforge.pages.flow_strokes import upward
from finforge.pages.heat_maps import HEAT_COLOURS, METAL, heat_map, to_scale, underlay
from finforge.pages.shell import Plot
from finforge.pages.streamlines import repeats_across
from finforge.solver.grid import ACROSS, ALONG, UP

if TYPE_CHECKING:
    from finforge.simulation.fields import Fields

_WALL = "#ece7dc"
_SHAPE = 0.5  # periods are set side by side until the picture is about this wide for its length
_UPRIGHT = 0.7  # the cosine from which an axis is drawn up the page in still air


@dataclass(frozen=True)
class _Cut:
    title: str
    x: int
    y: int
    layer: int
    """Of cells, along the third axis."""

    def of(self, values: Array) -> Array:
        """(x, y)"""
        normal = 3 - self.x - self.y
        return values.transpose(self.x, self.y, normal)[..., self.layer]


def temperature_unit(fields: "Fields") -> str:
    """With no heat given, temperatures run from 0 at the inlet to 1 at the mounting face."""
    return "°C" if fields.temperature_unit == "°C" else "of the rise"


def flow_plots(fields: "Fields", design: Design) -> list[Plot]:
    region = whole_region_of(design)
    whole, coordinates, (u, h, z) = region.channel, coordinates_of(region), fields.faces
    period, repeats = fields.channel.width, 1
    if repeats_across(fields, whole):
        repeats = max(1, min(round(whole.width / period), math.ceil(_SHAPE * (z[-1] - z[0]) / period)))
    faces = np.concatenate([u[:1], *(u[1:] + k * period for k in range(repeats))]), h, z
    up = _up_the_page(design)
    labels = [f"{each.name}{remark}, mm" for each, remark in zip(coordinates, _remarks(design, up), strict=True)]

    in_metal = np.isfinite(fields.metal_temperature)
    in_wall = ~in_metal & np.isnan(fields.fluid_temperature)
    quantities = (
        ("Speed", fields.speed, "m/s", "Viridis"),
        ("Fluid temperature", fields.fluid_temperature, temperature_unit(fields), HEAT_COLOURS),
    )
    plots = []
    for cut in _cuts(fields, design):
        if abs(up[cut.x]) > _UPRIGHT:
            cut = _Cut(cut.title, cut.y, cut.x, cut.layer)
        x, y = (coordinates[axis].of(faces[axis]) for axis in (cut.x, cut.y))
        is_inverted = coordinates[cut.y].sign * (-1 if up[cut.y] < -_UPRIGHT else 1) < 0
        for name, values, unit, colours in quantities:
            metal, shown, wall = (cut.of(np.tile(each, (repeats, 1, 1))) for each in (in_metal, values, in_wall))
            plot = to_scale(f"{name}, {cut.title}", labels[cut.x], labels[cut.y])
            plot.height = 320
            plot.y_axis |= {"autorange": "reversed" if is_inverted else True}
            plot.traces += [underlay(x, y, metal, METAL), heat_map(x, y, shown, unit, colours)]
            if wall.any():
                plot.traces.append(underlay(x, y, wall, _WALL))
            plots.append(plot)
    return plots


def _up_the_page(design: Design) -> Array:
    """In u, h and z: the room's up in still air, or else nothing. A level ring has no one such direction."""
    if not isinstance(design.cooling, Natural):
        return np.zeros(3)
    return upward(design) * ((0, 0, 1) if whole_region_of(design).channel.curvature else 1)


def _runs_along(design: Design) -> bool:
    if isinstance(design.cooling, Natural):
        return bool(abs(upward(design)[ALONG]) > _UPRIGHT)
    winds = design.ports and (isinstance(design.envelope, Solid) or design.ports.path in ("serpentine", "helix"))
    return blowing(design) == "along" and not winds


def _remarks(design: Design, up: Array) -> list[str]:
    if isinstance(design.cooling, Natural):
        return [" (upright)" if abs(share) > _UPRIGHT else "" for share in up]
    return ["", "", " (along the flow)" if _runs_along(design) else ""]


def _cuts(fields: "Fields", design: Design) -> Iterator[_Cut]:
    """Each passes through the part, however far the fields reach round it."""
    whole = whole_region_of(design).channel
    inside = [(at > 0) & (at < extent) for at, extent in zip(fields.centres, whole.extents, strict=True)]
    speed = np.nan_to_num(fields.speed) * inside[ACROSS][:, None, None] * inside[UP][:, None] * inside[ALONG]

    def nearest_the_middle(axis: int) -> int:
        return int(np.abs(fields.centres[axis] - whole.extents[axis] / 2).argmin())

    if design.ports and isinstance(design.envelope, Solid):  # its passage may lie at any height
        yield _Cut("through the passage", ALONG, ACROSS, int(speed.sum(axis=(0, 2)).argmax()))
    else:
        yield _Cut("at mid height", ALONG, ACROSS, nearest_the_middle(UP))
    yield _Cut("from the side, where the flow is fastest", ALONG, UP, int(speed.sum(axis=(1, 2)).argmax()))
    if design.duct or not _runs_along(design):
        yield _Cut("from the end, through the middle", ACROSS, UP, nearest_the_middle(ALONG))
