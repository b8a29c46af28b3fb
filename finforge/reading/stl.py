"""STL, binary or ASCII."""

import re
from pathlib import Path

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import STL_FACET, Mesh
from finforge.support.errors import DesignError
from finforge.support.files import read_text

_TITLE, _HEADER = 80, 84
_OTHER_FORMATS = {
    b"PK": "a 3MF or zip file",
    b"ISO-10303": "a STEP file",
    b"<": "a web page or XML",
    b"ply": "a PLY file",
    b"version https": "a Git LFS pointer",
    b"\x1f\x8b": "a gzip archive",
}
_FACETS_TO_JUDGE = 4
_LEAST_LIKELY, _MOST_LIKELY = 1e-20, 1e7  # of a coordinate that is not zero; text and stray bytes soon give one outside

_START = re.compile(r"^[ \t]*solid(?![a-z]).*?(?=facet\s+normal|$)", re.MULTILINE)
_END = re.compile(r"end[ \t]*solid.*")
_CORNER = r"vertex\s+(\S+)\s+(\S+)\s+(\S+)\s+"
_FACET = re.compile(rf"loop\s+{_CORNER * 3}end\s*loop\s+end\s*facet")
_PADDING = " \t\n\0\x1a"


def looks_like_stl(raw: bytes) -> bool:
    return raw.lstrip()[:5].lower() == b"solid" or _holds_its_count(raw)


def _promised(raw: bytes) -> int:
    return int.from_bytes(raw[_TITLE:_HEADER], "little")


def _holds_its_count(raw: bytes) -> bool:
    """Only a binary STL does: text in the place of the count promises gigabytes."""
    return len(raw) >= _HEADER + _promised(raw) * STL_FACET.itemsize


def read_stl(path: Path, raw: bytes, scale: float) -> list[Mesh]:
    """A mesh for each `solid` in the file. No corners are joined yet."""
    # Many binary files start with "solid" too, so the length decides.
    solids = [_binary(path, raw)] if _holds_its_count(raw) else _ascii(path, _text(path, raw))
    return [Mesh(scale * corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)) for corners in solids]


def _binary(path: Path, raw: bytes) -> Array:
    """Bytes after the last triangle are passed over, unless they look like more triangles."""
    count = promised = _promised(raw)
    rest = raw[_HEADER + promised * STL_FACET.itemsize :]
    has_facets = _starts_with_facets(rest)
    if has_facets and len(rest) % STL_FACET.itemsize == 0:  # some writers never go back to fill the count in
        count += len(rest) // STL_FACET.itemsize
    elif has_facets or _starts_with_facets(rest[_HEADER:]) or b"vertex" in rest:
        raise DesignError(f"{path}: more triangles follow the {promised} that it promises; export it again")
    return _corners(raw[_HEADER:], count)


def _starts_with_facets(raw: bytes) -> bool:
    count = min(len(raw) // STL_FACET.itemsize, _FACETS_TO_JUDGE)
    is_text = raw.isascii() and b"\0" not in raw.rstrip(b"\0")[: STL_FACET.itemsize]
    if is_text or not count:
        return False
    corners = _corners(raw, count)
    sizes = np.abs(corners[corners != 0])
    return bool(len(sizes) and sizes.min() > _LEAST_LIKELY and sizes.max() < _MOST_LIKELY)


def _corners(raw: bytes, count: int) -> Array:
    with np.errstate(invalid="ignore"):
        return np.frombuffer(raw, STL_FACET, count)["corners"].astype(float)


def _text(path: Path, raw: bytes) -> str:
    for start, name in _OTHER_FORMATS.items():
        if raw.lstrip().startswith(start):
            raise DesignError(f"{path}: this is {name}, not an STL; give it its right suffix, or export an STL")
    text = read_text(path).lower().strip(_PADDING)
    if "\0" in text[:2000] and len(raw) >= _HEADER:
        held = (len(raw) - _HEADER) // STL_FACET.itemsize
        raise DesignError(f"{path}: truncated, or not an STL: it promises {_promised(raw)} triangles and holds {held}")
    if not text.startswith("solid"):
        raise DesignError(f"{path}: this is not an STL, binary or ASCII; export it again")
    return text


def _ascii(path: Path, text: str) -> list[Array]:
    *blocks, after_the_last = _END.split(text)
    if not blocks or re.search(r"facet|vertex|^\s*solid", after_the_last):
        raise DesignError(f"{path}: this ASCII STL is truncated: its last solid has no endsolid; export it again")
    solids = []
    for block in blocks:
        block = _START.sub("", block)  # a name may hold any word
        rows = _FACET.findall(block)
        if 3 * len(rows) != block.count("vertex") or 2 * len(rows) != block.count("facet"):
            raise DesignError(f"{path}: this ASCII STL is damaged: not every facet has three vertices; export it again")
        try:
            solids.append(np.array(rows, float))
        except ValueError as error:
            raise DesignError(f"{path}: a vertex is not a number ({error}); export it with decimal points") from None
    return solids
