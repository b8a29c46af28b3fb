"""STEP files, named and in millimetres, by application protocol 214."""

import errno
import re
from datetime import datetime
from pathlib import Path

import cadquery as cq
from OCP.gp import gp_Ax2
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from finforge.cad.step_entities import Entities, UncommonGeometryError, listed, real
from finforge.version import __version__

# OpenCascade writes raw UTF-8, and breaks a long line in the middle of a character. So the name goes in afterwards.
_NAME_MARK = "FINFORGE_NAME"
_HEADER = """\
ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('A heatsink'),'2;1');
FILE_NAME('{name}','{time}',(''),(''),'finforge {version}','finforge {version}','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));
ENDSEC;
DATA;
"""
_FOOTER = "ENDSEC;\nEND-ISO-10303-21;\n"
_MEAN = 0  # of the tolerances, as ShapeAnalysis_ShapeTolerance numbers its modes


def write_step(path: Path, shape: cq.Shape, name: str) -> None:
    """Raises OSError if the file could not be written."""
    try:
        text = _step_text(shape, _step_string(name))
    except UncommonGeometryError:
        write_by_opencascade(path, shape)
        text = path.read_text(encoding="utf-8", errors="replace").replace(_NAME_MARK, _step_string(name))
    path.write_text(text, encoding="utf-8")


def write_by_opencascade(path: Path, shape: cq.Shape) -> None:
    """It takes any shape, in about four times as long, and to a file that is half as large again."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    label = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).AddShape(shape.wrapped, makeAssembly=False)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(_NAME_MARK))
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)  # readers work these out again; they would triple the file
    if not writer.Transfer(document) or writer.Write(str(path)) != IFSelect_RetDone:
        raise OSError(errno.EIO, "the write failed")


def _step_text(shape: cq.Shape, name: str) -> str:
    data = Entities()
    items = [data.placement(gp_Ax2()), *map(data.solid, shape.Solids())]
    context = _context(data, uncertainty=ShapeAnalysis_ShapeTolerance().Tolerance(shape.wrapped, _MEAN))
    representation = data.add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',{listed(items)},{context})")
    data.add(f"SHAPE_DEFINITION_REPRESENTATION({_product(data, name)},{representation})")
    header = _HEADER.format(name=name, time=datetime.now().isoformat(timespec="seconds"), version=__version__)
    return "".join([header, *data.lines, _FOOTER])


def _context(data: Entities, uncertainty: float) -> str:
    length = data.add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")
    angle = data.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
    solid_angle = data.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
    accuracy = data.add(
        f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(uncertainty)}),{length},"
        "'distance_accuracy_value','confusion accuracy')"
    )
    return data.add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy})) "
        f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('','3D'))"
    )


def _product(data: Entities, name: str) -> str:
    """The reference to its shape's definition."""
    application = data.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
    data.add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
    discipline = data.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
    product = data.add(f"PRODUCT('{name}','{name}','',({discipline}))")
    data.add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
    formation = data.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    stage = data.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
    definition = data.add(f"PRODUCT_DEFINITION('design','',{formation},{stage})")
    return data.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")


def _step_string(name: str) -> str:
    """By ISO 10303-21: \\X2\\ for what is not ASCII, and \\X4\\ past the basic plane."""
    text = name.replace("\\", "\\\\").replace("'", "''")
    text = re.sub(r"[^ -~\U00010000-\U0010ffff]+", lambda run: _escaped(run[0], "X2", digits=4), text)
    return re.sub(r"[\U00010000-\U0010ffff]+", lambda run: _escaped(run[0], "X4", digits=8), text)


def _escaped(characters: str, directive: str, digits: int) -> str:
    codes = "".join(f"{ord(character):0{digits}X}" for character in characters)
    return f"\\{directive}\\{codes}\\X0\\"
