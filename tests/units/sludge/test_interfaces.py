import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from processes import MODELS
from processes.kinetics import Kinetics
from units.sludge.interfaces import AdmToAsm, AsmToAdm
from units.stream import Feed

ASM, ADM = Kinetics(MODELS["asm1"]), Kinetics(MODELS["adm1"])
SIGNALS = {"digester.pH": 7.2, "digester.T": 35.0}


def translate(block, source, target, composition):
    feed = Feed(1.0, source.vector(composition), source, SIGNALS)
    C = block.outflows([], feed, target)["out"].C
    return feed, dict(zip(target.names, C, strict=True)), block.exchange([], feed, target)


def waters(model):
    amounts = st.one_of(st.just(0.0), st.floats(0, 50), st.floats(0, 20_000))
    return st.fixed_dictionaries(dict.fromkeys(model.names, amounts))


def assert_conserves(block, source, target, composition):
    feed, out, exchange = translate(block, source, target, composition)
    species = {s.name: s for m in (source, target) for s in (*m.components, *m.definition.gases)}
    for quantity in ("COD", "N"):
        gained = sum(rate * species[name].content(quantity, target.p) for name, rate in exchange.items())
        left = target.content(quantity) @ target.vector(out)
        assert source.content(quantity) @ feed.C + gained == pytest.approx(left, abs=1e-6)
    assert all(out[c.name] >= -1e-9 for c in target.components if not c.signed)
    assert out["X_NV"] == composition["X_NV"]


@given(waters(ASM))
def test_asm_to_adm_conserves_COD_and_nitrogen(composition):
    assert_conserves(AsmToAdm(), ASM, ADM, composition)


@given(waters(ADM))
def test_adm_to_asm_conserves_COD_and_nitrogen(composition):
    assert_conserves(AdmToAsm(), ADM, ASM, composition)


@pytest.mark.parametrize(
    ("composition", "expected"),
    [
        # Nitrate takes 28.6 g of COD: all the S_S, then X_S, whose rest has no nitrogen.
        ({"S_NO": 10, "S_S": 20, "X_S": 108.6}, {"X_li": 70, "X_ch": 30}),
        # 0.98 g of organic nitrogen make 10 g of amino acids.
        ({"S_S": 30, "S_ND": 0.98}, {"S_aa": 10, "S_su": 20}),
        # Biomass has 8 g of nitrogen. Its inert part keeps 1.92, and the other 6.08 make 62.04 g of protein.
        ({"X_BH": 100}, {"X_I": 32, "X_pr": 62.041, "X_li": 0.4 * 5.959, "X_ch": 0.6 * 5.959}),
        # There is nitrogen for half of the soluble inerts.
        ({"S_I": 100, "S_ND": 1, "X_ND": 1, "S_NH": 1}, {"S_I": 50, "S_su": 50}),
    ],
)
def test_the_steps_of_nopens(composition, expected):
    _, out, _ = translate(AsmToAdm(), ASM, ADM, composition)
    organic = {c.name: out[c.name] for c in ADM.components if c.COD and out[c.name] > 1e-9}
    assert organic == pytest.approx(expected, rel=1e-4)


def test_a_shortage_of_carbon_is_told():
    feed, _, exchange = translate(AsmToAdm(), ASM, ADM, {"S_NO": 10, "S_S": 14.3})
    (caution,) = AsmToAdm().cautions([], feed, ADM)
    assert caution.when
    assert (caution.value, exchange["N2"]) == pytest.approx((0.5, -5))


def test_sludge_stays_warm_unless_it_is_given_a_temperature():
    result = flowsheet.load("bsm2", {"to_asm.temperature_of": None}).steady_state()
    assert result["dewatering.T"] == pytest.approx(35)
    assert result["tank1.T"] == pytest.approx(14.858 + (35 - 14.858) * 169 / 20_640, abs=0.02)


def test_a_missing_interface_is_refused():
    with pytest.raises(flowsheet.InputError, match="'to_adm' is in asm1, but 'digester' takes adm1"):
        flowsheet.load("bsm2", {"units.to_adm": {"type": "mixer"}})
