"""A stator's layers, with their teeth, liners and ducts, as arcs of one material each. All is SI, but °C."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from finforge.design.layers import AirGap, Contact, CoolantGap, Layer
from finforge.design.profiles import constant
from finforge.design.stator import HEATSINK, PlacedLayer, Stator
from finforge.motor.substances import RESIN, substance_of
from finforge.motor.winding import winding_conductivity
from finforge.support.units import MM

EMPTY = -1
"""In place of a region's index, where there is none."""

# A square hole draws heat from the solid around it as a round one does whose diameter is 1.18 times its side.
_SQUARE_PER_ROUND = 1 / 1.1803


@dataclass(frozen=True)
class Housing:
    """The heatsink's base, as a tube."""

    bore_radius: float
    thickness: float
    length: float
    conductivity: tuple[float, float, float]
    contact: tuple[float, float] | None = None
    """The stretch of z that the stator touches, if the tube is to be no more. The rest is then in its `Outside`."""

    @property
    def heights(self) -> tuple[float, float]:
        return self.contact or (0.0, self.length)

    @property
    def resistance(self) -> float:
        """K/W, straight through."""
        start, stop = self.heights
        return math.log1p(self.thickness / self.bore_radius) / (2 * math.pi * self.conductivity[0] * (stop - start))


@dataclass(frozen=True)
class Zone:
    name: str
    radii: tuple[float, float]
    heights: tuple[float, float]
    angles: tuple[float, float] | None = None
    """None if it goes all round."""
    conductivity: tuple[float, float, float] = (0.0, 0.0, 0.0)
    contact: float = 0.0
    """W/m²/K, for a joint with no thickness."""
    rpm: float | None = None
    """For an air gap, whose conductivity follows from it."""
    is_coolant: bool = False
    duct_diameter: float | None = None
    loss: float = 0.0
    copper_loss: float = 0.0
    """W at 20 °C."""
    limit: float | None = None
    heat_capacity: float = 0.0
    """J/m³/K"""

    @property
    def is_heated(self) -> bool:
        return bool(self.loss or self.copper_loss)

    @property
    def is_solid(self) -> bool:
        return any(self.conductivity)


def regions_of(stator: Stator, housing: Housing, limit: float | None) -> list[Zone]:
    """Outward, and the heatsink's base last. `limit` holds for each solid layer that has none of its own."""
    length = stator.length * MM if stator.length else housing.length
    start = (housing.length - length) / 2 + stator.offset * MM
    regions: list[Zone] = []
    for placed in stator.placed(housing.bore_radius / MM):
        ring = Zone(placed.layer.name, (placed.inner * MM, placed.outer * MM), heights=(start, start + length))
        match placed.layer:
            case Layer():
                regions.extend(_solid(stator, placed, ring, limit))
            case Contact(conductance=conductance):
                regions.append(replace(ring, contact=conductance))
            case AirGap(speed=speed, loss=loss):
                regions.append(replace(ring, rpm=speed, loss=constant(loss)))
            case CoolantGap():
                regions.append(replace(ring, is_coolant=True))
    bore = max(region.radii[1] for region in regions)
    base = Zone(HEATSINK, (bore, bore + housing.thickness), housing.heights, conductivity=housing.conductivity)
    return [*regions, base]


def _solid(stator: Stator, placed: PlacedLayer, ring: Zone, limit: float | None) -> Iterator[Zone]:
    layer = placed.layer
    assert isinstance(layer, Layer)
    if layer.fill and layer.resin:
        conductivity = winding_conductivity(layer.fill, layer.resin)
    else:
        assert layer.conductivity
        conductivity = layer.conductivity
    ring = replace(ring, limit=limit if layer.limit is None else layer.limit)
    filling = replace(
        ring,
        conductivity=conductivity,
        loss=constant(layer.loss),
        copper_loss=stator.copper_loss(layer),
        heat_capacity=substance_of(layer).heat_capacity,
    )
    if layer.teeth:
        yield from _slotted(layer, ring, filling)
    else:
        yield filling
    if layer.ducts:
        circle = layer.duct_circle(placed.inner, placed.outer) * MM
        reach = layer.ducts.diameter * MM * _SQUARE_PER_ROUND / 2
        yield Zone(
            name=f"{layer.name} ducts",
            radii=(circle - reach, circle + reach),
            heights=ring.heights,
            angles=(0.0, reach / circle),
            is_coolant=True,
            duct_diameter=layer.ducts.diameter * MM,
        )


def _slotted(layer: Layer, ring: Zone, filling: Zone) -> Iterator[Zone]:
    """The teeth fill the ring, the liner takes the slot out of them, and the winding takes its place out of that."""
    teeth = layer.teeth
    assert teeth
    inner, outer = ring.radii
    slot = layer.slot_angle(inner / MM, outer / MM)
    yield replace(
        ring,
        name=f"{layer.name} teeth",
        conductivity=teeth.conductivity,
        loss=constant(teeth.loss),
        heat_capacity=substance_of(teeth).heat_capacity,
    )
    if teeth.liner and (liner := teeth.liner_conductivity):
        lining = replace(ring, name=f"{layer.name} liner", angles=(0.0, slot), conductivity=(liner, liner, liner))
        yield replace(lining, heat_capacity=RESIN.heat_capacity)
        slot -= teeth.liner * MM / ((inner + outer) / 2)
        outer -= teeth.liner * MM
    yield replace(filling, radii=(inner, outer), angles=(0.0, slot))
