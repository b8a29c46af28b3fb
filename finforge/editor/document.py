"""A design file as it is being edited. The page holds it, and sends it with each request."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from finforge.design.changes import changed
from finforge.design.loading import parse_toml
from finforge.design.model import Design
from finforge.design.saving import with_changes

Data = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Document:
    """It need not be a valid design, since the way from one to another may lead through some that are not."""

    path: str
    """From the editor's folder."""
    text: str
    original: str
    """The text as it was opened or last saved. Each edit starts from that, so a key that returns has its comment."""
    stamp: str = ""
    """The digest of its file as it was then; empty if it has none yet."""

    @property
    def data(self) -> Data:
        return parse_toml(self.text)

    def with_keys(self, changes: Mapping[str, Any]) -> "Document":
        before = parse_toml(self.original)
        after = {key: value for key, value in changed(Design, self.data, changes).items() if value != []}
        material = after.get("material")
        if isinstance(material, dict) and set(material) == {"name"} and not isinstance(before.get("material"), dict):
            after["material"] = material["name"]
        return replace(self, text=with_changes(self.original, before, after))
