"""The one supervisor of child processes: a worker calls functions in another Python, and may crash or hang there.

multiprocessing would run the user's script again in each worker, and on Windows it cannot wait on more than 60 of them.
So a worker is a plain subprocess, which reads pickled calls on its standard input and answers on its standard output.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import cloudpickle

from finforge.support import progress

Result = TypeVar("Result")

_GRACE = 5  # seconds in which a worker that is told to stop may remove its temporary files
_PROGRESS, _RETURNED, _RAISED, _DIED = range(4)


class WorkerDiedError(Exception):
    """Its message is the exit status."""


class Worker:
    """Its process starts with its first call, and again after a crash."""

    def __init__(self, environment: Mapping[str, str] | None = None, log: IO[bytes] | None = None) -> None:
        """`environment` is added to this process's. What the worker prints goes to `log`, or to standard error."""
        self._environment, self._log = _inherited_environment() | dict(environment or {}), log
        self._process: subprocess.Popen[bytes] | None = None
        self._is_stopped = False
        self._lock = threading.Lock()

    def call(self, function: Callable[..., Result], *arguments: Any, timeout: float | None = None) -> Result:
        """Progress and exceptions are passed on. Raises TimeoutError after `timeout` seconds with no progress."""
        process = self._running_process()
        assert process.stdin
        with suppress(OSError):  # if it has died, its last message says so
            cloudpickle.dump((function, arguments), process.stdin)  # it can send a function of a script or a notebook
            process.stdin.flush()
        while True:
            try:
                kind, content = self._messages.get(timeout=timeout)
            except queue.Empty:
                raise TimeoutError from None
            if kind == _RETURNED:
                return content
            if kind == _RAISED:
                raise content
            if kind == _DIED:
                self.close()
                raise WorkerDiedError(process.returncode)
            progress.report(content)

    def stop(self) -> None:
        """Ask it to end, from any thread."""
        with self._lock:
            self._is_stopped = True
            if self._process:
                self._process.terminate()

    def close(self, grace: float = _GRACE) -> None:
        """Wait `grace` seconds for it to end, and then kill it."""
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace)
            self._process.kill()
            with suppress(OSError), self._process:  # leaving the block closes its pipes
                pass

    def _running_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_stopped:
                raise WorkerDiedError(-signal.SIGTERM)
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                    env=self._environment,
                )
                self._messages: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
                threading.Thread(target=_forward, args=(self._process.stdout, self._messages), daemon=True).start()
            return self._process


def _inherited_environment() -> dict[str, str]:
    """The child must find this finforge, and a user's own modules, wherever they were imported from."""
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    return os.environ | {"PYTHONPATH": paths, "PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8"}


def _forward(stream: IO[bytes], messages: queue.SimpleQueue[tuple[int, Any]]) -> None:
    """Reading cannot time out on every system, but waiting on a queue can."""
    with suppress(Exception):  # the stream ends, or holds half a message, which may raise anything
        while True:
            messages.put(pickle.load(stream))
    messages.put((_DIED, None))


def _serve() -> None:
    # Ctrl-C is the parent's to handle. Its terminate() then unwinds this process, which removes any temporary file.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a function prints must not run into the messages

    def send(kind: int, content: Any) -> None:
        to_parent.write(pickle.dumps((kind, content)))
        to_parent.flush()

    listening = progress.listening(lambda activity: send(_PROGRESS, activity))
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt), to_parent, listening:
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                send(_RETURNED, function(*arguments))
            except Exception as error:
                send(_RAISED, error)


if __name__ == "__main__":
    _serve()
