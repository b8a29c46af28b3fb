"""Open-cell foams, which stand in for lattices of struts."""

import math

from ht import Nu_cylinder_Churchill_Bernstein

from finforge.closures.correlations.ranges import Range

POROSITY = Range("porosity", 0.75, 0.99)
LEAST_PECLET = 0.2


def inayat_friction(reynolds: float, porosity: float) -> float:
    """Darcy's f, with Re on the hydraulic diameter. Inayat et al. 2016; any fluid; the porosities above."""
    root = math.sqrt(1 - porosity)
    tortuosity = 1 + 4.87 * max(1 - 0.971 * root, 0) * root / (4 * porosity)
    return 64 * tortuosity**2 / reynolds + tortuosity**3


def cylinder_nusselt(reynolds: float, prandtl: float) -> float:
    """Of one cylinder in cross-flow, on its diameter. Churchill and Bernstein 1977; any fluid; Re × Pr over 0.2."""
    return float(Nu_cylinder_Churchill_Bernstein(reynolds, prandtl))
