"""Triply periodic minimal surfaces. A new one is a function and a class."""

import inspect
import runpy
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from numpy import cos, sin
from pydantic import Field as Limits, PlainSerializer

from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Field, Graded, Implicit, Pattern
from finforge.geometry.surface import check_field
from finforge.structures.base import graded
from finforge.structures.cellular import Cellular
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.table import LARGEST_SIZE, SMALLEST_SIZE, AnyCase, FromRoot, Number, Size

Offset = Annotated[Number, Limits(ge=-LARGEST_SIZE, le=LARGEST_SIZE)]


class PeriodicSurface(Cellular):
    form: Annotated[Literal["sheet", "skeletal"], AnyCase] = "sheet"
    """A sheet about the surface, or the solid on one side of it."""
    wall: Size | None = None
    """A sheet's thickness."""
    tip_wall: Size | None = None
    """The same at the tips, for a graded sheet."""
    offset: Offset | None = None
    """mm by which a skeletal form is grown past the surface, or shrunk if negative."""
    tip_offset: Offset | None = None
    """mm: the same at the tips, for a graded one."""

    alternatives = (("wall", "offset", "porosity"),)
    wall_key = "wall"
    closes_at: ClassVar[float] = 0.5
    """The width of the narrowest passage through the bare surface, over the cell's size."""

    @abstractmethod
    def field(self) -> Field:
        """A function of (up, around, along) that repeats every 2π and is zero on the surface."""

    def check_keys(self) -> None:
        if self.form == "sheet":
            self.forbid(
                "offset", "tip_offset", because='a sheet takes wall or porosity; offset is for form = "skeletal"'
            )
        else:
            self.forbid("wall", "tip_wall", because="a skeletal form has no wall; give porosity or offset")

    @property
    def size_key(self) -> str:
        return "wall" if self.form == "sheet" else "offset"

    def size_range(self, channel: Channel) -> tuple[float, float]:
        cell = min(self.period(channel))
        if self.form == "sheet":
            return max(cell / 200, SMALLEST_SIZE), self.closes_at * cell
        return -0.48 * self.closes_at * cell, self.closes_at * cell / 2  # at -0.5 the skeleton's necks would part

    def check(self, channel: Channel) -> None:
        super().check(channel)
        least = self.size_range(channel)[0]
        for key in ("offset", "tip_offset"):
            offset = getattr(self, key)
            if offset is not None and offset < least:
                raise self.refuse(key, f"the skeleton would fall apart at its necks; keep it above {least:.3g}")

    def pattern(self, channel: Channel) -> Pattern:
        cell = self.period(channel)
        if self.wall is not None:
            wall = graded(self.wall, self.tip_wall)
            shape = Implicit(
                self.field(), cell, Graded(-wall.root / 2, -wall.tip / 2), Graded(wall.root / 2, wall.tip / 2)
            )
        else:
            assert self.offset is not None
            shape = Implicit(self.field(), cell, None, graded(self.offset, self.tip_offset))
        return Pattern(cell[0], cell[2], (shape,))


def gyroid(x: Array, y: Array, z: Array) -> Array:
    return sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x)


def diamond(x: Array, y: Array, z: Array) -> Array:
    return cos(x) * cos(y) * cos(z) - sin(x) * sin(y) * sin(z)


def schwarz_p(x: Array, y: Array, z: Array) -> Array:
    return cos(x) + cos(y) + cos(z)


class Gyroid(PeriodicSurface):
    """Schoen's gyroid, as a sheet or a skeleton."""

    kind: Literal["gyroid"] = "gyroid"

    example = {"cell": 10, "wall": 0.8}
    closes_at = 0.42

    def field(self) -> Field:
        return gyroid


class Diamond(PeriodicSurface):
    """The Schwarz diamond surface, as a sheet or a skeleton."""

    kind: Literal["diamond"] = "diamond"

    also_called = ("schwarz-d",)
    example = {"cell": 10, "wall": 0.8}
    closes_at = 0.35

    def field(self) -> Field:
        return diamond


class SchwarzP(PeriodicSurface):
    """The Schwarz primitive surface, as a sheet or a skeleton."""

    kind: Literal["schwarz-p"] = "schwarz-p"

    also_called = ("primitive",)
    example = {"cell": 10, "wall": 0.8}

    def field(self) -> Field:
        return schwarz_p


def _reference(function: Any) -> str:
    """Where a function is kept, in the form that a design file takes."""
    if isinstance(function, str):
        return function
    file = getattr(getattr(function, "__code__", None), "co_filename", "?")
    return f"{file}:{getattr(function, '__name__', '?')}"


class TPMS(PeriodicSurface):
    """Your own periodic surface, as a Python function."""

    kind: Literal["tpms"] = "tpms"
    function: Annotated[str | Callable[..., Any], FromRoot, PlainSerializer(_reference, when_used="json")]
    """A Python function of three angles, as "surfaces.py:name"."""

    def check_keys(self) -> None:
        super().check_keys()
        if problem := check_field(self.field()):
            raise bad_value(self.key_path("function"), _reference(self.function), problem)

    def check_savable(self) -> None:
        if isinstance(self.function, str):
            return
        # A design file names the function's file, which is then run: so not a script, nor a notebook's cell.
        module = inspect.getmodule(self.function)
        name = getattr(self.function, "__name__", "?")
        is_at_top = inspect.isfunction(self.function) and getattr(module, name, None) is self.function
        if module is None or module.__name__ == "__main__" or not is_at_top:
            raise DesignError(
                f"{self.key_path('function')} = {name}: a design file cannot hold a lambda, or a function of the "
                'running script; define it in a file of its own, and give it as function = "surfaces.py:name"'
            )
        self.model_copy(update={"function": _reference(self.function)}).field()

    def field(self) -> Field:
        if callable(self.function):
            return self.function
        file, _, name = self.function.rpartition(":")
        if not file.endswith(".py"):
            raise self.refuse("function", 'name a Python file and a function in it, as in "surfaces.py:neovius"')
        if not Path(file).is_file():
            raise self.refuse("function", "no such file; its path starts from the design file's folder")
        try:
            functions = _functions_in(file, Path(file).stat().st_mtime_ns)
        except (Exception, SystemExit) as error:  # the user's own code, which may raise anything
            raise self.refuse("function", f"the file fails to run ({type(error).__name__}: {error})") from None
        if name not in functions:
            raise self.refuse("function", f"the file has no such function; {suggest(name, functions)}")
        return functions[name]


@cache
def _functions_in(file: str, _changed: int) -> dict[str, Field]:
    return {name: value for name, value in runpy.run_path(file).items() if callable(value)}


def forget_functions() -> None:
    """Has each file run again when it is next needed, since what it reads may have changed."""
    _functions_in.cache_clear()
