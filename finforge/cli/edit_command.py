"""finforge edit"""

import threading
import webbrowser
from typing import Annotated

import typer

from finforge.cli.output import say

_DESIGN = "A design file under this folder, or a name from `finforge list`. Without one, it opens the gallery."


def edit(
    source: Annotated[str | None, typer.Argument(metavar="[DESIGN]", help=_DESIGN)] = None,
    port: Annotated[int, typer.Option(metavar="N", help="[default: any that is free]", show_default=False)] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Edit a design in the browser, and see the part, its mass and its temperatures follow."""
    from finforge.editor.server import serve

    def show(address: str) -> None:
        print(address, flush=True)
        say("The editor is at that address. Stop it with Ctrl-C.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()  # some browsers do not return

    serve(source, port, show)
