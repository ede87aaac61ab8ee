import itertools
from pathlib import Path

from stopwatch import serve, timed

import flowsheet

flowsheet.load("bsm1")  # so that no case is timed with its imports
PLANTS = Path(__file__).parents[1] / "plants"


def bsm1_again(solver):
    plant, klas = flowsheet.load("bsm1"), itertools.count(85)
    ammonium = plant.steady_state(solver)["tank5.S_NH"]
    seconds, _ = timed(lambda: plant.with_settings({"tank5.kla": next(klas)}).steady_state(solver)["tank5.S_NH"], 21)
    return {"seconds": seconds, "NH4": ammonium}


def dry_weather(folder):
    weather = {"file": f"{folder}/dryinfluent.csv", "layout": "bsm2", "columns": {"T": None}, "repeat": True}
    return flowsheet.load("bsm1", {f"influent.{name}": value for name, value in weather.items()})


def bsm1_dry(folder, judged=""):
    """Like the peer's, this is the solve alone: the first run compiles."""
    plant = dry_weather(folder)
    start = plant.steady_state()
    first, _ = timed(lambda: plant.simulate(14, start=start))
    seconds, run = timed(lambda: plant.simulate(14, start=start), 3)
    if not judged:
        return {"seconds": seconds, "first": first}
    exact = plant.with_settings({"solver.tolerance": 1e-8, "solver.integrator": "cvodes"}).simulate(14, start=start)
    addresses = [f"effluent.{name}" for name in ("S_NH", "S_NO", "S_S", "S_O", "TSS", "COD", "TN")]
    worst = max(abs(run.mean(address, 7) / exact.mean(address, 7) - 1) for address in addresses)
    return {
        "seconds": seconds,
        "NH4": run.mean("effluent.S_NH", 7),
        "exact": exact.mean("effluent.S_NH", 7),
        "worst": worst,
    }


def works(days):
    """The run alone, with preparing its equations."""
    plant = flowsheet.load(PLANTS / "year_diurnal.yaml")
    start = plant.steady_state("simultaneous")
    seconds, run = timed(lambda: plant.simulate(float(days), start=start))
    return {"seconds": seconds, "TP": run.mean("effluent.TP")}


def steady(name):
    """With reading the file and building the equations."""
    plant = name if name in ("train", "ifas") else PLANTS / f"{name}.yaml"
    seconds, _ = timed(lambda: flowsheet.load(plant).steady_state())
    return {
        "seconds": seconds,
        "again": timed(lambda: flowsheet.load(plant).steady_state())[0] if plant == name else 0,
    }


def compiling():
    from flowsheet.numerics.native.program import loops

    return {"seconds": timed(loops)[0]}


def slopes(integrator):
    """The derivatives of three days of ammonia by four settings, as a calibration asks for them."""
    from flowsheet.studies.cases import Batch, Question, solve

    plant = flowsheet.load("bsm1", {"influent.pattern": "diurnal"})
    by = {address: plant[address] for address in ("model.mu_A", "model.K_NH", "model.b_A", "tank5.kla")}
    question = Question(plant, ("effluent.NH4",), times=(1.0, 2.0, 3.0)).precise()
    if integrator == "differences":
        flowsheet.studies.cases._same_times = lambda *plants: False  # noqa: SLF001
    seconds, (row,) = timed(lambda: solve(Batch(question, [{}], slopes=by)), 5)
    return {"seconds": seconds, "slopes": row.slopes[-1]}


def a2o():
    seconds, phosphate = timed(lambda: flowsheet.load("a2o").steady_state("simultaneous")["tank7.S_PO4"])
    return {"seconds": seconds, "PO4": phosphate}


def grown(factor, layers, days):
    """BSM1 with each tank cut into several, and some times the layers: build, steady state and a diurnal run."""
    n, data = int(factor), flowsheet.load("bsm1", {"influent.pattern": "diurnal"}).to_dict()
    units, chain = data["units"], []
    for name in [f"tank{i + 1}" for i in range(5)]:
        whole = units.pop(name)
        for k in range(n):
            chain.append(name if k == n - 1 else f"{name}_{k}")
            units[chain[-1]] = whole | {"volume": whole["volume"] / n} | ({} if k == n - 1 else {"draws": {}})
    units["clarifier"] |= {"layers": 10 * int(layers), "feed_layer": 5 * int(layers)}
    data["connections"] = [" -> ".join(["influent", *chain, "clarifier", "effluent"]), "clarifier.was -> waste"]
    data["connections"] += [f"{source} -> {chain[0]}" for source in ("tank5.recycle", "clarifier.ras")]
    seconds, _ = timed(lambda: (plant := flowsheet.Plant(**data)).simulate(int(days), start=plant.steady_state()))
    return {"seconds": seconds}


def long(folder, days):
    seconds, _ = timed(lambda: dry_weather(folder).simulate(float(days))["effluent.S_NH"])
    return {"seconds": seconds}


def bsm2(folder):
    """Everything is counted: reading the file, the steady state, the run and its evaluation."""
    weather = {"influent.file": f"{folder}/dyninfluent_bsm2.csv", "influent.layout": "bsm2"}
    seconds, indices = timed(lambda: flowsheet.load("bsm2", weather).simulate(609).evaluate(245, 609))
    return {"seconds": seconds, "EQI": indices["EQI"], "cost": indices["cost"]}


def sweep(count):
    flowsheet.sweep("bsm1", {"tank5.kla": f"40:240:{count}"}, ["effluent.S_NH"], workers=1)
    return {}


def sweep_train(workers):
    """With building the equations and starting the workers, but not importing or reporting."""
    study, vary = flowsheet.sweep, {"fermenter.volume": "100:600:200"}
    return {"seconds": timed(lambda: study("pst_fermenter_bepr", vary, "effluent.NH4", workers=int(workers)))[0]}


if __name__ == "__main__":
    serve(globals())
