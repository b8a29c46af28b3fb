"""Warnings and notes. Each has a stable code, which sets its rank. docs/reference/warnings.md explains them all."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from typing import Any


class Level(IntEnum):
    """From what is likeliest to change a decision."""

    SUSPECT_INPUT = 0
    UNTESTED = 1
    """The model is used outside what it was tested on, so the result gives no verdict."""
    FAILURE = 2
    ACCURACY = 3
    ADVICE = 4
    NOTE = 5
    """Always true of such a design, or beyond the user's reach."""


_CODES = {
    Level.SUSPECT_INPUT: (
        "length-unit", "flow-unit", "pressure-unit", "limit-unit", "drive-unit", "rated-as-air", "supply-current",
        "no-emissivity", "renamed", "rows-left-out", "foreign-file",
    ),
    Level.UNTESTED: (
        "fins-across-rising-air", "outside-model-range", "untested-reynolds", "untested-fluid", "untested-shape",
        "no-turbulence-model", "compressible", "coolant-boils", "slow-stream",
    ),
    Level.FAILURE: (
        "over-limit", "metal-too-hot", "peak-over-limit", "may-boil", "will-not-print", "under-process-limit",
        "too-large", "sealed-powder", "cases-failed", "fan-stall", "shut-in", "liquid-too-fast", "printed-over-limit",
    ),
    Level.ACCURACY: (
        "close-to-limit", "uneven-flow", "flange-loss", "off-the-curve", "coarse-grid", "not-settled", "damped",
        "wide-uncertainty", "transitional-flow", "unmodelled-detail", "small-source", "short-stator", "wash-moved",
        "open-shroud", "even-heat", "metal-limit-unknown", "extrapolated", "borrowed-closure",
        "assumed-heat-capacity", "no-steady-state",
    ),
    Level.ADVICE: (
        "loose-pieces", "inner-supports", "print-check", "end-of-range", "no-variant", "heavy-fittings",
        "straight-fins-better", "no-pressure-limit", "tie",
    ),
    Level.NOTE: (
        "runs-python", "open-tips", "smooth-walls", "surroundings", "orientation", "approximation", "estimated",
        "stable-past-stall", "columns-carried", "files-removed", "input-kept", "openfoam-version", "periodic-cell",
        "port-to-port", "mean-load", "profile-read",
    ),
}  # fmt: skip
LEVELS = {code: level for level, codes in _CODES.items() for code in codes}


class Notice(str):
    """A message with its code. It is a string, as the released warnings are."""

    code: str
    level: Level

    def __new__(cls, code: str, message: str) -> "Notice":
        notice = super().__new__(cls, message)
        notice.code, notice.level = code, LEVELS[code]
        return notice

    def __getnewargs__(self) -> tuple[Any, ...]:  # for pickle and copy
        return self.code, str(self)


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, by level, and within a level as they came."""
    return sorted(dict.fromkeys(notices), key=_level_of)


def warnings_among(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in ranked(notices) if _level_of(notice) < Level.NOTE)


def notes_among(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in ranked(notices) if _level_of(notice) == Level.NOTE)


def any_untested(notices: Iterable[Notice]) -> bool:
    return any(_level_of(notice) == Level.UNTESTED for notice in notices)


def has_code(notices: Iterable[Notice], code: str) -> bool:
    return code in map(_code_of, notices)


def as_record(notices: Iterable[Notice]) -> dict[str, list[str]]:
    """The keys that every JSON result has for them."""
    notices = list(notices)
    warnings, notes = warnings_among(notices), notes_among(notices)
    return {
        "warnings": list(map(str, warnings)),
        "warning_codes": list(map(_code_of, warnings)),
        "notes": list(map(str, notes)),
        "note_codes": list(map(_code_of, notes)),
    }


def as_cells(notices: Iterable[Notice]) -> dict[str, str]:
    """The same for a row of a table."""
    record = as_record(notices)
    return {key: (" " if key.endswith("_codes") else "; ").join(texts) for key, texts in record.items()}


# A user's own program may add a plain string to a result's warnings.
def _level_of(notice: str) -> Level:
    return notice.level if isinstance(notice, Notice) else Level.ADVICE


def _code_of(notice: str) -> str:
    return notice.code if isinstance(notice, Notice) else "other"


Listener = Callable[[Notice], None]
_listener: ContextVar[Listener | None] = ContextVar("notice_listener", default=logging.getLogger("finforge").warning)


def announce(notices: Iterable[Notice]) -> None:
    """For what should not wait for the result. Unless someone listens, it goes to the logger "finforge"."""
    if listener := _listener.get():
        for notice in ranked(notices):
            listener(notice)


@contextmanager
def announcing_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
