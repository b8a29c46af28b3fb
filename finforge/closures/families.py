"""Which closures serve each family of structures. One that is not here can be simulated, but not rated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from finforge.closures.closure import Closure
from finforge.closures.fitted.chimney import through_cells
from finforge.closures.fitted.interrupted_fins import straight_fins
from finforge.closures.fitted.obstacles import Obstacles
from finforge.closures.natural import UprightModel, between_fins, between_optimised_fins, between_rings, through_pores
from finforge.closures.paper_fins import PaperFins
from finforge.closures.pin_banks import PinsUnderAFan, TubeBank
from finforge.closures.plate_fins import BranchedFins, PlateFins
from finforge.closures.porous import Foam, PiercedPlates, PrintedPiercedPlates, PrintedSheets, Sheets
from finforge.closures.printed_walls import OversizeStruts, PrintedWalls, RoughDucts, RoughSheets
from finforge.fluid.state import Fluid
from finforge.part.optimised import SectionShape, VolumeShape
from finforge.problem.core import Core
from finforge.structures.annular import Annular
from finforge.structures.base import Structure
from finforge.structures.branched import Branched
from finforge.structures.fins import Straight
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.structures.plates import CubicPlate
from finforge.structures.topology import Topology
from finforge.structures.tpms import PeriodicSurface

ForcedModel = Callable[[Core, Fluid, Any], Closure]


@dataclass(frozen=True, kw_only=True)
class Family:
    """Each model's `Any` is the family's own kind of shape."""

    forced: ForcedModel
    by_name: Mapping[str, ForcedModel] = field(default_factory=dict)
    """Other forced models, which `cooling.model` chooses."""
    under_a_fan: ForcedModel | None = None
    """If it is another."""
    printed: type[PrintedWalls] = OversizeStruts
    """What printed walls do to a forced flow. The default suits any obstacle in cross-flow."""
    still_air: UprightModel


def _optimised(core: Core, fluid: Fluid, shape: SectionShape | VolumeShape) -> Closure:
    from finforge.closures.optimised import SectionFins, VolumeFins  # loads the solver

    if isinstance(shape, SectionShape):
        return SectionFins(core, fluid, shape)
    return VolumeFins(core, fluid, shape)


STRAIGHT_FINS = Family(
    forced=straight_fins,
    by_name={"published": PlateFins, "sarap-2025": PaperFins},
    printed=RoughDucts,
    still_air=between_fins,
)
BRANCHED_FINS = Family(
    forced=BranchedFins, by_name={"published": BranchedFins}, printed=RoughDucts, still_air=between_optimised_fins
)
ANNULAR_FINS = Family(forced=Foam, still_air=between_rings)
OPTIMISED_SECTIONS = Family(forced=_optimised, printed=RoughDucts, still_air=between_optimised_fins)
OPTIMISED_VOLUMES = Family(forced=_optimised, still_air=through_pores)
PINS = Family(forced=Obstacles, by_name={"published": TubeBank}, under_a_fan=PinsUnderAFan, still_air=through_pores)
STRUTS = Family(forced=Obstacles, by_name={"published": Foam}, still_air=through_cells)
SHEETS = Family(
    forced=Obstacles,
    by_name={"published": Sheets, "printed-sheets": PrintedSheets},
    printed=RoughSheets,
    still_air=through_cells,
)
PLATE_LATTICES = replace(SHEETS, by_name={"published": PiercedPlates, "printed-sheets": PrintedPiercedPlates})
UNKNOWN = Family(forced=Foam, still_air=through_pores)
"""Too rough for a rating. It only guides a simulation to a stator's heat, a drive's wash or the effect of a hole."""


def family_of(structure: Structure) -> Family:
    match structure:
        case Straight():
            return STRAIGHT_FINS
        case Branched():
            return BRANCHED_FINS
        case Annular():
            return ANNULAR_FINS
        case Topology(dimensions=3):
            return OPTIMISED_VOLUMES
        case Topology():
            return OPTIMISED_SECTIONS
        case PinBank():
            return PINS
        case StrutLattice() | PeriodicSurface(form="skeletal"):
            return STRUTS
        case PeriodicSurface():
            return SHEETS
        case CubicPlate():
            return PLATE_LATTICES
    return UNKNOWN
