"""The motor frame: a sector carried inward around its stator coil.

Its plan is drawn about a coil's centre line: x is the radius along that line, y the distance sideways.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from finforge.design.envelope import Sector
from finforge.geometry.channel import Array, Channel, unit
from finforge.geometry.primitives import Loft, Rod, Skin, prism
from finforge.support.errors import DesignError
from finforge.support.table import Count, Number, Size, SizeOrZero, Table

_WIDEST_COIL = 120  # degrees
_PAST = 1.0  # mm by which a cut runs past the part's ends
_INTO_POCKET = 0.1  # mm by which the slit runs past the pocket's wall


class Frame(Table):
    heading = "frame"
    inner_radius: Size
    """Of the frame's inner face."""
    coils: Count = 1
    """Pockets in this part."""
    wall: Size = 1.5
    """The metal left round each pocket."""
    corner_radius: SizeOrZero | None = None
    """Of the pocket."""
    pocket: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=3)] | None = None
    """mm: your own outline, as points of [radius, sideways]."""
    slit: SizeOrZero = 0.5
    """The width of the cut that breaks the eddy-current loop. With 0 there is none."""
    sensor_diameter: SizeOrZero = 0
    """Of a hole along z for a temperature sensor. With 0 there is none."""
    sensor_depth: Size | None = None
    """By default, half the length."""
    sensor_position: tuple[Number, Number] | None = None
    """mm: [radius, sideways]. By default, between the pocket and the base."""

    def check_keys(self) -> None:
        if not self.sensor_diameter:
            self.forbid("sensor_depth", "sensor_position", because="there is no sensor hole; give sensor_diameter")
        if self.pocket and self.wall != Frame.model_fields["wall"].default:
            raise self.refuse("wall", "it sizes the trapezoid, and pocket takes that one's place; keep one of them")

    def check(self, sector: Sector) -> None:
        import shapely

        if self.inner_radius >= sector.bore_radius:
            raise self.refuse("inner_radius", f"must be under envelope.bore_radius = {sector.bore_radius:g}")
        if sector.angle / self.coils > _WIDEST_COIL:
            least = math.ceil(sector.angle / _WIDEST_COIL)
            raise self.refuse("coils", f"a coil may span {_WIDEST_COIL}° at most; use at least {least}")
        turn = np.linspace(-1, 1, 200) * self._half_angle(sector)
        arc = np.column_stack([np.cos(turn), np.sin(turn)])
        metal = shapely.Polygon(np.r_[self.inner_radius * arc, sector.bore_radius * arc[::-1]])
        pocket = shapely.Polygon(self._outline(sector)[0])
        if not pocket.is_valid or not metal.contains_properly(pocket):
            raise self.refuse(
                "pocket" if self.pocket else "wall",
                "the pocket must not cross itself, and must lie inside the frame "
                f"(radius {self.inner_radius:g} to {sector.bore_radius:g}, ±{sector.angle / self.coils / 2:g}°)",
            )
        if self.slit and not pocket.contains(shapely.MultiPoint(self._slit(sector)[1:3])):
            raise self.refuse("slit", "it must open into the pocket on the centre line; narrow it, or set it to 0")
        if self.sensor_diameter:
            hole = shapely.Point(self._sensor(sector)).buffer(self.sensor_diameter / 2)
            if not metal.difference(pocket).contains_properly(hole):
                raise self.refuse(
                    "sensor_diameter", "the hole breaks out of the frame; shrink it, or set sensor_position"
                )
            if (self.sensor_depth or 0) > sector.length:
                raise self.refuse("sensor_depth", f"the part is {sector.length:g} long; that depth goes right through")

    def cutouts(self, sector: Sector, channel: Channel) -> tuple[Loft | Rod, ...]:
        def through(plan: Array) -> Array:
            return np.array([np.column_stack([plan, np.full(len(plan), z)]) for z in (-_PAST, sector.length + _PAST)])

        outline, corners = self._outline(sector, channel.tolerance)
        shapes: list[Loft | Rod] = [Loft((Skin(through(outline), corners),))]
        if self.slit:
            bottom, top = through(self._slit(sector))
            shapes.append(prism(bottom, top))
        if self.sensor_diameter:
            depth = self.sensor_depth or sector.length / 2
            if depth == sector.length:
                depth += _PAST
            (x, y), radius = self._sensor(sector), self.sensor_diameter / 2
            shapes.append(Rod(np.array([[x, y, -_PAST], [x, y, depth]]), (radius, radius)))
        centres = (np.arange(self.coils) + 0.5) * channel.width / self.coils
        return tuple(shape.shifted(channel, centre, 0) for centre in centres for shape in shapes)

    def _half_angle(self, sector: Sector) -> float:
        return math.radians(sector.angle) / self.coils / 2

    def _polygon(self, sector: Sector) -> Array:
        if self.pocket:
            points = np.array(self.pocket)
            return points[np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1) > 1e-9]
        half, outer = self._half_angle(sector), sector.bore_radius - self.wall
        near = self.inner_radius + self.wall
        turn = half - math.asin(min(self.wall / outer, 1)) if outer > 0 else 0
        narrow = near * math.tan(half) - self.wall / math.cos(half)
        far, wide = outer * math.cos(turn), outer * math.sin(turn)
        if narrow <= 0 or far <= near:
            raise self.refuse("wall", "it leaves no room for the pocket; lower it, or change inner_radius")
        return np.array([[near, -narrow], [far, -wide], [far, wide], [near, narrow]])

    def _outline(self, sector: Sector, tolerance: float = 0.02) -> tuple[Array, tuple[int, ...]]:
        polygon = self._polygon(sector)
        radius = self.corner_radius
        if radius is None:
            radius = 0 if self.pocket else self.wall
        if len(polygon) < 3:
            raise self.refuse("pocket", "it needs three different points")
        if not radius:
            return polygon, tuple(range(len(polygon)))
        if rounded := _round_corners(polygon, radius, tolerance):
            return rounded
        raise DesignError(f"frame.corner_radius = {radius:g}: the pocket's sides are too short for it; lower it")

    def _slit(self, sector: Sector) -> Array:
        """From inside the inner face to just within the pocket."""
        outline = self._outline(sector)[0]
        (x, y), (next_x, next_y) = outline.T, np.roll(outline, -1, axis=0).T
        half = self.slit / 2
        entry = self.inner_radius
        for side in (-half, half):
            crossed = (y <= side) != (next_y <= side)
            if crossed.any():
                fraction = (side - y[crossed]) / (next_y - y)[crossed]
                entry = max(entry, (x[crossed] + fraction * (next_x - x)[crossed]).min())
        start = 0.9 * math.sqrt(max(self.inner_radius**2 - half**2, 0))  # well inside the inner face
        stop = entry + _INTO_POCKET
        return np.array([[start, -half], [stop, -half], [stop, half], [start, half]])

    def _sensor(self, sector: Sector) -> tuple[float, float]:
        return self.sensor_position or ((self._polygon(sector)[:, 0].max() + sector.bore_radius) / 2, 0.0)


def _round_corners(polygon: Array, radius: float, tolerance: float) -> tuple[Array, tuple[int, ...]] | None:
    """The outline and the points at which arcs begin and end; None if the arcs do not fit."""
    sides = np.roll(polygon, -1, axis=0) - polygon
    leaving, arriving = unit(sides), np.roll(unit(sides), 1, axis=0)
    cross = arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0]
    bends = np.arctan2(cross, (arriving * leaving).sum(axis=1))
    setback = radius * np.tan(np.abs(bends) / 2)
    if (setback + np.roll(setback, -1) >= np.linalg.norm(sides, axis=1)).any():
        return None
    points: list[Array] = []
    corners: list[int] = []
    for corner, way, bend, back in zip(polygon, arriving, bends, setback, strict=True):
        if abs(bend) < 1e-6:
            continue
        inward = np.sign(bend) * np.array([-way[1], way[0]])
        turn = np.linspace(0, abs(bend), 1 + max(8, math.ceil(abs(bend) * math.sqrt(radius / tolerance))))[:, None]
        corners += [len(points), len(points) + len(turn) - 1]
        points += list(corner - back * way + radius * (np.sin(turn) * way + (1 - np.cos(turn)) * inward))
    return np.array(points), tuple(corners)
