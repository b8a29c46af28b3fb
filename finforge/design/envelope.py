"""Envelopes own the base and the shroud, and turn into the channel that a structure fills."""

import math
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from finforge.geometry.channel import Channel, CurvedChannel, DiscChannel, FlatChannel
from finforge.geometry.placement import Placement
from finforge.support.table import SMALLEST_SIZE, Number, Size, SizeOrZero, Table


class Envelope(Table):
    heading = "envelope"
    kind: str

    @property
    def copies(self) -> float:
        """How many such parts make the whole heatsink."""
        return 1.0

    def check_savable(self) -> None:
        """Refuse what a design file cannot hold."""


class Parametric(Envelope):
    """One that its keys draw."""

    base: Size
    """The thickness under the fins."""
    fin_height: Size
    """From the top of the base to the tips."""
    shroud: SizeOrZero = 0
    """The thickness of a skin over the tips. With 0 they are open."""
    stock: SizeOrZero = 0
    """Extra metal under the mounting face, to be machined away."""

    keys_also_called = {
        "radius": "bore_radius",
        "inner_radius": "bore_radius",
        "motor_radius": "bore_radius",
        "height": "fin_height",
        "base_thickness": "base",
    }

    def check_keys(self) -> None:
        if 0 < self.shroud < SMALLEST_SIZE:
            raise self.refuse("shroud", f"must be 0 for open tips, or at least {SMALLEST_SIZE}; lengths are mm")

    @property
    def placement(self) -> Placement:
        return Placement()

    @abstractmethod
    def channel(self, frame_depth: float, tolerance: float, conductivity: float) -> Channel: ...

    def _shared(self, frame_depth: float, tolerance: float, conductivity: float) -> dict[str, Any]:
        sizes = {"height": self.fin_height, "base": self.base, "shroud": self.shroud}
        depth = self.base + self.stock + frame_depth
        return sizes | {"depth": depth, "tolerance": tolerance, "conductivity": conductivity}


class Sector(Parametric):
    """A part of a ring about the z axis. Its bore is the mounting face."""

    kind: Literal["sector"] = "sector"
    length: Size
    """Along the flow."""
    bore_radius: Size
    """Of the face that sits on the motor."""
    angle: Annotated[Number, Field(ge=0.1, le=360)]
    """Degrees that it spans, counter-clockwise from +x."""

    also_called: ClassVar[tuple[str, ...]] = ("arc", "segment", "wedge")

    def check_keys(self) -> None:
        super().check_keys()
        if self.stock >= self.bore_radius:
            raise self.refuse("stock", f"it fills the bore; keep it under bore_radius = {self.bore_radius:g}")

    @property
    def copies(self) -> float:
        return 360 / self.angle

    def channel(self, frame_depth: float, tolerance: float, conductivity: float) -> Channel:
        root = self.bore_radius + self.base
        width = math.radians(self.angle) * (root + self.fin_height / 2)
        shared = self._shared(frame_depth, tolerance, conductivity)
        return CurvedChannel(root_radius=root, width=width, length=self.length, **shared)


class Ring(Sector):
    """A whole ring about the z axis. Its bore is the mounting face."""

    kind: Literal["ring"] = "ring"  # type: ignore[assignment]
    angle: Number = 360
    """Degrees. A ring has all 360."""

    also_called = ("cylinder", "tube", "round", "sleeve", "jacket", "annulus", "annular")

    def check_keys(self) -> None:
        super().check_keys()
        if self.angle != 360:
            raise self.refuse("angle", 'a ring is 360°; use kind = "sector" for a part of one')


class Plate(Parametric):
    """A flat rectangle, with its mounting face at y = 0."""

    kind: Literal["plate"] = "plate"
    length: Size
    """Along the flow, in z."""
    width: Size
    """Across the flow, in x."""

    also_called = ("flat", "block", "box", "rectangle", "cold-plate")

    def channel(self, frame_depth: float, tolerance: float, conductivity: float) -> Channel:
        return FlatChannel(width=self.width, length=self.length, **self._shared(frame_depth, tolerance, conductivity))


class Disc(Parametric):
    """It is cut from a square channel, and centred on x = z = 0."""

    kind: Literal["disc"] = "disc"
    diameter: Size
    """It is centred on x = z = 0."""

    also_called = ("disk", "circle", "circular", "puck", "downlight")

    @property
    def placement(self) -> Placement:
        return Placement(origin=(-self.diameter / 2, 0.0, -self.diameter / 2))

    def channel(self, frame_depth: float, tolerance: float, conductivity: float) -> Channel:
        return DiscChannel(
            width=self.diameter, length=self.diameter, **self._shared(frame_depth, tolerance, conductivity)
        )
