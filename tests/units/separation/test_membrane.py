import pytest

import flowsheet


def test_the_permeate_has_the_solubles_and_no_solids():
    result = flowsheet.load("mbr_long_srt").steady_state()
    assert result["effluent.TSS"] == 0
    assert result["effluent.S_NO"] == pytest.approx(result["aerobic.S_NO"])
    assert result["membrane.ras.TSS"] == pytest.approx(result["aerobic.TSS"] * 4993 / 4000)
    assert result["membrane.flux"] == pytest.approx(993_000 / 24 / 2100)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"membrane.area": 1000}, "the flux reaches 41.4 L/(m2 h)"),
        ({"membrane.max_flux": 25}, "Write '25 L/m2/h'"),
        ({"membrane.area": None}, "not checked without an `area`"),
    ],
)
def test_warnings(settings, warning):
    (found,) = flowsheet.load("mbr_long_srt", settings).steady_state().warnings
    assert warning in found
