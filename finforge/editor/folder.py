"""The folder in which the editor was started. Every path and every script that the page names is judged here."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

from finforge.design.changes import changed
from finforge.design.datasheet.logs import file_and_column
from finforge.design.file_keys import paths_in, paths_read_in, paths_written_in
from finforge.design.loading import BUNDLED, bundled, load, load_unstructured, locate, parse_toml
from finforge.design.model import Design
from finforge.editor.document import Data, Document
from finforge.reading.formats import GEOMETRY_SUFFIXES, holds_geometry
from finforge.solids.scripts import is_script
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.files import file_stem, read_bytes, read_text, replacing, write_text

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_MOST_LISTED, _DEEPEST = 100, 2  # design files, and levels of folders


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._trusted: set[str] = set()
        """The scripts, as FILE:NAME, of the design that was named on the command line."""

    def inside(self, name: str) -> Path:
        path = _resolved(self.root / name)
        if not path.is_relative_to(self.root):
            raise DesignError(f"{name}: it is outside {self.root}; copy it there, or start the editor higher up")
        return path

    # Opening

    def first_document(self, source: str) -> Document:
        """The design that is named on the command line. Its scripts may run, as with any other command."""
        if holds_geometry(source):
            raise DesignError(
                f"{source}: this is a finished part; drop it on the page, or run `finforge init {source}`"
            )
        path = locate(source)
        if path.parent == BUNDLED and not Path(source).is_file():
            return self.from_gallery(path.stem)
        if self.inside(str(path.absolute())).suffix.lower() == ".json":
            document = self.unsaved(str(path.with_name(f"{path.stem.removesuffix('.metrics')}.toml")), "")
            text = load(path).to_toml(self.inside(document.path).parent)
            document = replace(document, text=text, original=text)
        else:
            document = self.open(str(path.absolute()))
        self._trusted = {value for key, value in paths_in(self._whole_paths(document)) if _is_python(key, value)}
        return document

    def open(self, name: str) -> Document:
        path = self._design_file(name)
        stamp, text = _digest(path), read_text(path)
        try:
            parse_toml(text)
        except DesignError as error:
            raise DesignError(f"{name}: {error}") from None
        return Document(path=self._name_of(path), text=text, original=text, stamp=stamp)

    def from_gallery(self, name: str) -> Document:
        if name not in bundled():
            raise DesignError(f"{name}: no such bundled design; {suggest(name, bundled())}")
        return self.unsaved(f"{name}.toml", read_text(bundled()[name]))

    def unsaved(self, name: str, text: str) -> Document:
        path = next(path for path in _numbered(self.inside(name)) if not os.path.lexists(path))
        return Document(path=self._name_of(path), text=text, original=text)

    def designs(self) -> list[str]:
        return list(islice((self._name_of(path) for path in self._designs_in(self.root, _DEEPEST)), _MOST_LISTED))

    def _designs_in(self, folder: Path, depth: int) -> Iterator[Path]:
        if not os.access(folder, os.R_OK | os.X_OK):
            return
        paths = sorted(path for path in folder.iterdir() if not (path.name.startswith(".") or path.is_symlink()))
        for path in paths:
            is_readable_toml = path.suffix.lower() == ".toml" and path.is_file() and os.access(path, os.R_OK)
            if is_readable_toml and "envelope" in read_text(path):
                yield path
        for path in paths:
            if depth and path.is_dir() and path != BUNDLED:
                yield from self._designs_in(path, depth - 1)

    # Reading what a design names

    def data_to_run(self, document: Document) -> Data:
        """With whole paths. Raises DesignError if one leads out of the folder, or to Python that is not trusted."""
        data, as_typed = self._whole_paths(document), dict(paths_in(document.data))
        for key, value in paths_in(data):
            file = _resolved(Path(file_and_column(value)[0]))
            is_bundled = _is_bundled(file)
            if not (file.is_relative_to(self.root) or file.parent == BUNDLED) or ".." in Path(value).parts:
                raise bad_value(key, as_typed[key], "it is outside the editor's folder; copy the file into that")
            is_ours = is_bundled and value.rpartition(":")[0] == str(file)
            if _is_python(key, value) and not (is_ours or value in self._trusted):
                fix = "the page runs no Python; name it in the design file, and start `finforge edit` with that file"
                raise bad_value(key, as_typed[key], fix)
        return {"name": Path(document.path).stem} | data

    def _whole_paths(self, document: Document) -> Data:
        """A design from the gallery finds its own files there, until it is saved."""
        data, whole = document.data, {}
        as_typed = dict(paths_in(data))
        for key, value in paths_read_in(self._design_file(document.path).parent, data).items():
            name, column = file_and_column(value)
            file, ours = _resolved(Path(name)), BUNDLED / file_and_column(as_typed[key])[0]
            if not os.path.lexists(file) and ours.parent == BUNDLED and os.path.isfile(ours):  # noqa: PTH113
                file = ours
            whole[key] = f"{file}:{column}" if column else str(file)
        return changed(Design, data, whole)

    # Writing

    def save(self, document: Document, name: str) -> Document:
        """Never over a file that has changed since it was read, nor over any other."""
        path, data = self._design_file(name), self.data_to_run(document)
        load_unstructured(data)  # a file that loads is not to be replaced by one that does not
        is_own_file = bool(document.stamp) and path == self._design_file(document.path)
        if path.exists() and not is_own_file:
            raise DesignError(f"{name}: it exists already; save under another name")
        if path.exists() and _digest(path) != document.stamp:
            raise DesignError(f"{name}: it has changed since it was opened; save under another name, or open it again")
        data = self._with_bundled_files_in(path.parent, data)
        if path.parent != self._design_file(document.path).parent or not document.stamp:
            document = document.with_keys(paths_written_in(path.parent, data))
        has_windows_lines = path.exists() and b"\r\n" in read_bytes(path)
        write_text(path, document.text.replace("\n", "\r\n") if has_windows_lines else document.text)
        return Document(path=self._name_of(path), text=document.text, original=document.text, stamp=_digest(path))

    def _with_bundled_files_in(self, folder: Path, data: Data) -> Data:
        moved = {}
        for key, value in paths_in(data):
            file = Path(file_and_column(value)[0])
            if file.parent == BUNDLED:
                moved[key] = value.replace(str(file), str(self._kept(folder / file.name, read_bytes(file))))
        return changed(Design, data, moved)

    def receive(self, name: str, content: bytes, beside: str) -> Path:
        """Keep a file that was dropped on the page, in the folder of the design `beside`."""
        given = Path(name.replace("\\", "/"))
        if given.suffix.lower() not in (*GEOMETRY_SUFFIXES, *_TABLE_SUFFIXES):
            raise DesignError(f"{name}: drop a STEP, STL, 3MF, OBJ or PLY file; or a CSV, for a curve or a profile")
        return self._kept(self._design_file(beside).with_name(file_stem(given.stem) + given.suffix), content)

    def _kept(self, wanted: Path, content: bytes) -> Path:
        """Under that name or a numbered one, so that no other file is replaced."""
        for path in _numbered(wanted):
            if not os.path.lexists(path):
                with replacing(path) as draft:
                    draft.write_bytes(content)
            if path.is_file() and not path.is_symlink() and read_bytes(path) == content:
                break
        return path

    def _design_file(self, name: str) -> Path:
        path = self.inside(name)
        if path.suffix.lower() != ".toml":
            raise DesignError(f"{name}: a design is kept as TOML; end the name in .toml")
        return path

    def _name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


def _resolved(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, ValueError, RuntimeError):
        raise DesignError(f"{path.name!r}: no file can have this name; type another") from None


def _is_python(key: str, value: str) -> bool:
    return key == "structure.function" or is_script(value)


def _is_bundled(file: Path) -> bool:
    """Whether it is one of finforge's own files, or an exact copy."""
    if file.suffix != ".py" or not os.path.isfile(file):  # noqa: PTH113 (Path's raises on a long name)
        return False
    scripts = {file_and_column(value)[0] for path in bundled().values() for _, value in _paths_of(path)}
    return any(read_bytes(file) == read_bytes(BUNDLED / script) for script in scripts if script.endswith(".py"))


def _paths_of(design_file: Path) -> Iterator[tuple[str, str]]:
    return paths_in(parse_toml(read_text(design_file)))


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    for number in count(2):
        yield path.with_stem(f"{path.stem}-{number}")


def _digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()
