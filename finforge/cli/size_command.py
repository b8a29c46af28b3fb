"""finforge size"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import finforge as ff
from finforge.cli.options import (
    AsJson,
    Goal,
    Margin,
    MaxPressure,
    MaxResistance,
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

_OUTPUT = "The design file to write, or its folder.  [default: exports/NAME-sized.toml]"
Output = Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT, show_default=False)]


def size(
    source: OneDesign,
    variations: Variations = None,
    goal: Goal = "resistance",
    max_resistance: MaxResistance = None,
    max_pressure: MaxPressure = None,
    margin: Margin = 0.0,
    output: Output = Path("exports"),
    simulate: Simulate = False,
    quality: QualityIfSimulated = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Find the best printable dimensions, and write them as a design file."""
    (design,) = load_all([source], settings)
    vary = variations_from(variations)
    path = winner_path(output, design.name, ending="sized")
    protect_inputs([path], [source], [design])
    with working(design.name):
        found = ff.size(
            design,
            vary,
            goal=goal,
            max_resistance=max_resistance,
            max_pressure=max_pressure,
            margin=margin,
            simulate=simulate,
            quality=quality,
            log=say,
        )
    write_winner(path, source, changes_from(settings) | found.values, found.design)
    if as_json:
        emit(found.to_dict() | {"files": [str(path)]})
        tell({design.name: found.warnings})
    else:
        print(f"{_standing(found)}: {described(found.values)}")
        for values in found.ties:
            print(f"a tie, within the uncertainty: {described(values)}")
        show_ratings([found.rating], more=found.warnings)
        print(f"wrote {path}")


def winner_path(output: Path, name: str, *, ending: str) -> Path:
    """`output` is the design file, or its folder."""
    return output if output.suffix.lower() == ".toml" else output / f"{file_stem(name)}-{ending}.toml"


def write_winner(path: Path, source: str, changes: dict[str, Any], design: "ff.Design") -> None:
    """It keeps the comments of its source, and takes its new file's name."""
    from finforge.design.loading import locate
    from finforge.design.saving import design_text

    renamed = design.model_copy(update={"name": path.stem})
    write_text(path, design_text(locate(source), changes | {"name": None}, renamed, path.parent))


def _standing(found: "Sizing") -> str:
    if found.shortlist:
        return f"best of {len(found.shortlist)} simulated, from {found.tried} rated"
    if found.exhaustive:
        return f"best of all {found.tried} tried"
    if found.local_best:
        return f"local best of {found.tried} tried (another may be better)"
    return f"best of {found.tried} tried"
