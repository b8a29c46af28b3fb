"""The one cache of slow results. An entry only saves time: a missing, damaged or unwritable one changes no result."""

import hashlib
import io
import json
import os
import pickle
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from finforge.support.deferred import Deferred
from finforge.support.errors import DesignError
from finforge.support.files import replacing

_PACKAGE = Path(__file__).parents[1]
_MOST_BYTES = 2e9  # of all the entries; the least recently used go first
_KINDS = ("simulation", "grid", "topology", "closure", "solid")
_DAMAGED = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)
_ARRAY_BUILDERS = {"dtype", "ndarray", "scalar", "_reconstruct", "_frombuffer"}


def cache_folder() -> Path:
    return Path(os.environ.get("FINFORGE_CACHE") or user_cache_path("finforge"))


def key_of(*inputs: object) -> str:
    """A digest that changes with any of the inputs, and with any line of finforge."""
    return hashlib.sha256(f"{package_digest()} {_described(inputs)}".encode()).hexdigest()[:32]


@cache
def package_digest() -> str:
    """Of the source, since a checkout changes many times under one version number."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _described(value: Any) -> str:
    """`repr` would shorten and round an array."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if is_dataclass(value):
        return type(value).__name__ + _described(
            [getattr(value, field.name) for field in fields(value) if field.compare]
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_described, value))}]"
    return repr(value)


class CacheEntry:
    """The place of the result of `inputs`: a record whose values are arrays, or plain data, which is kept as JSON."""

    def __init__(self, kind: str, *inputs: object) -> None:
        assert kind in _KINDS
        self.path = cache_folder() / f"{kind}-{key_of(*inputs)}.npz"

    def read(self) -> dict[str, Any] | None:
        try:
            with self.path.open("rb") as file:
                arrays = dict(np.load(file))
            figures = json.loads(str(arrays.pop("figures")))
        except _DAMAGED:
            return None
        with suppress(OSError):
            self.path.touch()
        return figures | arrays

    def write(self, record: Mapping[str, Any]) -> None:
        arrays: dict[str, Any] = {key: value for key, value in record.items() if isinstance(value, np.ndarray)}
        figures = {key: value for key, value in record.items() if key not in arrays}
        with suppress(DesignError, OSError):
            with replacing(self.path) as draft:
                np.savez(draft, figures=json.dumps(figures, default=np.ndarray.tolist), **arrays)
            _make_room()

    def read_object(self) -> Any:
        record = self.read()
        try:
            return record and _DataUnpickler(io.BytesIO(record["pickled"])).load()
        except (KeyError, pickle.UnpicklingError):
            return None

    def write_object(self, value: object) -> None:
        """For finforge's own dataclasses, which may hold arrays."""
        self.write({"pickled": np.frombuffer(pickle.dumps(value, protocol=5), np.uint8)})


class _DataUnpickler(pickle.Unpickler):
    """It builds data and nothing else, so an entry in a shared cache cannot run a program."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package == "numpy" and name in _ARRAY_BUILDERS:
            return super().find_class(module, name)
        if package == "finforge" and "__main__" not in module:
            found = super().find_class(module, name)
            if isinstance(found, type) and (is_dataclass(found) or issubclass(found, str | tuple | Enum | Deferred)):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not data")


def _make_room() -> None:
    entries = [path for kind in _KINDS for path in cache_folder().glob(f"{kind}-*.npz")]
    total = 0
    for path in sorted(entries, key=lambda path: -path.stat().st_mtime):
        total += path.stat().st_size
        if total > _MOST_BYTES:
            path.unlink()
