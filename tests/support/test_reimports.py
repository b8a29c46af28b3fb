"""Scripts that are run again in one process, with their imports unloaded between runs as CQ-editor unloads them."""

import subprocess
import sys

import pytest

HOST = """
import sys, types
sys.modules["cq_editor"] = types.ModuleType("cq_editor")
for script in sys.argv[1:]:
    before = set(sys.modules)
    try:
        exec(script, {})
    except ZeroDivisionError:
        print("failed")
    for name in set(sys.modules) - before:
        del sys.modules[name]
"""


def run_in_turn(folder, *scripts):
    done = subprocess.run([sys.executable, "-B", "-c", HOST, *scripts], cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_script_runs_again_and_reads_the_users_module_afresh(tmp_path):
    script = """
open("sizes.py", "w").write("COUNT = {count}")
import importlib; importlib.invalidate_caches()
import manifold3d, finforge as ff, sizes
part = ff.build(ff.load("plate-fins", {{"structure.count": sizes.COUNT}}))
print(round(part.metrics.solid_volume_mm3), ff.check(part).passed, ff.rate(part).thermal_resistance_K_W > 0)
"""
    printed = run_in_turn(tmp_path, *(script.format(count=count) for count in (12, 8, 10)))
    assert printed == ["9600", "True", "True", "8000", "True", "True", "8800", "True", "True"]


@pytest.mark.parametrize(
    "library",
    [
        "manifold3d",
        "shapely",
        *(
            pytest.param(name, marks=pytest.mark.heavy)
            for name in ("scipy.sparse.linalg", "skimage.measure", "numba", "pyamg", "lib3mf", "OCP.gp")
        ),
    ],
)
def test_a_library_first_loaded_in_a_later_run_is_loaded_once(library, tmp_path):
    script = f"import finforge, sys, {library} as loaded; print(loaded is vars(sys).setdefault('first', loaded))"
    assert run_in_turn(tmp_path, "import finforge, numpy", script, script, script) == ["True"] * 3


def test_a_library_that_failed_to_import_is_not_put_back_half_made(tmp_path):
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages/broken.py").write_text("import numpy; 1 / 0")
    script = "import finforge, sys; sys.path.append('site-packages'); import broken; print('imported')"
    assert run_in_turn(tmp_path, script, script) == ["failed", "failed"]


def test_outside_cq_editor_the_import_system_and_the_environment_are_left_alone():
    script = """
import os, sys
before = list(sys.meta_path), dict(os.environ)
import finforge
finforge.rate("plate-fins"), finforge.simulate
assert (sys.meta_path, dict(os.environ)) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
