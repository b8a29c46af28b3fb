"""A rating: a few figures that every result has, and a small typed part for each subject that may apply.

The parts' fields are its flat keys, which docs/reference/cooling.md defines.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from finforge.design.stator import HEATSINK
from finforge.motor.results import StatorResult
from finforge.result.duty import DutyResult, Series
from finforge.result.labels import NO_VERDICT, rating_rows
from finforge.result.maps import PartMaps
from finforge.spreading.face_map import FaceMap
from finforge.support.deferred import Deferred
from finforge.support.html import html_table, notice_list
from finforge.support.notices import Notice, any_untested, as_cells, as_record, has_code, notes_among, warnings_among


@dataclass(frozen=True, kw_only=True)
class WallResult:
    h_W_m2K: float | None
    nusselt: float | None
    fin_efficiency: float


@dataclass(frozen=True, kw_only=True)
class FlowResult:
    reynolds: float
    pressure_drop_Pa: float
    pressure_uncertainty: float | None = None
    flow_m3_h: float
    total_flow_m3_h: float
    velocity_m_s: float
    bypass_fraction: float | None = None
    casing_fraction: float | None = None


@dataclass(frozen=True, kw_only=True)
class StillAirResult:
    rayleigh: float
    temperature_rise_K: float
    radiated_fraction: float


@dataclass(frozen=True, kw_only=True)
class MotorResult:
    heat_load_W: float
    current_density_A_mm2: float
    motor_mass_kg: float
    k_j_A_mm2_kg: float


@dataclass(frozen=True, kw_only=True)
class DriveResult:
    thrust_to_weight: float
    thrust_uncertainty: float | None
    thrust_N: float
    wash_m_s: float | None
    drive_current_A: float
    drive_loss_W: float
    drive_winding_C: float
    drive_mass_kg: float


@dataclass(frozen=True, kw_only=True)
class CoolantResult:
    fluid: str
    prandtl: float | None = None
    flow_L_min: float | None = None


@dataclass(frozen=True, kw_only=True)
class PortsResult:
    ports_pressure_drop_Pa: float
    flow_unevenness: float
    uneven_flow_K: float | None = None
    """The most that an even flow would cool a source. None if the design gives no heat."""
    envelope_ratio: float = field(default=1.0, repr=False)
    """The resistance from the face between z = 0 and the envelope's length, over that from all of it."""


@dataclass(frozen=True, kw_only=True)
class SourceResult:
    name: str
    base_C: float
    """The mean of the mounting face under it."""
    temperature_C: float
    """Past its contact and internal resistances."""
    margin_K: float | None
    """Under its limit, if it has one."""
    peak_C: float | None = None
    """`temperature_C` at the hottest point, for a source that covers the face or whose limit holds there."""
    max_C: float | None = None
    """Over a duty cycle: the greatest of the temperature that its limit holds for."""
    max_at_s: float | None = None
    time_to_limit_s: float | None = None
    is_limited_at_peak: bool = field(default=False, repr=False)

    @property
    def limited_C(self) -> float:
        """What its limit is held against."""
        if self.max_C is not None:
            return self.max_C
        return self.peak_C if self.is_limited_at_peak and self.peak_C is not None else self.temperature_C

    @property
    def is_too_hot(self) -> bool:
        return self.margin_K is not None and self.margin_K < 0

    @property
    def verdict(self) -> str:
        reached = f"source {self.name} reaches {self.limited_C:.1f} °C"
        if self.is_limited_at_peak:
            reached += " at its hottest point"
        if self.margin_K is None:
            return reached
        side = "over" if self.is_too_hot else "under"
        return f"{reached}, {abs(self.margin_K):.1f} K {side} its limit of {self.limited_C + self.margin_K:.4g} °C"


class Span(NamedTuple):
    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Span":
        ordered = sorted(values)
        return cls(ordered[0], ordered[-1])


@dataclass(frozen=True, kw_only=True)
class AsPrinted:
    """The rating's keys of these names, on printed walls. The model's own uncertainty is not in the spans."""

    roughness_um: float
    roughness_assumed: bool
    thermal_resistance_K_W: Span
    pressure_drop_Pa: Span
    flow_m3_h: Span
    hottest_C: Span | None
    """Of the hottest source, or the stator's hot spot."""

    def to_dict(self) -> dict[str, Any]:
        return {key: value._asdict() if isinstance(value, Span) else value for key, value in vars(self).items()}

    def to_row(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for key, value in self.to_dict().items():
            row |= {f"{key}.{end}": value[end] for end in value} if isinstance(value, dict) else {key: value}
        return {f"as_printed.{key}": value for key, value in row.items() if value is not None}


_PARTS: dict[str, Any] = {
    "wall": WallResult,
    "flow": FlowResult,
    "still_air": StillAirResult,
    "motor": MotorResult,
    "drive": DriveResult,
    "coolant": CoolantResult,
    "ports": PortsResult,
    "stator": StatorResult,
    "duty": DutyResult,
}
_PART_OF_KEY = {key.name: name for name, part in _PARTS.items() for key in fields(part)}
_CODE_KEYS = ("warning_codes", "note_codes")


@dataclass(frozen=True, kw_only=True)
class Rating:
    """The fields of each part are its attributes too, and are None where the part is: those are the public keys.

    A field that is not in the `repr` is no key, and is not in `to_dict`.
    """

    name: str
    model: str
    source: str
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    thermal_resistance_K_W: float
    resistance_uncertainty: float | None = None
    load_uncertainty_K_W: float = field(default=0.0, repr=False)
    """Of the rise under a source that was in a solver's grid, for each watt into the part."""
    is_end_to_end: bool = field(default=False, repr=False)
    """Whether the model's own pressure drop has that of the ports or the flange in it."""
    heatsink_mass_g: float
    resistance_mass_gK_W: float = field(init=False)
    wall: WallResult | None = None
    flow: FlowResult | None = None
    still_air: StillAirResult | None = None
    motor: MotorResult | None = None
    drive: DriveResult | None = None
    coolant: CoolantResult | None = None
    ports: PortsResult | None = None
    heat_W: float | None = None
    outlet_C: float | None = None
    sources: tuple[SourceResult, ...] = ()
    face_map: FaceMap | None = field(default=None, repr=False, compare=False)
    maps: PartMaps | None = field(default=None, repr=False, compare=False)
    """Of a part with built ports."""
    stator: StatorResult | None = None
    duty: DutyResult | None = None
    printed_range: Deferred[AsPrinted] | None = field(default=None, repr=False, compare=False)
    """Behind `as_printed`. It costs as much as a quick rating, and a sizing reads it of one variant in thousands."""

    untested_uncertainty: ClassVar[float] = 1.0
    """Assumed, outside what the model was tested on. The worst misses that have been seen are a factor of two."""

    def __post_init__(self) -> None:
        """Whatever step adds a warning, the warnings are in order, and an untested model states no narrow band."""
        notices = (*self.warnings, *self.notes)
        derived: dict[str, Any] = {
            "resistance_mass_gK_W": self.thermal_resistance_K_W * self.heatsink_mass_g,
            "warnings": warnings_among(notices),
            "notes": notes_among(notices),
        }
        if any_untested(notices):
            derived["warnings"] = tuple(
                each for each in derived["warnings"] if not has_code([each], "wide-uncertainty")
            )
            derived["resistance_uncertainty"] = max(self.resistance_uncertainty or 0, self.untested_uncertainty)
            if self.flow:
                at_least = max(self.flow.pressure_uncertainty or 0, self.untested_uncertainty)
                derived["flow"] = replace(self.flow, pressure_uncertainty=at_least)
        vars(self).update(derived)  # it is frozen

    def __getattr__(self, key: str) -> Any:
        if key in _CODE_KEYS:
            return as_record((*self.warnings, *self.notes))[key]
        if key not in _PART_OF_KEY:
            raise AttributeError(f"a rating has no key {key!r}", name=key, obj=self)
        part = getattr(self, _PART_OF_KEY[key])
        if part is None:
            return () if key == "layers" else None
        return getattr(part, key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_PART_OF_KEY, *_CODE_KEYS]

    @property
    def as_printed(self) -> AsPrinted | None:
        return self.printed_range.value if self.printed_range else None

    @property
    def series(self) -> Series | None:
        return self.duty.deferred_series.value if self.duty else None

    @property
    def most_heat(self) -> float:
        """W that the resistance carries: in a duty cycle, at its most."""
        return self.duty.max_heat_W if self.duty else self.heat_W or 0.0

    @property
    def envelope_resistance(self) -> float:
        """K/W for a motor of the envelope's length, which does not touch the face under any headers beyond it."""
        return self.thermal_resistance_K_W * (self.ports.envelope_ratio if self.ports else 1.0)

    @property
    def is_tested(self) -> bool:
        """Whether every model behind it is used within what it was tested on."""
        return not any_untested(self.warnings)

    @property
    def within_limits(self) -> bool | None:
        """The verdict. None if it has no limits, or if its model is untested here."""
        margins = [source.margin_K for source in self.sources] + [self.hot_spot_margin_K]
        margins_given = [margin for margin in margins if margin is not None]
        if not self.is_tested:
            return None
        if has_code(self.warnings, "metal-too-hot"):
            return False
        return min(margins_given) >= 0 if margins_given else None

    def warned(self, *notices: Notice) -> Self:
        return replace(self, warnings=(*self.warnings, *notices)) if notices else self

    def hottest_metal(self, ambient: float) -> float:
        """°C on the mounting face, as far as the heat is known."""
        if self.duty:
            return self.duty.max_metal_C
        faces = [
            source.base_C + (source.peak_C or source.temperature_C) - source.temperature_C for source in self.sources
        ]
        faces += [layer.max_C for layer in self.layers if layer.name == HEATSINK]
        return max(faces, default=ambient + (self.heat_W or 0) * self.thermal_resistance_K_W)

    def widened(self, *, resistance: float = 0.0, pressure: float = 0.0) -> Self:
        """With these independent, relative uncertainties added in quadrature. A rating that states none keeps none."""

        def added(stated: float | None, more: float) -> float | None:
            return round(math.hypot(stated, more), 3) if stated and more else stated

        flow = self.flow and replace(self.flow, pressure_uncertainty=added(self.flow.pressure_uncertainty, pressure))
        return replace(self, resistance_uncertainty=added(self.resistance_uncertainty, resistance), flow=flow)

    def in_proportion(self, before: "Rating", after: "Rating") -> Self:
        """Carried to another operating point: each figure changes as another model's does from `before` to `after`."""

        def scaled(own: Any, old: Any, new: Any) -> Any:
            if own is None:
                return None
            keys = [key for key, value in vars(own).items() if value and getattr(old, key) and "uncertainty" not in key]
            return replace(own, **{key: getattr(own, key) * getattr(new, key) / getattr(old, key) for key in keys})

        ratio = after.thermal_resistance_K_W / before.thermal_resistance_K_W
        return replace(
            self,
            thermal_resistance_K_W=self.thermal_resistance_K_W * ratio,
            wall=scaled(self.wall, before.wall, after.wall),
            flow=scaled(self.flow, before.flow, after.flow),
            still_air=scaled(self.still_air, before.still_air, after.still_air),
        )

    def _repr_html_(self) -> str:
        """For a notebook: what `finforge rate` prints."""
        rows = rating_rows([self])
        rows += [[f"{layer.name}: hottest", "°C", f"{layer.max_C:.0f}"] for layer in self.layers]
        remarks = [*self.warnings, *self.notes, f"{self.model}. Source: {self.source}."]
        if not self.is_tested:
            remarks.insert(0, NO_VERDICT)
        return html_table([self.name, "", ""], rows) + notice_list(remarks)

    def to_dict(self) -> dict[str, Any]:
        """Its keys as plain data, as `--json` prints them."""
        return self._record() | {"impedance": self.duty and self.duty.impedance.to_list()}

    def _record(self) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for own in fields(self):
            keys = fields(_PARTS[own.name]) if own.name in _PARTS else [own]
            record |= {key.name: getattr(self, key.name) for key in keys if key.repr}
        record |= {key: [_keys_of(entry) for entry in record[key]] for key in ("sources", "layers")}
        record["as_printed"] = self.as_printed and self.as_printed.to_dict()
        return record | as_record((*self.warnings, *self.notes)) | {"within_limits": self.within_limits}

    def to_row(self) -> dict[str, Any]:
        """`to_dict` with one value a column, as in sources.Q1.temperature_C."""
        row: dict[str, Any] = self._record() | as_cells((*self.warnings, *self.notes))
        for heading in ("sources", "layers"):
            for entry in row.pop(heading):
                name = entry.pop("name")
                row |= {f"{heading}.{name}.{key}": value for key, value in entry.items()}
        del row["as_printed"]
        return row | self.as_printed.to_row() if self.as_printed else row


def _keys_of(part: Any) -> dict[str, Any]:
    return {key.name: getattr(part, key.name) for key in fields(part) if key.repr}


AnyRating = TypeVar("AnyRating", bound=Rating)
