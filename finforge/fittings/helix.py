"""A passage that winds round a ring. With both ports at one end it is a double helix, which turns back at the other.

Unrolled, each strand is a straight band in (u, z). Under a port its outer side is moved to where the port needs it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from finforge.fittings.flow_path import FlowPath, Header, Pass, Section
from finforge.fittings.hole import PlacedHole
from finforge.fittings.layered_manifold import BETWEEN_BOSSES, LayeredManifold
from finforge.fittings.manifold import SPARE, rounded_up
from finforge.fittings.members import Members
from finforge.fittings.port_bosses import BossedPort
from finforge.fittings.winding import Band, wound
from finforge.geometry.channel import Array
from finforge.geometry.primitives import Solid, Trimmed, box, rectangle
from finforge.geometry.tiling import Span
from finforge.structures.branched import Branched
from finforge.structures.fins import Straight
from finforge.structures.none import NoStructure
from finforge.structures.topology import Topology
from finforge.support.errors import bad_value

_KEYS_OF_HELICAL_FINS = {"kind", "count", "thickness"}
_SHORTEST_RAMP = 2.0  # mm of u, from a header to the passage
_LEAN = 1.5  # of a strand's depth: flatter than the struts of a lattice, which would else be cut from their feet
_PAST_THE_END = 0.1  # mm
_BISECTIONS = 50


@dataclass(frozen=True, kw_only=True)
class _Winding:
    """The strands, for a pitch. Each runs towards +u and +z."""

    pitch: float
    strands: tuple[Band, ...]
    length: float
    """That the ring needs for them."""


class Helix(LayeredManifold):
    @property
    def along(self) -> Span:
        return 0.0, self.site.channel.length

    @property
    def _is_double(self) -> bool:
        return bool(self.ports.together)

    @property
    def _is_filled(self) -> bool:
        return not isinstance(self.structure, NoStructure | Straight)

    @property
    def _fins(self) -> tuple[int, float]:
        """How many wind along each strand, and their thickness at the ridge."""
        return (self.structure.count, self.structure.thickness) if isinstance(self.structure, Straight) else (0, 0.0)

    @cached_property
    def bossed_ports(self) -> tuple[BossedPort, BossedPort]:
        channel, inlet, outlet = self.site.channel, self._given_u("inlet"), self._given_u("outlet")
        width, turns = channel.width, self.ports.passes or 1
        inlet = width / 2 if inlet is None else inlet % width
        if self._is_double:
            offset = width / 2 if outlet is None else (outlet - inlet) % width
            return self._port(inlet, inward=1), self._port(inlet + offset, inward=1)
        offset = 0.0 if outlet is None else math.remainder(outlet - inlet, width)
        last = self._port(inlet + turns * width + offset, end_face=channel.length, inward=-1)
        return self._port(inlet, inward=1), last

    # The winding

    @property
    def _half_header(self) -> float:
        """In u. The metal round a bore in the end face is as wide as its boss."""
        port = self.bossed_ports[0]
        return self.site.half_span(self.size.half_boss) if self.ports.side == "end" else port.half_header

    def _winding_at(self, pitch: float) -> _Winding:
        """It lies as near to z = 0 as its walls and its ports allow."""
        width, half, (inlet, outlet) = self.site.channel.width, self._half_header, self.bossed_ports
        depth = pitch - self.wall
        if self._is_double:  # the turns are shared by the two strands, which end side by side
            turn = (inlet.u + outlet.u + (self.ports.passes or 1) * width) / 2
            out = Band(across=(inlet.u - half, turn), low=0.0, depth=depth, slope=2 * pitch / width)
            back = replace(out, across=(outlet.u - half, turn), low=out.low_at(outlet.u - half) - pitch)
            strands, past_the_end = [out, back], self.wall
        else:
            out = Band(across=(inlet.u - half, outlet.u + half), low=0.0, depth=depth, slope=pitch / width)
            strands, past_the_end = [out], max(self.wall, outlet.header[1] - depth)
        # A strand starts clear of the end wall, and so high that its port's header has room under its upper side.
        lift = max(
            max(self.wall, port.header[1] - depth) - strand.low
            for strand, port in zip(strands, self.bossed_ports, strict=False)
        )
        return _Winding(
            pitch=pitch,
            strands=tuple(replace(strand, low=strand.low + lift) for strand in strands),
            length=lift + out.high_at(out.across[1]) + past_the_end,
        )

    @property
    def _least_pitch(self) -> float:
        count, thickness = self._fins
        return (count + 1) * (self.roof.rise + self._least_opening) + count * thickness + self.wall

    @cached_property
    def _winding(self) -> _Winding:
        """The widest that fits."""
        fits, too_wide = self._least_pitch, self.site.channel.length
        for _ in range(_BISECTIONS):
            pitch = (fits + too_wide) / 2
            if self._winding_at(pitch).length <= self.site.channel.length:
                fits = pitch
            else:
                too_wide = pitch
        return self._winding_at(fits)

    def _strand_of(self, port: BossedPort) -> Band:
        return self._winding.strands[-1 if port is self.bossed_ports[1] else 0]

    def _header_bounds(self, port: BossedPort, u: float) -> Span:
        """In z. Its outer side is level."""
        strand, outer = self._strand_of(port), port.z(port.header[0])
        return (outer, strand.high_at(u)) if port.inward > 0 else (strand.low_at(u), outer)

    def _ramp_end(self, port: BossedPort) -> float:
        """The u at which the header has become the strand."""
        edge = port.u + port.inward * self._half_header
        steps = np.subtract(self._header_bounds(port, edge), self._strand_of(port).at(edge))
        return edge + port.inward * max(float(np.abs(steps).max()), _SHORTEST_RAMP)

    def _stations(self, strand: Band) -> list[tuple[float, Span]]:
        """Where its sides bend: u, and the bounds of z there."""
        stations = {u: strand.at(u) for u in strand.across}
        for port in self.bossed_ports:
            if self._strand_of(port) is strand:
                for u in (port.u - self._half_header, port.u + self._half_header):
                    stations[u] = self._header_bounds(port, u)
                stations[self._ramp_end(port)] = strand.at(self._ramp_end(port))
        return sorted(stations.items())

    @property
    def _turn(self) -> Span:
        """The stretch of u over which a double helix has no divider between its strands."""
        strand = self._winding.strands[0]
        opening = min(strand.depth - self.roof.mean_rise, self.site.channel.width / 4)
        return strand.across[1] - opening, strand.across[1]

    def _run(self, strand: Band) -> Span:
        """The stretch of u between its headers."""
        ends = [self._ramp_end(port) for port in self.bossed_ports if self._strand_of(port) is strand]
        return ends[0], self._turn[0] if self._is_double else ends[1]

    def _lean(self, strand: Band) -> float:
        """How far in u the structure's end leans back from a header, between floor and ridge."""
        start, stop = self._run(strand)
        return min(_LEAN * strand.depth, (stop - start) / 3)

    @property
    def _lane(self) -> float:
        """The depth of each, from floor to ridge."""
        count, thickness = self._fins
        return (self._winding.strands[0].depth - count * thickness) / (count + 1)

    # As plain numbers

    def flow_path(self) -> FlowPath:
        (count, thickness), lane = self._fins, self.roof.section(self._lane)
        passes = []
        for strand, way in zip(self._winding.strands, (1, -1), strict=False):
            start, stop = strand.across[0] + 2 * self._half_header, strand.across[1] - 2 * self._half_header
            across = (start, self._turn[0] if self._is_double else stop)
            first, last = ((u, sum(self.roof.mean_bounds(strand.at(u))) / 2) for u in across[::way])
            passes.append(
                Pass(
                    start=first,
                    stop=last,
                    width=strand.depth - self.roof.mean_rise,
                    section=Section(area=(count + 1) * lane.area, perimeter=(count + 1) * lane.perimeter),
                    is_filled=self._is_filled,
                    lanes=count + 1,
                    fin_thickness=thickness + self.roof.mean_rise if count else 0.0,
                )
            )
        inlet, outlet = (self._under(port) for port in self.bossed_ports)
        return FlowPath(
            passes=tuple(passes),
            headers=(inlet, self._turn_header(), outlet) if self._is_double else (inlet, outlet),
            across=self.outside,
            along=self.along,
            wall=self.wall,
            divider=self.wall,
        )

    def _under(self, port: BossedPort) -> Header:
        channel, along = self.site.channel, self._header_bounds(port, port.u)
        return Header(
            across=(port.u - self._half_header, port.u + self._half_header),
            along=self.roof.mean_bounds(along),
            height=channel.height,
            lid=channel.shroud,
            section=self.roof.section(along[1] - along[0]),
            port=port.described(),
        )

    def _turn_header(self) -> Header:
        channel, (out, back), (start, stop) = self.site.channel, self._winding.strands, self._turn
        middle, opening = (start + stop) / 2, stop - start
        return Header(
            across=self._turn,
            along=self.roof.mean_bounds((back.low_at(middle), out.high_at(middle))),
            height=channel.height,
            lid=channel.shroud,
            section=Section(area=opening * channel.height, perimeter=2 * (opening + channel.height)),
        )

    def _own_dimensions(self) -> dict[str, Any]:
        return {"pitch_mm": self._winding.pitch, "pass_widths_mm": [strand.depth for strand in self._winding.strands]}

    def _is_in_pass(self, u: Array, z: Array, margin: float) -> Array:
        width, found = self.site.channel.width, np.zeros(len(u), bool)
        for strand in self._winding.strands:
            start, stop = self._run(strand)
            lean = self._lean(strand) if self._is_filled else 0.0
            low, high = (margin, strand.depth - self.roof.rise - margin)
            if self.roof.rising < 0:
                low, high = strand.depth - high, strand.depth - low
            for turn in range(math.ceil((stop - start) / width)):
                unrolled = start + turn * width + (u - start) % width
                across = z - strand.low_at(unrolled)
                is_in_run = (unrolled > start + lean + margin) & (unrolled < stop - lean - margin)
                found |= is_in_run & (across > low) & (across < high)
        return found

    # What cannot fit

    def _check_angles(self) -> None:
        if not self.site.channel.closed:
            raise self.ports.refuse("path", 'a helix winds round a ring; use "serpentine" on a plate or a sector')
        super()._check_angles()

    def _check_way(self) -> None:
        self._check_structure()
        self._check_length()
        inlet, outlet = self.bossed_ports
        width, half = self.site.channel.width, self._half_header
        if self._is_double:
            clear = half + self.wall + BETWEEN_BOSSES
            if self._ramp_end(inlet) + clear > outlet.u or self._ramp_end(outlet) + clear > inlet.u + width:
                key = "outlet" if self._given_u("outlet") is not None else self.ports.size_key
                raise self.ports.refuse(key, "the ports' headers collide; set them further apart, or use smaller ones")
        if any(stop - start < self._least_opening for start, stop in map(self._run, self._winding.strands)):
            raise self.ports.refuse("passes", "the ports' headers take the whole helix; raise it")

    def _check_structure(self) -> None:
        structure = self.structure
        if isinstance(structure, Topology):
            raise structure.refuse("kind", "it is optimised for a flow along z; fill a helix with another")
        if isinstance(structure, Branched):
            raise structure.refuse("kind", 'its fins run along z; for fins that wind along a helix, use "straight"')
        if isinstance(structure, Straight):
            shaping = [key for key in Straight.model_fields if key not in _KEYS_OF_HELICAL_FINS]
            for key in (key for key in shaping if getattr(structure, key)):
                raise structure.refuse(key, "fins that wind along a helix are plain; remove it")

    def _check_length(self) -> None:
        length, needed = self.site.channel.length, self._winding_at(self._least_pitch).length
        if needed <= length:
            return
        fix = f"or make envelope.length at least {rounded_up(needed):g}"
        if count := self._fins[0]:
            lane = self.roof.rise + self._least_opening
            crowded = f"so many fins wind along each turn of a helix, and each lane needs {lane:.2g} mm under its roof"
            raise bad_value(self.structure.key_path("count"), count, f"{crowded}; lower it or ports.passes, {fix}")
        raise self.ports.refuse("passes", f"the turns and the ports do not fit; lower it, {fix}")

    def _room_at(self, hole: PlacedHole) -> float:
        """At the worst, the boss stands in the middle of a strand."""
        depth = self._winding.strands[0].depth - self.roof.mean_rise
        return depth - 2 * math.sqrt(2) * hole.boss_radius - abs(hole.gusset) / 2

    # Solids

    def _way(self) -> Iterator[Solid]:
        channel, past = self.site.channel, self._past_skins
        for strand in self._winding.strands:
            yield wound(channel, [(u, self.roof.over(along, past)) for u, along in self._stations(strand)])
        if self._is_double:
            start, stop = self._turn  # none of the opening's faces may lie in one of a strand's
            heights = (-past / 2, channel.height + past / 2)
            yield wound(channel, [(u, rectangle(heights, self._opening(u))) for u in (start, stop + _PAST_THE_END)])

    def _opening(self, u: float) -> Span:
        """From within one strand of a double helix to within the other."""
        (out, back), roof = self._winding.strands, self.roof
        middle = (out.depth - roof.rising * roof.rise) / 2
        return back.low_at(u) + middle, out.low_at(u) + middle

    def _met_by(self, members: Members) -> tuple[list[Solid], list[Solid]]:
        if not self._is_filled:
            return [], list(self._helical_fins())
        if not members.distinct:
            return list(self._clearings()), []
        channel, cleared = self.site.channel, []
        for pin in members.all():  # a wall takes the pins that it would shave
            u, z = np.array(np.meshgrid(pin.across, pin.along)).reshape(2, -1)
            if not self._is_in_pass(u, z, self.site.min_gap).all():
                cleared.append(pin.clearing(channel.height))
        return cleared, []

    def _helical_fins(self) -> Iterator[Solid]:
        (count, thickness), roof, past = self._fins, self.roof, self._into_walls() / 2
        for strand in self._winding.strands:
            for number in range(1, count + 1):
                fin = replace(strand, low=strand.low + number * (self._lane + thickness) - thickness, depth=thickness)
                yield wound(self.site.channel, [(u, roof.under(fin.at(u), past)) for u in self._run(strand)])

    def _clearings(self) -> Iterator[Solid]:
        """The headers. The structure's end leans back from each, so that none of its cells loses its footing."""
        channel, roof, past = self.site.channel, self.roof, self._past_skins
        heights, layer = (
            (-past, channel.height + past),
            box((0, channel.width), (0, channel.height), (-1, channel.length + 1)),
        )
        into_wall = min(SPARE, self.wall / 3)
        for strand in self._winding.strands:
            stations, (start, stop) = self._stations(strand), self._run(strand)
            lean = self._lean(strand)
            before = [(u, along) for u, along in stations if u <= start]
            after = [(stop, strand.at(stop)), *((u, along) for u, along in stations if u > stop)]
            before[0], after[-1] = (before[0][0] - into_wall, before[0][1]), (after[-1][0] + into_wall, after[-1][1])
            ridges = [(u, (strand.at(u)[roof.rising > 0],) * 2) for u in (start + lean, stop - lean)]
            for header in ([*before, ridges[0]], [ridges[1], *after]):
                outlines = [(u, rectangle(heights, (low - into_wall, high + into_wall))) for u, (low, high) in header]
                yield Trimmed(wound(channel, outlines), within=layer)
