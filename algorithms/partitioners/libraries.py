"""Separators and orders from METIS (Karypis and Kumar, 1998) and KaHIP (Sanders and Schulz, 2013).

Their Python bindings bisect by edges, so a separator is a minimum vertex cover of the cut. They
see only simple, connected graphs with unit weights that are neither tiny nor cliques.
"""

import numpy as np

from ..arrays import Ints, Progress, no_progress
from ..elimination.limits import check_balance
from ..graph import Graph
from ..separation import SEPARATOR, A, side_sizes
from .balancing import fits, pack_sides, rebalance, side_limit
from .bindings import SMALLEST_INPUT, bisect, load_library, metis_order
from .bisection import cover_cut
from .dissect import dissect
from .pieces import Piece, is_clique, order_tiny, subgraphs, unordered

# The largest share of a block that gave each library's best orders on road networks.
_BEST_SHARE = {"metis": 0.6, "kahip": 0.7}
_LARGEST_SHARE = 0.9


def library_order(
    name: str,
    graph: Graph,
    *,
    seed: int = 0,
    balance: float | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """A nested dissection order from "metis" or "kahip".

    METIS has a dissection of its own, which is used unless there is a balance to keep.
    """
    load_library(name)
    if name == "metis" and balance is None:
        return _metis_dissection(graph, seed, progress)

    def separator(piece: Piece) -> Ints:
        side = _cut(name, piece.graph, min(balance or 1, _BEST_SHARE[name]), piece.seed)
        limit = side_limit(len(side), balance or _LARGEST_SHARE)
        return rebalance(piece.graph, side, limit) == SEPARATOR

    return dissect(graph, separator, seed=seed, balance=balance, progress=progress)


def library_separation(name: str, graph: Graph, *, balance: float = 2 / 3, seed: int = 0) -> Ints:
    """The sides of a small separator of any graph. Neither side exceeds `balance` of the nodes."""
    load_library(name)
    check_balance(balance)
    limit = side_limit(graph.node_count, balance)
    side = pack_sides(graph, np.zeros(graph.node_count, np.bool_))
    if fits(side, limit):
        return side
    parts = subgraphs(graph)
    largest = int(np.diff(parts.start).argmax())
    nodes, piece = parts.members(largest), parts.graph(largest)

    def attempt(share: float) -> Ints:
        side = np.full(graph.node_count, A, np.int8)
        side[nodes] = _cut(name, piece, share, seed)
        if len(nodes) < graph.node_count or not fits(side, limit):
            side = pack_sides(graph, side == SEPARATOR)
        return rebalance(graph, side, limit)

    # More slack need not give a smaller cut, and may leave no room for the other components.
    slack = min(max(limit / len(nodes), 0.5), _LARGEST_SHARE) - 0.5
    attempts = map(attempt, sorted({0.5, 0.5 + slack / 2, 0.5 + slack}))
    return min(attempts, key=lambda side: side_sizes(side)[SEPARATOR])


def _metis_dissection(graph: Graph, seed: int, progress: Progress) -> Ints:
    parts = subgraphs(graph)
    order = order_tiny(parts)
    for start, piece in unordered(parts):
        span = order[start : start + piece.node_count]
        span[:] = span[metis_order(piece, seed)]
        progress((start + piece.node_count) / graph.node_count)
    progress(1.0)
    return order


def _cut(name: str, piece: Graph, share: float, seed: int) -> Ints:
    """The sides of a connected graph; all on one side if it is nothing for a library."""
    n = piece.node_count
    if n < SMALLEST_INPUT:
        return _exhaustive_cut(piece, share)
    if is_clique(piece):
        return np.full(n, A, np.int8)
    return cover_cut(piece, bisect(name, piece, share, seed))


def _exhaustive_cut(piece: Graph, share: float) -> Ints:
    n = piece.node_count
    subsets = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.bool_)
    by_size = subsets[np.argsort(subsets.sum(axis=1), kind="stable")]
    sides = (pack_sides(piece, removed) for removed in by_size)
    return next(side for side in sides if fits(side, side_limit(n, share)))
