"""Draws every structure and bundled design, and writes docs/reference/gallery.md. Run it from the top of the checkout.

It draws only the pictures that are missing, or with --all every one.
"""

import posixpath
import sys
import tomllib
from pathlib import Path

import tomlkit
from PIL import Image

import finforge as ff
from finforge.design.layout import whole_region_of
from finforge.design.loading import bundled
from finforge.design.saving import EXAMPLES
from finforge.export.picture import render
from finforge.mesh.fluid_surfaces import air_mesh
from finforge.mesh.views import caption_of, cut_away, cut_open
from finforge.part.blueprint import blueprint_of
from finforge.structures import STRUCTURES

PAGE = Path("docs/reference/gallery.md")
IMAGES = Path("docs/images")
OF_BUNDLED = Path("geometries/pictures")  # they are installed, for the editor's gallery
PLATE = {"kind": "plate", "width": 20, "length": 20, "base": 1.5, "fin_height": 10}
SECTOR = {"kind": "sector", "bore_radius": 4, "angle": 120, "length": 8, "base": 1.5, "fin_height": 10}
SHOWN = EXAMPLES | {
    "straight": {"count": 6, "thickness": 1.4, "tip_thickness": 0.6, "fillet": 0.6},
    "branched": EXAMPLES["branched"] | {"count": 4},
    "annular": {"count": 4, "thickness": 3.5, "tip_thickness": 0.6, "profile": "hyperbolic"},
    "pins": {"count": 4, "rows": 4, "diameter": 2.2, "tip_diameter": 1.2, "staggered": True, "fillet": 0.4},
    "airfoil": {"naca": "4424", "chord": 7, "angle_of_attack": 10, "count": 4, "rows": 2, "fillet": 0.4},
    "topology": EXAMPLES["topology"] | {"count": 2, "model": "conduction"},
}
LONG_PINS = {"kind": "pins", "count": 4, "rows": 3, "diameter": 1.8, "chord": 4.5}
VARIANTS = {
    "elliptical": ("Elliptical pins.", LONG_PINS | {"staggered": True}),
    "rounded-rectangle": ("Pins that are rounded rectangles.", LONG_PINS | {"corner_radius": 0.5}),
    "dimpled": (
        "Dimpled fins.",
        {"kind": "straight", "count": 4, "thickness": 1.4, "dimple_diameter": 2.4, "dimple_depth": 0.5},
    ),
    "skeletal": ("A skeletal surface.", {"kind": "gyroid", "cell": 10, "form": "skeletal", "porosity": 0.75}),
    "graded": ("A graded surface.", {"kind": "gyroid", "cell": 6.667, "wall": 1.4, "tip_wall": 0.4}),
}
OWN_SURFACE = {"function": "docs/examples/surfaces.py:i_wp", "cell": 10, "wall": 0.5}


def draw(name: str, design: ff.Design, folder: Path = IMAGES, size: tuple[int, int] = (400, 300)) -> str:
    link = f"![{name}]({posixpath.relpath(folder.as_posix(), PAGE.parent.as_posix())}/{name}.png)"
    if (folder / f"{name}.png").exists() and "--all" not in sys.argv:
        return link
    part = ff.build(design)
    region = whole_region_of(part.design)
    mesh = region.placement.mesh_to_channel(part.mesh)
    if isinstance(design.envelope, ff.Solid):
        mesh, caption = cut_open(mesh)
    else:
        blueprint = blueprint_of(part.design)
        mesh, caption = cut_away(mesh, blueprint), caption_of(blueprint)
    picture = render(mesh, region.channel, size, caption)
    picture.quantize(48).save(folder / f"{name}.png", optimize=True)
    print(name, flush=True)
    return link


def draw_coolant(names: tuple[str, ...], size: tuple[int, int] = (420, 380)) -> None:
    """Side by side, for docs/reference/ports.md."""
    path = IMAGES / "coolant.png"
    if path.exists() and "--all" not in sys.argv:
        return
    picture = Image.new("RGB", (len(names) * size[0], size[1]))
    for number, name in enumerate(names):
        part = ff.build(name)
        blueprint = blueprint_of(part.design)
        coolant, _ = air_mesh(blueprint, part._body.against_air(), ducts=(0, 0))
        picture.paste(render(coolant, blueprint.channel, size, name), (number * size[0], 0))
    picture.quantize(48).save(path, optimize=True)


def structure_row(name: str, keys: dict, about: str) -> str:
    picture = draw(name, ff.Design(envelope=SECTOR if name == "topology" else PLATE, structure=keys))
    lines = "<br>".join(f"`{line}`" for line in tomlkit.dumps(keys).splitlines())
    return f"| {picture} | {about}<br><br>{lines} |"


def main() -> None:
    lines = [
        "# Gallery\n",
        "Written by `python scripts/gallery.py`. The keys are explained in [structures](structures.md).\n",
        "## Structures\n",
        "Each is on a plate 20 mm square with 10 mm fins, and works on a sector or a ring too.",
        "Optimised fins branch only where the channel widens, so they are on a sector.\n",
        "| | `[structure]` |\n|---|---|",
    ]
    for kind, cls in STRUCTURES.items():
        others = [key for key in cls.model_fields if key != "kind" and key not in SHOWN.get(kind, OWN_SURFACE)]
        further = ", ".join(f"`{key}`" for key in others)
        about = f"{cls.summary().splitlines()[0]}<br>In Python: `{cls.__name__}`."
        about += f" Further keys: {further}." if others else ""
        lines.append(structure_row(kind, {"kind": kind, **SHOWN.get(kind, OWN_SURFACE)}, about))
    lines += [structure_row(name, keys, about) for name, (about, keys) in VARIANTS.items()]
    lines += ["\n## Bundled designs\n", "A shroud is drawn with a window cut in it.\n", "| | |\n|---|---|"]
    for name, path in bundled().items():
        text = path.read_text(encoding="utf-8")
        kind = tomllib.loads(text)["structure"]["kind"]
        lines.append(
            f"| {draw(name, ff.load(name), OF_BUNDLED)} | **{name}** (`{kind}`)<br>{text.splitlines()[0][2:]} |"
        )
    draw_coolant(("helical-jacket", "inverter-plate"))
    PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
