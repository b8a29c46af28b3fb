"""Runs a CAD job in a process of its own, and outlives its crashes and hangs."""

import tempfile
from pathlib import Path
from typing import IO, TYPE_CHECKING

from finforge.cad import TIMEOUT
from finforge.cad.job import Attempt, AttemptFailedError, Job, Stock, shape_from
from finforge.support.errors import BuildError
from finforge.support.files import replacing
from finforge.support.worker import Worker, WorkerDiedError

if TYPE_CHECKING:
    import cadquery as cq

_FIX = "try a thinner wall or strut, a size changed by a few hundredths, or a smaller sector; STL and 3MF still work"


def export_step(job: Job, path: Path, timeout: float = TIMEOUT) -> None:
    with replacing(path) as draft:
        draft.touch()  # a place that cannot be written is found before the long work
        _run(job, draft, timeout)


def load_shape(job: Job) -> "cq.Shape":
    _run(job, None, TIMEOUT)
    return shape_from(job.stock.shapes[job.ducts])


def _run(job: Job, step: Path | None, timeout: float) -> None:
    """Do the job and add to its stock. With no `step` file to write, the shape itself goes into the stock."""
    with tempfile.TemporaryFile() as log:
        worker = Worker(log=log)
        try:
            stock = _first_success(worker, log, job, step, timeout)
        except TimeoutError:
            message = f"no CAD solid: OpenCascade made no progress in {timeout:g} s; raise --timeout, {_FIX}"
            raise BuildError(message) from None
        finally:
            worker.close(grace=0)
    job.stock.tiles.update(stock.tiles)
    job.stock.shapes.update(stock.shapes)


def _first_success(worker: Worker, log: IO[bytes], job: Job, step: Path | None, timeout: float) -> Stock:
    for attempt in sorted(job.attempts, key=lambda attempt: attempt not in job.stock.tiles):  # what has worked first
        try:
            return worker.call(_in_the_worker, job, attempt, step, timeout=timeout)
        except AttemptFailedError as error:
            reason = str(error)
        except WorkerDiedError as status:
            log.seek(0)
            last_line = log.read().decode(errors="replace").strip().splitlines()[-1:]
            reason = ": ".join([f"it crashed with status {status}", *last_line])
    raise BuildError(f"no CAD solid: OpenCascade failed ({reason}); {_FIX}")


def _in_the_worker(job: Job, attempt: Attempt, step: Path | None) -> Stock:
    try:
        from finforge.cad.attempts import make_attempt
    except ImportError as error:
        raise BuildError(
            f"no CAD solid: OpenCascade does not load ({error}); "
            "it needs cadquery and, on Linux, a system library: on Debian, apt install libgl1"
        ) from None
    return make_attempt(job, attempt, step)
