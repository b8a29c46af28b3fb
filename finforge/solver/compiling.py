"""How the inner loops are compiled and run."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import numba
import numpy as np
import scipy.linalg  # noqa: F401 (numba's matrix products use its BLAS, which must be loaded to be limited)
from threadpoolctl import threadpool_limits

from finforge.support.jit import cached_njit

# Reordering sums lets a loop use vector instructions. NaN keeps its meaning, since it is how divergence shows.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}
serial = cached_njit(**_OPTIONS)
parallel = cached_njit(parallel=True, **_OPTIONS)
inlined = cached_njit(forceinline=True, **_OPTIONS)


@inlined
def at(field: np.ndarray, index: int) -> float:
    """The index is unsigned, because a loop that might wrap a negative index round is not vectorised."""
    return field[numba.uint64(index)]


def single(value: float) -> float:
    """A kernel's constant. One in double precision would double the width of every sum that it enters."""
    return cast(float, np.float32(value))


_ONE_AT_A_TIME = threading.RLock()  # numba's fallback thread pool aborts the process if two threads enter it


@contextmanager
def on_threads(count: int) -> Iterator[None]:
    """Run the kernels on at most this many threads. Each of those calls BLAS, which therefore starts none."""
    # OpenMP's threads spin while they wait. On a busy machine that starves the one they wait for, and costs tenfold.
    os.environ.setdefault("GOMP_SPINCOUNT", "2000")
    with _ONE_AT_A_TIME, threadpool_limits(1, user_api="blas"):
        before = numba.get_num_threads()
        numba.set_num_threads(min(count, threads()))
        try:
            yield
        finally:
            numba.set_num_threads(before)


class ThreadChoice:
    """Within `on_threads`. While other programs hold the cores, threads wait for one another, and one is far faster."""

    def __init__(self, slow_pace: float) -> None:
        """`slow_pace` is the seconds for a unit of work at which one thread is worth a try."""
        self._many, self._slow_pace = numba.get_num_threads(), slow_pace
        self._paces = {1: 0.0}

    def note(self, pace: float) -> None:
        """The latest pace, on the threads that were last chosen."""
        self._paces[numba.get_num_threads()] = pace
        is_crowded = self._paces[self._many] > max(self._slow_pace, self._paces[1])
        numba.set_num_threads(1 if is_crowded else self._many)


def threads() -> int:
    """All the cores, unless NUMBA_NUM_THREADS says fewer."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
