"""How air or a liquid is brought to the heatsink."""

from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field, StrictBool

from finforge.design.coolant import WithFluid
from finforge.fluid.liquid import Liquid
from finforge.fluid.supply import Supply
from finforge.geometry.channel import Array, Channel
from finforge.geometry.directions import direction_or, vector_of
from finforge.support.table import AnyCase, NonNegative, Number, Size

LITRE_PER_MINUTE = 0.06  # m³/h

Vector = tuple[Number, Number, Number]
Amount = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Cooling(WithFluid):
    heading = "cooling"
    kind: str
    ambient: Annotated[Number, Field(ge=-100, le=200)] = 20
    """°C, of the room or at the inlet."""
    altitude: Annotated[Number, Field(ge=-500, le=30_000)] = 0
    """m over the sea, which thins the air."""
    model: Annotated[Literal["published", "sarap-2025", "printed-sheets"], AnyCase] | None = None
    """A published model, in place of the structure's own."""
    own_closure: StrictBool | None = None
    """Whether a lattice or a surface is rated by a closure that is fitted to a few simulations of it."""

    takes_liquids: ClassVar[bool] = False
    keys_it_lacks = {"orientation": 'a forced flow takes direction, and still air takes up, as in up = "y"'}

    def check_keys(self) -> None:
        if self.names_a_liquid and not self.takes_liquids:
            raise self.refuse("kind", 'this is for air only; cooling.fluid is a liquid, so use "flow" or "pump"')
        if self.own_closure:
            self.forbid("model", because="own_closure takes its place; keep one of them")
        self.check_fluid()
        liquid = self.liquid
        if liquid and (fault := liquid.fault_at(self.ambient)):
            raise self.refuse("ambient", f"{fault}; change the inlet temperature, or the fluid")

    @property
    def liquid(self) -> Liquid | None:
        """None for air."""
        return self.named_liquid(self.altitude)

    @property
    def supply(self) -> Supply:
        return Supply(celsius=self.ambient, altitude=self.altitude, liquid=self.liquid)


class Forced(Cooling):
    """A flow that is driven."""

    direction: Annotated[str | Vector | None, BeforeValidator(direction_or("along", "down", "up"))] = None
    """Along z, down onto the tips, or up from them. On a solid it may be any direction."""
    swirl: Annotated[Number, Field(ge=-60, le=60)] | None = None
    """Degrees from the axis at which the air meets a ring, in the sense of a pin's angle_of_attack."""
    casing_h: Annotated[NonNegative, Field(le=1e6)] | None = None
    """W/m²/K from the outside of the shroud to the room, in a close duct."""

    keys_also_called = {"swirl_angle": "swirl", "inlet_swirl": "swirl", "inlet_angle": "swirl"}


class Flow(Forced):
    """A given flow through this part."""

    kind: Literal["flow"] = "flow"
    flow: Amount | None = None
    """m³/h through this part."""
    litres_per_minute: Amount | None = None
    """L/min through this part, in place of `flow`."""

    also_called = ("forced", "duct", "airflow", "liquid", "water")
    alternatives = (("flow", "litres_per_minute"),)
    takes_liquids = True

    @property
    def m3_h(self) -> float:
        if self.litres_per_minute:
            return self.litres_per_minute * LITRE_PER_MINUTE
        assert self.flow
        return self.flow


class Stream(Forced):
    """A free stream along the fins, or a propeller's wash."""

    kind: Literal["stream"] = "stream"
    velocity: Annotated[Amount, Field(le=300)] | None = None
    """m/s of the open air along z."""
    thrust: Amount | None = None
    """N. A [drive] gives it in its place."""
    propeller_radius: Size | None = None
    """With `thrust`, it gives the wash, in place of `velocity`."""

    also_called = ("wind", "propeller", "free-stream")
    rivals = (("velocity", "thrust"), ("velocity", "propeller_radius"))

    def check_keys(self) -> None:
        super().check_keys()
        if self.thrust:
            self.require("propeller_radius", because="the wash follows from it and the thrust; give it in mm")
        elif not self.propeller_radius:
            self.require("velocity", because="give velocity or thrust, or beside a [drive] only propeller_radius")


class Natural(Cooling):
    """Still air."""

    kind: Literal["natural"] = "natural"
    power: Amount | None = None
    """W, through this part, where nothing else in the design gives it."""
    emissivity: Annotated[NonNegative, Field(le=1)] = 0
    """Of the outside, from 0 to 1. With 0, nothing is radiated."""
    axis: Annotated[Literal["horizontal", "vertical"], AnyCase] | None = None
    """How z lies. By default a ring's is horizontal, and a plate's vertical."""
    up: Annotated[str | Vector | None, BeforeValidator(direction_or())] = None
    """The direction of the part that points up."""
    floor: Size | None = None
    """mm from the lowest point of a level ring down to a floor."""

    rivals = (("axis", "up"),)
    also_called = ("passive", "still", "still-air", "convection", "free-convection", "natural-convection")

    def check_keys(self) -> None:
        super().check_keys()
        self.forbid("model", "own_closure", because="it is a model of forced flow; remove it")

    def upward(self, channel: Channel) -> Array:
        """A unit vector in the part's coordinates. On a level ring, 0° is at the bottom."""
        if self.up is not None:
            return vector_of(self.up)
        if not self.is_level(channel):
            return vector_of("z")
        return vector_of("-x" if channel.curvature else "x")

    def is_level(self, channel: Channel) -> bool:
        """Whether z is horizontal."""
        if self.axis:
            return self.axis == "horizontal"
        return bool(channel.curvature)
