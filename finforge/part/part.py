"""A built design."""

from __future__ import annotations  # so that `help` shows short names

import json
import os
import sys
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from finforge.cad import TIMEOUT
from finforge.cad.job import ATTEMPTS, Job, Stock, bytes_of, shape_from
from finforge.cad.runner import export_step, load_shape
from finforge.design.envelope import Parametric
from finforge.design.fingerprint import fingerprint
from finforge.design.layout import mounting_of, whole_region_of
from finforge.design.least_sizes import under_limits
from finforge.design.loading import METRICS_SCHEMA, load
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.design.unit_checks import length_warnings
from finforge.export.stl import write_stl
from finforge.export.threemf import write_3mf
from finforge.export.trimeshes import as_trimesh, write_with_trimesh
from finforge.export.web_view import as_frame, view_of
from finforge.geometry.channel import Array
from finforge.geometry.placement import Placement
from finforge.geometry.primitives import Blueprint
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import sound_copy
from finforge.mesh.body import build_body
from finforge.mesh.estimate import MOST_IN_A_PERIOD, MOST_TRIANGLES, estimate_triangles
from finforge.mesh.fluid_surfaces import SURFACES, air_mesh, air_surfaces, ports_are_joined
from finforge.mesh.views import caption_of, cut_away
from finforge.orientation.placement import outside_build_volume, standing_on_plate
from finforge.part.blueprint import blueprint_of, shape_of
from finforge.part.metrics import Metrics, measure
from finforge.part.porosity import meet_porosity
from finforge.structures.cellular import Cellular
from finforge.structures.pins import PinBank
from finforge.support import progress
from finforge.support.cache import CacheEntry
from finforge.support.errors import BuildError, DesignError, bad_value
from finforge.support.files import write_text
from finforge.support.html import html_table, notice_list
from finforge.support.labels import labelled_rows, metric_labels
from finforge.support.notices import Notice, as_record, ranked
from finforge.support.outputs import check_outputs
from finforge.support.table import LARGEST_SIZE, SMALLEST_SIZE
from finforge.version import __version__

if TYPE_CHECKING:
    import cadquery as cq
    from trimesh import Trimesh

MOST_REPAIRS = 4
_MOST_FACES_IN_A_NOTEBOOK = 100_000  # which add 3 MB to its file


class Part:
    """A heatsink, measured and ready to export. `build` makes one."""

    def __init__(self, design: Design, blueprint: Blueprint | None = None) -> None:
        self.design: Design = design
        """As built: a porosity target has become the size that meets it."""
        self._blueprint = blueprint or blueprint_of(design)
        refuse_oversize(design, *estimate_triangles(self._blueprint))
        self._body = build_body(self._blueprint)
        self.metrics: Metrics = measure(design, self._blueprint, self._body)

    @cached_property
    def mesh(self) -> Mesh:
        """The triangles that are exported: `vertices` (n, 3) and `faces` (m, 3)."""
        progress.report("welding and checking the mesh")
        return sound_copy(self._in_space.mesh_to_space(self._body.chain.welded()))

    @cached_property
    def solid(self) -> cq.Shape:
        """The smooth solid, as a cadquery shape. It is made on first use, which takes seconds, and then cached."""
        return self._cached_solid("whole")

    @cached_property
    def period(self) -> cq.Shape:
        """One period of the solid, without any frame or fittings: a quick look at a heavy lattice."""
        return Part(self.design, self._blueprint.one_period())._cached_solid("period")

    def _cached_solid(self, extent: str) -> cq.Shape:
        is_for_display = "cq_editor" in sys.modules
        entry = CacheEntry("solid", fingerprint(self.design), extent, is_for_display)
        if record := entry.read():
            return shape_from(record["shape"].tobytes())
        shape, origin = load_shape(self._cad_job(None)), self._in_space.origin
        if any(origin):
            shape = shape.translate(origin)
        if is_for_display:
            from finforge.cad.display import mesh_for_display  # loads OpenCascade

            mesh_for_display(shape, self.design.mesh.tolerance)
        entry.write({"shape": np.frombuffer(bytes_of(shape), np.uint8)})
        return shape

    @property
    def warnings(self) -> list[Notice]:
        """What the build removed, and those faults in printing that are cheap to know."""
        metrics, found = self.metrics, length_warnings(self.design)
        if metrics.removed_pieces:
            found.append(
                Notice(
                    "loose-pieces",
                    f"removed {metrics.removed_pieces} loose piece(s), {metrics.removed_volume_mm3:.3g} mm³ in all",
                )
            )
        if metrics.sealed_pockets:
            powder = metrics.sealed_volume_mm3
            message = f"{metrics.sealed_pockets} sealed pocket(s) will trap {powder:.3g} mm³ of powder"
            found.append(Notice("sealed-powder", message))
        channel, limits, up = self._blueprint.channel, self.design.limits, self.design.process.up
        outline = self._body.fitted.mesh.vertices if self._body.fitted else channel.outline()
        if up is not None and (too_large := outside_build_volume(outline, up, limits)):
            found.append(Notice("too-large", too_large.message))
        found += mounting_of(self.design).warnings()
        return ranked([*found, *shape_of(self.design).warnings(channel), *under_limits(self.design, channel, limits)])

    def to_dict(self) -> dict[str, Any]:
        """The content of the metrics file."""
        return {
            "schema": METRICS_SCHEMA,
            "finforge_version": __version__,
            "name": self.design.name,
            **self.metrics.to_dict(),
            "built": shape_of(self.design).built(self._blueprint.channel) | mounting_of(self.design).built(),
            **as_record(self.warnings),
            "design": self.design.to_dict(),
        }

    def __repr__(self) -> str:
        return f"<Part {self.design.name}: {self.metrics.mass_g:.4g} g>"

    def _repr_html_(self) -> str:
        """For a notebook: the part in 3D, and its metrics."""
        record = self.metrics.to_dict()
        rows = labelled_rows([record], metric_labels([record]))
        view = as_frame(self._web_view(self.mesh, _MOST_FACES_IN_A_NOTEBOOK))
        return f"<div>{view}{html_table([self.design.name, '', ''], rows)}{notice_list(self.warnings)}</div>"

    def _web_view(self, mesh: Mesh, most_faces: int) -> dict[str, Any]:
        """Of its own mesh, or of one that is divided more finely."""
        region = whole_region_of(self.design)
        mesh = region.placement.mesh_to_channel(mesh)
        return view_of(mesh, region.channel, self._lid(), most_faces)

    def _lid(self) -> float | None:
        """The height over which it hides its inside."""
        channel = self._blueprint.channel
        return channel.height if channel.shroud else None

    def to_trimesh(self) -> Trimesh:
        """A copy of the exported triangles."""
        return as_trimesh(self.mesh)

    def export(self, path: str | os.PathLike[str], *, oriented: bool = False, timeout: float = TIMEOUT) -> Path:
        """Write the format that the suffix names: .stl, .step, .3mf, .obj, .ply, .png, or .json for the metrics.

        `oriented` turns the part to its build direction and stands it on z = 0. STEP raises BuildError if OpenCascade
        fails, or makes no progress for `timeout` seconds.
        """
        path, design = Path(path), self.design
        check_outputs([path], design.input_files)
        match path.suffix.lower():
            case ".stl":
                write_stl(path, self._oriented_mesh if oriented else self.mesh, design.name)
            case ".3mf":
                write_3mf(path, self._oriented_mesh if oriented else self.mesh, design.name, design.material.name)
            case ".obj" | ".ply":
                write_with_trimesh(path, self._oriented_mesh if oriented else self.mesh)
            case ".step" | ".stp":
                export_step(replace(self._cad_job(None), placement=self._cad_placement(oriented)), path, timeout)
            case ".png":
                from finforge.export.picture import write_png

                progress.report("drawing the picture")
                blueprint = self._blueprint
                mesh = self._in_space.mesh_to_channel(self.mesh)
                write_png(path, cut_away(mesh, blueprint), blueprint.channel, caption_of(blueprint))
            case ".json":
                write_text(path, json.dumps(self.to_dict(), indent=2) + "\n")
            case _:
                raise DesignError(
                    f"{path}: unknown format; end the name in .stl, .step, .3mf, .obj, .ply, .png or .json"
                )
        return path

    def export_fluid(
        self, path: str | os.PathLike[str], *, duct_before: float = 0, duct_after: float = 0, timeout: float = TIMEOUT
    ) -> list[Path]:
        """Write the air: air.step as it is, or for air.stl the surfaces air-inlet.stl, -outlet, -wall and -sides."""
        path, ducts = Path(path), check_ducts(duct_before, duct_after)
        files = {name: path.with_stem(f"{path.stem}-{name}") for name in SURFACES}
        check_outputs([path, *files.values()], self.design.input_files)
        way = self._way_of_air(ducts)
        if path.suffix.lower() in (".step", ".stp"):
            export_step(replace(self._cad_job(ducts), placement=self._cad_placement(oriented=False)), path, timeout)
            return [path]
        if path.suffix.lower() != ".stl":
            raise DesignError(f"{path}: unknown format for the air; end the name in .stl or .step")
        progress.report("meshing the air")
        surfaces = air_surfaces(self._blueprint, self._body.against_air(), ducts, blowing=way, placement=self._in_space)
        for name, file in files.items():
            if name in surfaces:
                write_stl(file, surfaces[name], name)
            else:
                file.unlink(missing_ok=True)  # an earlier part's would pass for this one's
        return [files[name] for name in surfaces]

    def _way_of_air(self, ducts: tuple[float, float]) -> Literal["along", "down", "up"]:
        """Under a fan on top the air passes the open edges, where no duct can stand."""
        way, has_flange = blowing(self.design), mounting_of(self.design).top_flange is not None
        if way == "along" and not has_flange:
            return way
        for key, length in zip(
            ("the duct before", "the duct after"), self._blueprint.channel_ducts(ducts), strict=True
        ):
            if length:
                raise bad_value(key, length, "with a fan on top, a duct can stand only on its flange; set it to 0")
        return "up" if way == "up" else "down"

    @property
    def _in_space(self) -> Placement:
        """From the space in which the kernels build to the user's. It moves a disc, and turns nothing."""
        envelope = self.design.envelope
        return envelope.placement if isinstance(envelope, Parametric) else Placement()

    def _cad_placement(self, oriented: bool) -> Array | None:
        in_space = self._in_space
        if oriented:
            return self._placement @ np.r_[in_space.matrix, [[0, 0, 0, 1]]]
        return None if in_space == Placement() else in_space.matrix

    @cached_property
    def _placement(self) -> Array:
        up = self.design.process.up
        if up is None:
            up = self.design.shaped_for
        if up is None:
            from finforge.orientation.direction import best_direction
            from finforge.orientation.probe import Probe

            progress.report("seeking the best build direction")
            up = best_direction(Probe(self.mesh), self.design.limits)
        return standing_on_plate(self.mesh.vertices, up)

    @cached_property
    def _oriented_mesh(self) -> Mesh:
        return sound_copy(Mesh(self.mesh.vertices @ self._placement[:, :3].T + self._placement[:, 3], self.mesh.faces))

    @cached_property
    def _cad_stock(self) -> Stock:
        return Stock()

    def _cad_job(self, ducts: tuple[float, float] | None) -> Job:
        if not self.design.structure.has_step:
            raise BuildError(
                "fins optimised in three dimensions have no smooth faces for STEP or cadquery; use STL or 3MF"
            )
        metrics, channel = self.metrics, self._blueprint.channel
        volume, name = metrics.solid_volume_mm3, self.design.name
        if ducts is not None:
            volume, name = metrics.flow_volume_mm3 + sum(ducts) * channel.frontal_area, f"{name} air"
            if self._blueprint.alters_channel:
                air, _ = air_mesh(self._blueprint, self._body.against_air(), ducts)
                volume = float(air.volumes.sum())
        slack = max(0.004 * volume, metrics.wetted_area_mm2 * channel.tolerance / 15)
        # Seams that a face lies in defeat both kernels, and the mesh has already found out if one does.
        attempts = ATTEMPTS[1:] if self._body.phase else ATTEMPTS
        return Job(
            blueprint=self._blueprint,
            name=name,
            volume=volume,
            slack=slack,
            ducts=ducts,
            had_loose_pieces=metrics.removed_pieces > 0,
            attempts=attempts,
            stock=self._cad_stock,
        )


def check_ducts(before: float, after: float) -> tuple[float, float]:
    for key, length in (("the duct before", before), ("the duct after", after)):
        if length != 0 and not SMALLEST_SIZE <= length <= LARGEST_SIZE:
            raise bad_value(key, length, f"must be 0, or a length from {SMALLEST_SIZE} to {LARGEST_SIZE:g} mm")
    return before, after


def design_or_part(subject: Design | Part | str | os.PathLike[str]) -> Design | Part:
    return subject if isinstance(subject, Design | Part) else load(subject)


def design_of(subject: Design | Part) -> Design:
    return subject.design if isinstance(subject, Part) else subject


def build(design: Design | str | os.PathLike[str]) -> Part:
    """Build a design, or what `load` takes. Raises DesignError if it cannot be a heatsink."""
    design = design if isinstance(design, Design) else load(design)
    if isinstance(design.envelope, Solid):
        from finforge.part.solid_part import build_solid  # it subclasses Part

        return build_solid(design)
    part = _repaired(meet_porosity(design, Part))
    structure, body = design.structure, part._body
    is_lost = part._blueprint.pattern.solids and part.metrics.fin_volume_mm3 < 1e-4 * part._blueprint.channel.volume
    if not body.has_shroud or is_lost:
        lost = "the shroud to the base" if not body.has_shroud else "the structure to the base"
        raise structure.refuse(structure.gap_key, f"nothing joins {lost}; change it, or enlarge the envelope")
    if body.fitted and body.fitted.detached:
        raise DesignError(
            f"{body.fitted.detached[0]}: nothing joins it to the heatsink; give envelope.shroud, or move it"
        )
    if part.metrics.porosity < 1e-3:
        raise part.design.structure.refuse(structure.size_key, "it leaves no open air in the channel; lower it")
    is_cut_into_passes = design.ports and not design.ports.is_flared and isinstance(structure, Cellular | PinBank)
    if is_cut_into_passes and not ports_are_joined(part._blueprint, body.against_air()):
        key = "cell" if isinstance(structure, Cellular) else structure.wall_key
        raise structure.refuse(key, f"its walls bar a pass that is so narrow; use a smaller {key}, or wider passes")
    return part


def _repaired(part: Part) -> Part:
    """A fix can leave a smaller fault at its own edge, so it is measured again."""
    design, blueprint = part.design, part._blueprint
    if not blueprint.fittings:
        return part
    mounting = mounting_of(design)
    may_graze = mounting.may_graze(shape_of(design).pattern(blueprint.channel))
    if not may_graze or any(under_limits(design, blueprint.channel, design.limits)):
        return part
    from finforge.part.repair import repair  # loads the ray caster

    for _ in range(MOST_REPAIRS):
        progress.report("looking for slits beside the fittings")
        fix = repair(part._body.chain.welded(), mounting, design.limits)
        if fix is None:
            break
        part = Part(design, replace(part._blueprint, fittings=(*part._blueprint.fittings, fix)))
    return part


def refuse_oversize(design: Design, period: float, whole: float) -> None:
    for count, limit, where in ((whole, MOST_TRIANGLES, "the part"), (period, MOST_IN_A_PERIOD, "one period")):
        if count > limit:
            raise design.structure.refuse(
                design.structure.gap_key,
                f"{where} would take about {count / 1e6:,.0f} million triangles, and the limit is {limit // 10**6}; "
                f"use a coarser structure, a smaller envelope, or more than mesh.tolerance = {design.mesh.tolerance:g}",
            )
