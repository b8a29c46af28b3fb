"""The fluid in a fill. It is the fill's space, less the part, plus the user's metal, so it need never be cut out."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from finforge.design.layout import survey_of
from finforge.design.model import Design
from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.mesh.filling import Origin
from finforge.part.fill.body import FilledBody
from finforge.part.solid_metrics import Fluid, section_changes

_UPWARD = math.cos(math.radians(45))
_TIP = math.cos(math.radians(2))
_BROAD = 0.5  # of the space's mean section: where a round fill runs out to nothing, one fin would shut it
_AT_ONCE = 250_000  # faces: more take memory, and no less time


def fluid_in(design: Design, body: FilledBody) -> tuple[Fluid, float]:
    """And the area of the whole part, without its sealed pockets."""
    survey, union, filling = survey_of(design), body.union, body.filling
    length, metal = survey.region.channel.length, survey.region.placement.mesh_to_channel(survey.metal.mesh)
    near, space = Mesh(union.vertices, union.near), filling.space
    near_outer, deep_outer = body.is_outer
    deep_area, changes = 0.0, section_changes(metal, length) - section_changes(near, length)

    def measured(mesh: Mesh) -> tuple[float, Array]:
        return float(mesh.areas.sum()), section_changes(mesh, length)

    with ThreadPoolExecutor(2) as both_cores:
        for area, change in both_cores.map(measured, _pieces(Mesh(union.vertices, union.deep[deep_outer]))):
            deep_area += area
            changes -= change

    def bare(way: int, least_cosine: float) -> float:
        """The user's metal that looks this way, borders the space, and is not covered."""
        terms = [
            (space.flipped(), filling.space_origins == Origin.METAL, +1),
            (metal, np.True_, -1),
            (near, union.origins == Origin.METAL, +1),
        ]
        areas = (sign * (on & (way * each.normals[:, 1] >= least_cosine)) @ each.areas for each, on, sign in terms)
        return max(float(sum(areas)), 0.0)

    is_tip = (union.origins == Origin.TRIM) & (near.normals[:, 1] > _TIP)
    is_wetted = near_outer & (np.isin(union.origins, (Origin.STRUCTURE, Origin.MEND)) | is_tip)
    room, fins = float(space.volumes.sum()), float(body.shells.sum() - metal.volumes.sum())
    volume = max(room - fins - body.sealed_in_structure, 0.0)
    fluid = Fluid(
        space=room,
        volume=volume,
        fins=fins,
        wetted=deep_area + float(is_wetted @ near.areas) + bare(+1, -math.inf),
        bare_base=bare(+1, _UPWARD),
        bare_shroud=bare(-1, _UPWARD),
        least_section=_least_section(section_changes(space, length), changes, room / length, volume / length),
    )
    return fluid, deep_area + float(near_outer @ near.areas)


def _least_section(of_space: Array, of_structure: Array, mean_space: float, mean_open: float) -> float:
    """The least open fraction of the space's section, times its mean section."""
    space, free = mean_space + of_space, mean_open + of_space + of_structure
    broad = space > _BROAD * mean_space
    return float((free[broad] / space[broad]).min() * mean_space)


def _pieces(mesh: Mesh) -> Iterator[Mesh]:
    for start in range(0, len(mesh.faces), _AT_ONCE):
        faces = mesh.faces[start : start + _AT_ONCE]
        low = faces.min()
        yield Mesh(mesh.vertices[low : faces.max() + 1], faces - low)
