"""How well a structure conducts: its effective conductivity is k × solid fraction × conduction efficiency.

The efficiency, in a direction, is 1 for a straight bar that runs that way. A built-in lattice or surface has a fit to
solves of its cell. A user's own has 2/3 if it is thin walls in all directions (the bound of Hashin and Shtrikman 1962),
and 1/3 if it is thin struts in all directions (Lemlich 1978).
"""

import math
from dataclasses import astuple
from functools import lru_cache

import numpy as np

from finforge.closures.fitted import forms
from finforge.closures.fitted.fits import family_name, fit_named, is_borrowed
from finforge.geometry.channel import Directions
from finforge.geometry.primitives import Beams
from finforge.problem.core import Core
from finforge.structures.annular import Annular
from finforge.structures.branched import Branched
from finforge.structures.cellular import Cellular
from finforge.structures.fins import Straight
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.structures.topology import Topology
from finforge.structures.tpms import PeriodicSurface

_LEAST_ALIGNMENT = 0.01  # struts that all lie square to a direction still conduct a little, through their nodes


@lru_cache(maxsize=4)
def conduction_efficiency(core: Core) -> Directions:
    match core.structure:
        case Straight(slits=slits):
            return Directions(across=0, up=1, along=0 if slits else 1)
        case Branched() | Topology(dimensions=2):
            return Directions(across=0, up=1, along=1)
        case Annular():
            return Directions(across=1, up=1, along=0)
        case PinBank():
            return Directions(across=0, up=1, along=0)
        case Cellular() if _has_a_fit(core):
            constants = (core.fit or fit_named(family_name(core.structure))).conduction
            across, up, along = (
                forms.conduction(constants, solid_fraction=core.solid_fraction, stretch=stretch)
                for stretch in astuple(stretches_of(core))
            )
            return Directions(across=across, up=up, along=along)
        case StrutLattice() as lattice:
            return _of_struts(lattice, core)
        case PeriodicSurface(form="sheet"):
            return Directions.alike(2 / (3 - core.solid_fraction))
    return Directions.alike(_thickened(1 / 3, core.solid_fraction))


def _has_a_fit(core: Core) -> bool:
    return bool(core.fit) or not (is_borrowed(core.structure) or core.conducts_as_published)


def stretches_of(core: Core) -> Directions:
    """Each side of its cell, over the geometric mean of the other two."""
    assert isinstance(core.structure, Cellular)
    sides = core.structure.period(core.channel)
    across, up, along = (math.sqrt(side**3 / math.prod(sides)) for side in sides)
    return Directions(across=across, up=up, along=along)


def root_to_tip(core: Core) -> float:
    """W/K through the structure's metal."""
    section = conduction_efficiency(core).up * core.metal_section * core.length / core.height
    return core.conductivity * section / core.height


def fin_efficiency(core: Core, h: float, with_shroud: bool = True) -> float:
    """Of the structure as one fin, whose tip also feeds the shroud."""
    mh = math.sqrt(h * core.fin_area / root_to_tip(core))
    tip = core.shroud_area / core.fin_area if with_shroud else 0.0
    return (math.tanh(mh) + tip * mh) / (1 + tip * mh * math.tanh(mh)) / (mh * (1 + tip))


def _of_struts(lattice: StrutLattice, core: Core) -> Directions:
    """Thin struts conduct by their mean cos² to each direction."""
    beams = lattice.pattern(core.channel).solids[0]
    assert isinstance(beams, Beams)
    spans = beams.ends[:, 1] - beams.ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    alignments = ((spans**2 / lengths[:, None]).sum(axis=0) / lengths.sum()).clip(min=_LEAST_ALIGNMENT)
    across, up, along = (_thickened(float(alignment), core.solid_fraction) for alignment in alignments)
    return Directions(across=across, up=up, along=along)


def _thickened(alignment: float, solid_fraction: float) -> float:
    """Between thin struts and a solid block, which conducts wholly."""
    return alignment / (1 - (1 - alignment) * math.sqrt(solid_fraction))
