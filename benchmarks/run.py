"""Times flowsheet and its peers one after another, and prints each ratio beside its target.

    python benchmarks/run.py [speed] [dynamic] [scale] [studies] [bsm2] [workbench]

Each peer is installed from PyPI into an environment of its own, under benchmarks/.peers. Two of them need Python 3.12:
name it in PEER_PYTHON unless `python3.12` is on the path. Run this on Linux or macOS, with nothing else running.
The workbench needs Chromium and the `dev` extra. The first release is taken from this repository's history.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from statistics import median

from cases.stopwatch import timed

HERE = Path(__file__).resolve().parent
PEERS = {
    "aquakin": ["aquakin==0.1.0"],
    "bsm2-python": ["bsm2-python==0.0.16"],
    "qsdsan": ["qsdsan==1.5.3", "exposan==1.5.3", "biosteam==2.53.11", "thermosteam==0.53.5"],  # later ones break it
}
RELEASE = "ffd7ac1"
BSM1_NH4 = 1.733331  # the official steady state
OURS = ("flowsheet", "cold", "release")
RING_TEST = {"EQI": 5661.36, "cost": 9208.17}  # BSM2 in open loop, MATLAB


def output(*line, **variables):
    with tempfile.TemporaryDirectory() as elsewhere:
        env = os.environ | {name: str(value or elsewhere) for name, value in variables.items()}
        done = subprocess.run(list(map(str, line)), capture_output=True, text=True, env=env, cwd=elsewhere)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, line))} failed:\n{done.stderr[-2000:]}")
    return done.stdout


@cache
def python_of(tool):
    if tool in (*OURS, "browser"):
        return sys.executable
    home = HERE / ".peers" / tool
    if not home.exists():
        output(os.environ.get("PEER_PYTHON", "python3.12"), "-m", "venv", home)
    output(home / "bin" / "python", "-m", "pip", "install", "--quiet", *PEERS[tool])
    return home / "bin" / "python"


@cache
def variables_of(tool):
    """`cold` is flowsheet with an empty cache of machine code."""
    if tool != "release":
        return {"FLOWSHEET_CACHE": None} if tool == "cold" else {}
    home = HERE / ".peers" / RELEASE
    home.mkdir(parents=True, exist_ok=True)
    output("git", "-C", HERE.parent, "archive", "--output", home / "source.tar", RELEASE)
    output("tar", "-xf", home / "source.tar", "-C", home)
    return {"PYTHONPATH": home}


def case(tool, *arguments):
    if arguments[0] == "run":
        line = (python_of(tool), "-m", "flowsheet", *arguments)
        return {"seconds": timed(lambda: output(*line, **variables_of(tool)))[0]}
    script = HERE / "cases" / f"with_{'flowsheet' if tool in OURS else tool.replace('-', '_')}.py"
    return json.loads(output(python_of(tool), script, *arguments, **variables_of(tool)).splitlines()[-1])


def in_turns(rounds, *cases):
    """The median run of each case. They take turns, so that a drift in the machine's speed meets all alike."""
    runs = zip(*([case(*line) for line in cases] for _ in range(rounds)), strict=True)
    return [sorted(own, key=lambda run: run["seconds"])[rounds // 2] for own in runs]


@cache
def command(*arguments, repeats=5):
    return timed(lambda: output(sys.executable, "-m", "flowsheet", *arguments), repeats)[0]


@cache
def data():
    return case("bsm2-python", "data")["folder"]


def off(value, reference):
    return f"{100 * (value / reference - 1):+.2g} %"


def row(name, ours, other, ratio, target, accuracy=""):
    """`target` is (">=", 12) or ("<=", 3)."""
    met = ratio >= target[1] if target[0] == ">=" else ratio <= target[1]
    goal = f"{'at least' if target[0] == '>=' else 'at most'} {target[1]:g}"
    print(
        f"| {name} | {ours} | {other} | {ratio:.3g} | {goal} | {'met' if met else 'MISSED'} | {accuracy} |", flush=True
    )


def faster(name, ours, peer, theirs, target, accuracy):
    row(name, f"{ours:.3g} s", f"{peer}: {theirs:.3g} s", theirs / ours, (">=", target), accuracy)


def within(name, ours, other, theirs, target, unit="s"):
    row(name, f"{ours:.3g} {unit}", f"{other}: {theirs:.4g} {unit}", ours / theirs, ("<=", target))


def speed():
    case("bsm2-python", "bsm1_steady")  # the first run fills its cache of compiled code, which users keep too
    peers = {tool: case(tool, "bsm1_steady") for tool in PEERS}
    again = case("flowsheet", "bsm1_again", "simultaneous")
    for name, ours, key, target in (
        ("`flowsheet run bsm1`, the whole command", command("run", "bsm1"), "first", 12),
        ("BSM1 again from cold, one setting changed", again["seconds"], "again", 8),
    ):
        best = min(peers, key=lambda tool: peers[tool][key])
        accuracy = f"NH4 {off(again['NH4'], BSM1_NH4)}; {best} {off(peers[best]['NH4'], BSM1_NH4)}"
        faster(name, ours, best, peers[best][key], target, accuracy)
    (ours,) = in_turns(3, ("flowsheet", "a2o"))
    theirs = case("qsdsan", "a2o")
    faster(
        "A2O, build and solve",
        ours["seconds"],
        "qsdsan",
        theirs["seconds"],
        30,
        f"PO4 {off(ours['PO4'], theirs['PO4'])} from it",
    )
    for name, days, target in (("steady state", (), 3), ("7 diurnal days", ("--days", 7), 10)):
        seconds = command("run", "pst_fermenter_bepr", *days, repeats=3)
        within(f"The train, {name}", seconds, "`run bsm1`", command("run", "bsm1"), target)


def dynamic():
    case("flowsheet", "bsm1_dry", data())  # fills the cache
    dry = ("bsm1_dry", data())
    theirs, old, ours = in_turns(3, ("bsm2-python", "bsm1_dry"), ("release", *dry), ("flowsheet", *dry))
    judged = case("flowsheet", *dry, "judged")
    accuracy = f"means within {100 * judged['worst']:.2g} %; bsm2-python's NH4 {off(theirs['NH4'], judged['exact'])}"
    faster("BSM1, 14 dry days", ours["seconds"], "bsm2-python", theirs["seconds"], 120, accuracy)
    faster(
        "The same",
        ours["seconds"],
        RELEASE,
        old["seconds"],
        6,
        f"with an empty cache {case('cold', *dry)['first']:.2g} s",
    )
    for name, line, target, rounds in (
        ("year_diurnal.yaml, 14 days", ("works", 14), 6, 3),
        ("ditch.yaml, build and solve", ("steady", "ditch"), 4, 3),
        ("one_train_off.yaml, build and solve", ("steady", "one_train_off"), 10, 1),
    ):
        old, ours = in_turns(rounds, ("release", *line), ("flowsheet", *line))
        faster(
            name,
            ours["seconds"],
            RELEASE,
            old["seconds"],
            target,
            "TP " + off(ours["TP"], old["TP"]) if "TP" in ours else "",
        )
    old, *runs = in_turns(9, *((tool, "run", "bsm1") for tool in ("release", "flowsheet", "cold")))
    for cache_is, ours in zip(("full", "empty"), runs, strict=True):
        within(f"`flowsheet run bsm1`, the cache {cache_is}", ours["seconds"], RELEASE, old["seconds"], 1)
    apart, together = (case("flowsheet", "slopes", how) for how in ("differences", "together"))
    worst = max(abs(a / b - 1) for a, b in zip(together["slopes"], apart["slopes"], strict=True))
    faster(
        "Slopes by four settings", together["seconds"], "differences", apart["seconds"], 1, f"they agree to {worst:.1g}"
    )
    train, ifas = in_turns(3, ("flowsheet", "steady", "train"), ("flowsheet", "steady", "ifas"))
    for name, key in (("`ifas`, build and solve", "seconds"), ("The same again, from cold", "again")):
        within(name, ifas[key], "`train`", train[key], 5)
    compiling = case("cold", "compiling")["seconds"]
    print(f"\nA year of year_diurnal.yaml takes {case('flowsheet', 'works', 365)['seconds']:.3g} s.")
    print(f"A first solve of train takes {train['seconds']:.2g} s, and another from cold {train['again']:.2g} s.")
    print(f"Compiling the loops takes {compiling:.2g} s, once.\n")


def scale():
    few, many = in_turns(3, ("cold", "grown", 1, 1, 14), ("cold", "grown", 10, 1, 14))
    within("Ten times the tanks, 14 days, compiling too", many["seconds"], "once", few["seconds"], 12)
    small, large = in_turns(3, ("flowsheet", "grown", 1, 1, 1), ("flowsheet", "grown", 10, 10, 1))
    short, long, year = (case("flowsheet", "long", data(), days) for days in (14, 140, 365))
    for name, more, less in (("the tanks and layers", large, small), ("the days", long, short)):
        within(f"Ten times {name}: time", more["seconds"], "once", less["seconds"], 15)
        within(f"Ten times {name}: memory", more["megabytes"], "once", less["megabytes"], 10, "MB")
    within("A year of BSM1: memory", year["megabytes"], "limit", 1000, 1, "MB")


def studies():
    def sweep(plant, vary, workers):
        with tempfile.TemporaryDirectory() as out:
            line = ("sweep", plant, "--vary", vary, "--get", "effluent.NH4", "--workers", workers, "--out", out)
            return command(*line, repeats=1)

    within(
        "A 1,000-case BSM1 sweep, one worker",
        sweep("bsm1", "tank5.kla=40:240:1000", 1),
        "`run bsm1`",
        command("run", "bsm1"),
        30,
    )
    for name, seconds in (
        ("the call", lambda n: case("flowsheet", "sweep_train", n)["seconds"]),
        ("the command with its report", lambda n: sweep("pst_fermenter_bepr", "fermenter.volume=100:600:200", n)),
    ):
        one, two = map(median, zip(*((seconds(1), seconds(2)) for _ in range(3)), strict=True))
        faster(f"A 200-case sweep of the train on two workers: {name}", two, "one", one, 1.6, "")
    few, many = (case("flowsheet", "sweep", count)["megabytes"] for count in (1000, 10_000))
    within("A 10,000-case sweep: memory", many, "1,000 cases", few, 1.1, "MB")


def bsm2():
    ours, theirs = case("flowsheet", "bsm2", data()), case("bsm2-python", "bsm2")
    accuracy = ", ".join(f"{name} {off(ours[name], value)}" for name, value in RING_TEST.items())
    faster("BSM2, 609 days", ours["seconds"], "bsm2-python", theirs["seconds"], 30, f"{accuracy} from the ring test")
    within("BSM2, 609 days: memory", ours["megabytes"], "limit", 1500, 1, "MB")


def workbench():
    found = case("browser", "slider")
    allowed = f"300 ms, or three bare solves of {found['bare']:.2g} s; the slowest took {found['slowest']:.2g} s"
    within("A slider on `train`, until its result is shown", found["seconds"], allowed, max(0.3, 3 * found["bare"]), 1)


if __name__ == "__main__":
    groups = {group.__name__: group for group in (speed, dynamic, scale, studies, bsm2, workbench)}
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its byte code
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Case | flowsheet | Against | Ratio | Target | | Accuracy |\n|---|--:|--:|--:|---|---|---|")
    for name in sys.argv[1:] or groups:
        groups[name]()
