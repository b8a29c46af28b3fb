"""The metrics of a lattice or a sheet in a plain channel, estimated in microseconds from a few single cells.

A cell's solid fraction, and its area times its size, depend only on its proportions. So they are measured at a few
sizes of its wall or strut, and interpolated. Whole cells of a flat channel stand for part cells and curved ones.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from finforge.design.envelope import Plate
from finforge.design.layout import channel_of
from finforge.design.model import Design, MeshOptions
from finforge.part.metrics import Metrics
from finforge.part.part import Part
from finforge.structures.cellular import Cellular
from finforge.structures.plates import CubicPlate

_CELL, _TOLERANCE = 10.0, 0.05  # mm
_STEPS_A_ROOT = 20  # the sizes that are measured are even in the square root of their fraction of the cell


class _PerCell(NamedTuple):
    solid_fraction: float
    area: float
    """Of the structure alone, over the cell's volume, times its size."""
    cover: float
    """The fraction of the base that its roots take."""
    narrowest: float
    """The least open fraction of a section."""


def can_estimate(structure: object) -> bool:
    if not isinstance(structure, Cellular) or structure.porosity:
        return False
    return getattr(structure, f"tip_{structure.size_key}") is None


def from_unit_cells(design: Design, other: Metrics) -> Metrics:
    """`other` is of the same envelope with any other structure, and gives the figures of its skins."""
    structure, channel = design.structure, channel_of(design)
    assert isinstance(structure, Cellular)
    size = math.prod(structure.period(channel)) ** (1 / 3)
    cell = _interpolated(structure, getattr(structure, structure.size_key) / size)
    base, top = (channel.width * channel.length * float(channel.scale_factor(h)) for h in (0, channel.height))
    bare_base, bare_shroud = (1 - cell.cover) * base, (1 - cell.cover) * top * bool(channel.shroud)
    tips = 0.0 if channel.shroud else cell.cover * top
    wetted = cell.area * channel.volume / size + bare_base + bare_shroud + tips
    added = cell.solid_fraction * channel.volume - other.fin_volume_mm3
    grams = added * design.material.density / 1000
    return replace(
        other,
        wetted_area_mm2=wetted,
        exposed_area_mm2=other.exposed_area_mm2 + wetted - other.wetted_area_mm2 + 2 * added / channel.length,
        flow_volume_mm3=other.flow_volume_mm3 - added,
        fin_volume_mm3=other.fin_volume_mm3 + added,
        solid_volume_mm3=other.solid_volume_mm3 + added,
        mass_g=other.mass_g + grams,
        heatsink_mass_g=other.heatsink_mass_g + grams,
        porosity=1 - cell.solid_fraction,
        min_flow_area_mm2=cell.narrowest * channel.frontal_area,
        bare_base_area_mm2=bare_base,
        bare_shroud_area_mm2=bare_shroud,
    )


def _interpolated(structure: Cellular, fraction: float) -> _PerCell:
    place = math.copysign(math.sqrt(abs(fraction)), fraction) * _STEPS_A_ROOT
    low, high = (
        math.copysign((step / _STEPS_A_ROOT) ** 2, step) for step in (math.floor(place), math.floor(place) + 1)
    )
    below, above = (np.array(_measured(_scaled(structure, each))) for each in (low, high))
    return _PerCell(*(below + (fraction - low) / (high - low) * (above - below)).tolist())


def _scaled(structure: Cellular, fraction: float) -> Cellular:
    size = math.prod(structure.cell) ** (1 / 3)
    keys = {
        "cell": tuple(round(_CELL * side / size, 1) for side in structure.cell),
        "cells_around": None,
        structure.size_key: _CELL * fraction,
    }
    if isinstance(structure, CubicPlate):
        keys["hole"] = round(_CELL * structure.hole / size)
    return structure.model_copy(update=keys)


@lru_cache(maxsize=256)
def _measured(structure: Cellular) -> _PerCell:
    up, around, along = structure.cell
    envelope = Plate(width=around, length=along, fin_height=up, base=1, shroud=1)
    design = Design(envelope=envelope, structure=structure, mesh=MeshOptions(tolerance=_TOLERANCE))
    metrics, volume = Part(design).metrics, up * around * along
    skins = metrics.bare_base_area_mm2 + metrics.bare_shroud_area_mm2
    return _PerCell(
        solid_fraction=1 - metrics.porosity,
        area=(metrics.wetted_area_mm2 - skins) / volume * _CELL,
        cover=1 - skins / (2 * around * along),
        narrowest=metrics.min_flow_area_mm2 / (up * around),
    )
