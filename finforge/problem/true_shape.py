"""From a built, irregular part to the shape that the solver takes, and to whether a rating can stand for it."""

import math
from dataclasses import replace

import numpy as np

from finforge.design.layout import survey_of, whole_region_of
from finforge.design.solid import Solid
from finforge.geometry.channel import dot
from finforge.mesh.obstacles import FAR_AWAY
from finforge.part.part import Part
from finforge.problem.whole_part import WholePart
from finforge.solids.fill_access import FillAccess
from finforge.solids.passage import passage_of
from finforge.solids.survey import Survey

_FLANK, _FLANKS = 0.95, 0.85  # an extrusion's fins: the cosine of a face that looks across, and their share of the area
BARRED = "its metal bars the way along the fill"
_LEAST_WAY_IN, _MOST_BESIDE = 0.5, 0.1  # of a fill's section: what is open at its ends, and the room beside it
_LATERAL = 0.5  # the most that a fill's side looks along z, as a cosine
_LEAST_CONTACT = 0.5  # of the footprint; through less, the heat spreads in a way that a plate's rating leaves out


def whole_part_of(part: Part) -> WholePart:
    design, region = part.design, whole_region_of(part.design)
    if not isinstance(design.envelope, Solid):
        return WholePart(region=region, mesh=part._body.against_air(), air=part._blueprint.air((0, 0)))
    survey, placement, ports = survey_of(design), region.placement, design.ports
    mesh = replace(part.mesh, vertices=part.mesh.vertices.astype(float))
    mounting = placement.mesh_to_channel(survey.mounting)
    whole = WholePart(
        region=region,
        mesh=placement.mesh_to_channel(mesh),
        mounting=None if survey.stands_on_its_mounting and _is_all_the_bottom(survey) else mounting,
        passage=passage_of(mesh, np.array(ports.inlet), np.array(ports.outlet)) if ports else None,
    )
    whole = replace(whole, unrated=_why_unrated(whole, survey))
    if whole.unrated or not survey.fill:
        return whole
    way_in, beside = _ways_from_fill(survey, whole)
    is_barred = way_in < _LEAST_WAY_IN and not whole.passage
    return replace(whole, unrated=BARRED if is_barred else "", is_bypassed=beside > _MOST_BESIDE)


def _is_all_the_bottom(survey: Survey) -> bool:
    metal = survey.whole.placement.mesh_to_channel(survey.metal.mesh)
    bottom = metal.areas[metal.within(metal.vertices[:, 1] < survey.whole.channel.tolerance)].sum()
    return math.isclose(bottom, survey.mounting.areas.sum(), rel_tol=0.01)


def _ways_from_fill(survey: Survey, whole: WholePart) -> tuple[float, float]:
    """The lesser open fraction of the fill's two ends, and the free section beside it over its own, by rays."""
    assert survey.fill
    channel = whole.region.channel
    fill, metal = (whole.region.placement.mesh_to_channel(each.mesh) for each in (survey.fill, survey.metal))
    access = FillAccess(fill, metal)
    samples, rays = access.samples, access.rays
    ends = access.open_ends(np.array([0.0, 0.0, 1.0]))
    gaps, hits = rays.cast(access.starts, samples.normals)
    gaps[(hits >= 0) & (dot(rays.normals[hits], samples.normals) > 0)] = 0  # the fill overlaps the metal there
    low, high = np.array([whole.bounds[0, 0], 0]), np.array([whole.bounds[0, 1], channel.base + channel.top])
    reached = (samples.points[:, :2] + np.minimum(gaps, FAR_AWAY)[:, None] * samples.normals[:, :2]).clip(low, high)
    beside = np.linalg.norm(reached - samples.points[:, :2].clip(low, high), axis=1)
    is_lateral = np.abs(samples.normals[:, 2]) < _LATERAL
    return float(ends.min()), float((beside * samples.areas)[is_lateral].sum() / fill.volumes.sum())


def _why_unrated(whole: WholePart, survey: Survey) -> str:
    channel, mesh = whole.region.channel, whole.mesh
    if survey.fill:
        return "" if survey.stands_on_its_mounting else "a fill is rated only over a flat mounting face"
    if whole.passage:
        return "no correlation knows its passage"
    contact = survey.mounting.areas.sum() / (channel.width * channel.length)
    if not (survey.stands_on_its_mounting and channel.base and contact > _LEAST_CONTACT):
        return "it has no flat base that is mostly mounting face"
    heights = mesh.centres[:, 1] - channel.base
    areas = mesh.areas * ((heights > channel.tolerance) & (heights < channel.height - channel.tolerance))
    if areas[np.abs(mesh.normals[:, 0]) > _FLANK].sum() < _FLANKS * areas.sum():
        return "it is no plain extrusion with its fins along the flow"
    return ""
