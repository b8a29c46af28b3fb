"""Which fluid cools: the keys that `[cooling]` and `[stator.coolant]` share."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from finforge.fluid.air import pressure_at
from finforge.fluid.liquid import Liquid
from finforge.fluid.tabulated import Tabulated
from finforge.fluid.water import MOST_GLYCOL, Aqueous
from finforge.support.errors import suggest
from finforge.support.table import Number, Positive, Table

GLYCOLS = ("ethylene-glycol", "propylene-glycol")
FLUIDS = ("air", "water", *GLYCOLS)

Celsius = Annotated[Number, Field(ge=-273, le=1000)]

# Wide enough for any liquid, from liquid hydrogen to mercury, and narrow enough to catch the usual wrong units.
_PROPERTIES = {
    "density": (50.0, 20_000.0, "kg/m³ (water is 998)"),
    "viscosity": (1e-5, 10.0, "Pa·s (water is 0.001)"),
    "conductivity": (0.01, 100.0, "W/m/K (water is 0.6)"),
    "heat_capacity": (100.0, 20_000.0, "J/kg/K (water is 4180)"),
}


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Values = Annotated[tuple[Positive, ...], BeforeValidator(_as_list), Field(min_length=1)]


class Coolant(Table):
    """The user's own liquid. Each property is one number, or a list with a value for each `temperature`."""

    heading = "cooling.fluid"
    name: str = "the coolant"
    """What results call it."""
    temperature: Annotated[tuple[Celsius, ...], Field(min_length=2)] | None = None
    """°C at which lists of properties hold. Leave it out for constant ones."""
    density: Values
    """kg/m³: one figure, or one for each temperature."""
    viscosity: Values
    """Pa·s, dynamic: one figure, or one for each temperature."""
    conductivity: Values
    """W/m/K: one figure, or one for each temperature."""
    heat_capacity: Values
    """J/kg/K: one figure, or one for each temperature."""
    freezing_point: Celsius | None = None
    """°C, under which a warning is given."""
    boiling_point: Celsius | None = None
    """°C, over which a warning is given."""

    def check_keys(self) -> None:
        temperatures = self.temperature or ()
        if any(colder >= warmer for colder, warmer in pairwise(temperatures)):
            raise self.refuse("temperature", "list them from the coldest to the hottest, each once")
        for key, (least, most, unit) in _PROPERTIES.items():
            values = getattr(self, key)
            if not all(least <= value <= most for value in values):
                raise self.refuse(key, f"no liquid has that; it is in {unit}")
            if len(values) > 1:
                self.require("temperature", because=f"{key} is a list, so list the °C at which its values hold")
                if len(values) != len(temperatures):
                    raise self.refuse(key, f"give one number, or one for each of the {len(temperatures)} temperatures")

    def liquid(self) -> Liquid:
        return Tabulated(
            self.name,
            temperatures=self.temperature or (),
            density=self.density,
            viscosity=self.viscosity,
            conductivity=self.conductivity,
            heat_capacity=self.heat_capacity,
            freezing_point=-math.inf if self.freezing_point is None else self.freezing_point,
            boiling_point=math.inf if self.boiling_point is None else self.boiling_point,
        )


def _read_fluid(value: Any) -> Any:
    if value is None or isinstance(value, Coolant):
        return value
    if isinstance(value, Mapping):
        return Coolant(**value)
    name = str(value).strip().lower().replace("_", "-").replace(" ", "-")
    if name not in FLUIDS:
        raise ValueError(f"unknown fluid; {suggest(name, FLUIDS)}. Any other liquid is given as a table of properties")
    return name


class WithFluid(Table):
    """A table that may name a fluid."""

    fluid: Annotated[str | Coolant | None, BeforeValidator(_read_fluid)] = None
    """Air, water, a glycol, or a table of your own liquid's properties."""
    glycol: Number | None = None
    """Its fraction by mass."""

    @property
    def names_a_liquid(self) -> bool:
        return self.fluid not in (None, "air")

    def check_fluid(self) -> None:
        if self.fluid not in GLYCOLS:
            self.forbid("glycol", because=f'it needs fluid = "{GLYCOLS[0]}" or "{GLYCOLS[1]}"; say which, or remove it')
            return
        self.require("glycol", because="give the glycol's fraction by mass, as in glycol = 0.5")
        if self.glycol is not None and not 0 <= self.glycol <= MOST_GLYCOL:
            raise self.refuse(
                "glycol", f"it is a fraction by mass, so 50% is 0.5; its properties end at {MOST_GLYCOL:g}"
            )

    def named_liquid(self, altitude: float) -> Liquid | None:
        """None for air. The loop is taken to be at the pressure of the air around it."""
        if self.fluid is None or self.fluid == "air":
            return None
        if isinstance(self.fluid, Coolant):
            return self.fluid.liquid()
        return _aqueous(self.fluid, self.glycol or 0.0, altitude)


@lru_cache(maxsize=16)
def _aqueous(kind: str, glycol: float, altitude: float) -> Liquid:
    return Aqueous(kind, glycol, pressure=pressure_at(altitude))
