"""3MF, by the Consortium's lib3mf. Each build item is a part; what cannot be measured is refused by name."""

import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.reading.contents import Contents, Item
from finforge.reading.slicer_projects import ObjectSettings, Role, read_settings
from finforge.reading.threemf_package import AS_MESH, Survey, part_name, readable_by_lib3mf, survey
from finforge.reading.welding import is_closed, welded
from finforge.support.errors import BuildError, DesignError
from finforge.support.files import unique_names

# lib3mf reads on past an unknown type of object or an unknown element, with these warnings. Its others are harmless.
_GRAVE_WARNINGS = (0x805F, 0x80A6)
_ROLE_OF_TYPE = {"Support": Role.SUPPORT, "SolidSupport": Role.SUPPORT, "Other": Role.HELPER}
_MOST_PIECES = 100_000


def read_3mf(path: Path, raw: bytes) -> Contents:
    if not zipfile.is_zipfile(io.BytesIO(raw)):
        problem = "truncated" if raw.startswith(b"PK") else "not a 3MF (if it is an STL, name it .stl)"
        raise DesignError(f"{path}: this file is {problem}; export it again")
    if not find_spec("lib3mf"):
        raise BuildError(f"{path}: 3MF is read by lib3mf, which has no build for ARM Linux or Windows; use an STL")
    import lib3mf

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as package:
            surveyed, settings = survey(package), read_settings(package)
            model = lib3mf.get_wrapper().CreateModel()
            reader = model.QueryReader("3mf")
            with readable_by_lib3mf(package, path) as readable:
                reader.ReadFromFile(str(readable))
        for index in range(reader.GetWarningCount()):
            code, warning = reader.GetWarning(index)
            if code in _GRAVE_WARNINGS:
                raise DesignError(f"some of this 3MF cannot be read ({warning.rstrip('.')}); export it again")
        return _Walk(model, surveyed, settings).contents()
    except lib3mf.ELib3MFException as error:
        reason = error.get_error_message().strip()
        raise DesignError(f"{path}: this 3MF holds no readable model ({reason}); export it again") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ExpatError) as error:
        raise DesignError(f"{path}: this 3MF is damaged ({error}); export it again") from None
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


class _Walk:
    """From each build item down through its components to the meshes. Placements are 4 × 4, and act on rows."""

    def __init__(self, model: Any, surveyed: Survey, settings: dict[int, ObjectSettings]) -> None:
        self.model, self.surveyed, self.settings = model, surveyed, settings
        self.root_path = model.RootModelPart().GetPath()
        self.left_out: Counter[Role] = Counter()
        self.pieces = 0

    def contents(self) -> Contents:
        items, notes, scale = [], [], self.surveyed.scale
        switched_off = self.surveyed.switched_off.get(part_name(self.root_path), set())
        for position, entry in enumerate(self._build_items()):
            resource = entry.GetObjectResource()
            item = Item(self._name(resource))
            if position in switched_off:
                notes.append(f'"{item.name}" left out, since it is marked as not printable')
                continue
            self._gather(item, resource, _matrix(entry.GetObjectTransform()) @ np.diag([scale, scale, scale, 1]), None)
            if item.metal:
                items.append(item)
        notes += [f"{count} {role.value} piece(s) left out, as no metal" for role, count in self.left_out.items()]
        if not items:
            raise DesignError("; ".join(["its build lists no metal to print", *notes[:1], "export it again"]))
        for item, name in zip(items, unique_names([item.name for item in items]), strict=True):
            item.name = name
        return Contents(items, notes)

    def _build_items(self) -> Iterator[Any]:
        entries = self.model.GetBuildItems()
        while entries.MoveNext():
            yield entries.GetCurrent()

    def _settings(self, resource: Any) -> ObjectSettings:
        if resource.PackagePart().GetPath() != self.root_path:
            return ObjectSettings()
        return self.settings.get(resource.GetModelResourceID(), ObjectSettings())

    def _name(self, resource: Any) -> str:
        return resource.GetName() or self._settings(resource).name or f"object {resource.GetModelResourceID()}"

    def _gather(self, item: Item, resource: Any, placement: Array, role: Role | None) -> None:
        """`role` is what an object further up has settled, if any has."""
        self.pieces += 1
        if self.pieces > _MOST_PIECES:
            raise DesignError(f"it places over {_MOST_PIECES:,} pieces; {AS_MESH}")
        settings = self._settings(resource)
        key = part_name(resource.PackagePart().GetPath()), resource.GetModelResourceID()
        role = self.surveyed.roles.get(key, role)
        if key in self.surveyed.stand_ins:
            resolution = self.surveyed.stand_ins[key]
            raise DesignError(
                f'"{self._name(resource)}" only stands in for the true model: its modelresolution is "{resolution}", '
                'not "fullres"; export the full one'
            )
        if resource.IsComponentsObject():
            # The type of an object that holds components means nothing, by the specification.
            for position in range(resource.GetComponentCount()):
                component = resource.GetComponent(position)
                inner = component.GetObjectResource()
                inner_role = role or settings.role_of_component(position, inner.GetModelResourceID())
                self._gather(item, inner, _matrix(component.GetTransform()) @ placement, inner_role)
            return

        kind = resource.GetType().name
        role = role or _ROLE_OF_TYPE.get(kind, Role.METAL)
        if role not in (Role.METAL, Role.CUTTER):
            self.left_out[role] += 1
            return
        self._refuse_unmeasurable(resource, kind)
        if not resource.GetTriangleCount():
            self.left_out[Role.EMPTY] += 1
            return
        for mesh, piece_role in _pieces(_placed_mesh(resource, placement), settings, role):
            if piece_role is Role.METAL:
                item.metal.append(mesh)
            elif piece_role is Role.CUTTER:
                item.cutters.append(mesh)
            else:
                self.left_out[piece_role] += 1

    def _refuse_unmeasurable(self, resource: Any, kind: str) -> None:
        if not resource.IsMeshObject():
            what = "is an implicit shape"
        elif resource.BeamLattice().GetBeamCount() or resource.BeamLattice().GetBallCount():
            what = "is a beam lattice"
        elif resource.GetSlicesMeshResolution().name == "Lowres":
            what = "has its true shape only in slices"
        elif (
            kind == "Surface"
            and resource.GetTriangleCount()
            and not is_closed(welded(_placed_mesh(resource, np.eye(4))))
        ):
            what = "is a surface with no thickness"
        else:
            return
        raise DesignError(f'"{self._name(resource)}" {what}, so check cannot measure it; {AS_MESH}')


def _pieces(mesh: Mesh, settings: ObjectSettings, role: Role) -> list[tuple[Mesh, Role]]:
    """Triangles that no range lists keep the object's own role."""
    pieces, unlisted = [], np.ones(len(mesh.faces), bool)
    for triangles, listed_role in settings.ranges:
        if not 0 <= triangles.start < triangles.stop <= len(mesh.faces):
            raise DesignError("the slicer's settings list triangles that the model lacks; save the project again")
        pieces.append((mesh.subset(np.array(triangles)), listed_role))
        unlisted[triangles.start : triangles.stop] = False
    if unlisted.any():
        pieces.append((mesh.subset(unlisted), role))
    return pieces


def _placed_mesh(resource: Any, placement: Array) -> Mesh:
    vertices = np.frombuffer(b"".join(resource.GetVertices()), np.float32).reshape(-1, 3)
    faces = np.frombuffer(b"".join(resource.GetTriangleIndices()), np.int32).reshape(-1, 3)
    mesh = Mesh(vertices @ placement[:3, :3] + placement[3, :3], faces)
    mirrored = np.linalg.det(placement) < 0
    return mesh.flipped() if mirrored else mesh


def _matrix(transform: Any) -> Array:
    return np.column_stack([np.frombuffer(transform, np.float32).reshape(4, 3), (0.0, 0.0, 0.0, 1.0)])
