"""Which constants each group of families has, and what is expected of them before any run.

The levels are logarithms. They start from a packed bed and a cylinder in cross-flow, with spreads wide enough that
the runs decide them. The ratios are those that lowered the error on runs that were left out.
"""

import math
from typing import NamedTuple

from finforge.closures.fitted.forms import LEVEL
from finforge.closures.fitted.regression import Prior, Priors


class Group(NamedTuple):
    friction: Priors
    heat: Priors


def _level(usual: float, in_the_group: float, in_a_family: float = 0.0) -> dict[str, Prior]:
    return {LEVEL: Prior(math.log(usual), in_the_group, in_a_family)}


def _slopes(in_a_family: float, **spreads: float) -> dict[str, Prior]:
    """Each ratio's spread in the group, of which a family's own is this fraction."""
    return {ratio: Prior(0.0, spread, in_a_family * spread) for ratio, spread in spreads.items()}


def _friction(viscous: float, form_drag: float, **spreads: float) -> Priors:
    return {
        "viscous": _level(viscous, 0.8, 0.3) | _slopes(0.5, **{name: 0.6 * each for name, each in spreads.items()}),
        "form_drag": _level(form_drag, 1.2, 0.7) | _slopes(0.5, **spreads),
        "transition": _level(100, 2.5, 1.5),
        "first_rows": _level(1, 1, 0.5),
        "wall_layers": _level(0.6, 0.8),
    }


def _heat(**spreads: float) -> Priors:
    return {
        "creeping": _level(5, 0.5, 0.2),
        "developing": _level(1.2, 0.6, 0.2),
        "renewed": _level(12, 0.7, 0.35) | _slopes(0.5, **spreads),
        "reynolds_power": _level(0.65, 0.2, 0.1),
        "prandtl_power": _level(0.36, 0.15),
        "first_rows": _level(1, 1, 0.3),
    }


def _enhancement(**spreads: float) -> Group:
    friction = {"gain": _level(1, 1.5) | _slopes(0, **spreads), "reynolds_power": _level(0.6, 0.7)}
    return Group(friction=friction, heat=friction | {"prandtl_power": _level(0.2, 0.7)})


CONDUCTION = {"odds": _level(0.8, 1, 0.7) | {"stretch": Prior(1.4, 0.5, 0.7), "fullness": Prior(1.5, 0.7, 0.7)}}
GROUPS = {
    "slit-fins": _enhancement(slits=1, opening=0.7, bluntness=0.7),
    "wavy-fins": _enhancement(slope=2, bends=1),
    "pins": Group(_friction(30, 0.4, tightness=0.6), _heat(tightness=0.5, wake=0.5)),
    "struts": Group(_friction(120, 0.6, solid=3, elongation=1), _heat(solid=1.5, elongation=0.5, wedge=0.5, walls=1)),
    "sheets": Group(
        _friction(120, 0.6, solid=3, elongation=1, hole=2, wedge=1), _heat(solid=1, elongation=0.3, hole=0.5)
    ),
}
