"""Bounds for many pieces of a hierarchy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Progress, no_progress
from ..graph import Graph
from ..partitioners.pieces import subgraphs
from .smallest import bound_separator


class PieceBounds(NamedTuple):
    """`separator` attains the upper bound. It holds node numbers of the whole graph, ascending."""

    piece: int
    lower: int
    separator: Ints


def bound_pieces(
    graph: Graph,
    piece: Ints,
    subgraph_size: Ints,
    chosen: Ints,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    balance: float = 2 / 3,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Iterator[list[PieceBounds]]:
    """Bound the `chosen` pieces, in batches. A piece's result depends on no other piece.

    `piece` and `subgraph_size` are those of a `Hierarchy`.
    """
    by_piece = np.argsort(piece, kind="stable")
    first = np.searchsorted(piece[by_piece], np.arange(len(subgraph_size)))
    for done, number in enumerate(np.asarray(chosen).tolist()):
        among = np.zeros(graph.node_count, np.bool_)
        among[by_piece[first[number] : first[number] + subgraph_size[number]]] = True
        parts = subgraphs(graph, among)
        nodes = parts.members(0)
        bounds = bound_separator(
            parts.graph(0),
            *((None, None) if x is None or y is None else (x[nodes], y[nodes])),
            balance=balance,
            known=np.flatnonzero(piece[nodes] == number),
            preset=preset,
            seed=seed,
            threads=threads,
        )
        progress((done + 1) / len(chosen))
        yield [PieceBounds(number, bounds.lower, nodes[bounds.separator])]
