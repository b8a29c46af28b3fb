"""Running tasks on workers of this machine or on a Dask cluster, so that one that dies takes no other with it."""

import os
import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from finforge.support.errors import DesignError, bad_value
from finforge.support.worker import Worker, WorkerDiedError

Task = TypeVar("Task")
Result = TypeVar("Result")

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_POLL_INTERVAL = 0.5  # seconds; on Windows, Ctrl-C does not end a wait that has no timeout

_PATIENCE = 10  # seconds to wait for the scheduler


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a task whose worker died."""

    reason: str


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_this_machine(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int
) -> Generator[tuple[int, Result | Lost], None, None]:
    """Each task's index and result, as they finish."""
    if not tasks:
        return
    count = min(jobs, len(tasks))
    threads_each = max(1, min(jobs, cores()) // count)
    workers = [Worker(dict.fromkeys(_THREAD_COUNTS, str(threads_each))) for _ in range(count)]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(index: int) -> tuple[int, Result | Lost]:
        worker = idle.get()
        try:
            return index, worker.call(work, tasks[index])
        except WorkerDiedError as status:
            return index, Lost(f"its worker died with status {status}, perhaps for want of memory")
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    finished: queue.SimpleQueue[Future[tuple[int, Result | Lost]]] = queue.SimpleQueue()
    try:
        for index in range(len(tasks)):
            threads.submit(run, index).add_done_callback(finished.put)
        for _ in tasks:
            yield _next_from(finished).result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.close()
        threads.shutdown()


def _next_from(finished: "queue.SimpleQueue[Result]") -> Result:
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=_POLL_INTERVAL)


def on_cluster(
    work: Callable[[Task], Result], tasks: Sequence[Task], address: str, *, apart: bool = False
) -> Generator[tuple[int, Result | Lost], None, None]:
    """Each task's index and result, as they finish.

    `apart` gives each task a process of its own with one thread, for work that would take all its machine's cores.
    """
    try:
        from distributed import Client, as_completed  # an optional extra
    except ImportError:
        raise DesignError(
            '--scheduler needs Dask: install finforge with its extra, as in pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise bad_value("--scheduler", address, "no Dask scheduler answers there; give it as tcp://HOST:8786") from None
    with client:
        job = partial(_apart, work) if apart else work
        indices = {client.submit(job, task, pure=False): index for index, task in enumerate(tasks)}
        for future in as_completed(indices, loop=client.loop, raise_errors=False):
            if future.status == "finished":
                yield indices[future], future.result()
            else:
                error = future.exception() if future.status == "error" else future.status
                yield indices[future], Lost(f"its worker died or failed ({error!r:.160})")


def _apart(work: Callable[[Task], Result], task: Task) -> Result | Lost:
    ((_, result),) = on_this_machine(work, [task], jobs=1)
    return result
