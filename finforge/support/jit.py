"""numba's compiler, with a cache on disk whose loss costs only time."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):
    """numba's own raises if a file is cut short or cannot be written. Compiling again is always possible."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file may raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the next save corrects it
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index first
            super().save_overload(sig, data)


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """In place of `numba.njit(cache=True, **options)`."""

    def compiled(function: Callable[..., Any]) -> Any:
        kernel: Any = numba.njit(**options)(function)
        with suppress(RuntimeError):  # no folder can be written, so each run compiles it
            kernel._cache = _ForgivingCache(function)  # as `cache=True` sets its own
        return kernel

    return compiled
