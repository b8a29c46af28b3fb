"""What is asked of the CAD process."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from finforge.geometry.channel import Array
from finforge.geometry.primitives import Blueprint, Loft

if TYPE_CHECKING:
    import cadquery as cq

Ducts = tuple[float, float]
"""The lengths of air before and after the part."""
Source = Path | bytes
"""A user's solid: its STEP file, or a shape by `exportBin`."""


@dataclass(frozen=True)
class Attempt:
    """One way to set the booleans up. They fail on exact coincidences, and each way avoids some."""

    phase: float = 0.0
    """Where the seams between tiles lie, as a fraction of the period."""
    nudge: float = 0.0
    """How far, in mm, the structure is moved against the envelope."""
    fuzz: float | None = None
    """The distance, in mm, within which a boolean takes two things to be in one place."""


class AttemptFailedError(Exception):
    """This attempt gave no sound solid; another may."""


# The phases are fractions that no symmetry of a structure favours.
ATTEMPTS = (
    Attempt(),
    Attempt(phase=0.1373),
    Attempt(phase=0.3119, nudge=0.002),
    Attempt(phase=0.2237, nudge=-0.004, fuzz=1e-5),
    Attempt(phase=0.4421, nudge=0.007, fuzz=1e-4),
)


@dataclass
class Stock:
    """What the jobs on one blueprint have made, so that no later job makes it again.

    Shapes are held as bytes, since the process that holds the stock need not load OpenCascade.
    """

    tiles: dict[Attempt, bytes] = field(default_factory=dict)
    """The tiles of each attempt that has succeeded. They serve the metal and the air alike."""
    shapes: dict[Ducts | None, bytes] = field(default_factory=dict)
    """Those that were asked for as shapes rather than as files, by their job's `ducts`."""


@dataclass(frozen=True, kw_only=True)
class DrawnFill:
    """The space to which a job's blueprint is trimmed."""

    source: Source
    move: Array
    """From the blueprint's space to that of the fill's channel, in which the mends are drawn."""
    placement: Array
    """(3, 4): from there to the user's."""
    added: tuple[Loft, ...]
    cleared: tuple[Loft, ...]
    pockets: tuple[float, ...]
    """The volume of each sealed pocket that is kept."""


@dataclass(frozen=True)
class DrawnMetal:
    source: Source
    fill: DrawnFill | None = None


@dataclass(frozen=True)
class Job:
    blueprint: Blueprint
    name: str
    volume: float
    """The mesh's. A result that differs by more than `slack` is a failed boolean, however valid it looks."""
    slack: float
    ducts: Ducts | None = None
    """None asks for the metal; lengths ask for the air."""
    drawn: DrawnMetal | None = None
    """The user's own metal. `volume` is then only what the structure adds to it."""
    had_loose_pieces: bool = False
    placement: Array | None = None
    """(3, 4): a rotation and a move to apply to what is written to a file."""
    attempts: tuple[Attempt, ...] = ATTEMPTS
    stock: Stock = field(default_factory=Stock)
    """A job that succeeds adds to it."""


def bytes_of(shape: "cq.Shape") -> bytes:
    stream = io.BytesIO()
    shape.exportBin(stream)
    return stream.getvalue()


def shape_from(data: bytes) -> "cq.Shape":
    import cadquery as cq

    return cq.Shape.importBin(io.BytesIO(data))
