"""The print check of a design, a part, a file, or a cadquery or trimesh object."""

from __future__ import annotations  # so that `help` shows short names

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from finforge.design.layout import region_of
from finforge.design.loading import load
from finforge.design.model import Design
from finforge.design.process import Process
from finforge.geometry.triangles import Mesh
from finforge.orientation.probe import Probe
from finforge.part.part import Part, build
from finforge.printability.built_parts import PartCheck
from finforge.printability.finding import no_key, place
from finforge.printability.inspection import Inspection, inspect, of_several, passages_of
from finforge.printability.solidity import solidity, suspect_units
from finforge.printability.thickness import narrow_gaps, thin_metal
from finforge.reading.contents import Contents
from finforge.reading.formats import (
    holds_geometry,
    is_cad_object,
    is_trimesh,
    names_its_units,
    read_file,
    read_shape,
    read_trimesh,
)
from finforge.reading.joining import joined
from finforge.solids.passage import LeakError, NoPassageError
from finforge.support import progress
from finforge.support.errors import DesignError, bad_value

if TYPE_CHECKING:
    import cadquery as cq
    from trimesh import Scene, Trimesh


def check(
    subject: Design | Part | str | os.PathLike[str] | cq.Shape | cq.Workplane | cq.Assembly | Trimesh | Scene,
    process: Process | dict[str, Any] | None = None,
    *,
    units: str | None = None,
) -> Inspection:
    """Will it print? `subject` is what `build` takes, a part, a mesh or STEP file, or a cadquery or trimesh object.

    `units` (mm, cm, m or in) are those of an STL, OBJ, PLY or trimesh.
    """
    if isinstance(process, dict):
        process = Process(**process)
    if isinstance(subject, str | os.PathLike) and holds_geometry(subject):
        path = Path(subject).expanduser()
        units_assumed = units is None and not names_its_units(path)
        return _inspect_contents(path.stem, read_file(path, units), process or Process(), units_assumed)
    if is_trimesh(subject):
        units_assumed = not (units or getattr(subject, "units", None))
        return _inspect_contents("mesh", read_trimesh(subject, units), process or Process(), units_assumed)
    if units not in (None, "mm"):
        raise bad_value("units", units, "designs and shapes are in millimetres; it is for STL, OBJ and PLY files")
    if isinstance(subject, Design | str | os.PathLike):
        subject = _built(subject if isinstance(subject, Design) else load(subject))
    if isinstance(subject, Part):
        return PartCheck(subject, process).inspection()
    if is_cad_object(subject):
        return _inspect_contents("shape", read_shape(subject), process or Process(), units_assumed=False)
    raise DesignError(
        f"cannot check a {type(subject).__name__}; give a design, a part, a cadquery Shape or Workplane, a trimesh, "
        "or the path of a design, STL, 3MF, OBJ, PLY or STEP file"
    )


def _built(design: Design) -> Part:
    """A solid whose passage leaks or is barred has no metrics, so `build` refuses it. Here that is a finding."""
    try:
        return build(design)
    except (LeakError, NoPassageError):
        along = list(region_of(design).placement.axes[2])  # any fill keeps its bearing
        part = build(design.replace({"ports": None, "cooling": {"kind": "flow", "flow": 1, "direction": along}}))
        part.design = design.model_copy(update={"structure": part.design.structure})
        return part


def _inspect_contents(name: str, contents: Contents, process: Process, units_assumed: bool) -> Inspection:
    progress.report("joining the mesh")
    parts = [_inspect_mesh(item.name, joined(item), process, units_assumed) for item in contents.items]
    inspection = of_several(name, parts) if len(parts) > 1 else parts[0]
    return replace(inspection, name=name, notes=tuple(contents.notes))


def _inspect_mesh(name: str, mesh: Mesh, process: Process, units_assumed: bool) -> Inspection:
    limits = process.limits()
    suspicion = suspect_units(mesh, units_assumed)
    if suspicion and suspicion.grave:  # nothing that is measured at the wrong scale is worth saying
        up = (0.0, 0.0, 1.0) if process.up is None else place(process.up)
        return Inspection(name=name, findings=(suspicion,), limits=limits, direction=up, best_direction=up)

    progress.report("checking that the mesh is one solid")
    mesh, found = solidity(mesh)
    if suspicion:
        found.append(suspicion)
    progress.report("measuring walls and gaps")
    probe = Probe(mesh)
    passages = passages_of(probe, limits)
    found += thin_metal(probe, limits, no_key)
    found += narrow_gaps(probe, passages, limits, no_key)
    return inspect(name, probe, passages, found, limits=limits, chosen=process.up, key_at=no_key)
