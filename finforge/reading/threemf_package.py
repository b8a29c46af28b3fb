"""What the XML of a 3MF says that lib3mf does not pass on: its unit, its extensions, and what is not to be printed."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from finforge.reading.markup import descendants, local_name, parse_model, parse_xml
from finforge.reading.slicer_projects import Role, cura_roles
from finforge.support.errors import DesignError

AS_MESH = "export it as a plain mesh, in STL or 3MF"
_MM_IN_UNIT = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
# These change no shape, or are followed by lib3mf or here.
_UNDERSTOOD = {
    f"http://schemas.microsoft.com/3dmanufacturing/{name}"
    for name in (
        "core/2015/02",
        "material/2015/02",
        "production/2015/06",
        "production/alternatives/2021/04",
        "trianglesets/2021/07",
    )
}
_EXTENSION_NAMES = {
    "beamlattice": "beam lattice",
    "slice": "slice",
    "booleanoperations": "boolean operations",
    "displacement": "displacement",
    "volumetric": "volumetric",
    "implicit": "implicit",
    "securecontent": "secure content",
}
_TYPES_FILE, _TYPES_NAMESPACE = "[Content_Types].xml", "http://schemas.openxmlformats.org/package/2006/content-types"
_CONTENT_TYPES = {
    "rels": "application/vnd.openxmlformats-package.relationships+xml",
    "model": "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
}
ObjectKey = tuple[str, int]
"""The name of a model file in lower case, with no leading slash, and an object's id in it."""


@dataclass
class Survey:
    scale: float = 1.0
    """Millimetres in the package's unit."""
    roles: dict[ObjectKey, Role] = field(default_factory=dict)
    stand_ins: dict[ObjectKey, str] = field(default_factory=dict)
    """The resolution of each object that only stands in for the true one."""
    switched_off: dict[str, set[int]] = field(default_factory=dict)
    """By model file, the positions of the build items that are not to be printed."""


def part_name(path: str) -> str:
    return path.lstrip("/").lower()


def survey(package: zipfile.ZipFile) -> Survey:
    """Refuses any required extension that we do not follow."""
    if any(entry.flag_bits & 1 for entry in package.infolist()):
        raise DesignError("this 3MF is locked with a password; export it without one")
    found, units = Survey(), set()
    for name in _model_names(package):
        model = parse_model(package.read(name))
        for prefix in model.get("requiredextensions", "").split():
            _refuse_unknown(model.get(f"xmlns:{prefix}", prefix))
        units.add(model.get("unit", "millimeter"))
        _add_model(found, part_name(name), model)
    if not units:
        raise DesignError("this zip file holds no 3MF model; export it again")
    if len(units) > 1:
        raise DesignError(f"its models are in different units ({', '.join(sorted(units))}); export it again")
    unit = units.pop()
    if unit not in _MM_IN_UNIT:
        raise DesignError(f'its unit, "{unit}", is not one of 3MF\'s ({", ".join(_MM_IN_UNIT)}); export it again')
    found.scale = _MM_IN_UNIT[unit]
    return found


@contextmanager
def readable_by_lib3mf(package: zipfile.ZipFile, path: Path) -> Iterator[Path]:
    """The file, or a copy. cadquery gives content types by name and counts objects from 0; lib3mf takes neither."""
    types = parse_xml(package.read(_TYPES_FILE)) if _TYPES_FILE in package.namelist() else Element("Types")
    if _CONTENT_TYPES.keys() <= {entry.get("Extension", "").lower() for entry in descendants(types, "Default")}:
        yield path
        return
    defaults = "".join(f'<Default Extension="{end}" ContentType="{kind}"/>' for end, kind in _CONTENT_TYPES.items())
    with tempfile.TemporaryDirectory() as folder:
        with zipfile.ZipFile(Path(folder, "copy.3mf"), "w") as copy:
            copy.writestr(_TYPES_FILE, f'<Types xmlns="{_TYPES_NAMESPACE}">{defaults}</Types>')
            for name in set(package.namelist()) - {_TYPES_FILE}:
                content = package.read(name)
                if name.lower().endswith(".model"):
                    content = re.sub(rb'( (?:object)?id=)"0"', rb'\1"999999999"', content)
                copy.writestr(name, content)
        yield Path(folder, "copy.3mf")


def _add_model(found: Survey, name: str, model: Element) -> None:
    for element in descendants(model, "object"):
        number = element.get("id", "")
        if not number.isdecimal():
            continue  # lib3mf refuses it
        found.roles |= {(name, object_id): role for object_id, role in cura_roles(element, int(number)).items()}
        for attribute, value in element.attrib.items():
            if local_name(attribute) == "modelresolution" and value != "fullres":
                found.stand_ins[name, int(number)] = value
    items = [item for build in descendants(model, "build") for item in descendants(build, "item")]
    found.switched_off[name] = {index for index, item in enumerate(items) if item.get("printable") in ("0", "false")}


def _model_names(package: zipfile.ZipFile) -> list[str]:
    """A model may have any name; a relationship marks it."""
    targets = set()
    for name in package.namelist():
        if name.lower().endswith(".rels"):
            for relation in parse_xml(package.read(name)):
                if relation.get("Type", "").endswith("/3dmodel"):
                    targets.add(part_name(relation.get("Target", "")))
    return [name for name in package.namelist() if name.lower() in targets or name.lower().endswith(".model")]


def _refuse_unknown(namespace: str) -> None:
    if namespace in _UNDERSTOOD:
        return
    name = next((name for word, name in _EXTENSION_NAMES.items() if f"/{word}/" in namespace), f'"{namespace}"')
    raise DesignError(f"it requires the {name} extension of 3MF, which check cannot measure; {AS_MESH}")
