"""The steady states of the IWA Benchmark Simulation Model no. 1 (Alex et al. 2008), in open and in closed loop.

The references are the values that the task group's Simulink implementation (Lund University, 2009) ships as its steady
states: substrate, oxygen, nitrate, ammonium and solids in each tank, and the solids in each layer of the settler. They
are printed to five digits or more, hence the tolerance of 0.01 %. In closed loop it is 0.05 %, which is our choice.
Both plants are solved from cold, by both solvers, and each row shows the solver that is further off. Nothing was
fitted. The dynamic cases need the benchmark's influent files, which are not shipped; docs/evaluation.md has their
figures. The effluent means that the tests hold for them are a recomputation, not the benchmark's own.
"""

from flowsheet.api.plant import load
from flowsheet.solvers.steady import SOLVERS
from flowsheet.validation.check import Check

TITLE = "BSM1"


def _addressed(layers: tuple[float, ...], **tanks: tuple[float, ...]) -> dict[str, float]:
    in_tanks = {f"tank{i}.{name}": value for name, values in tanks.items() for i, value in enumerate(values, 1)}
    return in_tanks | {f"clarifier.layer{i}.TSS": value for i, value in enumerate(layers, 1)}


OPEN_LOOP = _addressed(
    (12.4969, 18.1132, 29.5402, 68.9781, *[356.0747] * 5, 6393.9844),
    S_S=(2.8082, 1.4588, 1.1495, 0.99532, 0.88949),
    S_O=(0.0042984, 6.3132e-5, 1.7184, 2.4289, 0.49094),
    S_NO=(5.3699, 3.6620, 6.5409, 9.2990, 10.4152),
    S_NH=(7.9179, 8.3444, 5.5479, 2.9674, 1.7333),
    TSS=(3285.2004, 3282.5462, 3277.8533, 3273.6327, 3269.8370),
)
CLOSED_LOOP = _addressed(
    (12.5016, 18.1183, 29.5480, 69.0015, *[356.2825] * 5, 6399.2981),
    S_S=(3.2439, 1.6707, 1.2195, 0.97326, 0.80801),
    S_O=(0.0076964, 6.0271e-5, 1.6350, 2.4745, 2.0),
    S_NO=(3.5133, 1.0, 6.2289, 11.0693, 13.5243),
    S_NH=(11.8312, 12.5482, 7.3197, 2.7825, 0.67193),
    TSS=(3298.8582, 3294.6425, 3286.0132, 3278.8674, 3272.5516),
)
CASES = (("open loop", "bsm1", OPEN_LOOP, 1e-4), ("closed loop", "bsm1_closed_loop", CLOSED_LOOP, 5e-4))


def checks() -> list[Check]:
    rows = []
    for case, plant, official, tolerance in CASES:
        results = [load(plant).steady_state(solver) for solver in SOLVERS]
        solved = [result.values for result in results]
        for address, value in official.items():
            worse = max((abs(values[address] - value), values[address]) for values in solved)[1]
            rows.append(Check(case, address, value, worse, tolerance, unit=results[0].unit(address)))
    return rows
