"""The printing process: a machine's and a material's limits, each with its source, and the user's own."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from finforge.geometry.channel import Array
from finforge.geometry.directions import AXES, direction_or, vector_of
from finforge.support.errors import suggest
from finforge.support.table import AnyCase, Number, Size, SizeOrZero, Table

Sourced = dict[str, tuple[Any, str]]
_GENERAL: Sourced = {
    "min_wall": (0.4, "EOS data sheet, AlSi10Mg on the M 290 in 30 µm layers"),
    "min_strut": (0.5, "Nice Rapid and Layer X design guides"),
    "min_gap": (0.5, "Nice Rapid design guide"),
    "overhang_angle": (45.0, "Protolabs and Xometry design guides"),
    "ledge": (0.5, "Protolabs design guide"),
    "bridge": (3.0, "assumed"),
    "powder_exit": (1.0, "assumed: twice the narrowest open gap"),
    "slenderness": (40.0, "assumed: a common rule of thumb for a wall's height over its thickness"),
}
MACHINES: dict[str, tuple[str, Sourced]] = {
    "eos-m290": ("EOS M 290", {"build_volume": ((250.0, 250.0, 325.0), "the machine's published size")}),
    "slm-280": ("SLM 280", {"build_volume": ((280.0, 280.0, 365.0), "the machine's published size")}),
    "coherent-creator": ("Coherent Creator", {"build_volume": ((100.0, 110.0), "the machine's published size")}),
}
_COPPER: Sourced = dict.fromkeys(
    ("min_wall", "min_strut"), (0.7, "EOS's wall for pure copper, as quoted by Copper 3DP")
)
_MATERIALS: dict[str, Sourced] = {
    "316L": {"min_wall": (0.4, "EOS data sheet, 316L on the M 290 in 20 µm layers: 0.3 to 0.4")},
    "copper": _COPPER,
    "CuCr1Zr": _COPPER,
    "CuCr1Zr-as-built": _COPPER,
}
ASSUMED_ROUGHNESS = 10.0  # Ra in µm; upright walls as built have about 6 to 15 (from memory)


@dataclass(frozen=True)
class Limits:
    machine: str
    min_wall: float
    min_strut: float
    min_gap: float
    overhang_angle: float
    ledge: float
    bridge: float
    powder_exit: float
    slenderness: float
    build_volume: tuple[float, ...]
    sources: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _roughness(value: Any) -> Any:
    """The hint that every other number gives would turn "10 µm" into mm."""
    if isinstance(value, str):
        raise ValueError("must be a number, with no quotes and no unit: it is Ra in µm")
    return value


def direction_name(up: tuple[float, ...]) -> str:
    """As it would be written in a design file."""
    for name, axis in AXES.items():
        if axis == up:
            return name
    return "[" + ", ".join(f"{part:g}" for part in up) + "]"


class Process(Table):
    heading = "process"
    machine: Annotated[str, AnyCase] = "eos-m290"
    """The printer, which supplies the limits that are left out."""
    direction: Annotated[str | tuple[Number, Number, Number], BeforeValidator(direction_or("auto"))] = "z"
    """The direction of the part that points up in the printer, as "z" or a vector; or "auto"."""
    min_wall: Size | None = None
    """The thinnest wall that prints."""
    min_strut: Size | None = None
    """The thinnest strut that prints."""
    min_gap: Size | None = None
    """The narrowest gap that stays open."""
    overhang_angle: Annotated[Number, Field(ge=1, le=89)] | None = None
    """Degrees from level, under which a face needs support."""
    ledge: SizeOrZero | None = None
    """How far a level face may stand out with no support."""
    bridge: SizeOrZero | None = None
    """The longest level span that needs no support."""
    powder_exit: Size | None = None
    """The narrowest opening that lets powder out."""
    slenderness: Annotated[Number, Field(ge=5, le=10_000)] | None = None
    """The most height of a wall, over its thickness."""
    build_volume: Annotated[tuple[Size, ...], Field(min_length=2, max_length=3)] | None = None
    """[x, y, z], or [diameter, z]."""
    roughness: Annotated[Number, Field(ge=0, le=1000), BeforeValidator(_roughness)] | None = None
    """µm: Ra of the wetted walls."""

    keys_also_called = dict.fromkeys(("ra", "surface_roughness", "finish", "surface_finish"), "roughness")

    def check_keys(self) -> None:
        if self._profile() is None and self.build_volume is None:
            raise self.refuse(
                "machine", f"not built in, so give its build_volume; or {suggest(self.machine, MACHINES)}"
            )

    @property
    def up(self) -> Array | None:
        """The build direction as a unit vector; None if it is to be searched for."""
        if self.direction == "auto":
            return None
        return vector_of(self.direction)

    @property
    def ra(self) -> float:
        """The roughness as given, or else as assumed."""
        return ASSUMED_ROUGHNESS if self.roughness is None else self.roughness

    def limits(self, material: str = "AlSi10Mg") -> Limits:
        title, machine = self._profile() or (self.machine, {})
        own = self.model_dump(exclude={"machine", "direction", "roughness"}, exclude_none=True)
        table = _GENERAL | _MATERIALS.get(material, {}) | machine | {key: (own[key], "[process]") for key in own}
        return Limits(
            title,
            sources={key: source for key, (_, source) in table.items()},
            **{key: value for key, (value, _) in table.items()},
        )

    def _profile(self) -> tuple[str, Sourced] | None:
        for name, profile in MACHINES.items():
            if name.replace("-", "") == self.machine.replace("-", ""):
                return profile
        return None
