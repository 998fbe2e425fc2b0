"""Keeping numba's compiling out of the times that are stored."""

import threading
from time import perf_counter
from typing import Any

import numpy as np
from numba.core import event

from ...algorithms.graph import Graph
from .methods import GraphInput

_WIDTH = 16


class _Pauses(threading.local):
    seconds = 0.0
    since = 0.0
    depth = 0


_pauses = _Pauses()


def clock() -> float:
    """Seconds that stand still while this thread compiles a kernel or loads one from the cache."""
    return perf_counter() - _pauses.seconds


class _Listener(event.Listener):
    def on_start(self, event: Any) -> None:
        if _pauses.depth == 0:
            _pauses.since = perf_counter()
        _pauses.depth += 1

    def on_end(self, event: Any) -> None:
        if _pauses.depth == 1:
            _pauses.seconds += perf_counter() - _pauses.since
        # A thread may have been compiling when this module was imported.
        _pauses.depth = max(_pauses.depth - 1, 0)


event.register("numba:compiler_lock", _Listener())


def warm_up_grid(has_positions: bool) -> GraphInput:
    """The small graph on which kernels are compiled or loaded before the clock starts."""
    node = np.arange(_WIDTH**2)
    y, x = np.divmod(node.astype(np.float64), _WIDTH)
    tail = np.concatenate([node[x > 0], node[y > 0]])
    head = np.concatenate([node[x > 0] - 1, node[y > 0] - _WIDTH])
    graph = Graph.from_arcs(len(node), tail, head)
    return GraphInput(graph, x, y) if has_positions else GraphInput(graph)
