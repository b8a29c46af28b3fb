"""Work in another process, with its progress passed on. It ends when the page stops waiting for it."""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from typing import Any

from finforge.support import progress
from finforge.support.errors import BuildError
from finforge.support.worker import Worker, WorkerDiedError

_BEAT = 0.25  # seconds between two reports of progress


class Activity(str):
    """What the work is doing."""


class Lane:
    """One worker, which takes one task at a time, and keeps what it has loaded and built for the next."""

    def __init__(self, warm_up: Callable[[], None] | None = None) -> None:
        self._warm_up = warm_up
        self._turn = asyncio.Lock()
        self._worker = Worker()
        self._warming: asyncio.Future[None] | None = None

    def start(self) -> None:
        """So that the first task need not wait for the libraries to load."""

        def warm_up(worker: Worker) -> None:
            with suppress(WorkerDiedError):
                worker.call(self._warm_up or int)

        self._warming = asyncio.get_running_loop().run_in_executor(None, warm_up, self._worker)

    async def run(self, task: Callable[..., Any], *arguments: Any) -> AsyncGenerator[Any, None]:
        """Yields an `Activity` now and then, and last the result. If it is closed before that, the task is ended."""
        activity = "starting"

        def listen(latest: str) -> None:
            nonlocal activity
            activity = latest

        def call(worker: Worker) -> Any:
            with progress.listening(listen):
                return worker.call(task, *arguments)

        async with self._turn:
            if self._warming:
                await asyncio.shield(self._warming)
            running = asyncio.get_running_loop().run_in_executor(None, call, self._worker)
            try:
                while not (await asyncio.wait([running], timeout=_BEAT))[0]:
                    yield Activity(activity)
            finally:
                if not running.done():
                    running.cancel()
                    self._replace_worker()
        try:
            yield running.result()
        except WorkerDiedError as status:
            raise BuildError(f"the work ended with status {status}, perhaps for want of memory") from None

    def _replace_worker(self) -> None:
        asyncio.get_running_loop().run_in_executor(None, _end, self._worker)
        self._worker = Worker()
        self.start()

    def close(self) -> None:
        _end(self._worker)


def _end(worker: Worker) -> None:
    worker.stop()
    worker.close()
