"""A sweep's page: the front, and every case in a table to sort."""

import math
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from finforge.pages.shell import COLOURS, GREY, Page, Plot, plot_text
from finforge.result.estimates import MORE_IS_BETTER
from finforge.result.labels import RATING
from finforge.support.digits import figure, figure_of
from finforge.support.errors import shown
from finforge.support.files import read_bytes
from finforge.support.html import notice_list
from finforge.support.labels import METRICS
from finforge.support.notices import Notice

Row = dict[str, Any]

FRONT, BEATEN, UNPRINTABLE, FAILED = "on the front", "beaten", "will not print", "failed"
_MARKERS = {
    BEATEN: {"color": GREY, "size": 7},
    UNPRINTABLE: {"color": COLOURS[1], "size": 8, "symbol": "x-thin", "line": {"color": COLOURS[1], "width": 2}},
    FRONT: {"color": COLOURS[0], "size": 10},
}
_LABELS = METRICS | RATING | {"hottest_C": ("hottest temperature", "°C")}
_RESISTANCE = "thermal_resistance_K_W"
_ALSO_SHOWN = (_RESISTANCE, "pressure_drop_Pa", "k_j_A_mm2_kg", "drive_current_A", "porosity")
_TALLY = '<p id="tally">'  # no other page has it
_MOST_ROWS = 2000
_LOGARITHMIC = 5  # the ratio of largest to least past which an axis is logarithmic
_LEAST_HEADROOM = 1.5  # the axis reaches at least this many times the front's worst


def is_sweep_page(path: Path) -> bool:
    return path.is_file() and _TALLY.encode() in read_bytes(path)


def write_sweep_page(
    path: Path, name: str, rows: Sequence[Row], *, inputs: Sequence[str], traded: str, notices: Sequence[Notice]
) -> None:
    """`inputs` are the columns that the user gave, and `traded` is the one that the front sets against mass."""
    order = [FRONT, BEATEN, UNPRINTABLE, FAILED]
    ranked = sorted(rows, key=lambda row: (order.index(_standing(row)), row.get("mass_g", 0)))
    counts = Counter(map(_standing, rows))
    tally = ", ".join(f"{counts[standing]} {standing}" for standing in order if counts[standing])
    page = Page(f"Sweep of {name}")
    page.add(f"{_TALLY}<b>{len(rows)} cases:</b> {tally}.</p>", notice_list(notices))
    if any("pareto" in row for row in rows):
        page.add_plots([_front_plot(ranked, inputs, traded)])
    hint = "Click a heading to sort, a point to find its row, or a remark to read it all."
    hint += " A case is on the front if no lighter one is better."
    if any(row["status"] == "ok" and row["printable"] is None for row in rows):
        hint += " Only sizes were held against the process limits; --check measures each case."
    if len(rows) > _MOST_ROWS:
        hint += f" The first {_MOST_ROWS:,} are listed here, and the CSV has them all."
    page.add("<h2>Cases</h2>", f'<p class="hint">{hint}</p>', _table(ranked[:_MOST_ROWS], inputs, traded))
    page.write(path)


def _standing(row: Row) -> str:
    if row["status"] != "ok":
        return FAILED
    if row["printable"] is False:
        return UNPRINTABLE
    return FRONT if row.get("pareto") else BEATEN


def _too_hot(row: Row) -> bool:
    return row.get("within_limits") is False


def _front_plot(ranked: Sequence[Row], inputs: Sequence[str], traded: str) -> Plot:
    drawn = {f"case-{index}": row for index, row in enumerate(ranked) if "pareto" in row}
    label, unit = _LABELS[traded]
    top = _top_of_the_axis(list(drawn.values()), traded)
    plot = Plot(
        title=f"{label.capitalize()} against mass",
        x_label="mass, g",
        y_label=f"{label}, {unit}" if unit else label,
        x_axis=_axis([row["mass_g"] for row in drawn.values()]),
        y_axis=_axis([min(row[traded], top) for row in drawn.values()]),
        height=480,
        whole_width=True,
    )

    def trace(name: str, chosen: dict[str, Row], marker: dict[str, Any]) -> dict[str, Any]:
        return {
            "name": name,
            "mode": "lines+markers" if name == FRONT else "markers",
            "x": [row["mass_g"] for row in chosen.values()],
            "y": [min(row[traded], top) for row in chosen.values()],
            "marker": marker,
            "text": [_hover(row, inputs, traded) for row in chosen.values()],
            "hoverinfo": "text",
            "customdata": list(chosen),
            "showlegend": True,
        }

    for standing, marker in _MARKERS.items():
        if chosen := {at: row for at, row in drawn.items() if _standing(row) == standing and row[traded] <= top}:
            plot.traces.append(trace(standing, chosen, marker))
            if standing == FRONT and traded == _RESISTANCE:
                bars = [row[traded] * row.get("resistance_uncertainty", 0) for row in chosen.values()]
                plot.traces[-1]["error_y"] = {"array": bars, "color": "#a9c8e4", "thickness": 1, "visible": any(bars)}
    if too_hot := {at: row for at, row in drawn.items() if _too_hot(row) and row[traded] <= top}:
        plot.traces.append(trace("too hot", too_hot, {"color": COLOURS[3], "size": 15, "symbol": "circle-open"}))
    if beyond := {at: row for at, row in drawn.items() if row[traded] > top}:
        colours = [_MARKERS[_standing(row)]["color"] for row in beyond.values()]
        marker = {"color": colours, "size": 9, "symbol": "triangle-up"}
        plot.traces.append(trace(f"{len(beyond)} above the scale", beyond, marker))
    return plot


def _top_of_the_axis(rows: Sequence[Row], traded: str) -> float:
    """A choked case is many times worse than the front, and must not flatten it."""
    front = [row[traded] for row in rows if row["pareto"]]
    if not front or min(front) <= 0 or traded in MORE_IS_BETTER:
        return math.inf
    return max(front) * max(_LEAST_HEADROOM, math.sqrt(max(front) / min(front)))


def _axis(values: Sequence[float]) -> dict[str, Any]:
    least, most = min(values), max(values)
    if least > 0 and most / least > _LOGARITHMIC:
        decades = range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
        return {"type": "log", "tickvals": [digit * 10.0**decade for decade in decades for digit in (1, 2, 3, 5)]}
    return {}


def _hover(row: Row, inputs: Sequence[str], traded: str) -> str:
    lines = [
        f"{row['name']}: {_standing(row)}",
        f"{figure(row['mass_g'])} g, {figure_of(row, traded)} {_LABELS[traded][1]}",
        *(f"{key} = {shown(row[key])}" for key in inputs if row[key] is not None),
    ]
    return "<br>".join(map(plot_text, lines))


def _table(rows: Sequence[Row], inputs: Sequence[str], traded: str) -> str:
    figures = [key for key in dict.fromkeys(["mass_g", traded, *_ALSO_SHOWN]) if any(key in row for row in rows)]
    headings = [
        _heading("case"),
        _heading("standing", words=True),
        *(_heading(escape(key).replace(".", ".<wbr>")) for key in inputs),
        *(_heading("{} <small>{}</small>".format(*_LABELS[key])) for key in figures),
        _heading("remarks", words=True),
    ]
    lines = []
    for index, row in enumerate(rows):
        standing = _standing(row)
        remarks = "; ".join(filter(None, (row["reason"], row.get("findings"))))
        remarks = "; ".join(filter(None, [remarks, *_not_said(row.get("warnings", ""), remarks)]))
        verdict = f"{standing}, too hot" if _too_hot(row) else standing
        ink = "" if verdict in (FRONT, BEATEN) else "bad"
        cells = [
            f"<th>{escape(row['name'])}</th>",
            f'<td class="words {ink}">{verdict}</td>',
            *(_given(row[key]) for key in inputs),
            *(_figure(row, key) for key in figures),
            f'<td class="words note" tabindex="0">{escape(remarks)}</td>',
        ]
        style = "front" if standing == FRONT else ""
        lines.append(f'<tr id="case-{index}" class="{style}">{"".join(cells)}</tr>')
    head = f"<thead><tr>{''.join(headings)}</tr></thead>"
    return f'<div class="wide"><table class="sortable">{head}<tbody>{"".join(lines)}</tbody></table></div>'


def _not_said(warnings: str, said: str) -> list[str]:
    """A size under its limit is both a finding and a warning."""
    return [warning for warning in warnings.split("; ") if warning not in said]


def _heading(html: str, *, words: bool = False) -> str:
    return f'<th class="{"words" if words else ""}"><button>{html}</button></th>'


def _given(value: Any) -> str:
    if value is None:
        return "<td></td>"
    return f"<td>{escape(value if isinstance(value, str) else shown(value))}</td>"


def _figure(row: Row, key: str) -> str:
    if key not in row:
        return "<td></td>"
    return f'<td data-value="{row[key]:.9g}">{figure_of(row, key)}</td>'
