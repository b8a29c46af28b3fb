"""The concentric layers of a stator. Losses are those of the whole motor, in W."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from finforge.design.coolant import Celsius
from finforge.design.material import SpecificHeat
from finforge.design.profiles import Varying, profile_or
from finforge.support.table import Count, NonNegative, Number, Size, Table, kinds_of

_DENSEST_PACKING = 0.9  # of round wires

Conductivity = Annotated[Number, Field(ge=1e-3, le=5000)]
"""W/m/K"""
Loss = Annotated[Varying, profile_or(Annotated[NonNegative, Field(le=1e6)])]
Density = Annotated[Number, Field(ge=0.01, le=25)]
"""g/cm³"""


def _three_ways(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return (value, value, value)
    if len(value) != 3:
        raise ValueError("give one number, or three: [radial, around, axial]")
    return value


Conductivities = Annotated[tuple[Conductivity, Conductivity, Conductivity], BeforeValidator(_three_ways)]
"""Radial, around and axial."""


class Ducts(Table):
    """Round ducts along z, evenly spaced. Among teeth, there is one in the middle of each slot."""

    heading = "stator.layer.ducts"
    count: Count
    """Round the whole motor."""
    diameter: Size
    """Of each duct."""
    radius: Size | None = None
    """Of the circle that they lie on. By default, the middle of the layer."""


class _Storing(Table):
    """What a duty cycle needs of a solid."""

    density: Density | None = None
    """g/cm³. Only a duty cycle needs it."""
    specific_heat: SpecificHeat | None = None
    """J/kg/K. Only a duty cycle needs it."""

    keys_it_lacks = {
        "profile": "give the profile as loss or copper_loss, in place of the number",
        "heat_capacity": "give density in g/cm³, and specific_heat in J/kg/K",
    }

    def check_keys(self) -> None:
        if self.density or self.specific_heat:
            self.require("density", "specific_heat", because="a heat capacity takes both density and specific_heat")


class Teeth(_Storing):
    """Teeth that cross a layer. The layer's own keys then describe the slots between them."""

    heading = "stator.layer.teeth"
    count: Count
    """Round the whole motor."""
    width: Size
    """Half way up."""
    conductivity: Conductivities
    """W/m/K: one figure, or one for each direction."""
    loss: Loss = 0
    """W in all the teeth, or a profile."""
    liner: Annotated[Size, Field(le=5)] | None = None
    """The thickness of the insulation on each slot's flanks and bottom."""
    liner_conductivity: Conductivity | None = None
    """W/m/K of that insulation."""

    def check_keys(self) -> None:
        super().check_keys()
        if self.liner:
            self.require("liner_conductivity", because="the liner needs one, in W/m/K")
        else:
            self.forbid("liner_conductivity", because="there is no liner; give its thickness as liner")


class StatorLayer(Table):
    heading = "stator.layer"
    default_kind = "solid"
    kind: str
    name: Annotated[str, Field(min_length=1)]
    """What results call it."""

    @property
    def given_thickness(self) -> float | None:
        """None if it fills what the other layers leave."""
        return 0.0


class Layer(_Storing, StatorLayer):
    """A solid."""

    kind: Literal["solid"] = "solid"
    thickness: Size | None = None
    """One layer may leave it out, and then takes the rest."""
    conductivity: Conductivities | None = None
    """W/m/K: one figure, or one for each direction."""
    fill: Annotated[Number, Field(gt=0, le=_DENSEST_PACKING)] | None = None
    """The copper's fraction of a winding's section."""
    resin: Conductivity | None = None
    """W/m/K of what lies between a winding's wires."""
    loss: Loss = 0
    """W in the whole motor, or a profile."""
    copper_loss: Loss | None = None
    """W at 20 °C, or a profile. It grows with the temperature."""
    phase_resistance: Annotated[Number, Field(gt=0, le=1e4)] | None = None
    """Ω at 20 °C."""
    limit: Celsius | None = None
    """°C, the most allowed in this layer."""
    teeth: Teeth | None = None
    """Iron between the slots of this layer."""
    ducts: Ducts | None = None
    """Round ducts through this layer, for the stator's coolant."""

    alternatives = (("conductivity", "fill"), ("conductivity", "resin"))

    def check_keys(self) -> None:
        super().check_keys()
        if self.phase_resistance:
            self.forbid("copper_loss", because="phase_resistance gives it too; keep one of them")

    @property
    def given_thickness(self) -> float | None:
        return self.thickness

    def duct_circle(self, inner: float, outer: float) -> float:
        assert self.ducts
        return self.ducts.radius or (inner + outer) / 2

    def slot_angle(self, inner: float, outer: float) -> float:
        """From the middle of a slot to its flank, in radians. The liner lies inside that."""
        assert self.teeth
        return math.pi / self.teeth.count - self.teeth.width / (inner + outer)

    def check_fit(self, inner: float, outer: float) -> None:
        """Refuse teeth or ducts for which there is no room between these radii."""
        middle = (inner + outer) / 2
        free_angle = math.pi / self.ducts.count if self.ducts else math.pi
        liner = 0.0
        if self.teeth:
            liner = self.teeth.liner or 0.0
            free_angle = self.slot_angle(inner, outer) - liner / middle
            if free_angle <= 0:
                pitch = 2 * math.pi * middle / self.teeth.count
                raise self.teeth.refuse("width", f"it leaves no slot in {self.name}, whose pitch is {pitch:.3g}")
            if liner >= outer - inner:
                raise self.teeth.refuse("liner", f"it fills {self.name}, which is {outer - inner:.3g} thick")
        if self.ducts:
            circle, reach = self.duct_circle(inner, outer), self.ducts.diameter / 2
            if not inner + reach < circle < outer - liner - reach:
                raise self.ducts.refuse(
                    "radius" if self.ducts.radius else "diameter",
                    f"the ducts must lie inside {self.name}, between radius {inner:.4g} and {outer - liner:.4g}",
                )
            if reach >= free_angle * circle:
                room = 2 * free_angle * circle
                raise self.ducts.refuse("diameter", f"each duct has {room:.3g} of room around; use less, or fewer")


class Contact(StatorLayer):
    """A joint with no thickness."""

    kind: Literal["contact"] = "contact"
    conductance: Annotated[Number, Field(ge=1, le=1e7)]
    """W/m²/K across the joint."""


class AirGap(StatorLayer):
    """Enclosed air. The layers inside it turn."""

    kind: Literal["air-gap"] = "air-gap"
    thickness: Size
    """From the rotor to the stator."""
    speed: Annotated[NonNegative, Field(le=2e6)]
    """rpm of the rotor."""
    loss: Loss = 0
    """W of windage, or a profile."""

    @property
    def given_thickness(self) -> float:
        return self.thickness


class CoolantGap(StatorLayer):
    """An annular gap, along which the stator's coolant flows."""

    kind: Literal["coolant-gap"] = "coolant-gap"
    thickness: Size
    """Of the annulus."""

    @property
    def given_thickness(self) -> float:
        return self.thickness


LAYERS: dict[str, type[StatorLayer]] = kinds_of(Layer, Contact, AirGap, CoolantGap)
