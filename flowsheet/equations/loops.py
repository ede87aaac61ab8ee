"""Solving y = g(y) symbolically, so that every flow and stream is an explicit function of the states.

Flows around a recycle, and concentrations around a loop without a tank, depend on themselves. Each such group is torn
and solved by Newton's method inside the compiled equations. These equations are linear between the points at which a
pump runs short, so the solution is exact.
"""

import casadi as ca
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from flowsheet.numerics.compiled import jacobian
from processes.maths import frozen

PLENTY = 1e10  # m3/d; Newton starts from flows at which no pump runs short


def explicit(y: ca.SX, g: ca.SX, is_flow: NDArray[np.bool_]) -> tuple[ca.SX, set[int]]:
    """The solution of y = g, free of the symbols y, and the variables that lie on loops."""
    rows, columns = ca.jacobian_sparsity(g, y).get_triplet()
    graph = nx.DiGraph()
    graph.add_nodes_from(range(y.numel()))
    graph.add_edges_from(zip(columns, rows, strict=True))
    g, looped = ca.SX(g), set()
    for group in list(nx.strongly_connected_components(graph)):
        if len(group) > 1 or graph.has_edge(*group, *group):
            loop = nx.DiGraph(graph.subgraph(sorted(group)))
            tears = _tear(loop, is_flow)
            looped |= group
            around = ca.substitute(g[tears], y, _substitute(y, g, loop))
            g[tears] = _newton(y[tears], around, np.where(is_flow[tears], PLENTY, 1.0))
            outside = {j for i in group for j in graph.predecessors(i)} - group
            graph.remove_edges_from(list(graph.in_edges(tears)))
            graph.add_edges_from((j, i) for j in outside for i in tears)
    return _substitute(y, g, graph), looped


def _tear(loop: nx.DiGraph, is_flow: NDArray[np.bool_]) -> list[int]:
    """Remove variables from the graph until no cycle is left, and give them."""
    tears = []
    while cyclic := [
        i for part in nx.strongly_connected_components(loop) for i in part if len(part) > 1 or loop.has_edge(i, i)
    ]:
        tears.append(max(cyclic, key=lambda i: (is_flow[i], loop.in_degree(i) * loop.out_degree(i), -i)))
        loop.remove_node(tears[-1])
    return tears


def _substitute(y: ca.SX, g: ca.SX, graph: nx.DiGraph) -> ca.SX:
    """y, with each variable of a graph without cycles replaced by its formula."""
    known = ca.SX(y)
    for generation in map(sorted, nx.topological_generations(graph)):
        known[generation] = ca.substitute(g[generation], y, known)
    return known


def _newton(z: ca.SX, around: ca.SX, start: NDArray[np.float64]) -> ca.SX:
    given = ca.vertcat(ca.SX(0, 1), *(s for s in ca.symvar(around) if not ca.depends_on(z, s)))
    # The shift keeps a loop solvable that returns all its water; the next step removes its effect.
    slope = (1 + 1e-10) * ca.SX.eye(z.numel()) - jacobian(around, z)
    inverse = 1 / slope if z.numel() == 1 else ca.inv_minor(slope) if z.numel() <= 4 else ca.inv(slope)
    step = ca.Function(
        "step",
        [z, given],
        [ca.fmin(ca.fmax(z + inverse @ (around - z), -1e-3 * PLENTY * (start < PLENTY)), PLENTY), inverse],
    )
    guess, held = ca.SX(start), frozen(given)
    for _ in range(1 if not ca.depends_on(slope, z) else 4 if (start == PLENTY).all() else 10):
        guess, inverse = step(guess, held)
    guess, inverse = frozen(guess), frozen(inverse)
    return guess + inverse @ (ca.substitute(around, z, guess) - guess)
