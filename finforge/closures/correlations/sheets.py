"""Gyroid and diamond sheets. Re and Nu are on the hydraulic diameter and the speed in the pores.

All but Reynolds's are from the SJTU-TPMSHX project, whose CFD has smooth walls, cells of 4 to 8 mm and walls of 0.3
to 0.6 mm.
"""

from dataclasses import dataclass

from finforge.closures.correlations.ranges import Range

POROSITY = Range("porosity", 0.55, 0.9)
WATER_REYNOLDS = Range("Re", 90, 51_000)
WATER_PRANDTL = Range("Pr", 1.7, 14)  # all of liquid water
AIR_REYNOLDS = Range("Re", 100, 16_000)  # the two correlations for air, between them
PRINTED_HEAT_GAIN = 1.28  # in air, on walls of Sa 31 µm: the project's mean over print angles


@dataclass(frozen=True, kw_only=True)
class SmoothDrag:
    """f = viscous / Re + inertial × (Re / 1000)^−decay: the project's model for smooth walls, in air and water.

    The first two are medians over its 20 geometries, of 2 D_h² / K and 2 B D_h.
    """

    viscous: float
    inertial: float
    decay: float


@dataclass(frozen=True, kw_only=True)
class SheetDrag:
    """f = viscous / Re + inertial × printed: the form for developed flow to which the project refers its specimens."""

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
    smooth: SmoothDrag
    drag: SheetDrag
    in_water: PowerLaw
    in_air: PowerLaw


FITS = {
    "gyroid": SheetFits(
        source="the SJTU-TPMSHX project",
        smooth=SmoothDrag(viscous=178, inertial=2.21, decay=0.106),
        drag=SheetDrag(viscous=438, inertial=1.16, printed=2.06, printed_span=(1.48, 2.89)),
        in_water=PowerLaw(factor=0.3941, reynolds_power=0.6435),
        in_air=PowerLaw(factor=0.126, reynolds_power=0.7898, cell_power=0.2409),
    ),
    "diamond": SheetFits(
        source="the SJTU-TPMSHX project",
        smooth=SmoothDrag(viscous=83, inertial=1.82, decay=0.137),
        drag=SheetDrag(viscous=382, inertial=1.08, printed=2.80, printed_span=(2.23, 3.34)),
        in_water=PowerLaw(factor=0.3201, reynolds_power=0.6679),
        in_air=PowerLaw(factor=0.0944, reynolds_power=0.8273, cell_power=0.226),
    ),
}


def smooth_friction(surface: str, reynolds: float) -> float:
    """Darcy's f, by CFD on smooth walls. Any fluid; Re 100 to 50,000."""
    drag = FITS[surface].smooth
    return drag.viscous / reynolds + drag.inertial * (reynolds / 1000) ** -drag.decay


def printed_friction(surface: str, reynolds: float) -> float:
    """Darcy's f of the project's mean printed specimen. Any fluid; Re 90 to 51,000."""
    drag = FITS[surface].drag
    return drag.viscous / reynolds + drag.inertial * drag.printed


def water_nusselt(surface: str, reynolds: float, prandtl: float) -> float:
    """A fit to CFD of water on smooth walls, within about 10%; Re 90 to 51,000."""
    law = FITS[surface].in_water
    return law.factor * reynolds**law.reynolds_power * prandtl ** (1 / 3)


def fast_air_nusselt(surface: str, reynolds: float, prandtl: float, diameter_over_cell: float) -> float:
    """A fit to CFD of air on smooth walls; Re 400 to 16,000."""
    law = FITS[surface].in_air
    return law.factor * reynolds**law.reynolds_power * prandtl ** (1 / 3) * diameter_over_cell**law.cell_power


def measured_gyroid_nusselt(reynolds: float, prandtl: float) -> float:
    """Measured on a printed gyroid. Reynolds, Fee, Morison and Holland 2023; air; Re 100 to 2,500."""
    return 0.49 * reynolds**0.62 * prandtl**0.4


def smooth_air_nusselt(surface: str, reynolds: float, prandtl: float, diameter_over_cell: float) -> float:
    """The larger of the two fits to CFD.

    In slow air the fit for air falls far short of the gyroid's measurement, while the fit for water, scaled by Pr^⅓,
    stays within a tenth of it.
    """
    slow = water_nusselt(surface, reynolds, prandtl)
    return max(slow, fast_air_nusselt(surface, reynolds, prandtl, diameter_over_cell))


def printed_air_nusselt(surface: str, reynolds: float, prandtl: float, diameter_over_cell: float) -> float:
    """The larger of a slow and a fast correlation, which cross near Re 2,000.

    The water fit stands in for the diamond, which has not been measured in slow air.
    """
    if surface == "gyroid":
        slow = measured_gyroid_nusselt(reynolds, prandtl)
    else:
        slow = water_nusselt(surface, reynolds, prandtl)
    return max(slow, PRINTED_HEAT_GAIN * fast_air_nusselt(surface, reynolds, prandtl, diameter_over_cell))
