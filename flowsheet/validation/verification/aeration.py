"""Air and blower power for a known demand, against the design equations of Metcalf and Eddy (2014) in closed form.

A tank of 2000 m3 takes up 100 kg O2/h at 2 g/m3. Water and air are at 12 °C, 500 m above the sea. The diffusers lie
4.4 m deep, with alpha 0.5, F 0.9, beta 0.95 and a SOTE of 27 %, and the blower's efficiency is 0.7. The demand is that
of clean water that arrives without oxygen, so no biology enters. The tank is solved at its set point, and again with
the example's air given. The equations come from open implementations of the book, and the example is ours,
not the book's. Nothing was fitted. No measured airflow is compared: on a real plant, alpha decides the error.
"""

from flowsheet.api.plant import Plant
from flowsheet.validation.check import Check

TITLE = "Air and blower power"

DEMAND = 100e3 * 24  # g O2/d
DIFFUSERS = {"depth": 4.4, "alpha": 0.5, "sote": 0.27, "altitude": 500, "air_temperature": 12}
EXPECTED = {"air": 4087 * 24, "power": 73.6, "kla": 129.3, "saturation": 11.282, "oxygen": 2400, "S_O": 2}
CASES = (
    ("at a set point", {"do_setpoint": 2}, ("air", "power", "kla", "saturation", "oxygen")),
    ("with the air given", {"air": "4087 m3/h"}, ("S_O", "power", "kla", "oxygen")),
)


def checks() -> list[Check]:
    rows = []
    for case, setting, names in CASES:
        units = {
            "feed": {"type": "influent", "flow": DEMAND / 2, "composition": {"S_ALK": 7}},
            "tank": {"type": "cstr", "volume": 2000, "diffusers": DIFFUSERS, **setting},
            "effluent": {"type": "outlet"},
        }
        plant = Plant(model="asm1", temperature=12, units=units, connections=["feed -> tank -> effluent"])
        result = plant.steady_state()
        for name in names:
            address = f"tank.{name}"
            rows.append(Check(case, address, EXPECTED[name], result[address], 0.01, unit=result.unit(address)))
    return rows
