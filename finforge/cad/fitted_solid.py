"""A blueprint's fittings, worked into the whole solid."""

import cadquery as cq
from OCP.BRep import BRep_Tool
from OCP.Geom import Geom_CylindricalSurface
from OCP.gp import gp_Ax1
from OCP.TopLoc import TopLoc_Location

from finforge.cad.shapes import block, fused, solid, swept
from finforge.geometry.channel import Channel
from finforge.geometry.primitives import SPECK_MM3, Blueprint, Joined, Solid, Sweep, Trimmed
from finforge.geometry.tiling import Span
from finforge.support import progress
from finforge.support.errors import BuildError

# A fitting's cylinders stand a hair off the bore's axis, as the tiles do (see `Assembly._kink`), by another amount.
# Otherwise `clean()` merges the faces of a header or a clearing with those of the channel, and corrupts them.
_OFF_AXIS = cq.Vector(1.3e-8, 1.1e-8, 0)
_LEAN = 3e-11
"""In radians: more than `clean()` takes for parallel, and only 0.00000001 mm over 300 mm."""
_SPIN = 3e-12
"""In radians: also more than `clean()` takes for parallel, but less than any tile is turned by."""


def fitted(heatsink: cq.Shape, blueprint: Blueprint, fuzz: float | None) -> cq.Solid:
    """The finished part, without the pieces that the fittings cut loose."""
    body = _plugged(heatsink, blueprint, fuzz)
    progress.report("CAD: cutting the openings")
    part = _main_piece(_less(body, blueprint.cut, blueprint.channel, fuzz))
    _lean_cylinders(part)
    return part


def fitted_air(heatsink: cq.Shape, blueprint: Blueprint, ducts: Span, fuzz: float | None) -> list[cq.Solid]:
    """The air of the channel, the fittings and the ducts. Sealed pockets must have been filled."""
    channel = blueprint.channel
    before, after = blueprint.channel_ducts(ducts)
    rooms = _solids(blueprint.air(ducts), channel)
    if not blueprint.is_enclosed:
        rooms.insert(0, block(channel, (0, channel.width), (0, channel.height), (-before, channel.length + after)))
    metal = _main_piece(_plugged(heatsink, blueprint, fuzz))
    progress.report("CAD: shaping the air")
    air = (fused(rooms, fuzz) if len(rooms) > 1 else rooms[0]).cut(metal, tol=fuzz)
    return [piece for piece in air.Solids() if piece.Volume() > SPECK_MM3]


def _plugged(heatsink: cq.Shape, blueprint: Blueprint, fuzz: float | None) -> cq.Shape:
    progress.report("CAD: joining the fittings")
    stripped = _less(heatsink, blueprint.cleared, blueprint.channel, fuzz)
    plugged = _with(stripped, blueprint.added, blueprint.channel, fuzz)
    plugged = _less(plugged, blueprint.bored, blueprint.channel, fuzz)
    has_own_pockets = len(heatsink.Shells()) > len(heatsink.Solids())
    if has_own_pockets or len(plugged.Shells()) == len(plugged.Solids()):
        return plugged
    return cq.Solid.makeSolid(_main_piece(plugged).outerShell())  # the pockets that the fittings shut are filled


def _less(body: cq.Shape, shapes: tuple[Solid, ...], channel: Channel, fuzz: float | None) -> cq.Shape:
    tools = _solids(shapes, channel)
    return body.cut(*tools, tol=fuzz) if tools else body


def _with(body: cq.Shape, shapes: tuple[Solid, ...], channel: Channel, fuzz: float | None) -> cq.Shape:
    tools = _solids(shapes, channel)
    return fused([body, *tools], fuzz) if tools else body


def _solids(shapes: tuple[Solid, ...], channel: Channel) -> list[cq.Shape]:
    return [piece for shape in shapes for piece in _solid(shape, channel).Solids()]


def _solid(shape: Solid, channel: Channel) -> cq.Shape:
    match shape:
        case Sweep():
            body = swept(shape.outline, shape.corners, channel, shape.across)
            return body.translate(_OFF_AXIS) if channel.curvature else body
        case Joined():
            first, *rest = _solids(shape.solids, channel)
            return fused([first, *rest]) if rest else first
        case Trimmed():
            body = _solid(shape.solid, channel)
            if shape.within:
                body = body.intersect(_solid(shape.within, channel))
            return _less(body, shape.without, channel, fuzz=None)
        case _:
            return solid(shape)


def _lean_cylinders(part: cq.Solid) -> None:
    """Lean the fittings' cylinders about the bore further off its axis, in place.

    Two cylinders side by side still share a normal along the line through their axes, and one edge there is enough for
    `clean()` to merge the whole ring. A leaning one shares none. It is spun a little too, since a boolean gives an
    edge the same angle on both cylinders. This follows the booleans, which need parallel axes.
    """
    upright = gp_Ax1(_OFF_AXIS.toPnt(), cq.Vector(0, 0, 1).toDir())
    hinge = gp_Ax1(_OFF_AXIS.toPnt(), cq.Vector(0, 0, 1).cross(_OFF_AXIS).normalized().toDir())
    for face in part.Faces():
        surface = BRep_Tool.Surface_s(face.wrapped, TopLoc_Location())
        if isinstance(surface, Geom_CylindricalSurface) and _is_on(surface.Axis(), upright):
            surface.Rotate(upright, _SPIN)
            surface.Rotate(hinge, _LEAN)


def _is_on(axis: gp_Ax1, line: gp_Ax1) -> bool:
    """Strict enough to tell a fitting's axis from a tile's, and from one that already leans."""
    beside = cq.Vector(axis.Location().X(), axis.Location().Y(), 0) - cq.Vector(line.Location())
    return axis.IsParallel(line, _LEAN / 10) and beside.Length < _OFF_AXIS.Length / 10


def _main_piece(shape: cq.Shape) -> cq.Solid:
    """A failed choice shows in the volume, which is held against the mesh's."""
    pieces = shape.Solids()
    if not pieces:
        raise BuildError("a boolean failed")
    return max(pieces, key=lambda piece: piece.BoundingBox().DiagonalLength) if len(pieces) > 1 else pieces[0]
