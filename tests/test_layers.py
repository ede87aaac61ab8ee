import ast
import subprocess
import sys
from pathlib import Path

import pytest

import flowsheet

ROOT = Path(__file__).parent.parent
SLOW = {"numpy", "scipy", "casadi", "pydantic", "networkx", "pandas", "matplotlib", "pint", "openpyxl", "rich"}
SLOW |= {"SALib", "distributed", "typer", "loky", "cloudpickle", "importlib.metadata", "python_calamine"}
SLOW |= {"llvmlite", "platformdirs", "nicegui"}


def imported(node):
    names = [alias.name for alias in node.names]
    return names if isinstance(node, ast.Import) else [node.module, *(f"{node.module}.{name}" for name in names)]


def source_of(module):
    path = ROOT / module.replace(".", "/")
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


def slow_behind(modules):
    """The slow libraries, and parts of them, that importing some modules loads."""
    seen, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in seen:
            seen.add(module)
            waiting += [module.rpartition(".")[0]] * ("." in module)
            body = ast.parse(file.read_text("utf-8")).body if (file := source_of(module)) else []
            waiting += [name for n in body if isinstance(n, (ast.Import, ast.ImportFrom)) for name in imported(n)]
    return {module for module in seen if module in SLOW or module.rpartition(".")[0] in SLOW}


def test_an_import_stands_in_a_function_only_to_load_something_slow_late():
    late, needless = 0, []
    for file in (file for package in ("flowsheet", "units", "processes") for file in (ROOT / package).rglob("*.py")):
        functions = (node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.FunctionDef))
        for node in (n for f in functions for n in ast.walk(f) if isinstance(n, (ast.Import, ast.ImportFrom))):
            late += 1
            own = ".".join(file.relative_to(ROOT).with_suffix("").parts)
            if not slow_behind(imported(node)) - slow_behind([own]):
                needless.append(f"{file.relative_to(ROOT)}:{node.lineno}")
    assert late and not needless


def test_no_folder_and_no_page_is_too_long():
    folders = {
        file.parent for package in ("flowsheet", "units", "processes") for file in (ROOT / package).rglob("*.py")
    }
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 20] == []
    assert [page for page in ROOT.glob("docs/*.md") if len(page.read_text("utf-8").splitlines()) > 300] == []


def test_a_plain_run_loads_no_slow_library():
    script = """
import sys
from flowsheet.cli import main
try:
    main(["run", "bsm1", "--json"])
finally:
    print(*sys.modules, file=sys.stderr)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "casadi" in run.stderr.split()
    assert not {"pandas", "matplotlib", "pint", "jinja2", "SALib", "dask", "scipy.optimize"} & set(run.stderr.split())


@pytest.mark.parametrize("name", flowsheet.__all__)
def test_every_public_name_exists_and_is_in_the_manual(name):
    assert getattr(flowsheet, name) is not None
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text("utf-8")
