"""Uses every dependency once, through the commands. It needs no test library, and runs in an empty folder."""

import contextlib
import io
import json
import math
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import openpyxl

from flowsheet.cli import main

PLANT = """format: 1
model: asm1
units:
  influent: {type: influent, file: lab.xlsx}
  tank: {type: cstr, volume: 300000 L, kla: 5 1/h}
  effluent: {type: outlet}
connections: [influent -> tank -> effluent]
"""
COMMANDS = """
--help
run --help
list settler
new mine --from bsm1
check mine.yaml
run plant.yaml --days 1 --out day
run plant.yaml --days 0.5 --start day
compare plant.yaml plant.yaml --out compared
sweep plant.yaml --vary tank.kla=60:120:3 --get effluent.NH4 --workers 2 --out swept
sensitivity plant.yaml --vary tank.kla=60:120 --vary temperature=12:20 --get effluent.COD --method sobol --samples 4
uncertainty plant.yaml --vary temperature=12:20 --get effluent.COD --samples 4 --out spread
optimise plant.yaml --vary tank.kla=60:120 --minimise effluent.NH4 --starts 1
calibrate plant.yaml measured.csv --fit model.mu_H=2:8 --no-leave-out --out fitted
design vesilind settling.csv --plot settling.png
"""


def flowsheet(line: str) -> str:
    print(f"flowsheet {line}", flush=True)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main(shlex.split(line))
        except SystemExit as stopped:
            assert not stopped.code, f"exit status {stopped.code}"
    return printed.getvalue()


def workbench() -> str:
    """Its page for the plant."""
    command = [sys.executable, "-m", "flowsheet", "open", "plant.yaml", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            return build_opener(ProxyHandler({})).open(address, timeout=120).read().decode()
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        book = openpyxl.Workbook()
        for row in [["t [d]", "Q [m3/h]", "COD", "TKN"], [0, 4, 400, 40], [1, 5, 450, 45], [2, 4, 400, 40]]:
            book.active.append(row)
        book.save("lab.xlsx")
        Path("plant.yaml").write_text(PLANT)
        Path("measured.csv").write_text("tank.volume,effluent.S_S\n200,2.5\n400,1.6\n")
        Path("settling.csv").write_text("solids,velocity\n2000,80\n3000,55\n4000,35\n5000,24\n")
        for command in COMMANDS.strip().splitlines():
            flowsheet(command)
        assert "effluent" in workbench()
        ammonium = json.loads(flowsheet("run bsm1 --json"))["values"]["effluent.S_NH"]
        assert math.isclose(ammonium, 1.73, abs_tol=0.01), ammonium  # Alex et al. (2008)
