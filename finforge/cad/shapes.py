"""Primitives as OpenCascade shapes."""

import math
from contextlib import suppress

import cadquery as cq
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.TopTools import TopTools_ListOfShape

from finforge.cad.curves import face_through, runs, sewn, turned_over, wire_through
from finforge.cad.polyhedra import joined_bars
from finforge.cad.struts import CrowdedError, strut_shell
from finforge.geometry.channel import Array, Channel, unit
from finforge.geometry.patches import DEGREE, offset_patches
from finforge.geometry.primitives import Ball, Band, Cap, Graded, Implicit, Loft, Pattern, Rod, rectangle
from finforge.geometry.tiling import Placed, Span, Window, shapes_in
from finforge.geometry.truss import Truss
from finforge.support import progress

_SPHERE_AXIS = (0.31, 0.53, 0.79)
"""No strut runs this way, so none meets a ball on its poles or along its seam."""
_BAND_OVERHANG = 0.05
"""How far a band runs past each side of its window, as a fraction of the window."""


def shift(channel: Channel, across: float, along: float) -> gp_Trsf:
    """The twin of `Channel.shift`."""
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(0.0 if channel.curvature else across, 0.0, along))
    return move.Multiplied(turn_about(0.0, 0.0, across * channel.curvature))


def turn_about(x: float, y: float, radians: float) -> gp_Trsf:
    """About a line along z."""
    turn = gp_Trsf()
    if radians:
        turn.SetRotation(gp_Ax1(gp_Pnt(x, y, 0), gp_Dir(0, 0, 1)), radians)
    return turn


def swept(outline: Array, corners: tuple[int, ...], channel: Channel, across: Span) -> cq.Shape:
    """An outline (n, 2) in (h, z), carried across the channel."""
    start, stop = across
    points = channel.place(u=start, h=outline[:, 0], z=outline[:, 1])
    face = cq.Face.makeFromWires(wire_through(points, corners))
    if channel.curvature:
        return cq.Solid.revolve(face, math.degrees((stop - start) * channel.curvature), (0, 0, 0), (0, 0, 1))
    return cq.Solid.extrudeLinear(face, (stop - start, 0, 0))


def block(channel: Channel, across: Span, heights: Span, along: Span) -> cq.Shape:
    return swept(rectangle(heights, along), corners=(0, 1, 2, 3), channel=channel, across=across)


def solid(shape: Loft | Rod | Ball | Cap) -> cq.Shape:
    match shape:
        case Ball():
            return cq.Solid.makeSphere(
                shape.radius, pnt=tuple(shape.centre), dir=_SPHERE_AXIS, angleDegrees1=-90, angleDegrees2=90
            )
        case Cap():
            middle, apex = shape.ends
            axis, rim = unit(apex - middle), 90 - math.degrees(shape.half_angle)
            centre = apex - shape.radius * axis
            return cq.Solid.makeSphere(
                shape.radius, pnt=tuple(centre), dir=tuple(axis), angleDegrees1=rim, angleDegrees2=90
            )
        case Rod():
            return _rod(shape)
        case Loft():
            return _loft(shape)


def _rod(rod: Rod) -> cq.Shape:
    start, stop = rod.ends
    start_radius, stop_radius = rod.radii
    length = math.dist(start, stop)
    if math.isclose(start_radius, stop_radius, abs_tol=1e-6):
        return cq.Solid.makeCylinder(start_radius, length, pnt=tuple(start), dir=tuple(stop - start))
    return cq.Solid.makeCone(start_radius, stop_radius, length, pnt=tuple(start), dir=tuple(stop - start))


def _loft(loft: Loft) -> cq.Shape:
    faces: list[cq.Shape] = []
    for skin in loft.skins:
        sections, points_in_each = skin.points.shape[:2]
        for band in runs(sections, skin.creases, closed=False):
            for side in runs(points_in_each, skin.corners, closed=True):
                faces.append(face_through(skin.points[band][:, side]))
    for end in (0, -1):
        outer, *holes = [wire_through(skin.points[end], skin.corners) for skin in loft.skins]
        faces.append(cq.Face.makeFromWires(outer, holes))
    return cq.Solid.makeSolid(sewn(faces, tolerance=1e-6).Shells()[0])


def surface_of(pattern: Pattern, channel: Channel, window: Window, fuzz: float | None) -> cq.Shape:
    """The structure's surface in the window, facing the air. It may be open outside the window."""
    added = shapes_in(window, pattern.solids, pattern, channel)
    removed = shapes_in(window, pattern.voids, pattern, channel)
    match added:
        case [Implicit() as shape]:
            sides = [_offset_face(shape, shape.high, channel, window)]
            if shape.low:
                sides.append(turned_over(_offset_face(shape, shape.low, channel, window)))
            return cq.Compound.makeCompound(sides)
        case [Truss(square=False) as truss]:
            with suppress(CrowdedError):  # then booleans join the struts, below
                return strut_shell(truss)
            progress.report("CAD: joining crowded struts, which may take minutes and fail; thinner ones are quick")
        case [Truss(square=True) as truss]:
            if surface := joined_bars([member for member in truss.members() if isinstance(member, Loft)]):
                return surface
    solids = _solids(added, channel, window)
    if not solids:
        return cq.Compound.makeCompound([])
    metal = fused(solids, fuzz) if len(solids) > 1 else solids[0]
    if removed:
        metal = metal.cut(*_solids(removed, channel, window), tol=fuzz)
    if len(solids) > 1:
        metal = metal.clean()
    return cq.Compound.makeCompound(metal.Shells())


def fused(solids: list[cq.Shape], fuzz: float | None = None) -> cq.Shape:
    first, rest = TopTools_ListOfShape(), TopTools_ListOfShape()
    first.Append(solids[0].wrapped)
    for shape in solids[1:]:
        rest.Append(shape.wrapped)
    fuse = BRepAlgoAPI_Fuse()
    fuse.SetArguments(first)
    fuse.SetTools(rest)
    fuse.SetUseOBB(True)  # slanting struts have large upright boxes, most of which meet in vain
    fuse.SetRunParallel(True)
    fuse.SetFuzzyValue(fuzz or 0)
    fuse.Build()
    return cq.Shape.cast(fuse.Shape())


def _offset_face(shape: Implicit, level: Graded, channel: Channel, window: Window) -> cq.Shape:
    faces: list[cq.Shape] = [face_through(patch, DEGREE) for patch in offset_patches(shape, level, channel, window)]
    return sewn(faces, tolerance=1e-5) if faces else cq.Compound.makeCompound([])


def _solids(shapes: list[Placed], channel: Channel, window: Window) -> list[cq.Shape]:
    solids: list[cq.Shape] = []
    for shape in shapes:
        match shape:
            case Band():
                start, stop = window.across
                spare = _BAND_OVERHANG * (stop - start)
                solids.append(swept(shape.outline, shape.corners, channel, (start - spare, stop + spare)))
            case Truss():
                solids += [solid(member) for member in shape.members()]
            case Loft() | Rod() | Cap():
                solids.append(solid(shape))
            case Implicit():
                raise TypeError("an implicit shape must be its pattern's only primitive")
    return solids
