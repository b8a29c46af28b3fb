"""The part's thermal impedance, for the user's own system model: as Foster terms, and as a SPICE subcircuit."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from finforge.support.files import write_text
from finforge.transient.foster import Foster, with_fewest_terms
from finforge.transient.ladder import Stage

_LEAST_RESISTANCE = 1e-9  # K/W: SPICE takes no resistor of zero


@dataclass(frozen=True, kw_only=True, eq=False)
class Impedance:
    name: str
    ports: tuple[str, ...]
    """Each source, or each heated layer of a stator."""
    response: Foster
    """From the heat into each port to the rise of each."""
    ladders: tuple[tuple[Stage, ...], ...] = ()
    """Each source's own, from its junction to its port."""

    @cached_property
    def _few_terms(self) -> Foster:
        return with_fewest_terms(self.response)

    def to_list(self) -> list[dict[str, Any]]:
        """For each pair of ports, the terms as [K/W, s]."""
        foster = self._few_terms
        return [
            {
                "heat_into": heated,
                "rise_of": risen,
                "foster": [
                    [float(f"{each:.6g}") for each in term]
                    for term in zip(foster.resistances[i, j], foster.time_constants, strict=True)
                ],
            }
            for j, heated in enumerate(self.ports)
            for i, risen in enumerate(self.ports)
        ]

    def write_spice(self, path: str | os.PathLike[str]) -> Path:
        write_text(Path(path), "\n".join(self._netlist()) + "\n")
        return Path(path)

    def _netlist(self) -> Iterator[str]:
        name = re.sub(r"[^A-Za-z0-9]+", "_", self.name).strip("_") or "heatsink"
        yield f"* Thermal model of {_as_comment(self.name)}, by finforge. Amperes are watts, and volts are degrees C."
        yield "* Drive each pin with a current, and hold `ambient` at the temperature of the inlet or the room."
        yield from (f"* pin {number}: {_as_comment(port)}" for number, port in enumerate(self.ports, start=1))
        if not self.ladders:
            yield "* Each pin takes a layer's loss in the whole motor, and gives the layer's hot spot."
            yield from self._part(name)
            return
        yield f"* {name} has the sources too, with a pin at each junction."
        yield f"* {name}_part is the part alone, with a pin on the base under each source."
        yield from self._part(f"{name}_part")
        yield from self._with_sources(name)

    def _part(self, name: str) -> Iterator[str]:
        """Each term is the current into a pin, lagged by its time constant. Their sum drives each pin's voltage."""
        foster, numbers = self._few_terms, range(1, len(self.ports) + 1)
        yield f".subckt {name} {' '.join(f'p{i}' for i in numbers)} ambient"
        for j in numbers:
            yield f"V{j} p{j} rise{j} 0"
            for k, seconds in enumerate(foster.time_constants, start=1):
                yield from (
                    f"F{j}_{k} 0 x{j}_{k} V{j} 1",
                    f"R{j}_{k} x{j}_{k} 0 1",
                    f"C{j}_{k} x{j}_{k} 0 {seconds:.6g}",
                )
        for i, by_port in zip(numbers, foster.resistances, strict=True):
            yield f"B{i} rise{i} ambient V=0"
            for j, terms in zip(numbers, by_port, strict=True):
                yield from (f"+ {each:+.6g}*V(x{j}_{k})" for k, each in enumerate(terms, start=1))
        yield f".ends {name}"

    def _with_sources(self, name: str) -> Iterator[str]:
        yield f".subckt {name} {' '.join(f'n{i}_0' for i in range(1, len(self.ports) + 1))} ambient"
        bases = []
        for i, ladder in enumerate(self.ladders, start=1):
            for k, (heat_capacity, resistance) in enumerate(ladder):
                if heat_capacity:
                    yield f"C{i}_{k} n{i}_{k} ambient {heat_capacity:.6g}"
                yield f"R{i}_{k} n{i}_{k} n{i}_{k + 1} {max(resistance, _LEAST_RESISTANCE):.6g}"
            bases.append(f"n{i}_{len(ladder)}")
        yield f"Xpart {' '.join(bases)} ambient {name}_part"
        yield f".ends {name}"


def _as_comment(text: str) -> str:
    """On one line, so that no name can add a command."""
    return re.sub(r"[^ -~]", "?", text)
