"""The command line parses, calls and prints. It imports the library late, so that --help loads no numpy."""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated

import typer

from finforge.cli import (
    build_command,
    catalogue,
    check_command,
    choose_command,
    edit_command,
    metrics_command,
    rate_command,
    report_command,
    simulate_command,
    size_command,
    sweep_command,
)
from finforge.cli.output import announcer, fail
from finforge.support.errors import BuildError, DesignError
from finforge.support.notices import announcing_to
from finforge.version import __version__

_OBJECTS_A_COLLECTION = 300_000

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("list")(catalogue.list_all)
app.command()(edit_command.edit)
app.command()(catalogue.init)
app.command()(build_command.build)
app.command()(metrics_command.metrics)
app.command()(check_command.check)
app.command()(rate_command.rate)
app.command()(simulate_command.simulate)
app.command()(size_command.size)
app.command()(choose_command.choose)
app.command()(sweep_command.sweep)
app.command()(report_command.report)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"finforge {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Parametric heatsinks for metal 3D printing. Start with: finforge edit"""


def _start_quickly() -> None:
    """Most of a short command is its imports. They make many objects and no garbage, and need no search for plugins."""
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def _run() -> None:
    try:
        app(prog_name="finforge")
    finally:
        sys.stdout.flush()  # here, a full disk can still be put in plain words


def main() -> None:
    _start_quickly()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed, as after Ctrl-C
    for stream in (sys.stdout, sys.stderr):  # a legacy code page must not turn a unit's sign into a crash
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with announcing_to(announcer()):
            _run()
    except DesignError as error:
        fail(error)
        sys.exit(2)
    except BuildError as error:
        fail(error)
        sys.exit(1)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would fail to flush it once more
        if isinstance(error, BrokenPipeError):
            sys.exit(1)
        fail(f"{error.filename or 'standard output'}: {error.strerror}; make room, or send it elsewhere")
        sys.exit(2)
    except MemoryError:
        fail("out of memory; build a sector in place of a ring, or raise mesh.tolerance")
        sys.exit(1)
