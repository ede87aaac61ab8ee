"""The tabs. Each panel works only while it is seen."""

from nicegui import ui

from flowsheet.workbench.panels import influent, results, running, scenarios, studies
from flowsheet.workbench.panels.panel import Panel
from flowsheet.workbench.view import View
from flowsheet.workbench.widgets import box, tool

PANELS: dict[str, type[Panel]] = {
    "Profiles": results.Profiles,
    "Layers": results.Layers,
    "Explain": results.Explain,
    "Warnings": results.Warnings,
    "Influent": influent.Influent,
    "Scenarios": scenarios.Scenarios,
    "Run": running.Running,
    "Sweep": studies.Sweep,
    "Retrofit": studies.Retrofit,
}


def drawer(view: View) -> None:
    desk, panels = view.desk, dict[str, Panel]()

    def show() -> None:
        if tabs.value not in panels:
            with body, box("panel").props(f"data-panel={tabs.value}") as place:
                panels[tabs.value] = PANELS[tabs.value](view, place)
        for name, panel in panels.items():
            panel.set_seen(name == tabs.value)

    def count() -> None:
        lacking, failed = len(desk.drawn.problems), desk.state == "failed"
        n = lacking or failed or len(desk.shown.warnings if desk.shown else ())
        badge.text = str(int(n))
        badge.set_visibility(bool(n))
        badge.props(f"color={'negative' if lacking or failed else 'amber-8'}")
        if desk.state == "failed" and tabs.value in ("Profiles", "Layers", "Explain"):
            tabs.value = "Warnings"

    with box("drawer") as whole:
        with box("bar"):
            with ui.tabs(on_change=show).props("dense no-caps align=left inline-label") as tabs:
                each = {name: ui.tab(name) for name in PANELS}
            with each["Warnings"]:
                badge = ui.badge()
            box("spring")
            tool("unfold_more", "Make this part larger or smaller", lambda: whole.classes(toggle="large"))
        body = box("body")
    tabs.value = "Warnings" if desk.drawn.problems else "Profiles"
    view.on("drawing answer", count)
    view.on("dropped", lambda: tabs.set_value("Influent"), now=False)
