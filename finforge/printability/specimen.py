"""Whether a structure prints with no support inside it, tried on a few cells of it in a plain channel."""

from finforge.design.envelope import Plate
from finforge.design.model import Design, channel_of, region_of
from finforge.design.process import direction_name
from finforge.geometry.channel import Array
from finforge.geometry.directions import vector_of
from finforge.orientation.direction import best_direction
from finforge.orientation.overhangs import find_overhangs
from finforge.orientation.probe import Probe
from finforge.part.part import build
from finforge.printability.finding import place
from finforge.structures.cellular import Cellular
from finforge.structures.fins import Straight
from finforge.structures.pins import PinBank

_PERIODS, _ROWS = 3, 6
_AXES = ("z", "y", "x")


def inner_overhangs(design: Design, plain: Design) -> dict[str, float]:
    """mm² on the specimen, for each build direction that the design allows, up to the first that has none.

    `plain` is the design's structure in a plain channel. With ports, all of the channel is inside the part.
    """
    probe, limits = Probe(build(_specimen(plain)).mesh), design.limits
    areas = {}
    for name, up in _directions(design, probe).items():
        overhangs = find_overhangs(probe, up, limits)
        areas[name] = float(overhangs.areas[overhangs.enclosed | bool(design.ports)].sum())
        if not areas[name]:
            break
    return areas


def _directions(design: Design, probe: Probe) -> dict[str, Array]:
    process, placement = design.process, region_of(design).placement
    if process.up is None:
        return {"auto": best_direction(probe, design.limits) if design.shaped_for is None else design.shaped_for}
    is_free = "direction" not in process.model_fields_set and design.shaped_for is None and not design.ports
    ups = map(vector_of, _AXES) if is_free else [process.up]
    return {direction_name(place(up)): placement.turned_to_channel(up) for up in ups}


def _specimen(plain: Design) -> Design:
    """It keeps any part of a cell at the far end. A curved channel keeps its angle, on which its overhangs depend."""
    structure, channel = plain.structure, channel_of(plain)
    width, length, keys = channel.width, channel.length, {}
    if isinstance(structure, Cellular):
        pitch, _, cell = structure.period(channel)
        length -= cell * max(int(length / cell) - _PERIODS, 0)
        across = "cells_around", round(width / pitch)
    elif isinstance(structure, PinBank | Straight):
        across = "count", structure.count
    else:
        return plain
    if isinstance(structure, PinBank) and structure.rows > _ROWS:
        length, keys["rows"] = length * _ROWS / structure.rows, _ROWS
    envelope = {"length": length}
    if isinstance(plain.envelope, Plate) and across[1] > 2 * _PERIODS:
        envelope["width"], keys[across[0]] = width * 2 * _PERIODS / across[1], 2 * _PERIODS
    return Design(
        material=plain.material,
        envelope=plain.envelope.model_copy(update=envelope),
        structure=structure.model_copy(update=keys),
        mesh=plain.mesh,
    )
