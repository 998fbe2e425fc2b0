"""Making two sides of components, and moving a separator until neither side is too large."""

import numpy as np

from ..arrays import Flags, Ints
from ..components import components
from ..graph import Graph
from ..jit import kernel
from ..separation import SEPARATOR, A, B, side_sizes, to_lighter_side


def side_limit(node_count: int, balance: float) -> int:
    """The most nodes whose share, as a float, does not exceed `balance`."""
    limit = int(balance * node_count) + 1
    while limit and limit / max(node_count, 1) > balance:
        limit -= 1
    return limit


def pack_sides(graph: Graph, removed: Flags) -> Ints:
    """Give each remaining component, largest first, to the side that is smaller so far."""
    parts = components(graph, ~removed)
    side = np.full(graph.node_count, SEPARATOR, np.int8)
    side[parts.nodes] = parts.spread(to_lighter_side(np.diff(parts.start)))
    return side


def fits(side: Ints, limit: int) -> bool:
    return max(side_sizes(side)[:2]) <= limit


def rebalance(graph: Graph, side: Ints, limit: int) -> Ints:
    """A separation in which no side exceeds `limit`, which is at least half, rounded down."""
    size_a, size_b, separator_size = side_sizes(side)
    excess, heavy = max(size_a, size_b) - limit, A if size_a >= size_b else B
    if excess <= 0:
        return side
    shifted = side.copy()
    _shift(graph.first_out, graph.head, shifted, heavy, excess, limit - min(size_a, size_b))
    if side_sizes(shifted)[SEPARATOR] <= separator_size + excess:
        return shifted
    # In a dense graph it is cheaper to give the excess itself to the separator.
    trimmed = side.copy()
    trimmed[np.flatnonzero(side == heavy)[:excess]] = SEPARATOR
    return trimmed


@kernel
def _shift(first_out: Ints, head: Ints, side: Ints, heavy: int, excess: int, room: int) -> None:
    """Sweep the separator into the heavy side, breadth first, until that has lost `excess`."""
    queue = np.empty(len(side), np.int32)
    front = end = fresh = 0
    for v in range(len(side)):
        if side[v] == SEPARATOR:
            queue[end] = v
            end += 1
    while excess > 0:
        if front == end or room == 0:
            while side[fresh] != heavy:
                fresh += 1
            side[fresh] = SEPARATOR
            queue[end] = fresh
            end += 1
            excess -= 1
            continue
        v = queue[front]
        front += 1
        side[v] = A + B - heavy
        room -= 1
        for arc in range(first_out[v], first_out[v + 1]):
            if side[head[arc]] == heavy:
                side[head[arc]] = SEPARATOR
                queue[end] = head[arc]
                end += 1
                excess -= 1
