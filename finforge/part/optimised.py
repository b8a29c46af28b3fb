"""Optimising the section or the volume that a design of kind "topology" asks for."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.geometry.channel import Channel
from finforge.geometry.primitives import Loft, Pattern, Sampled, Skin
from finforge.structures.topology import Topology
from finforge.support.notices import Notice
from finforge.topology.cache import cached_section, cached_volume
from finforge.topology.tasks import Direction, OptimisedSection, OptimisedVolume, SectionTask, VolumeTask

_FRACTION_MISS = 0.02
_DEFAULT_PRESSURE_DROP = 50.0  # Pa


@dataclass(frozen=True)
class SectionShape:
    """`count` fins of one optimised section. It answers as a drawn structure does."""

    count: int
    task: SectionTask
    section: OptimisedSection

    def pattern(self, channel: Channel) -> Pattern:
        pitch = channel.width / self.count
        ends = np.array([[-1.0], [channel.length + 1]])
        lofts = []
        for loops in self.section.outlines:
            skins = (Skin(channel.stand(pitch / 2, loop[:, 0], loop[:, 1], ends)) for loop in loops)
            lofts.append(Loft(tuple(skins)))
        return Pattern(pitch, None, tuple(lofts), repeat=0.0)

    def warnings(self, channel: Channel) -> list[Notice]:
        straight = self.section.straight_resistance
        if not straight or straight >= self.section.resistance:
            return []
        better = 1 - straight / self.section.resistance
        return [
            Notice(
                "straight-fins-better",
                f"straight fins do {better:.0%} better in the same model; branches pay where the channel widens",
            )
        ]

    def built(self, channel: Channel) -> dict[str, Any]:
        straight = self.section.straight_resistance
        return {
            "pitch_mm": channel.width / self.count,
            "solid_fraction": self.section.solid_fraction,
            "model_resistance_K_W": self.section.resistance / self.count,
            "straight_fins_resistance_K_W": straight / self.count if straight else None,
        }


@dataclass(frozen=True)
class VolumeShape:
    """`count` pitches of fins that were optimised in three dimensions."""

    count: int
    volume: OptimisedVolume

    def pattern(self, channel: Channel) -> Pattern:
        pitch = channel.width / self.count
        return Pattern(pitch, None, (Sampled(self.volume.distances, pitch),))

    def warnings(self, channel: Channel) -> list[Notice]:
        volume, found = self.volume, []
        if not (volume.converged and all(trial.converged for trial in volume.trials)):
            message = "the optimiser's model did not converge on the finished fins; judge them by `finforge simulate`"
            found.append(Notice("not-settled", message))
        if volume.inexact_steps:
            message = (
                f"the solves of {volume.inexact_steps} of the optimiser's {len(volume.history)} steps did not converge"
            )
            found.append(Notice("approximation", f"{message}, so better fins may exist"))
        return found

    def built(self, channel: Channel) -> dict[str, Any]:
        return {
            "pitch_mm": channel.width / self.count,
            "solid_fraction": self.volume.solid_fraction,
            "model_resistance_K_W": self.volume.resistance / self.count,
        }


def optimised_volume(design: Design) -> VolumeShape:
    """Minutes the first time, and at once from the cache after that."""
    fins = design.structure
    assert isinstance(fins, Topology)
    volume = cached_volume(volume_task_of(design))
    if not 0 < volume.solid_fraction <= fins.solid_fraction:
        raise fins.refuse("solid_fraction", "it is too little for fins of min_wall; raise it, or lower count")
    return VolumeShape(fins.count, volume)


def volume_task_of(design: Design) -> VolumeTask:
    fins, channel = design.structure, channel_of(design)
    assert isinstance(fins, Topology)
    return VolumeTask(
        channel=_one_pitch(fins, channel),
        solid_fraction=fins.solid_fraction,
        min_wall=fins.min_wall,
        min_gap=fins.min_gap,
        pressure=fins.pressure_drop or _DEFAULT_PRESSURE_DROP,
        in_stream=bool(fins.bypass),
        has_sides=not channel.closed,
        direction=cast(Direction, design.process.direction),
        overhang_angle=design.limits.overhang_angle,
    )


def optimised_section(fins: Topology, channel: Channel) -> SectionShape:
    """Slow the first time, and at once from the cache after that."""
    task = section_task_of(fins, channel)
    section = cached_section(task)
    if abs(section.solid_fraction - fins.solid_fraction) > _FRACTION_MISS:
        fix = f"within min_wall and min_gap the nearest is {section.solid_fraction:.2f}; use that, or change count"
        raise fins.refuse("solid_fraction", fix)
    return SectionShape(fins.count, task, section)


def section_task_of(fins: Topology, channel: Channel) -> SectionTask:
    return SectionTask(
        channel=_one_pitch(fins, channel),
        model=fins.model,
        solid_fraction=fins.solid_fraction,
        min_wall=fins.min_wall,
        min_gap=fins.min_gap,
        thicken=fins.thin_branches == "thicken",
        pressure_drop=fins.pressure_drop or _DEFAULT_PRESSURE_DROP,
        casing_fraction=fins.casing_fraction or 0.0,
    )


def _one_pitch(fins: Topology, channel: Channel) -> Channel:
    """What does not shape the fins is left out, so that changing it does not optimise them again."""
    pitch = round(channel.width / fins.count, 9)
    shroud = 1.0 if channel.shroud else 0.0
    return replace(channel, width=pitch, base=1.0, depth=1.0, shroud=shroud, tolerance=0.02)
