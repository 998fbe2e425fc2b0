"""Two small runs that reach about half of the flow order's kernels each, and few of the other's.

numba compiles a kernel when it is first called, and one at a time. With these, two processes can
share that work.
"""

from typing import Any, cast

import numpy as np
from numba import typeof

from ..elimination.hierarchy import separator_hierarchy
from ..elimination.tree import elimination_tree
from ..graph import Graph
from ..jit import is_ready
from .annealing import anneal_windows
from .cutter import aim_cutters, new_cutters, run_cutters
from .dissection import Subproblem, _finish
from .order import order_task, split_order
from .pieces import extract_piece
from .plans import checked_plan
from .reduction import Core


def is_compiled() -> bool:
    """Whether the largest kernel of each half is."""
    return is_ready(run_cutters) and is_ready(anneal_windows)


def cut(graph: Graph) -> None:
    """Dissect a connected graph of at least 100 nodes, without reducing it first."""
    order_task(_whole(graph))


def refine(graph: Graph) -> None:
    """Reduce the graph, leave its core uncut, refine that order, and find its separators."""
    split = split_order(graph, parts=1, preset="fast", threads=1)
    _compile_finish(_whole(graph))
    sizes = [int(task.pieces[-1, 1]) for task in split.tasks]
    order = split.join([np.stack([np.arange(n), np.zeros(n, np.int64)]) for n in sizes])
    separator_hierarchy(elimination_tree(graph, order))


def _whole(graph: Graph) -> Subproblem:
    n, nowhere = graph.node_count, np.empty(0)
    first_out, head = (array.astype(np.uint32) for array in graph)
    core = Core(first_out, head, np.ones(n, np.float32), nowhere, nowhere)
    preset = checked_plan("fast", "search", n, balanced=False).cutting._replace(leaf_size=2)
    return Subproblem(core, np.array([[0, n]], np.int64), preset, 1.0, 0)


def _compile_finish(task: Subproblem) -> None:
    """This evens out the halves. `cut` needs it last, and has by now compiled what leads to it."""
    n = len(task.core.weight)
    order = np.arange(n, dtype=np.uint32)
    piece = extract_piece(task.core, order, order, 0, n)
    cutters = new_cutters(aim_cutters(task.preset, 1, 0), n)
    # It cannot be called, since the cutters have not run.
    cast(Any, _finish).compile(tuple(map(typeof, (piece, cutters, order, order, order, 0))))


HALVES = cut, refine
