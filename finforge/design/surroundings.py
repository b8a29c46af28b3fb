"""Which way a forced flow meets a part, and the surroundings that do not go together."""

from typing import TYPE_CHECKING, Literal

from finforge.design.cooling import Flow, Forced, Natural, Stream
from finforge.design.envelope import Parametric, Sector
from finforge.design.impellers import Fan
from finforge.design.solid import Solid
from finforge.geometry.directions import vector_of
from finforge.support.errors import DesignError

if TYPE_CHECKING:
    from finforge.design.model import Design

_SQUARE_ON = 0.999  # the cosine from which a direction is square to the mounting face


def blowing(design: "Design") -> Literal["along", "down", "up"]:
    """As a word, also where a solid's flow is given as a direction."""
    direction = design.cooling.direction if isinstance(design.cooling, Forced) else None
    if direction in (None, "along"):
        return "along"
    if direction in ("down", "up"):
        return "down" if direction == "down" else "up"
    if isinstance(design.envelope, Solid) and (upward := design.envelope.upward) is not None:
        cosine = vector_of(direction) @ upward
        if abs(cosine) > _SQUARE_ON:
            return "up" if cosine > 0 else "down"
    return "along"


def check_surroundings(design: "Design") -> None:
    cooling = design.cooling
    if isinstance(cooling, Forced):
        if not isinstance(design.envelope, Solid) and cooling.direction not in (None, "along", "z", "down", "up"):
            fix = 'only a solid takes any direction; use "along", which is +z, or "down" or "up"'
            raise cooling.refuse("direction", fix)
        if blowing(design) != "along":
            _check_fan_on_top(design, cooling)
        elif design.flange and design.flange.end == "top":
            raise design.flange.refuse("end", 'the air must pass through it; set cooling.direction to "down" or "up"')
        if isinstance(cooling, Fan) and cooling.height_range:
            _check_fin_height(design, *cooling.height_range)
        if cooling.swirl:
            _check_swirl(design, cooling)
        if cooling.casing_h:
            _check_casing(design, cooling)
    if isinstance(cooling, Natural) and cooling.floor:
        _check_floor(design, cooling)
    if design.duct:
        _check_duct(design)


def _check_fin_height(design: "Design", lowest: float, highest: float) -> None:
    envelope = design.envelope
    if not isinstance(envelope, Parametric):
        raise DesignError(
            "cooling.at_height: a solid has no fin_height to choose a fan by; give one curve in [cooling]"
        )
    if not lowest <= envelope.fin_height <= highest:
        fault = f"the fan's curves are for fins of {lowest:g} to {highest:g} mm"
        raise envelope.refuse("fin_height", f"{fault}; keep within those, or add a [[cooling.at_height]]")


def _check_swirl(design: "Design", cooling: Forced) -> None:
    if not isinstance(design.envelope, Sector):
        raise cooling.refuse("swirl", "air swirls round the axis of a ring or a sector; remove it from this envelope")
    if isinstance(cooling, Stream) or cooling.names_a_liquid or design.ports:
        raise cooling.refuse("swirl", 'it is for air in a duct, from a "fan" or a "flow", with no [ports]; remove it')


def _check_casing(design: "Design", cooling: Forced) -> None:
    if isinstance(cooling, Stream) or design.duct or blowing(design) != "along":
        raise cooling.refuse("casing_h", "air already flows over the outside of this part, and cools it; remove it")
    if not (isinstance(design.envelope, Parametric) and design.is_regular and design.envelope.shroud):
        raise cooling.refuse("casing_h", "the casing is the shroud of a plain plate, sector or ring; give it one")
    if cooling.names_a_liquid or design.ports or design.flange:
        raise cooling.refuse("casing_h", "it is for air, with no [ports] or [flange]; remove it")


def _check_floor(design: "Design", cooling: Natural) -> None:
    if not isinstance(design.envelope, Sector):
        raise cooling.refuse("floor", 'it lies under a level ring; a plate stands on a floor by up = "y", so remove it')
    if cooling.axis == "vertical" or (cooling.up is not None and vector_of(cooling.up)[2]):
        raise cooling.refuse("floor", "it lies under a ring whose axis is level; remove it, or lay the axis level")


def _check_fan_on_top(design: "Design", cooling: Forced) -> None:
    envelope = design.envelope
    if not isinstance(cooling, Fan | Flow) or cooling.names_a_liquid or design.ports:
        raise cooling.refuse("direction", 'it is for air from a "fan" or a "flow", with no [ports]; remove it')
    if isinstance(envelope, Sector) or (isinstance(envelope, Solid) and envelope.upward is None):
        raise cooling.refuse("direction", 'a fan on top needs a flat mounting face; round a bore, use "along"')
    if isinstance(envelope, Parametric) and envelope.shroud:
        raise envelope.refuse("shroud", "it shuts out a fan on top; set it to 0, or remove cooling.direction")
    if design.flange and design.flange.end != "top":
        raise design.flange.refuse("end", 'the fan is on top, by cooling.direction; set it to "top"')
    if cooling.model != "published":
        cooling.forbid("model", because="it is for a flow along the fins; remove it")


def _check_duct(design: "Design") -> None:
    cooling = design.cooling
    if isinstance(design.envelope, Sector):
        raise DesignError("duct: clearance is for a plate, a disc or a solid; a ring's duct fits it, so remove it")
    if design.ports or design.flange:
        table = "ports" if design.ports else "flange"
        raise DesignError(f"duct: [{table}] brings all the flow to the channel; keep one of them")
    if cooling and (not isinstance(cooling, Forced) or isinstance(cooling, Stream)):
        raise cooling.refuse("kind", 'open air has no [duct]; use "flow" or "fan", or remove the duct')
    if isinstance(cooling, Forced) and blowing(design) != "along":
        raise cooling.refuse("direction", 'a [duct] runs along the part; use "along", or remove the duct')
