"""What results show of themselves in a notebook, and what Python's help says."""

import base64
import html
import inspect
import json
import pydoc
import re

import lxml.html
import numpy as np
import pandas as pd
import trimesh
from pytest import approx
from samples import built

import finforge as ff

HOSTILE = "<script>alert(1)</script>"


def rows_of(result):
    page = lxml.html.fromstring(result._repr_html_())
    assert not page.xpath("//script")
    return {row[0].text_content(): [cell.text for cell in row[1:]] for row in page.xpath("//tr")}


def test_a_part_shows_its_own_triangles():
    part = built("afsrm-straight")
    view = json.loads(re.search(r"\.show\((\{.*\})\);</script>", html.unescape(part._repr_html_()))[1])
    points = np.frombuffer(base64.b64decode(view["points"]), "<f4").reshape(-1, 3)
    faces = np.frombuffer(base64.b64decode(view["faces"]), "<u4").reshape(-1, 3)
    assert trimesh.Trimesh(points, faces).volume == approx(part.metrics.solid_volume_mm3, rel=1e-4)
    assert view["is_curved"] and view["lid"] == approx(39.5 + 0.5 + 9, abs=0.2)
    assert float(rows_of(part)["mass"][1]) == approx(part.metrics.mass_g, rel=1e-3)
    assert repr(part).startswith("<Part afsrm-straight: ")


def test_results_are_tables_and_names_stay_text():
    design = ff.load("plate-fins", {"name": HOSTILE, "source": [{"name": HOSTILE, "power": 10}]})
    rating = ff.rate(design)
    assert float(rows_of(rating)[f"source {HOSTILE}: temperature"][1]) == approx(rating.sources[0].temperature_C, abs=1)
    assert HOSTILE in rows_of(ff.build(design))
    assert rows_of(ff.check(design.replace({"structure.thickness": 0.2})))["error"][0] == "thin_wall"


def test_a_sweep_is_a_table_and_a_data_frame():
    sweep = ff.sweep("plate-fins", {"structure.count": [5, 10, 500]}, jobs=1)
    table = pd.DataFrame(sweep)
    assert list(table["status"]) == ["ok", "ok", "failed"]
    assert list(table["mass_g"][:2]) == approx([2.67e-3 * (4800 + 400 * count) for count in (5, 10)])
    assert [row[:2] for row in rows_of(sweep).values()][:2] == [["structure.count", "status"], ["5", "ok"]]


def test_a_sizing_shows_its_winner_and_a_check_its_stresses():
    sizing = ff.size("plate-fins", {"structure.count": [5, 10]})
    assert "structure.count = 10" in sizing._repr_html_()
    assert "thermal resistance" in rows_of(sizing)
    plumbed = ff.load("plate-fins", {"envelope.shroud": 2, "ports": {"diameter": 6, "proof_pressure": 2}})
    inspection = ff.check(plumbed)
    lid = next(stress for stress in inspection.proof.stresses if stress.place == "lid")
    assert float(rows_of(inspection)["lid"][0]) == approx(lid.stress_MPa, abs=0.05)


def test_help_has_the_keys_and_nothing_of_the_machinery():
    assert str(inspect.signature(ff.Plate)) == "(*, base, fin_height, length, width, shroud=0, stock=0)"
    assert "free_flow : float, m³/h" in pydoc.render_doc(ff.Fan)
    for name in ff.__all__:
        public = getattr(ff, name)
        assert inspect.getdoc(public), name
        assert not re.search(r"Annotated|model_dump|Validator", pydoc.render_doc(public)), name
        if inspect.isfunction(public):
            assert "finforge." not in str(inspect.signature(public)), name
