"""A whole part as a domain, with the solids that stand round it. Meshes are in (u, h, z) once they are here."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from finforge.geometry.channel import Array, Channel, stack
from finforge.geometry.placement import Vector
from finforge.geometry.primitives import Blueprint, Pattern
from finforge.geometry.triangles import Mesh
from finforge.mesh.body import build_body
from finforge.mesh.obstacles import FAR_AWAY, block, less, shadow_prism, united
from finforge.mesh.unrolling import PROUD, unrolled
from finforge.problem.forcing import FanCurve, FixedFlow
from finforge.problem.problem import Problem
from finforge.problem.whole_part import WholePart
from finforge.simulation.domain import Domain, local_loads, one_period, spans_the_width
from finforge.simulation.symmetries import pitch_of
from finforge.solids.axes import upward_from
from finforge.solids.footprint import without_lugs
from finforge.solver.grid import ACROSS, ALONG, UP
from finforge.support.units import MM

_FLOOR_FACETS = 240


def first_domain(problem: Problem) -> Domain:
    """One period of the part. An irregular one is whole, unless it repeats and stands in a close duct."""
    if not problem.core.whole:
        return one_period(problem)
    whole = whole_domain(problem)
    is_ducted = isinstance(problem.forcing, FixedFlow | FanCurve) and not (problem.surroundings or problem.passage)
    return (period_of_solid(whole) if is_ducted else None) or whole


def blueprint_with_fittings(problem: Problem) -> Blueprint:
    channel, mounting = problem.core.channel, problem.mounting
    pattern = problem.core.shape.pattern(channel)
    return Blueprint(channel, pattern, tuple(mounting.fittings(pattern)) if mounting else ())


def whole_domain(problem: Problem) -> Domain:
    """All of a flat part, with all its fittings, and with what any raised mounting face stands on."""
    core = problem.core
    whole = core.whole or _built_whole(problem)
    channel = whole.region.channel
    domain = Domain(
        part=Blueprint(channel, Pattern(channel.width, None, ())),
        channel=channel,
        fraction=1.0,
        triangles=triangles_of(metal_of(whole)),
        has_edges=True,
        pitch=core.hydraulic_diameter / MM,
        conductivities=core.conductivities,
        local_loads=local_loads(problem),
        mounting=triangles_of(in_local(whole.mounting, channel)) if whole.mounting else None,
        whole=whole,
        placement=whole.region.placement,
    )
    return among(domain, [])


def period_of_solid(domain: Domain) -> Domain | None:
    """One period across, if a whole part with a plain mounting face repeats."""
    assert domain.whole
    is_plain = (
        domain.mounting is None and domain.channel.base and np.ptp(domain.whole.bounds[0]) == domain.channel.width
    )
    pitch = pitch_of(domain) if is_plain else None
    if pitch is None:
        return None
    channel, loads = replace(domain.channel, width=pitch), domain.local_loads
    return replace(
        domain,
        channel=channel,
        fraction=pitch / domain.channel.width,
        triangles=unrolled(domain.whole.mesh, channel),
        has_edges=False,
        pitch=pitch,
        local_loads=loads if all(spans_the_width(load, domain.channel) for load in loads) else (),
    )


def among(domain: Domain, solids: Sequence[Mesh]) -> Domain:
    """A whole part with these adiabatic solids round it."""
    assert domain.whole
    solids = [*solids, *(in_local(plug, domain.channel) for plug in domain.whole.plugs)]
    if not solids:
        return domain
    return replace(domain, with_surroundings=triangles_of(united([metal_of(domain.whole), *solids])))


def over_a_floor(domain: Domain, up: Vector, clearance: float) -> Domain:
    """A level ring, with an adiabatic floor under it. In (u, h), the floor is the arch r = depth / cos θ."""
    channel = domain.channel
    depth = channel.axis_depth + channel.top + clearance
    from_the_bottom = np.linspace(-1, 1, _FLOOR_FACETS + 1) * math.acos(depth / FAR_AWAY)
    bottom = math.atan2(-up[1], -up[0]) % math.tau
    h = depth / np.cos(from_the_bottom) - channel.axis_depth
    arches = []
    for turns in (-1, 0, 1):  # it may cross u = 0, where the ring closes
        u = (bottom + turns * math.tau + from_the_bottom) / channel.curvature
        arches.append(triangles_of(shadow_prism(stack(u, h, 0), ALONG, -FAR_AWAY, FAR_AWAY)))
    return replace(domain, with_surroundings=np.concatenate([domain.triangles, *arches]))


def all_but(rooms: Sequence[Mesh]) -> Mesh:
    """The solid that leaves the fluid only these rooms."""
    return less(block(np.full(3, -2 * FAR_AWAY), np.full(3, 2 * FAR_AWAY)), rooms)


def has_a_floor(domain: Domain) -> bool:
    """Whether it is mounted on something flat. Round a bore there is fluid on every side."""
    return not (domain.whole and domain.whole.mounting) or upward_from(domain.whole.mounting) is not None


def metal_of(whole: WholePart) -> Mesh:
    """Its sides, ends and bottom stand a hair proud, so that a node which lies in one of them is in the metal."""
    channel = whole.region.channel
    mesh = in_local(whole.mesh, channel)
    for axis, start, stop in ((ACROSS, 0, channel.width), (UP, -channel.base, math.inf), (ALONG, 0, channel.length)):
        places = mesh.vertices[:, axis]
        places[np.abs(places - start) < PROUD] = start - PROUD
        places[np.abs(places - stop) < PROUD] = stop + PROUD
    return mesh


def outline_of(whole: WholePart) -> Array:
    """The points whose convex outline a close duct or a fan fits."""
    return metal_of(
        replace(whole, mesh=Mesh(without_lugs(whole.mesh, whole.region.channel), whole.mesh.faces))
    ).vertices


def in_local(mesh: Mesh, channel: Channel) -> Mesh:
    """From the space of a flat channel."""
    return Mesh(channel.locate(mesh.vertices), mesh.faces)


def triangles_of(mesh: Mesh) -> Array:
    return np.ascontiguousarray(mesh.vertices[mesh.faces])


def _built_whole(problem: Problem) -> WholePart:
    blueprint = blueprint_with_fittings(problem)
    return WholePart(region=problem.core.region, mesh=build_body(blueprint).against_air(), air=blueprint.air((0, 0)))
