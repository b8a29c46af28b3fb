"""What is to be optimised, and what was: a section, or a volume."""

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
    casing_fraction: float = 0.0
    """Of the heat, that leaves through the shroud in the conduction model."""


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


Direction = Literal["z", "-z", "y"]


@dataclass(frozen=True, kw_only=True)
class VolumeTask:
    """Fins that are mirrored about u = 0 and about half the channel's width, which is their pitch."""

    channel: Channel
    solid_fraction: float
    """The most metal, as a fraction of the channel."""
    min_wall: float
    min_gap: float
    pressure: float
    """Pa: the air's total pressure before the fins, over its static pressure behind them."""
    in_stream: bool
    """Whether the air is free to pass over the tips."""
    has_sides: bool
    """Whether the part ends at u = 0, as a plate or a sector does."""
    direction: Direction
    overhang_angle: float


@dataclass(frozen=True, kw_only=True)
class DuctTrial:
    """The finished fins in a close duct, at one flow of standard air. Conductances are of one pitch, in W/K."""

    approach: float
    """m/s in the duct."""
    pressure_drop: float
    conductance: float
    ideal_conductance: float
    """If all the metal were as hot as the root."""
    converged: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class OptimisedVolume:
    distances: Array
    """(u, h, z): mm from the surface, negative in the metal, at the centres of even cells over half a pitch."""
    solid_fraction: float
    history: tuple[float, ...]
    """The model's resistance of one pitch at each step of the optimiser, K/W."""
    resistance: float
    """Of one pitch, solved again on the finished shape."""
    converged: bool
    """Whether that solve did."""
    inexact_steps: int
    """Those of the optimiser whose solves did not converge."""
    trials: tuple[DuctTrial, ...]
