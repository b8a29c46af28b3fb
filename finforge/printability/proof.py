"""The stresses in a part at its proof pressure, as `check` gives them."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from finforge.support.html import html_table, notice_list

SAFETY_FACTOR = 1.5  # on the yield strength; assumed, as printed walls are thinner and weaker than test bars
CAUTION = (
    "these stresses are an estimate from plate and shell formulas, and no substitute for a pressure test; "
    "they leave out fatigue, heat, holes, notches and the fittings' own loads"
)


@dataclass(frozen=True, kw_only=True)
class Stress:
    """The greatest in one kind of place."""

    place: str
    stress_MPa: float
    allowed_MPa: float
    key: str
    """That thickens it."""
    location_mm: tuple[float, ...]

    @property
    def utilisation(self) -> float:
        return self.stress_MPa / self.allowed_MPa


@dataclass(frozen=True, kw_only=True)
class Proof:
    pressure_bar: float
    material: str
    yield_strength_MPa: float
    source: str
    """Of that strength."""
    stresses: tuple[Stress, ...]

    @property
    def worst(self) -> Stress:
        return max(self.stresses, key=lambda stress: stress.utilisation)

    @property
    def passed(self) -> bool:
        return self.worst.utilisation <= 1

    @property
    def holds_bar(self) -> float:
        """The highest proof pressure that passes, rounded down to two digits."""
        most = self.pressure_bar / self.worst.utilisation
        step = 10.0 ** (math.floor(math.log10(most)) - 1)
        return round(math.floor(most / step) * step, 12)

    def to_dict(self) -> dict[str, Any]:
        stresses = [
            asdict(stress) | {"location_mm": list(stress.location_mm), "utilisation": stress.utilisation}
            for stress in self.stresses
        ]
        verdict = {"passed": self.passed, "holds_bar": self.holds_bar, "safety_factor": SAFETY_FACTOR}
        return asdict(self) | verdict | {"stresses": stresses, "caution": CAUTION}

    def summary(self) -> str:
        verdict = "passes" if self.passed else "FAILS"
        return f"proof pressure of {self.pressure_bar:g} bar {verdict}: the estimated limit is {self.holds_bar:g} bar"

    def basis(self) -> str:
        return (
            f"{self.material} yields at {self.yield_strength_MPa:g} MPa ({self.source}); "
            f"the safety factor is {SAFETY_FACTOR:g}"
        )

    def _repr_html_(self) -> str:
        rows = [[each.place, f"{each.stress_MPa:.1f}", f"{each.allowed_MPa:.0f}", each.key] for each in self.stresses]
        table = html_table(["place", "stress, MPa", "allowed, MPa", "thickened by"], rows)
        return notice_list([self.summary()]) + table + notice_list([self.basis(), CAUTION])

    def lines(self) -> list[str]:
        wide = max(len(stress.place) for stress in self.stresses)
        rows = [
            f"{stress.place:<{wide}} {stress.stress_MPa:7.1f} of {stress.allowed_MPa:3.0f} MPa allowed  {stress.key}"
            for stress in self.stresses
        ]
        return [self.summary(), *(f"  {line}" for line in (*rows, self.basis(), CAUTION))]
