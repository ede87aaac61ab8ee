"""One aerated tank of 2000 m3, fed 1000 kg of nitrogen a day, against arithmetic in closed form.

The plant's N2O is 0.016 × 44/28 × 273 = 6.864 kg CO2e per kg of influent N, from the factor of the IPCC (2019) and the
warming potential of its sixth report. The tank costs 1,000,000 × 2^0.6 to build, and tables of annuities give 0.080243
a year for 20 years at 5 %. Nothing is fitted. The case tests the bookkeeping. It says nothing of how near an emission
factor or a price comes to a real plant's.
"""

from flowsheet.api.plant import Plant
from flowsheet.validation.check import Check

TITLE = "Carbon footprint and capital cost"


def checks() -> list[Check]:
    curve = {"price": 1e6, "reference": 1000, "exponent": 0.6, "life": 20, "upkeep": 0.02}
    result = Plant(
        model="asm1",
        units={
            "influent": {"type": "influent", "flow": 20_000, "composition": {"S_NH": 50}},
            "tank": {"type": "cstr", "volume": 2000, "kla": 90},
            "effluent": {"type": "outlet"},
        },
        connections=["influent -> tank -> effluent"],
        evaluation={"prices": {"energy": 0.1}, "capital": {"interest": 0.05, "curves": {"cstr": curve}}},
    ).steady_state()
    energy = 8 * 90 * 2000 / 1800
    rows = {
        "CO2e_N2O": ("N2O of the plant", 6864.0),
        "CO2e_electricity": ("footprint of electricity", 0.4 * energy),
        "operating_cost": ("operating cost", 0.1 * energy),
        "capital_cost": ("capital cost", 1e6 * 2**0.6 * (0.080243 + 0.02) / 365),
    }
    return [
        Check("one tank", quantity, reference, result[f"plant.{name}"], 1e-4, unit=result.unit(f"plant.{name}"))
        for name, (quantity, reference) in rows.items()
    ]
