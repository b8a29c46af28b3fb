"""The real `finforge edit`, in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class RunningEditor:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.address = process.stdout.readline().strip()

    def request(self, path, body=None, **headers):
        return _DIRECT.open(urllib.request.Request(self.address + path.lstrip("/"), data=body, headers=headers))

    def answer(self, name, **asked):
        """The last line: one with `result`, or with `error`."""
        with self.request(f"api/{name}", json.dumps(asked).encode()) as response:
            return json.loads(response.readlines()[-1])

    def result(self, name, **asked):
        answer = self.answer(name, **asked)
        assert "error" not in answer, answer
        return answer["result"]


@contextmanager
def running_editor(folder, *arguments):
    command = [sys.executable, "-m", "finforge", "edit", *arguments, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield RunningEditor(process, folder)
        finally:
            process.terminate()
            said = process.stderr.read()
    assert "Traceback" not in said, said


@contextmanager
def page_of(editor, width=1400, height=900):
    """In Chromium. It may log no error, and ask nothing of any other address."""
    from playwright.sync_api import sync_playwright

    flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page, faults = browser.new_page(viewport={"width": width, "height": height}), []
        page.set_default_timeout(180_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(editor.address) or faults.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(editor.address)
        yield page
        assert faults == []


def settle(page):
    """Wait until the last edit has its print verdict."""
    page.wait_for_timeout(300)
    page.wait_for_selector("#print:not(.stale) .answer:not(.pending)")
