"""What a table's class says of each of its keys: for the editor's form, and for Python's own help.

A key's help is the docstring under it. If that opens with a unit, it is the key's; a `Size` is in millimetres.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from finforge.support.errors import shown
from finforge.support.table import LARGEST_SIZE, Table

_UNITS = (
    "mm", "mm²", "m", "µm", "Degrees", "s", "m/s", "rpm", "kg", "g/cm³", "kg/m³", "N", "Pa", "MPa", "GPa", "bar",
    "Pa·s", "m³/h", "L/min", "°C", "W", "K/W", "W/m/K", "W/m²/K", "J/K", "J/kg/K", "A", "Ω",
)  # fmt: skip
_LEADING_UNIT = re.compile(f"({'|'.join(_UNITS)})(?=[,.:; ]|$)(?<!^A(?= (?!rms)))")  # "A" is also the article
_HELP_WIDTH = 88


@dataclass(frozen=True, kw_only=True)
class Key:
    name: str
    help: str
    unit: str
    types: tuple[type, ...]
    """What it may hold, without None."""
    choices: tuple[str, ...]
    """The words, if it takes no others."""
    default: Any
    is_required: bool

    @property
    def type_in_words(self) -> str:
        names = [repr(word) for word in self.choices] or [getattr(kind, "__name__", "Any") for kind in self.types]
        return " | ".join(names).replace("tuple", "list")


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    """Without `kind`."""
    helps: dict[str, str] = {}
    for ancestor in reversed(table.__mro__):
        if issubclass(ancestor, Table):
            helps |= _docstrings_in(ancestor)
    fields = {name: field for name, field in table.model_fields.items() if name != "kind"}
    return {name: _key(name, field, helps.get(name, "")) for name, field in fields.items()}


def signature_of(table: type[Table]) -> inspect.Signature:
    parameters = [
        inspect.Parameter(
            key.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if key.is_required else key.default,
        )
        for key in keys_of(table).values()
    ]
    return inspect.Signature(sorted(parameters, key=lambda each: each.default is not inspect.Parameter.empty))


def help_of(table: type[Table], summary: str) -> str:
    lines = [inspect.cleandoc(summary), "", "Keys", "----"]
    for key in keys_of(table).values():
        default = "" if key.default in (None, ()) else f"default {shown(key.default)}"
        facts = ", ".join(filter(None, [key.type_in_words, key.unit, "required" if key.is_required else default]))
        lines.append(f"{key.name} : {facts}")
        lines += textwrap.wrap(key.help, _HELP_WIDTH, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _key(name: str, field: FieldInfo, text: str) -> Key:
    parts = [*field.metadata, *_parts_of(field.annotation)]
    unit = ""
    if leading := _LEADING_UNIT.match(text):
        unit = leading[1].replace("Degrees", "°")
    elif any(getattr(part, "le", None) == LARGEST_SIZE for part in parts):
        unit = "mm"
    forms = [form for form in _alternatives(field.annotation) if form is not NoneType]
    choices = tuple(word for form in forms if get_origin(form) is Literal for word in get_args(form))
    return Key(
        name=name,
        help=" ".join(text.split()),
        unit=unit,
        types=(str,) if choices else tuple(dict.fromkeys(get_origin(form) or form for form in forms)),
        choices=choices,
        default=None if field.is_required() or field.default_factory else field.default,
        is_required=field.is_required(),
    )


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for form in get_args(annotation):
            yield from _alternatives(form)
    else:
        yield annotation


def _parts_of(annotation: Any) -> Iterator[Any]:
    """Every type and constraint in it, at any depth."""
    yield annotation
    for part in annotation.metadata if isinstance(annotation, FieldInfo) else get_args(annotation):
        yield from _parts_of(part)


@cache
def _docstrings_in(table: type[Table]) -> dict[str, str]:
    """pydantic can read these too, but would do so for every class as every command starts."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    except (OSError, TypeError):  # a user's own class may have no source
        return {}
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for pair in pairwise(definition.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = text
    return found
