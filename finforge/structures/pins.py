"""Rows of upright pins: round, elliptical, rounded rectangles or airfoils."""

import math
import re
from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool

from finforge.geometry.channel import Array, Channel
from finforge.geometry.plan import Plan
from finforge.geometry.primitives import Loft, Pattern, Rod, Skin
from finforge.geometry.tiling import Window, shapes_in
from finforge.structures.base import Drawn, graded
from finforge.structures.flank import check_fillet, flank, rise
from finforge.structures.outlines import Outline, airfoil, ellipse, rounded_rectangle
from finforge.support.table import Count, Number, Size, SizeOrZero

_CLEAR_OF_ENDS = 0.995  # so that interleaved end rows do not just touch the inlet and the outlet

Angle = Annotated[Number, Field(ge=-180, le=180)]


class PinBank(Drawn):
    count: Count
    """Pins in each row, across the flow."""
    rows: Count
    """Along the flow."""
    staggered: StrictBool = False
    """Whether every other row is moved by half a pitch."""
    fillet: SizeOrZero = 0
    """The radius at the root."""

    gap_key = "count"

    @property
    @abstractmethod
    def angle(self) -> float:
        """Degrees from z to its chord."""

    @property
    @abstractmethod
    def slenderness(self) -> float:
        """Its chord over its width."""

    @abstractmethod
    def _outline(self, channel: Channel) -> Outline:
        """At the root."""

    def sections(self, channel: Channel) -> tuple[Array, Array, tuple[int, ...]]:
        """One pin about its own centre: outlines (m, n, 2) in (side, z), their heights (m,), and the creases."""
        angle, outline = math.radians(self.angle), self._outline(channel)
        turn = np.array([[-math.sin(angle), math.cos(angle)], [math.cos(angle), math.sin(angle)]])
        points, outward = outline.points @ turn, outline.normals @ turn
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        side = flank(channel, np.zeros_like, self.fillet)
        size = graded(getattr(self, self.wall_key), getattr(self, f"tip_{self.wall_key}"))
        scales = np.maximum(size.at(side.h / channel.height), min(size.root, size.tip) / 2) / size.root
        return scales[:, None, None] * points + side.half[:, None, None] * outward, side.h, side.creases

    def check(self, channel: Channel) -> None:
        check_fillet(self, self.fillet, channel)
        long = self._long(channel)
        if long >= channel.length:
            fix = self.largest_that_fit(self._size_keys(), lambda pins: pins._fits(channel))
            raise self.refuse(
                self._size_keys()[0], f"a pin is {long:.3g} mm long and the channel {channel.length:g}; {fix}"
            )
        within, between = self._gaps(channel)
        if within <= 0:
            fix = self.largest_that_fit(("count", *self._size_keys()), lambda pins: pins._gaps(channel)[0] > 0)
            raise self.refuse("count", f"the pins of a row overlap; {fix}")
        if between <= 0:
            fix = self.largest_that_fit(("rows", *self._size_keys()), lambda pins: pins.gap(channel) > 0)
            raise self.refuse("rows", f"the rows overlap; {fix}")

    def _fits(self, channel: Channel) -> bool:
        return self._long(channel) < channel.length and self.gap(channel) > 0

    def _size_keys(self) -> tuple[str, ...]:
        return self.wall_key, f"tip_{self.wall_key}", "fillet"

    def gap(self, channel: Channel) -> float:
        return min(self._gaps(channel))

    def _gaps(self, channel: Channel) -> tuple[float, float]:
        """The least clear space within a row and between rows; 0 if pins touch."""
        outlines = self.sections(channel)[0]
        at_root = self._gaps_at(outlines[0], 0.0, channel)
        at_tip = self._gaps_at(outlines[-1], channel.height, channel)
        return min(at_root[0], at_tip[0]), min(at_root[1], at_tip[1])

    def _gaps_at(self, outline: Array, h: float, channel: Channel) -> tuple[float, float]:
        import shapely

        side, z = outline.T
        if channel.curvature * np.abs(side).max() >= channel.scale_factor(h):  # wider than the ring
            return 0.0, 0.0
        pitch, spacing = channel.width / self.count, self.row_pitch(channel)
        u = channel.locate(channel.stand(0, side, channel.level(side, h), z))[:, 0]

        def pin(place: float, row: int) -> shapely.Polygon:
            return shapely.Polygon(np.column_stack([(u + place * pitch) * channel.scale_factor(h), z + row * spacing]))

        first, between = pin(0, 0), math.inf
        for row in range(1, min(self.rows, 3)):
            stagger = 0.5 if self.staggered and row == 1 else 0.0
            between = min(between, *(first.distance(pin(place + stagger, row)) for place in (-2, -1, 0, 1)))
        return first.distance(pin(1, 0)), between

    def row_pitch(self, channel: Channel) -> float:
        """Rows share the length equally. Where that would push the end rows out, they close up and interleave."""
        long, fraction = self._long(channel), channel.length / self.rows
        if long < fraction or self.rows == 1:
            return fraction
        return _CLEAR_OF_ENDS * (channel.length - long) / (self.rows - 1)

    def pattern(self, channel: Channel) -> Pattern:
        pitch, spacing = channel.width / self.count, self.row_pitch(channel)
        pin = self._pin(channel)
        across = (pitch / 4, 3 * pitch / 4) if self.staggered and self.rows > 1 else (pitch / 2, pitch / 2)
        along = channel.length / 2 + spacing * (np.arange(self.rows) - (self.rows - 1) / 2)
        pins = tuple(pin.shifted(channel, across[row % 2], z) for row, z in enumerate(along))
        return Pattern(pitch, None, pins, repeat=spacing * len(set(across)))

    def pattern_within(self, plan: Plan) -> Pattern:
        channel, pattern = plan.channel, self.pattern(plan.channel)
        if not plan.is_trimmed:
            return pattern
        pins = shapes_in(Window((0, channel.width), (0, channel.length)), pattern.solids, pattern, channel)
        return Pattern.laid_out(tuple(pin for pin in pins if isinstance(pin, Loft | Rod) and plan.holds(pin)), channel)

    def built(self, channel: Channel) -> dict[str, Any]:
        pitches = {"pitch_mm": channel.width / self.count, "row_pitch_mm": self.row_pitch(channel)}
        return pitches | {"gap_mm": self.gap(channel)}

    def _long(self, channel: Channel) -> float:
        return float(np.ptp(self.sections(channel)[0][..., 1]))

    def _pin(self, channel: Channel) -> Loft | Rod:
        outlines, h, creases = self.sections(channel)
        side, z = np.moveaxis(outlines, -1, 0)
        points = channel.stand(0, side, rise(channel, side, h[:, None]), z)
        return Loft((Skin(points, self._outline(channel).corners, creases),))


class Pins(PinBank):
    """Round, elliptical or rounded-rectangle pins, in line or staggered, optionally tapered."""

    kind: Literal["pins"] = "pins"
    diameter: Size
    """At the root."""
    tip_diameter: Size | None = None
    """It tapers the pins."""
    chord: Size | None = None
    """Their length along the flow. `diameter` is then their width."""
    corner_radius: Size | None = None
    """It makes them rounded rectangles."""
    angle_of_attack: Angle | None = None
    """Degrees by which long pins are turned from the flow."""

    also_called = ("pin-fins", "round-pins", "posts", "ellipse", "elliptical", "oval", "rounded-rectangle")
    keys_also_called = {**PinBank.keys_also_called, "width": "diameter", "length": "chord"}
    example = {"count": 8, "rows": 8, "diameter": 2, "staggered": True}
    wall_key = "diameter"

    def check_keys(self) -> None:
        most = self._narrowest / 2
        if self.corner_radius and self.corner_radius > most * (1 + 1e-9):
            raise self.refuse("corner_radius", f"it can be half of the pin's shorter side at most, {most:g}")
        if self.angle_of_attack and not (self.chord or self.corner_radius):
            raise self.refuse("angle_of_attack", "a round pin has none; give chord, or remove it")

    @property
    def section(self) -> Literal["round", "elliptical", "rounded-rectangle"]:
        if self.corner_radius and (self.squareness or self.slenderness != 1):
            return "rounded-rectangle"
        return "round" if self.slenderness == 1 else "elliptical"

    @property
    def angle(self) -> float:
        return 0.0 if self.section == "round" else self.angle_of_attack or 0.0

    @property
    def slenderness(self) -> float:
        return (self.chord or self.diameter) / self.diameter

    @property
    def squareness(self) -> float:
        """The fraction of its shorter side that is flat."""
        return max(1 - 2 * self.corner_radius / self._narrowest, 0.0) if self.corner_radius else 0.0

    @property
    def _narrowest(self) -> float:
        return min(self.diameter, self.chord or math.inf)

    def _size_keys(self) -> tuple[str, ...]:
        return ("chord", *super()._size_keys()) if self.chord else super()._size_keys()

    def _outline(self, channel: Channel) -> Outline:
        chord = self.chord or self.diameter
        quarter = max(16, math.ceil(0.6 * math.sqrt(max(chord, self.diameter) / channel.tolerance)))
        if self.corner_radius and self.section == "rounded-rectangle":
            radius = min(self.corner_radius, self._narrowest / 2)
            return rounded_rectangle(chord, self.diameter, radius, quarter)
        return ellipse(chord, self.diameter, 4 * quarter)

    def sections(self, channel: Channel) -> tuple[Array, Array, tuple[int, ...]]:
        if self.section != "round":
            return super().sections(channel)
        side = flank(channel, lambda h: self._radius(h, channel), self.fillet)
        sides = 4 * max(16, math.ceil(0.6 * math.sqrt(side.half.max() / channel.tolerance)))
        turn = np.linspace(0, math.tau, sides, endpoint=False)
        return side.half[:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)]), side.h, side.creases

    def _radius(self, h: Array, channel: Channel) -> Array:
        size = graded(self.diameter, self.tip_diameter)
        return np.maximum(size.at(h / channel.height), min(size.root, size.tip) / 2) / 2

    def _pin(self, channel: Channel) -> Loft | Rod:
        if self.fillet or self.section != "round":
            return super()._pin(channel)
        outlines, h, _ = self.sections(channel)
        up = rise(channel, outlines[..., 0], h[:, None])[:, 0]
        radii = self._radius(up, channel)
        return Rod(channel.stand(0, 0, up, 0), (radii[0], radii[1]))


def _four_digits(value: Any) -> str:
    text = f"{value:04d}" if type(value) is int else re.sub(r"(?i)^\s*naca\s*", "", str(value))
    if not re.fullmatch(r"[0-9]{4}", text):
        raise ValueError('must be four digits in quotes, such as "0024"')
    if text[2:] == "00":
        raise ValueError("the last two digits are the thickness in percent, and must not be 00")
    if text[0] != "0" and text[1] == "0":
        raise ValueError("a cambered section needs the place of its crest as the second digit, 1 to 9")
    return text


class Airfoil(PinBank):
    """NACA four-digit pins at an angle of attack; 90° lays the chord around the ring."""

    kind: Literal["airfoil"] = "airfoil"
    naca: Annotated[str, BeforeValidator(_four_digits)]
    """The four digits of the section."""
    chord: Size
    """Its length along the flow, at the root."""
    tip_chord: Size | None = None
    """It tapers the pins."""
    angle_of_attack: Angle = 0
    """Degrees by which they are turned from the flow."""
    staggered: StrictBool = True
    """Whether every other row is moved by half a pitch."""

    also_called = ("aerofoil", "naca", "airfoil-pins")
    example = {"naca": "0024", "chord": 8, "angle_of_attack": 10, "count": 8, "rows": 4}
    wall_key = "chord"

    @property
    def angle(self) -> float:
        return self.angle_of_attack

    @property
    def slenderness(self) -> float:
        return 100 / int(self.naca[2:])

    def _outline(self, channel: Channel) -> Outline:
        points = max(32, math.ceil(1.2 * math.sqrt(max(self.chord, self.tip_chord or 0) / channel.tolerance)))
        return airfoil(self.naca, self.chord, points)
