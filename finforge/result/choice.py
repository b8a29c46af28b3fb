"""One kind of structure's best variant, as `choose` reports it."""

from dataclasses import dataclass
from typing import Any

from finforge.design.model import Design
from finforge.result.estimates import hottest
from finforge.result.rating import Rating
from finforge.support.errors import shown

_UNSAID = ("structure.kind", "structure.naca")


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """Each is defined in docs/how-to/choosing.md."""

    kind: str
    standing: str
    values: dict[str, Any]
    design: Design
    rating: Rating

    def to_dict(self) -> dict[str, Any]:
        keys = {"kind": self.kind, "standing": self.standing, "values": self.values, "design": self.design.to_dict()}
        return keys | self.rating.to_dict()

    def to_row(self) -> dict[str, Any]:
        """For a table: its rating's row, its sizes in short, and what else a reader must know of it."""
        sizes = [
            _in_short(key, value) for key, value in self.values.items() if key not in _UNSAID and value is not None
        ]
        rating, spot = self.rating, hottest(self.rating)
        remarks = {
            "simulated": hasattr(rating, "quality"),
            "no verdict": not rating.is_tested,
            "estimated": "estimated" in rating.note_codes and not hasattr(rating, "quality"),
        }
        return rating.to_row() | {
            "kind": self.kind,
            "standing": ", ".join([self.standing, *(remark for remark, holds in remarks.items() if holds)]),
            "sizes": ", ".join(sizes),
            "hottest_C": spot and spot.value,
        }


def _in_short(key: str, value: Any) -> str:
    match key.removeprefix("structure."):
        case "staggered":
            return "staggered" if value else "in line"
        case "form":
            return str(value)
        case "process.direction":
            return f"built along {value}"
        case name:
            return f"{name} {value if isinstance(value, str) else shown(value)}"
