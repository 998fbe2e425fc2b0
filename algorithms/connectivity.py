"""The weak and strong components of a list of arcs, for the report on every network that is read.

igraph is not used: on New York it needs 0.3 s where this search needs 0.02 s, and 0.5 s more to
load, which would slow `ingest` by a third. The search of `components.py` knows no directions. On
few arcs this one runs as plain Python, so that a small file waits for no compiler.
"""

import functools
from collections.abc import Callable

import numpy as np

from .arrays import Ints

MOST_INTERPRETED = 25_000
"""Up to so many arcs and nodes, Python needs a hundredth or two of a second."""


def weak_labels(node_count: int, tail: Ints, head: Ints) -> Ints:
    """Each node's component when directions are ignored, named by one of its nodes."""
    return strong_labels(node_count, np.append(tail, head), np.append(head, tail))


def strong_labels(node_count: int, tail: Ints, head: Ints) -> Ints:
    """Each node's strong component, named by one of its nodes."""
    work = (np.full(size, -1, np.int32) for size in (len(tail), *[node_count] * 6))
    arrays = [np.ascontiguousarray(array, np.int32) for array in (tail, head, *work)]
    if max(len(tail), node_count) > MOST_INTERPRETED:
        return _compiled()(*arrays)
    return np.array(_search(*(array.tolist() for array in arrays)), np.int32)


def count_and_largest(labels: Ints) -> tuple[int, int]:
    """The number of components, and the nodes of the largest."""
    sizes = np.bincount(labels)
    return int(np.count_nonzero(sizes)), int(sizes.max(initial=0))


@functools.cache
def _compiled() -> Callable[..., Ints]:
    from .jit import kernel

    return kernel(_search)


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
