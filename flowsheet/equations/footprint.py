"""The carbon footprint of running a plant, by source, in kg CO2e/d. CO2 from sewage and biogas is not counted."""

from collections.abc import Mapping

from flowsheet.description.evaluation import OTHER_EMISSIONS, Footprint
from flowsheet.equations import rates
from flowsheet.equations.network import Network
from flowsheet.equations.node import Value
from processes.maths import Real, positive

N2O_PER_N = 44 / 28
COD_OF_METHANE = 4.0
SOURCES = ("electricity", "heat", "N2O", "N2O_effluent", "methane", "chemicals", "hauling", "credit")


def of_plant(network: Network, of: Mapping[str, Real]) -> dict[str, Value]:
    """`of` has the plant's other figures. An `N2O` among them, in kg N/d, takes the place of the emission factor."""
    layout, factors = network.layout, network.evaluation.footprint
    influent = [name for name, link in layout.links.items() if link.source in layout.sources]
    effluent = [name for name, link in layout.links.items() if link.target == layout.effluent]
    others = [name for name, link in layout.links.items() if link.target in layout.sinks and name not in effluent]

    def load(measure: str, streams: list[str]) -> Real:
        return network.load(measure, streams) / 1000

    made, recovered, discharged = of.get("methane", 0.0), of["methane_recovered"], load("COD", effluent)
    methane = made - recovered + factors.methane_slip * recovered + factors.methane_effluent * discharged
    N2O = 0.0
    if layout.tanks:  # the factors are those of activated sludge plants
        N2O = factors.N2O * load("TN", influent)
        # COD that the model turns into methane is counted as that, and not again by the factor.
        oxidised = load("COD", influent) + of["carbon"] - discharged - load("COD", others) - COD_OF_METHANE * made
        methane = methane + factors.methane_aerobic * positive(oxidised)
    listed = OTHER_EMISSIONS | factors.chemicals
    each = {"carbon": factors.carbon, "metal": factors.metal} | listed
    found = {
        "CO2e_electricity": factors.electricity * rates.electricity(of),
        "CO2e_N2O": factors.N2O_potential * N2O_PER_N * of.get("N2O", N2O),
        "CO2e_N2O_effluent": factors.N2O_potential * factors.N2O_effluent * N2O_PER_N * load("TN", effluent),
        "CO2e_methane": factors.methane_potential * methane,
        "CO2e_chemicals": sum(each[name] * dose for name, dose in rates.chemicals(network, listed).items()),
        "CO2e_credit": -factors.electricity * factors.methane_power * (1 - factors.methane_slip) * recovered,
    }
    return {name: Value(value, "kg CO2e/d") for name, value in completed({**of, **found}, factors).items()}


def completed(of: Mapping[str, Real], factors: Footprint) -> dict[str, Real]:
    """The total and every source. Heat and hauling are worked out here, as a run takes them from its means."""
    tonnes = of["sludge"] / 1000 / factors.dry_solids
    known = {
        **of,
        "CO2e_heat": factors.heat * rates.heat_bought(of),
        "CO2e_hauling": factors.hauling * factors.distance * tonnes,
    }
    sources = {f"CO2e_{source}": known[f"CO2e_{source}"] for source in SOURCES}
    return {"CO2e": sum(sources.values())} | sources
