"""The plain plate that stands for an irregular part in the correlations, and in the solver's scale analysis.

It has the part's own height, areas and volumes. A structure keeps its pitch; a finished solid, or radial fins, become
straight fins with the same area and metal.
"""

import math
from dataclasses import fields, replace

import numpy as np

from finforge.design.envelope import Disc
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.geometry.channel import FlatChannel
from finforge.geometry.region import Region
from finforge.geometry.triangles import Mesh
from finforge.mesh.obstacles import less, shadow_prism
from finforge.part.metrics import Metrics
from finforge.problem.core import Core
from finforge.problem.true_shape import BARRED
from finforge.problem.whole_part import WholePart
from finforge.structures.base import Drawn
from finforge.structures.fins import Straight
from finforge.structures.none import NoStructure
from finforge.structures.pins import PinBank
from finforge.support.units import MM

_BLUFF = 0.05  # a part with less of its box open is a block


def with_true_shape(core: Core, design: Design, metrics: Metrics, whole: WholePart) -> Core:
    """`core` has the part's own measures, in the box of its structure."""
    if isinstance(design.structure, NoStructure):
        return replace(_of_finished_solid(core, whole), whole=whole)
    if not isinstance(design.envelope, Disc | Solid):
        return replace(core, whole=whole)
    core = replace(_shrunk_to_its_volume(core, design, metrics), whole=whole)
    return replace(core, min_flow_area=0.0) if whole.unrated == BARRED else core


def _shrunk_to_its_volume(core: Core, design: Design, metrics: Metrics) -> Core:
    channel, structure = core.channel, core.structure
    assert isinstance(structure, Drawn)
    scale = math.sqrt(min(metrics.flow_volume_mm3 / metrics.porosity / channel.volume, 1))
    sizes = {field.name: getattr(channel, field.name) for field in fields(FlatChannel)}
    channel = replace(FlatChannel(**sizes), width=scale * channel.width, length=scale * channel.length)
    shrunk = replace(core, region=Region(channel), solid_fraction=core.solid_fraction / scale**2)
    shrunk = replace(shrunk, min_flow_area=shrunk.flow_area, throat_area=shrunk.flow_area)
    if isinstance(structure, Straight) and (isinstance(design.envelope, Disc) or scale < 1):
        return replace(_as_straight_fins(shrunk), has_radial_fins=isinstance(design.envelope, Disc))
    if isinstance(structure, PinBank):
        fewer = {key: max(1, round(scale * getattr(structure, key))) for key in ("count", "rows")}
        widest = np.ptp(structure.sections(core.channel)[0][..., 0], axis=1).mean()
        throat = shrunk.frontal_area * float(1 - widest * structure.count / core.channel.width)
        structure = structure.model_copy(update=fewer)
        throat = max(throat, _BLUFF * shrunk.frontal_area)
        return replace(shrunk, structure=structure, shape=structure, throat_area=throat)
    return shrunk


def _of_finished_solid(core: Core, whole: WholePart) -> Core:
    """A block has no channel, so its figures of the flow are those of a gap as wide as itself."""
    if whole.passage:
        core = replace(core, base_area=0.0, shroud_area=0.0, porosity=min(core.porosity, 1 - _BLUFF))
    elif not _BLUFF < core.porosity < 1 - _BLUFF**2 or core.fin_area <= 0:
        core = replace(core, base_area=0.0, shroud_area=0.0, porosity=0.5, wetted_area=core.exposed_area)
    elif whole.plugs and not core.channel.base:
        core = _within_its_outline(core, whole)
    else:
        core = _without_margins(core, whole)
    return _as_straight_fins(replace(core, solid_fraction=1 - core.porosity))


def _within_its_outline(core: Core, whole: WholePart) -> Core:
    """Round a bore, much of the box is no channel: its corners, and the bore itself."""
    channel, metal = core.channel, float(whole.mesh.volumes.sum())
    outline = shadow_prism(whole.mesh.vertices, 2, 0, channel.length)
    air = max(float(less(outline, [whole.mesh, *whole.plugs]).volumes.sum()), _BLUFF * metal)
    channel = replace(channel, width=(air + metal) / (channel.height * channel.length))
    narrowest = min(core.min_flow_area, air / channel.length * MM**2)
    return replace(core, region=Region(channel), porosity=air / (air + metal), min_flow_area=narrowest)


def _without_margins(core: Core, whole: WholePart) -> Core:
    width, length = np.ptp(whole.bounds, axis=1).tolist()
    channel = replace(core.channel, width=width, length=length)
    porosity = max(1 - (1 - core.porosity) * core.channel.volume / channel.volume, _BLUFF)
    base_area = min(core.base_area, porosity * width * length * MM**2)
    return replace(
        core,
        region=Region(channel),
        porosity=porosity,
        base_area=base_area,
        wetted_area=core.wetted_area - core.base_area + base_area - _area_in_bounds(whole) * MM**2,
        min_flow_area=min(core.min_flow_area, porosity * channel.frontal_area * MM**2),
    )


def _area_in_bounds(whole: WholePart) -> float:
    """mm² of the structure's outer faces that a margin lays bare. On a plate they lie in its sides and its ends."""
    mesh, channel = whole.mesh, whole.region.channel
    heights = mesh.vertices[:, 1].clip(channel.base, channel.base + channel.height)
    in_channel = Mesh(np.column_stack([mesh.vertices[:, 0], heights, mesh.vertices[:, 2]]), mesh.faces)
    area = 0.0
    for axis, bounds in zip((0, 2), whole.bounds, strict=True):
        for bound in bounds[(bounds > 0) & (bounds < channel.extents[axis])]:
            area += float(
                in_channel.areas[mesh.within(np.abs(mesh.vertices[:, axis] - bound) < channel.tolerance)].sum()
            )
    return area


def _as_straight_fins(core: Core) -> Core:
    """Each fin has two flanks, and a tip if that is open."""
    tips = 0.0 if core.channel.shroud else core.solid_fraction * core.channel.width * MM * core.length
    count = max(1, round((core.fin_area - tips) / (2 * core.height * core.length)))
    fins = Straight(count=count, thickness=1).model_copy(
        update={"thickness": core.solid_fraction * core.channel.width / count}
    )
    return replace(core, structure=fins, shape=fins)
