"""A part for assets/part_view.js, which turns it in a browser: in the editor, and in a notebook."""

import base64
import json
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.triangles import Mesh
from finforge.mesh.views import coarsened

_UNDER_THE_SHROUD = 0.02  # of the channel's height: a coarse shroud sags into it
_FRAME = """<!DOCTYPE html><meta charset="utf-8"><body style="margin: 0; font: 13px system-ui, sans-serif">
<div id="part" style="height: 100vh"></div><script>{script}
new PartView(document.getElementById("part")).show({view});</script>"""


def view_of(mesh: Mesh, channel: Channel, lid: float | None, most_faces: int) -> dict[str, Any]:
    """`mesh` is in the channel's space. What is higher than `lid` can be taken off, to look inside."""
    mesh = coarsened(mesh, most_faces, channel.tolerance / 2)
    if lid is not None:
        lid = float(np.linalg.norm(channel.place(0, lid - _UNDER_THE_SHROUD * channel.height, 0)))
    return {
        **surface_of(mesh, channel),
        "lid": lid,  # a radius if it is curved, and else y
        "is_curved": bool(channel.curvature),
        "is_ring": channel.closed,
    }


def surface_of(mesh: Mesh, channel: Channel) -> dict[str, Any]:
    """A sector is turned so that its fins point up."""
    points = mesh.vertices
    if channel.curvature and not channel.closed:
        points = channel.shift(points, across=np.pi / 2 / channel.curvature - channel.width / 2)
    return {"points": packed(points, "<f4"), "faces": packed(mesh.faces, "<u4")}


def packed(array: Array, dtype: str) -> str:
    return base64.b64encode(array.astype(dtype).tobytes()).decode()


def viewer_script() -> str:
    return (files("finforge.export") / "assets" / "part_view.js").read_text("utf-8")


def as_frame(view: dict[str, Any]) -> str:
    """An iframe that needs no network, and keeps its script from the page round it."""
    page = _FRAME.format(script=viewer_script(), view=json.dumps(view))
    style = "width: 100%; max-width: 720px; height: 420px; border: 0"
    return f'<iframe title="The part in 3D" sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'
