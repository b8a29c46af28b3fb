"""How far each published correlation has been from simulations: in air, unless its name says otherwise.

The figures enclose those in the tables of ratings.md, open-air.md and surroundings.md, in docs/accuracy/.
"""

import math
from dataclasses import dataclass

_LEAST_UNCERTAINTY = 0.1  # a few cases that agree better than this may do so by chance
_FAR_OFF = 0.25
_HALF_GLYCOL = 32  # its Prandtl number at 20 °C


@dataclass(frozen=True)
class Ratios:
    """A rated figure over the true one: the least and the most that have been seen."""

    least: float
    most: float

    @classmethod
    def within(cls, fraction: float) -> "Ratios":
        return cls(1 / (1 + fraction), 1 + fraction)

    @property
    def uncertainty(self) -> float:
        """The fraction of the rated figure by which the true one may differ."""
        return max(1 / self.least - 1, 1 - 1 / self.most, _LEAST_UNCERTAINTY)

    @property
    def is_far_off(self) -> bool:
        return self.least < 1 - _FAR_OFF or self.most > 1 + _FAR_OFF

    def described(self, figure: str) -> str:
        return f"this model's {figure} has been {self.least:.1f} to {self.most:.1f} times that of a simulation"


@dataclass(frozen=True, kw_only=True)
class ErrorBand:
    """Of a model of forced flow, at a given flow of one kind of fluid."""

    resistance: Ratios
    pressure: Ratios
    most_reynolds: float
    """The highest at which the model was tested."""
    most_prandtl: float = 1.0


IN_A_STREAM = Ratios(0.75, 1.25)  # nine in ten of the runs that its two constants were fitted to
FASTEST_STREAM = 4800  # the Reynolds number up to which straight fins on a ring were tested in one
IN_STILL_AIR = Ratios(0.84, 1.11)
LEVEL_IN_STILL_AIR = Ratios(0.8, 1.2)
"""Of a flat part that lies level or aslant."""
WITH_CLEARANCE = ErrorBand(resistance=Ratios(0.86, 1.15), pressure=Ratios(0.56, 1.25), most_reynolds=math.inf)
UNDER_A_FAN = ErrorBand(resistance=Ratios(0.86, 1.15), pressure=Ratios(0.65, 1.25), most_reynolds=math.inf)
"""What the surroundings add to a family's own band."""

BY_SWIRL = 0.5
"""Assumed: the part of the speed that swirl adds, by which a rating with it is more uncertain."""

PINS_UNDER_A_FAN = ErrorBand(resistance=Ratios(0.83, 1.1), pressure=Ratios(0.8, 1.25), most_reynolds=math.inf)
STRAIGHT_FINS = ErrorBand(resistance=Ratios(0.95, 1.10), pressure=Ratios(0.80, 1.08), most_reynolds=3100)
STRAIGHT_FINS_IN_LIQUIDS = ErrorBand(
    resistance=Ratios(0.92, 1.15), pressure=Ratios(0.71, 1.22), most_reynolds=2200, most_prandtl=_HALF_GLYCOL
)
BRANCHED_FINS = ErrorBand(  # of its ten runs in scripts/closure_runs/fit.tsv, in air and in liquids
    resistance=Ratios(0.9, 1.12), pressure=Ratios(0.68, 1.0), most_reynolds=3000, most_prandtl=_HALF_GLYCOL
)
# Assumed. Its correlations rest on measurements in round tubes and coils, whose ranges these are.
PLAIN_PASSES = ErrorBand(resistance=Ratios(0.8, 1.25), pressure=Ratios(0.8, 1.25), most_reynolds=1e5, most_prandtl=200)
AS_ONE_LAYER, IN_PORTS = 0.1, 0.3
"""Assumed: what the model of a plumbed part adds to its resistance, and the error of its ports' and headers' loss."""
OPTIMISED_SECTIONS = ErrorBand(resistance=Ratios(1.06, 2.4), pressure=Ratios(0.82, 1.02), most_reynolds=2000)
# Its model warns past the Reynolds numbers at which the optimiser solved it.
OPTIMISED_VOLUMES = ErrorBand(resistance=Ratios(0.65, 1.0), pressure=Ratios(1.0, 1.07), most_reynolds=math.inf)
