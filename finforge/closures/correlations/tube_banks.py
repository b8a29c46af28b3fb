"""Banks of round tubes in cross-flow. Re is on the diameter and the velocity in the narrowest gap."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from finforge.closures.correlations.ranges import Range
from finforge.support.notices import Notice

REYNOLDS = Range("the pin Reynolds number", 1, 3e5)
PRANDTL = Range("Pr", 0.6, 1000)
PITCH_ACROSS = Range("the pitch across, in pin widths,", 1.25, 3)
ROW_PITCH_STAGGERED = Range("the row pitch, in pin widths,", 0.6, 3)
ROW_PITCH_IN_LINE = Range("the row pitch, in pin widths,", 1.2, 3)
FEWEST_ROWS = 5
_LEVEQUE_IN_LINE, _LEVEQUE_STAGGERED = 1.18, 0.92  # Shah and Sekulić 2003, equation 7.118
_TIGHTEST = 1.05  # pitch at which the turbulent fits are held: they run wild past what was measured


@dataclass(frozen=True)
class Bank:
    """Pitches are in diameters."""

    across: float
    along: float
    rows: int
    staggered: bool

    @property
    def diagonal(self) -> float:
        return math.hypot(self.across / 2, self.along)

    @property
    def narrowest_on_diagonal(self) -> bool:
        return self.staggered and self.along < 0.5 * math.sqrt(2 * self.across + 1)

    @property
    def narrowest_gap(self) -> float:
        """For each tube of a row."""
        if self.narrowest_on_diagonal:
            return max(2 * (self.diagonal - 1), 0.02)
        return self.across - 1

    @property
    def constrictions(self) -> int:
        return self.rows - 1 if self.narrowest_on_diagonal else self.rows

    def warnings(self) -> Iterator[Notice]:
        yield from PITCH_ACROSS.warnings(self.across)
        yield from (ROW_PITCH_STAGGERED if self.staggered else ROW_PITCH_IN_LINE).warnings(self.along)
        if self.rows < FEWEST_ROWS:
            yield Notice(
                "outside-model-range", f"the model is for {FEWEST_ROWS} rows or more, and there are {self.rows}"
            )


def gaddis_gnielinski_loss(bank: Bank, reynolds: float) -> float:
    """Of one constriction, in its dynamic pressure. Gaddis and Gnielinski 1985; gases and liquids; the ranges above."""
    if bank.narrowest_on_diagonal:
        narrowest_pitch = bank.diagonal
        ends = (2 * (bank.diagonal - 1) / (bank.across * (bank.across - 1))) ** 2
    else:
        narrowest_pitch = bank.across
        ends = 1 / bank.across**2
    void = max(4 * bank.across * bank.along - math.pi, 0.1)
    laminar = 280 * math.pi * ((math.sqrt(bank.along) - 0.6) ** 2 + 0.75) / (void * narrowest_pitch**1.6 * reynolds)
    few_rows = ends * max(1 / bank.rows - 0.1, 0)
    if bank.staggered:
        turbulent, onset = _staggered_loss(bank, reynolds), (reynolds + 200) / 1000
    else:
        turbulent, onset = _in_line_loss(bank, reynolds), (reynolds + 1000) / 2000
    return laminar + (turbulent + few_rows) * (1 - math.exp(-onset))


def martin_nusselt(bank: Bank, reynolds: float, prandtl: float, passage_over_run: float) -> float:
    """The generalised Lévêque equation, in which a row's friction sets its boundary layer. Gases and liquids.

    Nu = 0.404 Lq^⅓, times ((Re + 1) / (Re + 1000))^0.1 in line, with Lq = c Hg Pr × `passage_over_run` and the Hagen
    number Hg = loss × Re² / 2. Martin 2002, as in Shah and Sekulić 2003, equations 7.117 and 7.118.
    `passage_over_run` is the hydraulic diameter over the run of a row.
    """
    hagen = gaddis_gnielinski_loss(bank, reynolds) * reynolds**2 / 2
    if bank.staggered:
        return 0.404 * (_LEVEQUE_STAGGERED * hagen * prandtl * passage_over_run) ** (1 / 3)
    in_wakes = ((reynolds + 1) / (reynolds + 1000)) ** 0.1 if bank.rows > 1 else 1.0  # a lone row lies in no wake
    return 0.404 * (_LEVEQUE_IN_LINE * hagen * prandtl * passage_over_run) ** (1 / 3) * in_wakes


def _staggered_loss(bank: Bank, reynolds: float) -> float:
    a = min(max(bank.across, _TIGHTEST), PITCH_ACROSS.high)
    b = min(max(bank.along, ROW_PITCH_STAGGERED.low), ROW_PITCH_STAGGERED.high)
    return (2.5 + 1.2 / (a - 0.85) ** 1.08 + 0.4 * (b / a - 1) ** 3 - 0.01 * (a / b - 1) ** 3) / reynolds**0.25


def _in_line_loss(bank: Bank, reynolds: float) -> float:
    a = min(max(bank.across, _TIGHTEST), PITCH_ACROSS.high)
    b = min(max(bank.along, _TIGHTEST), ROW_PITCH_IN_LINE.high)
    shape = (0.22 + 1.2 * (1 - 0.94 / b) ** 0.6 / (a - 0.85) ** 1.3) * 10 ** (0.47 * (b / a - 1.5))
    return (shape + 0.03 * (a - 1) * (b - 1)) / reynolds ** (0.1 * b / a)
