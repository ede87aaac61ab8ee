import json
import math

import pandas as pd
import pytest

import flowsheet
from flowsheet.studies.comparison import _cell
from processes.errors import ConvergenceError, InputError

# Eq. 4.7 and 6.5 of Lilley (1990), for the sludge of the two shipped plants.
SERIES = 6800 - 5120 / 1.16**3
LONGER = 6800 - 5120 / (1.16**2 * 1.48)
ACCUMULATING = 6800 - 5120 * sum(math.exp(-0.16 * day) for day in (1, 2, 3)) / 3


@pytest.fixture(scope="module")
def plants():
    series = flowsheet.load("lilley_series")
    return {"short": series, "long": series.with_settings({"third.volume": 300})}


@pytest.fixture(scope="module")
def found(plants):
    return flowsheet.compare(plants, get="product.VFA")


@pytest.fixture
def two_tanks(tmp_path):
    file = tmp_path / "two.yaml"
    file.write_text("extends: lilley_series\nunits: {third: null}\nconnections: [second -> product]\n")
    return file


def test_it_gives_values_and_differences_from_the_first(found):
    assert found.table.loc["product.VFA"].to_dict() == pytest.approx({"short": SERIES, "long": LONGER})
    assert found.differences.loc["product.VFA"].to_dict() == pytest.approx({"short": 0, "long": LONGER - SERIES})
    assert found.differences.loc["effluent.COD", "long"] == 0  # fermenting conserves it
    assert found.units["product.VFA"] == "g COD/m3"
    assert f"{LONGER:,.0f} (+{LONGER - SERIES:.0f})" in repr(found)
    assert f"{LONGER:,.0f}" in found._repr_html_()


@pytest.mark.parametrize(
    ("value", "first", "text"),
    [
        (1.93, 2.68, "1.93 (-0.75)"),
        (7.3301, 7.33, "7.33"),
        (25112, 23000, "25,112 (+2,112)"),
        (0, 86.9, "0 (-86.9)"),
        (0, 0, "0"),
        (5, math.nan, "5.00"),
        (math.nan, 5, ""),
    ],
)
def test_a_difference_has_the_precision_of_its_figures(value, first, text):
    assert _cell(value, first) == text


def test_it_takes_names_files_plants_and_results(found, plants, two_tanks):
    table = flowsheet.compare("lilley_series", two_tanks, plants["long"], found.results["long"], get="third.VFA").table
    name = plants["long"].name
    assert list(table) == ["lilley_series", "two", name, f"{name} (2)"]
    assert table.loc["third.VFA"].tolist() == pytest.approx([SERIES, math.nan, LONGER, LONGER], nan_ok=True)


def test_with_days_it_gives_means_by_flow():
    found = flowsheet.compare("lilley_series", "lilley_accumulating", get="product.VFA", days=3)
    assert found.table.loc["product.VFA"].tolist() == pytest.approx([SERIES, ACCUMULATING], rel=1e-3)
    assert repr(found).startswith("Means of days 0 to 3.")


def test_limits_and_warnings_name_their_plants(plants):
    cold = {name: plant.with_settings({"first.temperature": 12, "limits.COD": 125}) for name, plant in plants.items()}
    warnings = flowsheet.compare(cold | {"mild": plants["short"]}).warnings
    assert warnings[0] == "short, long: effluent COD is 41,680 g COD/m3, above its limit of 125."
    assert warnings[1].startswith("short, long: first: first_order was measured at 20 °C")
    assert not any("mild" in warning for warning in warnings)


def test_it_writes_a_table_a_chart_and_a_page(found, tmp_path):
    found.write(tmp_path / "out")
    saved = pd.read_csv(tmp_path / "out" / "compare.csv", index_col="plant")
    assert saved.loc["long", "product.VFA [g COD/m3]"] == pytest.approx(LONGER)
    assert saved.loc["long", "product.VFA difference [g COD/m3]"] == pytest.approx(LONGER - SERIES)
    assert (tmp_path / "out" / "compare.png").read_bytes().startswith(b"\x89PNG")
    assert f"{LONGER:,.0f}" in (tmp_path / "out" / "report.html").read_text("utf-8")
    (chart,) = found.plot().axes
    assert [bar.get_width() for bar in chart.patches] == pytest.approx([SERIES, LONGER])


def test_it_says_what_is_wrong(found, plants):
    with pytest.raises(InputError, match="at least two"):
        flowsheet.compare("lilley_series")
    with pytest.raises(InputError, match="not 3"):
        flowsheet.compare("lilley_series", 3)
    with pytest.raises(InputError, match=r"product\.VFA"):
        flowsheet.compare(found.results, get="product.VFAs")
    target = {"hold": "product.VFA", "at": 9000, "vary": "third.volume", "between": [50, 200]}
    with pytest.raises(ConvergenceError, match=r"^greedy: the target"):
        flowsheet.compare(found.results, {"greedy": plants["short"].with_settings({"targets.acids": target})})


def test_the_command_sets_only_the_plants_that_have_the_unit(command, two_tanks):
    status, out, _ = command(
        "compare", "lilley_series", two_tanks, "--set", "third.volume=300", "--get", "product.VFA,third.pH", "--json"
    )
    printed = json.loads(out)
    assert status == 0
    assert printed["values"]["lilley_series"]["product.VFA"] == pytest.approx(LONGER)
    assert printed["differences"]["two"]["product.VFA"] == pytest.approx(6800 - 5120 / 1.16**2 - LONGER)
    assert printed["values"]["two"]["third.pH"] is None
    status, _, errors = command("compare", "lilley_series", two_tanks, "--set", "thrid.volume=300")
    assert status == 2
    assert "third" in errors


def test_the_command_folds_no_name_or_figure_however_many_plants(command):
    status, out, _ = command("compare", *["lilley_series"] * 7, "--get", "product.VFA")
    assert status == 0
    assert "lilley_series (7)" in out
    assert out.count("product.VFA [g COD/m3]") == out.count("Footprint of the effluent's N2O [kg CO2e/d]") > 1
    assert out.count(f"{SERIES:,.0f}") == 7


def test_a_row_does_not_name_a_limit_that_only_one_plant_has():
    plant = flowsheet.load("bsm1")
    shown = flowsheet.compare(plant, plant.with_settings({"limits.NH4": 1}), days=0.1).shown()
    assert "Time with NH4 above its own limit [%]" in list(shown[""])
