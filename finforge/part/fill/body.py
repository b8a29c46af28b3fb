"""From a design with a fill to one body, in the space of the fill's channel."""

from dataclasses import dataclass

import numpy as np

from finforge.design.layout import survey_of
from finforge.design.least_sizes import under_limits
from finforge.design.model import Design
from finforge.geometry.channel import Array
from finforge.geometry.primitives import SPECK_MM3, Loft
from finforge.geometry.triangles import Mesh, components
from finforge.mesh.body import build_body
from finforge.mesh.estimate import estimate_triangles
from finforge.mesh.filling import Filling, Origin, Trimming, Union
from finforge.part.fill.contact import REACH, reaching_into
from finforge.part.fill.layout import Layout, lay_out
from finforge.part.fill.mending import mends
from finforge.part.part import MOST_REPAIRS, refuse_oversize
from finforge.solids.survey import Survey
from finforge.structures.base import Drawn
from finforge.support import progress
from finforge.support.errors import bad_value
from finforge.support.memory import memory_limit

_BYTES_A_TRIANGLE = 400  # of the box round the fill, at the peak: the benchmark's housing takes about 250


@dataclass(frozen=True, kw_only=True, eq=False)
class FilledBody:
    union: Union
    """Without loose pieces, and without the pockets that trimming shut."""
    is_outer: tuple[Array, Array]
    """Of its near and its deep faces: False on the walls of sealed pockets."""
    shells: Array
    """The volume of each of its closed surfaces."""
    loose: tuple[float, ...]
    filled_pockets: tuple[float, ...]
    sealed_in_structure: float
    """The volume of the pockets that the structure has of its own, and that are kept."""
    filling: Filling
    layout: Layout
    added: tuple[Loft, ...]
    cleared: tuple[Loft, ...]


def fill_body(design: Design, *, mended: bool) -> FilledBody:
    survey, structure, limits = survey_of(design), design.structure, design.limits
    assert isinstance(structure, Drawn)
    channel, filling = survey.region.channel, _filling(survey)
    layout = lay_out(structure, channel, filling.surfaces[0].vertices)
    _refuse_too_large(design, layout)
    trimming = Trimming(_laid(layout), filling, clearance=max(limits.min_wall, limits.min_strut, limits.min_gap))
    progress.report("joining the structure to the metal")
    union = trimming.joined(channel)
    added: tuple[Loft, ...] = ()
    cleared: tuple[Loft, ...] = ()
    # A mend can leave a smaller fault at its own edge, so it is measured again.
    for _ in range(MOST_REPAIRS if mended and not any(under_limits(design, channel, limits)) else 0):
        progress.report("looking for slits and slivers")
        fillers, cutters = mends(union, limits, filling.space)
        if not (fillers or cutters):
            break
        added, cleared = (*added, *fillers), (*cleared, *cutters)
        union = trimming.joined(channel, added, cleared)
    del trimming

    near, deep, volumes = _shells(union)
    has = np.zeros((len(Origin), len(volumes)), bool)
    has[union.origins, near] = has[Origin.STRUCTURE, deep] = True
    is_the_users = has[Origin.METAL] & ((volumes > 0) | (has.sum(axis=0) == 1))
    is_the_structures = (volumes < -SPECK_MM3) & has[Origin.STRUCTURE] & (has.sum(axis=0) == 1)
    kept = (is_the_users & (np.abs(volumes) > SPECK_MM3)) | is_the_structures
    near_kept, deep_kept = kept[near], kept[deep]
    return FilledBody(
        union=Union(union.vertices, union.near[near_kept], union.origins[near_kept], union.deep[deep_kept]),
        is_outer=((volumes > 0)[near[near_kept]], (volumes > 0)[deep[deep_kept]]),
        shells=volumes[kept],
        loose=tuple(volumes[~kept & (volumes > SPECK_MM3)]),
        filled_pockets=tuple(-volumes[~kept & (volumes < -SPECK_MM3)]),
        sealed_in_structure=float(-volumes[is_the_structures].sum()),
        filling=filling,
        layout=layout,
        added=added,
        cleared=cleared,
    )


def _filling(survey: Survey) -> Filling:
    assert survey.fill
    fill, metal = (survey.region.placement.mesh_to_channel(each.mesh) for each in (survey.fill, survey.metal))
    filling = Filling(reaching_into(fill, metal), metal)
    if filling.overlap < SPECK_MM3:
        fix = f"it touches no metal; draw it against envelope.file, to within {REACH:g} mm, in the same coordinates"
        raise bad_value("envelope.fill", survey.fill.name, fix)
    if filling.space.volumes.sum() <= filling.space.areas.sum() * REACH / 2:  # no more than a film between facets
        fix = "it lies wholly within the metal, which is kept; cut the space out of envelope.file"
        raise bad_value("envelope.fill", survey.fill.name, fix)
    return filling


def _refuse_too_large(design: Design, layout: Layout) -> None:
    period, whole = estimate_triangles(layout.blueprint)
    refuse_oversize(design, period, whole)
    if (needed := whole * _BYTES_A_TRIANGLE) > memory_limit():
        raise design.structure.refuse(
            design.structure.gap_key,
            f"the fill would take about {whole / 1e6:,.0f} million triangles and {needed / 1e9:.0f} GB, and there are "
            f"{memory_limit() / 1e9:.0f}; use a coarser structure, or more than mesh.tolerance = "
            f"{design.mesh.tolerance:g}",
        )


def _laid(layout: Layout) -> Mesh:
    mesh = build_body(layout.blueprint).chain.welded()
    progress.report("trimming the structure to the fill")
    return Mesh(mesh.vertices + layout.move, mesh.faces)


def _shells(union: Union) -> tuple[Array, Array, Array]:
    """The shell of each near face and of each deep one, and the volume of each shell."""
    whole = Mesh(union.vertices, np.concatenate([union.near, union.deep]))
    tail, head = whole.edges
    once = tail < head
    shell = components(len(whole.vertices), tail[once], head[once])[whole.faces[:, 0]]
    shell = (np.cumsum(np.bincount(shell) > 0, dtype=np.int32) - 1)[shell]  # an unused vertex is no shell
    return shell[: len(union.near)], shell[len(union.near) :], np.bincount(shell, whole.volumes)
