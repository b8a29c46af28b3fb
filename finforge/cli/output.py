"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from finforge.support import progress
from finforge.support.errors import BuildError, DesignError
from finforge.support.labels import labelled_rows
from finforge.support.notices import Level, Notice, announcing_to, ranked

_PATIENCE = 1.5  # seconds of silence before progress is shown
_LOG_INTERVAL = 10  # seconds between lines, when standard error is no terminal
_announced: set[tuple[str, str]] = set()
"""The design's name and the code of each notice that was said before its result."""
_said: set[str] = set()


def emit(record: Mapping[str, Any]) -> None:
    print(json.dumps(record), flush=True)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def tell(notices_by_name: Mapping[str, Iterable[Notice]]) -> None:
    """The weightiest first. What several designs share is said once, and what was announced is not said again."""
    names_with: dict[Notice, list[str]] = {}
    for name, notices in notices_by_name.items():
        for notice in notices:
            if (name, notice.code) not in _announced:
                names_with.setdefault(notice, []).append(name)
    sys.stdout.flush()  # so that they follow the table, where both go to one file
    for notice in ranked(names_with):
        _say_notice(", ".join(dict.fromkeys(names_with[notice])), notice)


def announcer(name: str = "") -> Callable[[Notice], None]:
    """Says at once what should not wait for the result."""

    def announce(notice: Notice) -> None:
        _announced.add((name, notice.code))
        _say_notice(name, notice)

    return announce


def _say_notice(names: str, notice: Notice) -> None:
    line = f"{names}: {notice}" if names else str(notice)
    if line not in _said:
        _said.add(line)
        _to_stderr("note" if notice.level == Level.NOTE else "warning", line)


def fail(message: object) -> None:
    _to_stderr("error", message)


def _to_stderr(level: str, message: object) -> None:
    for line in str(message).splitlines():
        say(f"{level}: {line}")


def side_by_side(records: Sequence[Mapping[str, Any]], labels: Mapping[str, tuple[str, str]]) -> None:
    """A row for each key that some record has, and a column for each record."""
    columns([["", "", *(record["name"] for record in records)], *labelled_rows(records, labels)], left=2)


def columns(rows: Sequence[Sequence[str]], left: int) -> None:
    """The first `left` columns are text, and the rest figures. Nothing is cut short, however narrow the terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        text = map(str.ljust, row[:left], widths[:left])
        figures = map(str.rjust, row[left:], widths[left:])
        print("  ".join([*text, *figures]).rstrip())


@contextmanager
def working(name: str = "") -> Iterator[None]:
    """Show what the work inside is doing once it takes a while, and name it in any refusal."""
    prefix = f"{name}: " if name else ""
    status = _Status(prefix)
    thread = threading.Thread(target=status.show, daemon=True)
    thread.start()
    try:
        with progress.listening(status.update), announcing_to(announcer(name)):
            yield
    except (DesignError, BuildError) as error:
        is_named = name and str(error).partition(": ")[0].endswith(name)
        raise type(error)(str(error) if is_named else f"{prefix}{error}") from None
    finally:
        status.done.set()
        thread.join()


class _Status:
    """The latest activity: a spinner on a terminal, or else a line now and then."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.activity = "starting"
        self.start = time.monotonic()
        self.done = threading.Event()

    def __str__(self) -> str:
        return f"{self.prefix}{self.activity} ({time.monotonic() - self.start:.0f} s)"

    def update(self, activity: str) -> None:
        self.activity = activity

    def show(self) -> None:
        if self.done.wait(_PATIENCE):
            return
        if sys.stderr.isatty():
            self._spin()
        else:
            self._log()

    def _log(self) -> None:
        say(str(self))
        while not self.done.wait(_LOG_INTERVAL):
            say(str(self))

    def _spin(self) -> None:
        from rich.console import Console  # a quick command need not wait for it
        from rich.text import Text

        with Console(stderr=True).status(Text(str(self))) as spinner:
            while not self.done.wait(0.2):
                spinner.update(Text(str(self)))
