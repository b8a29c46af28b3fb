"""finforge size"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import finforge as ff
from finforge.cli.options import (
    AsJson,
    OneDesign,
    QualityIfSimulated,
    Settings,
    Simulate,
    Variations,
    changes_from,
    load_all,
    protect_inputs,
    variations_from,
)
from finforge.cli.output import emit, say, tell, working
from finforge.cli.rate_command import show_ratings
from finforge.support.errors import described
from finforge.support.files import file_stem, write_text

if TYPE_CHECKING:
    from finforge.study.sizing import Sizing

_GOAL = "The least resistance, resistance-mass, mass or temperature, or the most kj or thrust-to-weight."
_OUTPUT = "The design file to write, or its folder.  [default: exports/NAME-sized.toml]"
Output = Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT, show_default=False)]


def size(
    source: OneDesign,
    variations: Variations = None,
    goal: Annotated[str, typer.Option(help=_GOAL)] = "resistance",
    max_resistance: Annotated[float | None, typer.Option(metavar="K/W", help="What the part must meet.")] = None,
    output: Output = Path("exports"),
    simulate: Simulate = False,
    quality: QualityIfSimulated = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Find the best printable dimensions, and write them as a design file."""
    from finforge.design.loading import locate
    from finforge.design.saving import design_text

    (design,) = load_all([source], settings)
    vary = variations_from(variations)
    path = output if output.suffix.lower() == ".toml" else output / f"{file_stem(design.name)}-sized.toml"
    protect_inputs([path], [source], [design])
    with working(design.name):
        found = ff.size(
            design, vary, goal=goal, max_resistance=max_resistance, simulate=simulate, quality=quality, log=say
        )

    changes = changes_from(settings) | found.values | {"name": None}  # it takes its new file's name
    renamed = found.design.model_copy(update={"name": path.stem})
    write_text(path, design_text(locate(source), changes, renamed, path.parent))
    if as_json:
        emit(found.to_dict() | {"files": [str(path)]})
        tell({design.name: found.warnings})
    else:
        print(f"{_standing(found)}: {described(found.values)}")
        for values in found.ties:
            print(f"a tie, within the uncertainty: {described(values)}")
        show_ratings([found.rating], more=found.warnings)
        print(f"wrote {path}")


def _standing(found: "Sizing") -> str:
    if found.shortlist:
        return f"best of {len(found.shortlist)} simulated, from {found.tried} rated"
    if found.exhaustive:
        return f"best of all {found.tried} tried"
    if found.local_best:
        return f"local best of {found.tried} tried (another may be better)"
    return f"best of {found.tried} tried"
