"""Fins that run with the flow: plain, tapered, slit, waved or dimpled."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np

from finforge.geometry.channel import Array, Channel, DiscChannel
from finforge.geometry.primitives import Band, Loft, Pattern, Skin, rectangle
from finforge.structures.base import Drawn, graded
from finforge.structures.dimples import Dimples
from finforge.structures.flank import check_fillet, flank, rise
from finforge.structures.radial import inner_gap, inner_radius, radial_fins
from finforge.support.table import SMALLEST_SIZE, AnyCase, Count, Size, SizeOrZero, Whole

_TIGHTEST_BEND = 0.9  # half the thickness, over the radius of a wave's crest
_LEAST_PIECES_IN_A_WAVE = 16
_SHORTEST_RADIAL = 0.1  # of a disc's radius
_USUAL_DIMPLE_PITCH, _CLOSEST_DIMPLES, _DEEPEST_DIMPLE = 1.25, 1.05, 0.4  # of a dimple's diameter


class Fins(Drawn):
    """Walls that run with the flow, and keep it in lanes."""

    count: Count
    """Fins in this part."""
    thickness: Size
    """At the root."""

    wall_key = "thickness"
    gap_key = "count"

    @abstractmethod
    def walls_at(self, h: float, channel: Channel) -> tuple[int, float]:
        """How many stand side by side at a height, and how thick each is."""


class Straight(Fins):
    """Fins along the flow, optionally tapered, slit, waved or dimpled; radial on a disc."""

    kind: Literal["straight"] = "straight"
    tip_thickness: Size | None = None
    """It tapers the fins."""
    fillet: SizeOrZero = 0
    """The radius at the root."""
    slits: Whole = 0
    """How many cuts cross each fin."""
    slit_width: Size | None = None
    """Along the flow."""
    wave: Annotated[Literal["radial", "axial"], AnyCase] | None = None
    """Whether the fins wave up their height, or along the flow."""
    wave_amplitude: Size | None = None
    """To each side."""
    wavelength: Size | None = None
    """Of one whole wave."""
    dimple_diameter: Size | None = None
    """At the fin's face."""
    dimple_depth: Size | None = None
    """Into the fin."""
    dimple_pitch: Size | None = None
    """From one dimple to the next."""

    also_called = (
        "fin", "fins", "plate", "plate-fins", "straight-fins", "extruded", "radial", "longitudinal", "wavy", "dimpled",
    )  # fmt: skip
    example = {"count": 12, "thickness": 1}

    def check_keys(self) -> None:
        if self.slits:
            self.require("slit_width", because="slits need a width")
        else:
            self.forbid("slit_width", because="there are no slits; set slits to their number")
        if self.wave:
            self.require("wave_amplitude", "wavelength", because="a wave needs it")
        else:
            self.forbid("wave_amplitude", "wavelength", because='set wave to "radial" or "axial"')
        if self.dimple_diameter or self.dimple_depth or self.dimple_pitch:
            self.require("dimple_diameter", "dimple_depth", because="a dimple needs it")
            self._check_dimples()

    @property
    def dimples(self) -> Dimples | None:
        if not (self.dimple_diameter and self.dimple_depth):
            return None
        pitch = self.dimple_pitch or _USUAL_DIMPLE_PITCH * self.dimple_diameter
        return Dimples(diameter=self.dimple_diameter, depth=self.dimple_depth, pitch=pitch)

    @property
    def web(self) -> float:
        """The least metal through a fin."""
        thinnest = min(self.thickness, self.tip_thickness or math.inf)
        return self.dimples.web(thinnest) if self.dimples else thinnest

    def _check_dimples(self) -> None:
        dimples = self.dimples
        assert dimples
        for key in ("slits", "wave"):
            if getattr(self, key):
                raise self.refuse(key, "dimples need a whole, flat flank; remove it, or the dimples")
        if dimples.depth > _DEEPEST_DIMPLE * dimples.diameter * (1 + 1e-9):
            most = _DEEPEST_DIMPLE * dimples.diameter
            raise self.refuse("dimple_depth", f"a dimple of this diameter can be {most:.3g} deep at most")
        if dimples.pitch < _CLOSEST_DIMPLES * dimples.diameter * (1 - 1e-9):
            least = _CLOSEST_DIMPLES * dimples.diameter
            raise self.refuse("dimple_pitch", f"the dimples would run together; use at least {least:.4g}")
        if self.web < SMALLEST_SIZE:
            fix = self.largest_that_fit(("dimple_depth",), lambda fins: fins.web >= SMALLEST_SIZE)
            raise self.refuse("dimple_depth", f"the dimples would pierce the fin; thicken it, or {fix}")

    def check(self, channel: Channel) -> None:
        if isinstance(channel, DiscChannel):
            self._check_radial(channel)
            return
        if self.slits * (self.slit_width or 0) >= channel.length:
            raise self.refuse("slit_width", f"the slits leave no fin; keep it under {channel.length / self.slits:.3g}")
        check_fillet(self, self.fillet, channel)
        if self.dimples and self.dimples.pitch > (room := min(channel.height - self.fillet, channel.length)):
            key = "dimple_pitch" if self.dimple_pitch else "dimple_diameter"
            most = room if self.dimple_pitch else room / _USUAL_DIMPLE_PITCH
            raise self.refuse(key, f"no dimple fits in a flank; keep it under {most:.3g}")
        thickest = max(self.thickness + 2 * self.fillet, self.tip_thickness or 0)
        if self.wavelength and self._wave_bend() * thickest / 2 > _TIGHTEST_BEND:
            shortest = self.wavelength * math.sqrt(self._wave_bend() * thickest / (2 * _TIGHTEST_BEND))
            raise self.refuse("wavelength", f"the fin would fold over at its crests; use more than {shortest:.3g}")
        gap = self.gap(channel)
        if gap <= 0:
            room = channel.width / self.count * float(channel.scale_factor(0))
            keys = ("count", "thickness", "tip_thickness", "fillet")
            fix = self.largest_that_fit(keys, lambda fins: fins.gap(channel) > 0)
            raise self.refuse(
                "count", f"the fins overlap: each needs {room - gap:.3g} mm and has {room:.3g} mm at the root; {fix}"
            )

    def _check_radial(self, channel: DiscChannel) -> None:
        for key in ("slits", "wave", "dimple_diameter"):
            if getattr(self, key):
                raise self.refuse(
                    key, "a disc's radial fins can be tapered and filleted, but not slit, waved or dimpled; remove it"
                )
        check_fillet(self, self.fillet, channel)
        radius = channel.width / 2

        def fits(fins: Straight) -> bool:
            return fins.inner_radius(channel) <= (1 - _SHORTEST_RADIAL) * radius

        if not fits(self):
            fix = self.largest_that_fit(("count", "thickness", "tip_thickness", "fillet"), fits)
            start = f"{self.inner_radius(channel):.3g} mm from the centre of a disc of radius {radius:g}"
            raise self.refuse("count", f"so many radial fins could only start {start}; {fix}")

    def inner_radius(self, channel: DiscChannel) -> float:
        """Where the fins start on a disc."""
        return inner_radius(self.count, float(np.ptp(self._fin(channel, 0).points[..., 0])), channel)

    @property
    def is_plain(self) -> bool:
        return not (self.tip_thickness or self.fillet or self.slits or self.wave or self.dimples)

    def walls_at(self, h: float, channel: Channel) -> tuple[int, float]:
        size = graded(self.thickness, self.tip_thickness)
        return self.count, size.root + (size.tip - size.root) * h / channel.height

    @property
    def half_span(self) -> float:
        """How far a fin reaches to each side of its middle."""
        return max(self.thickness + 2 * self.fillet, self.tip_thickness or 0) / 2 + (self.wave_amplitude or 0)

    def gap(self, channel: Channel) -> float:
        """The narrowest clear space between two fins, measured across."""
        if isinstance(channel, DiscChannel):
            return inner_gap(channel)
        pitch = channel.width / self.count
        if not (self.wave or self.fillet):
            ends = (0.0, self.thickness), (channel.height, self.tip_thickness or self.thickness)
            return min(channel.clearance(pitch, thickness, h) for h, thickness in ends)
        u, h, _ = np.moveaxis(channel.locate(self._fin(channel, 0).points), -1, 0)
        return float(((pitch - np.abs(u - u[:, ::-1])) * channel.scale_factor(np.maximum(h, 0))).min())

    def pattern(self, channel: Channel) -> Pattern:
        if isinstance(channel, DiscChannel):
            return Pattern.laid_out(radial_fins(self._fin(channel, 0), self.count, channel), channel)
        pitch = channel.width / self.count
        fin = Loft((self._fin(channel, pitch / 2),))
        if self.dimples:
            caps = self.dimples.caps(channel, pitch / 2, graded(self.thickness, self.tip_thickness), self.fillet)
            return Pattern(pitch, None, (fin,), caps, repeat=self.dimples.pitch)
        return Pattern(pitch, None, (fin,), self._slits(channel), repeat=self._repeat(channel))

    def built(self, channel: Channel) -> dict[str, Any]:
        if isinstance(channel, DiscChannel):
            at_rim = math.pi * channel.width / self.count
            return {"inner_radius_mm": self.inner_radius(channel), "pitch_mm": at_rim, "gap_mm": self.gap(channel)}
        built = {"pitch_mm": channel.width / self.count, "gap_mm": self.gap(channel)}
        if self.dimples:
            built |= {"dimples": self.count * len(self.pattern(channel).voids), "web_mm": self.web}
        return built

    def _repeat(self, channel: Channel) -> float | None:
        """Slits and waves along the flow are not in step, so fins that have both do not repeat."""
        if self.wave == "axial":
            return None if self.slits else self.wavelength
        return (channel.length + self.slit_width) / (self.slits + 1) if self.slit_width else 0.0

    def _fin(self, channel: Channel, u: float) -> Skin:
        thickness = graded(self.thickness, self.tip_thickness)
        pieces = self._wave_pieces(channel.height, channel) if self.wave == "radial" else 1
        floor = min(thickness.root, thickness.tip) / 4
        side, h, corners = flank(
            channel, lambda h: np.maximum(thickness.at(h / channel.height) / 2, floor), self.fillet, pieces
        ).outline()
        z = np.array([[-1.0], [channel.length + 1]])
        if self.wave == "radial":
            side, bent = self._bend(side, h)
            foot, head = h == h.min(), h == h.max()  # both stay level, and the head clear of the bent flanks
            top = max(h.max(), bent.max()) + np.ptp(bent[head])
            h = np.where(foot, h, bent)
            h[head] = top
        elif self.wavelength:  # from crest to crest, where the sections are flat
            crest = self.wavelength / 2
            stop = (channel.length // crest + 1) * crest
            stations = np.linspace(-crest, stop, 1 + self._wave_pieces(stop + crest, channel))
            side, z = self._bend(side, stations[:, None])
        up = np.array([rise(channel, row, h) for row in np.atleast_2d(side)])
        return Skin(channel.stand(u, side, up, z), corners)

    def _bend(self, side: Array, along: Array) -> tuple[Array, Array]:
        """Carry a flank along the wave, keeping its true distance from the middle of the fin."""
        assert self.wavelength and self.wave_amplitude
        phase = math.tau * along / self.wavelength
        slope = np.arctan(-self.wave_amplitude * math.tau / self.wavelength * np.sin(phase))
        return self.wave_amplitude * np.cos(phase) + side * np.cos(slope), along - side * np.sin(slope)

    def _wave_bend(self) -> float:
        """The curvature at a crest."""
        assert self.wavelength and self.wave_amplitude
        return self.wave_amplitude * (math.tau / self.wavelength) ** 2

    def _wave_pieces(self, length: float, channel: Channel) -> int:
        assert self.wavelength
        within_tolerance = math.sqrt(2 * channel.tolerance / self._wave_bend())
        return max(4, math.ceil(length / min(within_tolerance, self.wavelength / _LEAST_PIECES_IN_A_WAVE)))

    def _slits(self, channel: Channel) -> tuple[Band, ...]:
        width = self.slit_width or 0
        run = (channel.length - self.slits * width) / (self.slits + 1)
        low, high = -0.9 * channel.base, channel.height + 1 + self.thickness
        starts = [run + index * (run + width) for index in range(self.slits)]
        return tuple(Band(rectangle((low, high), (z, z + width)), (0, 1, 2, 3)) for z in starts)
