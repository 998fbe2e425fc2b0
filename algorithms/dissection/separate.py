"""One flow separator, or the whole front of size against balance.

The cutters work on the graph itself, with no reduction, so that they see each cut's true balance.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..elimination.limits import check_balance
from ..graph import Graph
from ..partitioners.balancing import pack_sides, rebalance, side_limit
from ..partitioners.pieces import subgraphs
from ..separation import SEPARATOR, side_sizes
from ..threads import thread_count
from .cutter import UNBALANCED, aim_cutters, new_cutters, run_cutters
from .pieces import extract_piece, piece_positions
from .presets import Preset, checked_preset
from .primitives import Records, mixed
from .reduction import Core, checked_graph, checked_positions
from .scheduler import Scheduler, Task

# How much of its ordering each family of cutters starts with, and pierces in bulk at most.
_FAMILIES = ((0.2, 0.4), (0.05, 0.25), (0.0, 0.0))
_CHAINED_COMPONENTS = 8


class _Cut(NamedTuple):
    larger_side: int
    nodes: Ints


def flow_separation(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    balance: float = 2 / 3,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
) -> Ints:
    """The sides of a small separator that leaves neither side above `balance` of all nodes."""
    check_balance(balance)
    search = _Search(graph, x, y, checked_preset(preset), seed, threads)
    limit = side_limit(graph.node_count, balance)
    best = search.sides(np.empty(0, np.int32))
    for chained in (1, _CHAINED_COMPONENTS):
        # Below 2/3, a cut of the largest component alone may leave parts that do not pack.
        if _larger_side(best) <= limit or (chained > 1 and search.component_count < 2):
            break
        for cut in search.cuts(chained, limit):
            side = search.sides(cut.nodes)
            best = min(best, side, key=partial(_merit, limit=limit))
            if _larger_side(side) <= limit:
                break
    return rebalance(search.graph, best, limit)


def pareto_front(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
) -> list[Ints]:
    """Separations by rising separator size, each with a smaller larger side than the one before."""
    search = _Search(graph, x, y, checked_preset(preset), seed, threads)
    n = graph.node_count
    front: list[Ints] = []
    for nodes in [np.empty(0, np.int32), *(cut.nodes for cut in search.cuts(1, 0))]:
        side = search.sides(nodes)
        if _larger_side(side) < (_larger_side(front[-1]) if front else n):
            front.append(side)
            if _larger_side(side) <= n // 2:
                break
    return front or [rebalance(search.graph, search.sides(np.empty(0, np.int32)), n // 2)]


def _larger_side(side: Ints) -> int:
    return max(side_sizes(side)[:2])


def _merit(side: Ints, limit: int) -> tuple[int, int]:
    """The separator's size if it had to take all that exceeds the limit; then the balance."""
    larger = _larger_side(side)
    return side_sizes(side)[SEPARATOR] + max(0, larger - limit), larger


class _Search:
    def __init__(
        self,
        graph: Graph,
        x: Floats | None,
        y: Floats | None,
        preset: Preset,
        seed: int,
        threads: int | None,
    ) -> None:
        self.graph = checked_graph(graph)
        self._positions = checked_positions(graph.node_count, x, y)
        self._preset, self._seed, self._scheduler = (
            preset,
            int(seed),
            Scheduler(thread_count(threads)),
        )
        self._components = subgraphs(self.graph)
        self.component_count = len(self._components.start) - 1

    def sides(self, separator: Ints) -> Ints:
        removed = np.zeros(self.graph.node_count, np.bool_)
        removed[separator] = True
        return pack_sides(self.graph, removed)

    def cuts(self, chained: int, limit: int) -> list[_Cut]:
        """The front of the `chained` largest components, up to the first cut within the limit."""
        if not self.component_count:
            return []
        nodes, core = self._chain(chained)
        found: list[list[_Cut]] = []
        self._scheduler.run(self._run_cutters(core, limit, found))
        front: list[_Cut] = []
        every = [cut for cuts in found for cut in cuts]
        for cut in sorted(every, key=lambda cut: (len(cut.nodes), cut.larger_side)):
            if not front or front[-1].larger_side > max(cut.larger_side, limit):
                front.append(cut._replace(nodes=nodes[cut.nodes]))
        return front

    def _chain(self, count: int) -> tuple[Ints, Core]:
        """The largest components as one graph, with an edge from each to the next."""
        parts = self._components
        chosen = np.argsort(-np.diff(parts.start), kind="stable")[:count].tolist()
        nodes, graph = parts.members(chosen[0]), parts.graph(chosen[0])
        for component in chosen[1:]:
            added, n = np.array(parts.graph(component).edges()), len(nodes)
            tail, head = np.hstack([graph.edges(), added + n, [[n - 1], [n]]])
            nodes = np.concatenate([nodes, parts.members(component)])
            graph = Graph.from_arcs(len(nodes), tail, head)
        # The chain's edges follow no geometry, so hop distances must guide the cutters.
        positions = self._positions if len(chosen) == 1 else None
        x, y = (axis[nodes] for axis in positions) if positions else (np.empty(0), np.empty(0))
        first_out, head = (array.astype(np.uint32) for array in graph)
        return nodes, Core(first_out, head, np.ones(len(nodes), np.float32), x, y)

    def _run_cutters(self, core: Core, limit: int, found: list[list[_Cut]]) -> Task:
        n, stop = len(core.weight), self._scheduler.stop
        order = np.arange(n, dtype=np.uint32)
        piece = extract_piece(core, order, order, 0, n)
        positions = piece_positions(core, piece, order, 0, mixed(self._seed, 0))
        count = self._preset.cutters + 2
        # Sizes of cuts within the limit. Larger ones cannot make the front, so which thread
        # finds one first changes the work and not the result.
        enough = [n]

        def run(preset: Preset, aim: Records, cuts: list[_Cut]) -> None:
            cutters = new_cutters(aim, n)
            status = cutters.status[0]
            # With a balance of 0, every cut misses it, and a cutter's best is its most balanced.
            advance = partial(run_cutters, piece, positions, cutters, 0, 1, preset, 0.0, stop)
            advance()
            while not status["done"] and status["flow_value"] <= min(enough) and not stop[0]:
                status["size_limit"] = status["flow_value"]
                advance()
                # This inverts the score of an unbalanced cut.
                larger = round((status["best_score"] / UNBALANCED - 1) * n)
                if not cuts or larger < cuts[-1].larger_side:
                    cuts.append(_Cut(larger, cutters.best_cut[0, : status["best_size"]].copy()))
                if larger <= limit:
                    enough.append(len(cuts[-1].nodes))
                    break

        jobs = []
        for family, (start, bulk) in enumerate(_FAMILIES):
            preset = self._preset._replace(start_share=start, bulk_share=bulk)
            aims = aim_cutters(preset, count, mixed(self._seed, family))
            for i in range(count):
                found.append([])
                jobs.append(partial(run, preset, aims[i : i + 1], found[-1]))
        yield jobs
