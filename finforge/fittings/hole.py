"""A hole square to the mounting face, with its boss and the room for its screw."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import StrictBool

from finforge.fittings.bores import Axis, apex, bore, gabled
from finforge.fittings.members import Members
from finforge.fittings.screws import SCREWS, Thread
from finforge.fittings.site import Z_AXIS, Site
from finforge.geometry.channel import Array
from finforge.geometry.mounting_face import Footprint
from finforge.geometry.primitives import Band, Fitting, Solid, Sweep, Trimmed, box
from finforge.support.table import Number, Size, SizeOrZero, Table

# Workshop rules for aluminium, in diameters of the screw or of the hole.
_ENGAGEMENT = 1.5  # the length of a thread
_BEARING = 0.5  # the metal under a head
_BOSS = 2.0
_FLOOR = 1.0  # mm of metal behind a blind hole
_SEAT = 0.3  # mm: a flat seat stands this far over a curved base, and no boss is lower
_TIP_ROOM = 0.25  # mm round a screw that comes through
_WAY_ROUND = 0.25  # of a pillar's radius: the clear way for the flow between it and the fins
_NOTCH = 0.7  # of an opening's diameter: the width by which it is cut through to an edge
_WIDEST = 0.7  # the radius of all that belongs to a hole, over that of a curved mounting face


class Hole(Table):
    """A hole through the base, or into it from the mounting face."""

    heading = "hole"
    centre: tuple[Number, Number]
    """[x, z] on a plate or a disc, and [degrees, z] on a sector or a ring."""
    diameter: Size | None = None
    """Of a plain hole."""
    thread: Thread | None = None
    """As M3. The hole is left at its tapping size."""
    depth: Size | None = None
    """Of a blind hole. By default it goes through."""
    clearance: Size | None = None
    """The diameter that is cleared of fins for the screw's head and the tool."""
    boss: SizeOrZero | None = None
    """The boss's diameter, or 0 for none."""
    teardrop: StrictBool | None = None
    """Whether a hole that lies level in the printer gets a pointed roof."""

    alternatives = (("diameter", "thread"),)

    def check_keys(self) -> None:
        if self.depth:
            self.forbid("clearance", because="a blind hole has no head on the side of the fins; remove it, or depth")
        if self.clearance and self.clearance <= self.screw:
            raise self.refuse("clearance", f"it is the diameter of the head and the tool; make it over {self.screw:g}")
        if self.boss and self.boss <= self.screw:
            raise self.refuse("boss", f"it is the boss's diameter; make it over {self.screw:g}, or 0 for none")

    @property
    def size_key(self) -> str:
        return "thread" if self.thread else "diameter"

    @property
    def screw(self) -> float:
        """The diameter of what goes into it."""
        return SCREWS[self.thread].diameter if self.thread else self.printed

    @property
    def printed(self) -> float:
        """Its diameter as it is built."""
        return SCREWS[self.thread].tapping if self.thread else self.diameter or 0.0


@dataclass(frozen=True)
class PlacedHole:
    """Heights are true distances up the hole's axis, from the fin root."""

    hole: Hole
    site: Site

    @property
    def name(self) -> str:
        """As in hole.2."""
        return self.hole.own_path("centre").removesuffix(".centre")

    @property
    def u(self) -> float:
        return self.site.across(self.hole.centre[0])

    @property
    def z(self) -> float:
        return self.site.along(self.hole.centre[1])

    @property
    def radius(self) -> float:
        return self.hole.printed / 2

    @cached_property
    def axis(self) -> Axis:
        _, up = self.site.directions(self.u)
        return Axis(self.site.channel.place(self.u, 0, self.z), up)

    @property
    def has_point(self) -> bool:
        """Whether it is a blind hole whose ceiling would be too wide to bridge."""
        stands_up = self.site.roof(self.axis.direction) is None and self.site.up @ self.axis.direction > 0
        return bool(self.hole.depth and stands_up and self.hole.printed > self.site.bridge)

    @property
    def blind_end(self) -> float:
        point = self.radius * self.site.slope if self.has_point else 0.0
        return (self.hole.depth or 0.0) - self.site.channel.base + point

    @property
    def _floor(self) -> float:
        return max(_FLOOR, self.site.min_wall)

    @cached_property
    def boss_height(self) -> float:
        """0 if the base is thick enough."""
        hole, channel = self.hole, self.site.channel
        if hole.depth:
            needed = self.blind_end + self._floor
            lacking = needed > float(channel.level(self.radius, 0)) + 1e-9
        else:
            needed = (_ENGAGEMENT if hole.thread else _BEARING) * hole.screw - channel.base
            lacking = needed > 1e-9 or bool(hole.clearance and channel.curvature) or self.site.sealed
        if hole.boss == 0 or not (lacking or hole.boss):
            return 0.0
        height = max(needed, _SEAT)
        fills_channel = channel.shroud and height > channel.height - self.site.min_gap
        if fills_channel or (self.site.sealed and not hole.depth):
            return channel.top
        return height

    @property
    def is_pillar(self) -> bool:
        """Whether its boss joins the base to the shroud."""
        return bool(self.site.channel.shroud) and self.boss_height >= self.site.channel.top

    @property
    def is_open(self) -> bool:
        """Whether its screw comes out in the channel."""
        return not (self.hole.depth or self.is_pillar)

    @property
    def boss_radius(self) -> float:
        if not self.boss_height:
            return 0.0
        return (self.hole.boss or max(_BOSS * self.hole.screw, self.hole.clearance or 0)) / 2

    @property
    def reach(self) -> float:
        """The radius of all that belongs to it."""
        return max(self.hole.screw / 2, self.boss_radius, (self.hole.clearance or 0) / 2)

    @property
    def gusset(self) -> float:
        """How far in z from the axis the boss's gusset ends; negative towards the inlet."""
        if not self.boss_height:
            return 0.0
        return -self.site.rising * (apex(self.boss_radius, self.site) + self.boss_height * self.site.slope)

    def footprint(self, radius: float) -> Footprint:
        """A circle round its axis."""
        return Footprint(across=self.u, along=self.z, width=2 * radius, length=2 * radius, is_round=True)

    def check(self) -> None:
        hole, site, channel = self.hole, self.site, self.site.channel
        face_radius = channel.axis_depth - channel.depth
        if self.reach > _WIDEST * face_radius:
            sizes = {hole.size_key: hole.screw, "boss": hole.boss or 0, "clearance": hole.clearance or 0}
            key, room = max(sizes, key=sizes.__getitem__), 2 * _WIDEST * face_radius
            raise hole.refuse(
                key, f"it takes {2 * self.reach:.3g} mm, and this bore has room for {room:.3g}; shrink it"
            )
        self._check_on_face()
        if hole.depth and hole.boss == 0 and self.blind_end + site.min_wall > float(channel.level(self.radius, 0)):
            raise hole.refuse(
                "depth", f"it breaks through envelope.base = {channel.base:g}; lower it, or remove boss = 0"
            )
        too_deep = self.blind_end + self._floor - float(channel.level(self.radius, channel.top))
        if hole.depth and self.boss_height > channel.height - site.min_gap and too_deep > 1e-9:
            most = math.floor(10 * (hole.depth - too_deep) + 1e-6) / 10
            raise hole.refuse(
                "depth", f"the part is not so thick; use {most:g} at most, or remove it for a through hole"
            )
        if site.sealed and not hole.depth and hole.boss == 0:
            raise hole.refuse("boss", "the coolant would leave by the hole; remove boss = 0")

    def _check_on_face(self) -> None:
        channel = self.site.channel
        margin = self.hole.screw / 2 + self.site.min_wall
        if channel.is_round:
            if self.site.plan.past_rim(self.footprint(margin)) <= 1e-9:
                return
            fix = f"keep it within {channel.width / 2 - margin:.4g} mm of the disc's centre, [0, 0]"
            raise self.hole.refuse("centre", f"the hole runs off the mounting face; {fix}")
        side = self.site.half_span(margin, -channel.depth)
        on_length = margin <= self.z <= channel.length - margin
        on_width = abs(self.hole.centre[0]) <= 360 if channel.closed else side <= self.u <= channel.width - side
        if on_length and on_width:
            return
        if channel.closed:
            across = "degrees from 0 to 360"
        elif channel.curvature:
            low, high = (math.degrees(u * channel.curvature) for u in (side, channel.width - side))
            across = f"degrees from {low:.3g} to {high:.3g}"
        else:
            across = f"x from {side:.3g} to {channel.width - side:.4g}"
        along = f"z from {margin:.3g} to {channel.length - margin:.4g}"
        raise self.hole.refuse("centre", f"the hole runs off the mounting face; keep {across}, and {along}")

    def fitting(self, members: Members) -> Fitting:
        return Fitting(
            key=self.name,
            cleared=tuple(self._cleared(members)),
            added=(self._boss(members),) if self.boss_height else (),
            cut=tuple(self._bore()),
        )

    def head_room(self) -> Solid:
        return self.axis.rod((0, self.site.channel.top + 1), (self.hole.clearance or self.hole.screw) / 2)

    def screw_room(self) -> Solid:
        """What nothing may be added in, above the boss."""
        return self.axis.rod((self.boss_height, self.site.channel.top + 1), self._room - _TIP_ROOM / 5)

    @property
    def _room(self) -> float:
        return self.hole.clearance / 2 if self.hole.clearance else self.hole.screw / 2 + _TIP_ROOM

    def key_at(self, point: Array) -> str | None:
        """The key behind what lies at a point, if that belongs to this hole or to the room cleared for it."""
        site = self.site
        u, h, z = site.channel.locate(point, self.u)
        if site.apart(u, self.u) > site.half_span(self.reach + 2 * site.min_gap):
            return None
        ramp = site.slope * max(h, self.boss_height) if site.rising else 0.0
        if abs(z - self.z) > apex(self.reach, site) + ramp + site.min_gap:
            return None
        if h > self.boss_height + site.channel.tolerance:
            return self.hole.own_path("clearance" if self.hole.clearance else "centre")
        off_axis = math.hypot(site.apart(u, self.u) * float(site.channel.scale_factor(h)), z - self.z)
        is_in_boss = off_axis > apex(self.radius, site) + site.channel.tolerance or (self.hole.boss and h > 0)
        if self.boss_height and is_in_boss:
            return self.hole.own_path("boss")
        return self.hole.own_path(self.hole.size_key)

    def _bore(self) -> list[Solid]:
        hole, channel = self.hole, self.site.channel
        outside = min(0.5, (channel.axis_depth - channel.depth) / 5)
        start = float(channel.level(self.radius, -channel.depth)) - outside
        stop = hole.depth - channel.base if hole.depth else self.boss_height + _SEAT / 2
        shaft = bore(self.axis, (start, stop), self.radius, self.site, hole.teardrop)
        return [shaft, self.axis.drill_point(stop, self.radius, self.site)] if self.has_point else [shaft]

    def _boss(self, members: Members) -> Solid:
        site, channel = self.site, self.site.channel
        radius = self.boss_radius
        roof = site.roof(self.axis.direction)
        ceiling = channel.height + channel.shroud / 2 if channel.shroud else self.boss_height + radius + 1
        among_fins = members.lengthwise and not (self.is_pillar or self.hole.clearance)
        if among_fins and not self.hole.boss and (site.rising or roof is None):
            return Trimmed(self._pad(members), within=site.above_mid_base(ceiling))
        foot, top = float(channel.level(radius, 0)) - channel.base / 4, self.boss_height
        stud: Solid = self.axis.rod((foot, top), radius)
        if roof is not None:
            stud = gabled(self.axis, [(foot, (top - foot) * site.slope), (top, 0.0)], radius, -roof, site)
        return Trimmed(stud, within=site.above_mid_base(ceiling))

    def _pad(self, members: Members) -> Sweep:
        """A square boss whose sides follow the fins. A round one would leave crevices beside them."""
        site, radius = self.site, self.boss_radius
        half = site.half_span(radius)
        across = (members.wall_to(self.u - half, outward=-1), members.wall_to(self.u + half, outward=1))
        foot, top = -site.channel.base / 4, self.boss_height
        near, far = self.z - radius, self.z + radius
        gusset = (top - foot) * site.slope
        start = near - gusset if site.rising > 0 else near
        stop = far + gusset if site.rising < 0 else far
        return Sweep(np.array([(foot, start), (top, near), (top, far), (foot, stop)]), (0, 1, 2, 3), across)

    def _cleared(self, members: Members) -> list[Solid]:
        """The room for the head, or for the screw's tip. Pins give way to a boss too; fins run into a low one."""
        hole, site, channel = self.hole, self.site, self.site.channel
        is_open, room = self.is_open, self._room
        if self.is_pillar and members.lengthwise:
            return self._way_round(members)
        radius = room if is_open else 0.0
        if self.boss_height and (not members.lengthwise or (is_open and hole.clearance)):
            radius = max(radius, self.boss_radius + site.min_gap)
        cleared: list[Solid] = []
        if radius:
            half = site.half_span(radius)
            near, far = self.z - radius, self.z + radius
            if channel.shroud and hole.clearance and site.rising:  # the fins grow from the shroud beyond its teardrop
                tip = self.z + site.rising * (apex(room, site) + _TIP_ROOM)
                near, far = min(near, tip), max(far, tip)
            if self.boss_height and not members.lengthwise:  # the gusset would graze the pins under the boss
                tip = self.z + self.gusset + math.copysign(site.min_gap, self.gusset)
                near, far = min(near, tip), max(far, tip)
            cleared += members.removed((self.u - half, self.u + half), (near, far))
        if is_open and not members.distinct:
            cleared.append(self._shaft_through_structure(room, members))
        if is_open and hole.clearance and channel.shroud:
            under_shroud = float(channel.level(room, channel.height)) - min(site.min_gap, channel.height / 2)
            opening = bore(self.axis, (under_shroud, channel.top + 1), room, site, hole.teardrop)
            cleared.append(
                Trimmed(opening, within=box((0, channel.width), (0, channel.top + 2), (-1, channel.length + 1)))
            )
            cleared += self._slivers_at_the_sides(room)
        return cleared

    def _slivers_at_the_sides(self, radius: float) -> list[Solid]:
        """Of the shroud, where its opening nearly reaches an edge."""
        site, channel = self.site, self.site.channel
        half, least = site.half_span(radius, channel.height), site.half_span(site.min_wall, channel.height)
        heights, along = (
            (channel.height - site.min_gap / 2, channel.top + 1),
            (self.z - _NOTCH * radius, self.z + _NOTCH * radius),
        )
        edges = (
            [] if channel.closed else [edge for edge in (0, channel.width) if 0 <= abs(edge - self.u) - half < least]
        )
        return [box((-1, self.u) if edge == 0 else (self.u, edge + 1), heights, along) for edge in edges]

    def _way_round(self, members: Members) -> list[Solid]:
        """A pillar would shut the channels that it stands in, and two in line would seal them."""
        site = self.site
        way = max(site.powder_exit, site.min_gap, _WAY_ROUND * self.boss_radius)
        half = site.half_span(self.boss_radius + way)
        ends = (self.z - self.boss_radius, self.z + self.boss_radius, self.z + self.gusset)
        return list(members.removed((self.u - half, self.u + half), (min(ends) - way, max(ends) + way)))

    def _shaft_through_structure(self, radius: float, members: Members) -> Solid:
        """From the base to the shroud, with a ceiling that slopes if the part is printed standing."""
        site, channel = self.site, self.site.channel
        ceiling = channel.height if channel.shroud else channel.height + 1
        foot, head = float(channel.level(radius, 0)) - channel.base / 4, channel.top + 2
        shaft: Solid = self.axis.rod((foot, head), radius)
        lies_level = any(isinstance(shape, Band) for shape in members.pattern.solids)  # no slope would hold those
        if site.rising and not lies_level:
            stations = [(foot, 0.0), (head, (head - foot) * site.slope)]
            if channel.shroud:
                stations = [(foot, 0.0), ((foot + head) / 2, (head - foot) / 2 * site.slope), (head, 0.0)]
            shaft = gabled(self.axis, stations, radius + _TIP_ROOM / 5, site.rising * Z_AXIS, site)
        return Trimmed(shaft, within=box((0, channel.width), (0, ceiling), (-1, channel.length + 1)))
