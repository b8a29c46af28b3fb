"""What is to be optimised, and what was."""

from dataclasses import dataclass
from typing import Literal

from finforge.geometry.channel import Array, Channel


@dataclass(frozen=True)
class SectionTask:
    """One fin, standing at u = 0 in a pitch of its own. The channel's width is that pitch."""

    channel: Channel
    model: Literal["conduction", "flow"]
    solid_fraction: float
    min_wall: float
    min_gap: float
    thicken: bool
    pressure_drop: float


@dataclass(frozen=True, eq=False)
class OptimisedSection:
    outlines: tuple[tuple[Array, ...], ...]
    """Each piece's outer loop and then its holes: (n, 2) in (side, up), as `Channel.stand` takes them."""
    history: tuple[float, ...]
    """The model's resistance of one pitch at each step of the optimiser, K/W."""
    solid_fraction: float
    resistance: float
    """Of one pitch, solved again on the final outline and a finer grid."""
    straight_resistance: float | None
    """Of the best straight fins with the same metal and limits, if any can be printed."""
