"""Whether a solid is valid, and its volume. Of faces that are copies of one another, only one is examined.

By the divergence theorem, the volume is the sum over the faces of ∫ (x − p)·n dA / 3, for any one point p. A copy
that is moved by t adds what its original does about p − t. That is linear in the point, so all the copies add their
number times what the original does about p − mean(t). A turn about the z axis leaves p = 0 where it is.
"""

from collections import defaultdict
from dataclasses import dataclass

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepCheck import BRepCheck_Analyzer, BRepCheck_NoError, BRepCheck_Shell, BRepCheck_Solid
from OCP.BRepGProp import BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Face
from OCP.TopTools import TopTools_IndexedMapOfShape

from finforge.cad.topology import descendants
from finforge.geometry.channel import Array, Channel
from finforge.support.errors import BuildError

_DECIMALS = 3  # of a millimetre or a radian, to which copies agree
_OFF_TIES = 1.234e-5  # keeps round numbers from the ties of rounding


@dataclass(frozen=True)
class _Copies:
    original: TopoDS_Face
    count: int
    mean_move: Array


def checked_volume(shape: cq.Shape, channel: Channel) -> float:
    """Raises BuildError if the shape is not valid."""
    groups = _congruent_faces(shape, channel)
    originals = cq.Compound.makeCompound([cq.Face(group.original) for group in groups])
    are_faces_valid = BRepCheck_Analyzer(originals.wrapped, GeomControls=True, theIsParallel=True).IsValid()
    if not (are_faces_valid and all(map(_is_closed, shape.Solids()))):
        raise BuildError("the solid is not valid")
    return sum(group.count * _volume_under(group.original, -group.mean_move) for group in groups)


def _is_closed(solid: cq.Solid) -> bool:
    """Whether each shell is one closed, oriented piece, and any others are cavities in the first."""
    shells = solid.Shells()
    statuses = []
    for shell in shells:
        check = BRepCheck_Shell(shell.wrapped)
        statuses += [*check.Status(), check.Closed(), check.Orientation()]
    if len(shells) > 1:
        statuses += list(BRepCheck_Solid(solid.wrapped).Status())
    return all(status == BRepCheck_NoError for status in statuses)


def _congruent_faces(shape: cq.Shape, channel: Channel) -> list[_Copies]:
    """Copies have one kind of surface, the same bounds on it, and their edges in the same places about the first."""
    edges = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape.wrapped, TopAbs_EDGE, edges)
    middles = np.array([_middle(edges.FindKey(index)) for index in range(1, edges.Extent() + 1)])
    local = channel.locate(middles, channel.width / 2)
    may_move = np.array([1.0, 0.0, 1.0])  # across and along

    alike = defaultdict(list)
    for face in map(TopoDS.Face_s, descendants(shape.wrapped, TopAbs_FACE)):
        places = local[[edges.FindIndex(edge) - 1 for edge in descendants(face, TopAbs_EDGE)]]
        anchor = places[0] * may_move
        figures = np.append(places - anchor, BRepTools.UVBounds_s(face))
        key = type(BRep_Tool.Surface_s(face)), face.Orientation(), (figures + _OFF_TIES).round(_DECIMALS).tobytes()
        alike[key].append((face, anchor))

    is_a_translation = np.array([not channel.curvature, False, True])
    groups = []
    for members in alike.values():
        faces, anchors = zip(*members, strict=True)
        mean_move = (np.mean(anchors, axis=0) - anchors[0]) * is_a_translation
        groups.append(_Copies(original=faces[0], count=len(faces), mean_move=mean_move))
    return groups


def _middle(edge: object) -> tuple[float, float, float]:
    curve = BRepAdaptor_Curve(TopoDS.Edge_s(edge))
    return curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2).Coord()


def _volume_under(face: TopoDS_Face, apex: Array) -> float:
    """Of the cone from `apex` to the face."""
    return BRepGProp_Vinert(BRepGProp_Face(face), BRepGProp_Domain(face), gp_Pnt(*apex)).Mass()
