"""Writes a case: the files of `template/`, and those that follow from the part."""

import math
import os
import re
from pathlib import Path

from finforge.design.cooling import Flow, Impeller
from finforge.design.unit_checks import input_warnings
from finforge.export.stl import write_stl
from finforge.fluid.state import Fluid
from finforge.mesh.triangles import Mesh
from finforge.part.part import Part
from finforge.simulation.layout import duct_lengths
from finforge.simulation.openfoam.block_mesh import block_mesh
from finforge.simulation.openfoam.dictionaries import with_header
from finforge.simulation.openfoam.domain import domain_of
from finforge.simulation.openfoam.foam_settings import Conditions, settings
from finforge.support import progress
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.files import file_stem, write_text, writing_to
from finforge.support.notices import Notice, announce, ranked
from finforge.thermal.rate import rate
from finforge.thermal.units import HOUR, MM

COARSENESS = {"draft": 1.6, "normal": 1.0, "fine": 0.7}
"""The size of a cell, against that at normal quality."""
_TEMPLATE = Path(__file__).with_name("template")
_SCRIPTS = ("Allrun", "Allclean", "foam_results.py")
# At normal quality, the cells in a hydraulic diameter, a wall and a boundary layer.
_IN_DIAMETER, _IN_WALL, _IN_LAYER = 16, 3, 2
_MOST_IN_DIAMETER = 48
"""For the sake of a boundary layer. Past this, a turbulence model's wall functions are the better way."""
_BACKGROUND_IN_DIAMETER = 24
"""Away from the walls, no more cells than this are needed."""
_LAMINAR_REYNOLDS = 2300
_VERSIONS = Notice(
    "openfoam-version", "the case is for openfoam.com's releases, such as 1912 and v2412; openfoam.org's cannot run it"
)


def write_case(
    part: Part,
    folder: str | os.PathLike[str],
    quality: str = "normal",
    *,
    flow: float | None = None,
    fluid: Fluid | None = None,
    cell: float | None = None,
) -> Path:
    """Write a case that its own `Allrun` meshes and solves. What it assumes is announced, and is in its notes.txt.

    `flow` is m³/h through the part; by default the design's, or for a fan or a pump, that which `rate` finds.
    `fluid` is by default the design's, at the inlet. `cell`, in mm at the walls, takes the place of `quality`.
    """
    folder, design, metrics = Path(folder), part.design, part.metrics
    if quality not in COARSENESS:
        raise bad_value("quality", quality, suggest(quality, COARSENESS))
    for key, value in (("flow", flow), ("cell", cell)):
        if value is not None and not 0 < value < math.inf:
            raise bad_value(key, value, "must be a positive number")
    _check_part(part)
    _check_folder(folder)

    notes = [*input_warnings(design), *_left_out(part)]
    cooling = design.require_cooling()
    if flow is None and isinstance(cooling, Flow):
        flow = cooling.m3_h
    if flow is None:
        flow = rate(part).flow_m3_h
        assert flow
        notes.append(
            Notice(
                "estimated",
                f"the flow is the {cooling.kind}'s operating point by `finforge rate`; this case does not seek it",
            )
        )
    conditions = Conditions(
        fluid=fluid or cooling.fluid_at(cooling.ambient),
        velocity=flow / HOUR / (metrics.frontal_area_mm2 * MM**2),
        frontal_area=metrics.frontal_area_mm2,
        hydraulic_diameter=metrics.hydraulic_diameter_mm,
    )
    cell = cell or COARSENESS[quality] * _cell_size(part, conditions)
    notes += _doubts(part, conditions, cell)
    refinement = max(0, math.floor(math.log2(metrics.hydraulic_diameter_mm / _BACKGROUND_IN_DIAMETER / cell)))

    progress.report("writing the OpenFOAM case")
    blueprint = part._blueprint
    domain = domain_of(blueprint, duct_lengths(blueprint.channel.height, blueprint.pattern.pitch))
    _write_template(folder)
    write_text(folder / "settings", settings(design, domain, conditions, refinement))
    write_text(folder / "notes.txt", "".join(f"{note}\n" for note in ranked(notes)))
    blocks = Path("system/blockMeshDict")
    write_text(folder / blocks, with_header(blocks, block_mesh(domain, cell * 2**refinement)))
    surface = Mesh(domain.surface.vertices.astype("f4"), domain.surface.faces)
    write_stl(folder / "constant/triSurface/heatsink.stl", surface, "heatsink")
    announce([*notes, _VERSIONS])
    return folder


def folder_name(design_name: str) -> str:
    """OpenFOAM takes no path with a space or a quote in it."""
    return re.sub(r"[\s'$;{}()]", "_", file_stem(design_name)) + ".openfoam"


def _check_part(part: Part) -> None:
    cooling = part.design.require_cooling()
    if not isinstance(cooling, Flow | Impeller):
        raise cooling.refuse("kind", 'an OpenFOAM case is a ducted flow; use "flow", "fan" or "pump"')
    if part.metrics.min_flow_area_mm2 < 1e-3 * part.metrics.frontal_area_mm2:
        raise part.design.structure.refuse("kind", "it closes the channel, so nothing can flow along it; use another")


def _check_folder(folder: Path) -> None:
    """Allrun clears earlier results by their usual names, which must not meet a user's own files."""
    if folder.is_dir() and any(folder.iterdir()) and not (folder / "foam_results.py").exists():
        raise DesignError(f"{folder}: it holds other files; choose a new or an empty folder for the case")


def _reynolds(part: Part, conditions: Conditions) -> float:
    return conditions.fluid.reynolds(conditions.velocity / part.metrics.porosity, conditions.hydraulic_diameter * MM)


def _boundary_layer(part: Part, conditions: Conditions) -> float:
    """The scale, in mm, of the thinner of the laminar layers of speed and of heat, after one hydraulic diameter."""
    thinning = max(1.0, conditions.fluid.prandtl) ** (1 / 3)
    return conditions.hydraulic_diameter / math.sqrt(_reynolds(part, conditions)) / thinning


def _wall(part: Part) -> float:
    """The structure's mean thickness, in mm: that of a fin, or the radius of a pin."""
    metrics = part.metrics
    return (
        2
        * metrics.fin_volume_mm3
        / (metrics.wetted_area_mm2 - metrics.bare_base_area_mm2 - metrics.bare_shroud_area_mm2)
    )


def _cell_size(part: Part, conditions: Conditions) -> float:
    diameter = conditions.hydraulic_diameter
    for_layer = max(_boundary_layer(part, conditions) / _IN_LAYER, diameter / _MOST_IN_DIAMETER)
    return min(diameter / _IN_DIAMETER, _wall(part) / _IN_WALL, for_layer)


def _doubts(part: Part, conditions: Conditions, cell: float) -> list[Notice]:
    doubts = []
    reynolds, layer = _reynolds(part, conditions), _boundary_layer(part, conditions)
    if reynolds > _LAMINAR_REYNOLDS:
        doubts.append(
            Notice(
                "no-turbulence-model",
                f"the Reynolds number is {reynolds:,.0f}, too high for a laminar flow: use simulationType RAS",
            )
        )
    if cell > layer:
        doubts.append(
            Notice(
                "coarse-grid",
                f"the cells, of {cell:.2g} mm, are coarser than the boundary layer, of about {layer:.2g}: "
                "the results may be far off; raise refinement in settings to see",
            )
        )
    return doubts


def _left_out(part: Part) -> list[Notice]:
    design, blueprint = part.design, part._blueprint
    notes = []
    periods = blueprint.channel.width / blueprint.pattern.pitch
    if not math.isclose(periods, round(periods), abs_tol=1e-6):
        notes.append(
            Notice(
                "approximation",
                f"the part is {periods:.3g} periods wide; one whole period is solved, and scaled to that",
            )
        )
    if blueprint.fittings:
        notes.append(
            Notice(
                "unmodelled-detail", "the frame, holes, clamp, flange and ports are left out: this is the plain channel"
            )
        )
    if design.source or design.stator:
        notes.append(
            Notice(
                "unmodelled-detail",
                "the heat sources and the stator are left out: the mounting face is at one temperature",
            )
        )
    return notes


def _write_template(folder: Path) -> None:
    for source in _TEMPLATE.rglob("*"):
        path = source.relative_to(_TEMPLATE)
        if source.is_dir() or "__pycache__" in path.parts:
            continue
        text = source.read_text(encoding="utf-8")
        write_text(folder / path, text if path.name in _SCRIPTS else with_header(path, text))
    with writing_to(folder / "Allrun"):
        for script in _SCRIPTS:
            (folder / script).chmod(0o755)
        (folder / "results.json").unlink(missing_ok=True)  # an earlier part's would pass for this one's
        (folder / "case.foam").touch()  # for ParaView
