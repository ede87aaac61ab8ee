"""Both solvers from a cold start on seeded random plants, against a long dynamic run.

python benchmarks/robustness.py [COUNT] [PLANT ...]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import flowsheet

PLANTS = ("bsm1", "a2o", "pst_fermenter_bepr")
RICHER = ("COD", "sCOD", "VFA")
SOLVERS = ("sequential", "simultaneous")


def variant(seed, plants=PLANTS):
    """Volumes, recycles and loads from half to double, 8 to 28 °C, and in every other plant an extra loop.

    The waste flow is that for a sludge age of 2 to 40 days if no solids left with the effluent.
    """
    random = np.random.default_rng(seed)
    plant = flowsheet.load(plants[seed % len(plants)])
    units = plant.to_dict()["units"]
    tanks = [name for name, kind in plant.units.items() if kind == "cstr"]

    def scaled(address):
        address += ".ratio" * isinstance(plant[address], dict)
        return {address: plant[address] * 2 ** random.uniform(-1, 1)}

    changes = {"temperature": random.uniform(8, 28), "targets": {}}
    for name, unit in units.items():
        changes |= scaled(f"{name}.volume") if "volume" in unit else {}
        changes |= scaled(f"{name}.draws.recycle") if "recycle" in unit.get("draws", {}) else {}
    changes |= scaled("clarifier.underflow.ras") | scaled("influent.flow")
    strength = 2 ** random.uniform(-1, 1)
    sewage = "influent.measured" if "measured" in units["influent"] else "influent.composition"
    changes[sewage] = {k: v * (1 if k == "pH" else strength) for k, v in plant[sewage].items()}
    returned = (
        changes.get("clarifier.underflow.ras.ratio") or changes["clarifier.underflow.ras"] / changes["influent.flow"]
    )
    volume = sum(changes[f"{name}.volume"] for name in tanks)
    changes["clarifier.underflow.was"] = volume * returned / (1 + returned) / (2 * 20 ** random.uniform())
    if seed // len(plants) % 2:
        to, source = sorted(random.choice(len(tanks), 2, replace=False))
        changes[f"{tanks[source]}.draws.extra"] = random.uniform(0.1, 2) * changes["influent.flow"]
        changes["connections"] = [*plant["connections"], f"{tanks[source]}.extra -> {tanks[to]}"]
    return plant.with_settings(changes)


def distance(one, other):
    return max(abs(one[name] - other[name]) / (abs(other[name]) + 0.1) for name in other)


def long_run(plant):
    """The state that the plant reaches from cold on its mean influent: until doubling the time changes nothing."""
    if "pattern" in plant.to_dict()["units"]["influent"]:
        plant = plant.with_settings({"influent.pattern": None})
    run = plant.simulate(300, start="cold", interval=100)
    for days in 300 * 2 ** np.arange(7):
        before, run = run, plant.simulate(float(days), start=run, interval=days / 3)
        if distance(run.state, before.state) < 5e-4:
            break
    return run.state


def revives(result):
    """Whether a plant with few accumulators keeps more if they first thrive, on acids and a long sludge age that are
    then taken away in steps."""
    if result["aerobic2.X_PAO"] > 20:
        return False
    plant, state = result.plant, None
    for aid in (1, 0.3, 0.1, 0):
        richer = {f"influent.measured.{name}": plant[f"influent.measured.{name}"] + 100 * aid for name in RICHER}
        older = {"clarifier.underflow.was": plant["clarifier.underflow.was"] / (1 + aid * 10 / result["plant.SRT"])}
        state = plant.with_settings(richer | older).steady_state("simultaneous", start=state)
    return state["aerobic2.X_PAO"] > 1.01 * result["aerobic2.X_PAO"]


def verdicts(seed, plants=PLANTS):
    """A plant in `bepr` is run from cold only where the two solvers differ, or accumulators could live and do not."""
    plant, found, results = variant(seed, plants), {}, {}
    for solver in SOLVERS:
        try:
            results[solver] = plant.steady_state(solver)
        except flowsheet.ConvergenceError:
            found[solver] = "failed plainly"
    states = [result.state for result in results.values()]
    agreed = plant["model"] == "bepr" and len(states) == 2 and distance(*states) < 1e-4
    reached = states[0] if agreed and not revives(results["simultaneous"]) else long_run(plant)
    for solver, result in results.items():
        helped = any("took over" in warning for warning in result.warnings)
        same = distance(result.state, reached) < 5e-3
        found[solver] = "another state" if not same else "converged with help" if helped else "converged"
    return found


if __name__ == "__main__":
    count, plants = int(sys.argv[1]) if len(sys.argv) > 1 else 500, sys.argv[2:] or PLANTS
    tally = Counter()
    for seed, found in enumerate(ProcessPoolExecutor().map(partial(verdicts, plants=plants), range(count))):
        for solver, verdict in found.items():
            tally[solver, verdict] += 1
            if verdict != "converged":
                print(f"seed {seed}, {plants[seed % len(plants)]}, {solver}: {verdict}", flush=True)
    for (solver, verdict), number in sorted(tally.items()):
        print(f"{solver}: {verdict}: {number} of {count}")
