"""One curve, chosen from those in a file."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from finforge.design.datasheet.digitising import Point, cleaned
from finforge.design.datasheet.series import Format, Series, series_in
from finforge.support.errors import DesignError, shown
from finforge.support.files import read_bytes
from finforge.support.hints import listed
from finforge.support.spreadsheets import read_sheet


@dataclass(frozen=True)
class Curve:
    points: tuple[Point, ...]
    """(m³/h, Pa) by rising flow."""
    speed: float | None
    """In rpm, if the file has several curves and says so."""


def read_curve(path: Path, form: Format, speed: float | None, which: int | str | None) -> Curve:
    """If the file holds several, `which` chooses by number or label, or else `speed` by rpm."""
    return _parsed(path, read_bytes(path), form, speed, which)


@lru_cache(maxsize=8)
def _parsed(path: Path, _content: bytes, form: Format, speed: float | None, which: int | str | None) -> Curve:
    """A search asks thousands of times, so a file is parsed again only when it changes."""
    sheet = read_sheet(path)
    try:
        series = _chosen(series_in(sheet, form), speed, which)
        return Curve(cleaned(series.points), series.speed)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def _chosen(found: list[Series], speed: float | None, which: int | str | None) -> Series:
    if not found:
        raise DesignError("it holds no rows of a flow and a pressure; a curve needs two points or more")
    if which is None and len(found) == 1:
        return found[0]
    if isinstance(which, int):
        matches = found[which - 1 : which]
    elif which:
        matches = [series for series in found if _is_in_label(which, series.label)]
    else:
        matches = [series for series in found if speed and series.speed == speed]
    if len(matches) == 1:
        return matches[0]

    if which is None and len({series.speed for series in found} - {None}) == len(found):
        speeds = [f"{series.speed:g}" for series in found]
        raise DesignError(
            f"it holds curves at several speeds; choose one, with cooling.rated_speed = {listed(speeds)} (rpm)"
        )
    choices = listed(f"{number} ({_described(series)})" for number, series in enumerate(found[:12], start=1))
    if which is None:
        raise DesignError(f"it holds several curves, or speeds; choose one, with cooling.which_curve = {choices}")
    raise DesignError(f"cooling.which_curve = {shown(which)} is no one curve of it; use {choices}")


def _is_in_label(text: str, label: str) -> bool:
    """Whatever the case and the spaces, and with 50 % no part of 150 %."""
    letters = r"\s*".join(map(re.escape, "".join(text.split())))
    return bool(re.search(rf"(?i)(?<![\d.]){letters}(?!\d)", label))


def _described(series: Series) -> str:
    return series.label[:40] or f"up to {max(pressure for _, pressure in series.points):.3g} Pa"
