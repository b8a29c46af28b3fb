"""The design key behind a finding, from its kind and its place."""

import numpy as np

from finforge.design.layout import mounting_of, region_of, survey_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.geometry.channel import Array, dot
from finforge.geometry.truss import sphere_points
from finforge.mesh.rays import Rays
from finforge.printability.finding import KeyFinder
from finforge.structures import Structure
from finforge.structures.cellular import Cellular

DRAWN = Solid.key_path("file")
_OF_THE_PROCESS = {"direction": "process.direction", "build_volume": "process.machine"}
_UNSUPPORTED = ("overhang", "internal_support", "island")
_OF_THE_AIR = ("narrow_gap", "narrow_exit", "sealed_pocket", "no_passage")
_LOOKS = sphere_points(14)
_TOUCHING = 0.05  # mm


def key_finder(design: Design) -> KeyFinder:
    """It takes points in the user's space."""
    key_at = SolidKeys(design) if isinstance(design.envelope, Solid) else _ParametricKeys(design)
    return lambda kind, point: _OF_THE_PROCESS.get(kind) or key_at(kind, point)


class _ParametricKeys:
    def __init__(self, design: Design) -> None:
        self.design, self.region, self.mounting = design, region_of(design), mounting_of(design)

    def __call__(self, kind: str, point: Array) -> str | None:
        design, channel = self.design, self.region.channel
        if fitting_key := self.mounting.key_at(point):
            return fitting_key
        height = float(channel.locate(self.region.placement.to_channel(point))[1])
        in_base = height < channel.tolerance
        in_shroud = bool(channel.shroud) and height > channel.height - channel.tolerance

        if kind in _UNSUPPORTED:
            if kind == "island" or in_base:
                return None
            if in_shroud:
                return "envelope.shroud"
        elif design.frame and height < -channel.base:
            if kind == "narrow_gap":
                return "frame.slit"
            return "frame.pocket" if design.frame.pocket else "frame.wall"
        elif kind not in (*_OF_THE_AIR, "trimmed_member") and (in_base or in_shroud):
            return "envelope.base" if in_base else "envelope.shroud"
        return _structure_key(design.structure, kind, height / channel.height)


class SolidKeys:
    """The structure's within the fill, and elsewhere the file's."""

    def __init__(self, design: Design) -> None:
        survey = survey_of(design)
        self.structure, self.region = design.structure, survey.region
        self._fill_and_metal = (Rays(survey.fill.mesh), Rays(survey.metal.mesh)) if survey.fill else None

    def __call__(self, kind: str, point: Array) -> str | None:
        if not self.is_structure(point, or_its_air=kind in _OF_THE_AIR):
            return DRAWN
        channel = self.region.channel
        height = float(channel.locate(self.region.placement.to_channel(point))[1])
        return _structure_key(self.structure, kind, height / channel.height)

    def is_structure(self, points: Array, *, or_its_air: bool = False) -> Array:
        """The walls of the fill are the user's metal, but they bound the structure's air."""
        if self._fill_and_metal is None:
            return np.zeros(points.shape[:-1], bool)
        fill, metal = self._fill_and_metal
        return _holds(fill, points) & (or_its_air | ~_holds(metal, points))


def _holds(solid: Rays, points: Array) -> Array:
    """In a closed mesh, or on it."""
    distances, faces = solid.cast(points[..., None, :], _LOOKS)
    from_within = (faces >= 0) & (dot(solid.normals[faces], _LOOKS) > 0)
    return np.asarray((from_within | (distances < _TOUCHING)).any(axis=-1))


def _structure_key(structure: Structure, kind: str, share_of_height: float) -> str | None:
    if kind in _UNSUPPORTED:
        return structure.key_path(structure.gap_key) if kind != "island" and isinstance(structure, Cellular) else None
    if kind in _OF_THE_AIR:
        return structure.key_path(structure.gap_key)
    tip_key = f"tip_{structure.size_key}"
    if kind != "trimmed_member" and share_of_height > 0.5 and getattr(structure, tip_key, None):
        return structure.key_path(tip_key)
    return structure.key_path(structure.size_key)
