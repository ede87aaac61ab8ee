"""The stepping loop: numerical differentiation formulas of order 1 to 5 (Shampine and Reichelt 1997).

The solution is kept as its backward differences D[j] at a constant step h. A step of order k predicts y = sum of D[j],
and finds the correction d in

    d + psi - c f(t + h, y + d) = 0        c = h / alpha[k]        psi = sum of gamma[j] D[j] / alpha[k]

by Newton's method, with a Jacobian and factors that are kept for as long as they serve. The integrals follow the states
as further variables, outside the error test. So whatever the equations conserve, the steps conserve too.
"""

from math import inf, sqrt

from flowsheet.numerics.native.lu import Factors, factor, solve
from flowsheet.numerics.native.record import Record
from flowsheet.numerics.native.tape import Slopes, Tape, copy, differentiate, results
from processes.maths import Floats

TOP = 5  # the highest order
ITERATIONS = 4
LEFT = 0.1  # the error that Newton's method may leave, as a share of the tolerance
FEW = 10.0  # how many times that any one state may have
DRIFT = 0.5  # how far c may move from that of the factors
OLD = 60  # steps after which a Jacobian is renewed
MARGIN = 4.0  # a new step aims at this many times less than the tolerance
WORTH = 1.3  # the least growth for which a step is changed
RUNNING, DONE, FAILED = range(3)


class Run(Record):
    tape: Tape
    slopes: Slopes
    lu: Factors
    n: int  # the states and the integrals
    scale: Floats
    floor: Floats  # below which a state must not sink
    tolerance: float
    longest: float
    # From times[i] to times[i + 1], the varying inputs are values[i] + rises[i] t. `u` is their place in the tape.
    times: Floats
    n_times: int
    values: Floats
    rises: Floats
    n_varying: int
    u: Floats
    out: Floats  # a row for each time after the first
    reached: int  # the rows that are filled
    # The method's constants, by order
    gamma: Floats
    alpha: Floats
    error_constant: Floats
    # Where it stands
    t: float
    h: float
    k: int
    D: Floats
    equal_steps: int
    c: float  # that of the factors; 0 if there are none
    rate: float  # at which Newton's method last converged
    age: int  # of the Jacobian, in steps; -1 if a new one is due
    # Room to work in
    y: Floats
    d: Floats
    psi: Floats
    change: Floats
    weights: Floats
    table: Floats
    iterations: int  # of the last step
    follower: "Run"  # if it `is_followed`, a slightly different problem takes the very same steps
    is_followed: int
    steps: int
    evaluations: int
    jacobians: int
    factorings: int
    refused: int


Run.__annotations__["follower"] = Run


def norm(s: Run, v: Floats) -> float:
    """The root mean square over the states, in tolerances."""
    total = 0.0
    for i in range(s.tape.n_states):
        total += (v[i] * s.weights[i]) * (v[i] * s.weights[i])
    return sqrt(total / s.tape.n_states)


def largest(s: Run, v: Floats) -> float:
    """A norm that the few do not hide in: in a large plant, one fast state may be far off while the mean is small."""
    total = 0.0
    for i in range(s.tape.n_states):
        square = (v[i] * s.weights[i]) * (v[i] * s.weights[i])
        total += square * square
    return max(norm(s, v), sqrt(sqrt(total)) / FEW)


def add(n: int, multiple: float, source: Floats, target: Floats) -> None:
    for i in range(n):
        target[i] += multiple * source[i]


def set_inputs(s: Run, t: float) -> None:
    line = s.reached
    while line < s.n_times - 2 and s.times[line + 1] < t:
        line += 1
    copy(s.n_varying, s.values[line * s.n_varying :], s.u)
    add(s.n_varying, t, s.rises[line * s.n_varying :], s.u)


def weigh(s: Run) -> None:
    for i in range(s.tape.n_states):
        s.weights[i] = 1 / (s.tolerance * (abs(s.D[i]) + s.scale[i]))


def basis(k: int, steps: float, terms: Floats) -> None:
    """The solution at t + steps h is the sum of terms[j] D[j]."""
    terms[0] = 1.0
    for j in range(k):
        terms[j + 1] = terms[j] * (steps + j) / (j + 1)


def resize(s: Run, h: float) -> None:
    """Change the step: take the differences of the same polynomial on another grid."""
    k, table, width = s.k, s.table, TOP + 1
    for point in range(k + 1):
        basis(k, -point * h / s.h, table[point * width :])
    for j in range(1, k + 1):
        for point in range(k, j - 1, -1):
            for i in range(k + 1):
                table[point * width + i] = table[(point - 1) * width + i] - table[point * width + i]
        row, own = s.D[j * s.n :], table[j * width + j]
        for i in range(s.n):
            row[i] *= own
        for i in range(j + 1, k + 1):
            add(s.n, table[j * width + i], s.D[i * s.n :], row)
    s.h, s.equal_steps = h, 0
    if s.is_followed:
        s.follower.k = k
        resize(s.follower, h)


def predict(s: Run) -> None:
    for i in range(s.n):
        s.y[i], s.d[i], s.psi[i] = s.D[i], 0.0, 0.0
    for j in range(1, s.k + 1):
        add(s.n, 1.0, s.D[j * s.n :], s.y)
        add(s.n, s.gamma[j] / s.alpha[s.k], s.D[j * s.n :], s.psi)
    for i in range(s.tape.n_states):  # Newton's method starts where the rates have their slopes
        s.d[i] = -s.y[i] if s.y[i] < 0 and s.floor[i] > -inf else 0.0
        s.y[i] += s.d[i]


def prepare(s: Run, c: float) -> bool:
    """See to it that the factors serve for this c."""
    if s.age < 0 or s.age > OLD:
        copy(s.tape.n_states, s.y, s.tape.v)
        differentiate(s.tape, s.slopes)
        s.age, s.c, s.jacobians = 0, 0.0, s.jacobians + 1
    if abs(c - s.c) > DRIFT * s.c:
        s.c = c if factor(s.lu, s.slopes.entries, c) else 0.0
        s.rate, s.factorings = 1.0, s.factorings + 1
    return s.c > 0


def iterate(s: Run, c: float, iteration: int) -> None:
    change = s.change
    damping = 2 * s.c / (s.c + c)  # between what stiff and slow variables need, where the factors are for another c
    undone = damping if iteration > 0 else 1.0  # the first d conserves nothing, so all of it must go
    copy(s.tape.n_states, s.y, s.tape.v)
    results(s.tape, change)
    for i in range(s.n):
        change[i] = damping * (c * change[i] - s.psi[i]) - undone * s.d[i]
    solve(s.lu, change)
    add(s.n, 1.0, change, s.y)
    add(s.n, 1.0, change, s.d)
    s.iterations, s.evaluations = iteration + 1, s.evaluations + 1


def correct(s: Run, c: float) -> bool:
    """Whether Newton's method converged."""
    last = 0.0
    for iteration in range(ITERATIONS):
        iterate(s, c, iteration)
        size = largest(s, s.change)
        if iteration > 0:
            s.rate = max(0.3 * s.rate, size / last)
        if size * min(1.0, s.rate) * s.error_constant[s.k] <= LEFT:
            return True
        if iteration > 0 and not size < 2 * last:
            return False
        last = size
    return False


def sinks(s: Run) -> bool:
    """Below zero a rate has no slope. With a Jacobian from above zero, tiny corrections then pass for convergence."""
    count = 0
    for i in range(s.tape.n_states):
        count += s.y[i] < min(s.floor[i], s.D[i])
    return count > 0


def growth(error: float, k: int) -> float:
    """By how much a step of order k could grow."""
    return 1 / (pow(MARGIN * error, 1 / (k + 1)) + 1e-6)


def attempt(s: Run) -> bool:
    """Try a step. If it fails, prepare a better try."""
    c = s.h / s.alpha[s.k]
    set_inputs(s, s.t + s.h)
    predict(s)
    if not (prepare(s, c) and correct(s, c)):
        if s.age == 0:
            resize(s, s.h / 4)
        s.age = -1
        return False
    error = s.error_constant[s.k] * norm(s, s.d)
    if error > 1:
        if s.equal_steps == 0 and s.k > 1:
            s.k -= 1
        resize(s, s.h * max(0.1, growth(error, s.k)))
        return False
    if sinks(s):
        resize(s, s.h / 2)
        s.age = -1
        return False
    return True


def accept(s: Run) -> None:
    n, k, D = s.n, s.k, s.D
    for i in range(n):
        D[(k + 2) * n + i] = s.d[i] - D[(k + 1) * n + i]
    copy(n, s.d, D[(k + 1) * n :])
    for j in range(k, -1, -1):
        add(n, 1.0, D[(j + 1) * n :], D[j * n :])
    s.t, s.steps, s.equal_steps, s.age = s.t + s.h, s.steps + 1, s.equal_steps + 1, s.age + 1


def record(s: Run) -> None:
    """Interpolate the solution at the times that the last step has passed."""
    while s.reached < s.n_times - 1 and s.times[s.reached + 1] <= s.t + 1e-9 * s.h + 1e-15 * s.t:
        row = s.out[s.reached * s.n :]
        basis(s.k, (s.times[s.reached + 1] - s.t) / s.h, s.table)
        copy(s.n, s.D, row)
        for j in range(1, s.k + 1):
            add(s.n, s.table[j], s.D[j * s.n :], row)
        s.reached += 1


def follow(s: Run, leader: Run) -> None:
    """Repeat the leader's last step, with its factors. The two then differ by the derivative of the solution, and by
    no noise of the step control (Bock 1981)."""
    s.k, s.c = leader.k, leader.c
    set_inputs(s, s.t + s.h)
    predict(s)
    for iteration in range(leader.iterations):
        iterate(s, s.h / s.alpha[s.k], iteration)
    accept(s)
    record(s)
    s.iterations = leader.iterations
    if s.is_followed:
        follow(s.follower, s)


def choose(s: Run) -> None:
    """Take the order that allows the longest step."""
    best, order = 0.0, s.k
    for k in range(max(1, s.k - 1), min(TOP, s.k + 1) + 1):
        possible = growth(s.error_constant[k] * norm(s, s.D[(k + 1) * s.n :]), k)
        if possible > best:
            best, order = possible, k
    h = min(s.h * min(best, 10.0), s.longest)
    if h > WORTH * s.h or (h > s.h and h == s.longest):
        s.k = order
        resize(s, h)
    elif order != s.k:
        s.k, s.equal_steps = order, 0


def begin(s: Run) -> None:
    """From the variables in D[0], with a step in which they move by about the tolerance."""
    s.t, s.k, s.age, s.equal_steps, s.reached, s.h = 0.0, 1, -1, 0, 0, 1.0
    set_inputs(s, 0.0)
    copy(s.tape.n_states, s.D, s.tape.v)
    results(s.tape, s.D[s.n :])
    if s.is_followed:
        begin(s.follower)
    weigh(s)
    resize(s, min(min(s.longest, s.times[1]), 1 / (norm(s, s.D[s.n :]) + 1e-9)))


def proceed(s: Run, attempts: int) -> int:
    """Go on for a while. Python then sees Ctrl-C."""
    end = s.times[s.n_times - 1]
    for _ in range(attempts):
        if s.t + 1.001 * s.h > end:
            resize(s, end - s.t)
        if not s.h > 1e-15 * max(s.t, 1e-3):
            return FAILED
        if attempt(s):
            accept(s)
            record(s)
            if s.is_followed:
                follow(s.follower, s)
            if s.reached == s.n_times - 1:
                return DONE
            weigh(s)
            if s.equal_steps > s.k:
                choose(s)
        else:
            s.refused += 1
    return RUNNING
