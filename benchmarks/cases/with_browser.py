"""The workbench in headless Chromium."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from statistics import median

from playwright.sync_api import sync_playwright
from stopwatch import serve, timed

import flowsheet

VOLUMES = [460 + 40 * step for step in range(15)]
# From the slider's event to the frame after the one in which the solved result stands in its tile, in ms.
SLIDE = """value => new Promise(done => {
  const tile = () => document.querySelector(".tile .value").textContent, before = tile(), began = performance.now();
  const look = () => tile() !== before && document.querySelector("[data-state=current]")
    ? requestAnimationFrame(() => done(performance.now() - began)) : requestAnimationFrame(look);
  const slider = document.querySelector(".slider input[type=range]");
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
  look();
})"""


@contextmanager
def opened():
    command = [sys.executable, "-m", "flowsheet", "open", "train", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(re.search(r"http\S+", server.stdout.readline())[0])
            page.wait_for_selector("[data-state=current] .tile")
            yield page
        finally:
            server.terminate()


def slider():
    """The bare solve is of the same changes, each from the last result."""
    plant = flowsheet.load("train")
    result, bare = plant.steady_state("simultaneous"), []
    for volume in VOLUMES:
        changed = plant.with_settings({"fermenter.volume": volume})
        seconds, result = timed(lambda changed=changed, last=result: changed.steady_state("simultaneous", start=last))
        bare.append(seconds)
    with opened() as page:
        times = [page.wait_for_timeout(700) or page.evaluate(SLIDE, volume) / 1000 for volume in VOLUMES]
    return {"seconds": median(times), "slowest": max(times), "bare": median(bare)}


def picture(file):
    """For the README."""
    with opened() as page:
        page.locator("[data-unit=aerobic2] .body").click(force=True)
        page.mouse.move(700, 20)
        page.wait_for_timeout(1000)
        page.screenshot(path=file)
    return {}


if __name__ == "__main__":
    serve(globals())
