"""How a structure ties the lid to the base, measured on level sections through one period of it."""

import math
from dataclasses import dataclass

import numpy as np

from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.geometry.channel import Array, Channel, dot, unit
from finforge.geometry.primitives import Blueprint
from finforge.geometry.tiling import Span
from finforge.mesh.body import build_body
from finforge.mesh.rays import Rays
from finforge.part.blueprint import shape_of
from finforge.structures.cellular import Cellular
from finforge.structures.none import NoStructure
from finforge.structures.pins import PinBank

_POINTS = 96  # each way, in a section
_SECTIONS = 13  # a prime, so that they fall at different heights in each layer of cells
_OFF_SKIN = 0.02  # of the height: the first and the last section


@dataclass(frozen=True, kw_only=True)
class Ties:
    span: float
    """The diameter of the largest clear circle in any section, in mm. So a strut that lies along a skin is no tie."""
    setback: float
    """How far past a header's edge the skins may still be free, in mm."""
    fraction: float
    """Of the plan, that is metal in the leanest section."""
    slant: float
    """A tie's stress over that of an upright one: 1 / sin² of its slope."""
    are_fins: bool
    """Whether they run on along the flow, so that a load on their ends fades along them."""


def ties_of(design: Design) -> Ties | None:
    """None if there is no structure, or if it does not reach from one skin to the other."""
    structure, channel = design.structure, channel_of(design)
    if isinstance(structure, NoStructure):
        return None
    period = Blueprint(channel, shape_of(design).pattern(channel)).one_period()
    width, length = period.channel.width, period.channel.length
    window = min(period.pattern.period_along or length, length)
    along = ((length - window) / 2, (length + window) / 2)
    rays = Rays(build_body(period).chain.welded())
    heights = channel.height * np.linspace(_OFF_SKIN, 1 - _OFF_SKIN, _SECTIONS)
    sections = [_metal_at(rays, period.channel, h, along) for h in heights]
    stretched = list(zip(sections, channel.scale_factor(heights).tolist(), strict=True))
    fraction = min(float(metal.mean()) * stretch for metal, stretch in stretched)
    if not fraction:
        return None
    span = max(_largest_gap(metal, width * stretch, window) for metal, stretch in stretched)
    slant = 1.0
    if isinstance(structure, Cellular):  # each is taken to slope as the diagonal of its cell does
        cell = structure.period(channel)
        slant = (math.hypot(*cell) / cell[1]) ** 2
    # A header takes whole any row of pins that it touches.
    setback = max(span / 2, structure.row_pitch(channel) if isinstance(structure, PinBank) else 0.0)
    are_fins = not isinstance(structure, Cellular | PinBank)
    return Ties(span=span, setback=setback, fraction=fraction, slant=slant, are_fins=are_fins)


def _metal_at(rays: Rays, channel: Channel, h: float, along: Span) -> Array:
    """(u, z). A ray from within the metal meets the back of a face."""
    fractions = (np.arange(_POINTS) + 0.5) / _POINTS
    u, z = channel.width * fractions[:, None], along[0] + (along[1] - along[0]) * fractions
    points = channel.place(u, h, z)
    up = unit(channel.place(u, h + 1, z) - points)
    _, faces = rays.cast(points, up)
    return np.asarray((faces >= 0) & (dot(rays.normals[faces], up) > 0))


def _largest_gap(metal: Array, width: float, length: float) -> float:
    from scipy.ndimage import distance_transform_edt  # slow to load, and few parts need it

    distances = distance_transform_edt(~np.tile(metal, (3, 3)), sampling=(width / _POINTS, length / _POINTS))
    return 2 * float(distances[_POINTS:-_POINTS, _POINTS:-_POINTS].max())
