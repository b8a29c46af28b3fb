"""Fans and pumps: cooling whose flow follows from a curve."""

from abc import abstractmethod
from itertools import pairwise
from pathlib import Path
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from finforge.design.cooling import LITRE_PER_MINUTE, Amount, Forced
from finforge.design.datasheet.curve_units import FLOW, METRE_OF_WATER, PRESSURE
from finforge.design.datasheet.fan_curve import Curve, read_curve
from finforge.design.datasheet.series import Format
from finforge.support.errors import DesignError
from finforge.support.table import AnyCase, Count, FromRoot, Size, Table

Points = tuple[tuple[float, float], ...]
"""(m³/h, Pa) by rising flow."""
WhichCurve = Count | Annotated[str, Field(min_length=1)]


class Impeller(Forced):
    """Fans or pumps on a curve. They serve the whole heatsink: on a sector, the whole ring."""

    free_flow: Amount | None = None
    """m³/h against no pressure. On a sector, it is that of the whole ring."""
    shutoff_pressure: Amount | None = None
    """Pa at no flow."""
    curve: Annotated[str, FromRoot] | None = None
    """The path of the maker's curve, as a CSV, in place of its two ends."""
    flow_unit: str | None = None
    """For a curve with no heading."""
    pressure_unit: str | None = None
    """For a curve with no heading."""
    decimal_sign: Literal[".", ","] | None = None
    """For a curve in which 1.500 could be 1.5 or 1500."""
    which_curve: WhichCurve | None = None
    """Its number or label, in a file of several."""
    arrangement: Annotated[Literal["series", "parallel"], AnyCase] | None = None
    """Of several fans or pumps."""
    rated_speed: Amount | None = None
    """rpm at which the curve holds."""
    speed: Amount | None = None
    """rpm at which it runs."""

    curve_keys: ClassVar = ("flow_unit", "pressure_unit", "decimal_sign", "which_curve")
    datasheet_density: ClassVar[float]
    """kg/m³, of the fluid in which such curves are taken."""

    def check_keys(self) -> None:
        super().check_keys()
        if not self._reads_a_file:
            self.forbid(*self.curve_keys, because="it is for reading a curve file; give curve, or remove it")
        for key, quantity in (("flow_unit", FLOW), ("pressure_unit", PRESSURE)):
            unit = getattr(self, key)
            if unit is not None and not quantity.factor(unit):
                raise self.refuse(key, f"unknown unit; use {quantity.examples}")
        curve_speed = self._read_curve(self).speed if self.curve is not None else None
        if self.speed and self.speed != curve_speed:
            self.require("rated_speed", because="speed scales the curve from the rpm at which it was taken")
        if self.count > 1:
            self.require("arrangement", because=f'say whether the {self.kind}s are in "series" or "parallel"')

    @property
    @abstractmethod
    def count(self) -> int: ...

    @property
    def points(self) -> Points:
        """Of one of them at its rated speed, if it has one curve for all fins."""
        return self._straight_line() if self.curve is None else self._read_curve(self).points

    def points_at(self, fin_height: float) -> Points:
        return self.points

    @property
    def _reads_a_file(self) -> bool:
        return self.curve is not None

    def _read_curve(self, table: "Impeller | FanAtHeight") -> Curve:
        assert table.curve
        form = Format(flow_unit=self.flow_unit, pressure_unit=self.pressure_unit, decimal_sign=self.decimal_sign)
        speed, which = self.rated_speed or self.speed, table.which_curve or self.which_curve
        try:
            return read_curve(Path(table.curve), form, speed=speed, which=which)
        except DesignError as error:
            message = str(error).replace("cooling.which_curve", table.own_path("which_curve"))
            raise DesignError(f"{table.own_path('curve')} = {message}") from None

    def _straight_line(self) -> Points:
        return _line(self.free_flow, self.shutoff_pressure)


class FanAtHeight(Table):
    """The curve of a fan whose blades suit fins of one height."""

    heading = "cooling.at_height"
    fin_height: Size
    """At which this curve holds."""
    free_flow: Amount | None = None
    """m³/h against no pressure."""
    shutoff_pressure: Amount | None = None
    """Pa at no flow."""
    curve: Annotated[str, FromRoot] | None = None
    """The path of the maker's curve, as a CSV."""
    which_curve: WhichCurve | None = None
    """Its number or label, in a file of several."""

    alternatives = (("free_flow", "curve"), ("shutoff_pressure", "curve"))
    keys_also_called = {"height": "fin_height", "blade_length": "fin_height"}

    def check_keys(self) -> None:
        if self.curve is None:
            self.forbid("which_curve", because="it is for reading a curve file; give curve, or remove it")


class Fan(Impeller):
    """One or more fans."""

    kind: Literal["fan"] = "fan"
    fans: Count = 1
    """How many there are."""
    at_height: tuple[FanAtHeight, ...] | None = None
    """In place of one curve, where the fan grows with the fins."""

    also_called = ("blower",)
    alternatives = (("free_flow", "curve", "at_height"), ("shutoff_pressure", "curve", "at_height"))
    keys_also_called = {**Impeller.keys_also_called, "curves": "at_height", "by_height": "at_height"}
    datasheet_density = 1.204

    def check_keys(self) -> None:
        super().check_keys()
        if self.at_height is None:
            return
        if len(self.at_height) < 2:
            raise self.refuse("at_height", "give two heights or more, or one curve in [cooling] itself")
        for lower, higher in pairwise(self._by_height):
            if lower.fin_height == higher.fin_height:
                raise higher.refuse("fin_height", "two curves are for this height; keep one of them")
        for entry in self.at_height:
            self._points_of(entry)

    @property
    def count(self) -> int:
        return self.fans

    @property
    def height_range(self) -> tuple[float, float] | None:
        """The lowest and the highest fins that it has curves for."""
        return (self._by_height[0].fin_height, self._by_height[-1].fin_height) if self.at_height else None

    def points_at(self, fin_height: float) -> Points:
        """Between two heights, flow and pressure are interpolated at like fractions of the way along each curve."""
        for lower, higher in pairwise(self._by_height):
            if fin_height <= higher.fin_height:
                weight = (fin_height - lower.fin_height) / (higher.fin_height - lower.fin_height)
                return _blended(self._points_of(lower), self._points_of(higher), weight)
        return self.points

    @property
    def _by_height(self) -> list[FanAtHeight]:
        return sorted(self.at_height or (), key=lambda entry: entry.fin_height)

    @property
    def _reads_a_file(self) -> bool:
        return super()._reads_a_file or any(entry.curve for entry in self._by_height)

    def _points_of(self, entry: FanAtHeight) -> Points:
        return self._read_curve(entry).points if entry.curve else _line(entry.free_flow, entry.shutoff_pressure)


class Pump(Impeller):
    """One or more centrifugal pumps."""

    kind: Literal["pump"] = "pump"
    pumps: Count = 1
    """How many there are."""
    free_litres_per_minute: Amount | None = None
    """L/min against no pressure, in place of `free_flow`."""
    shutoff_head: Annotated[Amount, Field(le=1000)] | None = None
    """m of water at no flow, in place of `shutoff_pressure`."""

    alternatives = (("free_litres_per_minute", "free_flow", "curve"), ("shutoff_head", "shutoff_pressure", "curve"))
    datasheet_density = 998.2
    takes_liquids = True

    def check_keys(self) -> None:
        self.require("fluid", because='a pump moves a liquid; name it, as in fluid = "water"')
        if not self.names_a_liquid:
            raise self.refuse("fluid", 'a pump moves a liquid; for air, use kind = "fan"')
        super().check_keys()

    @property
    def count(self) -> int:
        return self.pumps

    def _straight_line(self) -> Points:
        flow = self.free_litres_per_minute * LITRE_PER_MINUTE if self.free_litres_per_minute else self.free_flow
        pressure = self.shutoff_head * METRE_OF_WATER if self.shutoff_head else self.shutoff_pressure
        return _line(flow, pressure)


def _line(free_flow: float | None, shutoff_pressure: float | None) -> Points:
    assert free_flow and shutoff_pressure
    return (0.0, shutoff_pressure), (free_flow, 0.0)


def _blended(first: Points, second: Points, weight: float) -> Points:
    """`weight` is the second's."""
    curves = [np.array(points).T for points in (first, second)]
    ways = [(flows - flows[0]) / (flows[-1] - flows[0]) for flows, _ in curves]
    fractions = np.unique(np.concatenate(ways).round(9))
    one, other = (
        np.array([np.interp(fractions, way, values) for values in curve])
        for way, curve in zip(ways, curves, strict=True)
    )
    flows, pressures = ((1 - weight) * one + weight * other).tolist()
    return tuple(zip(flows, pressures, strict=True))
