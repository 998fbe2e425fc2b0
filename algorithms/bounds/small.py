"""Smallest separators of many small graphs in one call, and the pruning of a separator.

A small graph needs no first separator: sizes are ruled out from 1 up, until one is found.
"""

import numpy as np

from ..arrays import Flags, Ints
from ..components import search_components
from ..dissection.primitives import int64
from ..graph import Graph
from ..jit import helper, kernel, leaf
from ..partitioners.pieces import Subgraphs
from .branching import search_group
from .core import make_core
from .groups import make_groups

SMALL = 1024
"""The most nodes of a small graph."""

_PASSES = 1000  # a graph that needs more is better served by the flow cutters and by regrouping
_BUNDLES = 2


def one_part(graph: Graph) -> Subgraphs:
    n = graph.node_count
    return Subgraphs(np.arange(n, dtype=np.int32), np.array([0, n], np.int32), *graph)


@kernel
def cut_small(parts: Subgraphs, limits: Ints, seed: int, stop: Ints) -> tuple[Flags, Ints]:
    """Flag a smallest separator in each part, by position, and give each part's lower bound.

    No part may be balanced as it is. One that is too hard, or has a negative limit, gets no flag.
    """
    cut, lower = np.zeros(len(parts.nodes), np.bool_), np.ones(len(limits), np.int32)
    for part in range(len(limits)):
        if limits[part] < 0 or stop[0]:
            continue
        low, high = parts.start[part], parts.start[part + 1]
        core = make_core(parts.first_out[low : high + 1], parts.head, limits[part])
        taken = np.zeros(len(core.weight), np.bool_)
        size, passes, ruled_out = 0, _PASSES, True
        while ruled_out:
            size += 1
            groups = make_groups(core, taken, size + 1, int64(_BUNDLES), seed)
            for group in range(size + 1):
                outcome = search_group(core, groups, group, limits[part], size, size, passes, stop)
                passes -= outcome.passes
                for v in outcome.separator:
                    cut[low + core.original[v]] = True
                ruled_out = outcome.finished and not len(outcome.separator)
                if not ruled_out or not len(outcome.relied_on):
                    break
        lower[part] = size
    return cut, lower


@kernel
def prune(parts: Subgraphs, limits: Ints, cut: Flags) -> None:
    """Unflag nodes of each part's cut while no component grows beyond the part's limit.

    No part may be a clique. One with a negative limit is skipped.
    """
    for part in range(len(limits)):
        low, high = parts.start[part], parts.start[part + 1]
        first_out, own = parts.first_out[low : high + 1], cut[low:high]
        if limits[part] >= 0 and not _prune(first_out, parts.head, limits[part], own):
            _cut_off_a_node(first_out, parts.head, limits[part], own)
            _prune(first_out, parts.head, limits[part], own)


@leaf
def _cut_off_a_node(first_out: Ints, head: Ints, limit: int, cut: Flags) -> None:
    """Replace a cut that only makes the graph smaller, which any nodes would do as well.

    It takes the neighbours of the thinnest node first, and spares that node and one not next to it.
    So the graph falls apart now or at a later level, and the hierarchy does not take it for a leaf.
    """
    n, thinnest = len(cut), 0
    for v in range(n):
        cut[v] = False
        if first_out[v + 1] - first_out[v] < first_out[thinnest + 1] - first_out[thinnest]:
            thinnest = v
    wanted, degree = n - limit, first_out[thinnest + 1] - first_out[thinnest]
    for i in range(min(wanted, degree)):
        cut[head[first_out[thinnest] + i]] = True
    wanted = min(wanted, n - 2) - degree
    for v in range(n):
        if wanted > 0 and v != thinnest and not cut[v]:
            cut[v], wanted = True, wanted - 1


@helper
def _prune(first_out: Ints, head: Ints, limit: int, cut: Flags) -> bool:
    """Returns whether several components remain.

    Components only grow, so a node that must stay when its turn comes must stay for good.
    """
    n = len(cut)
    unseen, root, size = np.empty(n, np.bool_), np.empty(n, np.int32), np.ones(n, np.int32)
    for v in range(n):
        unseen[v], root[v] = not cut[v], v
    nodes, start = search_components(first_out, head, unseen)
    for i in range(len(start) - 1):
        size[nodes[start[i]]] = start[i + 1] - start[i]
        for v in nodes[start[i] : start[i + 1]]:
            root[v] = nodes[start[i]]
    remaining = len(start) - 1
    met_by, around = np.full(n, -1, np.int32), np.empty(n, np.int32)
    for v in range(n):
        if not cut[v]:
            continue
        count, merged = 0, 1
        for u in head[first_out[v] : first_out[v + 1]]:
            while root[u] != u:
                u = root[u]
            if not cut[u] and met_by[u] != v:
                met_by[u], around[count] = v, u
                count, merged = count + 1, merged + size[u]
        if merged <= limit:
            cut[v], size[v], remaining = False, merged, remaining + 1 - count
            for u in around[:count]:
                root[u] = v
    return remaining > 1
