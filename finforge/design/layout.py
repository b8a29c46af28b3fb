"""Where a design lies in space: its region, its channel, and the site of its fittings."""

import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np

from finforge.design.cooling import Forced
from finforge.design.envelope import Parametric, Sector
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.fittings.manifolds import manifold_of
from finforge.fittings.mounting import Mounting
from finforge.fittings.site import Z_AXIS, Site
from finforge.geometry.channel import Channel, DiscChannel
from finforge.geometry.directions import vector_of
from finforge.geometry.placement import as_vector
from finforge.geometry.region import Region
from finforge.solids.axes import IN_PLANE
from finforge.solids.survey import Survey

if TYPE_CHECKING:
    from finforge.design.model import Design


def mounting_of(design: "Design") -> Mounting:
    """Where the build direction is yet to be sought, the fittings are shaped for the default one."""
    limits, up = design.limits, design.process.up
    region = region_of(design)
    site = Site(
        channel=region.channel,
        placement=region.placement,
        cutouts=tuple(cutout.footprint(region.mounting_face) for cutout in design.cutout),
        up=Z_AXIS if up is None else up,
        overhang=math.radians(limits.overhang_angle),
        min_wall=limits.min_wall,
        min_gap=limits.min_gap,
        bridge=limits.bridge,
        ledge=limits.ledge,
        powder_exit=limits.powder_exit,
        sealed=design.has_headers,
    )
    manifold = manifold_of(design.ports, site, design.structure) if design.ports and design.has_headers else None
    return Mounting(
        site,
        design.hole,
        design.clamp,
        design.flange,
        manifold,
        cutouts=design.cutout,
        draws_up=blowing(design) == "up",
    )


def overhangs_of(mounting: Mounting) -> tuple[float, float]:
    """How far the mounting face runs past the channel's ends. A flared header's roof slopes back from its far end."""
    manifold, site = mounting.manifold, mounting.site
    assert manifold
    start, stop = manifold.along
    if manifold.ports.is_flared:
        inlet, outlet = manifold.flow_path().headers
        eaves = max(site.slope, 1.0) * inlet.height / 2
        start, stop = inlet.along[0] + eaves, outlet.along[1] - eaves
    return max(-start, 0.0), max(stop - site.channel.length, 0.0)


def region_of(design: "Design") -> Region:
    """The structure's. On a solid with no fill, that is all of it."""
    envelope = design.envelope
    if not isinstance(envelope, Parametric):
        return survey_of(design).region
    frame_depth = (
        envelope.bore_radius - design.frame.inner_radius if design.frame and isinstance(envelope, Sector) else 0
    )
    channel = envelope.channel(frame_depth, design.mesh.tolerance, design.material.conductivity)
    if isinstance(channel, DiscChannel):
        channel = dataclasses.replace(channel, least_gap=design.limits.min_gap)
    return Region(channel, has_headers=design.has_headers, placement=envelope.placement)


def whole_region_of(design: "Design") -> Region:
    """That of the mounting face. It is more than the structure's only where a solid has a fill."""
    return survey_of(design).whole if isinstance(design.envelope, Solid) else region_of(design)


def channel_of(design: "Design") -> Channel:
    return region_of(design).channel


def survey_of(design: "Design") -> Survey:
    """Of a solid. Its z follows the flow: as it is given, from port to port, or else as the solid was drawn."""
    solid, cooling, ports = design.envelope, design.cooling, design.ports
    assert isinstance(solid, Solid)
    along, is_exact = None, False
    if ports and isinstance(ports.inlet, tuple) and isinstance(ports.outlet, tuple):
        along = as_vector(np.subtract(ports.outlet, ports.inlet))
    elif isinstance(cooling, Forced) and blowing(design) == "along":
        if cooling.direction not in (None, "along"):
            along, is_exact = as_vector(vector_of(cooling.direction)), True
        elif solid.upward is None or abs(solid.upward @ Z_AXIS) < IN_PLANE:
            along, is_exact = as_vector(Z_AXIS), True
    return solid.surveyed(
        along, is_exact=is_exact, tolerance=design.mesh.tolerance, conductivity=design.material.conductivity
    )
