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


def _friction(usual: tuple[float, float, float], **spreads: float) -> Priors:
    viscous, boundary_layers, form_drag = usual
    return {
        "viscous": _level(viscous, 0.8, 0.3) | _slopes(0.5, **spreads),
        "boundary_layers": _level(boundary_layers, 1.1, 0.6) | _slopes(0.5, **spreads),
        "form_drag": _level(form_drag, 1.2, 0.7) | _slopes(0.5, **spreads),
        "first_rows": _level(1, 1, 0.5),
        "wall_layers": _level(0.6, 0.8),
    }


def _heat(**spreads: float) -> Priors:
    return {
        "creeping": _level(4, 0.8, 0.3),
        "developing": _level(1, 0.6, 0.4) | _slopes(0.5, **spreads),
        "renewed": _level(7.5, 0.7, 0.5) | _slopes(0.5, **spreads),
        "transition": _level(1000, 1, 0.7),
        "reynolds_power": _level(0.55, 0.2, 0.12),
        "prandtl_power": _level(0.35, 0.15, 0.08),
        "first_rows": _level(1, 1, 0.5),
    }


def _enhancement(**spreads: float) -> Group:
    friction = {"gain": _level(1, 1.5) | _slopes(0, **spreads), "reynolds_power": _level(0.6, 0.7)}
    return Group(friction=friction, heat=friction | {"prandtl_power": _level(0.2, 0.7)})


CONDUCTION = {"odds": _level(0.8, 1, 0.7) | {"stretch": Prior(1.4, 0.5, 0.7), "fullness": Prior(1.5, 0.7, 0.7)}}
GROUPS = {
    "slit-fins": _enhancement(slits=1, opening=0.7, bluntness=0.7),
    "wavy-fins": _enhancement(slope=2, bends=1),
    "dimpled-fins": _enhancement(dimple_depth=1.5, dimple_size=1, coverage=1),
    "pins": Group(
        friction=_friction((30, 3, 0.4), tightness=0.7, contraction=0.7, wake=0.7, incidence=0.5),
        heat=_heat(tightness=0.5, contraction=0.5, wake=0.5, incidence=0.5, walls=0.5),
    ),
    "long-pins": Group(
        friction=_friction(
            (30, 3, 0.4), tightness=0.7, contraction=0.7, wake=0.7, incidence=0.5, slenderness=0.7, corners=0.7
        ),
        heat=_heat(tightness=0.5, contraction=0.5, wake=0.5, incidence=0.5, walls=0.5, slenderness=0.3, corners=0.3),
    ),
    "struts": Group(
        friction=_friction((120, 6, 0.6), solid=2.5, elongation=0.8, tallness=1.5),
        heat=_heat(solid=1.5, elongation=0.5, wedge=0.5, walls=0.7),
    ),
    "sheets": Group(
        friction=_friction((120, 6, 0.6), solid=2.5, elongation=0.8, hole=2, wedge=0.7, tallness=1.5),
        heat=_heat(solid=1, elongation=0.3, hole=0.5, tallness=1.2),
    ),
}
