"""The base of every table in a design file: frozen, checked, and clear about what is wrong."""

import numbers
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from inspect import Signature
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar, cast, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    TypeAdapter,
    ValidationError,
)
from pydantic._internal._model_construction import ModelMetaclass

from finforge.support.errors import DesignError, bad_value
from finforge.support.hints import fix_for_text, in_millimetres
from finforge.support.refusals import in_entry, meant_kind, refusal

LARGEST_SIZE = 2000.0
SMALLEST_SIZE = 0.01
_DEEPEST_LIST = 8


def _number(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(fix_for_text(value.strip()))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError("must be a number")
    return value


def _length(value: Any) -> Any:
    if 0 < _number(value) < SMALLEST_SIZE:
        raise ValueError(f"must be at least {SMALLEST_SIZE}; {in_millimetres(value)}")
    return value


def plain_word(value: Any) -> Any:
    """A word in lower case, with hyphens between its parts."""
    return re.sub(r"[_ ]", "-", value.strip().lower()) if isinstance(value, str) else value


def from_root(file: Any) -> Any:
    """So that a design means the same in any working folder."""
    return str(Path(file).parent.resolve() / Path(file).name) if isinstance(file, str) else file


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
Size = Annotated[Number, Field(ge=SMALLEST_SIZE, le=LARGEST_SIZE), BeforeValidator(_length)]
SizeOrZero = Annotated[Number, Field(ge=0, le=LARGEST_SIZE)]
Whole = Annotated[int, BeforeValidator(_number), Field(ge=0, le=20_000)]
Count = Annotated[Whole, Field(ge=1)]
AnyCase = BeforeValidator(plain_word)
FromRoot = AfterValidator(from_root)


@dataclass(frozen=True)
class Inner:
    """A key that holds a table, or a list of them."""

    table: type["Table"]
    entry_type: Any = None
    """The annotation of one entry, if it is a list."""


@dataclass(frozen=True)
class _Place:
    """Where an entry of a list stands, as in "source.2". It is no part of the entry's value."""

    heading: str = field(default="", compare=False)


class _Documented(ModelMetaclass):
    """Python's help shows a table's keys, in place of pydantic's validators and methods."""

    @property
    def __signature__(cls) -> Signature:
        from finforge.support.keys import signature_of

        return signature_of(cast(type[Table], cls))

    @__signature__.setter
    def __signature__(cls, _: Signature) -> None:
        """pydantic's own."""

    @property
    def __doc__(cls) -> str:  # type: ignore[override]
        from finforge.support.keys import help_of

        table = cast(type[Table], cls)
        return help_of(table, table.summary())

    def __dir__(cls) -> list[str]:
        return ["__doc__", "__module__", *cast(type[Table], cls).public_methods]


class Table(BaseModel, metaclass=_Documented):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=False)

    heading: ClassVar[str] = ""
    """Its name in a design file."""
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which exactly one must be given."""
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which at most one may be given."""
    default_kind: ClassVar[str] = ""
    """For a table whose kind may be left out."""
    also_called: ClassVar[tuple[str, ...]] = ()
    """What people write for its kind. They are told the kind's name."""
    keys_also_called: ClassVar[dict[str, str]] = {}
    """What people write for its keys."""
    keys_it_lacks: ClassVar[dict[str, str]] = {}
    """Keys that people look for in it, each with what to do instead."""

    public_methods: ClassVar[tuple[str, ...]] = ()

    _place: _Place = PrivateAttr(default=_Place())

    def __init__(self, /, **keys: Any) -> None:
        keys = {key: self._plain(key, value) for key, value in keys.items()}
        try:
            super().__init__(**keys)
        except ValidationError as error:
            self._refuse_wrong_entry(keys)
            raise refusal(type(self), keys, error.errors(), list(Table.family())) from None
        except DesignError:  # from a table within, which cannot know its own place in a list
            self._refuse_wrong_entry(keys)
            raise
        if "kind" in type(self).model_fields:
            self.model_fields_set.add("kind")
        for key, inner in self.inner_tables().items():
            if inner.entry_type:
                self._place_inner(key)
        for group in (*self.alternatives, *self.rivals):
            given = [key for key in group if getattr(self, key) is not None]
            if not given and group in self.alternatives:
                raise DesignError(f"{self.key_path(group[0])} is missing: give {' or '.join(group)}")
            if len(given) > 1:
                raise self.refuse(given[1], f"{given[0]} is given too; keep one of them")
        self.check_keys()

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """pydantic 2.12 builds a deferred class only to validate, and cannot dump a table that was just unpickled."""
        type(self).model_rebuild()
        super().__setstate__(state)

    @classmethod
    def summary(cls) -> str:
        """Its docstring as it is written."""
        return vars(cls).get("__doc__") or f"The [{cls.heading}] table of a design."

    def check_keys(self) -> None:
        """Refuse keys that contradict one another."""

    def given(self) -> dict[str, Any]:
        """The keys that were given, without the defaults, which must not outlive their kind."""
        return self.model_dump(exclude_none=True, exclude_unset=True)

    # Refusing

    @classmethod
    def key_path(cls, key: str) -> str:
        return f"{cls.heading}.{key}" if cls.heading else key

    def own_path(self, key: str) -> str:
        """`key_path`, which for an entry of a list says which: source.Q1.power, or hole.2.centre."""
        return f"{self._place.heading}.{key}" if self._place.heading else self.key_path(key)

    def refuse(self, key: str, fix: str) -> DesignError:
        return bad_value(self.own_path(key), self.model_dump(include={key})[key], fix)

    def require(self, *keys: str, because: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise DesignError(f"{self.own_path(key)} is missing: {because}")

    def forbid(self, *keys: str, because: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise self.refuse(key, because)

    @classmethod
    def _plain(cls, key: str, value: Any, depth: int = 0) -> Any:
        """numpy's arrays and numbers as Python's own, and paths as text."""
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if not isinstance(value, list | tuple):
            return value
        if depth > _DEEPEST_LIST:
            raise DesignError(f"{cls.key_path(key)}: its brackets are nested too deeply; no key takes such a list")
        return [cls._plain(key, item, depth + 1) for item in value]

    # Tables within tables

    @classmethod
    @cache
    def inner_tables(cls) -> dict[str, Inner]:
        found = {key: _inner_in(about.annotation) for key, about in cls.model_fields.items()}
        return {key: inner for key, inner in found.items() if inner}

    @classmethod
    def kind_name(cls) -> str | None:
        """None for a table that has no kinds, and for what several kinds share."""
        default = cls.model_fields["kind"].default if "kind" in cls.model_fields else None
        return default if isinstance(default, str) else None

    @classmethod
    def family(cls) -> Iterator[type[Self]]:
        """This class, and all that derive from it."""
        yield cls
        for subclass in cls.__subclasses__():
            yield from subclass.family()

    @classmethod
    def _refuse_wrong_entry(cls, keys: Mapping[str, Any]) -> None:
        """Reads the entries of each list one by one, to say which is wrong."""
        for key, inner in cls.inner_tables().items():
            entries, path = keys.get(key), cls.key_path(key)
            if not inner.entry_type or entries is None:
                continue
            if not isinstance(entries, list) or not all(isinstance(entry, Mapping | Table) for entry in entries):
                raise bad_value(path, entries, f"must be a list of tables; begin each with [[{path}]], in two brackets")
            for entry, label in zip(entries, labels_of(entries), strict=True):
                try:
                    TypeAdapter(inner.entry_type).validate_python(entry)
                except DesignError as error:
                    raise in_entry(error, inner.table.heading, f"{path}.{label}") from None
                except ValidationError as error:
                    message = error.errors()[0]["msg"].removeprefix("Value error, ")
                    raise DesignError(f"{path}.{label}: {message}") from None

    def _place_inner(self, key: str) -> None:
        """Tells what `key` holds where it stands. The table is frozen only once it is made, hence `__dict__`."""
        inner, path = getattr(self, key), self.own_path(key)
        if isinstance(inner, Table):
            self.__dict__[key] = inner._placed(path)
        elif isinstance(inner, tuple):
            labelled = zip(inner, labels_of(inner), strict=True)
            self.__dict__[key] = tuple(entry._placed(f"{path}.{label}") for entry, label in labelled)

    def _placed(self, heading: str) -> Self:
        placed = self.model_copy()
        placed._place = _Place(heading)
        for key in self.inner_tables():
            placed._place_inner(key)
        return placed


def name_of(entry: Any) -> str | None:
    name = entry.get("name") if isinstance(entry, Mapping) else getattr(entry, "name", None)
    return name if isinstance(name, str) else None


def labels_of(entries: Sequence[Any]) -> list[str]:
    """How dotted keys address each entry of a list: by a name that is its own, or else by its number from 1."""
    names = [name_of(entry) or "" for entry in entries]
    labels, counts = [], Counter(names)
    for number, name in enumerate(names, start=1):
        usable = name and counts[name] == 1 and "." not in name and not name.isdecimal()
        labels.append(name if usable else str(number))
    return labels


def _inner_in(annotation: Any) -> Inner | None:
    if get_origin(annotation) is None:
        return Inner(annotation) if isinstance(annotation, type) and issubclass(annotation, Table) else None
    for part in get_args(annotation):
        if inner := _inner_in(part):
            return Inner(inner.table, entry_type=part) if get_origin(annotation) is tuple else inner
    return None


S = TypeVar("S", bound=Table)


def kinds_of(*classes: type[S]) -> dict[str, type[S]]:
    return {cls.model_fields["kind"].default: cls for cls in classes}


def by_kind(base: type[Table], kinds: Mapping[str, type[Table]]) -> BeforeValidator:
    """Reads a table into the class that its `kind` names."""

    def choose(table: Any) -> Any:
        if table is None or isinstance(table, base):
            return table
        if not isinstance(table, Mapping):
            raise ValueError(f"must be a table: [{base.heading}], then its kind and keys")
        if base.default_kind:
            table = {"kind": base.default_kind, **table}
        if "kind" not in table:
            raise DesignError(f"{base.key_path('kind')} is missing: use one of {', '.join(kinds)}")
        kind = plain_word(table["kind"])
        if not isinstance(kind, str) or kind not in kinds:
            raise bad_value(base.key_path("kind"), table["kind"], f"unknown kind; {meant_kind(str(kind), kinds)}")
        return kinds[kind](**{**table, "kind": kind})

    return BeforeValidator(choose)
