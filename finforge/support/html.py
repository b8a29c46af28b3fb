"""Small pieces of HTML, for pages and notebooks. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from finforge.support.notices import Level, Notice


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first cell of each row is its heading."""
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    lines = []
    for first, *rest in rows:
        lines.append(f"<tr><th>{escape(first)}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in rest)}</tr>")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"


def notice_list(messages: Iterable[str]) -> str:
    """A plain string is a note."""
    items = []
    for message in messages:
        level = "warning" if isinstance(message, Notice) and message.level < Level.NOTE else "note"
        items.append(f'<li class="{level}">{escape(message)}</li>')
    return f"<ul>{''.join(items)}</ul>"
