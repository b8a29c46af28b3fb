"""A design whose envelope is the user's own solid, built: as it is drawn, or with its fill filled."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from finforge.cad import TIMEOUT
from finforge.cad.job import ATTEMPTS, DrawnFill, DrawnMetal, Job, Source
from finforge.design.layout import survey_of
from finforge.design.least_sizes import outline_of, under_limits
from finforge.design.loading import METRICS_SCHEMA
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.unit_checks import length_warnings
from finforge.geometry.primitives import SPECK_MM3, Blueprint
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import single_precision, sound_copy
from finforge.mesh.views import cut_open, hollow_level
from finforge.orientation.placement import outside_build_volume
from finforge.part.blueprint import shape_of
from finforge.part.part import Part
from finforge.part.porosity import meet_porosity
from finforge.part.solid_metrics import measure_finished, metrics_of, passage_in
from finforge.structures.cellular import Cellular
from finforge.support import progress
from finforge.support.errors import BuildError, bad_value
from finforge.support.notices import Notice, as_record, ranked
from finforge.support.outputs import check_outputs
from finforge.version import __version__

if TYPE_CHECKING:
    import cadquery as cq

NO_FLUID = "the air round a solid has no bounds of its own; subtract the part from your own domain"
_TELLING_POCKETS = 0.01  # of the fill's space: so much metal in place of air is worth a warning


class SolidPart(Part):
    """The user's metal, as it is drawn."""

    def __init__(self, design: Design) -> None:
        self.design, self._survey = design, survey_of(design)
        self.metrics = measure_finished(design)

    @cached_property
    def mesh(self) -> Mesh:
        return single_precision(self._survey.metal.mesh)

    @cached_property
    def period(self) -> "cq.Shape":
        raise BuildError("a solid has no period; use `solid` or `mesh`, or build its structure on a small plate")

    @property
    def warnings(self) -> list[Notice]:
        design, metrics, channel = self.design, self.metrics, self._survey.region.channel
        found = [*length_warnings(design), *self._build_warnings()]
        if metrics.sealed_pockets:
            powder = metrics.sealed_volume_mm3
            message = f"{metrics.sealed_pockets} sealed pocket(s) will trap {powder:.3g} mm³ of powder"
            found.append(Notice("sealed-powder", message))
        up = design.process.up
        if up is not None and (too_large := outside_build_volume(outline_of(design), up, design.limits)):
            found.append(Notice("too-large", too_large.message))
        return ranked([*found, *shape_of(design).warnings(channel), *under_limits(design, channel, design.limits)])

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": METRICS_SCHEMA,
            "finforge_version": __version__,
            "name": self.design.name,
            **self.metrics.to_dict(),
            "built": self._built(),
            **as_record(self.warnings),
            "design": self.design.to_dict(),
        }

    def export(self, path: str | os.PathLike[str], *, oriented: bool = False, timeout: float = TIMEOUT) -> Path:
        path = Path(path)
        check_outputs([path], self.design.input_files)
        if path.suffix.lower() != ".png":
            return super().export(path, oriented=oriented, timeout=timeout)
        from finforge.export.picture import write_png

        progress.report("drawing the picture")
        whole = self._survey.whole
        mesh, caption = cut_open(whole.placement.mesh_to_channel(self.mesh))
        write_png(path, mesh, whole.channel, caption)
        return path

    def export_fluid(
        self, path: str | os.PathLike[str], *, duct_before: float = 0, duct_after: float = 0, timeout: float = TIMEOUT
    ) -> list[Path]:
        raise BuildError(NO_FLUID)

    def _lid(self) -> float | None:
        whole = self._survey.whole
        level = hollow_level(whole.placement.mesh_to_channel(self.mesh))
        return None if level is None or whole.channel.curvature else level - whole.channel.base

    def _build_warnings(self) -> list[Notice]:
        return []

    def _built(self) -> dict[str, Any]:
        return {}

    def _cad_job(self, ducts: tuple[float, float] | None) -> Job:
        if reason := why_no_step(self.design):
            raise BuildError(f"no CAD solid: {reason}; use STL or 3MF")
        channel, volume = self._survey.region.channel, self.metrics.fin_volume_mm3
        return Job(
            blueprint=Blueprint(channel, shape_of(self.design).pattern(channel)),
            name=self.design.name,
            volume=0.0,
            slack=max(0.004 * volume, self.metrics.wetted_area_mm2 * channel.tolerance / 15, SPECK_MM3),
            drawn=DrawnMetal(_source(self.design, "file")),
            attempts=ATTEMPTS[:1],
            stock=self._cad_stock,
        )


class FilledPart(SolidPart):
    """The user's metal, with a structure in its fill. Unless it is `mended`, it may have slits and slivers."""

    def __init__(self, design: Design, *, mended: bool = True) -> None:
        from finforge.part.fill.body import fill_body  # loads the ray caster
        from finforge.part.fill.metrics import fluid_in

        self.design, self._survey = design, survey_of(design)
        body = fill_body(design, mended=mended)
        progress.report("measuring")
        with ThreadPoolExecutor(1) as second_core:
            tidying = second_core.submit(body.union.tidied)
            fluid, area = fluid_in(design, body)
        self._welded = self._survey.region.placement.mesh_to_space(tidying.result())
        self.metrics = metrics_of(
            design, fluid, area=area, shells=body.shells, triangles=len(self._welded.faces), loose=body.loose
        )
        self._space, self._shells, self._filled_pockets = fluid.space, body.shells, body.filled_pockets
        self._layout, self._added, self._cleared = body.layout, body.added, body.cleared

    @cached_property
    def mesh(self) -> Mesh:
        progress.report("checking the mesh")
        return sound_copy(self._welded)

    def refuse_if_no_heatsink(self) -> None:
        structure, metrics, shut = self.design.structure, self.metrics, sum(self._filled_pockets)
        if (bodies := int((self._shells > 0).sum())) > 1:
            fix = f"it is {bodies} bodies, which the structure does not join; unite them, or draw the fill between them"
            raise bad_value(Solid.key_path("file"), self._survey.metal.name, fix)
        if metrics.fin_volume_mm3 < 1e-4 * self._space:
            raise structure.refuse(
                structure.gap_key, "nothing joins the structure to the metal; change it, or the fill"
            )
        if shut > metrics.flow_volume_mm3:
            assert self._survey.fill
            fix = "the metal and the structure shut in most of its air; draw an opening, or leave room at its ends"
            raise bad_value(Solid.key_path("fill"), self._survey.fill.name, fix)
        if metrics.porosity < 1e-3:
            raise structure.refuse(structure.size_key, "it leaves no open air in the fill; lower it")

    def _build_warnings(self) -> list[Notice]:
        metrics, pockets, found = self.metrics, self._filled_pockets, []
        if metrics.removed_pieces:
            found.append(
                f"removed {metrics.removed_pieces} loose piece(s), {metrics.removed_volume_mm3:.3g} mm³ in all"
            )
        if sum(pockets) > _TELLING_POCKETS * self._space:
            found.append(f"filled {len(pockets)} shut pocket(s) with metal, {sum(pockets):.3g} mm³ in all")
        return [Notice("loose-pieces", message) for message in found]

    def _built(self) -> dict[str, Any]:
        return shape_of(self.design).built(self._survey.region.channel) | {
            "fill_volume_mm3": self._space,
            "filled_pockets": len(self._filled_pockets),
            "mends": len(self._added) + len(self._cleared),
        }

    def _cad_job(self, ducts: tuple[float, float] | None) -> Job:
        fill = DrawnFill(
            source=_source(self.design, "fill"),
            placement=self._survey.region.placement.matrix,
            move=self._layout.move,
            added=self._added,
            cleared=self._cleared,
            pockets=tuple(-self._shells[self._shells < 0]),
        )
        return replace(
            super()._cad_job(ducts),
            blueprint=self._layout.blueprint,
            volume=self.metrics.fin_volume_mm3,
            drawn=DrawnMetal(_source(self.design, "file"), fill),
            attempts=ATTEMPTS[1:],  # the first has its seams a hair from the fill's faces
        )


def why_no_step(design: Design) -> str | None:
    """A STEP is made of the user's own faces, so each of their solids must have some."""
    solid = design.envelope
    assert isinstance(solid, Solid)
    for key in ("file", "fill"):
        if getattr(solid, key) is not None and not (drawing := solid.drawing(key)).is_smooth:
            return (
                f"{Solid.key_path(key)} ({drawing.name}) is a mesh, and a STEP needs a STEP file or a cadquery object"
            )
    return None


def _source(design: Design, key: str) -> Source:
    """Not the survey's drawing, which may be an equal one from another file."""
    assert isinstance(design.envelope, Solid)
    drawing = design.envelope.drawing(key)
    return drawing.step or drawing.brep or b""


def build_solid(design: Design) -> Part:
    survey, structure = survey_of(design), design.structure
    if survey.fill is None:
        return SolidPart(design)
    if design.ports:
        passage_in(design, survey.metal.mesh)  # for its refusals, before the long work
    if isinstance(structure, Cellular) and structure.porosity is not None:
        design = meet_porosity(design, partial(FilledPart, mended=False)).design
    part = FilledPart(design)
    part.refuse_if_no_heatsink()
    return part
