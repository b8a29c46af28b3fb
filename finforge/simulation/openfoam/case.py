"""Writes a case: the files of `template/`, and those that follow from the part."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from finforge.export.stl import write_stl
from finforge.geometry.primitives import Blueprint
from finforge.geometry.triangles import Mesh
from finforge.problem.forcing import FixedFlow
from finforge.problem.problem import Problem
from finforge.simulation.openfoam.block_mesh import block_mesh
from finforge.simulation.openfoam.dictionaries import settings, with_header
from finforge.simulation.openfoam.domain import domain_of
from finforge.simulation.scenarios.ducted import duct_lengths
from finforge.support import progress
from finforge.support.errors import DesignError
from finforge.support.files import file_stem, write_text, writing_to
from finforge.support.notices import Notice, announce, ranked
from finforge.support.units import HOUR, MM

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
    problem: Problem, folder: Path, quality: str, notes: Sequence[Notice], cell: float | None = None
) -> None:
    """Write a case that its own `Allrun` meshes and solves. What it assumes is announced, and is in its notes.txt.

    The problem must have a fixed flow. `cell`, in mm at the walls, takes the place of `quality`.
    """
    assert isinstance(problem.forcing, FixedFlow)
    _check_folder(folder)
    core, fluid = problem.core, problem.supply.inlet
    channel, diameter = core.channel, core.hydraulic_diameter / MM
    velocity = problem.forcing.m3_h / HOUR / core.frontal_area
    reynolds = fluid.reynolds(velocity / core.porosity, core.hydraulic_diameter)
    # The thinner of the laminar boundary layers, of velocity and of temperature, after one hydraulic diameter.
    layer = diameter / math.sqrt(reynolds) / max(1.0, fluid.prandtl) ** (1 / 3)
    for_layer = max(layer / _IN_LAYER, diameter / _MOST_IN_DIAMETER)
    cell = cell or COARSENESS[quality] * min(diameter / _IN_DIAMETER, core.mean_wall / MM / _IN_WALL, for_layer)
    refinement = max(0, math.floor(math.log2(diameter / _BACKGROUND_IN_DIAMETER / cell)))

    progress.report("writing the OpenFOAM case")
    pattern = core.shape.pattern(channel)
    domain = domain_of(Blueprint(channel, pattern), duct_lengths(channel.height, pattern.pitch))
    notes = [*notes, *_warnings(channel.width / pattern.pitch, reynolds, cell, layer)]
    _write_template(folder)
    write_text(folder / "settings", settings(problem, domain, velocity, refinement))
    write_text(folder / "notes.txt", "".join(f"{note}\n" for note in ranked(notes)))
    blocks = Path("system/blockMeshDict")
    write_text(folder / blocks, with_header(blocks, block_mesh(domain, cell * 2**refinement)))
    surface = Mesh(domain.surface.vertices.astype("f4"), domain.surface.faces)
    write_stl(folder / "constant/triSurface/heatsink.stl", surface, "heatsink")
    announce([*notes, _VERSIONS])


def folder_name(design_name: str) -> str:
    """OpenFOAM takes no path with a space or a quote in it."""
    return re.sub(r"[\s'$;{}()]", "_", file_stem(design_name)) + ".openfoam"


def _check_folder(folder: Path) -> None:
    """Allrun clears earlier results by their usual names, which must not meet a user's own files."""
    if folder.is_dir() and any(folder.iterdir()) and not (folder / "foam_results.py").exists():
        raise DesignError(f"{folder}: it holds other files; choose a new or an empty folder for the case")


def _warnings(periods: float, reynolds: float, cell: float, layer: float) -> Iterator[Notice]:
    if not math.isclose(periods, round(periods), abs_tol=1e-6):
        message = f"the part is {periods:.3g} periods wide; one whole period is solved, and scaled to that"
        yield Notice("approximation", message)
    if reynolds > _LAMINAR_REYNOLDS:
        message = f"the Reynolds number is {reynolds:,.0f}, too high for a laminar flow: use simulationType RAS"
        yield Notice("no-turbulence-model", message)
    if cell > layer:
        yield Notice(
            "coarse-grid",
            f"the cells, of {cell:.2g} mm, are coarser than the boundary layer, of about {layer:.2g}: "
            "the results may be far off; raise refinement in settings to see",
        )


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
