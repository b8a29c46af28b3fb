"""Walking a shape without cadquery's wrappers, which cost more than the walk on ten thousand faces."""

from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Iterator, TopoDS_Shape


def children(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    """Those that it holds directly, each with the orientation and the place that it has there."""
    found, walk = [], TopoDS_Iterator(shape)
    while walk.More():
        found.append(walk.Value())
        walk.Next()
    return found


def descendants(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> list[TopoDS_Shape]:
    """One that is used twice is listed twice."""
    found, walk = [], TopExp_Explorer(shape, kind)
    while walk.More():
        found.append(walk.Current())
        walk.Next()
    return found
