"""The motor that the heatsink cools."""

from typing import Annotated

from pydantic import Field

from finforge.design.cooling import Amount
from finforge.support.table import Count, NonNegative, Number, Table


class Motor(Table):
    """Resistances and losses are those of one coil, so they hold for a sector of any angle and for the ring."""

    heading = "motor"
    coils: Count
    """In the whole motor. The other keys but `mass` are for one coil."""
    internal_resistance: NonNegative | None = None
    """K/W from the hot spot to the mounting face. Left out, it is taken from the [stator]."""
    hot_spot: Annotated[Number, Field(le=1000)]
    """°C, the most allowed."""
    iron_loss: NonNegative = 0
    """W in the iron."""
    iron_loss_speed: Amount | None = None
    """rpm at which `iron_loss` holds. It then grows with the square of the fan's speed."""
    coil_resistance: Amount
    """Ω, hot."""
    conductor_area: Amount
    """mm² of the wire's section."""
    mass: Annotated[Amount, Field(le=1000)]
    """kg, of the whole motor without its heatsink."""
