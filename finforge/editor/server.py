"""Serves the editor on the loopback address, until it is interrupted."""

import os
import socket
import tempfile
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette

from finforge.editor.folder import Folder
from finforge.editor.guard import HOST, OwnPageOnly
from finforge.editor.routes import Editor
from finforge.support.errors import bad_value

_PORTS = range(65536)


def serve(source: str | None, port: int, on_listening: Callable[[str], None]) -> None:
    """Port 0 takes any that is free. `on_listening` is given the page's address."""
    folder = Folder(Path.cwd())
    first = None if source is None else folder.first_document(source)
    with _listening(port) as listener, tempfile.TemporaryDirectory(prefix="finforge-") as downloads:
        port = listener.getsockname()[1]
        editor = Editor(folder, first, Path(downloads))

        @asynccontextmanager
        async def with_workers(_: Starlette) -> AsyncIterator[None]:
            editor.live.start()
            editor.checks.start()
            on_listening(f"http://{HOST}:{port}/")
            try:
                yield
            finally:
                for lane in (editor.live, editor.checks, editor.jobs):
                    lane.close()

        app = OwnPageOnly(Starlette(routes=editor.routes(), lifespan=with_workers), port)
        # A job that is running when it is interrupted is ended, and is no error.
        config = uvicorn.Config(app, log_level="critical", ws="none", proxy_headers=False, timeout_graceful_shutdown=1)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run(sockets=[listener])


def _listening(port: int) -> socket.socket:
    if port not in _PORTS:
        raise bad_value("--port", port, "give one from 1024 to 65535, or leave it out")
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise bad_value("--port", port, f"it cannot be used ({reason}); give another, or leave it out") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # or each answer would wait 40 ms
    return listener
