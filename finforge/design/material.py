"""Metals as printed. The sources of the figures are in docs/reference/design-files.md."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import Field, model_validator

from finforge.support.errors import bad_value, suggest
from finforge.support.table import Positive, Table

MATERIALS: dict[str, dict[str, float]] = {
    "AlSi10Mg": {"density": 2.67, "conductivity": 150, "max_temperature": 200},
    "AlSi10Mg-as-built": {"density": 2.67, "conductivity": 113, "conductivity_across": 107, "max_temperature": 200},
    "CuCr1Zr": {"density": 8.9, "conductivity": 309, "max_temperature": 450},
    "CuCr1Zr-as-built": {"density": 8.9, "conductivity": 88, "max_temperature": 350},
    "copper": {"density": 8.9, "conductivity": 317, "max_temperature": 250},
    "Fe-3.7Si": {"density": 7.62, "conductivity": 26, "max_temperature": 500},
    "316L": {"density": 7.99, "conductivity": 14, "max_temperature": 425},
    "Ti6Al4V": {"density": 4.43, "conductivity": 6.0, "max_temperature": 350},
}
HEAT_TREATMENTS = {
    "AlSi10Mg": "2 h at 300 °C",
    "AlSi10Mg-as-built": "none",
    "CuCr1Zr": "ageing, such as 1.5 h at 500 °C",
    "CuCr1Zr-as-built": "none",
    "copper": "none (assumed)",
    "Fe-3.7Si": "none (assumed)",
    "316L": "none (assumed)",
    "Ti6Al4V": "none (assumed)",
}
"""What each needs after printing to reach its conductivity."""


class Strength(NamedTuple):
    """At room temperature, in the weaker direction."""

    yield_strength: float
    """MPa"""
    elastic_modulus: float | None
    """GPa. Those of the built-ins are round figures, from memory."""
    source: str
    """Of the yield strength."""


STRENGTHS = {
    "AlSi10Mg": Strength(150, 65, "from memory: the low end of what is published after 2 h at 300 °C"),
    "AlSi10Mg-as-built": Strength(213, 65, "EOS data sheet, M 300-4 in 60 µm layers, upright, as built"),
    "CuCr1Zr": Strength(200, 110, "from memory of EOS's data sheet, aged for conductivity"),
    "CuCr1Zr-as-built": Strength(160, 100, "from memory of EOS's data sheet, as built"),
    "copper": Strength(125, 100, "from memory: the low end of what is published, as built"),
    "Fe-3.7Si": Strength(350, 170, "assumed: that of annealed silicon steel sheet, from memory"),
    "316L": Strength(480, 170, "EOS data sheet, M 290 in 20 µm layers, upright, as built"),
    "Ti6Al4V": Strength(825, 105, "the least for forgings in JIS H 4657, as quoted by JAMPT, whose prints had 1130"),
}
SPECIFIC_HEATS = {
    **dict.fromkeys(("AlSi10Mg", "AlSi10Mg-as-built"), 880),
    **dict.fromkeys(("CuCr1Zr", "CuCr1Zr-as-built", "copper"), 380),
    "Fe-3.7Si": 450,
    "316L": 460,
    "Ti6Al4V": 526,
}
"""J/kg/K at room temperature. EN 12524's aluminium alloys, copper, steel and stainless steel; titanium from memory."""
SpecificHeat = Annotated[Positive, Field(ge=50, le=10_000)]
DEFAULT_MATERIAL = "AlSi10Mg"
_DENSEST = 25  # g/cm³


class Material(Table):
    heading = "material"
    name: str = "custom"
    """A built-in name supplies the keys that are left out."""
    density: Positive
    """g/cm³, as printed."""
    conductivity: Annotated[Positive, Field(le=5000)]
    """W/m/K; along the build direction, if `conductivity_across` is given."""
    conductivity_across: Annotated[Positive, Field(le=5000)] | None = None
    """W/m/K across the build direction."""
    max_temperature: Annotated[Positive, Field(le=3500)] | None = None
    """°C. The service limit, past which the metal softens or over-ages."""
    yield_strength: Annotated[Positive, Field(le=5000)] | None = None
    """MPa, as printed and in the weaker direction."""
    elastic_modulus: Annotated[Positive, Field(le=1500)] | None = None
    """GPa. Only buckling needs it."""
    specific_heat: SpecificHeat | None = None
    """J/kg/K. Only a duty cycle needs it."""

    keys_also_called = {
        **dict.fromkeys(("yield", "strength", "yield_stress", "proof_stress"), "yield_strength"),
        **dict.fromkeys(("modulus", "youngs_modulus"), "elastic_modulus"),
    }

    @model_validator(mode="before")
    @classmethod
    def _with_built_in_limit(cls, keys: Any) -> Any:
        """So that one made in Python under a built-in name equals the one that a file gives."""
        if isinstance(keys, Mapping) and keys.get("max_temperature") is None:
            known = _built_in(str(keys.get("name")))
            if known:
                return {**keys, "max_temperature": known["max_temperature"]}
        return keys

    @property
    def heat_treatment(self) -> str | None:
        """What the print needs to reach this conductivity. None if the conductivity is the user's own."""
        known = _built_in(self.name)
        if (self.conductivity, self.conductivity_across) != (
            known.get("conductivity"),
            known.get("conductivity_across"),
        ):
            return None
        return HEAT_TREATMENTS[known["name"]]

    @property
    def specific_heat_J_kgK(self) -> float | None:
        """Its own, or else the built-in's of its name."""
        return self.specific_heat or SPECIFIC_HEATS.get(_built_in(self.name).get("name", ""))

    @property
    def strength(self) -> Strength | None:
        """From its keys, or else the built-in's of its name. None if neither tells the yield strength."""
        known = STRENGTHS.get(_built_in(self.name).get("name", ""))
        modulus = self.elastic_modulus or (known.elastic_modulus if known else None)
        if self.yield_strength:
            return Strength(self.yield_strength, modulus, self.key_path("yield_strength"))
        return known._replace(elastic_modulus=modulus) if known else None

    def check_keys(self) -> None:
        if self.density > _DENSEST:
            raise self.refuse("density", f"no metal is so dense; give it in g/cm³, as in {self.density / 1000:g}")


def read_material(value: Any) -> Any:
    """A built-in name, or a table whose keys replace those of the built-in that it names."""
    if isinstance(value, str):
        known = _built_in(value)
        if not known:
            raise bad_value("material", value, f"unknown material; {suggest(value, MATERIALS)}")
        return known
    if isinstance(value, Mapping):
        known = _built_in(str(value.get("name")))
        if "name" in value and not known and not {"density", "conductivity"} <= set(value):
            fix = f"not built in, so give density and conductivity; or {suggest(value['name'], MATERIALS)}"
            raise bad_value("material.name", value["name"], fix)
        return {**known, **value}
    if not isinstance(value, Material):
        raise ValueError("must be a name in quotes, or a [material] table with density and conductivity")
    return value


def without_built_in_figures(table: Mapping[str, Any]) -> dict[str, Any] | None:
    """The name, and the figures that differ from the built-in's of that name. None if there is no such built-in."""
    known = _built_in(str(table.get("name")))
    if not known:
        return None
    return {key: value for key, value in table.items() if key == "name" or known.get(key) != value}


def as_written(material: Material) -> str | dict[str, Any]:
    """The shortest form that `read_material` reads back equal."""
    table = material.given()
    own = without_built_in_figures(table)
    if own is None:
        return table
    known = _built_in(material.name)
    if "conductivity_across" in known and material.conductivity_across is None:
        raise material.refuse("name", "the built-in of this name has a conductivity_across; give one, or another name")
    return material.name if own == {"name": known["name"]} else own


def _built_in(name: str) -> dict[str, Any]:
    wanted = name.strip().lower().replace(" ", "-")
    for known, figures in MATERIALS.items():
        if known.lower() == wanted:
            return {"name": known, **figures}
    return {}
