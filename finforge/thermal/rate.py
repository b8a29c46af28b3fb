"""The thermal rating of a design or a part: choose the model, solve the channel, and add what follows."""

import os

from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.part.part import Part, design_or_part
from finforge.thermal.around_stator import heat_from_stator
from finforge.thermal.bare import follows_heat, rate_bare
from finforge.thermal.behind_propeller import in_held_wash
from finforge.thermal.consequences import complete
from finforge.thermal.core import Core
from finforge.thermal.measuring import core_of
from finforge.thermal.rating import Rating


def rate(subject: Design | Part | str | os.PathLike[str]) -> Rating:
    """How well will it cool? The design needs its `cooling`."""
    subject = design_or_part(subject)
    design = subject.design if isinstance(subject, Part) else subject
    design.require_cooling()
    return rate_core(design, core_of(subject)).warned(*input_warnings(design))


def rate_core(design: Design, core: Core) -> Rating:
    """One core serves every cooling of the same part."""
    design = in_held_wash(design, core)
    heat = heat_through(design, core) if follows_heat(design.require_cooling()) else None
    return complete(rate_bare(design, core, heat), design, core)


def heat_through(design: Design, core: Core) -> float | None:
    """W through this part, if the design tells."""
    if design.stator:
        return heat_from_stator(design, core)
    return design.power
