"""A blueprint as one solid, or its air: copies of a few tiles, sewn together."""

from collections.abc import Iterable

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Builder
from OCP.gp import gp_Trsf
from OCP.TopoDS import TopoDS_Solid

from finforge.cad.curves import merged, sewn, turned_over
from finforge.cad.fitted_solid import fitted, fitted_air
from finforge.cad.job import Attempt, Ducts
from finforge.cad.placing import moved
from finforge.cad.shapes import block, fused, shift, turn_about
from finforge.cad.tiles import Filling, Group, Side, Tiles, block_walls, tile_heights
from finforge.geometry.channel import Array
from finforge.geometry.primitives import SPECK_MM3, Blueprint
from finforge.geometry.tiling import Span, plan_rows
from finforge.support import progress
from finforge.support.errors import BuildError

_SEWING = 2e-4
"""Edges within this distance, in mm, are sewn into one."""
_KINK = 1e-8
"""How far, in mm, a tile's axis is put off the part's: a tenth of what OpenCascade can tell apart."""


class Assembly:
    def __init__(self, blueprint: Blueprint, attempt: Attempt, tiles: Tiles) -> None:
        self.blueprint = blueprint
        self.channel = blueprint.channel
        self.tiles = tiles
        self.fuzz = attempt.fuzz
        self.floor, self.ceiling = tile_heights(self.channel, attempt)
        self.across, self.along = plan_rows(self.channel, blueprint.pattern, attempt.phase)

    def metal(self) -> cq.Solid:
        if not self.blueprint.pattern.solids:
            return fitted(self._bare_skins(), self.blueprint, self.fuzz)
        outer, *others = self._metal_shells()
        pockets = [shell for shell in others if _solid([shell]).Volume() < -SPECK_MM3]
        body = _solid([outer, *pockets])
        if self.blueprint.fittings:
            return fitted(body, self.blueprint, self.fuzz)
        return body

    def air(self, ducts: Ducts, had_loose_pieces: bool) -> list[cq.Solid]:
        """The open air of the channel, and of ducts of these lengths before and after it."""
        if not self.blueprint.pattern.solids:
            return fitted_air(self._bare_skins(), self.blueprint, ducts, self.fuzz)
        if self.blueprint.alters_channel:
            return fitted_air(_solid(self._metal_shells()[:1]), self.blueprint, ducts, self.fuzz)
        before, after = ducts
        length = self.channel.length
        sides = list(Side)
        duct_faces: list[cq.Shape] = []
        if before:
            sides.remove(Side.INLET)
            duct_faces += self._duct(along=(-before, 0.0), end=Side.INLET, port_face=Side.OUTLET)
        if after:
            sides.remove(Side.OUTLET)
            duct_faces += self._duct(along=(length, length + after), end=Side.OUTLET, port_face=Side.INLET)
        solids = self._open_solids(_shells(self._laid(Filling.AIR, sides) + duct_faces))
        if had_loose_pieces:  # their room is air now
            loose = self._open_solids(self._metal_shells()[1:])
            if loose:
                return fused([*solids, *loose]).Solids()
        return solids

    def _bare_skins(self) -> cq.Shape:
        """Base and shroud with no structure. Only the walls of the ports join them."""
        channel = self.channel
        skins = (-channel.depth, 0.0), (channel.height, channel.top)
        return cq.Compound.makeCompound(
            [block(channel, (0, channel.width), skin, (0, channel.length)) for skin in skins]
        )

    def _duct(self, along: Span, end: Side, port_face: Side) -> list[cq.Shape]:
        """The faces of a duct on this `end` of the channel. At its `port_face` it is closed only by the metal."""
        walls = self._walls((self.floor, self.ceiling), along)
        del walls[port_face]
        return [turned_over(face) for face in self._laid(Filling.METAL, [end])] + list(walls.values())

    def _metal_shells(self) -> list[cq.Shell]:
        """The one that holds the mounting face comes first."""
        channel = self.channel
        base = self._walls((-channel.depth, self.floor), (0, channel.length))
        skins = {Side.FLOOR: base}
        faces = [base[Side.FLOOR], *self._laid(Filling.METAL, [Side.STRUCTURE])]
        if channel.shroud:
            shroud = self._walls((self.ceiling, channel.top), (0, channel.length))
            skins[Side.CEILING] = shroud
            faces.append(shroud[Side.CEILING])
        else:
            faces += self._laid(Filling.METAL, [Side.CEILING])
        faces += [turned_over(face) for face in self._laid(Filling.AIR, skins)]  # the skins' wetted faces

        for side in (Side.INLET, Side.OUTLET, Side.LEFT, Side.RIGHT):
            pieces = [skin[side] for skin in skins.values() if side in skin] + self._laid(Filling.METAL, [side])
            if pieces:
                faces.append(merged(sewn(pieces, _SEWING)))
        shells = _shells(faces)
        if len(shells) > 1:
            shells.sort(key=lambda shell: self._corners(shell)[:, 1].min())
        return shells

    def _corners(self, shell: cq.Shell) -> Array:
        """Its vertices in local coordinates, (n, 3)."""
        points = np.array([vertex.toTuple() for vertex in shell.Vertices()])
        return self.channel.locate(points, self.channel.width / 2)

    def _open_solids(self, shells: list[cq.Shell]) -> list[cq.Solid]:
        return [_solid([shell]) for shell in shells if self._is_open(shell)]

    def _is_open(self, shell: cq.Shell) -> bool:
        """Whether it reaches an end, a side or open tips, as a sealed pocket does not."""
        channel = self.channel
        u, h, z = self._corners(shell).T
        distances = [z, channel.length - z]
        if not channel.closed:
            distances += [u, channel.width - u]
        if not channel.shroud:
            distances.append(self.ceiling - h)
        return bool(np.min(distances) < _SEWING)

    def _laid(self, filling: Filling, sides: Iterable[Side]) -> list[cq.Shape]:
        """Each tile's faces on these sides, in every place it stands, less those where it meets another."""
        copies = []
        for column, (i, across) in enumerate(self.across.steps):
            for row, (j, along) in enumerate(self.along.steps):
                faces: list[cq.Shape] = []
                for side in sides:
                    if not self._has_neighbour(column, row, side):
                        faces += self.tiles.get(Group(across=i, along=j, filling=filling, side=side), [])
                if faces:
                    motion = shift(self.channel, across, along).Multiplied(self._kink(column, row))
                    copies.append(moved(cq.Compound.makeCompound(faces), motion))
        return copies

    def _kink(self, column: int, row: int) -> gp_Trsf:
        """Turns a tile by a hair about its own middle, so that `clean()` does not merge it with its neighbours.

        cadquery calls `clean()` after every cut and union. It merges faces on one cylinder whose normals agree to
        1e-12, and round a ring it puts their holes a whole turn away from the merged face, which corrupts the solid.
        Faces turned by less than the kernel can resolve are still one cylinder to a boolean.
        """
        # Three colours, so that no neighbours match, even where an odd ring closes.
        column_colour = 0 if column == 0 else 1 + column % 2
        hairs = (column_colour + row) % 3 - 1
        index, _ = self.across.steps[column]
        x, y, _ = self.channel.place(u=sum(self.across.spans[index]) / 2, h=self.channel.height / 2, z=0)
        return turn_about(x, y, hairs * _KINK * self.channel.curvature)

    def _has_neighbour(self, column: int, row: int, side: Side) -> bool:
        match side:
            case Side.LEFT:
                return self.across.closed or column > 0
            case Side.RIGHT:
                return self.across.closed or column < len(self.across.steps) - 1
            case Side.INLET:
                return row > 0
            case Side.OUTLET:
                return row < len(self.along.steps) - 1
            case _:
                return False

    def _walls(self, heights: Span, along: Span) -> dict[Side, cq.Face]:
        """Whole faces, so that the bore is one cylinder however many tiles stand on it."""
        start = self.across.spans[0][0] if self.across.closed else 0.0
        across = (start, start + self.channel.width)
        return block_walls(block(self.channel, across, heights, along), self.channel, (across, heights, along))


def _shells(faces: list[cq.Shape]) -> list[cq.Shell]:
    progress.report("CAD: sewing the copies")
    shells = sewn(faces, _SEWING).Shells()
    if not shells:
        raise BuildError("the tiles do not close")
    return shells


def _solid(shells: list[cq.Shell]) -> cq.Solid:
    builder, body = BRep_Builder(), TopoDS_Solid()
    builder.MakeSolid(body)
    for shell in shells:
        builder.Add(body, shell.wrapped)
    return cq.Solid(body)
