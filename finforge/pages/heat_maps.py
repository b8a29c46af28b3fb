"""Pictures of temperature: the mounting face with its sources, and the inside of a stator."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from finforge.design.layout import whole_region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.geometry.channel import Array, stack
from finforge.geometry.mounting_face import SLACK
from finforge.mesh.rays import Rays
from finforge.motor.results import StatorField
from finforge.pages.coordinates import coordinates_of
from finforge.pages.mounting_faces import mounting_faces
from finforge.pages.shell import COLOURS, Plot, plot_text
from finforge.part.part import Part
from finforge.result.rating import Rating

if TYPE_CHECKING:
    from finforge.simulation.fields import Fields

HEAT_COLOURS = [[0, "#2b1a6b"], [0.25, "#8a2981"], [0.5, "#dd4a58"], [0.75, "#fb9b2c"], [1, "#fbe96a"]]
METAL = "#c3cad4"
_PIXELS = 240  # across a round section
OUTLINE = {"mode": "lines", "showlegend": False, "hoverinfo": "skip"}
LABEL = {"showarrow": False, "bgcolor": "rgba(255, 255, 255, 0.8)", "font": {"size": 12, "color": "#1d2733"}}


def heat_map(x: Array, y: Array, values: Array, unit: str = "°C", colours: Any = HEAT_COLOURS) -> dict[str, Any]:
    """`values` is (x, y), with NaN where there is nothing. `x` and `y` are its centres, or its edges."""
    rows = [[None if math.isnan(value) else value for value in row] for row in np.round(values, 3).T.tolist()]
    return {
        "type": "heatmap",
        "x": np.round(x, 4).tolist(),
        "y": np.round(y, 4).tolist(),
        "z": rows,
        "colorscale": colours,
        "colorbar": {"title": {"text": unit}, "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": f"%{{z:.3~r}} {unit}<extra></extra>",
    }


def underlay(x: Array, y: Array, covered: Array, colour: str) -> dict[str, Any]:
    """One colour wherever `covered` (x, y) is true."""
    trace = heat_map(x, y, np.where(covered, 1.0, np.nan), colours=[[0, colour], [1, colour]])
    return trace | {"showscale": False, "hoverinfo": "skip", "hovertemplate": ""}


def to_scale(title: str, x_label: str, y_label: str, y_per_x: float = 1.0) -> Plot:
    """A plot of a shape. `y_per_x` is the length of a unit of y over that of a unit of x."""
    plain = {"constrain": "domain", "showgrid": False}
    scaled = {"scaleanchor": "x", "scaleratio": y_per_x}
    return Plot(title=title, x_label=x_label, y_label=y_label, x_axis=plain, y_axis=plain | scaled)


def temperature_plots(part: Part, rating: Rating, fields: "Fields | None") -> list[Plot]:
    design, plots = part.design, []
    is_a_bore = isinstance(design.envelope, Solid) and design.envelope.upward is None  # a solid's is not unrolled
    if (rating.face_map or (rating.sources and fields)) and not (is_a_bore or rating.maps):
        plots.append(_mounting_face(part, rating, fields))
    if rating.stator_field and design.stator:
        plots += [
            _stator_across(rating.stator_field, design.stator.repeats),
            _stator_along(rating.stator_field),
            _fractions(rating),
        ]
    return plots


def _face_temperatures(part: Part, rating: Rating, fields: "Fields | None") -> tuple[Array, Array, Array]:
    """Places, z, and the temperatures (places, z), which are NaN where a flat face has no metal."""
    face, region = part.design.mounting_face, whole_region_of(part.design)
    channel = region.channel
    places = face.first_place + np.linspace(0, face.width / face.mm_per_place, _PIXELS)
    u = places if face.is_flat else np.radians(places % 360) / channel.curvature
    first, last = face.along
    z = np.linspace(first, last, _PIXELS)
    points, on_metal = stack(u[:, None], -channel.base, z), np.ones((_PIXELS, _PIXELS), bool)
    if face.is_flat:
        mounting = region.placement.mesh_to_channel(mounting_faces(part.design, part.mesh))
        under = channel.place(
            u.clip(SLACK, face.width - SLACK)[:, None], -channel.depth - 1, z.clip(first + SLACK, last - SLACK)
        )
        distance, hit = Rays(mounting).cast(under, np.array([0.0, 1.0, 0.0]))
        on_metal = hit >= 0
        points[on_metal, 1] = distance[on_metal] - channel.depth - 1  # a solid's faces may be at several heights
    if rating.face_map:
        temperatures = rating.face_map.at(places, z)
    else:
        assert fields
        temperatures = fields.metal_at(points.reshape(-1, 3)).reshape(on_metal.shape)
    return places, z, np.where(on_metal, temperatures, np.nan)


def _mounting_face(part: Part, rating: Rating, fields: "Fields | None") -> Plot:
    design, face = part.design, part.design.mounting_face
    place, _, length = coordinates_of(whole_region_of(design))
    places, z, temperatures = _face_temperatures(part, rating, fields)
    x_label = f"{place.name}, mm" if face.is_flat else "around the bore, degrees"
    plot = to_scale("The mounting face", x_label, f"{length.name}, mm", y_per_x=1 / face.mm_per_place)
    plot.x_axis |= {"range": sorted(place.of(places[[0, -1]]).tolist())}
    plot.traces.append(heat_map(place.of(places), length.of(z), temperatures))
    mark_sources(plot, design, rating)
    return plot


def mark_sources(plot: Plot, design: Design, rating: Rating, *, named: bool = True) -> None:
    """On a plot of the mounting face, whose x axis has its range."""
    face, first = design.mounting_face, plot.x_axis["range"][0]
    place, _, length = coordinates_of(whole_region_of(design))
    for source, result in zip(design.source, rating.sources, strict=True):
        footprint = source.footprint(face)
        if footprint.is_round:
            turn = np.linspace(0, 2 * np.pi, 49)
            across, along = np.cos(turn), np.sin(turn)
        else:
            across, along = np.array([-1, 1, 1, -1, -1]), np.array([-1, -1, 1, 1, -1])
        centre = face.first_place + footprint.across / face.mm_per_place
        if face.closed:
            centre = first + (centre - first) % 360
        x = place.of(centre + across * footprint.width / 2 / face.mm_per_place)
        y = length.of(footprint.along + along * footprint.length / 2)
        for turns in (-1, 0, 1) if face.closed else (0,):  # a source may lie across the seam
            outline = {"x": (x + 360 * turns).tolist(), "y": y.tolist(), "line": {"color": "white", "width": 1.5}}
            if source.centre:
                plot.traces.append(outline | OUTLINE)
        text = f"{plot_text(result.name)}: {result.temperature_C:.0f} °C inside"
        if result.max_C is not None:
            text += f" if steady, and {result.max_C:.0f} at most"
        if named:
            plot.annotations.append(
                {"x": float(place.of(centre)), "y": y.max(), "yanchor": "bottom", "text": text, **LABEL}
            )


def _element_at(edges: Array, places: Array | float) -> Array:
    return np.clip(np.searchsorted(edges, places) - 1, 0, len(edges) - 2)


def _stator_across(field: StatorField, repeats: int | None) -> Plot:
    _, _, hot_z = field.hot_spot
    outer = field.radii_mm[-1]
    axis = np.linspace(-outer, outer, _PIXELS)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    radius, angle = np.hypot(x, y), np.degrees(np.arctan2(y, x)) % 360
    if repeats:  # the network holds half a pitch
        pitch = 360 / repeats
        angle = np.abs((angle + pitch / 2) % pitch - pitch / 2)
    section = field.elements_C[:, :, _element_at(field.z_mm, hot_z)]
    values = section[_element_at(field.radii_mm, radius), _element_at(field.angles_deg, angle)]
    values[(radius < field.radii_mm[0]) | (radius > outer)] = np.nan
    plot = to_scale(f"Across the stator, at z = {hot_z:.3g} mm", "x, mm", "y, mm")
    plot.traces.append(heat_map(axis, axis, values) | _range_of(field))
    return plot


def _stator_along(field: StatorField) -> Plot:
    hot_radius, hot_angle, hot_z = field.hot_spot
    section = field.elements_C[:, _element_at(field.angles_deg, hot_angle), :]
    plot = Plot(
        title="Along the stator, through its hot spot",
        x_label="z, mm",
        y_label="radius, mm",
        x_axis={"showgrid": False, "range": [field.z_mm[0], field.z_mm[-1]]},
        y_axis={"showgrid": False, "range": [field.radii_mm[0], field.radii_mm[-1]]},
    )
    plot.traces.append(heat_map(field.z_mm, field.radii_mm, section.T) | _range_of(field))
    depth = field.radii_mm[-1] - field.radii_mm[0]
    for name, inner, outer in field.layers:
        line = {"color": "white", "width": 0.7}
        plot.traces.append({"x": [field.z_mm[0], field.z_mm[-1]], "y": [outer, outer], "line": line} | OUTLINE)
        if outer - inner > depth / 25:  # room for its name
            place = {"x": 0, "xref": "paper", "xanchor": "left", "y": (inner + outer) / 2}
            plot.annotations.append({"text": plot_text(name), **place, **LABEL})
    mark = {"symbol": "x-thin", "size": 10, "line": {"color": "black", "width": 2}}
    spot = {"x": [hot_z], "y": [hot_radius], "mode": "markers", "marker": mark, "cliponaxis": False}
    plot.traces.append(spot | {"name": "hot spot", "showlegend": True})
    return plot


def _range_of(field: StatorField) -> dict[str, float]:
    """Both sections take one scale."""
    return {"zmin": float(np.nanmin(field.elements_C)), "zmax": float(np.nanmax(field.elements_C))}


def _fractions(rating: Rating) -> Plot:
    plot = Plot(
        title="Each layer's share of the hot spot's rise",
        x_label="share",
        y_label="",
        x_axis={"tickformat": ".0%"},
        y_axis={"type": "category"},
    )
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [layer.share for layer in rating.layers],
        "y": [plot_text(layer.name) for layer in rating.layers],
        "marker": {"color": COLOURS[0]},
        "texttemplate": "%{x:.0%}",
        "textangle": 0,
        "hoverinfo": "skip",
    }
    plot.traces.append(bars)
    return plot
