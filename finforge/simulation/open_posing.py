"""What a case needs besides the part, where that stands in a stream or in still air."""

import math
from dataclasses import replace

import numpy as np
from scipy.constants import g, zero_Celsius

from finforge.design.cooling import Natural, Stream
from finforge.geometry.primitives import Blueprint
from finforge.mesh.body import build_body
from finforge.mesh.unrolling import unrolled
from finforge.simulation.case import Buoyancy, Case, OpenAir
from finforge.simulation.radiation import cast_sightlines
from finforge.solver.grid import ACROSS, ALONG
from finforge.solver.scanlines import Scanlines
from finforge.thermal.forced.operating_point import free_velocity
from finforge.thermal.rating import Rating
from finforge.thermal.units import MM

_WAKE = 3  # sizes of the part: a passage takes the stream this much further
_RISING = 0.5  # the air's speed, over √(buoyancy × climb)
_CLIMBS_A_PASSAGE = 2
_PROBES = (997, 23, 199)  # along each axis, in the test for a mirror. Primes, so that none keeps step with a pitch
_LOPSIDED = 0.03  # the share of the structure's metal that may lack a mirror image, for its facets
_LOPSIDED_FITTINGS = 0.002  # a hole takes little metal, and may not be mirrored away


def in_a_stream(case: Case, stream: Stream) -> Case:
    speed, size = free_velocity(stream, case.fluid) / MM, case.channel.base + case.channel.top
    passage_time = case.passage_time + _WAKE * size / speed
    return replace(case, open_air=OpenAir(speed=speed, size=size, passage_time=passage_time))


def in_still_air(case: Case, cooling: Natural, guess: Rating, is_level: bool) -> Case:
    """`guess` is the correlations' rating."""
    assert guess.heat_W and guess.temperature_rise_K
    channel = case.channel
    climb = channel.length
    if is_level:
        climb = 2 * (channel.axis_depth + channel.top) if channel.curvature else channel.width / case.share
    size = max(climb, channel.base + channel.top)
    speed = _RISING * math.sqrt(g / MM * guess.temperature_rise_K / case.fluid.temperature * climb)
    buoyancy = Buoyancy(
        power=guess.heat_W,
        first_rise=guess.temperature_rise_K,
        room=cooling.ambient + zero_Celsius,
        is_level=is_level,
        sightlines=None,
    )
    air = OpenAir(speed=speed, size=size, passage_time=_CLIMBS_A_PASSAGE * size / speed, buoyancy=buoyancy)
    return replace(case, flow=speed / case.inflow(1), open_air=air)


def all_round(case: Case, part: Blueprint) -> Case:
    """Where the flow does not repeat across: past a plate's sides, or rising round a level ring.

    All of the heatsink is solved, or what its mirrors leave. `case` brings the air and the patches.
    """
    assert case.open_air
    whole = _whole_heatsink(part)
    channel, triangles = whole.channel, unrolled(build_body(whole).against_air(), whole.channel)
    if channel.curvature and not channel.closed:  # the pitch does not divide the ring, so it is stretched to
        circle = math.tau / channel.curvature
        triangles[..., ACROSS] *= circle / channel.width
        channel = replace(channel, width=circle)
    patches = tuple(
        replace(patch, centre=(channel.width / 2, patch.centre[1]), size=(channel.width, patch.size[1]))
        if patch.spans(ACROSS, part.channel.width)
        else patch
        for patch in case.patches
    )
    air, is_level = case.open_air, case.open_air.is_level
    case = replace(case, channel=channel, triangles=triangles, patches=patches)
    lopsided = _LOPSIDED_FITTINGS if part.fittings else _LOPSIDED
    air = replace(
        air,
        all_round=True,
        halved_across=(channel.closed or not is_level) and _is_mirrored(case, ACROSS, lopsided),
        halved_along=is_level and _is_mirrored(case, ALONG, lopsided),
    )
    mirrors = [air.halved_across, air.halved_along].count(True)
    share = channel.width / part.channel.width / 2**mirrors
    return replace(case, share=share, has_edges=air.halved_across or not channel.closed, open_air=air)


def with_radiation(case: Case, part: Blueprint, emissivity: float) -> Case:
    assert case.open_air and case.open_air.buoyancy
    whole = _whole_heatsink(part)
    share = case.share * part.channel.width / whole.channel.width
    sightlines = cast_sightlines(build_body(whole).against_air(), whole.channel, emissivity, share)
    buoyancy = replace(case.open_air.buoyancy, sightlines=sightlines)
    return replace(case, open_air=replace(case.open_air, buoyancy=buoyancy))


def _whole_heatsink(part: Blueprint) -> Blueprint:
    """A sector's ring, in whole periods; any other part as it is."""
    channel = replace(part.channel, depth=part.channel.base)
    if not channel.curvature or channel.closed:
        return Blueprint(channel, part.pattern, part.fittings)
    pitch = min(part.pattern.pitch, channel.width)
    periods = math.floor(math.tau / channel.curvature / pitch + 1e-6)
    return Blueprint(replace(channel, width=periods * pitch), part.pattern)


def _is_mirrored(case: Case, axis: int, lopsided: float) -> bool:
    """Whether the metal and each patch are their own images in the middle of an axis."""
    channel = case.channel
    extents = (channel.width, channel.height, channel.length)
    centres = [patch.centre[0 if axis == ACROSS else 1] for patch in case.patches]
    if not np.allclose(centres, extents[axis] / 2):
        return False
    places = tuple(extent * (np.arange(count) + 0.5) / count for extent, count in zip(extents, _PROBES, strict=True))
    solid = Scanlines.through(case.triangles, ALONG, places).inside(places[ALONG])
    return bool((solid & ~np.flip(solid, axis)).sum() <= lopsided * solid.sum())
