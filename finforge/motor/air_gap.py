"""Heat across the enclosed air between a rotor and its stator.

Nu = 2 below Ta = 1,700, then 0.128 Ta^0.367, and from 10⁴ 0.409 Ta^0.241: Becker and Kaye 1962, as Wang et al. review
it.
"""

import math

from finforge.fluid.state import Fluid

MOST_TAYLOR = 1e7
"""Where the correlation's data end."""
_FIRST_VORTICES = 1700
_TURBULENT = 1e4


def taylor_number(air: Fluid, rpm: float, mean_radius: float, gap: float) -> float:
    """ω² r δ³ / ν², with lengths in metres."""
    spin = rpm * math.pi / 30
    return (spin * air.density / air.viscosity) ** 2 * mean_radius * gap**3


def stirring(taylor: float) -> float:
    """How many times better than still air the gap conducts.

    That is half the Nusselt number on twice the gap, for a smooth rotor in air with no axial flow, from the review
    of Wang et al. Its second branch starts a little under 2, which would be worse than still air.
    """
    if taylor < _FIRST_VORTICES:
        return 1.0
    nusselt = 0.128 * taylor**0.367 if taylor < _TURBULENT else 0.409 * taylor**0.241
    return max(nusselt / 2, 1.0)
