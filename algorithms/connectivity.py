"""The weak and strong components of a list of arcs, for the report on every network that is read.

igraph is not used, since loading it and copying the arcs takes as long as reading most files. On
few arcs the searches run as plain Python, so that a small file waits for no compiler.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Ints

MOST_INTERPRETED = 25_000
"""Up to so many arcs and nodes, Python needs a hundredth or two of a second."""


def weak_labels(node_count: int, tail: Ints, head: Ints) -> Ints:
    """Each node's component when directions are ignored, named by its lowest node."""
    return _run(_unite, tail, head, np.arange(node_count, dtype=np.int32))


def strong_labels(node_count: int, tail: Ints, head: Ints) -> Ints:
    """Each node's strong component, named by one of its nodes."""
    work = (np.full(size, -1, np.int32) for size in (len(tail), *[node_count] * 6))
    return _run(_search, tail, head, *work)


def count_and_largest(labels: Ints) -> tuple[int, int]:
    """The number of components, and the nodes of the largest."""
    sizes = np.bincount(labels)
    return int(np.count_nonzero(sizes)), int(sizes.max(initial=0))


def _run(search: Callable[..., Any], *arrays: Ints) -> Ints:
    if max(map(len, arrays)) <= MOST_INTERPRETED:
        return np.array(search(*(array.tolist() for array in arrays)), np.int32)
    return _compiled(search)(*(np.ascontiguousarray(array, np.int32) for array in arrays))


@functools.cache
def _compiled(search: Callable[..., Any]) -> Callable[..., Any]:
    from .jit import kernel

    return kernel(search)


def _unite(tail: Ints, head: Ints, parent: Ints) -> Ints:
    """Rem's union-find with splicing. A parent is never above its child."""
    for arc in range(len(tail)):
        a, b = tail[arc], head[arc]
        while parent[a] != parent[b]:
            if parent[a] < parent[b]:
                a, b = b, a
            above = parent[a]
            parent[a] = parent[b]
            a = above
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
    return parent


def _search(
    tail: Ints,
    head: Ints,
    following: Ints,
    first: Ints,
    number: Ints,
    low: Ints,
    path: Ints,
    waiting: Ints,
    label: Ints,
) -> Ints:
    """Tarjan's search (1972), with no recursion. All but the arcs' ends come filled with -1."""
    for arc in range(len(tail)):
        following[arc] = first[tail[arc]]
        first[tail[arc]] = arc
    visited = waiters = 0
    for root in range(len(first)):
        path[0] = root
        depth = 0 if number[root] < 0 else -1
        while depth >= 0:
            node = path[depth]
            if number[node] < 0:
                number[node] = low[node] = visited
                waiting[waiters] = node
                visited += 1
                waiters += 1
            # The arc to a child stays first, and so hands the child's low up on the way back.
            arc = first[node]
            while arc >= 0 and number[head[arc]] >= 0:
                if label[head[arc]] < 0 and low[head[arc]] < low[node]:
                    low[node] = low[head[arc]]
                arc = following[arc]
            first[node] = arc
            if arc >= 0:
                depth += 1
                path[depth] = head[arc]
                continue
            depth -= 1
            while low[node] == number[node] and label[node] < 0:
                waiters -= 1
                label[waiting[waiters]] = node
    return label
