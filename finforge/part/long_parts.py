"""The metrics of a long lattice with ports or a flange, without its whole mesh.

Those fittings need booleans on the whole part. But they stand at its ends and along its sides, so each further cell
along the flow adds the same metal, area and air, and two short parts tell how much.
"""

from dataclasses import fields, replace

from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.part.metrics import Metrics
from finforge.part.part import build
from finforge.structures.cellular import Cellular

_SHORT, _LONG = 3, 12  # cells along the flow: a part that is built in its stead, and one that is worth the trouble
_EXTENSIVE = ("_mm2", "_mm3", "_g")


def extrapolated_metrics(design: Design) -> Metrics | None:
    """None where the part itself must be built."""
    structure, channel = design.structure, channel_of(design)
    if not (isinstance(structure, Cellular) and (design.ports or design.flange)):
        return None
    if not design.is_regular or (design.flange and design.flange.end == "top"):
        return None
    if design.ports and not design.ports.is_flared:  # its headers cut the cells anywhere
        return None
    cell = structure.period(channel)[2]
    dropped = int(channel.length / cell) - _SHORT
    if design.hole or design.clamp or design.frame or structure.porosity or dropped + _SHORT < _LONG:
        return None

    def with_length(length: float) -> Metrics:
        envelope = design.envelope.model_copy(update={"length": length})
        return build(design.model_copy(update={"envelope": envelope})).metrics

    short, longer = (with_length(channel.length - cells * cell) for cells in (dropped, dropped - 1))
    extended = {
        key: getattr(short, key) + dropped * (getattr(longer, key) - getattr(short, key))
        for key in (field.name for field in fields(Metrics))
        if key.endswith(_EXTENSIVE) and key not in ("frontal_area_mm2", "min_flow_area_mm2")
    }
    metrics = replace(short, **extended)
    volume = metrics.flow_volume_mm3
    return replace(
        metrics, porosity=volume / channel.volume, hydraulic_diameter_mm=4 * volume / metrics.wetted_area_mm2
    )
