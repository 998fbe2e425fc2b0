"""The core of a graph: a smaller, weighted graph whose smallest balanced separator is as large.

A separation of the core is balanced if neither side weighs more than the limit. Two reductions
make the core, and each turns any balanced separator into one that is no larger.

**Folding.** With a limit of 2/3 or more, components that each keep the limit always pack into two
sides that do. So only the component above the limit matters. A part within the limit that hangs on
one node becomes weight of that node, since cutting there does all that a cut inside could do.

**Chains.** A short run of nodes of degree 2 and weight 1 becomes one node that is never cut. Two
separator nodes on it move to the two nodes beside it. A single one moves to that on the heavier
side. Either way the run joins the lighter side, or takes the place of a node that weighs as much.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from ..components import search_components
from ..dissection.primitives import int64
from ..jit import helper, kernel, leaf


class Core(NamedTuple):
    """Adjacency arrays (uint32), which may hold parallel edges."""

    first_out: Ints
    head: Ints
    reverse: Ints
    """For each arc, the one that runs the other way."""
    weight: Ints
    """How many nodes of the graph a node stands for (int64)."""
    is_chain: Flags
    """It stands for a run of nodes that need not be cut. No two of these are neighbours."""
    original: Ints
    """The node of the graph to cut in its place."""


@kernel
def make_core(first_out: Ints, head: Ints, limit: int) -> Core:
    """The core of a graph that has no empty separator within the limit."""
    n = len(first_out) - 1
    nodes, start = search_components(first_out, head, np.ones(n, np.bool_))
    weight = np.ones(n, np.int64)
    if limit >= 2 * n // 3:
        largest = 0
        for i in range(len(start) - 1):
            if start[i + 1] - start[i] > start[largest + 1] - start[largest]:
                largest = i
        weight = _folded(first_out, head, int(nodes[start[largest]]), limit)
    total = 0
    for v in range(n):
        total += weight[v]
    # The lighter side holds at most half of the rest, so it has room for a run this long.
    run = _runs(first_out, head, weight, 2 * limit - total)

    # Numbers in breadth-first order keep a search's nodes close in memory.
    number, original, count = np.full(n, -1, np.int32), np.empty(n, np.int32), 0
    for v in nodes:
        if weight[v] and (run[v] < 0 or run[v] == v):
            number[v], original[count] = count, v
            count += 1
    core_weight, is_chain = np.zeros(count, np.int64), np.zeros(count, np.bool_)
    for v in range(n):
        if run[v] >= 0:
            number[v] = number[run[v]]
            is_chain[number[v]] = True
        if weight[v]:
            core_weight[number[v]] += weight[v]
    core_first, core_head, reverse = _contracted(first_out, head, number, count)
    return Core(core_first, core_head, reverse, core_weight, is_chain, original[:count])


@helper
def _folded(first_out: Ints, head: Ints, root: int, limit: int) -> Ints:
    """Each node's weight once all that hangs on the central block is folded in; 0 outside it.

    This is Hopcroft and Tarjan's search for blocks. It runs for each piece, so not in igraph.
    """
    n = len(first_out) - 1
    place, low = np.full(n, -1, np.int32), np.zeros(n, np.int32)
    parent, size = np.full(n, -1, np.int32), np.ones(n, np.int32)
    preorder, scanned = np.empty(n, np.int32), np.zeros(n, np.int32)
    place[root], preorder[0] = 0, root
    # `top` is the lowest subtree that hangs on its parent alone and exceeds the limit.
    v, count, top = int(root), 1, -1
    while v >= 0:
        if first_out[v] + scanned[v] < first_out[v + 1]:
            u = int(head[first_out[v] + scanned[v]])
            scanned[v] += 1
            if place[u] < 0:
                place[u], low[u], preorder[count], parent[u] = count, count, u, v
                v, count = u, count + 1
            else:
                low[v] = min(low[v], place[u])
            continue
        above = int(parent[v])
        if above >= 0:
            size[above] += size[v]
            low[above] = min(low[above], low[v])
            if top < 0 and low[v] >= place[above] and size[v] > limit:
                top = v
        v = above

    weight, owner = np.zeros(n, np.int64), scanned
    if top < 0:
        weight[root] = count
        return weight
    weight[parent[top]] = count - size[top]
    for i in range(place[top], place[top] + size[top]):
        v = int(preorder[i])
        above = int(parent[v])
        hangs = v != top and (owner[above] != above or low[v] >= place[above])
        owner[v] = owner[above] if hangs else v
        weight[owner[v]] += 1
    return weight


@helper
def _runs(first_out: Ints, head: Ints, weight: Ints, longest: int) -> Ints:
    """For each node of a run, the run's first node; -1 for others. No two runs touch."""
    n = len(weight)
    run, queue = np.full(n, -1, np.int32), np.empty(n, np.int32)
    for first in range(n if longest > 0 else 0):
        if not _may_join(first_out, head, weight, run, first, first):
            continue
        run[first], queue[0] = first, first
        done, size = 0, 1
        while done < size:
            v = queue[done]
            done += 1
            for arc in range(first_out[v], first_out[v + 1]):
                u = int64(head[arc])
                if size < longest and _may_join(first_out, head, weight, run, u, first):
                    run[u], queue[size] = first, u
                    size += 1
    return run


@leaf
def _may_join(first_out: Ints, head: Ints, weight: Ints, run: Ints, v: int, first: int) -> bool:
    if weight[v] != 1 or run[v] >= 0:
        return False
    degree = 0
    for arc in range(first_out[v], first_out[v + 1]):
        if run[head[arc]] >= 0 and run[head[arc]] != first:
            return False
        degree += weight[head[arc]] > 0
    return degree == 2


@helper
def _contracted(first_out: Ints, head: Ints, number: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """The edges between nodes of different numbers, leaving out the nodes numbered -1."""
    # Counting two places up leaves each node's start in `first[v]` once the arcs are filled in.
    first = np.zeros(count + 2, np.uint32)
    for v in range(len(number)):
        for arc in range(first_out[v], first_out[v + 1]):
            if 0 <= number[v] < number[head[arc]]:
                first[number[v] + 2] += 1
                first[number[head[arc]] + 2] += 1
    for v in range(count):
        first[v + 2] += first[v + 1]
    arcs = int(first[count + 1])
    new_head, reverse = np.empty(arcs, np.uint32), np.empty(arcs, np.uint32)
    for v in range(len(number)):
        for arc in range(first_out[v], first_out[v + 1]):
            low, high = number[v], number[head[arc]]
            if 0 <= low < high:
                up, down = first[low + 1], first[high + 1]
                new_head[up], new_head[down], reverse[up], reverse[down] = high, low, down, up
                first[low + 1] += 1
                first[high + 1] += 1
    return first[: count + 1], new_head, reverse


@leaf
def spread(core: Core, hops: Ints, queue: Ints, sources: int) -> int:
    """Count hops from the first `sources` nodes of `queue`, which then lists all that they reach.

    Returns how many those are. The others get -1.
    """
    first_out, head = core.first_out, core.head
    for v in range(len(hops)):
        hops[v] = -1
    for i in range(sources):
        hops[queue[i]] = 0
    done, count = 0, sources
    while done < count:
        v = queue[done]
        done += 1
        for arc in range(first_out[v], first_out[v + 1]):
            u = head[arc]
            if hops[u] < 0:
                hops[u], queue[count] = hops[v] + 1, u
                count += 1
    return count
