"""Every shipped block and model passes the one contract test.

The cases stand in contract/*.yaml. Each has a unit's settings, and may add `plant_model` and `feed`. A block that needs
other units around it has a whole plant as its case.
"""

from pathlib import Path

import pytest

import flowsheet
from flowsheet.description import yamlfile

FILES = sorted(Path(__file__).with_name("contract").glob("*.yaml"))
CASES = {name: case for file in FILES for name, case in yamlfile.parse(file.read_text("utf-8"))[0].items()}


@pytest.mark.parametrize("name", CASES)
def test_block(name):
    case = dict(CASES[name])
    if "units" in case:
        flowsheet.check_plant(flowsheet.Plant(**case))
    else:
        model, feed = case.pop("plant_model", "asm2d"), case.pop("feed", None)
        flowsheet.check_block(case, model, feed)


PARTS = flowsheet.MODELS["bepr"].parts


@pytest.mark.parametrize(
    "model", [*flowsheet.MODELS.shipped, *(f"bepr+{part}" for part in PARTS), "+".join(["bepr", *PARTS])]
)
def test_model(model):
    flowsheet.check_model(model)


def test_every_shipped_block_has_a_case():
    tested = {unit["type"] for case in CASES.values() for unit in case.get("units", {"": case}).values()}
    assert tested >= set(flowsheet.BLOCKS.shipped)
