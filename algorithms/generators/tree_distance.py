"""Drawing nodes of a tree with a weight that depends on their distance from a given node.

The tree is taken apart at centroids. Every pair of nodes is parted by exactly one centroid, and its
distance is the sum of its two depths below that centroid. So all nodes at one depth of one branch
see the same weights across the centroid, and share one table of them. A part of s nodes and height
h costs s + h^2 for each branch, which on a random tree is O(s); the whole costs O(n log n). The
draw is exact: no distance is cut off.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..graph import Graph
from ..jit import kernel, leaf
from .points import wide


class _Part(NamedTuple):
    """A breadth-first search of one part. A place is an index into `queue`.

    The places of a depth are contiguous, and so are those of a depth within one branch.
    """

    queue: Ints
    above: Ints  # The parent of the node at each place.
    children: Ints  # The children of place p are at children[p] to children[p + 1] - 1.
    size: Ints  # The nodes in the subtree at each place.
    removed: Flags  # By node: whether it has been a centroid.


class _Branch(NamedTuple):
    """By depth below the centroid."""

    layer: Ints  # The first place of this depth in the whole part.
    start: Ints  # The first place of this depth in the branch,
    end: Ints  # and the place after its last.
    summed: Floats  # The weight of the nodes outside the branch that are less deep.


class _Draws(NamedTuple):
    """The draws of node v are first[v] to first[v + 1] - 1."""

    first: Ints
    left: Floats  # The weight that each draw has yet to pass over.
    partner: Ints
    total: Floats  # By node: the weight of all that it has been parted from.


def partners(tree: Graph, weight: Floats, ends: Ints, shares: Floats) -> Ints:
    """For each of `ends`, the node at that share (0 to 1) of all its partners' weight.

    A partner at distance d has `weight[d]`; the array has two entries for each node, and
    `weight[0]` is 0. An end whose partners all weigh nothing gets -1.
    """
    count = tree.node_count
    by_node = np.argsort(ends, kind="stable")
    queue, above, children, size, layer, start, end = np.empty((7, count + 1), np.int32)
    part = _Part(queue, above, children, size, np.zeros(count, np.bool_))
    branch = _Branch(layer, start, end, np.zeros(count + 1))
    first = np.searchsorted(ends[by_node], np.arange(count + 1))
    draws = _Draws(first, np.full(len(ends), -1.0), np.full(len(ends), -1), np.zeros(count))
    # The first pass only adds up the weights, since no draw has any left.
    _take_apart(*tree, weight, part, branch, draws, np.empty(count, np.int32))
    draws.left[:] = shares[by_node] * draws.total[ends[by_node]]
    part.removed[:] = False
    _take_apart(*tree, weight, part, branch, draws, np.empty(count, np.int32))
    found = np.empty_like(draws.partner)
    found[by_node] = draws.partner
    return found


@kernel
def _take_apart(
    first_out: Ints,
    head: Ints,
    weight: Floats,
    part: _Part,
    branch: _Branch,
    draws: _Draws,
    pending: Ints,
) -> None:
    """One search for each node, most of them tiny, which is why igraph does not do them."""
    _search(first_out, head, wide(0), part)
    pending[0], waiting = _centroid(part, wide(0)), 1
    while waiting:
        waiting -= 1
        centroid = wide(pending[waiting])
        _search(first_out, head, centroid, part)
        part.removed[centroid] = True
        # The first place of a depth has the first children of the next.
        height = branch.layer[0] = 0
        while branch.layer[height] < part.size[0]:
            branch.layer[height + 1] = part.children[branch.layer[height]]
            height += 1
        # Place 0 is the centroid, which counts as a branch of its own.
        for top in range(part.children[1]):
            _serve_branch(top, height, weight, part, branch, draws)
            if top and part.size[top] > 1:
                pending[waiting] = _centroid(part, top)
                waiting += 1


@leaf
def _search(first_out: Ints, head: Ints, root: int, part: _Part) -> None:
    queue, above, children, size, removed = part
    queue[0], above[0] = root, -1
    place, end = 0, 1
    while place < end:
        node, children[place] = queue[place], end
        for arc in range(first_out[node], first_out[node + 1]):
            if head[arc] != above[place] and not removed[head[arc]]:
                queue[end], above[end] = head[arc], node
                end += 1
        place += 1
    children[end] = end
    for place in range(end - 1, -1, -1):
        size[place] = 1
        for child in range(children[place], children[place + 1]):
            size[place] += size[child]


@leaf
def _centroid(part: _Part, top: int) -> int:
    """The node that leaves no part with over half of the subtree at the place `top`."""
    place, child = top, part.children[top]
    while child < part.children[place + 1]:
        if 2 * part.size[child] > part.size[top]:
            place, child = child, part.children[child]
        else:
            child += 1
    return part.queue[place]


@leaf
def _serve_branch(
    top: int, height: int, weight: Floats, part: _Part, branch: _Branch, draws: _Draws
) -> None:
    """Let the draws of the branch's nodes pass over the rest of the part."""
    layer, start, end, summed = branch
    start[0], end[0] = 0, top == 0
    start[1], end[1] = max(top, 1), top + 1
    for depth in range(2, height):
        start[depth], end[depth] = part.children[start[depth - 1]], part.children[end[depth - 1]]
    for depth in range(height):
        if start[depth] == end[depth]:
            continue
        for other in range(height):
            outside = layer[other + 1] - layer[other] - (end[other] - start[other])
            summed[other + 1] = summed[other] + outside * weight[depth + other]
        for place in range(start[depth], end[depth]):
            node = part.queue[place]
            draws.total[node] += summed[height]
            for draw in range(draws.first[node], draws.first[node + 1]):
                if 0 <= draws.left[draw] < summed[height]:
                    draws.partner[draw] = part.queue[_place_at(draws.left[draw], height, branch)]
                draws.left[draw] -= summed[height]


@leaf
def _place_at(target: float, height: int, branch: _Branch) -> int:
    """The place outside the branch at which the summed weight passes `target`."""
    layer, start, end, summed = branch
    depth, beyond = 0, height
    while beyond - depth > 1:
        middle = (depth + beyond) // 2
        depth, beyond = (middle, beyond) if summed[middle] <= target else (depth, middle)
    inside = end[depth] - start[depth]
    outside = layer[depth + 1] - layer[depth] - inside
    share = (target - summed[depth]) / (summed[depth + 1] - summed[depth])
    place = layer[depth] + min(int(share * outside), outside - 1)
    return place + inside if place >= start[depth] else place
