"""The parts of a rating. Their fields are its flat keys, which docs/cooling.md defines."""

from dataclasses import dataclass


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
    """`temperature_C` at the hottest point, for a source that covers the face."""

    @property
    def is_too_hot(self) -> bool:
        return self.margin_K is not None and self.margin_K < 0

    @property
    def verdict(self) -> str:
        reached = f"source {self.name} reaches {self.temperature_C:.1f} °C"
        if self.margin_K is None:
            return reached
        side = "over" if self.is_too_hot else "under"
        return f"{reached}, {abs(self.margin_K):.1f} K {side} its limit of {self.temperature_C + self.margin_K:.4g} °C"
