"""From a graph and its hierarchy to bounds on some of its pieces, with no database."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.arrays import Flags, Floats, Ints
from ...algorithms.bounds.pieces import PieceBounds, bound_pieces
from ...algorithms.graph import Graph
from ..operation import Resources
from ..orders.stopwatch import clock

_PARTS_PER_SLOT = 4
_LEVELS_PER_ROUND = 2


class Bounded(NamedTuple):
    """Some pieces' bounds. `finished` is false while more are to come."""

    pieces: list[PieceBounds]
    seconds: float
    finished: bool


class Certifying(NamedTuple):
    """The computation of the bounds of the `chosen` pieces, which ascend.

    `piece` is by node and `subgraph_size` by piece, as in a `Hierarchy`. `how` holds the balance,
    the preset and the seed. `known` has further pieces, which need no work. `is_last` is false if
    others wait for a later round.
    """

    graph: Graph
    x: Floats | None
    y: Floats | None
    piece: Ints
    subgraph_size: Ints
    chosen: Ints
    how: dict[str, Any]
    known: list[PieceBounds]
    is_last: bool = True

    def __call__(self, resources: Resources) -> Bounded:
        batches = list(self.batches(resources))
        pieces = [bounds for batch in batches for bounds in batch.pieces]
        return Bounded(pieces, sum(batch.seconds for batch in batches), self.is_last)

    def batches(self, resources: Resources) -> Generator[Bounded, None, None]:
        """The results as they come, so that they can be stored before the rest is done."""
        if self.known:
            yield Bounded(self.known, 0.0, finished=False)
        if count := len(self.chosen):
            given = self.graph, self.piece, self.subgraph_size, self.chosen, self.x, self.y
            with resources.stage(f"Bounding {count:,} piece{'s' * (count > 1)}") as progress:
                started = clock()
                for pieces in bound_pieces(
                    *given, **self.how, threads=resources.threads, progress=progress
                ):
                    seconds, started = clock() - started, clock()
                    yield Bounded(pieces, seconds, finished=False)
        yield Bounded([], 0.0, self.is_last)

    def first_round(self) -> "Certifying":
        """The smallest pieces only. Those of a round take about equally long, so few wait."""
        by_size = self.chosen[np.argsort(self.subgraph_size[self.chosen], kind="stable")]
        work = np.cumsum(self.subgraph_size[by_size], dtype=np.int64)
        taken = by_size[work <= _LEVELS_PER_ROUND * self.graph.node_count]
        return self._replace(chosen=np.sort(taken), is_last=len(taken) == len(by_size))

    def spread(self, run: Callable[..., list[Any]], slots: int, threads: int) -> Bounded:
        """The same bounds, from parts of about equal work that `run` has `slots` do."""
        started = clock()
        # Pieces that follow each other nest or lie side by side, so a part needs few nodes.
        work = np.cumsum(self.subgraph_size[self.chosen], dtype=np.int64)
        part = (work - 1) * (_PARTS_PER_SLOT * slots) // work.max(initial=1)
        groups = np.split(self.chosen, np.flatnonzero(np.diff(part)) + 1)
        by_piece = np.argsort(self.piece, kind="stable")
        first = np.searchsorted(self.piece[by_piece], np.arange(len(self.subgraph_size)))
        calls = []
        for group in groups:
            among = np.zeros(self.graph.node_count, np.bool_)
            for begin, size in zip(first[group], self.subgraph_size[group], strict=True):
                among[by_piece[begin : begin + size]] = True
            calls.append(partial(_bound_part, self._part(group, among), np.flatnonzero(among)))
        pieces = [bounds for part in run(calls) for bounds in part]
        return Bounded(self.known + pieces, clock() - started, self.is_last)

    def _part(self, chosen: Ints, among: Flags) -> "Certifying":
        """Pieces keep their numbers and nodes their sequence, and so the results stay the same."""
        u, v = self.graph.edges()
        kept, number = among[u] & among[v], np.cumsum(among) - 1
        graph = Graph.from_arcs(int(among.sum()), number[u[kept]], number[v[kept]])
        x, y = (None if axis is None else axis[among] for axis in (self.x, self.y))
        return Certifying(graph, x, y, self.piece[among], self.subgraph_size, chosen, self.how, [])


def _bound_part(part: Certifying, nodes: Ints) -> list[PieceBounds]:
    found = part(Resources(threads=1)).pieces
    return [bounds._replace(separator=nodes[bounds.separator]) for bounds in found]
