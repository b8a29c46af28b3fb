"""Fins from topology optimisation: their keys. `part/optimised.py` shapes them."""

import math
from typing import Annotated, Literal

from pydantic import Field

from finforge.geometry.channel import Channel
from finforge.structures.base import Structure
from finforge.support.table import AnyCase, Count, Number, Size, Whole

_SPARE = 1.1  # on the least wall and gap, so that the optimiser has something to choose
_MOST_WALLS = 5000  # squares of the least wall in a pitch: more, and the optimiser's grid could not draw one
_MOST_CUBES = 30_000  # the same in three dimensions
_MOST_PRESSURE = 2000  # Pa, in three dimensions: air at 58 m/s, whose boundary layers no such grid holds


class Topology(Structure):
    """Branching fins, shaped by topology optimisation."""

    kind: Literal["topology"] = "topology"
    count: Count
    """Repeats in this part."""
    solid_fraction: Annotated[Number, Field(ge=0.05, le=0.8)]
    """The metal's fraction of the channel."""
    min_wall: Size = 0.5
    """The thinnest metal that it may have."""
    min_gap: Size = 0.5
    """The narrowest gap that it may have."""
    model: Annotated[Literal["conduction", "flow"], AnyCase] = "flow"
    """Flow is for a part with a fan or in a stream."""
    pressure_drop: Annotated[Number, Field(ge=0.01, le=1e5)] | None = None
    """Pa along the channel, for the flow model."""
    thin_branches: Annotated[Literal["thicken", "drop"], AnyCase] = "thicken"
    """What becomes of those under `min_wall`."""
    casing_fraction: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """Of the heat, that leaves through the shroud, for the conduction model."""
    dimensions: Annotated[Whole, Field(ge=2, le=3)] = 2
    """2 optimises a section and extrudes it. 3 optimises fins that vary along the flow."""
    bypass: bool | None = None
    """In three dimensions: whether the air is free to pass over the tips, as in a stream."""

    also_called = ("grown", "optimised", "generative", "tree")
    example = {"count": 8, "solid_fraction": 0.3, "min_wall": 0.5, "min_gap": 0.6, "model": "flow"}
    wall_key = "min_wall"
    gap_key = "min_gap"

    @property
    def has_step(self) -> bool:
        return self.dimensions == 2

    def check_keys(self) -> None:
        if self.model == "conduction":
            self.forbid("pressure_drop", because="the conduction model has no flow; remove it, or set it to none")
        else:
            self.forbid("casing_fraction", because='it is for model = "conduction"; set that, or remove it')
        if self.dimensions == 2:
            self.forbid("bypass", because="only fins in three dimensions can turn air outward; set dimensions = 3")
        elif self.model == "conduction":
            raise self.refuse("model", 'conduction alone is the same all along the part; use "flow", or dimensions = 2')
        elif self.thin_branches == "drop":
            raise self.refuse("thin_branches", "in three dimensions they are always thickened; remove it")
        elif (self.pressure_drop or 0) > _MOST_PRESSURE:
            raise self.refuse("pressure_drop", f"the flow in three dimensions is laminar; use {_MOST_PRESSURE} at most")

    def check(self, channel: Channel) -> None:
        pitch = channel.width / self.count
        if self.casing_fraction and not channel.shroud:
            raise self.refuse("casing_fraction", "the casing is the shroud; give envelope.shroud a thickness")
        self.check_span(self.count, channel)
        if not self._has_room(channel):
            fix = self.largest_that_fit(("count",), lambda fins: fins._has_room(channel))
            raise self.refuse("count", f"the pitch at the root leaves no room for min_wall and min_gap; {fix}")
        if pitch * channel.height > _MOST_WALLS * self.min_wall**2:
            least = math.ceil(channel.frontal_area / (_MOST_WALLS * self.min_wall**2))
            raise self.refuse("count", f"a pitch is too large to optimise; use at least {least}, or raise min_wall")
        if self.dimensions == 3:
            self._check_volume(channel)

    def _check_volume(self, channel: Channel) -> None:
        if self.bypass and channel.shroud:
            raise self.refuse("bypass", "no air can leave through a shroud; remove one or the other")
        least = math.ceil(channel.volume / (_MOST_CUBES * self.min_wall**2 * min(self.min_wall, 1.5 * self.min_gap)))
        if self.count < least:
            fix = "raise min_wall and min_gap, or shorten the part"
            if self.model_copy(update={"count": least})._has_room(channel):
                fix = f"use at least {least}, {fix}"
            raise self.refuse("count", f"a pitch is too large to optimise in three dimensions; {fix}")

    def _has_room(self, channel: Channel) -> bool:
        return channel.clearance(channel.width / self.count, _SPARE * self.min_wall, 0) >= _SPARE * self.min_gap

    def gap(self, channel: Channel) -> float:
        return self.min_gap
