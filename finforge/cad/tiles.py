"""The distinct tiles of a channel, each split by the structure's surface into the faces of its metal and its air."""

import pickle
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum

import cadquery as cq
import numpy as np
from OCP.BOPAlgo import BOPAlgo_Splitter
from OCP.TopTools import TopTools_IndexedMapOfOrientedShape, TopTools_IndexedMapOfShape

from finforge.cad.job import Attempt
from finforge.cad.placing import moved
from finforge.cad.shapes import block, shift, surface_of
from finforge.geometry.channel import Channel
from finforge.geometry.primitives import Blueprint
from finforge.geometry.tiling import Span, Window, plan_rows, windows
from finforge.support import progress
from finforge.support.errors import BuildError

_OVERHANG = 0.02
"""How far, in mm, the structure's surface must reach past a tile to cut right through it."""
_NUDGE_ALONG = 0.7
"""The nudge along as a fraction of that across. Were they equal, a diagonal face would slide within itself."""


class Side(Enum):
    """Where a face lies. The six walls of a block are numbered 2 × local axis + end."""

    LEFT = 0
    RIGHT = 1
    FLOOR = 2
    CEILING = 3
    INLET = 4
    OUTLET = 5
    STRUCTURE = 6


class Filling(Enum):
    METAL = "metal"
    AIR = "air"


@dataclass(frozen=True)
class Group:
    """Names some faces: those of one tile that bound one filling on one side."""

    across: int
    """The index of the tile's span in the row across."""
    along: int
    filling: Filling
    side: Side


Tiles = dict[Group, list[cq.Shape]]
"""Faces that look out of their filling. A group with no face is left out."""


def tile_heights(channel: Channel, attempt: Attempt) -> Span:
    """A nudge also moves the floor and the ceiling off any face that the structure has in them."""
    inset = abs(attempt.nudge) / 2
    return inset, channel.height - inset


def cut_tiles(blueprint: Blueprint, attempt: Attempt) -> Tiles:
    channel, pattern = blueprint.channel, blueprint.pattern
    across, along = plan_rows(channel, pattern, attempt.phase)
    heights = tile_heights(channel, attempt)
    tiles: Tiles = {}
    begun, total = 0, len(across.spans) * len(along.spans)
    for window, served in windows(channel, across, along):
        progress.report("CAD: shaping one period")
        wider = Window(across=_widened(window.across), along=_widened(window.along))
        surface = surface_of(pattern, channel, wider, attempt.fuzz)
        if attempt.nudge:
            surface = moved(surface, shift(channel, across=attempt.nudge, along=_NUDGE_ALONG * attempt.nudge))
        for i in served:
            for j, span in enumerate(along.spans):
                begun += 1
                progress.report(f"CAD: trimming tile {begun} of {total}")
                split = _split(surface, channel, (across.spans[i], heights, span), attempt.fuzz)
                for (filling, side), faces in split.items():
                    tiles[Group(across=i, along=j, filling=filling, side=side)] = faces
    return tiles


def packed(tiles: Tiles) -> bytes:
    """As one compound, so that faces which share an edge or a surface still do when they are unpacked."""
    compound = cq.Compound.makeCompound([cq.Compound.makeCompound(faces) for faces in tiles.values()])
    return pickle.dumps((list(tiles), compound))


def unpacked(data: bytes) -> Tiles:
    groups, compound = pickle.loads(data)
    return {group: list(faces) for group, faces in zip(groups, compound, strict=True)}


def block_walls(solid: cq.Shape, channel: Channel, bounds: tuple[Span, Span, Span]) -> dict[Side, cq.Face]:
    """A block's faces. A closed ring has no left or right."""
    middle = sum(bounds[0]) / 2
    found = {}
    for face in solid.Faces():
        points = [point.toTuple() for edge in face.Edges() for point in edge.positions([0, 0.3, 1])]
        local = channel.locate(np.array(points), middle)
        farthest = np.abs(local[..., None] - bounds).max(axis=0)  # from each wall: (local axis, end)
        found[Side(int(farthest.argmin()))] = face
    return found


def _widened(span: Span) -> Span:
    return span[0] - _OVERHANG, span[1] + _OVERHANG


def _split(
    surface: cq.Shape, channel: Channel, bounds: tuple[Span, Span, Span], fuzz: float | None
) -> dict[tuple[Filling, Side], list[cq.Shape]]:
    whole = block(channel, across=bounds[0], heights=bounds[1], along=bounds[2])
    splitter = BOPAlgo_Splitter()
    splitter.AddArgument(whole.wrapped)
    splitter.AddTool(surface.wrapped)
    splitter.SetNonDestructive(True)
    splitter.SetRunParallel(True)
    splitter.SetUseOBB(True)
    splitter.SetFuzzyValue(fuzz or 0)
    splitter.Perform()
    if splitter.HasErrors():
        raise BuildError("a boolean failed")

    def pieces(face: cq.Face) -> list[cq.Shape]:
        return list(splitter.Modified(face.wrapped)) or [face.wrapped]

    wall_pieces = TopTools_IndexedMapOfShape()
    side_by_index: dict[int, Side] = {}
    for side, wall in block_walls(whole, channel, bounds).items():
        for piece in pieces(wall):
            side_by_index[wall_pieces.Add(piece)] = side
    facing_air = TopTools_IndexedMapOfOrientedShape()
    for face in surface.Faces():
        for piece in pieces(face):
            facing_air.Add(piece)

    groups: dict[tuple[Filling, Side], list[cq.Shape]] = defaultdict(list)
    for cell in cq.Shape.cast(splitter.Shape()).Solids():
        faces = cell.Faces()
        is_metal = any(facing_air.Contains(face.wrapped) for face in faces)
        filling = Filling.METAL if is_metal else Filling.AIR
        for face in faces:
            side = side_by_index.get(wall_pieces.FindIndex(face.wrapped), Side.STRUCTURE)
            groups[filling, side].append(face)
    return groups
