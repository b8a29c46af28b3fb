"""Each kind of structure's own ranges: the sizes that are worth trying in an envelope, within the process limits."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from finforge.design.layout import channel_of
from finforge.design.model import FILLINGS, Design
from finforge.geometry.channel import Channel
from finforge.structures import Airfoil, Annular, Branched, CubicPlate, Pins, Straight, Structure
from finforge.structures.cellular import Cellular
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.structures.tpms import PeriodicSurface
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.table import plain_word

Keys = dict[str, Any]

KIND = "structure.kind"
_SPACING_STEP, _SIZE_STEP = 1.1, 1.2  # each value over the one before
_WIDEST_PITCH, _THICKEST_FIN, _SMALLEST_CELL = 16.0, 2.5, 2.5  # mm; a tall part may have more
_MOST_LAYERS, _FEWEST_LAYERS, _FEWEST_CELLS_ALONG = 6, 0.9, 1.6
_FULLEST_CELL, _LEANEST_SKELETON = 0.38, -0.6  # of the size at which a cell's passages close
_HOLE = 0.7  # of a pierced plate's cell
_NACA, _CHORDS_A_ROW = "0024", 1.15
_MOST_HELICAL_FINS = 4
_OWN_SHAPE = ("nodes", "edges", "function")


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """Of one form of one kind. The keys are the structure's, with no heading."""

    fixed: Keys
    varied: dict[str, list[Any]] = field(default_factory=dict)
    following: Callable[[Keys], Keys] = lambda _: {}
    """The keys that follow from those varied."""

    def changes(self, design: Design, values: Mapping[str, Any]) -> Keys:
        """From dotted `values` to all the changes that give the design this structure."""
        given = {key.removeprefix("structure."): value for key, value in values.items() if _is_structural(key)}
        keys = {**self.fixed, **given}
        keys |= {key: value for key, value in self.following(keys).items() if key not in keys}
        outliving = design.structure.given().keys() & FILLINGS[keys["kind"]].model_fields.keys()
        keys |= dict.fromkeys(sorted(outliving - keys.keys()))
        return {**{f"structure.{key}": value for key, value in keys.items()}, **values}

    def choices(self, given: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
        """Dotted keys. Those `given` take the place of its own, if its kind has them."""
        structure = FILLINGS[self.fixed["kind"]]
        taken = {key: values for key, values in given.items() if key != KIND and _belongs(key, structure)}
        displaced = [
            key
            for group in structure.alternatives
            if any(f"structure.{key}" in taken for key in group)
            for key in group
        ]
        return {f"structure.{key}": values for key, values in self.varied.items() if key not in displaced} | taken

    def start(self, design: Design, choices: Mapping[str, list[Any]]) -> Keys:
        """The values nearest to the middle of `choices` that give a design. Raises the last refusal if none does."""
        refusal = None
        indices = product(*({len(values) * quarter // 4 for quarter in range(4)} for values in choices.values()))
        sizes = [len(values) for values in choices.values()]
        for point in sorted(indices, key=lambda point: math.dist(point, [size / 2 for size in sizes])):
            values = {key: options[index] for (key, options), index in zip(choices.items(), point, strict=True)}
            try:
                refuse_if_extreme(design.replace(self.changes(design, values)))
            except DesignError as error:
                refusal = error
            else:
                return values
        assert refusal
        raise refusal


def kinds_named(words: list[Any]) -> list[str]:
    for word in words:
        if plain_word(str(word)) not in FILLINGS:
            raise bad_value(KIND, word, suggest(str(word), FILLINGS))
    return list(dict.fromkeys(plain_word(str(word)) for word in words))


def check_each_key_has_a_kind(choices: Mapping[str, list[Any]], kinds: list[str]) -> None:
    for key, values in choices.items():
        if not any(_belongs(key, FILLINGS[kind]) for kind in kinds):
            known = {f"structure.{name}" for kind in kinds for name in FILLINGS[kind].model_fields}
            raise bad_value(key, values[0], f"none of those structures has this key; {suggest(key, known)}")


def needs_own_ranges(design: Design, choices: Mapping[str, list[Any]]) -> bool:
    """Whether the kind is varied, and some kind lacks a key or has no use for one that is varied."""
    kinds = kinds_named(choices[KIND]) if KIND in choices else []
    is_foreign = any(not _belongs(key, FILLINGS[kind]) for key in choices for kind in kinds)
    return is_foreign or any(_lacks_keys(design, kind, choices) for kind in kinds)


def with_missing_keys(design: Design, changes: Keys) -> Keys:
    """If the changes name a kind that would lack keys, they get those from the middle of its ranges."""
    kind = plain_word(str(changes.get(KIND)))
    if kind not in FILLINGS or not _lacks_keys(design, kind, changes):
        return changes
    return with_middle_sizes(design, kind, changes)


def with_middle_sizes(design: Design, kind: str, changes: Keys) -> Keys:
    structural = {key: [value] for key, value in changes.items() if _is_structural(key)}
    for ranges in ranges_of(design, kind):
        with suppress(DesignError):  # the case is then refused in its own words
            return changes | ranges.changes(design, ranges.start(design, ranges.choices(structural))) | changes
    return changes


def _lacks_keys(design: Design, kind: str, changed: Mapping[str, Any]) -> bool:
    structure = FILLINGS[kind]
    known = {*design.structure.given(), *(key.removeprefix("structure.") for key in changed)}
    needed = [(key,) for key, info in structure.model_fields.items() if info.is_required()]
    return not all(known.intersection(group) for group in (*needed, *structure.alternatives))


def ranges_of(design: Design, kind: str) -> Iterator[Ranges]:
    """One for each of its forms. A kind that has none is taken as the design has it, or else as its example."""
    structure, channel = FILLINGS[kind], channel_of(design)
    own = design.structure.given() if design.structure.kind == kind else structure.example
    if issubclass(structure, Straight | Annular):
        yield _of_fins(design, channel, kind)
    elif issubclass(structure, Branched):
        fins, heights = _of_fins(design, channel, kind), _sizes(0.2 * channel.height, 0.8 * channel.height)
        yield replace(fins, varied=fins.varied | {"trunk_height": heights})
    elif issubclass(structure, Pins):
        yield from (_of_pins(design, channel, staggered) for staggered in (True, False))
    elif issubclass(structure, Airfoil):
        yield _of_airfoils(design, channel)
    elif issubclass(structure, Cellular):
        yield from _of_cells(design, channel, {"kind": kind} | {key: own[key] for key in _OWN_SHAPE if key in own})
    else:
        yield Ranges(fixed={"kind": kind, **own})


def refuse_if_extreme(design: Design) -> None:
    """Each key's range is wide enough for any value of the others, so some pairs are absurd."""
    structure, limits = design.structure, design.limits
    if isinstance(structure, PinBank) and not design.ports and _leaves_slivers(structure, channel_of(design)):
        raise structure.refuse("count", "the sides cut slivers from staggered pins that are this close; lower it")
    if not isinstance(structure, Cellular) or structure.porosity:
        return
    size, closing = getattr(structure, structure.size_key), structure.size_range(channel_of(design))[1]
    if structure.size_key == "offset":
        if size < _LEANEST_SKELETON * closing or closing + size < limits.min_strut:
            raise structure.refuse("offset", "the skeleton's necks are too thin; raise it")
    elif size > _FULLEST_CELL * closing or closing - size < limits.powder_exit:
        raise structure.refuse(structure.size_key, "it leaves the cell too little room; enlarge the cell")


def _leaves_slivers(pins: PinBank, channel: Channel) -> bool:
    """The outermost stand a quarter of a pitch from the sides, and so do those that would lie beyond."""
    half_width = float(pins.sections(channel)[0][..., 0].max())
    return pins.staggered and not channel.closed and half_width >= channel.width / pins.count / 4


def _of_fins(design: Design, channel: Channel, kind: str) -> Ranges:
    limits = design.limits
    span = channel.length if kind == "annular" else channel.width
    span *= math.pi / 2 if channel.is_round else 1  # radial fins may start half way out
    counts = _counts(design, span, limits.min_wall + limits.min_gap)
    if design.ports and design.ports.path == "helix":
        counts = list(range(1, _MOST_HELICAL_FINS + 1))
    thinnest = max(limits.min_wall, 0 if channel.shroud else channel.height / limits.slenderness)
    thicknesses = _sizes(thinnest, max(_THICKEST_FIN, channel.height / 12))
    return Ranges(fixed={"kind": kind}, varied={"count": counts, "thickness": thicknesses})


def _of_pins(design: Design, channel: Channel, staggered: bool) -> Ranges:
    """Their rows make a square or an equilateral pattern."""
    limits, row_pitch = design.limits, math.sqrt(3) / 2 if staggered else 1.0
    thinnest = max(limits.min_strut, channel.height / limits.slenderness)
    return Ranges(
        fixed={"kind": "pins", "staggered": staggered},
        varied={
            "count": _counts(design, channel.width, thinnest + limits.min_gap),
            "diameter": _sizes(thinnest, max(1.5 * _THICKEST_FIN, channel.height / 6)),
        },
        following=lambda keys: {"rows": max(1, round(channel.length * keys["count"] / channel.width / row_pitch))},
    )


def _of_airfoils(design: Design, channel: Channel) -> Ranges:
    limits = design.limits
    thinnest = max(2 * limits.min_wall, channel.height / limits.slenderness)
    shortest = math.ceil(thinnest * 1000 / int(_NACA)) / 10
    return Ranges(
        fixed={"kind": "airfoil", "naca": _NACA},
        varied={
            "count": _counts(design, channel.width, thinnest + limits.min_gap),
            "chord": _sizes(shortest, min(4 * shortest, channel.length / 2)),
        },
        following=lambda keys: {"rows": max(1, int(channel.length / (_CHORDS_A_ROW * keys["chord"])))},
    )


def _of_cells(design: Design, channel: Channel, fixed: Keys) -> Iterator[Ranges]:
    """The cells are cubes."""
    limits, structure = design.limits, FILLINGS[fixed["kind"]]
    smallest = max(_SMALLEST_CELL, 5 * limits.min_wall, channel.height / _MOST_LAYERS)
    largest = min(max(channel.height / _FEWEST_LAYERS, 2 * smallest), channel.length / _FEWEST_CELLS_ALONG)
    cells = _sizes(smallest, largest, _SPACING_STEP)
    if issubclass(structure, StrutLattice):
        yield Ranges(fixed=fixed, varied={"cell": cells, "strut": _sizes(limits.min_strut, 0.3 * largest)})
        return
    walls = {"cell": cells, "wall": _sizes(limits.min_wall, 0.16 * largest)}
    if issubclass(structure, CubicPlate):
        yield Ranges(fixed=fixed, varied=walls, following=lambda keys: {"hole": _hole_in(keys["cell"])})
    elif issubclass(structure, PeriodicSurface):
        offsets = [*(-size for size in reversed(_sizes(0.03 * smallest, 0.15 * largest, _SIZE_STEP**2))), 0]
        yield Ranges(fixed=fixed, varied=walls)
        yield Ranges(fixed=fixed | {"form": "skeletal"}, varied={"cell": cells, "offset": offsets})


def _hole_in(cell: float | list[float]) -> float:
    return round(_HOLE * (min(cell) if isinstance(cell, list) else cell), 1)


def _counts(design: Design, span: float, closest_pitch: float) -> list[int]:
    fewest = max(1.0, span / max(_WIDEST_PITCH, channel_of(design).height / 2))
    most = max(fewest, math.floor(span / closest_pitch))
    return sorted({round(count) for count in _series(fewest, most, _SPACING_STEP)})


def _sizes(least: float, most: float, step: float = _SIZE_STEP) -> list[float]:
    """To two digits, but for the least, which may be a limit."""
    _, *others = _series(least, max(least, most), step)
    return sorted({round(least, 3), *(float(f"{size:.2g}") for size in others)})


def _series(first: float, last: float, step: float) -> list[float]:
    steps = max(1, round(math.log(last / first, step)))
    return [first * (last / first) ** (index / steps) for index in range(steps + 1)] if last > first else [first]


def _is_structural(key: str) -> bool:
    return key.startswith("structure.")


def _belongs(key: str, structure: type[Structure]) -> bool:
    return not _is_structural(key) or key.split(".")[1] in structure.model_fields
