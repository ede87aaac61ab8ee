"""The sparse factors L U = I - c J, on a pattern that is found once, and without pivoting."""

from flowsheet.numerics.native.record import Ints, Record
from processes.maths import Floats

SMALL = 1e-9  # of the diagonal that it came from: a pivot below this has lost its digits


class Factors(Record):
    """By rows. Rows and columns are numbered in the order of elimination."""

    n: int
    order: Ints  # the variable that each stands for
    J_starts: Ints
    J_column: Ints
    J_source: Ints  # where each entry of J stands in the array that `factor` is given
    starts: Ints
    diagonal: Ints  # where each row's L ends; the inverse of its pivot is kept there
    alike: Ints  # how many rows from this one on have the same columns in U, but for those that they have passed
    column: Ints
    entries: Floats
    room: int
    work: Floats


def plan(lu: Factors, seen: Ints) -> int:
    """Find the pattern. `seen` starts at -1. Gives 0 if there is no room for it."""
    count = 0
    for i in range(lu.n):
        if count + lu.n > lu.room:
            return 0
        seen[i], first, last = i, i, i
        for e in range(lu.J_starts[i], lu.J_starts[i + 1]):
            j = lu.J_column[e]
            seen[j], first, last = i, min(first, j), max(last, j)
        j = first
        while j <= last:
            if seen[j] == i:
                lu.column[count] = j
                if j == i:
                    lu.diagonal[i] = count
                count += 1
                if j < i:
                    for e in range(lu.diagonal[j] + 1, lu.starts[j + 1]):
                        seen[lu.column[e]], last = i, max(last, lu.column[e])
            j += 1
        lu.starts[i + 1] = count
    for i in range(lu.n - 1, -1, -1):
        lu.alike[i] = 1 + lu.alike[i + 1] if is_like_next(lu, i) else 1
    return count


def is_like_next(lu: Factors, i: int) -> bool:
    width = lu.starts[i + 1] - lu.diagonal[i] - 1
    if i == lu.n - 1 or width != lu.starts[i + 2] - lu.diagonal[i + 1]:
        return False
    same = 0
    for f in range(width):
        same += lu.column[lu.diagonal[i] + 1 + f] == lu.column[lu.diagonal[i + 1] + f]
    return same == width


def eliminate(lu: Factors, j: int, multipliers: Floats) -> None:
    """Clear column j of the row in `work`, with row j of U."""
    row, multiplier = lu.work, lu.work[j] * lu.entries[lu.diagonal[j]]
    multipliers[0] = multiplier
    for f in range(lu.diagonal[j] + 1, lu.starts[j + 1]):
        row[lu.column[f]] -= multiplier * lu.entries[f]


def eliminate_alike(lu: Factors, j: int, count: int, multipliers: Floats) -> None:
    """The same for several rows that are alike. Packed side by side, their columns fill the vector registers."""
    row, packed = lu.work, lu.work[lu.n :]
    columns, width = lu.column[lu.diagonal[j] :], lu.starts[j + 1] - lu.diagonal[j]
    for f in range(width):
        packed[f] = row[columns[f]]
    for r in range(count):
        U = lu.entries[lu.diagonal[j + r] - r :]
        multiplier = packed[r] * U[r]
        multipliers[r] = multiplier
        for f in range(r + 1, width if multiplier != 0 else 0):
            packed[f] -= multiplier * U[f]
    for f in range(count, width):
        row[columns[f]] = packed[f]


def factor(lu: Factors, J: Floats, c: float) -> bool:
    """Whether it succeeded. A smaller c always does in the end, since the matrix then nears I."""
    row, column, entries = lu.work, lu.column, lu.entries
    for i in range(lu.n):
        for e in range(lu.starts[i], lu.starts[i + 1]):
            row[column[e]] = 0.0
        for e in range(lu.J_starts[i], lu.J_starts[i + 1]):
            row[lu.J_column[e]] = -c * J[lu.J_source[e]]
        least = SMALL * (1 + abs(row[i]))
        row[i] += 1
        e = lu.starts[i]
        while e < lu.diagonal[i]:
            count = min(lu.alike[column[e]], i - column[e])
            if count > 2:
                eliminate_alike(lu, column[e], count, entries[e:])
                e += count
            else:
                eliminate(lu, column[e], entries[e:])
                e += 1
        if not abs(row[i]) > least:
            return False
        row[i] = 1 / row[i]
        for e in range(lu.diagonal[i], lu.starts[i + 1]):
            entries[e] = row[column[e]]
    return True


def dot(lu: Factors, start: int, end: int) -> float:
    total = 0.0
    for e in range(start, end):
        total += lu.entries[e] * lu.work[lu.column[e]]
    return total


def solve(lu: Factors, b: Floats) -> None:
    """Replace b by (I - c J)^-1 b."""
    for i in range(lu.n):
        lu.work[i] = b[lu.order[i]] - dot(lu, lu.starts[i], lu.diagonal[i])
    for i in range(lu.n - 1, -1, -1):
        lu.work[i] = (lu.work[i] - dot(lu, lu.diagonal[i] + 1, lu.starts[i + 1])) * lu.entries[lu.diagonal[i]]
        b[lu.order[i]] = lu.work[i]
