"""Figures that are allowed, but look as if they were given in another unit, or forgotten."""

import numpy as np

from finforge.design.cooling import Flow, Natural, Stream
from finforge.design.impellers import Fan
from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.source import names_of
from finforge.geometry.channel import Channel
from finforge.support.hints import MM_PER_INCH, in_millimetres
from finforge.support.notices import Notice
from finforge.support.units import HOUR, ZERO_CELSIUS

_TINY_PART = 15.0  # mm: most parts are under this many inches, and all under this many metres
_INCHES = 7.0  # mm: a mesh with no longer side was probably drawn in inches
_FOIL = 0.3  # mm: under any printed wall, and over most walls' inches
_PINHOLE = 0.3  # mm: under any bore that prints open, and over most motors' metres
_STAGNANT = 0.05  # m/s: slower than the draught that a warm part makes by itself
_FEEBLE = 2.0  # Pa: under any fan's shut-off pressure, and over most fans' inches of water
_SCORCHING = 300.0  # °C: over any junction's or winding's limit, and under any in kelvin
_MIRROR = 0.1  # µm: under the Ra of any polished passage, and over any printed wall's mm or m
_COARSE = 50.0  # µm: over the Ra of any face as built, and under most walls' Rz or microinches


def input_warnings(design: Design) -> list[Notice]:
    """All that bear on its cooling."""
    return [
        *length_warnings(design),
        *_flow_warnings(design),
        *_limit_warnings(design),
        *_emissivity_warnings(design),
        *_roughness_warnings(design),
    ]


def _roughness_warnings(design: Design) -> list[Notice]:
    ra = design.process.roughness
    if not ra or _MIRROR <= ra <= _COARSE:
        return []
    if ra > _COARSE:
        fault = f"is rougher than a print; it is Ra in µm, not Rz, and {ra:g} µin is {ra * MM_PER_INCH / 1000:.3g}"
    else:
        unit, microns = ("mm", 1e3) if ra * 1e3 >= _MIRROR else ("m", 1e6)
        fault = f"is a mirror's; it is Ra in µm, so {ra:g} {unit} is {ra * microns:g}"
    return [Notice("length-unit", f"process.roughness = {ra:g} {fault}")]


def _emissivity_warnings(design: Design) -> list[Notice]:
    if not isinstance(design.cooling, Natural) or "emissivity" in design.cooling.model_fields_set:
        return []
    message = (
        "cooling.emissivity is not given, so radiation is left out, and the real part will run cooler; "
        "give about 0.85 if it is anodised or painted, or 0 to end this warning"
    )
    return [Notice("no-emissivity", message)]


def length_warnings(design: Design) -> list[Notice]:
    envelope, channel = design.envelope, channel_of(design)
    if isinstance(envelope, Solid):
        return _solid_unit_warnings(envelope)
    wall = getattr(design.structure, design.structure.wall_key) or channel.base
    across = min(channel.width, 2 * (channel.axis_depth + channel.top))
    if max(across, channel.top, channel.length) <= _TINY_PART and min(wall, channel.base) < _FOIL:
        return [Notice("length-unit", f"the part is only {channel.length:g} mm long; {in_millimetres(channel.length)}")]
    bore = getattr(envelope, "bore_radius", None)
    if bore and bore < _PINHOLE:
        return [Notice("length-unit", f"envelope.bore_radius = {bore:g} is a pinhole; {in_millimetres(bore)}")]
    return []


def _solid_unit_warnings(solid: Solid) -> list[Notice]:
    drawing = solid.drawing("file")
    size = float(np.ptp(drawing.mesh.vertices, axis=0).max())
    if solid.units or drawing.is_smooth or size > _INCHES:
        return []
    return [
        Notice("length-unit", f'the part is only {size:.3g} mm across; if that is inches, set envelope.units = "in"')
    ]


def _limit_warnings(design: Design) -> list[Notice]:
    named = zip(names_of(design.source), design.source, strict=True)
    limits = {f"source.{name}.limit": source.limit for name, source in named}
    if design.stator:
        limits["stator.limit"] = design.stator.limit
    return [
        Notice("limit-unit", f"{key} = {limit:g} is in °C; {limit:g} K is {limit - ZERO_CELSIUS:.0f}")
        for key, limit in limits.items()
        if limit is not None and limit > _SCORCHING
    ]


def _flow_warnings(design: Design) -> list[Notice]:
    cooling, warnings = design.cooling, []
    if isinstance(cooling, Stream):
        return _propeller_warnings(cooling, channel_of(design))
    if not isinstance(cooling, Fan | Flow) or cooling.names_a_liquid:
        return []
    area = channel_of(design).frontal_area * 1e-6  # m²
    if isinstance(cooling, Fan):
        points = cooling.points_at(channel_of(design).height)
        flow, pressure = points[-1][0], points[0][1]
        area *= design.envelope.copies
        if pressure < _FEEBLE:
            warnings.append(
                Notice(
                    "pressure-unit",
                    f"the fan gives only {pressure:.3g} Pa; pressures are Pa: 1 mmH2O is 9.81, and 1 inH2O is 249",
                )
            )
    else:
        flow = cooling.m3_h
    if flow / HOUR / area < _STAGNANT:
        warnings.append(
            Notice(
                "flow-unit",
                f"at {flow:.3g} m³/h the air hardly moves; flows are m³/h, so {flow:.3g} m³/s is {flow * HOUR:.4g}",
            )
        )
    return warnings


def _propeller_warnings(stream: Stream, channel: Channel) -> list[Notice]:
    reach = channel.axis_depth + channel.top if channel.curvature else channel.top
    radius = stream.propeller_radius
    if radius and radius < reach:
        return [
            Notice(
                "length-unit",
                f"cooling.propeller_radius = {radius:g} ends inside the heatsink; it is in mm, and an inch is 25.4",
            )
        ]
    return []
