"""What a stator's network finds. Plain data, light to import."""

from dataclasses import dataclass, field

from finforge.geometry.channel import Array


@dataclass(frozen=True, kw_only=True)
class LayerResult:
    name: str
    max_C: float
    mean_C: float
    share: float
    """Of the hot spot's rise."""
    max_over_time_C: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class StatorField:
    """The temperatures of the stator and the heatsink's base, for drawing. Arrays are [radial, around, axial]."""

    radii_mm: Array
    angles_deg: Array
    """From 0 to 360; or, with teeth or ducts, half a pitch from the middle of one, to be mirrored and repeated."""
    z_mm: Array
    """The three are the edges of the elements. The heatsink starts at z = 0."""
    corners_C: Array
    """At those edges. NaN where nothing is solid."""
    elements_C: Array
    """Between them. A passage holds its coolant's temperature, and empty space NaN."""
    layers: tuple[tuple[str, float, float], ...]
    """Each layer's name, inner radius and outer radius, and last the heatsink's base."""
    hot_spot: tuple[float, float, float]
    """Its radius, angle and z."""


@dataclass(frozen=True, kw_only=True)
class StatorResult:
    """Heat and resistance are those of the whole motor."""

    hot_spot_C: float
    hot_spot_margin_K: float | None
    layers: tuple[LayerResult, ...]
    loss_W: float
    max_loss_W: float | None
    max_current_A: float | None
    internal_resistance_K_W: float | None
    stator_outlet_C: float | None
    stator_pressure_drop_Pa: float | None
    heatsink_heat_W: float = field(repr=False)
    stator_field: StatorField = field(repr=False, compare=False)
