"""What every page shares: its frame, its scripts and the look of its plots."""

import base64
import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from plotly.offline import get_plotlyjs

from finforge.support.files import write_text
from finforge.version import __version__

COLOURS = ("#1f6fb2", "#d1495b", "#2a9d8f", "#e9a000", "#7b5ea7", "#6b705c", "#e76fb1", "#00a6d6")
GREY = "#9aa5b1"


@dataclass(kw_only=True)
class Plot:
    """A Plotly figure as plain data. Its title stands above it in the page, clear of the toolbar."""

    title: str
    x_label: str
    y_label: str
    traces: list[dict[str, Any]] = field(default_factory=list)
    x_axis: dict[str, Any] = field(default_factory=dict)
    y_axis: dict[str, Any] = field(default_factory=dict)
    annotations: list[dict[str, Any]] = field(default_factory=list)
    height: int = 400
    whole_width: bool = False

    def to_dict(self) -> dict[str, Any]:
        axis = {"automargin": True, "zeroline": False}
        layout = {
            "xaxis": {"title": {"text": self.x_label, "standoff": 8}, **axis, **self.x_axis},
            "yaxis": {"title": {"text": self.y_label, "standoff": 8}, **axis, **self.y_axis},
            "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
            "margin": {"t": 30, "r": 15, "l": 50, "b": 50},
            "annotations": self.annotations,
            "font": {"family": "system-ui, sans-serif"},
            "height": self.height,
        }
        return {"data": self.traces, "layout": layout}


def plot_text(text: str) -> str:
    """Plotly reads some tags in its labels, and shows &quot; as it is."""
    return escape(text, quote=False)


class Page:
    """Gathers HTML, and the data that its scripts draw."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.body: list[str] = []
        self.plots: list[Plot] = []
        self.scenes: list[dict[str, Any]] = []

    def add(self, *html: str) -> None:
        self.body += html

    def add_plots(self, plots: Iterable[Plot]) -> None:
        self.add('<div class="plots">')
        for plot in plots:
            holder = f'<div id="plot-{len(self.plots)}" style="height: {plot.height}px"></div>'
            style = "whole-width" if plot.whole_width else ""
            self.add(f'<figure class="{style}"><figcaption>{escape(plot.title)}</figcaption>{holder}</figure>')
            self.plots.append(plot)
        self.add("</div>")

    def write(self, path: Path) -> None:
        # Packed data is a third of the size, and no name in it can end the script that carries it.
        data = json.dumps({"figures": [plot.to_dict() for plot in self.plots], "scenes": self.scenes})
        packed = gzip.compress(data.encode(), compresslevel=4, mtime=0)
        text = Template(_asset("page.html")).substitute(
            title=escape(self.title),
            body="\n".join(self.body),
            version=__version__,
            data=base64.b64encode(packed).decode(),
            style=_asset("page.css"),
            plotly=get_plotlyjs(),
            script=_asset("view.js") + _asset("page.js"),
        )
        write_text(path, text)


def _asset(name: str) -> str:
    return (files("finforge.pages") / "assets" / name).read_text("utf-8")
