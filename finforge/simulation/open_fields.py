"""The fields in open air, as they are shown: without the far air, and with the halves that were not solved."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from finforge.geometry.channel import Array
from finforge.simulation.case import Case, OpenAir
from finforge.simulation.fields import Fields
from finforge.solver.grid import ACROSS, ALONG, AXES

# How much of the air is kept before, behind and above the part, in its sizes.
_IN_A_STREAM, _STANDING, _LYING_LEVEL = (1.0, 2.0, 1.0), (0.3, 0.8, 0.5), (0.3, 0.3, 0.6)


def near_the_part(fields: Fields, case: Case) -> Fields:
    air, channel = case.open_air, case.channel
    assert air
    shown = _IN_A_STREAM
    if air.buoyancy:
        shown = _LYING_LEVEL if air.is_level else _STANDING
    before, after, above = air.size * np.array(shown)
    below = before if air.is_level else above
    bounds = (-below, channel.width + above), (-np.inf, channel.top + above), (-before, channel.length + after)
    cells = across, up, along = [slice(*np.searchsorted(fields.centres[axis], bounds[axis])) for axis in AXES]
    faces = tuple(fields.faces[axis][cells[axis].start : cells[axis].stop + 1] for axis in AXES)
    return _changed(fields, faces, lambda values: values[..., across, up, along].copy())


def unfolded(fields: Fields, air: OpenAir) -> Fields:
    if air.halved_across:
        fields = _with_mirror_image(fields, ACROSS)
    if air.halved_along:
        fields = _with_mirror_image(fields, ALONG)
    if air.buoyancy:
        return replace(fields, rising=ACROSS if air.is_level else ALONG)
    return fields


def _with_mirror_image(fields: Fields, axis: int) -> Fields:
    faces = list(fields.faces)
    faces[axis] = np.r_[2 * faces[axis][0] - faces[axis][:0:-1], faces[axis]]

    def doubled(values: Array) -> Array:
        image = np.flip(values, axis - 3).copy()
        if values is fields.velocity:
            image[axis] *= -1
        return np.concatenate([image, values], axis - 3)

    return _changed(fields, tuple(faces), doubled)


def _changed(fields: Fields, faces: tuple[Array, ...], change: Callable[[Array], Array]) -> Fields:
    return replace(
        fields,
        faces=faces,
        velocity=change(fields.velocity),
        pressure=change(fields.pressure),
        fluid_temperature=change(fields.fluid_temperature),
        metal_temperature=change(fields.metal_temperature),
    )
