"""The real server, asked as its page asks."""

import json
import socket
import time
from urllib.error import HTTPError
from urllib.parse import urlsplit

import psutil
import pytest
from judge import read_stl
from pytest import approx
from running_editor import running_editor
from samples import built


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    with running_editor(tmp_path_factory.mktemp("editor"), "plate-fins") as running:
        yield running


def test_it_answers_only_its_own_page_on_loopback(editor):
    port = urlsplit(editor.address).port
    listening = [each.laddr for each in psutil.Process(editor.process.pid).net_connections() if each.status == "LISTEN"]
    assert listening == [("127.0.0.1", port)]
    with editor.request("/", Origin=editor.address.rstrip("/")) as page:
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    foreign = [
        {"Host": f"example.com:{port}"},
        {"Origin": "http://example.com"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Sec-Fetch-Site": "cross-site"},
    ]
    for headers in foreign:
        with pytest.raises(HTTPError, match="403"):
            editor.request("/api/gallery", b"{}", **headers)
    with pytest.raises(HTTPError, match="404"):
        editor.request("/pictures/../plate-fins.toml")


def test_a_refusal_then_a_download(editor, tmp_path):
    document = editor.result("start")["shown"]["document"]
    wrong = editor.result("edit", document=document, path="structure.thickness", text="9")["document"]
    assert editor.answer("figures", document=wrong)["error"].startswith("structure.")
    assert "error" in editor.answer("figures", nonsense=1)
    with editor.request(editor.result("export", document=document, format="stl")["address"]) as download:
        assert 'filename="plate-fins.stl"' in download.headers["Content-Disposition"]
        (tmp_path / "part.stl").write_bytes(download.read())
    assert read_stl(tmp_path / "part.stl").volume == approx(built("plate-fins").metrics.solid_volume_mm3)
    assert list(editor.folder.iterdir()) == []


def test_a_job_ends_when_the_page_stops_waiting(editor):
    document = editor.result("open", bundled="afsrm-gyroid")["document"]
    server = psutil.Process(editor.process.pid)
    with editor.request("api/simulate", json.dumps({"document": document, "quality": "fine"}).encode()) as response:
        while json.loads(response.readline())["progress"] == "starting":
            pass
        during = server.children()
    while all(worker.is_running() for worker in during):
        assert time.time() - server.create_time() < 300
        time.sleep(0.1)
    assert "g</strong>" in editor.result("figures", document=document)["mass"]


def test_a_port_in_use_and_a_design_outside_are_refused(finforge, tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"--port = {port}: it cannot be used" in finforge("edit", "--port", port, status=2).stderr
    outside = tmp_path_factory.mktemp("outside") / "a.toml"
    outside.write_text("[envelope]\n")
    assert "it is outside" in finforge("edit", outside, status=2).stderr
