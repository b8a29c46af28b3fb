"""What structures made of repeating cells have in common."""

from abc import abstractmethod
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer

from finforge.geometry.channel import Channel
from finforge.structures.base import Drawn
from finforge.support.table import Count, Fraction, Size

MOST_LAYERS = 200


def _three(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return (value,) * 3
    if len(value) != 3:
        raise ValueError("must be one number, or three: across the height, around, along the flow")
    return value


def _as_written(cell: tuple[float, float, float]) -> float | list[float]:
    return cell[0] if len(set(cell)) == 1 else list(cell)


Cell = Annotated[tuple[Size, Size, Size], BeforeValidator(_three), PlainSerializer(_as_written)]


class Cellular(Drawn):
    cell: Cell
    """mm: one size, or three: up the height, across, and along the flow."""
    cells_around: Count | None = None
    """Cells across the part, in place of the second size."""
    porosity: Fraction | None = None
    """The open fraction that is wanted. The wall or the strut is then found."""

    gap_key = "cell"

    @abstractmethod
    def size_range(self, channel: Channel) -> tuple[float, float]:
        """From about the least metal that holds together, to so much that the air's passages close."""

    def sized(self, size: float) -> Self:
        return self.model_copy(update={self.size_key: size, "porosity": None})

    def period(self, channel: Channel) -> tuple[float, float, float]:
        """The cell as built, in local order (u, h, z)."""
        return channel.width / (self.cells_around or channel.fit_cells(self.cell[1])), self.cell[0], self.cell[2]

    def check(self, channel: Channel) -> None:
        if channel.height / self.cell[0] > MOST_LAYERS:
            least = channel.height / MOST_LAYERS
            raise self.refuse(
                "cell", f"more than {MOST_LAYERS} cells stand in the fin height; use at least {least:.3g}"
            )
        most = self.size_range(channel)[1]
        for key in self._size_keys():
            size = getattr(self, key)
            if size is not None and size >= most:
                cell = min(self.period(channel))
                raise self.refuse(
                    key, f"it fills its {cell:.3g} mm cell; keep it under {most:.3g}, or enlarge the cell"
                )

    def _size_keys(self) -> tuple[str, str]:
        return self.size_key, f"tip_{self.size_key}"

    def built(self, channel: Channel) -> dict[str, Any]:
        around, up, along = self.period(channel)
        cells = [channel.height / up, round(channel.width / around, 9), channel.length / along]
        sizes = {f"{key}_mm": getattr(self, key) for key in self._size_keys() if getattr(self, key) is not None}
        return {"cell_mm": [up, around, along], "cells": cells, **sizes}
