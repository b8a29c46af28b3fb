"""Small pieces of HTML, for pages and notebooks. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from finforge.support.notices import Level, Notice


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first cell of each row is its heading, and keeps any indent."""
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    lines = []
    for first, *rest in rows:
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in rest)
        lines.append(f'<tr><th style="text-align: left; white-space: pre-wrap">{escape(first)}</th>{cells}</tr>')
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    return f'<div style="overflow-x: auto">{table}</div>'


def notice_list(messages: Iterable[str]) -> str:
    """A plain string is a note."""
    items = []
    for message in messages:
        level = "warning" if isinstance(message, Notice) and message.level < Level.NOTE else "note"
        items.append(f'<li class="{level}">{escape(message)}</li>')
    return f"<ul>{''.join(items)}</ul>"
