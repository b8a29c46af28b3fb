"""A motor that turns a propeller."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from finforge.design.cooling import Amount, Cooling, Natural, Stream
from finforge.design.datasheet.thrust_curve import THRUST, StandFormat, ThrustCurve, is_rising, read_thrust_curve
from finforge.support.errors import DesignError
from finforge.support.table import Count, FromRoot, NonNegative, Number, Table

_Reading = Annotated[NonNegative, Field(le=1e6)]
_Column = Count | Annotated[str, Field(min_length=1)]


class Drive(Table):
    """Its figures are those of the whole motor, so they hold for a sector of any angle and for the ring."""

    heading = "drive"
    points: tuple[tuple[_Reading, _Reading], ...] | None = None
    """Pairs of A rms in each phase, and thrust."""
    curve: Annotated[str, FromRoot] | None = None
    """The path of a thrust stand's CSV, in place of `points`."""
    thrust_unit: str | None = None
    """Of `points`, where it is N by default, or of a curve whose heading gives none."""
    current_column: _Column | None = None
    """The heading or number of the curve's column of current."""
    thrust_column: _Column | None = None
    """The heading or number of the curve's column of thrust."""
    decimal_sign: Literal[".", ","] | None = None
    """For a curve in which 1.500 could be 1.5 or 1500."""
    phase_resistance: Annotated[Number, Field(ge=1e-6, le=1e4)]
    """Ω at 20 °C."""
    phases: Count = 3
    """Of the winding."""
    iron_loss: Annotated[NonNegative, Field(le=1e6)] = 0
    """W in the iron."""
    iron_loss_thrust: Amount | None = None
    """N at which `iron_loss` holds. It then grows with the thrust, as both do with the square of the speed."""
    internal_resistance: Annotated[NonNegative, Field(le=1e4)] | None = None
    """K/W from the winding's hot spot to the mounting face. Left out, it is taken from the [stator]."""
    limit: Annotated[Number, Field(le=1000)]
    """°C, the most allowed in the winding."""
    mass: Annotated[Amount, Field(le=1000)]
    """kg, of all that is weighed but the heatsink."""

    alternatives = (("points", "curve"),)
    curve_keys: ClassVar = ("current_column", "thrust_column", "decimal_sign")
    keys_also_called: ClassVar = {"thrust": "points", "hot_spot": "limit", "weight": "mass"}

    def check_keys(self) -> None:
        if self.thrust_unit is not None and not THRUST.factor(self.thrust_unit):
            raise self.refuse("thrust_unit", f"unknown unit; use {THRUST.examples}")
        if not self.iron_loss:
            self.forbid("iron_loss_thrust", because="it says where iron_loss holds; give that in W, or remove this")
        if self.points is None:
            self.thrust_curve()
            return
        self.forbid(*self.curve_keys, because="it is for reading a curve file; give curve, or remove it")
        if len(self.points) < 2 or not is_rising(self.points):
            raise self.refuse("points", "give two or more [A, N], each with more current and thrust than the last")
        if self.points[0][1] and not self.points[0][0]:
            raise self.refuse("points", "there is no thrust without current; each point is [A, N]")

    def check_cooling(self, cooling: Cooling) -> None:
        if isinstance(cooling, Natural) or cooling.names_a_liquid:
            fix = 'a [drive] is cooled by moving air; use kind = "stream", with the propeller_radius'
            raise cooling.refuse("fluid" if cooling.names_a_liquid else "kind", fix)
        if isinstance(cooling, Stream):
            cooling.forbid("thrust", because="the [drive] finds the thrust; remove it, or fix the wash by a velocity")
        if self.limit <= cooling.ambient:
            raise self.refuse("limit", f"it is in °C, and must be above cooling.ambient = {cooling.ambient:g}")

    def thrust_curve(self) -> ThrustCurve:
        if self.curve is None:
            newtons = THRUST.factor(self.thrust_unit or "N")
            assert self.points and newtons
            return ThrustCurve(tuple((current, thrust * newtons) for current, thrust in self.points))
        form = StandFormat(
            current_column=self.current_column,
            thrust_column=self.thrust_column,
            thrust_unit=self.thrust_unit,
            decimal_sign=self.decimal_sign,
        )
        try:
            return read_thrust_curve(Path(self.curve), form)
        except DesignError as error:
            raise DesignError(f"drive.curve = {error}") from None
