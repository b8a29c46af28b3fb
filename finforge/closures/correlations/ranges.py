"""The span of the data behind a correlation."""

from collections.abc import Iterator
from dataclasses import dataclass

from finforge.support.notices import Notice


@dataclass(frozen=True)
class Range:
    quantity: str
    """As the subject of a sentence."""
    low: float
    high: float

    def warnings(self, value: float) -> Iterator[Notice]:
        if not self.low <= value <= self.high:
            yield Notice(
                "outside-model-range",
                f"{self.quantity} is {value:.3g}, outside the model's range of {self.low:g} to {self.high:g}",
            )
