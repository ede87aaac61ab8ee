"""The real command, and a real browser."""

import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
expect.set_options(timeout=60_000)


@pytest.fixture
def serve(tmp_path):
    """Starts `flowsheet open` in the folder `tmp_path/work`, and gives its address. It must print no error."""
    (folder := tmp_path / "work").mkdir()
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "flowsheet", "open", *map(str, arguments), "--no-browser"]
        with (tmp_path / "errors").open("a") as errors:
            started.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True))
        return re.search(r"http\S+", started[-1].stdout.readline())[0]

    start.folder = folder
    yield start
    for process in started:
        process.terminate()
        process.communicate(timeout=30)
    assert not started or (tmp_path / "errors").read_text() == ""


class Bench:
    """What a user does, by mouse and keyboard."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def state(self, state):
        expect(self.page.locator(".workbench")).to_have_attribute("data-state", state)

    def field(self, address):
        return self.page.locator(".inspector").get_by_label(address, exact=True)

    def unit(self, name):
        return self.page.locator(".canvas").get_by_role("button", name=name, exact=True)

    def select(self, name):
        self.unit(name).locator(".body").click(force=True)
        expect(self.field("Name")).to_have_value(name)

    def type(self, address, text):
        self.field(address).click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(str(text))
        self.page.keyboard.press("Enter")
        expect(self.field(address)).to_have_attribute("data-kept", str(text))

    def drag(self, source, target):
        source.hover(force=True)
        self.page.mouse.down()
        box = target.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)
        self.page.mouse.up()

    def connect(self, port, unit, stream=None):
        self.drag(self.page.locator(f'[data-port="{port}"] .reach'), self.unit(unit).locator(".body"))
        expect(self.page.locator(f'[data-stream="{stream or port}"]')).to_be_attached()

    def drop(self, file, target):
        """As from a file manager."""
        box, browser = target.bounding_box(), self.page.context.new_cdp_session(self.page)
        where = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("dragEnter", "dragOver", "drop"):
            data = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
            browser.send("Input.dispatchDragEvent", {"type": kind, **where, "data": data})

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        expect(panel := self.page.locator(f"[data-panel={name}]")).to_be_visible()
        return panel

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first.click()

    def tile(self, address):
        return self.page.locator(f'.tile[data-address="{address}"] .value')

    def tiles(self):
        tiles = self.page.locator(".tile").all()
        return {tile.get_attribute("data-address"): tile.locator(".value").inner_text() for tile in tiles}

    def save(self):
        self.page.keyboard.press("Control+s")
        expect(self.page.get_by_role("button", name="Saved")).to_be_visible()


@pytest.fixture
def bench(serve):
    """Opens the page. Its console must stay empty, and it must ask no other host for anything."""
    if not BROWSER:
        pytest.skip("needs Chromium")
    amiss = []
    with sync_playwright() as driver, ExitStack() as stack:

        def open_page(*arguments):
            address = serve(*arguments)
            browser = stack.enter_context(driver.chromium.launch(executable_path=BROWSER))
            page, own = browser.new_page(viewport={"width": 1366, "height": 768}), address.partition("/?")[0]
            page.set_default_timeout(60_000)
            page.on("console", lambda message: amiss.append(message.text))
            page.on("pageerror", amiss.append)
            page.on("request", lambda r: r.url.startswith((own, "blob:", "data:")) or amiss.append(r.url))
            page.goto(address)
            return Bench(page, serve.folder)

        yield open_page
    assert amiss == []
