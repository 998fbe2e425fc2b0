"""r-divisions by recursive separation (Frederickson, 1987), whatever finds the separators.

A region is a set of edges. It is split while it has too many nodes, and then, with all weight on
its boundary nodes, while it has too many of those. At the end, small regions join others.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Ints, Progress
from .graph import Graph, pair_keys
from .separation import SEPARATOR, A, B

_CRUMB_SHARE = 1 / 3  # of the most nodes; a balanced cut leaves no less


class Division(NamedTuple):
    """Each edge `u < v` with its region, and each pair of a region and one of its nodes.

    A node that lies in several regions is a boundary node.
    """

    u: Ints
    v: Ints
    edge_region: Ints
    node: Ints
    node_region: Ints


class Region(NamedTuple):
    """A subgraph with no isolated node. Its node `v` is the whole graph's `nodes[v]`.

    Each node keeps the order of its neighbours, so a rotation system stays one.
    """

    graph: Graph
    nodes: Ints


Splitter = Callable[[Sequence[tuple[Region, Flags]]], Iterable[tuple[Region, Ints]]]
"""Gives each region, which it may renumber, with sides that balance the flagged nodes."""


def divide_by(
    splitter: Splitter, whole: Region, max_size: int, max_boundary: int, progress: Progress
) -> Division:
    """Regions of at most `max_size` nodes, `max_boundary` of them shared. Both are at least 2."""
    graph, degree = whole.graph, np.empty(len(whole.nodes), np.int32)
    degree[whole.nodes] = np.diff(graph.first_out)
    pending = [_subregion(whole, np.ones(len(graph.head), np.bool_))] if graph.edge_count else []
    regions, shared, levels = [], [], 2 + (graph.node_count // max_size).bit_length()
    level = 0
    while pending:
        too_large = []
        for region in pending:
            boundary = np.diff(region.graph.first_out) < degree[region.nodes]
            if len(region.nodes) > max_size:
                too_large.append((region, np.ones(len(boundary), np.bool_)))
            elif np.count_nonzero(boundary) > max_boundary:
                too_large.append((region, boundary))
            else:
                regions.append(region)
                shared.append(set(region.nodes[boundary].tolist()))
        pending = []
        for done, separated in enumerate(splitter(too_large), 1):
            pending += _halves(*separated)
            progress(min(1.0, (level + done / len(too_large)) / levels))
        level += 1
    isolated = np.flatnonzero(degree == 0).astype(np.int32)
    for begin in range(0, len(isolated), max_size):
        nodes = isolated[begin : begin + max_size]
        regions.append(Region(Graph(np.zeros(len(nodes) + 1, np.int32), graph.head[:0]), nodes))
        shared.append(set())
    sizes = [len(region.nodes) for region in regions]
    progress(1.0)
    return _collect(regions, _join_crumbs(sizes, shared, max_size, max_boundary))


def _halves(region: Region, side: Ints) -> list[Region]:
    """The first half has the edges of side A, and those within the separator if A has fewer than B.

    Where that would leave a half with no edge, as in a triangle, the edges are halved by number.
    """
    tail, head = region.graph.tails(), region.graph.head
    arc_side = np.minimum(side[tail], side[head])
    counts = np.bincount(arc_side, minlength=3)
    first = arc_side != B if counts[A] < counts[B] else arc_side == A
    if first.all() or not first.any() or counts[SEPARATOR] > len(first) / 2:
        edge = pair_keys(np.minimum(tail, head), np.maximum(tail, head))
        first = edge < np.sort(edge)[len(edge) // 2]
    return [_subregion(region, first), _subregion(region, ~first)]


def _subregion(region: Region, keep: Flags) -> Region:
    graph = region.graph
    degree = np.bincount(graph.tails()[keep], minlength=graph.node_count)
    present = degree > 0
    number = np.cumsum(present, dtype=np.int32) - np.int32(1)
    first_out = np.append(0, np.cumsum(degree[present])).astype(np.int32)
    return Region(Graph(first_out, number[graph.head[keep]]), region.nodes[present])


def _join_crumbs(
    sizes: list[int], shared: list[set[int]], max_size: int, max_boundary: int
) -> Ints:
    """The final number of each region. A crumb joins a neighbour if the limits allow it.

    Failing that, it joins the smallest region. `shared` holds each region's boundary nodes.
    """
    homes = defaultdict(set)
    for region, nodes in enumerate(shared):
        for v in nodes:
            homes[v].add(region)
    members = {region: [region] for region in range(len(sizes))}
    waiting = sorted(zip(sizes, members, strict=True))

    def smallest() -> int | None:
        while waiting and (waiting[0][1] not in members or sizes[waiting[0][1]] != waiting[0][0]):
            heapq.heappop(waiting)
        return waiting[0][1] if waiting else None

    while (crumb := smallest()) is not None and sizes[crumb] < _CRUMB_SHARE * max_size:
        heapq.heappop(waiting)
        neighbors = set().union(*(homes[v] for v in shared[crumb])) - {crumb}
        for host in [*sorted(neighbors, key=lambda region: (sizes[region], region)), smallest()]:
            if host is None or host == crumb:
                continue
            common = shared[crumb] & shared[host]
            size = sizes[crumb] + sizes[host] - len(common)
            boundary = (shared[crumb] | shared[host]) - {v for v in common if len(homes[v]) == 2}
            if size <= max_size and len(boundary) <= max_boundary:
                for v in shared[crumb]:
                    homes[v] = homes[v] - {crumb} | {host}
                sizes[host], shared[host] = size, boundary
                members[host] += members.pop(crumb)
                heapq.heappush(waiting, (size, host))
                break
    number = np.empty(len(sizes), np.int32)
    for final, joined in enumerate(members.values()):
        number[joined] = final
    return number


def _collect(regions: list[Region], number: Ints) -> Division:
    ends = [nodes[np.stack(graph.edges())] for graph, nodes in regions]
    u, v = np.sort(np.concatenate([np.zeros((2, 0), np.int32), *ends], axis=1), axis=0)
    edge_region = np.repeat(number, np.array([part.shape[1] for part in ends], np.int64))
    node = np.concatenate([u[:0], *(nodes for _, nodes in regions)])
    node_region = np.repeat(number, np.array([len(nodes) for _, nodes in regions], np.int64))
    # Regions that were joined both list the nodes between them.
    pairs = np.unique(pair_keys(node_region, node))
    return Division(u, v, edge_region, pairs.astype(np.int32), (pairs >> 32).astype(np.int32))
