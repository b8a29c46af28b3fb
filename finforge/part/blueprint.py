"""From a design to the shapes that both kernels build."""

from finforge.design.envelope import Sector
from finforge.design.layout import channel_of, mounting_of
from finforge.design.model import Design
from finforge.geometry.primitives import Blueprint, Fitting
from finforge.part.optimised import SectionShape, VolumeShape, optimised_section, optimised_volume
from finforge.structures.base import Drawn
from finforge.structures.fins import Straight
from finforge.structures.none import NoStructure
from finforge.structures.topology import Topology

Shape = Drawn | SectionShape | VolumeShape


def shape_of(design: Design) -> Shape:
    """What fills the channel: the structure as its keys draw it, or as it is optimised."""
    structure = design.structure
    if isinstance(structure, Topology):
        return (
            optimised_volume(design) if structure.dimensions == 3 else optimised_section(structure, channel_of(design))
        )
    if isinstance(structure, Straight) and design.ports and design.ports.path == "helix":
        return NoStructure()  # the fins wind along the passage, so the ports draw them
    if isinstance(structure, Drawn):
        return structure
    raise TypeError(f"{type(structure).__name__} is neither a Drawn structure nor one that can be optimised")


def blueprint_of(design: Design) -> Blueprint:
    """A porosity target must have been met already, as in `Part.design`."""
    shape, mounting = shape_of(design), mounting_of(design)
    channel, plan = mounting.site.channel, mounting.site.plan
    pattern = shape.pattern(channel)
    fittings = mounting.fittings(pattern)
    if plan.is_trimmed and isinstance(shape, Drawn):
        pattern = shape.pattern_within(plan)
    if design.frame and isinstance(design.envelope, Sector):
        fittings.append(Fitting(key="frame", cut=design.frame.cutouts(design.envelope, channel)))
    return Blueprint(channel, pattern, tuple(fittings))
