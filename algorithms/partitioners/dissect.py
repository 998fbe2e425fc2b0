"""Nested dissection with the separator function as a parameter."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Ints, Progress, no_progress
from ..elimination.limits import check_balance
from ..errors import InputError
from ..graph import Graph
from .pieces import Piece, Subgraphs, order_tiny, subgraphs, unordered

Separator = Callable[[Piece], Any]
"""Gives a piece's separator: as local node numbers, or as one flag for each node."""

_POOR_SHARE = 0.75


def dissect(
    graph: Graph,
    separator: Separator,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    seed: int = 0,
    balance: float | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """An order in which each piece's separator follows the components that it leaves.

    Cliques and pieces of up to 16 nodes are ordered without the function. A component that
    exceeds `balance` is dissected like any other; `separator_hierarchy`, given the same limit,
    then counts its separator with the one above.
    """
    check_balance(balance)
    work = _Dissection(graph.node_count, balance)
    work.place(subgraphs(graph), 0, graph.node_count)
    total, done, poor = _effort(graph.node_count), 0.0, 0
    while work.pending:
        begin, piece_graph = work.pending.pop()
        size = piece_graph.node_count
        nodes = work.order[begin : begin + size].copy()
        positions = (None, None) if x is None or y is None else (x[nodes], y[nodes])
        piece_seed = (int(seed) * 1_000_003 + begin * 8191 + size) % 2**31
        # The function gets copies: the kernels would read out of bounds if it changed the graph.
        given = Graph(piece_graph.first_out.copy(), piece_graph.head.copy())
        removed = _flags(separator(Piece(given, *positions, nodes, piece_seed, balance)), size)
        parts = subgraphs(piece_graph, ~removed)
        poor += len(parts.start) == 2 and len(parts.nodes) > _POOR_SHARE * size
        done += _effort(size) - work.place(parts, begin, size, removed)
        progress(min(done / total, 1.0))
    if poor:
        logging.getLogger("roadsep").warning(
            "%s of the separator function's sets left their piece connected.", f"{poor:,}"
        )
    progress(1.0)
    return work.order


class _Dissection:
    """Each pending piece owns a range of `order`, which holds its nodes in local sequence."""

    def __init__(self, node_count: int, balance: float | None) -> None:
        self.order = np.arange(node_count, dtype=np.int32)
        self.pending: list[tuple[int, Graph]] = []
        self.balance = balance

    def place(self, parts: Subgraphs, begin: int, size: int, removed: Flags | None = None) -> float:
        """Lay out the components and then the separator. Returns the effort that is left."""
        nodes = self.order[begin : begin + size]
        arrangement = order_tiny(parts, self.balance)
        if removed is not None:
            arrangement = np.concatenate([arrangement, removed.nonzero()[0]])
        nodes[:] = nodes[arrangement]
        effort = 0.0
        for start, graph in unordered(parts):
            self.pending.append((begin + start, graph))
            effort += _effort(graph.node_count)
        return effort


def _effort(size: int) -> float:
    return size * max(size, 2) ** 0.15


def _flags(result: Any, size: int) -> Flags:
    """What the separator function returned, checked, as one flag for each node."""
    try:
        nodes = result if isinstance(result, np.ndarray) else np.array(list(result))
    except (TypeError, ValueError):
        raise _bad_separator(f"{type(result).__name__}, not a list of nodes", size) from None
    if nodes.dtype == np.bool_ and nodes.shape == (size,):
        nodes = nodes.nonzero()[0]
    if nodes.size == 0:
        raise _bad_separator("no node", size)
    if nodes.ndim != 1 or nodes.dtype.kind not in "iu":
        raise _bad_separator(f"{nodes.dtype} values of shape {nodes.shape}", size)
    if nodes.min() < 0 or nodes.max() >= size:
        raise _bad_separator(f"node {nodes.min() if nodes.min() < 0 else nodes.max()}", size)
    removed = np.zeros(size, np.bool_)
    removed[nodes] = True
    return removed


def _bad_separator(what: str, size: int) -> InputError:
    return InputError(
        f"The separator function returned {what} for a piece of {size:,} nodes. It must return "
        f"one or more of the piece's own node numbers, from 0 to {size - 1}."
    )
