"""The XML in a 3MF, parsed as slicers write it."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

_BULK_START = re.compile(rb"<(vertices|triangles)\s*>")


def parse_xml(text: bytes) -> Element:
    """Names keep their prefixes, since slicers use some that they do not declare. Raises `expat.ExpatError`."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(text, True)
    return builder.close()


def parse_model(text: bytes) -> Element:
    """A model without its vertices and triangles, which are most of its text and which lib3mf reads."""
    kept, position = [], 0
    while start := _BULK_START.search(text, position):
        end = text.find(b"</" + start[1], start.end())
        if end < 0:
            break
        kept.append(text[position : start.end()])
        position = end
    return parse_xml(b"".join([*kept, text[position:]]))


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def descendants(element: Element, name: str) -> list[Element]:
    """Those of that name, with any prefix."""
    return [inner for inner in element.iter() if local_name(inner.tag) == name]
