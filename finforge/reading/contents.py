"""What a reader hands over."""

from dataclasses import dataclass, field

from finforge.geometry.triangles import Mesh


@dataclass
class Item:
    """One thing to print: the union of its `metal` less its `cutters`, in millimetres."""

    name: str = ""
    metal: list[Mesh] = field(default_factory=list)
    cutters: list[Mesh] = field(default_factory=list)


@dataclass
class Contents:
    items: list[Item]
    notes: list[str] = field(default_factory=list)
    """What the file holds that is no metal."""
