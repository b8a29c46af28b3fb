"""Which way is up in still air. The 3D view stands as the part is printed, which may be another way."""

import base64
import io

import numpy as np

from finforge.design.cooling import Natural
from finforge.design.model import channel_of
from finforge.export.picture import render_standing
from finforge.pages.entry import Entry

_SIZE = (420, 320)


def standing_picture(entry: Entry) -> str:
    """As HTML. Nothing, under any other cooling."""
    cooling, channel = entry.design.cooling, channel_of(entry.design)
    if not isinstance(cooling, Natural):
        return ""
    up = np.array([0.0, 0.0, 1.0])
    if cooling.is_level(channel):
        up = np.array([-1.0 if channel.curvature else 1.0, 0.0, 0.0])  # 0°, along x, is at the bottom of a ring
    png = io.BytesIO()
    render_standing(entry.part.mesh, channel, up, _SIZE).save(png, "PNG")
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    caption = "As it stands in the room, by cooling.axis"
    return f'<figure class="standing"><figcaption>{caption}</figcaption><img src="{source}" alt="{caption}"></figure>'
