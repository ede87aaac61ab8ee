"""Scenarios are plant files beside the plant's own, named PLANT.SCENARIO.yaml."""

import glob
import re
from functools import partial
from pathlib import Path

from nicegui import ui

import flowsheet
from flowsheet.workbench import jobs
from flowsheet.workbench.panels.panel import Panel
from flowsheet.workbench.widgets import box, button, code_button, downloads, field, guarded, notes, table
from flowsheet.workbench.worker import Failed


class Scenarios(Panel):
    topics = "answer drawing"

    def build(self) -> None:
        self._compared: object = None
        self._left_out: set[str] = set()
        with box("controls"):
            self._name = field(ui.input(placeholder="Name"), 150).on("keydown.enter", guarded(lambda: self._keep()))
            button("Keep as a scenario", guarded(lambda: self._keep()), main=True)
            self._list = box()
            code_button(self._code)
        self.content = box("content", "live")

    def _files(self) -> dict[str, Path]:
        own = self.desk.draft.file
        files = sorted(own.parent.glob(f"{glob.escape(own.stem)}.*.yaml"), key=lambda file: file.lstat().st_mtime)
        return {file.stem.removeprefix(f"{own.stem}."): file for file in files}

    def _chosen(self) -> dict[str, Path]:
        return {name: file for name, file in self._files().items() if name not in self._left_out}

    def _code(self) -> tuple[str, str]:
        names = [self.desk.folder.name(file) for file in self._chosen().values()]
        return self.view.code(
            ["compare", *names], f"print(flowsheet.compare({', '.join(['plant', *map(repr, names)])}))"
        )

    async def _keep(self) -> None:
        name = re.sub(r"[^\w ()+,=-]", "_", self._name.value or "").strip()[:60] or f"scenario {len(self._files()) + 1}"
        if name in self._files() or name == "now":
            raise flowsheet.InputError(f"there is a scenario '{name}' already. Choose another name.")
        own = self.desk.draft.file
        self.desk.draft.plant().save(self.desk.folder.file(str(own.with_name(f"{own.stem}.{name}.yaml"))))
        self._name.value = ""
        self.show()

    async def _restore(self, file: Path) -> None:
        await self.desk.edit(lambda draft: draft.like(flowsheet.load(file)))

    def _toggle(self, name: str) -> None:
        self._left_out ^= {name}
        self.show()

    def show(self) -> None:
        asked = (self.desk.state == "current" and self.desk.question, self._chosen(), self._files())
        if asked == self._compared:
            return
        self._compared = asked
        with self._list.clear():
            for name, file in self._files().items():
                with box("bar"):
                    ui.checkbox(name, value=name not in self._left_out, on_change=partial(self._toggle, name)).props(
                        "dense"
                    )
                    box("spring")
                    button("Use", partial(guarded(self._restore), file)).props["aria-label"] = f"Use {name}"
        with self.content.clear():
            waiting = "Comparing…" if self.desk.shown else "The plant must be solved to be compared."
            notes([waiting if self._chosen() else "Keep the plant as it is now, change it, and see both side by side."])
        if asked[0] and asked[1]:
            self.later(self._compare(asked))

    async def _compare(self, asked: object) -> None:
        runner = self.desk.solver if self.desk.runner.is_busy else self.desk.runner
        try:
            rows, warnings = await runner.run(jobs.compare, self.desk.source, self._chosen())
        except Failed as failure:
            rows, warnings = [], [str(failure)]
        if asked == self._compared:
            with self.content.clear():
                if rows:
                    table(rows)
                    with box("bar"):
                        downloads(runner, "compare", "scenarios")
                notes(warnings)
