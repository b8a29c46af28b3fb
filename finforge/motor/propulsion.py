"""The current and the thrust that a propeller drive can hold, with its cooling as a plain function.

It solves T_limit = T_ambient + (n I² R(T_limit) + P_iron) × R_thermal(thrust(I)) for I, as in Sarap 2025, chapter 4.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from finforge.design.drive import Drive
from finforge.motor.winding import TEMPERATURE_COEFFICIENT
from finforge.support.notices import Notice
from finforge.support.units import GRAVITY

_COLD = 20.0  # °C, at which a phase's resistance is given
_STEP_DOWN = 0.7
_LEAST_CURRENT = 1e-3  # of the curve's last
_LEAST_THRUST = 1e-6  # N: in place of rest, where no wash can be rated
_LIKELY_RATIOS = (0.2, 200)  # of thrust to weight; grams for kilograms or newtons put a drive outside them
_FAR_UNDER = 0.1  # of the curve's last current


@dataclass(frozen=True, kw_only=True)
class Held:
    """A steady state of the whole drive."""

    current: float
    thrust: float
    loss: float
    winding_celsius: float
    at_limit: bool
    """If not, the curve ended first."""

    def thrust_to_weight(self, kilograms: float) -> float:
        return self.thrust / (kilograms * GRAVITY)


class Propulsion:
    def __init__(self, drive: Drive, ambient: float) -> None:
        self.drive, self.ambient = drive, ambient
        self.curve = drive.thrust_curve()
        points = self.curve.points
        if points[0][0]:  # a propeller's thrust and its torque both grow as the square of the speed
            points = ((0.0, 0.0), *points)
        self._currents, self._thrusts = np.array(points).T

    def thrust(self, current: float) -> float:
        return max(float(np.interp(current, self._currents, self._thrusts)), _LEAST_THRUST)

    def loss(self, current: float, celsius: float) -> float:
        """W, with all the copper at one temperature."""
        drive = self.drive
        iron = drive.iron_loss
        if drive.iron_loss_thrust:
            iron *= self.thrust(current) / drive.iron_loss_thrust
        return self._cold_copper_loss(current) * (1 + TEMPERATURE_COEFFICIENT * (celsius - _COLD)) + iron

    def held(self, resistance: Callable[[float], float]) -> Held:
        """The most current within the limit and the curve. `resistance` is K/W from winding to air, at a thrust."""
        limit = self.drive.limit

        def excess(current: float) -> float:
            return self.ambient + self.loss(current, limit) * resistance(self.thrust(current)) - limit

        last = float(self._currents[-1])
        if excess(last) < 0:
            return self._under_the_limit(last, resistance(self.thrust(last)))
        # From the top down, since a drive may also overheat at idle, where it has a loss and no wash.
        too_much = last
        while excess(too_much * _STEP_DOWN) > 0:
            too_much *= _STEP_DOWN
            if too_much < _LEAST_CURRENT * last:
                fix = "the winding passes it at any current; raise it, or check drive.iron_loss and the resistances"
                raise self.drive.refuse("limit", fix)
        current = float(brentq(excess, too_much * _STEP_DOWN, too_much, rtol=1e-9))
        loss = self.loss(current, limit)
        return Held(current=current, thrust=self.thrust(current), loss=loss, winding_celsius=limit, at_limit=True)

    def warnings(self, held: Held, kilograms: float) -> Iterator[Notice]:
        drive, first, last = self.drive, self.curve.points[0][0], self.curve.points[-1][0]
        if not held.at_limit:
            yield Notice(
                "off-the-curve",
                f"the thrust curve ends at {last:.4g} A, with the winding {drive.limit - held.winding_celsius:.1f} K "
                "under its limit; the figures are for that point, and a longer curve would give more",
            )
        if held.current < first:
            yield Notice(
                "off-the-curve",
                f"the drive holds {held.current:.3g} A, and its thrust curve starts at {first:.4g} A; "
                "under that, the thrust is taken in proportion to the current",
            )
        if held.current < _FAR_UNDER * last:
            yield Notice(
                "drive-unit",
                f"the drive holds little current; is drive.phase_resistance = {drive.phase_resistance:g} in Ω?",
            )
        ratio = held.thrust_to_weight(kilograms)
        if not _LIKELY_RATIOS[0] < ratio < _LIKELY_RATIOS[1]:
            yield Notice(
                "drive-unit",
                f"a thrust of {ratio:.3g} times the weight is unlikely; drive.mass is in kg, and the thrust in N",
            )
        if self.curve.may_be_supply_current:
            yield Notice(
                "supply-current",
                "drive.curve seems to give the supply's current, and it is taken as a phase's, which is greater at "
                "part throttle, so the thrust may be far too high; if it is a phase's, head the column `phase current`",
            )

    def _cold_copper_loss(self, current: float) -> float:
        return self.drive.phases * current**2 * self.drive.phase_resistance

    def _under_the_limit(self, current: float, resistance: float) -> Held:
        feedback = resistance * self._cold_copper_loss(current) * TEMPERATURE_COEFFICIENT
        celsius = self.ambient + resistance * self.loss(current, self.ambient) / (1 - feedback)
        loss = self.loss(current, celsius)
        return Held(current=current, thrust=self.thrust(current), loss=loss, winding_celsius=celsius, at_limit=False)
