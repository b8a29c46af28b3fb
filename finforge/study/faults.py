"""Why a variant will not print, as far as that is known without the print check."""

from finforge.design.layout import channel_of
from finforge.design.least_sizes import outline_of, under_limits
from finforge.design.model import Design
from finforge.orientation.placement import outside_build_volume
from finforge.part.part import Part, design_of


def known_faults(subject: Design | Part) -> list[str]:
    design = design_of(subject)
    channel, limits, up = channel_of(design), design.limits, design.process.up
    faults: list[str] = list(under_limits(design, channel, limits))
    if up is not None and (too_large := outside_build_volume(outline_of(design), up, limits)):
        faults.append(too_large.message)
    if isinstance(subject, Part) and subject.metrics.sealed_pockets:
        faults.append(f"{subject.metrics.sealed_pockets} sealed pocket(s) will trap powder")
    return faults
