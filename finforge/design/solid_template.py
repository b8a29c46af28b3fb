"""A first design for the user's own solid, with each guess marked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from finforge.design.changes import changed
from finforge.design.cooling import LITRE_PER_MINUTE, Flow, Natural
from finforge.design.file_keys import paths_written_in
from finforge.design.layout import whole_region_of
from finforge.design.model import Design
from finforge.design.saving import GUESS, as_toml
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.fittings.ports import Ports
from finforge.geometry.channel import Array
from finforge.geometry.directions import written
from finforge.geometry.triangles import Mesh
from finforge.solids.footprint import footprint_area
from finforge.solids.guesses import has_radial_fins, likely_openings, likely_passage, likely_seat, likely_way
from finforge.solids.hollows import Hollows
from finforge.solids.passage import Passage, passage_of
from finforge.support import progress
from finforge.support.errors import DesignError, bad_value, shown
from finforge.support.hints import listed
from finforge.support.notices import Notice
from finforge.support.table import from_root
from finforge.support.units import HOUR


@dataclass(frozen=True, kw_only=True)
class _Usual:
    """Round figures, for a duty that is of the right size and no more."""

    speed: float
    """m/s"""
    film: float
    """W/m²/K"""
    heat_capacity: float
    """J/m³/K"""
    rise: float
    """K, of the metal over the inlet."""


_AIR = _Usual(speed=2, film=25, heat_capacity=1.2e3, rise=30)
_LIQUID = _Usual(speed=1, film=1000, heat_capacity=4.2e6, rise=20)
_STILL_AIR_FILM = 5  # W/m²/K
_LEAKING_OPENINGS = range(3, 6)  # two ports, and a few leaks; a lattice under a shroud has more
_HEADING = """\
# {name}, as it is drawn. Check each guess, and give the true material, flow and power.
# Lengths are mm, and places and directions are in the file's own coordinates. The keys are in docs/how-to/solids.md.

"""


@dataclass(frozen=True)
class Guess:
    key: str
    value: Any
    reason: str


@dataclass(frozen=True, kw_only=True)
class Draft:
    design: Design
    text: str
    guesses: list[Guess]
    """Those that no change has overruled."""
    warnings: list[Notice]


def solid_template(file: Path, folder: Path, changes: Mapping[str, Any]) -> Draft:
    """For a design file in `folder`. Each guess builds on the `changes`, so the flow follows a given mounting face."""
    draft = _Drafter(file, changes)
    mesh = draft.metal()
    progress.report("looking for a passage, and for the mounting face")
    passage = draft.guess_ports(mesh)
    draft.guess_mounting(mesh, passage)
    if passage is None:
        draft.guess_direction(mesh)
    draft.guess_duty(mesh, passage)
    data = draft.data()
    guesses = [guess for guess in draft.guesses.values() if _entry(data, guess.key).get(_last(guess.key)) is not None]
    document = tomlkit.parse(as_toml(changed(Design, data, paths_written_in(folder, data))))
    for guess in guesses:
        line = _entry(document, guess.key).item(_last(guess.key))
        line.comment(f"{GUESS} {guess.reason}").trivia.comment_ws = "  "
    text = _HEADING.format(name="".join(filter(str.isprintable, file.name))) + tomlkit.dumps(document)
    design = Design(**{"name": file.stem, **data})
    return Draft(design=design, text=text, guesses=guesses, warnings=draft.warnings)


def _last(key: str) -> str:
    return key.rpartition(".")[2]


def _entry(data: Any, key: str) -> Any:
    """The table that holds a guess. There is one source."""
    table = data.get(key.partition(".")[0], {}) if "." in key else data
    return table[0] if isinstance(table, list) and table else table or {}


class _Drafter:
    def __init__(self, file: Path, changes: Mapping[str, Any]) -> None:
        self.changes = dict(changes)
        cooling = self.changes.get("cooling")
        if isinstance(cooling, Mapping) and "kind" in cooling:  # key by key, it keeps the guess at its direction
            del self.changes["cooling"]
            self.changes = {f"cooling.{key}": value for key, value in cooling.items()} | self.changes
        self.guesses: dict[str, Guess] = {}
        self.warnings: list[Notice] = []
        envelope = {"kind": "solid", "file": from_root(str(file))}
        self._start: dict[str, Any] = {"envelope": envelope, "cooling": {"kind": "flow"}, "source": [{"name": "heat"}]}

    def guess(self, key: str, value: Any, reason: str) -> None:
        """Unless the user has set it, or its whole table."""
        given = [path.replace("source.heat", "source.1") for path in self.changes]
        if not any(f"{key}.".startswith(f"{path}.") for path in given):
            self.guesses[key] = Guess(key, value, reason)

    def data(self) -> dict[str, Any]:
        guessed = changed(Design, self._start, {key: guess.value for key, guess in self.guesses.items()})
        data = changed(Design, guessed, self.changes)
        return {heading: data[heading] for heading in Design.model_fields if heading in data} | data

    def table(self, heading: str) -> dict[str, Any]:
        table = self.data().get(heading, {})
        if not isinstance(table, dict):
            raise DesignError(f"{heading}: it is a table; set one of its keys, as in {heading}.KEY=VALUE")
        return table

    def metal(self) -> Mesh:
        """A `Solid` cannot be checked before it has a mounting face."""
        keys = self.table("envelope")
        for key in ("kind", "file"):
            if keys.get(key) != self._start["envelope"][key]:
                raise bad_value(Solid.key_path(key), keys.get(key), "the solid that is named sets it; leave it out")
        units = keys.get("units") and str(keys["units"]).lower()
        return Solid.model_construct(file=keys["file"], units=units).drawing("file").mesh

    def guess_ports(self, mesh: Mesh) -> Passage | None:
        is_unwanted = self.changes.get("ports", ...) is None
        if is_unwanted or self.table("cooling").get("kind") not in ("flow", "pump"):
            return None
        hollows = Hollows(mesh)
        openings = likely_openings(hollows)
        found = likely_passage(hollows, *openings) if len(openings) == 2 else None
        if found:
            for key, opening in (("ports.inlet", found.inlet), ("ports.outlet", found.outlet)):
                self.guess(key, _place(opening.centre), f"an opening of {opening.diameter:.3g} mm into the passage")
        if not self.table("ports"):
            if len(openings) in _LEAKING_OPENINGS:
                self.warnings.append(_not_a_passage(openings))
            return None
        self.guess("cooling.fluid", "water", "it has an inner passage")
        ports = Ports(**self.table("ports"))
        for key in ("inlet", "outlet"):
            ports.require(key, because="give a point in each opening, as [x, y, z]")
            if not isinstance(getattr(ports, key), tuple):
                raise ports.refuse(key, "on a solid it is a point in the opening: [x, y, z]")
        return passage_of(mesh, np.array(ports.inlet), np.array(ports.outlet))

    def guess_mounting(self, mesh: Mesh, passage: Passage | None) -> None:
        key = Solid.key_path("mounting_face")
        if "mounting_face" in self.table("envelope"):
            return
        seat = likely_seat(mesh, passage)
        if seat is None:
            fix = f"give a point on the face that takes the heat, as in --set '{key}=[[0, 0, 5]]'"
            raise DesignError(f"{key}: the solid has no flat side or bore; {fix}")
        value = written(seat.place) if seat.place.ndim == 1 else [_place(point) for point in seat.place]
        self.guess(key, value, f"{seat.what}, {_rounded(seat.area, 3):,g} mm²")

    def guess_direction(self, mesh: Mesh) -> None:
        solid = Solid(**self.table("envelope"))
        if solid.upward is not None and has_radial_fins(mesh, solid.upward):
            self.guess("cooling.direction", "down", "onto the tips, as the fins are radial")
        else:
            self.guess(
                "cooling.direction",
                written(likely_way(mesh, solid.mounting)),
                "the way that it blocks least, along any fins",
            )

    def guess_duty(self, mesh: Mesh, passage: Passage | None) -> None:
        """The section is known only from a whole design, which needs some flow and power."""
        flow_key = "cooling.litres_per_minute" if passage else "cooling.flow"
        self.guess(flow_key, 1, "")
        self.guess("source.1.power", 1, "")
        design = Design(**self.data())
        usual = _LIQUID if design.cooling and design.cooling.names_a_liquid else _AIR
        region = whole_region_of(design)
        if blowing(design) == "along":
            section = region.channel.frontal_area  # mm²
        else:
            section = footprint_area(region.placement.mesh_to_channel(mesh), region.channel)
        flow = usual.speed * (passage.inlet.area if passage else section) * 1e-6 * HOUR
        if passage:
            self.guess(flow_key, _rounded(flow / LITRE_PER_MINUTE), f"{usual.speed:g} m/s in the inlet")
        else:
            self.guess(flow_key, _rounded(flow), f"m³/h, for {usual.speed:g} m/s as it meets the part")
        cooling = Design(**self.data()).cooling
        capacity = usual.heat_capacity * (cooling.m3_h if isinstance(cooling, Flow) else flow) / HOUR  # W/K
        wetted = passage.fluid.areas[passage.is_wall].sum() if passage else mesh.areas.sum()
        film = _STILL_AIR_FILM if isinstance(cooling, Natural) else usual.film
        power = capacity * usual.rise * -math.expm1(-film * wetted * 1e-6 / capacity)
        self.guess("source.1.power", _rounded(power), "W, over the whole mounting face; add centre and size for a chip")


def _not_a_passage(openings: list[Array]) -> Notice:
    places = listed((shown(_place(point)) for point in openings), joint="and")
    return Notice(
        "rated-as-air",
        f"the solid's hollow has {len(openings)} openings, near {places}, so it is taken for a heatsink in air; if it "
        "is a passage for a liquid, close all but the inlet and the outlet",
    )


def _place(point: Array) -> list[float]:
    return (point.round(2) + 0.0).tolist()


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")
