"""A value that is worked out when it is first read."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    def __init__(self, compute: Callable[[], Value]) -> None:
        self._compute = compute

    @cached_property
    def value(self) -> Value:
        return self._compute()

    def __getstate__(self) -> dict[str, Any]:
        """A pickle or a copy takes the value, since what it is made from may be large, or hold a user's function."""
        return {"value": self.value}
