"""Starts the workbench, on this machine alone."""

import asyncio
import os
import signal
import socket
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from nicegui import app, ui

import flowsheet
from flowsheet import Draft
from flowsheet.workbench.desk import Desk
from flowsheet.workbench.folder import Folder, check_size
from flowsheet.workbench.gallery import gallery
from flowsheet.workbench.guard import Guard
from flowsheet.workbench.page import workbench
from flowsheet.workbench.widgets import COLOURS, box
from flowsheet.workbench.worker import said

AWAKE = 3  # desks, the last that were opened
STATIC = Path(__file__).with_name("static")


class Site:
    """A desk for each file that was opened. It outlasts its page, so that a reload loses nothing."""

    def __init__(self, folder: Folder):
        self.folder, self.desks = folder, dict[str, Desk]()
        self.first: dict[str, str] = {}  # what the printed address opens

    def draft(self, plant: str = "", shipped: str = "", new: str = "") -> Draft:
        if plant:
            if not (file := self.folder.file(plant)).is_file() or file.suffix.lower() not in (".yaml", ".yml"):
                raise flowsheet.InputError(f"there is no plant file '{plant}' in {self.folder.path}.")
            return Draft.open(file)
        names = self.folder.names((shipped or new).removesuffix(".yaml"), ".yaml")
        file = next(f for f in names if not os.path.lexists(f) and not self._is_changed(f))
        return Draft(file, Draft.open(shipped, shipped=True).text) if shipped else Draft(file)

    def _is_changed(self, file: Path) -> bool:
        return bool((desk := self.desks.get(self.folder.name(file))) and desk.past)

    async def page(self, plant: str = "", shipped: str = "", new: str = "", token: str = "") -> None:
        ui.colors(primary=COLOURS[0])
        asked = {key: value for key, value in (("plant", plant), ("shipped", shipped), ("new", new)) if value}
        if not (asked := asked or (self.first if token else {})):
            return gallery(self.folder, self.desks)
        if not (desk := self.desks.get(asked.get("plant", ""))):
            try:
                draft = self.draft(**asked)
            except flowsheet.InputError as error:
                with box("gallery"):
                    ui.label(said(error)).classes("fault")
                    ui.link("All plants", "/")
                return None
            desk = self.desks.get(name := self.folder.name(draft.file))
            if not desk or not (desk.past or desk.draft.text == draft.text):
                await asyncio.to_thread(lambda: draft.problems)  # it reads the data files
                desk = self.desks[name] = Desk(self.folder, draft)
            if asked is self.first:
                self.first = {"plant": name}
        self.desks[desk.name] = self.desks.pop(desk.name)
        for other in list(self.desks.values())[:-AWAKE]:
            other.rest()
        workbench(desk)
        return ui.navigate.history.replace(f"/?{urlencode({'plant': desk.name})}")

    async def upload(self, request: Request, name: str) -> JSONResponse:
        try:
            check_size(int(request.headers.get("content-length", 0)))
            return JSONResponse({"name": await self.folder.keep(name, request.stream())})
        except (flowsheet.InputError, OSError) as error:
            return JSONResponse({"problem": said(error)}, 413 if "limit" in str(error) else 400)

    def close(self) -> None:
        for desk in self.desks.values():
            desk.close()


def serve(path: Path, plant: str | None, port: int, browser: bool, plugins: Sequence[Path]) -> None:
    site = Site(Folder(path, plugins))
    with flowsheet.confined(path):
        if plant:
            draft = Draft.open(plant)
            site.first = {"shipped": draft.file.stem} if draft.is_shipped else {"plant": site.folder.name(draft.file)}
        try:
            listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise flowsheet.InputError(
                f"this port is not free ({error.strerror}). Choose another.", field="--port"
            ) from None
        guard = Guard(_application(site), port := listener.getsockname()[1])
        address = f"http://127.0.0.1:{port}/?token={guard.token}"
        print(f"The workbench is at {address}\nIt works in {path}. Press Ctrl-C to end it.", flush=True)
        if browser:
            app.on_startup(lambda: asyncio.to_thread(webbrowser.open, address))
        config = uvicorn.Config(guard, log_level="warning", timeout_graceful_shutdown=1, proxy_headers=False)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers end too
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            site.close()


def _application(site: Site) -> FastAPI:
    outer = FastAPI(openapi_url=None)
    outer.put("/upload")(site.upload)
    app.on_shutdown(site.close)
    ui.add_css(STATIC / "style.css", shared=True)
    ui.add_head_html(f"<script>{(STATIC / 'page.js').read_text('utf-8')}</script>", shared=True)
    ui.page("/", response_timeout=120, reconnect_timeout=15)(site.page)
    icon = (STATIC / "icon.svg").read_text("utf-8").strip()
    ui.run_with(outer, title="flowsheet", favicon=icon, tailwind=False, show_welcome_message=False)
    return outer
