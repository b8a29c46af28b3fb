"""Which closures serve each family of structures. One that is not here can be simulated, but not rated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from finforge.closures import error_bands as bands
from finforge.closures.closure import Closure
from finforge.closures.error_bands import ErrorBand
from finforge.closures.natural import UprightModel, between_fins, between_optimised_fins, between_rings, through_pores
from finforge.closures.paper_fins import PaperFins
from finforge.closures.pin_banks import TubeBank
from finforge.closures.plate_fins import PlateFins
from finforge.closures.porous import Foam, PiercedPlates, PrintedPiercedPlates, PrintedSheets, Sheets
from finforge.closures.printed_walls import OversizeStruts, PrintedWalls, RoughDucts, RoughSheets
from finforge.fluid.state import Fluid
from finforge.part.optimised import SectionShape, VolumeShape
from finforge.problem.core import Core
from finforge.structures.annular import Annular
from finforge.structures.base import Structure
from finforge.structures.fins import Straight
from finforge.structures.lattices import Cubic, StrutLattice
from finforge.structures.pins import Airfoil, PinBank
from finforge.structures.plates import CubicPlate
from finforge.structures.topology import Topology
from finforge.structures.tpms import Diamond, Gyroid, PeriodicSurface

ForcedModel = Callable[[Core, Fluid, Any], Closure]


@dataclass(frozen=True, kw_only=True)
class Family:
    """Each model's `Any` is the family's own kind of shape."""

    forced: ForcedModel
    in_air: ErrorBand | None
    in_liquids: ErrorBand | None = None
    """Of that model, as scripts/simulation_validation.py measures them. None where it has not been tested."""
    by_name: Mapping[str, ForcedModel] = field(default_factory=dict)
    """Other forced models, which `cooling.model` chooses."""
    printed: type[PrintedWalls] = OversizeStruts
    """What printed walls do to a forced flow. The default suits any obstacle in cross-flow."""
    still_air: UprightModel


def _optimised(core: Core, fluid: Fluid, shape: SectionShape | VolumeShape) -> Closure:
    from finforge.closures.optimised import SectionFins, VolumeFins  # loads the solver

    if isinstance(shape, SectionShape):
        return SectionFins(core, fluid, shape)
    return VolumeFins(core, fluid, shape)


STRAIGHT_FINS = Family(
    forced=PlateFins,
    in_air=bands.STRAIGHT_FINS,
    in_liquids=bands.STRAIGHT_FINS_IN_LIQUIDS,
    by_name={"sarap-2025": PaperFins},
    printed=RoughDucts,
    still_air=between_fins,
)
ANNULAR_FINS = Family(forced=Foam, in_air=None, still_air=between_rings)
OPTIMISED_SECTIONS = Family(
    forced=_optimised, in_air=bands.OPTIMISED_SECTIONS, printed=RoughDucts, still_air=between_optimised_fins
)
OPTIMISED_VOLUMES = Family(forced=_optimised, in_air=bands.OPTIMISED_VOLUMES, still_air=through_pores)
PINS_IN_LINE = Family(
    forced=TubeBank, in_air=bands.PINS_IN_LINE, in_liquids=bands.PINS_IN_LINE_IN_LIQUIDS, still_air=through_pores
)
STAGGERED_PINS = replace(PINS_IN_LINE, in_air=bands.STAGGERED_PINS, in_liquids=bands.STAGGERED_PINS_IN_LIQUIDS)
AIRFOILS = replace(PINS_IN_LINE, in_air=bands.AIRFOILS, in_liquids=None)
AIRFOILS_IN_LINE = replace(AIRFOILS, in_air=bands.AIRFOILS_IN_LINE)
STRUT_LATTICES = Family(forced=Foam, in_air=bands.STRUTS, still_air=through_pores)
CUBIC_STRUTS = replace(STRUT_LATTICES, in_air=bands.CUBIC_STRUTS)
PLATE_LATTICES = Family(
    forced=PiercedPlates,
    in_air=bands.PIERCED_PLATES,
    by_name={"printed-sheets": PrintedPiercedPlates},
    printed=RoughSheets,
    still_air=through_pores,
)
DIAMOND_SHEETS = Family(
    forced=Sheets,
    in_air=bands.DIAMOND_SHEETS,
    by_name={"printed-sheets": PrintedSheets},
    printed=RoughSheets,
    still_air=through_pores,
)
GYROID_SHEETS = replace(DIAMOND_SHEETS, in_air=bands.GYROID_SHEETS, in_liquids=bands.GYROID_IN_LIQUIDS)
OTHER_SHEETS = replace(DIAMOND_SHEETS, in_air=bands.OTHER_SHEETS)
SKELETONS = Family(forced=Foam, in_air=bands.SKELETONS, still_air=through_pores)
UNKNOWN = Family(forced=Foam, in_air=None, still_air=through_pores)
"""Too rough for a rating. It only guides a simulation to a stator's heat, a drive's wash or the effect of a hole."""


def family_of(structure: Structure) -> Family:
    match structure:
        case Straight():
            return STRAIGHT_FINS
        case Annular():
            return ANNULAR_FINS
        case Topology(dimensions=3):
            return OPTIMISED_VOLUMES
        case Topology():
            return OPTIMISED_SECTIONS
        case Airfoil():
            return AIRFOILS if structure.staggered else AIRFOILS_IN_LINE
        case PinBank():
            return STAGGERED_PINS if structure.staggered else PINS_IN_LINE
        case Cubic():
            return CUBIC_STRUTS
        case StrutLattice():
            return STRUT_LATTICES
        case CubicPlate():
            return PLATE_LATTICES
        case Gyroid(form="sheet"):
            return GYROID_SHEETS
        case Diamond(form="sheet"):
            return DIAMOND_SHEETS
        case PeriodicSurface(form="sheet"):
            return OTHER_SHEETS
        case PeriodicSurface(form="skeletal"):
            return SKELETONS
    return UNKNOWN
