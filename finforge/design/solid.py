"""An envelope that the user has drawn."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainSerializer

from finforge.design.envelope import Envelope
from finforge.geometry.channel import Array
from finforge.geometry.directions import AXES, Direction, direction_or, vector_of, written
from finforge.geometry.placement import Vector
from finforge.geometry.triangles import Mesh
from finforge.solids.axes import IN_PLANE, axes_from, axis_of, bearings, easiest_way, upward_from, upward_round
from finforge.solids.drawing import Drawing, drawing_in, drawing_of
from finforge.solids.faces import Faces
from finforge.solids.fill_access import most_open_way
from finforge.solids.scripts import drawing_by, is_script
from finforge.solids.survey import Survey, survey
from finforge.support.errors import DesignError, bad_value, shown
from finforge.support.table import LARGEST_SIZE, AnyCase, Number, from_root

Point = tuple[Number, Number, Number]
_ON_A_FACE = 0.5  # mm
_SPECK = 1.0  # mm: a part with no longer side is in another unit
_SOLID_KEYS = ("file", "fill")


def _direction_or_points(value: Any) -> Any:
    if isinstance(value, list) and value and all(isinstance(point, list) and len(point) == 3 for point in value):
        return value
    try:
        return direction_or()(value)
    except ValueError:
        raise ValueError('must be a direction, such as "-y", or a list of points, such as [[0, 0, 5]]') from None


def _as_text(value: Any) -> Any:
    return repr(value) if isinstance(value, Drawing) else value


Drawn = Annotated[Any, AfterValidator(from_root), PlainSerializer(_as_text, when_used="json")]


class Solid(Envelope):
    """The user's own metal, which is kept as it is, and perhaps a space in it for a structure."""

    kind: Literal["solid"] = "solid"
    file: Drawn
    """The path of your STEP, STL or 3MF. Its metal is kept as it is."""
    fill: Drawn = None
    """The path of the space that the structure fills, in the same coordinates."""
    units: Annotated[Literal["mm", "cm", "m", "in"], AnyCase] | None = None
    """Of an STL or a trimesh."""
    mounting_face: Annotated[str | Point | tuple[Point, ...], BeforeValidator(_direction_or_points)] = "-y"
    """Where the heat enters: the flat faces furthest in a direction, as "-y", or a point on each face."""

    also_called = ("step", "stl", "cad", "mesh", "file", "housing")
    keys_also_called = {"path": "file", "pocket": "fill", "mounting": "mounting_face", "unit": "units"}

    def __init__(self, /, **keys: Any) -> None:
        for key in _SOLID_KEYS:
            if not isinstance(keys.get(key), str | os.PathLike | Drawing | None):
                with _naming(key, type(keys[key]).__name__):
                    keys[key] = drawing_of(keys[key], keys.get("units"))
        super().__init__(**keys)

    def check_keys(self) -> None:
        self.require("file", because="give the path of a STEP, STL or 3MF file")
        given = [getattr(self, key) for key in _SOLID_KEYS if getattr(self, key) is not None]
        if self.units and not any(map(_takes_units, given)):
            raise self.refuse("units", "it is for an STL, and STEP and 3MF name their own; leave it out")
        size = float(np.ptp(self.drawing("file").mesh.vertices, axis=0).max())
        if size < _SPECK:
            raise self.refuse("file", f'the part is only {size:.3g} mm across; give its units, as in units = "m"')
        if size > LARGEST_SIZE:
            too_large = f"the part is {size:,.0f} mm across, and the most is {LARGEST_SIZE:,.0f}"
            if self.units not in (None, "mm"):
                raise self.refuse("units", f'{too_large}; give the units that it was drawn in, such as "mm"')
            raise self.refuse("file", f"{too_large}; export it again at its true size")
        _mounting_faces(self.drawing("file"), self.mounting_face)

    def check_savable(self) -> None:
        for key in _SOLID_KEYS:
            if isinstance(getattr(self, key), Drawing):
                raise self.refuse(key, "a design file cannot hold a shape; export it as STEP or STL, and give the path")

    def drawing(self, key: str) -> Drawing:
        given = getattr(self, key)
        if isinstance(given, Drawing):
            return given
        with _naming(key, Path(given).name):
            if is_script(given):
                return drawing_by(given, self.units)
            return drawing_in(Path(given), self.units if _takes_units(given) else None)

    @property
    def assumes_units(self) -> bool:
        """Whether neither the design nor the file names them."""
        return self.units is None and _takes_units(self.file)

    @property
    def mounting(self) -> Mesh:
        return _mounting_faces(self.drawing("file"), self.mounting_face)

    @property
    def upward(self) -> Array | None:
        """From the mounting face into the metal. None for a bore."""
        return upward_from(self.mounting)

    def surveyed(self, along: Vector | None, *, is_exact: bool, tolerance: float, conductivity: float) -> Survey:
        """If it `is_exact`, the flow runs `along`. Otherwise that only chooses between the solid's own bearings."""
        fill = None if self.fill is None else self.drawing("fill")
        return _surveyed(self.drawing("file"), fill, self.mounting_face, along, is_exact, tolerance, conductivity)


def _takes_units(given: str | Drawing) -> bool:
    if isinstance(given, Drawing):
        return not given.is_smooth
    if is_script(given):
        return not drawing_by(given, None).is_smooth
    return Path(given).suffix.lower() not in (".step", ".stp", ".3mf")


@contextmanager
def _naming(key: str, value: str) -> Iterator[None]:
    try:
        yield
    except DesignError as error:
        raise bad_value(Solid.key_path(key), value, str(error)) from None


@lru_cache(maxsize=8)
def _mounting_faces(metal: Drawing, given: Direction | tuple[Vector, ...]) -> Mesh:
    faces, key = Faces(metal.mesh), Solid.key_path("mounting_face")
    if isinstance(given, str) or not isinstance(given[0], tuple):
        chosen = faces.furthest(vector_of(given))
        if not chosen.any():
            ways = [shown(name) for name in AXES if faces.furthest(vector_of(name)).any()]
            others = f"use {' or '.join(ways)}, or " if ways else ""
            raise bad_value(key, given, f"no flat face looks that way; {others}give a point on each face: [[x, y, z]]")
        return metal.mesh.subset(chosen)
    chosen = np.zeros(len(metal.mesh.faces), bool)
    for point in given:
        face, distance = faces.nearest(np.array(point))
        if distance > _ON_A_FACE:
            raise bad_value(key, given, f"{shown(point)} is {distance:.3g} mm from the nearest face; put it on one")
        chosen |= face
    return metal.mesh.subset(chosen)


@lru_cache(maxsize=8)
def _surveyed(
    metal: Drawing,
    fill: Drawing | None,
    mounting_face: Direction | tuple[Vector, ...],
    along: Vector | None,
    is_exact: bool,
    tolerance: float,
    conductivity: float,
) -> Survey:
    mounting = _mounting_faces(metal, mounting_face)
    up = upward_from(mounting)
    if along and is_exact:
        way = np.array(along)
        if up is not None and abs(way @ up) > IN_PLANE:
            easiest = shown(written(easiest_way(metal.mesh, up)))
            fix = f'the flow must run along the mounting face, or square to it; try {easiest}, "down" or "up"'
            raise bad_value("cooling.direction", written(way), fix)
    elif up is None:
        way = axis_of(mounting)
    elif along:
        both = bearings((fill or metal).mesh, up)
        way = both[np.abs(both @ along).round(6).argmax()]
        way = way if way @ along >= 0 else -way
    elif fill:
        way = most_open_way(fill.mesh, metal.mesh, up)
    else:
        way = easiest_way(metal.mesh, up)
    up = upward_round(mounting, metal.mesh, way) if up is None else up
    return survey(metal, fill, mounting, axes_from(up, way), tolerance=tolerance, conductivity=conductivity)
