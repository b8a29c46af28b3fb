"""finforge choose"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
    protect_inputs,
    variations_from,
)
from finforge.cli.output import columns, emit, say, tell, working
from finforge.cli.size_command import winner_path, write_winner
from finforge.result.labels import choice_cells, choice_columns

if TYPE_CHECKING:
    from finforge.study.choosing import Choice

_OUTPUT = "The design file to write, or its folder. The page goes beside it.  [default: exports/NAME-chosen.toml]"
Output = Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT, show_default=False)]


def choose(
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
    """Size every structure that prints, and write the best as a design file."""
    from finforge.design.loading import load_unstructured

    design = load_unstructured(source, changes_from(settings))
    path = winner_path(output, design.name, ending="chosen")
    page = path.with_suffix(".choice.html")
    protect_inputs([path, page], [source], [design])
    with working(design.name):
        choice = ff.choose(
            design,
            variations_from(variations),
            goal=goal,
            max_resistance=max_resistance,
            max_pressure=max_pressure,
            margin=margin,
            simulate=simulate,
            quality=quality,
            log=say,
        )
    write_winner(path, source, changes_from(settings) | choice.best.values, choice.best.design)
    choice.write_page(page)
    if as_json:
        emit(choice.to_dict() | {"files": [str(path), str(page)]})
        tell({design.name: choice.warnings})
    else:
        _show(choice)
        tell({design.name: [*choice.warnings, *choice.best.rating.warnings]})
        print(f"wrote {path} and {page}")


def _show(choice: "Choice") -> None:
    rows = [candidate.to_row() for candidate in choice.candidates]
    figures = choice_columns(rows, choice.goal)
    labels, units = zip(*figures.values(), strict=True)
    lines = choice_cells(rows, figures)
    columns([["structure", "sizes", "", *labels], ["", "", "", *units], *lines], left=3)
    print()
    kinds_with: dict[str, list[str]] = {}
    for kind, reason in choice.left_out.items():
        kinds_with.setdefault(reason, []).append(kind)
    for reason, kinds in kinds_with.items():
        print(f"left out: {', '.join(kinds)}: {reason}")
