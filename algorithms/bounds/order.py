"""The order whose separators are the smallest balanced ones that can be found.

Each node gets the level at which it is cut, and the order puts deeper levels first. A cut is pruned
until none of its nodes can be spared. Without any one of them, the rest then lie in one component
above the limit. So the elimination tree has the cut as one path, which meets the balance at its
last node and no sooner.
"""

from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Ints, Progress, no_progress
from ..dissection.reduction import checked_graph, checked_positions
from ..dissection.scheduler import Task
from ..graph import Graph
from ..partitioners.balancing import side_limit
from ..partitioners.pieces import Subgraphs, subgraphs
from ..separation import SEPARATOR
from .small import SMALL, cut_small, one_part, prune
from .smallest import Positions, Proof, Prover


def minimum_order(
    graph: Graph, x: Floats | None = None, y: Floats | None = None, **how: Any
) -> Ints:
    """The order of `bounded_minimum_order` alone."""
    return bounded_minimum_order(graph, x, y, **how)[0]


def bounded_minimum_order(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    balance: float = 2 / 3,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> tuple[Ints, Ints]:
    """The order, and for each node the lower bound of the piece whose cut holds it, or else 0.

    Both depend on the seed, and not on the number of threads. Below 2/3, a pruned cut need not
    leave two sides within the balance, and can be smaller than the bound.
    `separator_hierarchy` gives back its cuts with threshold 0, this balance and no `must_split`.
    """
    prover = Prover(graph, balance, preset, seed, threads)
    graph = checked_graph(graph)
    run = _Dissection(prover, checked_positions(graph.node_count, x, y))
    nodes = np.arange(graph.node_count, dtype=np.int32)
    prover.run(run.dissect(graph, nodes, None, 0), lambda: progress(run.share_done()))
    progress(1.0)
    return np.argsort(-run.level, kind="stable").astype(np.int32), run.lower


class _Dissection:
    def __init__(self, prover: Prover, positions: Positions) -> None:
        self._prover, self._positions = prover, positions
        self.level = np.zeros(prover.node_count, np.int32)
        self.lower = np.zeros(prover.node_count, np.int32)
        self._limits = np.array([side_limit(n, prover.balance) for n in range(SMALL + 1)], np.int64)
        self._work_done: list[float] = []

    def share_done(self) -> float:
        return min(sum(self._work_done) / max(_work(np.array([len(self.level)])), 1), 1.0)

    def dissect(self, graph: Graph, nodes: Ints, among: Flags | None, level: int) -> Task:
        """Cut the small components level by level, all at once. Each other one becomes a task."""
        prover, stop = self._prover, self._prover.scheduler.stop
        work = _work(np.array([len(nodes)]))
        while len(nodes) and not stop[0]:
            parts = subgraphs(graph, among)
            nodes, sizes = nodes[parts.nodes], np.diff(parts.start).astype(np.int64)
            self.level[nodes] = level
            # Any order suits a clique, and a single node is one.
            is_open = np.diff(parts.first_out[parts.start]) < sizes * (sizes - 1)
            is_small = is_open & (sizes <= SMALL)
            limits = np.where(is_small, self._limits[np.minimum(sizes, SMALL)], -1)
            cut, lower = cut_small(parts, limits, prover.seed, stop)
            is_cut = np.diff(np.append(0, np.cumsum(cut))[parts.start]) > 0
            prune(parts, np.where(is_cut, limits, -1), cut)
            self.lower[nodes[cut]] = np.repeat(lower, sizes)[cut]
            for part in np.flatnonzero(is_open & ~is_cut).tolist():
                members = nodes[parts.start[part] : parts.start[part + 1]]
                prover.scheduler.spawn(self._cut(parts.graph(part), members, level), len(members))
            work -= _work(sizes[is_open & ~is_cut])
            graph, among, level = _joined(parts), np.repeat(is_cut, sizes) & ~cut, level + 1
        self._work_done.append(work)
        yield []

    def _cut(self, graph: Graph, nodes: Ints, level: int) -> Task:
        positions = self._positions and (self._positions[0][nodes], self._positions[1][nodes])
        proof = Proof(self._prover, graph, positions)
        yield from proof.task()
        cut, n = proof.bounds.side == SEPARATOR, len(nodes)
        limit = side_limit(n, self._prover.balance)
        prune(one_part(graph), np.array([limit], np.int64), cut)
        self.lower[nodes[cut]] = proof.bounds.lower
        yield from self.dissect(graph, nodes, ~cut, level + 1)


def _joined(parts: Subgraphs) -> Graph:
    """The parts as one graph, whose nodes are the positions in `parts.nodes`."""
    arcs = np.diff(parts.first_out[parts.start])
    return Graph(parts.first_out, parts.head[: arcs.sum()] + np.repeat(parts.start[:-1], arcs))


def _work(sizes: Ints) -> float:
    """About how long pieces take, with all below them. Only progress reports use it."""
    return float(np.sum(sizes * np.log2(2 + sizes / SMALL) ** 2))
