"""Separators and orders from a function that bisects by edges, as those of METIS and KaHIP do.

A separator is a minimum vertex cover of the cut. The function sees only simple, connected graphs
that are neither tiny nor cliques.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Ints, Progress, no_progress
from ..elimination.limits import check_balance
from ..graph import Graph
from ..separation import SEPARATOR, A, side_sizes
from .balancing import fits, pack_sides, rebalance, side_limit
from .cover import cover_cut
from .dissect import dissect
from .pieces import Piece, components, is_clique
from .tiny import order_tiny, unordered

Bisect = Callable[[Graph, float, int], Ints]
"""Given a graph, the share that a block should not exceed and a seed: each node's block, 0 or 1."""

SMALLEST_INPUT = 8
"""Smaller graphs are cut by trying every set of nodes."""

_LARGEST_SHARE = 0.9


def bisection_order(
    graph: Graph,
    bisect: Bisect,
    share: float,
    *,
    seed: int = 0,
    balance: float | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """A nested dissection order whose cuts aim at blocks of `share`, or of `balance` if less."""

    def separator(piece: Piece) -> Ints:
        side = _cut(bisect, piece.graph, min(balance or 1, share), piece.seed)
        limit = side_limit(len(side), balance or _LARGEST_SHARE)
        return rebalance(piece.graph, side, limit) == SEPARATOR

    return dissect(graph, separator, seed=seed, balance=balance, progress=progress)


def bisection_separation(
    graph: Graph, bisect: Bisect, *, balance: float = 2 / 3, seed: int = 0
) -> Ints:
    """The sides of a small separator of any graph. Neither side exceeds `balance` of the nodes."""
    check_balance(balance)
    limit = side_limit(graph.node_count, balance)
    side = pack_sides(graph, np.zeros(graph.node_count, np.bool_))
    if fits(side, limit):
        return side
    parts = components(graph)
    largest = int(np.diff(parts.start).argmax())
    nodes, piece = parts.members(largest), parts.graph(largest)

    def attempt(share: float) -> Ints:
        side = np.full(graph.node_count, A, np.int8)
        side[nodes] = _cut(bisect, piece, share, seed)
        if len(nodes) < graph.node_count or not fits(side, limit):
            side = pack_sides(graph, side == SEPARATOR)
        return rebalance(graph, side, limit)

    # More slack need not give a smaller cut, and may leave no room for the other components.
    slack = min(max(limit / len(nodes), 0.5), _LARGEST_SHARE) - 0.5
    attempts = map(attempt, sorted({0.5, 0.5 + slack / 2, 0.5 + slack}))
    return min(attempts, key=lambda side: side_sizes(side)[SEPARATOR])


def order_by_component(graph: Graph, order_of: Callable[[Graph], Ints], progress: Progress) -> Ints:
    """An order in which `order_of` arranges each component that is neither tiny nor a clique."""
    parts = components(graph)
    order = order_tiny(parts)
    for start, piece in unordered(parts):
        span = order[start : start + piece.node_count]
        span[:] = span[order_of(piece)]
        progress((start + piece.node_count) / graph.node_count)
    progress(1.0)
    return order


def _cut(bisect: Bisect, piece: Graph, share: float, seed: int) -> Ints:
    """The sides of a connected graph; all on one side if it is nothing for a library."""
    n = piece.node_count
    if n < SMALLEST_INPUT:
        return _exhaustive_cut(piece, share)
    if is_clique(piece):
        return np.full(n, A, np.int8)
    return cover_cut(piece, bisect(piece, share, seed))


def _exhaustive_cut(piece: Graph, share: float) -> Ints:
    n = piece.node_count
    subsets = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.bool_)
    by_size = subsets[np.argsort(subsets.sum(axis=1), kind="stable")]
    sides = (pack_sides(piece, removed) for removed in by_size)
    return next(side for side in sides if fits(side, side_limit(n, share)))
