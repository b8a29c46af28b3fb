"""The requests that the page makes.

Each POST is answered in lines of JSON: any number with `progress`, and then one with `result` or `error`.
"""

import json
import secrets
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from finforge.design.loading import BUNDLED, bundled
from finforge.editor import tasks
from finforge.editor.document import Data, Document
from finforge.editor.face import marks_in
from finforge.editor.folder import Folder
from finforge.editor.form import form_of, new_kind, new_table, typed_change
from finforge.editor.lanes import Activity, Lane
from finforge.export.web_view import viewer_script
from finforge.study.goals import GOALS
from finforge.support.errors import BuildError, DesignError
from finforge.support.files import read_text

_ASSETS = Path(__file__).with_name("assets")
_SIMPLEST = "plate-fins"


class Editor:
    def __init__(self, folder: Folder, first: Document | None, downloads: Path) -> None:
        self.folder, self.first, self.downloads = folder, first, downloads
        # Apart, so that neither a print check nor a long job holds up the figures.
        self.live, self.checks, self.jobs = Lane(tasks.warm_up), Lane(tasks.warm_up), Lane()
        self.files: dict[str, Path] = {}

    def routes(self) -> list[BaseRoute]:
        at_once = self.start, self.gallery, self.open, self.edit, self.save
        in_workers = self.figures, self.view, self.verdict, self.compare, self.simulate, self.choose, self.export
        return [
            Route("/", lambda _: FileResponse(_ASSETS / "editor.html")),
            Route("/part_view.js", lambda _: Response(viewer_script(), media_type="text/javascript")),
            Route("/downloads/{token}", self.download),
            Route("/api/upload", self.upload, methods=["POST"]),
            *(_route(each.__name__, _in_a_thread(each)) for each in at_once),
            *(_route(each.__name__, each) for each in in_workers),
            Mount("/assets", StaticFiles(directory=_ASSETS)),
            Mount("/pages", StaticFiles(packages=[("finforge.pages", "assets")])),
            Mount("/pictures", StaticFiles(directory=BUNDLED / "pictures")),
        ]

    # Documents

    def start(self, _: Data) -> Data:
        first = self.first
        if first and first.stamp:  # a page that is loaded again shows the file as it is now
            first = self.folder.open(first.path)
        return {"goals": list(GOALS), "folder": str(self.folder.root), "shown": first and _shown(first)}

    def gallery(self, _: Data) -> Data:
        texts = {name: read_text(path) for name, path in bundled().items()}
        jobs_first = sorted(texts, key=lambda name: (name != _SIMPLEST, "[[source]]" not in texts[name]))
        about = {name: texts[name].partition("\n")[0].lstrip("# ") for name in jobs_first}
        return {"bundled": about, "own": self.folder.designs(), "folder": str(self.folder.root)}

    def open(self, asked: Data) -> Data:
        if "bundled" in asked:
            return _shown(self.folder.from_gallery(asked["bundled"]))
        return _shown(self.folder.open(asked["path"]))

    def edit(self, asked: Data) -> Data:
        document = Document(**asked["document"])
        data, changes = document.data, asked.get("changes", {})
        if "add" in asked:
            changes = new_table(asked["add"])
        elif "text" in asked and asked["path"].endswith(".kind"):
            changes = new_kind(data, self._data_if_allowed(document), asked["path"], asked["text"])
        elif "text" in asked:
            changes = typed_change(data, asked["path"], asked["text"])
        return _shown(document.with_keys(changes) if changes else document)

    def save(self, asked: Data) -> Data:
        return _shown(self.folder.save(Document(**asked["document"]), asked["path"]))

    def _data(self, asked: Data, which: str = "document") -> Data:
        return self.folder.data_to_run(Document(**asked[which]))

    def _data_if_allowed(self, document: Document) -> Data | None:
        try:
            return self.folder.data_to_run(document)
        except DesignError:
            return None

    # Work

    def _lane(self, asked: Data) -> Lane:
        """What refines a draft shares its part with the print check."""
        return self.live if "draft" in asked else self.checks

    def figures(self, asked: Data) -> AsyncGenerator[Any, None]:
        return self._lane(asked).run(tasks.figures, self._data(asked), "draft" in asked)

    def view(self, asked: Data) -> AsyncGenerator[Any, None]:
        return self._lane(asked).run(tasks.view, self._data(asked), "draft" in asked)

    def verdict(self, asked: Data) -> AsyncGenerator[Any, None]:
        return self.checks.run(tasks.verdict, self._data(asked))

    def compare(self, asked: Data) -> AsyncGenerator[Any, None]:
        return self.checks.run(tasks.compare, self._data(asked), self._data(asked, "other"))

    def simulate(self, asked: Data) -> AsyncGenerator[Any, None]:
        return self.jobs.run(tasks.simulate, self._data(asked), asked["quality"])

    def choose(self, asked: Data) -> AsyncGenerator[Any, None]:
        limits = asked["max_pressure"], asked["margin"]
        return self.jobs.run(tasks.choose_structure, self._data(asked), asked["goal"], *limits)

    async def export(self, asked: Data) -> AsyncGenerator[Any, None]:
        token = secrets.token_hex(16)
        arguments = (
            self._data(asked),
            asked["format"],
            asked.get("quality"),
            bool(asked.get("oriented")),
            self.downloads / token,
        )
        async with aclosing(self.jobs.run(tasks.export, *arguments)) as steps:
            async for step in steps:
                if isinstance(step, Path):
                    self.files[token] = step
                    step = {"address": f"/downloads/{token}"}
                yield step

    # Files

    def download(self, request: Request) -> Response:
        path = self.files.get(request.path_params["token"])
        if path is None:
            return PlainTextResponse("There is no such download; make it again.", 404)
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    async def upload(self, request: Request) -> Response:
        """A file for a key of the design `beside`; or with none, a solid to start a design from."""
        content, name, beside = (
            await request.body(),
            request.query_params.get("name", ""),
            request.query_params.get("beside"),
        )

        async def steps() -> AsyncGenerator[Any, None]:
            there_before = set(self.folder.root.iterdir())
            file = await run_in_threadpool(self.folder.receive, name, content, beside or "design.toml")
            if beside:
                yield {"name": file.name}
                return
            try:
                async with aclosing(self.jobs.run(tasks.design_for_solid, file)) as drafting:
                    async for step in drafting:
                        if not isinstance(step, Activity):
                            text, guesses = step
                            step = _shown(self.folder.unsaved(f"{file.stem}.toml", text)) | {"html": guesses}
                        yield step
            except DesignError:
                if file not in there_before:
                    file.unlink()
                raise

        return _as_lines(steps)


def _shown(document: Document) -> Data:
    data = document.data
    return {"document": asdict(document), "form": form_of(data), "marks": marks_in(data)}


def _in_a_thread(answer: Callable[[Data], Data]) -> Callable[[Data], AsyncGenerator[Any, None]]:
    async def steps(asked: Data) -> AsyncGenerator[Any, None]:
        yield await run_in_threadpool(answer, asked)

    return steps


def _route(name: str, steps: Callable[[Data], AsyncGenerator[Any, None]]) -> Route:
    async def endpoint(request: Request) -> Response:
        body = await request.body()
        return _as_lines(lambda: steps(json.loads(body)))

    return Route(f"/api/{name}", endpoint, methods=["POST"])


def _as_lines(begin: Callable[[], Any]) -> Response:
    async def lines() -> AsyncGenerator[str, None]:
        try:
            async with aclosing(begin()) as steps:
                async for step in steps:
                    yield json.dumps({"progress" if isinstance(step, Activity) else "result": step}) + "\n"
        except (DesignError, BuildError) as error:
            yield json.dumps({"error": str(error)}) + "\n"
        except Exception as error:  # the page must say so, and go on
            yield json.dumps({"error": f"finforge could not do that ({type(error).__name__}: {error})"}) + "\n"

    return StreamingResponse(lines(), media_type="application/x-ndjson")
