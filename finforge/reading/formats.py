"""From a file or a shape to its contents, by the right reader."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from finforge.reading.contents import Contents, Item
from finforge.reading.stl import looks_like_stl, read_stl
from finforge.reading.threemf import read_3mf
from finforge.reading.trimeshes import load_with_trimesh, meshes_of
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.files import read_bytes

_STEP_SUFFIXES = (".step", ".stp")
_TRIMESH_SUFFIXES = (".obj", ".ply")
_UNREAD_SUFFIXES = (".amf", ".glb", ".gltf", ".iges", ".igs", ".brep", ".x_t", ".sldprt", ".fcstd")
GEOMETRY_SUFFIXES = (".stl", ".3mf", *_STEP_SUFFIXES, *_TRIMESH_SUFFIXES, *_UNREAD_SUFFIXES)
_MM_IN_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_LARGEST_COORDINATE = 1e7


def holds_geometry(source: str | os.PathLike[str]) -> bool:
    """False for a design: its file, or a bundled name."""
    path = Path(source).expanduser()
    if path.suffix.lower() in GEOMETRY_SUFFIXES:
        return True
    return os.path.isfile(path) and looks_like_stl(read_bytes(path))  # noqa: PTH113 (Path's raises on a long name)


def read_file(path: Path, units: str | None = None) -> Contents:
    """`units` are those of an STL, OBJ or PLY; the other formats name their own."""
    suffix, scale = path.suffix.lower(), _millimetres_in(units)
    if units is not None and names_its_units(path):
        raise bad_value("units", units, f"{path.name} names its own units; leave it out")
    if suffix in _UNREAD_SUFFIXES:
        raise DesignError(f"{path}: finforge does not read {suffix} files; export it as STL, 3MF, OBJ, PLY or STEP")
    raw = read_bytes(path)
    if not raw.strip():
        raise DesignError(f"{path}: the file is empty; export it again")

    if suffix == ".3mf":
        contents = read_3mf(path, raw)
    elif suffix in _STEP_SUFFIXES:
        from finforge.cad.step_reader import read_step  # these load OpenCascade
        from finforge.reading.cad import contents_of

        contents = contents_of(read_step(path, raw), str(path))
    elif suffix in _TRIMESH_SUFFIXES:
        contents = Contents([Item(metal=meshes_of(load_with_trimesh(path, raw), scale))])
    else:
        contents = Contents([Item(metal=read_stl(path, raw, scale))])
    return _usable(contents, str(path))


def names_its_units(path: Path) -> bool:
    return path.suffix.lower() in (".3mf", *_STEP_SUFFIXES)


def is_cad_object(subject: object) -> bool:
    return not _libraries_of(subject).isdisjoint({"cadquery", "OCP"})


def is_trimesh(subject: object) -> bool:
    return "trimesh" in _libraries_of(subject)


def read_trimesh(subject: Any, units: str | None) -> Contents:
    """In its own units, if it has any and none are given."""
    if subject.units and not units:
        try:
            subject = subject.copy().convert_units("mm")
        except ValueError:
            raise bad_value("units", subject.units, "trimesh does not know this unit; give units") from None
    return _usable(Contents([Item(metal=meshes_of(subject, _millimetres_in(units)))]), "the trimesh")


def read_shape(subject: object) -> Contents:
    from finforge.cad.tessellation import shape_from  # these load OpenCascade
    from finforge.reading.cad import contents_of

    return _usable(contents_of(shape_from(subject), "the shape"), "the shape")


def _libraries_of(subject: object) -> set[str]:
    """Those of its classes, by name, since loading cadquery takes seconds."""
    return {kind.__module__.partition(".")[0] for kind in type(subject).__mro__}


def _millimetres_in(units: str | None) -> float:
    if units is not None and units not in _MM_IN_UNIT:
        raise bad_value("units", units, suggest(units, _MM_IN_UNIT))
    return _MM_IN_UNIT[units or "mm"]


def _usable(contents: Contents, source: str) -> Contents:
    """As it is, or refused."""
    for item in contents.items:
        for mesh in item.metal + item.cutters:
            if not (np.abs(mesh.vertices) <= _LARGEST_COORDINATE).all():
                raise DesignError(f"{source}: some coordinates are not finite, or absurdly large; it is damaged")
        if not any(mesh.areas.any() for mesh in item.metal):
            holder = f'"{item.name}"' if item.name else "it"
            raise DesignError(f"{source}: {holder} holds no triangles; export it again")
    return contents
