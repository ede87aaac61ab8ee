"""Machine code against CasADi, LAPACK, published solutions, and the Python that it was translated from."""

import os
import subprocess
import sys

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from flowsheet.numerics.engine import Engine
from flowsheet.numerics.integrator import Job, Ode, Ramps, Stalled
from flowsheet.numerics.kinds import Kinds
from flowsheet.numerics.native import lu, machine, tape
from flowsheet.numerics.native.integrator import Native
from flowsheet.numerics.native.program import OPERATIONS, Program

LAWS = [
    *(lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / (1 + b**2)),
    *(ca.fmin, ca.fmax, lambda a, b: ca.if_else(a < b, a, -b), lambda a, b: (a <= b) + (a == b) + (a != 1)),
    *(lambda a, b: (2 + ca.tanh(a)) ** ca.tanh(b), lambda a, b: ca.exp(-ca.fabs(a)), lambda a, b: ca.log(1 + a**2)),
    *(lambda a, b: ca.sqrt(1 + a**2), lambda a, b: ca.floor(a) + ca.sign(b), lambda a, b: 1 / (1 + a**2)),
    *(lambda a, b: 2 * a, lambda a, b: (1 + ca.fabs(a)) ** 0.3),
]


def tangle(seed, size=900):
    """Random equations of 6 states, 2 fixed inputs and 2 that vary, with every operation in them."""
    random, x, w = np.random.default_rng(seed), ca.SX.sym("x", 6), ca.SX.sym("w", 4)
    values = [*ca.vertsplit(x), *ca.vertsplit(w)]
    for i in range(size):
        a, b = (values[k] for k in random.integers(len(values), size=2))
        values.append(LAWS[i % len(LAWS)](a, b))
    results = ca.vertcat(*(sum(values[10 + i :: 5]) for i in range(5)), x[0], w[0] * 3, 7)
    return ca.Function("f", [x, w], [results]), random


@pytest.mark.parametrize("seed", range(3))
def test_the_tape_and_its_own_code_give_casadis_bits(seed):
    f, random = tangle(seed)
    used = {f.instruction_id(i) for i in range(f.n_instructions())}
    assert {OPERATIONS[code][0] for code in used & OPERATIONS.keys()} == set(range(tape.NE + 1))
    x, p, u = random.normal(size=(20, 6)), random.normal(size=2), random.normal(size=(20, 2))
    expected = np.array([f(a, np.append(p, b)).full().ravel() for a, b in zip(x, u, strict=True)])
    program = Program(f, n_varying=2)
    for compiled in (False, True):
        program.spend(10**9 * compiled)
        program.tape.is_compiled = compiled
        assert np.array_equal(program.rows(x, p, u), expected)


@pytest.mark.parametrize("seed", range(3))
def test_the_jacobian_is_casadis(seed):
    f, random = tangle(seed, 200)
    x, w, program = random.normal(size=6), random.normal(size=4), Program(f, n_varying=2)
    slopes, places = program.slopes()
    program.rows(x[None], w[:2], w[None, 2:])
    program.loops[tape.differentiate](program.tape, slopes)
    J = csr_array((slopes.entries[places.data], places.indices, places.indptr), places.shape).toarray()
    assert np.allclose(J, f.jacobian()(x, w, 0)[0].full(), rtol=1e-10, atol=1e-12)


@pytest.fixture(scope="module")
def algebra():
    return machine.Loops(lu.factor, lu.solve)


def factors_of(J):
    places = csr_array(J)
    entries, places.data = np.append(0.0, places.data), 1 + np.arange(places.nnz)
    return Program(tangle(0, 20)[0], 0).factors(places), entries


@given(st.integers(1, 40), st.floats(0.02, 1), st.integers(0, 99))
def test_the_factors_solve_as_lapack_does(algebra, n, density, seed):
    random = np.random.default_rng(seed)
    J = random.normal(size=(n + 2, n)) * (random.random((n + 2, n)) < density) - n * np.eye(n + 2, n)
    (factors, entries), b = factors_of(J), random.normal(size=n + 2)
    expected = np.linalg.solve(np.eye(n + 2) - 0.7 * np.pad(J, ((0, 0), (0, 2))), b)
    assert algebra[lu.factor](factors, entries, 0.7)
    algebra[lu.solve](factors, b)
    assert np.allclose(b, expected, rtol=1e-9, atol=1e-12)


def test_a_pivot_that_cancels_is_refused_and_a_shorter_step_mends_it(algebra):
    factors, entries = factors_of(np.array([[2.0, 1.0], [1.0, 2.0]]))
    assert [algebra[lu.factor](factors, entries, c) for c in (0.5, 0.125)] == [False, True]


def native(law, n, scale=1e-3, n_varying=0, sums=None):
    """With one fixed input."""
    x, w = ca.SX.sym("x", n), ca.SX.sym("w", 1 + n_varying)
    change = ca.vertcat(*law(x, w))
    f, f_x = (ca.Function("f", [x, w], [result]) for result in (change, ca.jacobian(change, x)))
    kinds = Kinds(np.full(n, scale), np.zeros(n, bool), np.zeros(n, bool))
    integrator = Engine(Ode(f, lambda: f_x, n_varying, kinds, sums and ca.Function("f", [x, w], [sums(x, w)]))).native
    assert isinstance(integrator, Native)
    return integrator


def constant(*t):
    return Ramps(np.array(t, float), np.zeros((len(t) - 1, 0)), np.zeros((len(t) - 1, 0)))


def robertson(y, w):
    slow, fast, fastest = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
    return fast - slow, slow - fast - fastest, fastest


def test_robertsons_stiff_reactions():
    """At 40 s, as Hairer and Wanner (1996) give it; the total is conserved at any tolerance."""
    integrator, start = native(robertson, 3, scale=1e-7), np.array([1.0, 0, 0])
    end = integrator.run(start, np.zeros(1), constant(0, 40), 1e-9).x[-1]
    assert end == pytest.approx([0.7158270687, 9.185534764e-6, 0.2841637457], rel=1e-7)
    assert integrator.run(start, np.zeros(1), constant(0, 1e6), 1e-2).x.sum() == pytest.approx(1, abs=1e-10)
    assert integrator.steps < 1200 and integrator._fallback.steps == 0


def test_a_ramp_its_integral_and_its_sensitivity_meet_the_closed_form():
    """x' = k (t - x) from 0 gives x = t - (1 - exp(-k t)) / k."""
    integrator = native(lambda x, w: [w[0] * (w[1] - x[0])], 1, n_varying=1, sums=lambda x, w: x[0])
    t, k = np.linspace(0, 2, 5), 3.0
    jobs = [Job(np.zeros(1), np.array([rate]), Ramps.through(t, t[:, None])) for rate in (k, k + 1e-6)]
    path, nudged = integrator.together(jobs, 1e-8)
    t, rest = t[1:], 1 - np.exp(-k * t[1:])
    assert path.x[:, 0] == pytest.approx(t - rest / k, rel=1e-6)
    assert path.sums[:, 0] == pytest.approx(t**2 / 2 - t / k + rest / k**2, rel=1e-6)
    assert (nudged.x - path.x)[:, 0] / 1e-6 == pytest.approx(rest / k**2 - t * (1 - rest) / k, rel=1e-5)


def test_the_loops_do_in_python_what_they_do_in_machine_code():
    class AsWritten:
        def __getitem__(self, function):
            return function

    ends = []
    for loops in (None, AsWritten()):
        integrator = native(robertson, 3)
        integrator._program.loops = loops or integrator._program.loops
        integrator._program.spend = lambda evaluations: None
        ends.append([*integrator.run(np.array([1.0, 0, 0]), np.zeros(1), constant(0, 1), 1e-3).x[-1], integrator.steps])
    assert ends[0] == pytest.approx(ends[1], rel=1e-9)


def test_what_it_cannot_pass_goes_to_cvodes_and_what_explodes_stalls():
    draining = native(lambda x, w: [-1 + 0 * x[0]], 1)
    assert draining.run(np.ones(1), np.zeros(1), constant(0, 2), 1e-6).x[-1, 0] == pytest.approx(-1, rel=1e-4)
    assert draining._fallback.steps > 0
    with pytest.raises(Stalled):
        native(lambda x, w: [x[0] ** 2], 1).run(np.ones(1), np.zeros(1), constant(0, 2), 1e-4)


SEVEN = "define i64 @seven() { ret i64 7 }"


def seven(text=SEVEN, recipe=b"seven"):
    library = machine.Library(recipe, lambda: text, ["seven"], optimising=False)
    return machine.ctypes.CFUNCTYPE(machine.ctypes.c_int64)(library.address("seven"))()


def test_a_damaged_stale_or_unwritable_cache_costs_only_time(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWSHEET_CACHE", str(tmp_path))
    assert seven() == seven("not compiled again") == 7
    (file,) = tmp_path.iterdir()
    good = file.read_bytes()
    assert seven(SEVEN.replace("7", "8"), b"eight") == 8
    (other,) = set(tmp_path.iterdir()) - {file}
    for damaged in (b"", good[:100], good[:-1] + b"?", other.read_bytes()):
        file.write_bytes(damaged)
        assert seven() == 7 and file.read_bytes() == good
    monkeypatch.setenv("FLOWSHEET_CACHE", str(file / "below a file"))
    assert seven() == 7


def test_the_cache_keeps_its_newest_files_and_all_that_are_not_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWSHEET_CACHE", str(tmp_path))
    monkeypatch.setattr(machine, "KEPT", 2)
    (tmp_path / "mine.code").touch()
    assert [seven(recipe=bytes([i])) for i in range(4)] == [7] * 4
    assert len(list(tmp_path.iterdir())) == 3 and (tmp_path / "mine.code").exists()


RUN = "import flowsheet; run = flowsheet.load('bsm1', {'influent.pattern': 'diurnal'}).simulate(100)"
RUN += "; print(run['effluent.NH4'].iloc[-1])"


@pytest.mark.slow
def test_processes_share_an_empty_cache_and_a_full_one_changes_no_digit(tmp_path):
    def start(code=RUN):
        env = os.environ | {"FLOWSHEET_CACHE": str(tmp_path)}
        return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=env, text=True)

    assert start(RUN.replace("(100)", "(0.5)")).communicate()[0] and not list(tmp_path.iterdir())
    answers = [process.communicate()[0] for process in [start() for _ in range(3)]]
    assert len(list(tmp_path.iterdir())) == 2
    assert len({*answers, start().communicate()[0]}) == 1
    without = start(f"import sys; sys.modules['llvmlite'] = None; {RUN}").communicate()[0]
    assert without != answers[0] and float(without) == pytest.approx(float(answers[0]), rel=2e-3)
