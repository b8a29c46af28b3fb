"""What printed walls do to a smooth closure, at the mild or the severe end of the evidence.

With s the open fraction of the constricted section, and v the velocity in the section as drawn,

    Δp = ((K_entry + K_exit) / s² + F × friction) ρ v² / 2,    h₀ ≤ h ≤ G h₀

Each class gives F and G for one kind of passage. `correlations/roughness.py` has their sources (Kandlikar et al. 2005,
and others).
"""

from abc import ABC, abstractmethod

from finforge.closures.closure import Closure
from finforge.closures.correlations import ducts, roughness


class PrintedWalls(ABC):
    """With an Ra of 0, in metres, every factor is 1."""

    evidence: str
    """What its range rests on, as a rating's note tells it."""

    def __init__(self, closure: Closure, ra: float, *, is_severe: bool) -> None:
        self.closure, self.is_severe = closure, is_severe
        self.inset = ra * (roughness.MOST_INSET if is_severe else roughness.LEAST_INSET)
        diameter = closure.core.hydraulic_diameter
        self.relative_roughness = ra / diameter
        self.open_fraction = roughness.open_fraction(self.inset / diameter)
        self.constriction = roughness.constricted_friction(self.inset / diameter)
        self.relative_inset = self.inset / (diameter * self.open_fraction)
        self._end_losses = sum(closure.end_losses)

    @abstractmethod
    def friction_factor(self, velocity: float) -> float:
        """F"""

    def heat_gain(self, velocity: float) -> float:
        """G. By default, the same Nu on the constricted diameter."""
        return 1 / self.open_fraction

    def pressure_drop(self, velocity: float) -> float:
        in_ends = self._end_losses * self.closure.fluid.density * velocity**2 / 2
        inside = self.closure.pressure_drop(velocity) - in_ends
        return in_ends / self.open_fraction**2 + self.friction_factor(velocity) * inside

    def stream_head(self, velocity: float) -> float:
        """The square of the free stream's speed that drives this velocity."""
        entry_loss, _ = self.closure.end_losses
        inside = self.friction_factor(velocity) * self.closure.friction(velocity)
        return velocity**2 * ((1 + entry_loss) / self.open_fraction**2 + inside)


class RoughDucts(PrintedWalls):
    """The constriction, or sand roughness with an early transition if that loses more: both are the same peaks."""

    evidence = "correlations for rough tubes and a few small printed channels"

    def friction_factor(self, velocity: float) -> float:
        return max(self.constriction, self._turbulent_factor(velocity))

    def heat_gain(self, velocity: float) -> float:
        by_norris = roughness.norris_gain(self._turbulent_factor(velocity), self.closure.fluid.prandtl)
        return max(super().heat_gain(velocity), by_norris)

    def _turbulent_factor(self, velocity: float) -> float:
        """f over that of the smooth duct, by one formula for both, so that it tends to 1 with Ra."""
        closure = self.closure
        reynolds, jones = closure.reynolds(velocity), ducts.jones_ratio(closure.aspect)
        onset = jones * roughness.transition_reynolds(self.relative_inset)
        if reynolds <= onset:
            return 1.0
        laminar = 4 * ducts.shah_friction(reynolds, closure.core.length / closure.diameter, closure.aspect)

        def friction(laminar_up_to: float, sand: float) -> float:
            span = ducts.TURBULENT_FROM / ducts.LAMINAR_UP_TO - 1
            turbulent = min(max((reynolds / laminar_up_to - 1) / span, 0.0), 1.0)
            return laminar + turbulent * max(roughness.colebrook_friction(reynolds, sand) - laminar, 0.0)

        sands = roughness.adams_sand(self.relative_roughness), roughness.stimpson_sand(self.relative_roughness)
        rough = friction(onset, max(sands) if self.is_severe else min(sands))
        return rough / friction(jones * ducts.LAMINAR_UP_TO, 0.0)


class OversizeStruts(PrintedWalls):
    """Thicker pins or struts, in a narrower passage. What their roughness itself does is not known, and is left out."""

    evidence = "one report of struts that printed oversize"

    def friction_factor(self, velocity: float) -> float:
        return self.constriction * (1 + self.inset / self.closure.core.mean_wall)  # their area goes as their radius


class RoughSheets(PrintedWalls):
    """The constriction, or the specimens' added drag if that loses more, since it holds their own constriction."""

    evidence = "twelve printed sheets of one roughness, from one project"

    def friction_factor(self, velocity: float) -> float:
        closure = self.closure
        drag = roughness.MOST_SHEET_DRAG if self.is_severe else roughness.LEAST_SHEET_DRAG
        added = roughness.sheet_added_friction(drag, self._scale) * closure.core.length / closure.diameter
        return max(self.constriction, 1 + added / closure.friction(velocity))

    def heat_gain(self, velocity: float) -> float:
        return max(super().heat_gain(velocity), roughness.sheet_heat_gain(self._scale))

    @property
    def _scale(self) -> float:
        least, most = roughness.sheet_scales(self.relative_roughness)
        return most if self.is_severe else least
