"""Maps over the unrolled face of a part with built ports: the coolant's speed and temperature, and the face's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from finforge.design.layout import channel_of, mounting_of
from finforge.design.model import Design
from finforge.fittings.flow_path import FlowPath, Header, Pass
from finforge.geometry.channel import Array, Channel
from finforge.pages.heat_maps import HEAT_COLOURS, LABEL, METAL, OUTLINE, heat_map, mark_sources, to_scale, underlay
from finforge.pages.shell import GREY, Plot
from finforge.result.maps import PartMaps
from finforge.result.rating import Rating
from finforge.support.digits import rounded

_INK = "#1d2733"
_ARROW_SPACING = 1 / 14  # of the face's longer side
_STILL = 0.02  # of the greatest speed: a slower flow gets no arrow
_TALL = 520  # pixels, for a face that is longer than it is wide
_WIDE = 1.8  # width over length, from which a map takes the page's whole width


def flow_maps(design: Design, rating: Rating) -> list[Plot]:
    """No plots unless the rating has maps. Without heat there is only the speed."""
    if not (maps := rating.maps):
        return []
    manifold = mounting_of(design).manifold
    assert manifold
    face = _Face(channel_of(design), manifold.flow_path(), maps)
    speed = np.where(maps.is_coolant, np.linalg.norm(maps.velocity_m_s, axis=-1), np.nan)
    flow = face.plot("The coolant's speed and direction", speed, "m/s", "Viridis")
    flow.traces[1] |= {"zmin": 0, "zmax": float(np.nanmax(speed))}
    flow.traces.append(face.arrows())
    mark_sources(flow, design, rating, named=False)
    if maps.coolant_C is None or maps.face_C is None:
        return [flow]
    coolant = face.plot("The coolant's temperature", np.where(maps.is_coolant, maps.coolant_C, np.nan))
    mark_sources(coolant, design, rating, named=False)
    title = "The mounting face" + (", with the stator's heat spread evenly" if design.stator else "")
    mounting = face.plot(title, maps.face_C, ink=GREY)
    mounting.traces[1] |= {"zsmooth": "best"}
    mark_sources(mounting, design, rating)
    return [flow, coolant, mounting]


def flow_maps_in_words(rating: Rating) -> str:
    """What the maps show, in figures, and how to read them."""
    maps, sentences = rating.maps, []
    assert maps
    if maps.face_C is not None:
        low, high = float(np.nanmin(maps.face_C)), float(np.nanmax(maps.face_C))
        sentences.append(f"The mounting face runs from {low:.1f} to {high:.1f} °C.")
    if len(rating.sources) > 1:
        spread = np.ptp([source.temperature_C for source in rating.sources])
        sentences.append(f"The sources lie within {spread:.1f} K of one another.")
    if rating.ports and (cost := rating.ports.uneven_flow_K) is not None:
        kelvins = "less than 0.1" if cost < 0.1 else rounded(cost, 2)
        sentences.append(f"Uneven flow costs the worst place {kelvins} K.")
    sentences.append(
        "In the maps, passes have thin outlines, headers dashed ones and sources white ones; metal is grey. "
        "They show means over the channel's height, and no jets or eddies."
    )
    return " ".join(sentences)


@dataclass(frozen=True)
class _Face:
    channel: Channel
    path: FlowPath
    maps: PartMaps

    def plot(self, title: str, values: Array, unit: str = "°C", colours: Any = HEAT_COLOURS, ink: str = _INK) -> Plot:
        maps, channel = self.maps, self.channel
        x_label = "around the bore, degrees" if channel.curvature else "x, mm"
        plot = to_scale(title, x_label, "z, mm", y_per_x=float(self._x(1) - self._x(0)))
        across, along = _bounds(maps.u), _bounds(maps.z)
        plot.x_axis |= {"range": self._x(across).tolist()}
        plot.y_axis |= {"range": along.tolist()}
        plot.whole_width = bool(np.ptp(across) > _WIDE * np.ptp(along))
        plot.height = _TALL if np.ptp(along) > np.ptp(across) else plot.height
        x = self._x(maps.u)
        plot.traces += [
            underlay(x, maps.z, np.isnan(values), METAL),
            heat_map(x, maps.z, values, unit, colours),
            self._lines(map(_round_pass, self.path.passes), width=0.7, color=ink),
            self._lines(map(_round_header, self.path.headers), width=1, color=ink, dash="dash"),
            self._lines(self._ports(), width=2, color=ink),
        ]
        for name, port in (("in", self.path.inlet), ("out", self.path.outlet)):
            u, z = port.place
            u = across[0] + (u - across[0]) % channel.width if channel.closed else u
            plot.annotations.append({"x": float(self._x(u)), "y": z, "text": f"<b>{name}</b>", **LABEL})
        return plot

    def arrows(self) -> dict[str, Any]:
        """Of one size, since the colour gives the speed. They follow the passes, so that none is missed."""
        maps = self.maps
        spacing = _ARROW_SPACING * max(np.ptp(maps.u), np.ptp(maps.z))
        spots = [spot for run in self.path.passes for spot in _spots_in_pass(run, spacing)]
        spots += [spot for header in self.path.headers for spot in _spots_in_header(header, spacing)]
        u, z = np.transpose(spots)
        if self.channel.closed:
            first = _bounds(maps.u)[0]
            u = first + (u - first) % self.channel.width
        velocity = maps.velocity_m_s[_nearest(maps.u, u), _nearest(maps.z, z)]
        moves = np.linalg.norm(velocity, axis=1) > _STILL * np.linalg.norm(maps.velocity_m_s, axis=-1).max()
        marker = {
            "symbol": "arrow",
            "angle": np.degrees(np.arctan2(*velocity[moves].T)).round().tolist(),  # clockwise from up the page
            "size": 10,
            "color": "white",
            "line": {"color": _INK, "width": 0.7},
        }
        places = {"x": self._x(u[moves]).round(2).tolist(), "y": z[moves].round(2).tolist()}
        return OUTLINE | places | {"mode": "markers", "marker": marker}

    def _x(self, u: Array | float) -> Array:
        return np.degrees(np.multiply(u, self.channel.curvature)) if self.channel.curvature else np.asarray(u)

    def _ports(self) -> Iterator[Array]:
        """One in an end face is drawn from that face to where it meets its header."""
        turn = np.linspace(0, math.tau, 33)
        for port in (self.path.inlet, self.path.outlet):
            (u, z), radius = port.place, port.diameter / 2
            if port.side == "top":
                yield np.column_stack([u + radius * np.cos(turn), z + radius * np.sin(turn)])
            else:
                end_face = min(self.path.along, key=lambda end: abs(end - z))
                yield _rectangle((u - radius, u + radius), (end_face, z))

    def _lines(self, outlines: Iterator[Array], **style: Any) -> dict[str, Any]:
        """One trace. On a ring, each is drawn again for every turn of it that the map shows."""
        (first, last), width = _bounds(self.maps.u), self.channel.width
        x: list[float | None] = []
        y: list[float | None] = []
        for u, z in map(np.transpose, outlines):
            turns = range(math.ceil((first - u.max()) / width), math.floor((last - u.min()) / width) + 1)
            for turn in turns if self.channel.closed else (0,):
                x += [*self._x(u + turn * width).round(3).tolist(), None]
                y += [*z.round(3).tolist(), None]
        return OUTLINE | {"x": x, "y": y, "line": style}


def _bounds(centres: Array) -> Array:
    return centres[[0, -1]] + np.array([-0.5, 0.5]) * (centres[1] - centres[0])


def _nearest(centres: Array, places: Array) -> Array:
    return np.abs(places[:, None] - centres).argmin(axis=1)


def _rectangle(across: tuple[float, float], along: tuple[float, float]) -> Array:
    return np.column_stack([np.take(across, [0, 1, 1, 0, 0]), np.take(along, [0, 0, 1, 1, 0])])


def _round_header(header: Header) -> Array:
    return _rectangle(header.across, header.along)


def _breadth(run: Pass) -> Array:
    """From one of its walls to the other, in (u, z)."""
    return np.array([0.0, run.width] if run.is_helical else [run.width, 0.0])


def _round_pass(run: Pass) -> Array:
    ends = np.array([run.start, run.stop, run.stop, run.start, run.start])
    return ends + np.outer([-0.5, -0.5, 0.5, 0.5, -0.5], _breadth(run))


def _middles(size: float, spacing: float) -> Array:
    """Of equal parts of about that spacing, as fractions of the size."""
    count = max(1, round(size / spacing))
    return (np.arange(count) + 0.5) / count


def _spots_in_pass(run: Pass, spacing: float) -> Iterator[Array]:
    for along in _middles(run.length, spacing):
        for across in _middles(run.width, spacing):
            yield run.start + along * np.subtract(run.stop, run.start) + (across - 0.5) * _breadth(run)


def _spots_in_header(header: Header, spacing: float) -> Iterator[Array]:
    (left, right), z = header.across, sum(header.along) / 2
    for across in _middles(right - left, spacing):
        yield np.array([left + across * (right - left), z])
