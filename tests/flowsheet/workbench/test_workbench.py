import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import flowsheet
from flowsheet.description.reading import shipped
from flowsheet.text import shown

slow = pytest.mark.slow

LAB_SHEET = (
    "Parameter,Value,Unit\nFlow,10,ML/d\nCOD,600,mg/L\nTKN,48,mg/L\nNH4-N,33,mg/L\nPhos.,10,mg/L\nTSS,380,mg/L\n"
)


def test_a_train_is_built_from_an_empty_canvas_and_the_command_gives_its_values(bench, command, tmp_path):
    b = bench()
    page = b.page
    page.get_by_placeholder("Name of a new plant").fill("works")
    b.click("Empty canvas")
    blocks = {
        "influent": ("influent", 60, 90, {}),
        "pst": ("settler", 200, 90, {"area": 300, "height": 3.5, "underflow": 70}),
        "anaerobic": ("cstr", 350, 90, {"volume": 1500}),
        "aerobic": ("cstr", 500, 90, {"volume": 4500, "do_setpoint": 2}),
        "final": ("clarifier", 650, 90, {"underflow": 7500}),
        "effluent": ("outlet", 800, 90, {}),
        "fermenter": ("fermenter", 200, 230, {"volume": 210}),
        "thickener": ("thickener", 350, 230, {"underflow": 30}),
        "sludge": ("outlet", 500, 320, {}),
    }
    for n, (name, (kind, x, y, settings)) in enumerate(blocks.items(), 1):
        page.locator(f"[data-block={kind}]").drag_to(page.locator(".canvas"), target_position={"x": x, "y": y})
        expect(page.locator("g.unit.selected")).to_have_attribute(
            "data-unit", re.compile("tank|outlet|effluent|" + kind)
        )
        expect(page.locator("g.unit")).to_have_count(n)
        b.type("Name", name)
        for key, value in settings.items():
            b.type(f"{name}.{key}", value)
    b.state("incomplete")
    expect(b.tab("Warnings")).to_contain_text("influent.flow")
    for port, unit in [
        *[
            ("influent", "pst"),
            ("pst", "anaerobic"),
            ("anaerobic", "aerobic"),
            ("aerobic", "final"),
            ("final", "effluent"),
        ],
        *[("pst.underflow", "fermenter"), ("fermenter", "thickener"), ("thickener", "anaerobic")],
        *[("thickener.underflow", "sludge"), ("final.underflow", "anaerobic")],
    ]:
        b.connect(port, unit)
    b.connect("aerobic.+", "sludge", "aerobic.to_sludge")
    b.type("aerobic.draws.to_sludge", 500)

    (sheet := tmp_path / "lab sheet.csv").write_text(LAB_SHEET)
    b.drop(sheet, b.unit("influent").locator(".body"))
    page.get_by_label("Meaning of Phos.").first.click()
    page.get_by_role("option", name="TP", exact=True).click()
    expect(page.locator(".readings")).to_contain_text("10.0 g P/m3")
    expect(page.locator(".panel:not(.hidden)")).to_contain_text("slowly biodegradable")
    b.state("current")
    b.save()

    status, out, _ = command("run", b.folder / "works.yaml", "--json")
    values, tiles = json.loads(out)["values"], b.tiles()
    assert status == 0 and len(tiles) > 4
    assert [values[f"influent.{name}"] for name in ("Q", "COD", "TP")] == pytest.approx([1e4, 600, 10], rel=1e-3)
    assert tiles == {address: shown(values[address]) for address in tiles}
    assert page.locator('[data-stream="pst"] tspan').text_content() == shown(values["pst.Q"])


def test_a_number_changes_one_line_and_all_can_be_undone(bench):
    b = bench("bsm1")
    file, text = b.folder / "bsm1.yaml", shipped()["bsm1"].read_bytes()
    b.state("current")
    b.save()
    assert file.read_bytes() == text
    before = b.tiles()
    b.select("tank5")
    b.type("tank5.kla", 20)
    expect(b.tile("effluent.NH4")).not_to_have_text(before["effluent.NH4"])
    b.save()
    assert sum(a != b for a, b in zip(file.read_bytes().splitlines(), text.splitlines(), strict=True)) == 1

    b.type("tank5.kla", -1)
    expect(b.page.locator('[data-address="tank5.kla"] .error')).to_contain_text("greater than or equal to 0")
    expect(b.tile("effluent.NH4")).to_have_text("–")
    b.drag(b.unit("waste").locator(".body"), b.page.locator(".tools"))
    b.select("tank3")
    b.page.keyboard.press("Delete")
    expect(b.unit("tank3")).to_have_count(0)
    for _ in range(4):
        b.page.keyboard.press("Control+z")
    expect(b.page.get_by_label("Undo")).to_be_disabled()
    b.state("current")
    assert b.tiles() == before
    b.page.keyboard.press("Control+y")
    expect(b.page.get_by_role("button", name="Saved")).to_be_visible()


def test_an_outside_edit_shows_up_and_neither_side_is_overwritten(bench, serve):
    (file := serve.folder / "mine.yaml").write_text("extends: bsm1\ntemperature: 15\n")
    b = bench("mine.yaml")
    expect(b.field("temperature")).to_have_value("15")
    file.write_text("extends: bsm1\ntemperature: 16\n")
    expect(b.field("temperature")).to_have_value("16")
    b.type("temperature", 17)
    file.write_text(theirs := "extends: bsm1\ntemperature: 18  # theirs\n")
    expect(b.page.locator(".banner")).to_be_visible()
    b.page.keyboard.press("Control+s")
    expect(b.page.locator(".q-notification", has_text="has changed since")).to_be_visible()
    assert file.read_text() == theirs
    b.page.on("dialog", lambda dialog: dialog.accept())
    b.page.reload()
    expect(b.field("temperature")).to_have_value("17")
    b.click("Take the file's")
    expect(b.field("temperature")).to_have_value("18")
    b.click("Undo")
    expect(b.field("temperature")).to_have_value("17")
    file.write_text("units: [")
    b.click("Take the file's")
    expect(b.tab("Warnings")).to_contain_text("not valid YAML")


def test_a_slow_or_failed_solve_leaves_the_page_alive_and_shows_no_old_result(bench, serve):
    (serve.folder / "own.py").write_text(
        "import multiprocessing, time\nimport flowsheet\n\n\nclass Pipe(flowsheet.Block):\n"
        '    """A pipe of my own."""\n\n    wait: flowsheet.fields.Factor = 0.0\n\n'
        "    def notes(self):\n"
        "        time.sleep(600 * (self.wait == 1 and bool(multiprocessing.parent_process())))\n"
        "        return []\n"
    )
    plant = "extends: bsm1\nunits: {pipe: {type: pipe}}\nconnections: [clarifier -> pipe -> effluent]\n"
    targets = "targets: {t: {hold: effluent.NH4, at: 2, vary: tank5.kla, between: [10, 300]}}\n"
    (serve.folder / "mine.yaml").write_text(plant + targets)
    b = bench("mine.yaml", "--plugin", "own.py")
    expect(b.page.locator("[data-block=pipe]")).to_have_attribute("title", "A pipe of my own.")
    expect(b.tile("effluent.NH4")).to_have_text("2.00")
    b.type("targets.t.hold", "effluent.nonsense")
    b.state("failed")
    expect(b.page.locator(".panel:not(.hidden)")).to_contain_text("effluent.nonsense")
    assert set(b.tiles().values()) <= {"–"} and not b.page.locator(".route tspan").first.text_content()
    expect(b.page.get_by_role("button", name="Report")).to_be_disabled()
    b.click("Undo")
    b.state("current")
    b.select("pipe")
    b.type("pipe.wait", 1)
    b.state("solving")
    expect(b.page.locator(".tiles")).to_have_css("opacity", "0.4")
    b.type("pipe.wait", 2)
    b.state("current")


def test_a_run_draws_and_can_be_paused_changed_and_cancelled(bench, tmp_path):
    b = bench("bsm1")
    b.state("current")
    panel = b.tab("Run")
    panel.get_by_label("Days").fill("3000")
    b.select("influent")
    b.field("influent.pattern as").select_option("diurnal")
    expect(b.field("influent.pattern as")).to_have_value("diurnal")
    b.click("Start")
    expect(panel.get_by_role("status")).to_contain_text("of 3000")
    b.click("Pause")
    expect(panel.get_by_role("status")).to_contain_text("Paused")
    expect(panel.locator(".chart svg").first).to_contain_text("effluent.")
    b.select("tank5")
    b.type("tank5.kla", 20)
    expect(panel).to_contain_text("tank5.kla = 20")
    (data := tmp_path / "samples.csv").write_text("t,effluent.NO3\n0.1,10\n0.2,11\n")
    b.drop(data, panel.locator(".drop"))
    expect(panel.locator(".chart svg").first).to_contain_text("effluent.NO3 [g N/m3]")
    b.click("Go on")
    b.click("Cancel")
    expect(panel.get_by_role("status")).to_have_text("Cancelled.")
    panel.get_by_label("Days").fill("1")
    b.click("Start")
    expect(panel.get_by_role("status")).to_have_text("Done.")
    b.type("tank5.kla", 30)
    expect(panel.get_by_role("status")).to_contain_text("The plant has changed since")


def test_names_stay_text(bench, serve):
    name = "<img src=x onerror=alert(1)>{{7*7}}"
    plant = flowsheet.Draft(serve.folder / "a.yaml", shipped()["bsm1"].read_text()).renamed("tank2", name)
    plant.with_settings({"name": name, "description": name, "pinned.tiles": [f"{name}.NH4"]}).save()
    b = bench()
    b.page.locator(".card", has_text=name).click()
    b.state("current")
    b.select(name)
    for tab in ("Layers", "Explain", "Sweep", "Profiles"):
        b.tab(tab)
    expect(b.page.locator(".tile .name")).to_have_text(f"{name}.NH4")
    assert b.page.locator("img[src=x]").count() == 0


@slow
def test_sliders_scenarios_studies_and_downloads(bench, command, monkeypatch):
    b = bench("train_plain")
    page = b.page
    monkeypatch.chdir(b.folder)
    expect(b.tile("effluent.TP")).to_have_text("2.35")  # the README's
    expect(b.tab("Explain")).to_contain_text("Where the acids go")
    expect(b.tab("Layers")).to_contain_text("clarifier: TSS")
    panel = b.tab("Scenarios")
    panel.get_by_placeholder("Name").fill("today")
    b.click("Keep as a scenario")
    b.select("anaerobic")
    b.page.get_by_label("Pin anaerobic.volume").click()
    page.get_by_label("Slider of anaerobic.volume").press("End")
    expect(b.field("anaerobic.volume")).to_have_value("6000")
    expect(panel.locator("tr", has_text="Effluent TP [")).to_contain_text("2.35 (")
    b.click("Use today")
    expect(b.field("anaerobic.volume")).to_have_value("2000")

    panel = b.tab("Sweep")
    b.click("Start")
    expect(panel.get_by_role("status")).to_have_text("Done.")
    b.save()
    panel.get_by_role("button", name="Code").click()
    line, python = page.locator(".listing").nth(0).inner_text(), page.locator(".listing").nth(1).inner_text()
    assert command(*line.split()[1:])[0] == 0
    exec(python, {})
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        b.click("Workbook")
    assert "Streams" in openpyxl.load_workbook(download.value.path().open("rb")).sheetnames

    panel = b.tab("Retrofit")
    b.click("Start")
    expect(panel.get_by_role("status")).to_contain_text("sizing")
    b.click("Cancel")
    expect(panel.get_by_role("status")).to_have_text("Cancelled.")
    b.click("Start")
    expect(panel).to_contain_text("Choose an activated primary tank", timeout=400_000)
    b.click("Build an option in")
    page.get_by_text("mixed fermenter", exact=True).click()
    expect(b.unit("fermenter")).to_be_visible()
    expect(b.tile("effluent.TP")).to_have_text("1.52")


@slow
def test_every_shipped_plant_is_opened_and_saved_unchanged_and_every_block_has_a_form(bench):
    b = bench()
    home = b.page.url.partition("/?")[0]
    for name, file in shipped().items():
        b.page.goto(f"{home}/?shipped={name}")
        b.click("Save")
        expect(b.page.get_by_role("button", name="Saved")).to_be_visible()
        assert (b.folder / f"{name}.yaml").read_bytes() == file.read_bytes()
    b.page.goto(f"{home}/?new=all")
    for n, name in enumerate(flowsheet.BLOCKS.shipped, 1):
        b.page.locator(f"[data-block={name}]").click()
        expect(b.page.locator("g.unit")).to_have_count(n)
        expect(b.page.locator(".settings > .bar")).to_contain_text(name.replace("_", " "))
