"""Prints the lowest version of each dependency that pyproject.toml allows, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    if not (found := re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement)):
        sys.exit(f"pyproject.toml: '{requirement}' has no lowest version. Give it one, with >=.")
    print(f"{found[1]}=={found[2]}")
