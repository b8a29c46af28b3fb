import importlib
import os
import subprocess
import sys

import pytest

# Hundreds of tests start a Python, and each would compile every module again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
if "PYTEST_XDIST_WORKER" in os.environ:  # each worker has one core
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption("--first-cases", action="store_true", help="Run only the first case of each parametrised test.")


@pytest.hookimpl(trylast=True)  # after the markers have chosen
def pytest_collection_modifyitems(config, items):
    if config.getoption("--first-cases"):
        first = {}
        for item in items:
            first.setdefault(item.nodeid.partition("[")[0], item)
        items[:] = first.values()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One cache for all the workers of a run, and never the user's own."""
    base = tmp_path_factory.getbasetemp()
    os.environ["FINFORGE_CACHE"] = str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")


def pytest_runtest_setup(item):
    if item.get_closest_marker("cad") and not os.environ.get("CI"):
        try:
            importlib.import_module("cadquery")
        except ImportError as error:
            pytest.skip(f"OpenCascade does not load: {error}")


@pytest.fixture
def finforge(tmp_path):
    """Runs the real command in an empty folder, and insists on its exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "finforge", *map(str, arguments)]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", env=environment, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
