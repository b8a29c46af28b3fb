"""The page, used as a person uses it."""

import io

import numpy as np
import pytest
from judge import read_stl
from PIL import Image
from pytest import approx
from running_editor import page_of, running_editor, settle
from samples import built

import finforge as ff
from finforge.design.loading import bundled

pytestmark = pytest.mark.heavy
DRAGGED_FILE = """([name, bytes]) => {
  const transfer = new DataTransfer();
  transfer.items.add(new File([Uint8Array.from(bytes)], name));
  return transfer;
}"""
HOSTILE = '<img src=x onerror="document.title=1">'


def field(page, path):
    return page.locator(f"[name='{path}']")


def drawn_fraction(page):
    pixels = np.array(Image.open(io.BytesIO(page.locator("#part canvas").screenshot())).convert("L"))
    return (pixels < 245).mean()


def click_on_face(page, across, along):
    """At these fractions of its outline."""
    box = page.locator("#face .outline").bounding_box()
    page.mouse.click(box["x"] + across * box["width"], box["y"] + along * box["height"])


def save(page):
    page.click("#save")
    page.wait_for_selector("#saved:text-is('saved')")


def test_from_the_gallery_to_a_saved_design_and_its_files(tmp_path):
    with running_editor(tmp_path) as editor, page_of(editor) as page:
        page.click("#bundled button:has-text('plate-fins')")
        settle(page)
        assert drawn_fraction(page) > 0.05
        page.click("#more [aria-controls=compare-panel]")
        page.click("#keep")

        field(page, "structure.count").fill("8")
        settle(page)
        mass = f"{ff.build(ff.load('plate-fins', {'structure.count': 8})).metrics.mass_g:.3g} g"
        assert page.inner_text("#mass strong") == mass
        page.wait_for_selector("#compared:not(.stale) tr:has-text('structure.count')")

        field(page, "structure.thickness").fill("0,2")
        page.wait_for_selector("[name='structure.thickness'][aria-invalid] ~ .error:has-text('decimal point')")
        assert page.inner_text("#mass.stale strong") == mass
        assert drawn_fraction(page) > 0.05
        field(page, "structure.thickness").fill("0.2")
        settle(page)
        assert page.inner_text("#print strong") == "No"
        page.click("#undo")
        settle(page)
        assert field(page, "structure.thickness").input_value() == "1"
        page.click("#redo")
        page.wait_for_selector("#print strong:text-is('No')")
        page.click("#undo")
        settle(page)
        page.reload()
        settle(page)
        assert page.inner_text("#mass strong") == mass

        page.click("#more [aria-controls=face-panel]")
        for sort, place in (("hole", (0.25, 0.25)), ("hole", (0.25, 0.75)), ("source", (0.5, 0.5))):
            page.click(f"#place-{sort}")
            click_on_face(page, *place)
            settle(page)
        page.click("#face [data-path='hole.2']")
        page.keyboard.press("Delete")
        page.wait_for_selector("#face [data-path='hole.2']", state="detached")
        settle(page)
        assert "a duct that fits close and no contact resistance" in page.inner_text("#heat")
        face = page.locator("#face .outline").bounding_box()
        page.hover("#face .source")
        page.mouse.down()
        page.mouse.move(face["x"] + 0.75 * face["width"], face["y"] + 0.5 * face["height"], steps=3)
        page.mouse.up()
        field(page, "source.1.name").fill(HOSTILE)
        field(page, "name").fill(HOSTILE)
        settle(page)
        assert HOSTILE in page.inner_text("#heat")
        assert page.locator("main img").count() == 0

        save(page)
        design = ff.load(tmp_path / "plate-fins.toml")
        assert [*design.hole[0].centre, *design.source[0].centre] == approx([10, 10, 30, 20], abs=0.6)
        assert page.inner_text("#heat strong").startswith(f"{ff.rate(design).sources[0].temperature_C:.0f} °C")
        text = (tmp_path / "plate-fins.toml").read_text(encoding="utf-8")
        for line in bundled()["plate-fins"].read_text(encoding="utf-8").splitlines():
            assert line.partition("#")[2] in text

        files = {}
        for suffix in ("stl", "step", "html"):
            with page.expect_download() as download:
                page.click(f"[data-format={suffix}]")
            files[suffix] = download.value.path().rename(tmp_path / f"download.{suffix}")
        assert read_stl(files["stl"]).volume == approx(ff.build(design).metrics.solid_volume_mm3, rel=1e-4)
        assert "MANIFOLD_SOLID_BREP" in files["step"].read_text(encoding="utf-8")
        assert "How hot?" in files["html"].read_text(encoding="utf-8")

        (tmp_path / "plate-fins.toml").write_text(text + "# meanwhile\n", encoding="utf-8")
        page.click("#save")
        page.wait_for_selector("#refusal:has-text('has changed since')")


def test_on_a_phone_a_dropped_solid_is_simulated(tmp_path):
    small = {"envelope.width": 12, "envelope.length": 16, "envelope.fin_height": 6, "structure.count": 4}
    content = ff.build(ff.load("plate-fins", small)).export(tmp_path / "elsewhere" / "sink.stl").read_bytes()
    with running_editor(tmp_path, "plate-fins") as editor, page_of(editor, width=390, height=800) as page:
        for name, dropped in (("empty.stl", b"no mesh"), ("sink.stl", content)):
            transfer = page.evaluate_handle(DRAGGED_FILE, [name, list(dropped)])
            page.dispatch_event("body", "drop", {"dataTransfer": transfer})
            page.wait_for_selector("#refusal:visible" if name == "empty.stl" else "#guesses li")
        settle(page)
        assert [path.name for path in tmp_path.glob("*.stl")] == ["sink.stl"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert drawn_fraction(page) > 0.05

        page.click("#more [aria-controls=simulate-panel]")
        page.click("#simulate")
        page.wait_for_selector("#simulation .answer:has-text('By simulation')")
        assert "Simulated" in page.inner_text("#part")
        field(page, "source.1.power").fill("2")
        page.wait_for_selector("#simulation .outdated:visible")


def test_a_choice_is_cancelled_and_then_used(tmp_path):
    small = {"envelope.width": 12, "envelope.length": 12, "envelope.fin_height": 5, "structure.count": 3}
    built("plate-fins").design.replace(small | {"cooling.flow": 0.5}).save(tmp_path / "own.toml")
    with running_editor(tmp_path, "own.toml") as editor, page_of(editor) as page:
        page.click("#more [aria-controls=choose-panel]")
        page.click("#choose")
        page.wait_for_selector("#job span:not(:has-text('starting'))")
        page.click("#cancel")
        page.wait_for_selector("#job", state="hidden")
        assert page.inner_text("#choice") == ""
        page.click("#choose")
        second = page.locator("#choice tbody tr").nth(1)
        second.locator("button").click()
        settle(page)
        save(page)
        design = ff.load(tmp_path / "own.toml")
        assert second.locator("th").inner_text() == f"Use {design.structure.kind}"
        assert float(second.locator("td").nth(2).inner_text()) == approx(
            ff.rate(design).thermal_resistance_K_W, rel=0.05
        )
