"""The sections of pins. Each runs counter-clockwise, with x along its chord."""

import math
from typing import NamedTuple

import numpy as np

from finforge.geometry.channel import Array, unit


class Outline(NamedTuple):
    points: Array
    """(n, 2)"""
    normals: Array
    """Outward."""
    corners: tuple[int, ...] = ()
    """Where its smooth pieces meet."""


def ellipse(chord: float, width: float, points: int) -> Outline:
    turn = np.linspace(0, math.tau, points, endpoint=False)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    return Outline(circle * (chord / 2, width / 2), unit(circle * (width, chord)))


def rounded_rectangle(chord: float, width: float, radius: float, points_a_corner: int) -> Outline:
    """Where the radius takes a whole side, the two arcs there meet."""
    turns = (np.arange(4)[:, None] + np.linspace(0, 1, points_a_corner)) * math.pi / 2
    normals = np.stack([np.cos(turns), np.sin(turns)], axis=-1)
    centres = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * (chord / 2 - radius, width / 2 - radius)
    points = (centres[:, None] + radius * normals).reshape(-1, 2)
    is_end = np.tile(np.isin(np.arange(points_a_corner), (0, points_a_corner - 1)), 4)
    is_kept = np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1) > 1e-9
    corners = tuple(np.flatnonzero(is_end[is_kept]).tolist())
    return Outline(points[is_kept], normals.reshape(-1, 2)[is_kept], corners)


def airfoil(digits: str, chord: float, points_a_side: int) -> Outline:
    points = naca_outline(digits, points_a_side)
    return Outline(chord * points, _fanned_normals(points))


def _fanned_normals(outline: Array) -> Array:
    """Normals of a counter-clockwise outline, fanned out round the sharp edge at its first point."""
    along = unit(np.roll(outline, -1, axis=0) - np.roll(outline, 1, axis=0))
    angle = np.unwrap(np.arctan2(-along[1:, 0], along[1:, 1]))
    edge = (angle[0] + angle[-1] - math.tau) / 2
    fan = len(outline) // 12
    leaving, returning = np.linspace(edge, angle[fan - 1], fan + 1), np.linspace(angle[-fan], edge + math.tau, fan + 1)
    angle = np.r_[leaving, angle[fan:-fan], returning[:-1]]
    return np.column_stack([np.cos(angle), np.sin(angle)])


def naca_outline(digits: str, points_a_side: int) -> Array:
    """A NACA four-digit section with a closed trailing edge, for a unit chord along x.

    It is (2 × points_a_side, 2): from the trailing edge over the top and back underneath.
    """
    camber, crest, thickness = int(digits[0]) / 100, int(digits[1]) / 10, int(digits[2:]) / 100
    turn = np.linspace(0, 2 * np.pi, 2 * points_a_side, endpoint=False)
    x = (1 + np.cos(turn)) / 2
    # The standard polynomial, with -0.1036 for its last -0.1015, which closes the trailing edge.
    half = 5 * thickness * (0.2969 * np.sqrt(x) - 0.1260 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    half *= np.sign(np.sin(turn))
    line, slope = np.zeros_like(x), np.zeros_like(x)
    if camber:
        run = np.where(x < crest, crest, 1 - crest)
        line, slope = camber * (1 - ((x - crest) / run) ** 2), np.arctan(2 * camber * (crest - x) / run**2)
    return np.column_stack([x - half * np.sin(slope), line + half * np.cos(slope)])
