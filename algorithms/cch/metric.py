"""A supergraph under one set of weights, ready for queries between node numbers."""

import logging
import math
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Progress, no_progress
from ..errors import InputError
from ..threads import thread_count
from .customize import customize, halves, perfect_weights, recustomize
from .exact import ExactSearch
from .fill import MemoryCheck
from .paths import PathFinder, simple_path
from .query import Searches, query_pairs
from .search_graph import LANES, plan_rows, refresh_rows, search_graph
from .supergraph import lay_out, place_arcs
from .tables import table_jobs
from .weights import EXACT_LIMIT, Weights, checked_weights

_BASIC_SHARE = 0.25
"""About this much of a perfect customization is the basic one."""

_PAIRS_PER_JOB = 4096
_FEW_CELLS, _BYTES_PER_CELL = 2**22, 12


class Topology:
    """All that does not depend on the weights."""

    def __init__(self, order: Ints, lower: Ints, upper: Ints, tail: Ints, head: Ints) -> None:
        self.graph = lay_out(order, lower, upper)
        self.arcs = place_arcs(self.graph, tail, head)
        self.rows = plan_rows(self.graph)
        self.label_count = int(self.graph.depth.max(initial=0)) + LANES


class Metric:
    """Answers queries, from any number of threads as long as none calls `update`.

    Sums of doubles only ever round, and never wrap. With whole weights, a result below 2^53 is
    therefore exact. A larger one, or an infinity that may be an overflow, goes to `ExactSearch`.
    """

    def __init__(
        self,
        topology: Topology,
        weights: Any,
        *,
        perfect: bool = False,
        progress: Progress = no_progress,
    ) -> None:
        self.topology, self.perfect = topology, perfect
        self.weights, self._rounded = checked_weights(weights, len(topology.arcs.slot))
        share = _BASIC_SHARE if perfect else 1.0
        self.slots = customize(
            topology.graph, topology.arcs, self.weights, lambda done: progress(share * done)
        )
        self.searches = self._searches(lambda done: progress(share + (1 - share) * done))
        self._fractions = _count_fractions(self.weights)
        self._heaviest = _heaviest(self.weights)
        self._exact: ExactSearch | None = None
        self._paths: PathFinder | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_paths": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The searches share memory with the slots, which a copy or a pickle does not keep."""
        vars(self).update(state)
        self.searches, self._paths = self._searches(no_progress), None

    @property
    def whole(self) -> bool:
        """Whether no weight has a fraction, so that all distances are exact."""
        return self._fractions == 0

    def update(self, arcs: Any, weights: Any) -> None:
        """Change some input arcs' weights, and redo only the rows that depend on them."""
        arcs = self._checked_arcs(arcs)
        weights, rounded = checked_weights(weights, len(arcs), "The new weight at position")
        self._fractions += _count_fractions(weights) - _count_fractions(self.weights[arcs])
        self._heaviest = max(self._heaviest, _heaviest(weights))
        self.weights[arcs] = weights
        for arc in arcs.tolist() if self._rounded else ():
            self._rounded.pop(arc, None)
        self._rounded |= {int(arcs[place]): weight for place, weight in rounded.items()}
        self._exact = self._paths = None
        graph = self.topology.graph
        redone = recustomize(graph, self.topology.arcs, self.weights, self.slots, arcs)
        if self.perfect:
            self.searches = self._searches(no_progress)
        else:
            refresh_rows(self.searches.forward, redone)
            refresh_rows(self.searches.backward, redone)

    def distance(self, source: int, target: int) -> float:
        """An int if all weights are whole, and infinity if there is no route."""
        rank, found = self.topology.graph.rank, np.empty(1)
        ends = rank[source : source + 1], rank[target : target + 1]
        query_pairs(self.searches, *ends, found, np.empty(1, np.int64))
        distance = found.item()
        if self._doubtful(distance):
            return self._exact_search().distances(source, [target])[0]
        return self._number(distance)

    def path(self, source: int, target: int) -> tuple[float, Ints, Ints]:
        """The distance, and the input arcs and the nodes of a shortest path."""
        graph, arcs = self.topology.graph, self.topology.arcs
        if self._paths is None:
            self._paths = PathFinder(graph, arcs, self.weights, self.slots, self.searches)
        distance, walk, nodes = self._paths.path(source, target)
        if distance >= EXACT_LIMIT and self._doubtful(distance):
            distance, walk = self._exact_search().path(source, target)
            if distance < math.inf:
                walk, nodes = simple_path(arcs, source, walk)
        return self._number(distance), walk, nodes

    def distances(
        self,
        sources: Ints,
        targets: Ints,
        *,
        threads: int | None = None,
        progress: Progress = no_progress,
    ) -> Floats:
        """Each pair's distance. Pairs are answered by source, so that they share cached rows."""
        rank = self.topology.graph.rank
        by_source = np.argsort(rank[sources])
        starts, ends = rank[sources[by_source]], rank[targets[by_source]]
        found, relaxed = np.empty(len(starts)), np.empty(len(starts), np.int64)
        parts = [slice(at, at + _PAIRS_PER_JOB) for at in range(0, len(starts), _PAIRS_PER_JOB)]
        jobs = [
            partial(query_pairs, self.searches, starts[at], ends[at], found[at], relaxed[at])
            for at in parts
        ]
        _run(jobs, threads, progress)
        distances = np.empty_like(found)
        distances[by_source] = found
        return self._settled(distances, sources, targets)

    def matrix(
        self,
        sources: Ints,
        targets: Ints,
        *,
        threads: int | None = None,
        progress: Progress = no_progress,
        require_memory: MemoryCheck,
    ) -> Floats:
        """The distances with a row for each source and a column for each target."""
        if (cells := len(sources) * len(targets)) > _FEW_CELLS:
            size = f"The matrix has {cells:,} cells"
            require_memory(cells * _BYTES_PER_CELL, size, "Ask for it in parts.")
        graph, table = self.topology.graph, np.empty((len(sources), len(targets)))
        jobs = table_jobs(graph, self.searches, graph.rank[sources], graph.rank[targets], table)
        _run(list(jobs), threads, progress)
        return self._settled(table, *np.broadcast_arrays(sources[:, None], targets))

    def _searches(self, progress: Progress) -> Searches:
        graph = self.topology.graph
        if self.perfect:
            # A shortest path can always do without the arcs for which there is a shorter way.
            keep = (perfect_weights(graph, self.slots, progress) == self.slots) & (
                self.slots < np.inf
            )
            up, down = (
                search_graph(plan_rows(graph, kept), weight[kept])
                for kept, weight in zip(halves(keep), halves(self.slots), strict=True)
            )
        else:
            up, down = (search_graph(self.topology.rows, weight) for weight in halves(self.slots))
        return Searches(graph.parent, graph.depth, up, down, self.topology.label_count)

    def _checked_arcs(self, values: Any) -> Ints:
        arcs, count = np.asarray(values), len(self.weights)
        if arcs.ndim != 1 or (arcs.size and arcs.dtype.kind not in "iu"):
            raise InputError("Give the arcs as a flat list of their numbers.")
        if len(strays := arcs[(arcs < 0) | (arcs >= count)]):
            raise InputError(f"There is no arc {strays[0]}. Arcs run from 0 to {count - 1}.")
        if len(np.unique(arcs)) < len(arcs):
            raise InputError("An arc is listed twice. Give each one weight.")
        return arcs.astype(np.int64)

    def _number(self, distance: float) -> float:
        return int(distance) if self.whole and distance < math.inf else float(distance)

    def _doubtful(self, lengths: Any) -> Any:
        """Which of these sums, one or an array, doubles may have got wrong."""
        may_overflow = self._heaviest * len(self.topology.graph.rank) > sys.float_info.max / 2
        rounded = (lengths >= EXACT_LIMIT) & (lengths < math.inf) & self.whole
        return rounded | ((lengths == math.inf) & may_overflow)

    def _settled(self, distances: Floats, sources: Ints, targets: Ints) -> Floats:
        """Correct the doubtful distances. With whole ones from 2^53, the array holds objects."""
        places_by_source: dict[int, list[int]] = {}
        for place in np.flatnonzero(self._doubtful(distances)).tolist():
            places_by_source.setdefault(int(sources.flat[place]), []).append(place)
        for source, places in places_by_source.items():
            exact = self._exact_search().distances(source, targets.flat[places].tolist())
            for place, value in zip(places, exact, strict=True):
                if isinstance(value, int) and distances.dtype != object:
                    distances = np.asarray(np.frompyfunc(self._number, 1, 1)(distances))
                distances.flat[place] = value
        return distances

    def _exact_search(self) -> ExactSearch:
        if self._exact is None:
            logging.getLogger("roadsep").warning(
                "Some distances may be too large for a double, so a slower search finds them "
                "exactly. To close an arc, give it the weight inf."
            )
            graph, arcs = self.topology.graph, self.topology.arcs
            weights, doubtful = Weights(self.weights, self._rounded), self._doubtful(self.slots)
            self._exact = ExactSearch(graph, arcs, weights, self.slots, doubtful, whole=self.whole)
        return self._exact


def _count_fractions(weights: Floats) -> int:
    return int(np.count_nonzero(weights != np.floor(weights)))


def _heaviest(weights: Floats) -> float:
    heaviest = float(weights.max(initial=0.0))
    return heaviest if heaviest < math.inf else float(weights[weights < np.inf].max(initial=0.0))


def _run(jobs: Sequence[Callable[[], None]], threads: int | None, progress: Progress) -> None:
    workers = min(thread_count(threads), len(jobs))
    pool = ThreadPoolExecutor(max(workers, 1))
    try:
        spread = pool.map if workers > 1 else map
        for done, _ in enumerate(spread(lambda job: job(), jobs), 1):
            progress(done / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
