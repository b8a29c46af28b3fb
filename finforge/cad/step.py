"""STEP files, named and in millimetres.

OpenCascade writes each point and direction as often as it is used, so the text is compacted: nothing is said twice.
"""

import re
from functools import lru_cache
from pathlib import Path

import cadquery as cq
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

# OpenCascade writes raw UTF-8, and breaks a long line in the middle of a character. So the name goes in afterwards.
_NAME_MARK = "FINFORGE_NAME"

_DECIMALS = 8  # of a millimetre, in poles and vertices. With fewer, OpenCascade sees gaps, and a later cut can fail
_POINT = "CARTESIAN_POINT("
_SHARED = (_POINT, "DIRECTION(")
_PLACING = ("AXIS1_PLACEMENT(", "AXIS2_PLACEMENT_3D(", "LINE(")
_WRAP = re.compile(r"(?<=[,()])\n +")
_ENTITY = re.compile(r"^#(\d+) = ", re.MULTILINE)
_REFERENCE = re.compile(r"'[^']*'|#(\d+)")  # a name may look like a reference, so strings are passed over
_LONG_LIST = re.compile(r"((?:#\d+,){30})")


def write_step(path: Path, shape: cq.Shape, name: str) -> bool:
    """False if the file could not be written."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    label = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).AddShape(shape.wrapped, makeAssembly=False)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(_NAME_MARK))
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)  # readers work these out again; they would triple the file
    if not writer.Transfer(document) or writer.Write(str(path)) != IFSelect_RetDone:
        return False
    try:
        text = compacted(path.read_text(encoding="utf-8", errors="replace"))
        path.write_text(text.replace(_NAME_MARK, _step_string(name)), encoding="utf-8")
    except OSError:
        return False
    return True


def _step_string(name: str) -> str:
    """By ISO 10303-21: \\X2\\ for what is not ASCII, and \\X4\\ past the basic plane."""
    text = name.replace("\\", "\\\\").replace("'", "''")
    text = re.sub(r"[^ -~\U00010000-\U0010ffff]+", lambda run: _escaped(run[0], "X2", digits=4), text)
    return re.sub(r"[\U00010000-\U0010ffff]+", lambda run: _escaped(run[0], "X4", digits=8), text)


def _escaped(characters: str, directive: str, digits: int) -> str:
    codes = "".join(f"{ord(character):0{digits}X}" for character in characters)
    return f"\\{directive}\\{codes}\\X0\\"


def compacted(text: str) -> str:
    """The same solid. Faces, edges and vertices stay apart; only their geometry is shared."""
    text, section_end, tail = text.rpartition("ENDSEC;")
    head, *pieces = _ENTITY.split(_WRAP.sub("", text))
    entities = dict(zip(pieces[::2], pieces[1::2], strict=True))
    # Axes keep every digit, since the hair by which each period stands off the axis is far smaller than the rounding.
    placing = {used for body in entities.values() if body.startswith(_PLACING) for used in _REFERENCE.findall(body)}

    bodies: list[str] = []
    new_names: dict[str, str] = {}
    shared: dict[str, str] = {}
    for number, body in entities.items():
        if body.startswith(_POINT) and number not in placing:
            body = _rounded(body)
        if body in shared:
            new_names[number] = shared[body]
            continue
        bodies.append(body)
        new_names[number] = f"#{len(bodies)}"
        if body.startswith(_SHARED):
            shared[body] = new_names[number]

    lines = [head]
    for count, body in enumerate(bodies, 1):
        if "#" in body:
            body = _LONG_LIST.sub("\\1\n", _REFERENCE.sub(lambda found: new_names.get(found[1], found[0]), body))
        lines.append(f"#{count}={body}")
    return "".join([*lines, section_end, tail])


@lru_cache(maxsize=4096)
def _rounded(point: str) -> str:
    """A real keeps its decimal point, as in 12."""
    coordinates = point[point.rindex("(") + 1 : point.index("))")].split(",")
    short = ",".join([f"{float(value):z.{_DECIMALS}f}".rstrip("0") for value in coordinates])
    return f"{_POINT}'',({short}));\n"
