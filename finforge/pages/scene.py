"""A part as the layers of the 3D view, which assets/view.js draws."""

import base64
import math
from typing import Any

import numpy as np

from finforge.geometry.channel import Array, Channel, unit
from finforge.geometry.triangles import Mesh
from finforge.mesh.views import coarsened, divided, sections, split_shroud
from finforge.pages.entry import Entry
from finforge.pages.flow_cuts import temperature_unit
from finforge.pages.heat_maps import HEAT_COLOURS
from finforge.part.blueprint import blueprint_of
from finforge.printability.finding import Finding

Layer = dict[str, Any]

_FINDING_COLOURS = {"error": "#d62728", "warning": "#ff9f1c"}
_LIFT = {"error": 3, "warning": 2}  # in mesh tolerances: where both are found, the error shows
_METAL, _SHROUD, _CUT = "#b9c4d4", "#8fa3bf", "#40566f"
_MOST_FACES = 200_000
_COLOUR_STEPS = 40  # along the part's longest side
_CUTS = 7
_OFF_THE_FACES = 0.013  # of a step: a cut at a round fraction of the length would lie in faces of the part
_PLATE_RIM = 0.04  # of the part's size
_ELEVATION = math.radians(32)


def scene_of(entry: Entry, parts_on_page: int) -> dict[str, Any]:
    blueprint, mesh = blueprint_of(entry.design), entry.part.mesh
    channel = blueprint.channel
    most_faces = _MOST_FACES if parts_on_page == 1 else _MOST_FACES // 2
    start, end = float(mesh.vertices[:, 2].min()), float(mesh.vertices[:, 2].max())
    stations = [start + (k + _OFF_THE_FACES) / (_CUTS + 1) * (end - start) for k in range(1, _CUTS + 1)]

    def heat_of(surface: Mesh) -> Layer:
        if not entry.fields or not len(surface.faces):
            return {}
        local = channel.locate(surface.vertices, channel.width / 2)
        local[:, 0] = local[:, 0].clip(0, channel.width)
        return {"heat": _packed(entry.fields.metal_at(local), "<f4")}

    pieces = {False: mesh}  # by whether it is the shroud
    if channel.shroud:
        pieces[False], pieces[True] = split_shroud(mesh, blueprint)
    layers = []
    for is_shroud, piece in pieces.items():
        shown = coarsened(piece, most_faces, channel.tolerance / 2)
        sections_of_it = sections(shown, stations)
        if entry.fields:  # colour is known only at vertices, and a fin is two triangles
            shown = divided(shown, _colour_spacing(shown, most_faces))
        colour = _SHROUD if is_shroud else _METAL
        layers.append(_layer(shown, colour=colour, shroud=is_shroud, **heat_of(shown)))
        for index, section in enumerate(sections_of_it):
            layers.append(_layer(section, colour=_CUT, shroud=is_shroud, cut=index, **heat_of(section)))
    findings = entry.inspection.findings
    for finding in findings:
        layers += _marks(finding, mesh, channel, 2 * most_faces // len(findings))

    rim = _PLATE_RIM * np.ptp(entry.standing_bounds, axis=1).max()
    return {
        "layers": [layer for layer in layers if layer["faces"]],
        "rotation": entry.rotation.tolist(),
        "bounds": (entry.standing_bounds + np.array([[-rim, rim], [-rim, rim], [-0.2, 0.2]])).tolist(),
        "stations": stations,
        "heat": _heat_scale(entry),
        "towards": _towards_the_eye(channel, entry.rotation).tolist(),
    }


def _colour_spacing(mesh: Mesh, most_faces: int) -> float:
    """The length of edge that shows a field well, or else that takes about `most_faces`."""
    fine_enough = float(np.ptp(mesh.vertices, axis=0).max()) / _COLOUR_STEPS
    return max(fine_enough, math.sqrt(4 * float(mesh.areas.sum()) / most_faces))


def _heat_scale(entry: Entry) -> dict[str, Any] | None:
    if not entry.fields:
        return None
    metal = entry.fields.metal_temperature
    return {
        "cmin": float(np.nanmin(metal)),
        "cmax": float(np.nanmax(metal)),
        "colorscale": HEAT_COLOURS,
        "colorbar": {
            "title": {"text": temperature_unit(entry.fields)},
            "thickness": 12,
            "len": 0.7,
            "xanchor": "right",
        },
    }


def _marks(finding: Finding, mesh: Mesh, channel: Channel, most_faces: int) -> list[Layer]:
    """Colour is laid just above the surface, so it holds however much the part under it is coarsened."""
    faces = mesh.subset(finding.faces[:: 1 + len(finding.faces) // most_faces])
    marked = Mesh(faces.vertices + _LIFT[finding.level] * channel.tolerance * faces.vertex_normals(), faces.faces)
    shroud_starts = channel.height if channel.shroud else math.inf
    on_shroud = marked.mean(channel.locate(marked.vertices)[:, 1]) > shroud_starts
    colour = _FINDING_COLOURS[finding.level]
    return [
        _layer(marked.subset(~on_shroud), colour=colour, shroud=False, finding=finding.kind),
        _layer(marked.subset(on_shroud), colour=colour, shroud=True, finding=finding.kind),
    ]


def _towards_the_eye(channel: Channel, rotation: Array) -> Array:
    """From a little above, on the side of the fins and of the end that the cut opens."""
    front = 0 if channel.closed else channel.width / 2  # a ring's clamp stands at u = 0, unless it is turned
    outward = channel.place(front, 1, 0) - channel.place(front, 0, 0)
    along = np.array([0.0, 0.0, 1.0])
    x, y, _ = rotation @ (outward + 0.45 * np.cross(outward, along) + 0.8 * along)
    bearing = math.atan2(y, x)
    return unit(np.array([math.cos(bearing), math.sin(bearing), math.tan(_ELEVATION)]))


def _layer(mesh: Mesh, **tags: Any) -> Layer:
    return {"points": _packed(mesh.vertices, "<f4"), "faces": _packed(mesh.faces, "<u4"), **tags}


def _packed(array: Array, dtype: str) -> str:
    return base64.b64encode(array.T.astype(dtype).tobytes()).decode()
