"""3MF, with units, name and material."""

import html
import zipfile
from pathlib import Path

import numpy as np

from finforge.geometry.triangles import Mesh
from finforge.support.files import replacing

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TYPES = """<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"""
_RELATIONS = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rel0" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"""
_HEAD = """<model unit="millimeter" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Title">{name}</metadata><metadata name="Application">finforge</metadata>
<resources><basematerials id="1"><base name="{material}" displaycolor="#B8BCC2"/></basematerials>
<object id="2" type="model" name="{name}" pid="1" pindex="0"><mesh>
"""
_TAIL = '</mesh></object></resources><build><item objectid="2"{placement}/></build></model>'
_BATCH = 1 << 15
_ZIP64_FACES = 20_000_000  # more may pass the 2 GB of a plain zip entry


def write_3mf(path: Path, mesh: Mesh, name: str, material: str) -> None:
    lists = (
        ("vertices", '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', mesh.vertices),
        ("triangles", '<triangle v1="%d" v2="%d" v3="%d"/>\n', mesh.faces),
    )
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr("[Content_Types].xml", _XML + _TYPES)
        package.writestr("_rels/.rels", _XML + _RELATIONS)
        with package.open("3D/3dmodel.model", "w", force_zip64=len(mesh.faces) > _ZIP64_FACES) as model:
            model.write((_XML + _HEAD.format(name=_text(name), material=_text(material))).encode())
            for tag, line, rows in lists:
                model.write(f"<{tag}>\n".encode())
                for start in range(0, len(rows), _BATCH):
                    batch = rows[start : start + _BATCH]  # formatted in one call, which is several times faster
                    model.write((line * len(batch) % tuple(batch.ravel().tolist())).encode())
                model.write(f"</{tag}>\n".encode())
            model.write(_TAIL.format(placement=_into_positive_octant(mesh)).encode())


def _into_positive_octant(mesh: Mesh) -> str:
    """As the specification advises. The build item moves the part, so the mesh keeps the design's coordinates."""
    shift = np.ceil(-np.minimum(mesh.vertices.min(axis=0), 0)) + 0.0
    if not shift.any():
        return ""
    return ' transform="1 0 0 0 1 0 0 0 1 {:g} {:g} {:g}"'.format(*shift)


def _text(words: str) -> str:
    return html.escape("".join(char if char.isprintable() else " " for char in words))
