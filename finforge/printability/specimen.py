"""Whether a structure prints with no support inside it, tried on a few cells of it in a plain channel."""

from typing import Any

import numpy as np

from finforge.design.envelope import Plate, Sector
from finforge.design.layout import channel_of, region_of
from finforge.design.model import Design
from finforge.design.process import direction_name
from finforge.geometry.channel import Array
from finforge.orientation.direction import best_direction
from finforge.orientation.overhangs import find_overhangs
from finforge.orientation.probe import Probe
from finforge.part.part import build
from finforge.printability.finding import place
from finforge.structures.cellular import Cellular
from finforge.structures.fins import Fins
from finforge.structures.pins import PinBank
from finforge.support.errors import DesignError
from finforge.support.hints import listed

_PERIODS, _LAYERS, _ROWS = 3, 2, 6


def direction_change(design: Design, plain: Design) -> dict[str, str]:
    """To the build direction that needs the least support, and none inside. Empty if that is the design's own.

    `plain` is the design's structure in a plain channel. Under a shroud, all of the channel is inside the part.
    """
    probe = Probe(build(_specimen(design, plain)).mesh)
    is_covered = bool(design.ports or channel_of(design).shroud)
    directions, outer_areas = _directions(design, probe), {}
    for name, up in directions.items():
        overhangs = find_overhangs(probe, up, design.limits)
        if not (overhangs.enclosed | is_covered).any():
            outer_areas[name] = float(overhangs.areas.sum())
        if not len(overhangs.areas):
            break
    if not outer_areas:
        raise DesignError(f"it needs support inside, when built along {listed(list(directions))}")
    best = min(outer_areas, key=outer_areas.__getitem__)
    return {} if best == next(iter(directions)) else {"process.direction": best}


def _directions(design: Design, probe: Probe) -> dict[str, Array]:
    """By name, and in the channel's space. A flat part whose direction is not given may also lie on its base."""
    process, region = design.process, region_of(design)
    if process.up is None:
        return {"auto": best_direction(probe, design.limits) if design.shaped_for is None else design.shaped_for}
    ups = [process.up]
    is_bound = "direction" in process.model_fields_set or design.shaped_for is not None or design.ports
    if not (is_bound or region.channel.curvature):
        ups.append(np.array(region.placement.axes[1]))
    return {direction_name(place(up)): region.placement.turned_to_channel(up) for up in ups}


def _specimen(design: Design, plain: Design) -> Design:
    """It keeps any part of a cell at the tips and the far end."""
    structure, channel = plain.structure, channel_of(plain)
    envelope: dict[str, Any] = {}
    keys: dict[str, int] = {}
    if isinstance(structure, Cellular):
        pitch, rise, stride = structure.period(channel)
        envelope["length"] = channel.length - stride * max(int(channel.length / stride) - _PERIODS, 0)
        if not channel.curvature:
            envelope["fin_height"] = channel.height - rise * max(int(channel.height / rise) - _LAYERS, 0)
        count_key, count = "cells_around", round(channel.width / pitch)
    elif isinstance(structure, PinBank | Fins):
        count_key, count = "count", structure.count
    else:
        return plain
    if isinstance(structure, PinBank) and structure.rows > _ROWS:
        envelope["length"], keys["rows"] = channel.length * _ROWS / structure.rows, _ROWS
    if count > _PERIODS and isinstance(plain.envelope, Plate):
        envelope["width"], keys[count_key] = channel.width * _PERIODS / count, _PERIODS
    elif count > _PERIODS and isinstance(plain.envelope, Sector) and design.process.direction in ("z", "-z"):
        angle = plain.envelope.angle * _PERIODS / count  # each period stands alike
        envelope, keys[count_key] = envelope | {"kind": "sector", "angle": angle}, _PERIODS
    tables = {
        "envelope": plain.envelope.given() | {"kind": plain.envelope.kind} | envelope,
        "structure": structure.model_copy(update=keys),
    }
    return Design.model_validate({"material": plain.material, "mesh": plain.mesh, **tables})
