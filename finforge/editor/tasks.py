"""What the page asks for, as functions that run in workers. Each takes a design's data, with whole paths."""

import copy
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

from finforge.design.layout import whole_region_of
from finforge.design.loading import load_unstructured
from finforge.design.model import Design, MeshOptions
from finforge.design.solid_template import solid_template
from finforge.design.unit_checks import length_warnings
from finforge.editor.document import Data
from finforge.editor.face import face_of
from finforge.export.web_view import packed, surface_of
from finforge.mesh.views import divided
from finforge.pages.answers import how_heavy, how_hot, will_it_print
from finforge.pages.comparison import comparison, differences
from finforge.pages.entry import Entry
from finforge.pages.flow_cuts import temperature_unit
from finforge.pages.scene import colour_spacing, temperatures_on
from finforge.part.part import Part, build
from finforge.printability.check import check
from finforge.printability.inspection import Inspection
from finforge.result.rating import Rating
from finforge.structures.topology import Topology
from finforge.structures.tpms import PeriodicSurface
from finforge.study.choosing import choose
from finforge.study.report import report
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError, bad_value, shown
from finforge.support.files import file_stem
from finforge.support.html import notice_list
from finforge.thermal.on_request import rate_or_simulate

DOWNLOADS = ("stl", "step", "3mf", "html")
_MOST_FACES = 600_000  # of a part in the page
_MOST_MARKED = 50_000  # faces of one finding
_PARTS_KEPT = 3
_DRAFT_MESH = MeshOptions(tolerance=0.1)
_NOT_OF_THE_SHAPE = {"name", "source", "duty", "motor", "drive", "stator", "duct", "cooling"}
_COOLING_OF_THE_SHAPE = {"kind", "direction", "up"}


@dataclass
class _Built:
    shape: Any
    """All in a design that its part and its print check depend on."""
    part: Part
    inspection: Inspection | None = None


_recent: list[_Built] = []


def _built(design: Design) -> _Built:
    """A change of load or of flow needs no new part."""
    shape = [
        design.model_dump(exclude=_NOT_OF_THE_SHAPE),
        [path.stat().st_mtime_ns for path in design.input_files if path.exists()],
    ]
    if design.cooling:
        shape.append(
            design.cooling.model_dump(include=None if isinstance(design.structure, Topology) else _COOLING_OF_THE_SHAPE)
        )
    built = next((each for each in _recent if each.shape == shape), None) or _Built(shape, build(design))
    _recent[:] = [built, *(each for each in _recent if each is not built)][:_PARTS_KEPT]
    built.part = copy.copy(built.part)
    built.part.design = design.model_copy(update={"structure": built.part.design.structure})
    return built


def _rated(part: Part, quality: str | None = None) -> tuple[Rating | None, str]:
    """A rating, or why there is none."""
    try:
        return rate_or_simulate(part, quality), ""
    except DesignError as error:
        if quality:
            raise
        return None, str(error)


def warm_up() -> None:
    """A first rating loads its libraries and its closures."""
    part = build("afsrm-gyroid")
    _rated(part)


def _first_part(data: Data, may_be_draft: bool) -> tuple[Part, bool]:
    """And whether it is a draft. A coarser sheet takes half the time, and its figures are within about 0.5%."""
    design = Design(**data)
    is_plain_sheet = isinstance(design.structure, PeriodicSurface) and design.is_regular and not design.has_fittings
    if may_be_draft and is_plain_sheet and "mesh" not in data:
        with suppress(DesignError, BuildError):  # only the true part may be refused
            return _built(design.model_copy(update={"mesh": _DRAFT_MESH})).part, True
    return _built(design).part, False


def figures(data: Data, may_be_draft: bool = False) -> Data:
    part, is_draft = _first_part(data, may_be_draft)
    design = part.design
    rating, unrated = _rated(part)
    remarks = [*part.warnings, *rating.warnings, *rating.notes] if rating else part.warnings
    is_told = rating is not None and rating.is_tested
    return {
        "is_draft": is_draft,
        "mass": how_heavy(part).html(),
        "heat": how_hot(design, rating, unrated).html(),
        "unrated": unrated if design.cooling else "",
        "notices": notice_list(dict.fromkeys(remarks)),
        "details": rating._repr_html_() if rating else "",
        "face": face_of(design),
        "temperatures": {source.name: source.limited_C for source in rating.sources} if rating and is_told else {},
    }


def view(data: Data, may_be_draft: bool) -> Data:
    part, _ = _first_part(data, may_be_draft)
    return part._web_view(part.mesh, _MOST_FACES)


def _inspected(design: Design) -> tuple[Part, Inspection]:
    built = _built(design)
    built.inspection = built.inspection or check(built.part)
    return built.part, built.inspection


def verdict(data: Data) -> Data:
    design = Design(**data)
    part, inspection = _inspected(design)
    region, marks = whole_region_of(design), []
    for finding in sorted(inspection.findings, key=lambda finding: finding.level == "error"):
        if len(finding.faces):
            faces = part.mesh.subset(finding.faces[:: 1 + len(finding.faces) // _MOST_MARKED])
            marks.append(
                {"level": finding.level, **surface_of(region.placement.mesh_to_channel(faces), region.channel)}
            )
    lines = (f'<li class="{each.level}">{escape(str(each))}</li>' for each in inspection.findings)
    return {"print": will_it_print(design, inspection).html(), "findings": f"<ul>{''.join(lines)}</ul>", "marks": marks}


def compare(data: Data, other: Data) -> Data:
    entries = []
    for name, each in (("this design", data), (f"{other['name']}, as kept", other)):
        part, inspection = _inspected(Design(**each))
        rating, unrated = _rated(part)
        entries.append(Entry(part=part, inspection=replace(inspection, name=name), rating=rating, unrated=unrated))
    warnings = [f"{entry.name}: {each}" for entry in entries if entry.rating for each in entry.rating.warnings]
    return {"html": comparison(entries) + differences(entries) + f'<div id="cooling">{notice_list(warnings)}</div>'}


def simulate(data: Data, quality: str) -> Data:
    design = Design(**data)
    part = _built(design).part
    rating, _ = _rated(part, quality)
    assert rating
    answer = how_hot(design, rating).html() + notice_list([*rating.warnings, *rating.notes])
    return {
        "html": f"{answer}<details><summary>All its figures</summary>{rating._repr_html_()}</details>",
        "view": _by_temperature(part, rating),
    }


def _by_temperature(part: Part, rating: Rating) -> Data | None:
    fields = getattr(rating, "fields", None)
    if fields is None or len(part.mesh.faces) > _MOST_FACES:
        return None
    region = whole_region_of(part.design)
    mesh = divided(part.mesh, colour_spacing(part.mesh, _MOST_FACES // 4))  # colour is known only at vertices
    celsius = temperatures_on(region.placement.mesh_to_channel(mesh), region.channel, fields)
    low, high = float(celsius.min()), float(celsius.max())
    legend = f"Simulated: blue {low:.3g}, red {high:.3g} {temperature_unit(fields)}"
    heat = {"values": packed((celsius - low) / max(high - low, 1e-9), "<f4"), "legend": legend}
    return part._web_view(mesh, most_faces=len(mesh.faces)) | {"heat": heat}


def choose_structure(data: Data, goal: str, max_pressure: str, margin: str) -> Data:
    choice = choose(
        load_unstructured(data),
        goal=goal,
        max_pressure=_number("the most pressure", max_pressure),
        margin=_number("the margin", margin) or 0.0,
        log=progress.report,
    )
    return {"html": choice._repr_html_(), "changes": [candidate.values for candidate in choice.candidates]}


def _number(name: str, text: str) -> float | None:
    try:
        return float(text) if text.strip() else None
    except ValueError:
        raise bad_value(name, text, "give a plain number, or leave it empty") from None


def export(data: Data, suffix: str, quality: str | None, is_oriented: bool, folder: Path) -> Path:
    """A report is of the simulation, if there is a `quality`."""
    if suffix not in DOWNLOADS:
        raise bad_value("the format", suffix, f"use one of {', '.join(DOWNLOADS)}")
    part = _built(Design(**data)).part
    path = folder / f"{file_stem(part.design.name)}.{suffix}"
    if suffix == "html":
        return report(part, path, simulate=bool(quality), quality=quality or None).path
    return part.export(path, oriented=is_oriented)


def design_for_solid(file: Path) -> tuple[str, str]:
    """Its text, and what was guessed."""
    draft = solid_template(file, file.parent, {})
    guesses = [f"guessed at first: {guess.key} = {shown(guess.value)} ({guess.reason})" for guess in draft.guesses]
    return draft.text, notice_list([*length_warnings(draft.design), *draft.warnings, *guesses])
