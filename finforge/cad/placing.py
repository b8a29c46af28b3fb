"""A shape, moved rigidly."""

import cadquery as cq
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Trsf

from finforge.geometry.channel import Array


def placed(shape: cq.Shape, placement: Array | None) -> cq.Shape:
    """`placement` is (3, 4): a rotation and a move."""
    if placement is None:
        return shape
    motion = gp_Trsf()
    motion.SetValues(*placement.ravel())
    return moved(shape, motion)


def moved(shape: cq.Shape, motion: gp_Trsf) -> cq.Shape:
    """A copy with geometry of its own."""
    return cq.Shape.cast(BRepBuilderAPI_Transform(shape.wrapped, motion, theCopyGeom=True).Shape())
