"""A structure as the fitted forms see it: the size of its passages, how many the flow passes, and a few ratios."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.problem.core import Core
from finforge.structures.cellular import Cellular
from finforge.structures.dimples import Dimples
from finforge.structures.fins import Straight
from finforge.structures.pins import PinBank, Pins
from finforge.structures.plates import CubicPlate
from finforge.support.units import MM

Shape = dict[str, float]
"""By name. Each is a logarithm, or else bounded, and is zero for a usual structure."""

_USUAL_SOLID_FRACTION, _USUAL_HOLE, _USUAL_CONTRACTION = 0.25, 0.6, 1.65
_USUAL_TALLNESS = 1 / 3  # two cells in the height
_LEAST_HOLE, _LEAST_GAP = 0.05, 0.01  # of a cell, and of a pitch: they keep the logarithms finite


@dataclass(frozen=True, kw_only=True)
class Passages:
    size: float
    """m: the gap between pins, or a cellular structure's hydraulic diameter without its base and shroud."""
    speed_up: float
    """The speed in them, over the mean in the open section."""
    count: float
    """Along the core: its rows, or its length over `size`."""
    shape: Shape


def passages_of(core: Core, is_across: bool = False) -> Passages:
    """If `is_across`, for a flow that goes as far across the channel as the core is long."""
    structure = core.structure
    if isinstance(structure, PinBank):
        return _between_pins(core, structure, is_across)
    assert isinstance(structure, Cellular)
    return _in_cells(core, structure, is_across)


def _of_the_channel(core: Core, size: float) -> Shape:
    channel = core.channel
    return {"wedge": (channel.curvature * channel.height) ** 2, "walls": size / (size + core.height)}


def _in_cells(core: Core, cells: Cellular, is_across: bool) -> Passages:
    around, up, along = cells.period(core.channel)
    if is_across:
        around, along = along, around
    size, side = 4 * core.flow_area * core.length / core.fin_area, math.sqrt(around * up)
    shape = {
        "solid": 1 - core.porosity - _USUAL_SOLID_FRACTION,
        "elongation": math.log(along / side),
        "flatness": math.log(up / around) ** 2,
        "tallness": up / (up + core.channel.height) - _USUAL_TALLNESS,
        "hole": math.log(max(cells.hole / side, _LEAST_HOLE) / _USUAL_HOLE) if isinstance(cells, CubicPlate) else 0.0,
    }
    return Passages(size=size, speed_up=1.0, count=core.length / size, shape=shape | _of_the_channel(core, size))


def _between_pins(core: Core, pins: PinBank, is_across: bool) -> Passages:
    bank = _bank(pins, core.channel, is_across)
    contraction = core.porosity * bank.pitch / bank.gap
    return Passages(
        size=bank.gap * MM,
        speed_up=core.crowding * contraction,
        count=core.channel.length / bank.row_pitch,
        shape=bank.shape
        | {"contraction": math.log(contraction / _USUAL_CONTRACTION)}
        | _of_the_channel(core, bank.gap * MM),
    )


class _Bank(NamedTuple):
    """In mm, at mid height."""

    gap: float
    pitch: float
    row_pitch: float
    shape: Shape


@lru_cache(maxsize=512)
def _bank(pins: PinBank, channel: Channel, is_across: bool) -> _Bank:
    import shapely  # other structures need not wait for it

    is_staggered = pins.staggered and pins.rows > 1
    outlines, heights, _ = pins.sections(channel)
    outline = np.average(outlines, axis=0, weights=np.gradient(heights))
    pitch, row_pitch = channel.width / pins.count, pins.row_pitch(channel)
    angle = math.radians(pins.angle)
    if is_across:
        outline = outline[:, ::-1]
        pitch, row_pitch = (2 * row_pitch, pitch / 2) if is_staggered else (row_pitch, pitch)

    def clearance(offset: tuple[float, float] | Array) -> float:
        return max(shapely.Polygon(outline).distance(shapely.Polygon(outline + offset)), _LEAST_GAP * pitch)

    gap = clearance((pitch, 0))
    if is_staggered:  # the flow divides between two diagonal gaps
        gap = min(gap, clearance((pitch / 2, row_pitch)) + clearance((-pitch / 2, row_pitch)))
    wide, long = np.ptp(outline, axis=0).tolist()
    shape = {
        "tightness": math.log(shapely.Polygon(outline).length / math.pi / gap),
        "wake": math.log(row_pitch / long / 2),
        "slenderness": math.log(long / wide),
        "incidence": abs(math.sin(2 * angle)),
        "corners": pins.squareness if isinstance(pins, Pins) else 0.0,
    }
    return _Bank(gap, pitch, row_pitch, shape)


def shape_of_slits(fins: Straight, gap: float, length: float) -> Shape:
    """In mm."""
    assert fins.slit_width
    return {
        "slits": math.log(10 * gap * fins.slits / length),
        "opening": math.log(fins.slit_width / gap),
        "bluntness": math.log(2 * fins.thickness / gap),
    }


def shape_of_dimples(dimples: Dimples, gap: float) -> Shape:
    return {
        "dimple_depth": math.log(5 * dimples.depth / dimples.diameter),
        "dimple_size": math.log(dimples.diameter / gap),
        "coverage": math.log(2 * dimples.coverage),
    }


def shape_of_waves(fins: Straight, gap: float) -> Shape:
    assert fins.wavelength and fins.wave_amplitude
    return {"slope": math.log(15 * fins.wave_amplitude / fins.wavelength), "bends": math.log(6 * gap / fins.wavelength)}
