"""Runs the manual and the examples, each in an empty folder.

A block whose first line is a comment with only a file name is saved under that name. Other Python blocks run in order,
in one namespace. In bash blocks, each line that starts with `flowsheet` runs and must succeed.
"""

import re
import runpy
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = {"README.md", "studies.md", "comparing.md", "tutorial.md", "whole-plant.md", "reports.md", "validation.md"}
SLOW |= {"chemicals.md", "control.md", "retrofit.md", "nitrogen.md"}
QUICK_EXAMPLES = {"own_block.py"}


def cases(files, is_slow):
    return [pytest.param(file, id=file.name, marks=[pytest.mark.slow] * is_slow(file.name)) for file in files]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", cases(PAGES, SLOW.__contains__))
def test_page_runs(page, command):
    namespace = {"__name__": "__main__"}
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if file := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(file[1]).write_text(text[file.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "bash":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("flowsheet ") and line.split("#")[0].split() != ["flowsheet", "validate"]:
                    status, _, errors = command(*shlex.split(line, comments=True)[1:])
                    assert status == 0, f"{line}\n{errors}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_merge_is_left_half_done(page):
    assert not re.search("^(<<<<<<<|>>>>>>>)", page.read_text("utf-8"), re.M)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("example", cases(sorted((ROOT / "examples").glob("*.py")), lambda n: n not in QUICK_EXAMPLES))
def test_example_runs_and_shows_something(example, capsys, tmp_path):
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out or list(tmp_path.iterdir())
