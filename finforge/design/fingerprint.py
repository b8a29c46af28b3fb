"""What a cache knows a design by."""

from finforge.design.layout import survey_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.geometry.surface import field_samples
from finforge.structures.tpms import TPMS
from finforge.support.cache import key_of
from finforge.support.files import read_bytes


def fingerprint(design: Design) -> str:
    """Changes with anything that changes the design or what finforge makes of it. The name only labels it."""
    data, structure = design.to_dict(), design.structure
    del data["name"]
    contents = [read_bytes(path) for path in design.input_files]
    surface = field_samples(structure.field()) if isinstance(structure, TPMS) else None
    if isinstance(design.envelope, Solid):  # a script's shape may follow from other files than its own
        survey = survey_of(design)
        contents += [drawing.digest.encode() for drawing in (survey.metal, survey.fill) if drawing]
    return key_of(data, contents, surface)
