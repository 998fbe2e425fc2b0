"""Distances from many sources to many targets, without a query for each pair.

Few sources each sweep down the part of the tree that lies above the targets. Many sources share
the targets' upward searches instead, and combine labels over the common ancestors.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, leaf
from .query import Searches
from .search_graph import SearchGraph, relax, shorter, start_labels
from .supergraph import Supergraph, ancestors

_LABELS_PER_BLOCK = 2**18
_ROWS_PER_JOB = 512
_ARCS_PER_JOB = 2**25
_SEARCH_COST, _CELL_COST = 2000, 20
"""The time of one upward search, and of combining two, in arcs swept."""


def table_jobs(
    graph: Supergraph, searches: Searches, sources: Ints, targets: Ints, table: Floats
) -> Iterator[Callable[[], None]]:
    """Independent jobs that together fill `table`. Sources and targets are ranks."""
    if len(sources) > len(targets):
        searches = searches._replace(forward=searches.backward, backward=searches.forward)
        sources, targets, table = targets, sources, table.T
    above = ancestors(graph, targets)
    first_out = searches.backward.first_out
    swept = int((first_out[above + 1] - first_out[above]).sum()) + len(above)
    if len(sources) * swept <= len(targets) * (_SEARCH_COST + _CELL_COST * len(sources)):
        places = np.searchsorted(above, targets)
        for rows in _slices(len(sources), min(_ARCS_PER_JOB // max(swept, 1), _ROWS_PER_JOB)):
            yield partial(_sweep_job, searches, sources[rows], above, places, table[rows])
        return
    by_rank = np.argsort(targets)
    for block in _slices(len(targets), _LABELS_PER_BLOCK // searches.label_count):
        columns = by_rank[block]
        for rows in _slices(len(sources), _ROWS_PER_JOB):
            yield partial(_label_job, searches, sources[rows], targets, columns, table[rows])


def _slices(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def _sweep_job(searches: Searches, sources: Ints, above: Ints, places: Ints, rows: Floats) -> None:
    distances = np.empty(len(above))
    for row, source in enumerate(sources):
        _sweep(searches, source, above, distances)
        rows[row] = distances[places]


def _label_job(
    searches: Searches, sources: Ints, targets: Ints, columns: Ints, rows: Floats
) -> None:
    cells = np.empty((len(sources), len(columns)))
    _combine(searches, sources, targets[columns], cells)
    rows[:, columns] = cells


@leaf
def _climb(searches: Searches, side: SearchGraph, node: int, labels: Floats, chain: Ints) -> None:
    """Search upward from a node without pruning, and list its ancestors by depth."""
    start_labels(labels, searches.depth[node])
    while node != len(searches.parent):
        chain[searches.depth[node]] = node
        relax(side, node, float(labels[searches.depth[node]]), labels)
        node = searches.parent[node]


@kernel
def _sweep(searches: Searches, source: int, above: Ints, distances: Floats) -> None:
    """Going down the ranks is a depth-first walk, so `final` always holds a node's ancestors."""
    size, down = searches.label_count, searches.backward
    ahead, final = np.zeros(size), np.zeros(size)
    chain = np.full(size, len(searches.parent), np.uint32)
    _climb(searches, searches.forward, source, ahead, chain)
    for place in range(len(above) - 1, -1, -1):
        node = above[place]
        depth = searches.depth[node]
        best = ahead[depth] if chain[depth] == node else np.inf
        for arc in range(down.first_out[node], down.first_out[node + 1]):
            best = min(best, final[down.head_depth[arc]] + down.weight[arc])
        final[depth] = distances[place] = best


@kernel
def _combine(searches: Searches, sources: Ints, targets: Ints, cells: Floats) -> None:
    """Targets ascend, so those below an ancestor of the source are a run of columns."""
    size, count = searches.label_count, len(targets)
    labels, chain = np.zeros(size), np.zeros(size, np.uint32)
    behind = np.full((size, count), np.inf)
    ancestor = np.full((size, count), len(searches.parent), np.uint32)
    for column in range(count):
        _climb(searches, searches.backward, targets[column], labels, chain)
        for depth in range(searches.depth[targets[column]] + 1):
            behind[depth, column], ancestor[depth, column] = labels[depth], chain[depth]
    for row in range(len(sources)):
        _climb(searches, searches.forward, sources[row], labels, chain)
        for column in range(count):
            cells[row, column] = np.inf
        start, end = 0, count
        for depth in range(searches.depth[sources[row]] + 1):
            while start < end and ancestor[depth, start] != chain[depth]:
                start += 1
            while start < end and ancestor[depth, end - 1] != chain[depth]:
                end -= 1
            _lower(cells[row], labels[depth], behind[depth], np.uint32(start), np.uint32(end))


@leaf
def _lower(cells: Floats, ahead: float, behind: Floats, start: np.uint32, end: np.uint32) -> None:
    for column in range(start, end):
        cells[column] = shorter(cells[column], ahead + behind[column])
