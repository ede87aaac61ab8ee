"""The first page: the folder's own plants, and the shipped ones."""

from collections.abc import Mapping
from urllib.parse import urlencode

from nicegui import ui

from flowsheet import Draft
from flowsheet.workbench.desk import Desk
from flowsheet.workbench.folder import Folder
from flowsheet.workbench.widgets import box, button, field

FIRST = ("train", "train_plain", "train_whole_plant")


def gallery(folder: Folder, desks: Mapping[str, Desk]) -> None:
    with box("gallery"):
        with box("bar"):
            ui.label("flowsheet").classes("brand")
            ui.label(str(folder.path)).classes("note")
            box("spring")
            name = field(ui.input(placeholder="Name of a new plant"), 220)

            def begin() -> None:
                ui.navigate.to(f"/?{urlencode({'new': name.value or 'plant'})}")

            name.on("keydown.enter", begin)
            button("Empty canvas", begin, "add", main=True)
        own = {folder.name(draft.file): draft for draft in folder.plants()}
        own |= {name: desk.draft for name, desk in desks.items() if desk.past}
        _cards("In this folder", "plant", own)
        names = sorted(Draft.shipped(), key=lambda name: (name not in FIRST, not name.startswith("train")))
        shipped = {name: Draft.open(name, shipped=True) for name in names}
        current = {name: draft for name, draft in shipped.items() if "bepr" in str(draft.data["model"])}
        _cards("Start from a shipped plant", "shipped", current)
        _cards("Benchmarks and published cases", "shipped", {k: v for k, v in shipped.items() if k not in current})


def _cards(title: str, key: str, drafts: Mapping[str, Draft]) -> None:
    if drafts:
        ui.label(title).classes("heading")
    with box("cards"):
        for name, draft in drafts.items():
            data = draft.data
            with ui.link(target=f"/?{urlencode({key: name})}").classes("card"):
                ui.label(str(data.get("name", name))).classes("title")
                ui.label(name + " · not saved" * (not draft.is_saved)).classes("file")
                ui.label(str(data.get("description", ""))).classes("note")
