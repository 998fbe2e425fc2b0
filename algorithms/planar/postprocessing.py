"""Shrinking the separator of any separation, planar or not (Holzer et al., section 3.5)."""

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..graph import Graph
from ..jit import kernel
from ..separation import SEPARATOR, A, B
from ..traversal import maximum_matching, reachable
from .problem import Goal


def postprocess(
    graph: Graph, side: Ints, steps: str, balance: float, weight: Floats | None = None
) -> Ints:
    """Apply one of `POSTPROCESSING`. No side grows beyond `balance` of the whole."""
    if steps == "none":
        return side
    weight = np.ones(len(side)) if weight is None else weight
    limit = Goal.of("size", balance, weight).limit
    side = side.astype(np.int8)
    if steps in ("expulsion", "both"):
        _expel(graph.first_out, graph.head, side, weight, limit)
    if steps in ("dulmage-mendelsohn", "both"):
        while (smaller := _dulmage_mendelsohn(graph, side, weight, limit)) is not None:
            side = smaller
    return side


@kernel
def _expel(first_out: Ints, head: Ints, side: Ints, weight: Floats, limit: float) -> None:
    """Give each separator node that does not touch both sides to a side, the lighter if it may."""
    loads = np.zeros(3, np.float64)
    for v in range(len(side)):
        loads[side[v]] += weight[v]
    for v in range(len(side)):
        if side[v] != SEPARATOR:
            continue
        may_a, may_b = loads[A] + weight[v] <= limit, loads[B] + weight[v] <= limit
        for arc in range(first_out[v], first_out[v + 1]):
            may_a = may_a and side[head[arc]] != B
            may_b = may_b and side[head[arc]] != A
        if may_a or may_b:
            side[v] = A if may_a and (not may_b or loads[A] <= loads[B]) else B
            loads[side[v]] += weight[v]


def _dulmage_mendelsohn(graph: Graph, side: Ints, weight: Floats, limit: float) -> Ints | None:
    """Trade separator nodes for their fewer neighbours in one side, the heavier side first.

    This is Ashcraft and Liu's step (1996). Returns None if no trade keeps the balance.
    """
    loads = np.bincount(side, weight, minlength=3)
    separator = np.flatnonzero(side == SEPARATOR)
    degree = np.diff(graph.first_out)[separator]
    left = np.repeat(np.arange(len(separator)), degree)
    offset = graph.first_out[separator] - (np.cumsum(degree) - degree)
    neighbor = graph.head[np.arange(len(left)) + offset[left]]
    for giver in (B, A) if loads[B] >= loads[A] else (A, B):
        inward = side[neighbor] == giver
        trades = []
        for leaving in _deficient_sets(len(separator), left[inward], neighbor[inward]):
            traded = side.copy()
            traded[separator[leaving]] = A + B - giver
            traded[neighbor[inward & leaving[left]]] = SEPARATOR
            trades.append((np.bincount(traded, weight, minlength=3)[:SEPARATOR].max(), traded))
        if trades and (best := min(trades, key=lambda trade: trade[0]))[0] <= limit:
            return best[1]
    return None


def _deficient_sets(count: int, left: Ints, right: Ints) -> list[Flags]:
    """The smallest and the largest set of left nodes that most outnumbers its neighbours.

    They are the internal nodes of a maximum matching, and those with the residual ones.
    """
    names, right = np.unique(right, return_inverse=True)
    right, is_right = right + count, np.arange(count + len(names)) >= count
    mate = maximum_matching(is_right, left, right)
    free = mate < 0
    if not free[:count].any():
        return []
    # An alternating path from a free left node goes right by any edge, and left by a matched one.
    # One from a free right node takes the same arcs backwards.
    matched = np.flatnonzero(is_right & ~free)
    tail, head = np.append(left, matched), np.append(right, mate[matched])
    internal = reachable(len(mate), tail, head, np.flatnonzero(free & ~is_right))
    external = reachable(len(mate), head, tail, np.flatnonzero(free & is_right))
    return [internal[:count], ~external[:count]]
