"""Printed walls. Ra is the arithmetic mean roughness, and `relative` is Ra over the hydraulic diameter.

    the wall moves in by ε, and a laminar flow sees the constricted passage      Kandlikar et al. 2005
    1/√f = −2 log₁₀(k_s / 3.7 D + 2.51 / (Re √f)), in turbulent flow             Colebrook 1939
    Nu / Nu₀ = (f / f₀)ⁿ                                                         Norris 1970

None of them was made for a heatsink, and each was read second-hand: docs/accuracy/printed-walls.md says where.
"""

import math

from fluids.friction import Clamond

from finforge.closures.correlations import ducts, sheets

LEAST_INSET, MOST_INSET = 1.5, 4.0
"""ε / Ra. Titanium struts printed 30 to 80 µm over in diameter, whatever their size. Assumed: that their Ra was 10 µm,
that the excess goes with Ra, and that a wall's peaks stand as high (3 to 4 Ra, from memory)."""
MOST_RELATIVE_INSET = 0.14  # ε over the constricted diameter, as far as Kandlikar's data go

_NORRIS_PLATEAU = 3  # f / f₀, past which Nu gains no more
_NORRIS_MOST_PRANDTL = 6  # from memory; the exponent is 1 there
_SHEET_SPECIMENS = 0.031 / 3.3  # Sa over D_h, in mm; the diameter is reconstructed from their 6 and 8 mm cells
_SHEET_DRAG_FACTORS = [factor for fits in sheets.FITS.values() for factor in fits.drag.printed_span]
LEAST_SHEET_DRAG, MOST_SHEET_DRAG = min(_SHEET_DRAG_FACTORS), max(_SHEET_DRAG_FACTORS)
"""Of all twelve specimens, since they differ as much by cell as by surface."""


def open_fraction(inset: float) -> float:
    """What is left of a passage's section, and of its hydraulic diameter D, where its wall moves in by `inset` × D.

    The section loses perimeter × ε. It is exact between plates, and errs on the narrow side in a tube.
    """
    return 1 - 4 * inset


def constricted_friction(inset: float) -> float:
    """The factor on a laminar loss at a given flow: v / D² on the constricted section. Kandlikar et al. 2005."""
    return open_fraction(inset) ** -3


def transition_reynolds(inset: float) -> float:
    """Where a tube's laminar flow ends, for ε over the constricted diameter up to 0.15, and level past that.

    Kandlikar et al. 2005, from memory. Printed channels of 0.5 mm have turned turbulent at Re 600.
    """
    if inset <= 0.08:
        return ducts.LAMINAR_UP_TO - 18_750 * inset
    return 800 - 3270 * (min(inset, 0.15) - 0.08)


def adams_sand(relative: float) -> float:
    """k_s / D, from the Ra of a layer of spheres. Adams, Grant and Watson 2012; any Ra."""
    return 5.863 * relative


def stimpson_sand(relative: float) -> float:
    """k_s / D, fitted to printed channels in air. Stimpson et al. 2017; under Ra / D = 0.0028 they count as smooth."""
    return max(18 * relative - 0.05, 0.0)


def colebrook_friction(reynolds: float, sand: float) -> float:
    """Darcy's f at this k_s / D, by Clamond's solution. Colebrook 1939; any fluid.

    Its data end at k_s / D = 0.05. Stimpson's k_s is defined by it, far past that.
    """
    return float(Clamond(reynolds, sand))


def norris_gain(friction_ratio: float, prandtl: float) -> float:
    """Nu / Nu₀ of a rough duct. Norris 1970; turbulent. An upper bound: printed sheets gained far less."""
    return min(friction_ratio, _NORRIS_PLATEAU) ** (0.68 * min(prandtl, _NORRIS_MOST_PRANDTL) ** 0.215)


def sheet_scales(relative: float) -> tuple[float, float]:
    """The least and the most of the specimens' effect that another roughness has.

    They had one roughness, so the law is assumed: between the first power and the square root of Ra / D.
    """
    ratio = relative / _SHEET_SPECIMENS
    return min(ratio, math.sqrt(ratio)), max(ratio, math.sqrt(ratio))


def sheet_added_friction(drag_factor: float, scale: float) -> float:
    """What a print adds to Darcy's f, if it has `drag_factor` times the inertial drag. SJTU-TPMSHX."""
    return (drag_factor - 1) * sheets.FITS["gyroid"].drag.inertial * scale  # the diamond's is 7% less


def sheet_heat_gain(scale: float) -> float:
    """Nu / Nu₀. SJTU-TPMSHX; air; Re 400 to 16,000."""
    return 1 + (sheets.PRINTED_HEAT_GAIN - 1) * scale
