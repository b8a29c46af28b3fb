"""The heat of a part in an open stream of speed U, of which the fraction β passes round it.

    G = (1 − leak × β) G_channel + η β h_plate (A_hull − ½ A_ends)

The outline sheds heat as a laminar flat plate does (Pohlhausen 1921), as far as the structure turns the air aside.
Past open tips, some air leaves the channel before its end. The leak, and the half of the ends, are fitted to
scripts/closure_runs/stream-fit.tsv.
"""

from dataclasses import replace

from finforge.closures.closure import Closure, Transfer
from finforge.closures.surrounded import flat_plate_h

_LEAK, _OF_THE_ENDS = 0.3, 0.5


def in_open_stream(closure: Closure, inside: Transfer, *, free_velocity: float, bypass: float) -> Transfer:
    core = closure.core
    kept = 1.0 if core.channel.shroud else 1 - _LEAK * bypass
    outline = core.hull_area - (1 - _OF_THE_ENDS) * 2 * core.frontal_area
    outside = inside.fin_efficiency * bypass * flat_plate_h(closure.fluid, free_velocity, core.length) * max(outline, 0)
    return replace(inside, conductance=kept * inside.conductance + outside)
