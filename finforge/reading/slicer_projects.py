"""What each piece of a 3MF is for, as slicers note it in files of their own beside the model.

PrusaSlicer and its kin keep an object's pieces in one mesh, and list their ranges of triangles. Bambu Studio and
OrcaSlicer make each piece a component. Cura marks an object in the model itself.
"""

import zipfile
from dataclasses import dataclass, field
from enum import Enum
from xml.etree.ElementTree import Element
from xml.parsers.expat import ExpatError

from finforge.reading.markup import descendants, local_name, parse_xml
from finforge.support.errors import DesignError

_SETTINGS = ("metadata/slic3r_pe_model.config", "metadata/model_settings.config")


class Role(Enum):
    METAL = "metal"
    CUTTER = "negative part"
    MODIFIER = "modifier"
    SUPPORT = "support"
    HELPER = 'object of type "other"'
    EMPTY = "empty"


_ROLES = {
    "ModelPart": Role.METAL,
    "NegativeVolume": Role.CUTTER,
    "ParameterModifier": Role.MODIFIER,
    "SupportEnforcer": Role.MODIFIER,
    "SupportBlocker": Role.MODIFIER,
    "normal_part": Role.METAL,
    "negative_part": Role.CUTTER,
    "modifier_part": Role.MODIFIER,
    "support_enforcer": Role.MODIFIER,
    "support_blocker": Role.MODIFIER,
}
_CURA_ROLES = {
    "cutting_mesh": Role.MODIFIER,
    "infill_mesh": Role.MODIFIER,
    "anti_overhang_mesh": Role.MODIFIER,
    "support_mesh": Role.SUPPORT,
}


@dataclass
class ObjectSettings:
    name: str = ""
    components: list[tuple[int, Role]] = field(default_factory=list)
    """In order, each with the id of the object that it places."""
    ranges: list[tuple[range, Role]] = field(default_factory=list)

    def role_of_component(self, position: int, object_id: int) -> Role | None:
        """One object may be placed twice, in two roles, so the position counts first."""
        for listed_id, role in self.components[position : position + 1] + self.components:
            if listed_id == object_id:
                return role
        return None


def cura_roles(element: Element, object_id: int) -> dict[int, Role]:
    """From an <object>: its own role, or that of the component in which Cura keeps its mesh, if it is no metal."""
    entries = [*descendants(element, "metadata"), *descendants(element, "setting")]  # the second is the older form
    values = {local_name(entry.get("name") or entry.get("key", "")): (entry.text or "").strip() for entry in entries}
    own_mesh = values.get("mesh_node_objectid", "")
    for setting, role in _CURA_ROLES.items():
        if values.get(setting, "").lower() in ("true", "1"):
            return {int(own_mesh) if own_mesh.isdecimal() else object_id: role}
    return {}


def read_settings(package: zipfile.ZipFile) -> dict[int, ObjectSettings]:
    """By the id of an object of the root model."""
    settings: dict[int, ObjectSettings] = {}
    for name in package.namelist():
        if name.lower() in _SETTINGS:
            try:
                for element in parse_xml(package.read(name)).findall("object"):
                    _add(element, settings.setdefault(int(element.attrib["id"]), ObjectSettings()))
            except (ExpatError, KeyError, ValueError):
                raise DesignError(f"{name}, which says what is metal, is damaged; save the project again") from None
    return settings


def _add(element: Element, settings: ObjectSettings) -> None:
    settings.name = _metadata(element).get("name", "")
    for piece in element.findall("part") + element.findall("volume"):
        if "firstid" in piece.attrib:
            triangles = range(int(piece.attrib["firstid"]), int(piece.attrib["lastid"]) + 1)
            settings.ranges.append((triangles, _role(piece)))
        else:
            settings.components.append((int(piece.attrib["id"]), _role(piece)))


def _role(piece: Element) -> Role:
    metadata = _metadata(piece)
    word = piece.get("subtype") or metadata.get("volume_type") or metadata.get("part_type")
    if word is None:
        return Role.MODIFIER if metadata.get("modifier") == "1" else Role.METAL
    if word not in _ROLES:
        raise DesignError(f'a piece is of the unknown kind "{word}"; export the part from the slicer as an STL')
    return _ROLES[word]


def _metadata(element: Element) -> dict[str, str]:
    return {entry.get("key", ""): entry.get("value", "") for entry in element.findall("metadata")}
