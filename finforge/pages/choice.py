"""The page of a choice: each kind's best variant, in a plot and a table, and why the others were left out."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from finforge.pages.shell import COLOURS, GREY, Page, Plot, plot_text
from finforge.result.choice import Candidate
from finforge.result.labels import choice_columns
from finforge.support.digits import figure_of
from finforge.support.html import notice_list
from finforge.support.notices import Notice

Row = dict[str, Any]

_INKS = {"best": COLOURS[0], "tie": COLOURS[2], "beaten": GREY}
_UNCERTAINTY_OF = {"thermal_resistance_K_W": "resistance_uncertainty", "pressure_drop_Pa": "pressure_uncertainty"}


def write_choice_page(
    path: Path,
    name: str,
    goal: str,
    candidates: Sequence[Candidate],
    left_out: Mapping[str, str],
    warnings: Sequence[Notice],
) -> None:
    rows, best = [candidate.to_row() for candidate in candidates], candidates[0]
    columns = choice_columns(rows, goal)
    page = Page(f"Structures for {name}")
    page.add(
        f"<p><b>Best in {escape(goal)}: {escape(best.kind)},</b> with {escape(rows[0]['sizes'] or 'no keys')}.</p>"
    )
    page.add(notice_list([*warnings, *best.rating.warnings]), _table(candidates, rows, columns))
    page.add(
        '<p class="hint">Each is the best found of its kind. Click a heading to sort, or a point to find its row.</p>'
    )
    page.add_plots(_plot(candidates, rows, key, *columns[key]) for key in _UNCERTAINTY_OF if key in columns)
    if left_out:
        reasons = (f"<li><b>{escape(kind)}:</b> {escape(reason)}</li>" for kind, reason in left_out.items())
        page.add("<h2>Left out</h2>", f"<ul>{''.join(reasons)}</ul>")
    page.write(path)


def _table(candidates: Sequence[Candidate], rows: Sequence[Row], columns: Mapping[str, tuple[str, str]]) -> str:
    headings = [
        "<th><button>structure</button></th>",
        *(f'<th class="words"><button>{words}</button></th>' for words in ("standing", "sizes, mm")),
        *(f"<th><button>{label} <small>{unit}</small></button></th>" for label, unit in columns.values()),
    ]
    lines = []
    for index, (candidate, row) in enumerate(zip(candidates, rows, strict=True)):
        cells = [
            f"<th>{escape(candidate.kind)}</th>",
            *(f'<td class="words">{escape(row[key])}</td>' for key in ("standing", "sizes")),
            *(f'<td data-value="{row[key] or 0:.9g}">{figure_of(row, key)}</td>' for key in columns),
        ]
        style = "" if candidate.standing == "beaten" else "front"
        lines.append(f'<tr id="case-{index}" class="{style}">{"".join(cells)}</tr>')
    head = f"<thead><tr>{''.join(headings)}</tr></thead>"
    return f'<div class="wide"><table class="sortable">{head}<tbody>{"".join(lines)}</tbody></table></div>'


def _plot(candidates: Sequence[Candidate], rows: Sequence[Row], key: str, label: str, unit: str) -> Plot:
    """A line for each kind, in the table's order."""
    kinds = [plot_text(candidate.kind) for candidate in candidates]
    plot = Plot(
        title=f"{label.capitalize()}, with its uncertainty",
        x_label=f"{label}, {unit}",
        y_label="",
        x_axis={"rangemode": "tozero"},
        y_axis={"categoryorder": "array", "categoryarray": kinds[::-1]},
        height=440,
    )
    for standing, ink in _INKS.items():
        chosen = {index: row for index, row in enumerate(rows) if candidates[index].standing == standing}
        bars = [row[key] * (row[_UNCERTAINTY_OF[key]] or 0) for row in chosen.values()]
        trace = {
            "name": standing,
            "mode": "markers",
            "x": [row[key] for row in chosen.values()],
            "y": [kinds[index] for index in chosen],
            "error_x": {"array": bars, "color": ink, "thickness": 1},
            "marker": {"color": ink, "size": 10},
            "customdata": [f"case-{index}" for index in chosen],
            "showlegend": True,
        }
        if chosen:
            plot.traces.append(trace)
    return plot
