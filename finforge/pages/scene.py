"""A part as the layers of the 3D view, which assets/view.js draws. They are in the channel's own space."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from finforge.design.layout import whole_region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.export.web_view import packed
from finforge.geometry.channel import Array, Channel, unit
from finforge.geometry.triangles import Mesh
from finforge.mesh.views import coarsened, divided, hollow_level, sections, split_at, split_shroud
from finforge.orientation.placement import upright
from finforge.pages.entry import Entry
from finforge.pages.flow_cuts import temperature_unit
from finforge.pages.heat_maps import HEAT_COLOURS
from finforge.pages.mounting_faces import outward_at
from finforge.pages.streamlines import solved_reach, streamlines
from finforge.pages.surroundings import view_in_use
from finforge.part.blueprint import blueprint_of
from finforge.printability.finding import Finding

if TYPE_CHECKING:
    from finforge.simulation.fields import Fields

Layer = dict[str, Any]

_FINDING_COLOURS = {"error": "#d62728", "warning": "#ff9f1c"}
_LIFT = {"error": 3, "warning": 2}  # in mesh tolerances: where both are found, the error shows
_METAL, _SHROUD, _CUT = "#b9c4d4", "#8fa3bf", "#40566f"
_MOST_FACES = 200_000
_COLOUR_STEPS = 40  # along the part's longest side
_CUTS = 7
_STREAMLINES, _MOST_IN_A_LINE = 70, 600
_OFF_THE_FACES = 0.013  # of a step: a cut at a round fraction of the length would lie in faces of the part
_PLATE_RIM = 0.04  # of the part's size
_ELEVATION = math.radians(32)


def scene_of(entry: Entry, parts_on_page: int) -> dict[str, Any]:
    region = whole_region_of(entry.design)
    channel, mesh = region.channel, region.placement.mesh_to_channel(entry.part.mesh)
    most_faces = _MOST_FACES if parts_on_page == 1 else _MOST_FACES // 2
    start, end = float(mesh.vertices[:, 2].min()), float(mesh.vertices[:, 2].max())
    stations = [start + (k + _OFF_THE_FACES) / (_CUTS + 1) * (end - start) for k in range(1, _CUTS + 1)]

    def heat_of(surface: Mesh) -> Layer:
        if not entry.fields or not len(surface.faces):
            return {}
        return {"heat": _packed(temperatures_on(surface, channel, entry.fields), "<f4")}

    pieces, shroud_starts = _without_and_with_shroud(entry.design, mesh)
    layers = []
    for is_shroud, piece in zip((False, True), pieces, strict=False):
        shown = coarsened(piece, most_faces, channel.tolerance / 2)
        sections_of_it = sections(shown, stations)
        if entry.fields:  # colour is known only at vertices, and a fin is two triangles
            shown = divided(shown, colour_spacing(shown, most_faces))
        colour = _SHROUD if is_shroud else _METAL
        layers.append(_layer(shown, colour=colour, shroud=is_shroud, **heat_of(shown)))
        for index, section in enumerate(sections_of_it):
            layers.append(_layer(section, colour=_CUT, shroud=is_shroud, cut=index, **heat_of(section)))
    findings = entry.inspection.findings
    for finding in findings:
        layers += _marks(finding, mesh, channel, shroud_starts, 2 * most_faces // len(findings))

    as_built = entry.rotation @ region.placement.matrix[:, :3]
    return {
        "layers": [layer for layer in layers if layer["faces"]],
        "pose": _pose(mesh.vertices, as_built, _towards_the_eye(channel, as_built)),
        "stations": stations,
        "heat": _heat_scale(entry.fields) if entry.fields else None,
        "flow": _flow(entry.design, entry.fields, mesh) if entry.fields else None,
    }


def temperatures_on(surface: Mesh, channel: Channel, fields: "Fields") -> Array:
    local = channel.locate(surface.vertices, channel.width / 2)
    local[:, 0] = local[:, 0].clip(0, channel.width)
    return fields.metal_at(local)


def _without_and_with_shroud(design: Design, mesh: Mesh) -> tuple[tuple[Mesh, ...], float]:
    """The part, any shroud, and the h at which that starts. A solid's is all over the middle of its hollow."""
    channel = whole_region_of(design).channel
    if isinstance(design.envelope, Solid):
        level = hollow_level(mesh)
        return ((mesh,), math.inf) if level is None else (split_at(mesh, level), level - channel.base)
    if not channel.shroud:
        return (mesh,), math.inf
    if design.is_regular:
        return split_shroud(mesh, blueprint_of(design)), channel.height
    return split_at(mesh, channel.base + channel.height - channel.facet_sag), channel.height


def _pose(points: Array, rotation: Array, towards: Array) -> dict[str, Any]:
    """How the scene is turned, the box that then holds these points, and the direction of the eye."""
    turned = points @ rotation.T
    rim = _PLATE_RIM * np.ptp(turned, axis=0).max()
    margins = np.array([rim, rim, 0.2])
    bounds = np.column_stack([turned.min(axis=0) - margins, turned.max(axis=0) + margins])
    return {"rotation": rotation.tolist(), "bounds": bounds.tolist(), "towards": towards.tolist()}


def _flow(design: Design, fields: "Fields", mesh: Mesh) -> dict[str, Any] | None:
    """The streamlines as one line with gaps. With them the part stands as it is used, so that a plume rises."""
    channel = whole_region_of(design).channel
    reach = solved_reach(fields, mesh.vertices[:, 2].min(), mesh.vertices[:, 2].max())
    lines = [line.between(*reach) for line in streamlines(fields, channel, _STREAMLINES)]
    lines = [line for line in lines if len(line.points) > 1]
    if not lines:
        return None
    rows = []
    for line in lines:
        kept = np.linspace(0, len(line.points) - 1, min(len(line.points), _MOST_IN_A_LINE)).round().astype(int)
        rows.append(np.column_stack([channel.place_all(line.points), line.speed, line.temperature])[kept])
        rows.append(rows[-1][-1:] * (np.nan, np.nan, np.nan, 1, 1))
    table = np.concatenate(rows)
    points, speed, temperature = table[:, :3], table[:, 3], table[:, 4]
    up, towards = view_in_use(design)
    rotation = upright(up)
    return {
        "points": _packed(points, "<f4"),
        "speed": {"values": _packed(speed, "<f4"), "scale": _scale(speed, "m/s", "Viridis", "left")},
        "temperature": {
            "values": _packed(temperature, "<f4"),
            "scale": _scale(temperature, f"fluid, {temperature_unit(fields)}", HEAT_COLOURS, "left"),
        },
        "pose": _pose(np.r_[mesh.vertices, points[np.isfinite(points[:, 0])]], rotation, rotation @ unit(towards)),
    }


def colour_spacing(mesh: Mesh, most_faces: int) -> float:
    """The length of edge that shows a field well, or else that takes about `most_faces`."""
    fine_enough = float(np.ptp(mesh.vertices, axis=0).max()) / _COLOUR_STEPS
    return max(fine_enough, math.sqrt(4 * float(mesh.areas.sum()) / most_faces))


def _heat_scale(fields: "Fields") -> dict[str, Any]:
    return _scale(fields.metal_temperature, temperature_unit(fields), HEAT_COLOURS, "right")


def _scale(values: Array, title: str, colours: Any, side: str) -> dict[str, Any]:
    bar = {"title": {"text": title}, "thickness": 12, "len": 0.7, "xanchor": side, "x": 1 if side == "right" else 0}
    return {"cmin": float(np.nanmin(values)), "cmax": float(np.nanmax(values)), "colorscale": colours, "colorbar": bar}


def _marks(finding: Finding, mesh: Mesh, channel: Channel, shroud_starts: float, most_faces: int) -> list[Layer]:
    """Colour is laid just above the surface, so it holds however much the part under it is coarsened."""
    faces = mesh.subset(finding.faces[:: 1 + len(finding.faces) // most_faces])
    marked = Mesh(faces.vertices + _LIFT[finding.level] * channel.tolerance * faces.vertex_normals(), faces.faces)
    on_shroud = marked.mean(channel.locate(marked.vertices)[:, 1]) > shroud_starts
    colour = _FINDING_COLOURS[finding.level]
    return [
        _layer(marked.subset(~on_shroud), colour=colour, shroud=False, finding=finding.kind),
        _layer(marked.subset(on_shroud), colour=colour, shroud=True, finding=finding.kind),
    ]


def _towards_the_eye(channel: Channel, rotation: Array) -> Array:
    """From a little above, on the side of the fins and of the end that the cut opens."""
    front = 0 if channel.closed else channel.width / 2  # a ring's clamp stands at u = 0, unless it is turned
    outward = outward_at(channel, front)
    along = np.array([0.0, 0.0, 1.0])
    x, y, _ = rotation @ (outward + 0.45 * np.cross(outward, along) + 0.8 * along)
    bearing = math.atan2(y, x)
    return unit(np.array([math.cos(bearing), math.sin(bearing), math.tan(_ELEVATION)]))


def _layer(mesh: Mesh, **tags: Any) -> Layer:
    return {"points": _packed(mesh.vertices, "<f4"), "faces": _packed(mesh.faces, "<u4"), **tags}


def _packed(array: Array, dtype: str) -> str:
    return packed(array.T, dtype)
