"""Gyroid and diamond sheets, in developed flow. Re and Nu are on the hydraulic diameter and the speed in the pores.

All but Reynolds's are from the SJTU-TPMSHX project, whose CFD has smooth walls, cells of 4 to 8 mm and walls of 0.3
to 0.6 mm.
"""

from dataclasses import dataclass

from finforge.closures.correlations.ranges import Range

POROSITY = Range("porosity", 0.55, 0.9)
WATER_REYNOLDS = Range("Re", 90, 51_000)
WATER_PRANDTL = Range("Pr", 1.7, 14)  # all of liquid water
AIR_REYNOLDS = Range("Re", 100, 16_000)  # the two correlations for air, between them
_PRINTED_HEAT_GAIN = 1.28  # in air, on walls of Sa 31 µm: the project's mean over print angles


@dataclass(frozen=True, kw_only=True)
class SheetDrag:
    viscous: float
    inertial: float
    """These two are medians over the project's 20 geometries, by CFD."""
    printed: float
    """Inertial drag as measured over that by CFD: the geometric mean of six specimens, with 6 and 8 mm cells."""
    printed_span: tuple[float, float]
    """The least and the most of those six."""


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """Nu = factor × Re^reynolds_power × Pr^⅓ × (hydraulic diameter / cell)^cell_power"""

    factor: float
    reynolds_power: float
    cell_power: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SheetFits:
    source: str
    drag: SheetDrag
    in_water: PowerLaw
    in_air: PowerLaw


FITS = {
    "gyroid": SheetFits(
        source="the SJTU-TPMSHX project",
        drag=SheetDrag(viscous=438, inertial=1.16, printed=2.06, printed_span=(1.48, 2.89)),
        in_water=PowerLaw(factor=0.3941, reynolds_power=0.6435),
        in_air=PowerLaw(factor=0.126, reynolds_power=0.7898, cell_power=0.2409),
    ),
    "diamond": SheetFits(
        source="the SJTU-TPMSHX project",
        drag=SheetDrag(viscous=382, inertial=1.08, printed=2.80, printed_span=(2.23, 3.34)),
        in_water=PowerLaw(factor=0.3201, reynolds_power=0.6679),
        in_air=PowerLaw(factor=0.0944, reynolds_power=0.8273, cell_power=0.226),
    ),
}


def printed_friction(surface: str, reynolds: float) -> float:
    """Darcy's f of a printed sheet. Any fluid; Re 90 to 51,000."""
    drag = FITS[surface].drag
    return drag.viscous / reynolds + drag.inertial * drag.printed


def water_nusselt(surface: str, reynolds: float, prandtl: float) -> float:
    """A fit to CFD of water on smooth walls, within about 10%; Re 90 to 51,000."""
    law = FITS[surface].in_water
    return law.factor * reynolds**law.reynolds_power * prandtl ** (1 / 3)


def fast_air_nusselt(surface: str, reynolds: float, prandtl: float, diameter_over_cell: float) -> float:
    """A fit for air on smooth walls, times the gain of printed ones; Re 400 to 16,000."""
    law = FITS[surface].in_air
    smooth = law.factor * reynolds**law.reynolds_power * prandtl ** (1 / 3) * diameter_over_cell**law.cell_power
    return _PRINTED_HEAT_GAIN * smooth


def measured_gyroid_nusselt(reynolds: float, prandtl: float) -> float:
    """Measured on a printed gyroid. Reynolds, Fee, Morison and Holland 2023; air; Re 100 to 2,500."""
    return 0.49 * reynolds**0.62 * prandtl**0.4


def air_nusselt(surface: str, reynolds: float, prandtl: float, diameter_over_cell: float) -> float:
    """The larger of a slow and a fast correlation, which cross near Re 2,000.

    Under that the fast one falls as much as a third short of the gyroid's measurement, while the water fit, scaled by
    Pr^⅓, stays within a tenth of it. So the water fit stands in for the diamond, which has no such measurement.
    """
    if surface == "gyroid":
        slow = measured_gyroid_nusselt(reynolds, prandtl)
    else:
        slow = water_nusselt(surface, reynolds, prandtl)
    return max(slow, fast_air_nusselt(surface, reynolds, prandtl, diameter_over_cell))
