"""How air or a liquid is brought to the heatsink."""

from abc import abstractmethod
from pathlib import Path
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field, StrictBool

from finforge.design.coolant import WithFluid
from finforge.design.datasheet.curve_units import FLOW, METRE_OF_WATER, PRESSURE
from finforge.design.datasheet.fan_curve import Curve, read_curve
from finforge.design.datasheet.series import Format
from finforge.fluid.liquid import Liquid
from finforge.fluid.supply import Supply
from finforge.geometry.channel import Array, Channel
from finforge.geometry.directions import direction_or, vector_of
from finforge.support.errors import DesignError
from finforge.support.table import AnyCase, Count, FromRoot, NonNegative, Number, Size, kinds_of

LITRE_PER_MINUTE = 0.06  # m³/h

Vector = tuple[Number, Number, Number]
Amount = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Cooling(WithFluid):
    heading = "cooling"
    kind: str
    ambient: Annotated[Number, Field(ge=-100, le=200)] = 20
    """°C, of the room or at the inlet."""
    altitude: Annotated[Number, Field(ge=-500, le=30_000)] = 0
    """m"""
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


class Flow(Forced):
    """A given flow through this part."""

    kind: Literal["flow"] = "flow"
    flow: Amount | None = None
    """m³/h"""
    litres_per_minute: Amount | None = None

    also_called = ("forced", "duct", "airflow", "liquid", "water")
    alternatives = (("flow", "litres_per_minute"),)
    takes_liquids = True

    @property
    def m3_h(self) -> float:
        if self.litres_per_minute:
            return self.litres_per_minute * LITRE_PER_MINUTE
        assert self.flow
        return self.flow


class Impeller(Forced):
    """Fans or pumps on a curve. They serve the whole heatsink: on a sector, the whole ring."""

    free_flow: Amount | None = None
    """m³/h"""
    shutoff_pressure: Amount | None = None
    """Pa"""
    curve: Annotated[str, FromRoot] | None = None
    flow_unit: str | None = None
    pressure_unit: str | None = None
    """For a curve with no heading."""
    decimal_sign: Literal[".", ","] | None = None
    which_curve: Count | Annotated[str, Field(min_length=1)] | None = None
    """Its number or label, in a file of several."""
    arrangement: Annotated[Literal["series", "parallel"], AnyCase] | None = None
    rated_speed: Amount | None = None
    speed: Amount | None = None

    curve_keys: ClassVar = ("flow_unit", "pressure_unit", "decimal_sign", "which_curve")
    datasheet_density: ClassVar[float]
    """kg/m³, of the fluid in which such curves are taken."""

    def check_keys(self) -> None:
        super().check_keys()
        if self.curve is None:
            self.forbid(*self.curve_keys, because="it is for reading a curve file; give curve, or remove it")
        for key, quantity in (("flow_unit", FLOW), ("pressure_unit", PRESSURE)):
            unit = getattr(self, key)
            if unit is not None and not quantity.factor(unit):
                raise self.refuse(key, f"unknown unit; use {quantity.examples}")
        curve_speed = self._read_curve(self.curve).speed if self.curve is not None else None
        if self.speed and self.speed != curve_speed:
            self.require("rated_speed", because="speed scales the curve from the rpm at which it was taken")
        if self.count > 1:
            self.require("arrangement", because=f'say whether the {self.kind}s are in "series" or "parallel"')

    @property
    @abstractmethod
    def count(self) -> int: ...

    @property
    def points(self) -> tuple[tuple[float, float], ...]:
        """One of them at its rated speed: (m³/h, Pa) by rising flow."""
        if self.curve is None:
            return self._straight_line()
        return self._read_curve(self.curve).points

    def _read_curve(self, file: str) -> Curve:
        form = Format(flow_unit=self.flow_unit, pressure_unit=self.pressure_unit, decimal_sign=self.decimal_sign)
        try:
            return read_curve(Path(file), form, speed=self.rated_speed or self.speed, which=self.which_curve)
        except DesignError as error:
            raise DesignError(f"cooling.curve = {error}") from None

    def _straight_line(self) -> tuple[tuple[float, float], ...]:
        assert self.shutoff_pressure and self.free_flow
        return (0.0, self.shutoff_pressure), (self.free_flow, 0.0)


class Fan(Impeller):
    """One or more fans."""

    kind: Literal["fan"] = "fan"
    fans: Count = 1

    also_called = ("blower",)
    alternatives = (("free_flow", "curve"), ("shutoff_pressure", "curve"))
    datasheet_density = 1.204

    @property
    def count(self) -> int:
        return self.fans


class Pump(Impeller):
    """One or more centrifugal pumps."""

    kind: Literal["pump"] = "pump"
    pumps: Count = 1
    free_litres_per_minute: Amount | None = None
    shutoff_head: Annotated[Amount, Field(le=1000)] | None = None
    """m"""

    alternatives = (("free_litres_per_minute", "free_flow", "curve"), ("shutoff_head", "shutoff_pressure", "curve"))
    datasheet_density = 998.2
    takes_liquids = True

    def check_keys(self) -> None:
        self.require("fluid", because='a pump moves a liquid; name it, as in fluid = "water"')
        if not self.names_a_liquid:
            raise self.refuse("fluid", 'a pump moves a liquid; for air, use kind = "fan"')
        super().check_keys()

    @property
    def count(self) -> int:
        return self.pumps

    def _straight_line(self) -> tuple[tuple[float, float], ...]:
        flow = self.free_litres_per_minute * LITRE_PER_MINUTE if self.free_litres_per_minute else self.free_flow
        pressure = self.shutoff_head * METRE_OF_WATER if self.shutoff_head else self.shutoff_pressure
        assert flow and pressure
        return (0.0, pressure), (flow, 0.0)


class Stream(Forced):
    """A free stream along the fins, or a propeller's wash."""

    kind: Literal["stream"] = "stream"
    velocity: Annotated[Amount, Field(le=300)] | None = None
    """m/s"""
    thrust: Amount | None = None
    """N. A [drive] gives it in its place."""
    propeller_radius: Size | None = None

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
    axis: Annotated[Literal["horizontal", "vertical"], AnyCase] | None = None
    """How z lies. By default a ring's is horizontal, and a plate's vertical."""
    up: Annotated[str | Vector | None, BeforeValidator(direction_or())] = None
    """The direction of the part that points up."""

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


COOLINGS: dict[str, type[Cooling]] = kinds_of(Flow, Fan, Pump, Stream, Natural)
