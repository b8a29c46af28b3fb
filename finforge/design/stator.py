"""The inside of a radial motor, as concentric layers that end at the heatsink's bore."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, SerializeAsAny

from finforge.design.coolant import Celsius, WithFluid
from finforge.design.cooling import Amount, Cooling
from finforge.design.layers import LAYERS, AirGap, Contact, CoolantGap, Layer, StatorLayer
from finforge.design.profiles import Varying, constant, profile_or, varying_keys
from finforge.fluid.liquid import Liquid
from finforge.support.errors import DesignError, bad_value
from finforge.support.table import SMALLEST_SIZE, Count, NonNegative, Number, Size, SizeOrZero, Table, by_kind

HEATSINK = "heatsink"
END_FACES = "end faces"
"""The names under which these two stand among the layers of a result."""

_FIT = 0.005  # mm by which the layers may miss the bore


class StatorCoolant(WithFluid):
    """What flows through the ducts or the gap. Its fluid and inlet are by default those of `[cooling]`."""

    heading = "stator.coolant"
    litres_per_minute: Amount
    """L/min through the whole motor."""
    inlet: Annotated[Number, Field(ge=-100, le=200)] | None = None
    """°C at which it enters."""

    def check_keys(self) -> None:
        self.check_fluid()

    def liquid(self, cooling: Cooling) -> Liquid | None:
        """None for air."""
        return cooling.liquid if self.fluid is None else self.named_liquid(cooling.altitude)

    def inlet_celsius(self, cooling: Cooling) -> float:
        return cooling.ambient if self.inlet is None else self.inlet


@dataclass(frozen=True)
class PlacedLayer:
    """A layer with its radii, in mm."""

    layer: StatorLayer
    inner: float
    outer: float


class Stator(Table):
    """The layers are listed outward."""

    heading = "stator"
    inner_radius: SizeOrZero
    """Where the first layer starts. A solid rotor has 0."""
    length: Size | None = None
    """By default, the heatsink's."""
    offset: Annotated[Number, Field(ge=-2000, le=2000)] = 0
    """mm from the heatsink's middle to the stator's, along the flow."""
    limit: Celsius | None = None
    """°C, for every solid layer that has none of its own."""
    current: Annotated[Varying, profile_or(Amount)] | None = None
    """A rms in each phase."""
    phases: Count = 3
    """Of the winding."""
    end_film: Annotated[NonNegative, Field(le=1e6)] = 0
    """W/m²/K from both end faces to the ambient temperature."""
    coolant: StatorCoolant | None = None
    """A liquid of its own, in ducts or a gap."""
    layer: Annotated[
        tuple[Annotated[SerializeAsAny[StatorLayer], by_kind(StatorLayer, LAYERS)], ...],
        Field(min_length=1, max_length=30),
    ]
    """From the inside outward."""

    keys_it_lacks = {"profile": "give the profile as current, or as a layer's loss or copper_loss"}

    @property
    def solids(self) -> list[Layer]:
        return [layer for layer in self.layer if isinstance(layer, Layer)]

    @property
    def repeats(self) -> int | None:
        """How many times the section repeats around. None if it is the same all round."""
        return next(iter(self._feature_counts()), None)

    def copper_loss(self, layer: Layer) -> float:
        """W at 20 °C."""
        if layer.phase_resistance and self.current:
            return self.phases * constant(self.current) ** 2 * layer.phase_resistance
        return constant(layer.copper_loss)

    def placed(self, bore_radius: float) -> list[PlacedLayer]:
        placed, inner = [], self.inner_radius
        for layer in self.layer:
            thickness = self._left_over(bore_radius) if layer.given_thickness is None else layer.given_thickness
            placed.append(PlacedLayer(layer, inner, inner + thickness))
            inner += thickness
        return placed

    def check_keys(self) -> None:
        self._check_names()
        self._check_order()
        self._check_losses()
        self._check_passages()
        if len(counts := self._feature_counts()) > 1:
            raise DesignError(f"stator.layer: teeth and ducts must have one count, not {sorted(counts)}")

    def check_fit(self, bore_radius: float, heatsink_length: float) -> None:
        """Refuse a stator that does not fit this heatsink."""
        left_over = self._left_over(bore_radius)
        fillers = [layer.name for layer in self.layer if layer.given_thickness is None]
        ends_at = f"the layers end at radius {bore_radius - left_over:.5g}"
        if len(fillers) > 1:
            raise DesignError(f"stator.layer.{fillers[1]}.thickness is missing: only one layer may fill what is left")
        if fillers and left_over < SMALLEST_SIZE:
            raise bad_value("envelope.bore_radius", bore_radius, f"{ends_at} even without {fillers[0]}; widen it")
        if not fillers and abs(left_over) > _FIT:
            fix = f"{ends_at}; make the two meet, or leave out one layer's thickness, and it fills what is left"
            raise bad_value("envelope.bore_radius", bore_radius, fix)
        if abs(self.offset) > ((self.length or heatsink_length) + heatsink_length) / 2 - SMALLEST_SIZE:
            raise self.refuse("offset", "the stator would not touch the heatsink; use less")
        for placed in self.placed(bore_radius):
            if isinstance(placed.layer, Layer):
                placed.layer.check_fit(placed.inner, placed.outer)

    def check_temperatures(self, cooling: Cooling) -> None:
        """Refuse a frozen or boiling coolant, and a limit that is passed with no loss at all."""
        warmest = cooling.ambient
        if self.coolant:
            inlet, liquid = self.coolant.inlet_celsius(cooling), self.coolant.liquid(cooling)
            if liquid and (fault := liquid.fault_at(inlet)):
                raise bad_value("stator.coolant.inlet", inlet, f"{fault}; change it, or the fluid")
            warmest = max(warmest, inlet)
        limits = {f"stator.layer.{layer.name}.limit": layer.limit for layer in self.solids}
        for key, limit in {"stator.limit": self.limit, **limits}.items():
            if limit is not None and limit <= warmest:
                raise bad_value(key, limit, f"it is in °C, and must be above the coolant's {warmest:g}")

    def _left_over(self, bore_radius: float) -> float:
        return bore_radius - self.inner_radius - sum(layer.given_thickness or 0 for layer in self.layer)

    def _feature_counts(self) -> set[int]:
        return {feature.count for layer in self.solids for feature in (layer.teeth, layer.ducts) if feature}

    def _check_names(self) -> None:
        taken = {HEATSINK, END_FACES}
        for layer in self.layer:
            if layer.name in taken:
                raise layer.refuse("name", "another layer, or a line of the result, has that name; choose another")
            taken.add(layer.name)

    def _check_order(self) -> None:
        for k, layer in enumerate(self.layer):
            if isinstance(layer, Layer):
                continue
            inside = self.layer[k - 1] if k else None
            if inside is None and (isinstance(layer, Contact | AirGap) or not self.inner_radius):
                raise layer.refuse("kind", f"{layer.name} is the first layer, and needs a solid one inside it")
            if inside is not None and not isinstance(inside, Layer):
                raise layer.refuse("kind", f"{layer.name} follows {inside.name}; put a solid layer between them")

    def _check_losses(self) -> None:
        if any(layer.phase_resistance for layer in self.solids):
            self.require("current", because="a layer has a phase_resistance, so give the amps (rms) in each phase")
        else:
            self.forbid("current", because="no layer has a phase_resistance; give the winding one, in Ω at 20 °C")
        if not any(varying_keys({"stator": self})):
            raise DesignError("stator.layer: nothing gives off heat; give a layer its loss or copper_loss, in W")

    def _check_passages(self) -> None:
        passages = [layer.name for layer in self.layer if isinstance(layer, CoolantGap)]
        passages += [layer.name for layer in self.solids if layer.ducts]
        if len(passages) > 1:
            raise DesignError(f"stator.layer: {' and '.join(passages)} both carry coolant; only one layer may")
        if passages:
            self.require("coolant", because=f"{passages[0]} carries it; add [stator.coolant] with litres_per_minute")
        elif self.coolant:
            raise DesignError('stator.coolant: nothing carries it; give a layer ducts, or add a kind = "coolant-gap"')
