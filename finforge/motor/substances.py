"""The heat that a stator's solids store. The figures are those of EN 12524 for steel, copper and epoxy resin."""

from typing import NamedTuple

from finforge.design.layers import Layer, Teeth

_USUAL_FILL = 0.45  # assumed, for a winding that is given by its conductivity
_LEAST_OF_A_METAL = 5.0  # W/m/K


class Substance(NamedTuple):
    heat_capacity: float
    """J/m³/K"""
    assumed_as: str | None = None
    """What it was taken for, if the design does not tell."""


STEEL, RESIN = Substance(7800 * 450, "steel"), Substance(1200 * 1400, "resin")
_COPPER = 8900 * 380


def substance_of(solid: Layer | Teeth) -> Substance:
    if solid.density and solid.specific_heat:
        return Substance(1000 * solid.density * solid.specific_heat)
    if isinstance(solid, Teeth):
        return STEEL
    if solid.fill:
        return Substance(_of_a_winding(solid.fill))
    if solid.copper_loss or solid.phase_resistance or solid.teeth:
        return Substance(_of_a_winding(_USUAL_FILL), f"a winding of {_USUAL_FILL:.0%} copper")
    assert solid.conductivity
    return STEEL if max(solid.conductivity) >= _LEAST_OF_A_METAL else RESIN


def _of_a_winding(fill: float) -> float:
    return fill * _COPPER + (1 - fill) * RESIN.heat_capacity
