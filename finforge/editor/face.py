"""The mounting face, unrolled, for the page to draw; and the sources and holes on it.

The face comes from a sound design, and the marks from the data as it stands, so a mark in a wrong place can be moved.
"""

from typing import Any

import numpy as np

from finforge.design.envelope import Disc
from finforge.design.layout import survey_of
from finforge.design.model import Design
from finforge.design.profiles import entries_in
from finforge.design.solid import Solid
from finforge.editor.document import Data
from finforge.fittings.screws import SCREWS
from finforge.geometry.channel import Array
from finforge.support.table import name_of

_FLAT = -0.999  # the cosine of a mounting face that looks straight down
_CIRCLE = np.linspace(0, 2 * np.pi, 96, endpoint=False)


def face_of(design: Design) -> Data | None:
    """None where nothing can be placed. A `centre` is origin + across × axes[0] + along × axes[1]."""
    face, envelope = design.mounting_face, design.envelope
    if design.frame or design.stator:
        return None
    start, stop = face.along
    outlines = [np.array([[0, start], [face.width, start], [face.width, stop], [0, stop]])]
    origin, axes = np.array([face.first_place, 0]), np.diag([1 / face.mm_per_place, 1])
    if face.is_flat:
        origin, axes = np.array(face.placement.origin), np.array(face.placement.axes)[[0, 2]]
    if isinstance(envelope, Solid):
        mounting = survey_of(design).whole.placement.mesh_to_channel(survey_of(design).mounting)
        if (mounting.normals[:, 1] > _FLAT)[mounting.areas > 0].any():
            return None
        origin = face.placement.to_space([0, mounting.centres[mounting.areas.argmax(), 1], 0])
        outlines = _outlines(mounting.vertices[mounting.faces[mounting.areas > 0]][..., [0, 2]])
    elif face.is_flat:
        origin, axes = origin[[0, 2]], axes[:, [0, 2]]
    if isinstance(envelope, Disc):
        outlines = [face.width / 2 * (1 + np.column_stack([np.cos(_CIRCLE), np.sin(_CIRCLE)]))]
    return {
        "outlines": [outline.round(3).tolist() for outline in outlines],
        "origin": origin.tolist(),
        "axes": axes.tolist(),
        "period": None if face.is_flat else 360 * face.mm_per_place,
        "is_turned": face.is_turned,
        "takes_holes": not isinstance(envelope, Solid),
    }


def _outlines(triangles: Array) -> list[Array]:
    import shapely  # slow to import

    pieces = shapely.get_parts(shapely.union_all(shapely.polygons(triangles), grid_size=1e-3))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(pieces)]


def marks_in(data: Data) -> list[Data]:
    marks = []
    for heading in ("source", "hole", "cutout"):
        for number, entry in entries_in(data, heading):
            if not isinstance(entry, dict) or not _are_numbers(entry.get("centre"), (2, 3)):
                continue
            screw = SCREWS.get(str(entry.get("thread")).upper())
            diameter = screw.diameter if screw else entry.get("diameter")
            size = entry.get("size") or [diameter, diameter]
            if _are_numbers(size, (2,)):
                place = {"centre": entry["centre"], "size": size, "is_round": "size" not in entry}
                marks.append(
                    {"sort": heading, "path": f"{heading}.{number}", "name": name_of(entry) or str(number), **place}
                )
    return marks


def _are_numbers(values: Any, counts: tuple[int, ...]) -> bool:
    if not isinstance(values, list) or len(values) not in counts:
        return False
    return all(isinstance(value, int | float) and abs(value) < np.inf for value in values)
