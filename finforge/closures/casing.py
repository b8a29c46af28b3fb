"""A shroud whose outside is cooled by the room: one more path from the tip of the structure, taken as a single fin.

With the casing insulated, the tip stands at θ of the root's rise, behind a resistance R. By reciprocity, a casing of
conductance h A then sheds θ / (R + 1 / h A) for each kelvin at the root, and θ times that is new heat.
"""

import math
from dataclasses import replace

from finforge.closures.closure import Transfer
from finforge.closures.conduction import root_to_tip
from finforge.problem.core import Core
from finforge.support.units import MM

_LONGEST_FIN = 50  # m H, past which no heat reaches the tip


def with_cooled_casing(core: Core, transfer: Transfer, casing_h: float) -> tuple[Transfer, float]:
    """And the fraction of the heat that leaves by the casing."""
    channel = core.channel
    h_to_inlet = transfer.conductance / core.effective_area(transfer.fin_efficiency)
    mh = min(math.sqrt(h_to_inlet * core.fin_area / root_to_tip(core)), _LONGEST_FIN)
    endless_fin, inner_face = mh * root_to_tip(core), h_to_inlet * core.shroud_area
    tip_ratio = 1 / (math.cosh(mh) + inner_face / endless_fin * math.sinh(mh))
    behind_the_tip = 1 / (inner_face + endless_fin / math.tanh(mh))
    area = channel.width * float(channel.scale_factor(channel.top)) * MM * core.length
    through_the_casing = (1 / casing_h + channel.shroud * MM / core.conductivity) / area
    shed = tip_ratio / (behind_the_tip + through_the_casing)
    conductance = transfer.conductance + tip_ratio * shed
    return replace(transfer, conductance=conductance), shed / conductance
