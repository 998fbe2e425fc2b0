"""From a graph to its order, tree and hierarchy, with no database."""

import functools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.arrays import Ints, Progress, no_progress
from ...algorithms.elimination.hierarchy import Hierarchy, separator_hierarchy
from ...algorithms.elimination.limits import DEFAULT_THRESHOLD
from ...algorithms.elimination.tree import EliminationTree, elimination_tree
from ...algorithms.graph import Graph
from ...algorithms.threads import thread_count
from ..operation import Resources
from ..reporting import Stage, silent_stage
from .compiling import REHEARSALS, compile_method, is_compiled
from .methods import GraphInput, is_exact, method_of
from .options import AnyOrderOptions, OrderOptions
from .stopwatch import clock, warm_up_grid

_PIECES_PER_SLOT = 4


class Ordered(NamedTuple):
    """All that is stored of an order. `seconds` and `threads` are None for an imported one."""

    tree: EliminationTree
    hierarchy: Hierarchy
    seconds: float | None = None
    threads: int | None = None
    lower_bound: Ints | None = None
    """By piece, what the method proved of its smallest balanced separator, or 0."""


class Ordering(NamedTuple):
    """The computation of one order."""

    source: GraphInput
    options: OrderOptions

    def __call__(self, resources: Resources) -> Ordered:
        return compute_order(*self, *resources)

    def spread(self, run: Callable[..., list[Any]], slots: int, threads: int) -> Ordered:
        """The same order: `threads` cut the top levels, and `run` has `slots` do the rest."""
        source, options = self
        method, started = method_of(options.method), clock()
        assert method.split is not None
        how = method.keywords(options, threads)
        order = method.split(source, parts=_PIECES_PER_SLOT * slots, run=run, **how)
        seconds = clock() - started
        return score_order(source.graph, order, options)._replace(seconds=seconds, threads=slots)


def compute_order(
    source: GraphInput,
    options: OrderOptions,
    threads: int | None = None,
    stage: Stage = silent_stage,
) -> Ordered:
    """Order a graph and score the order. The time taken leaves out compiling and scoring."""
    threads = thread_count(threads)
    threads = threads if method_of(options.method).threaded else 1
    with stage(f"Ordering {source.graph.node_count:,} nodes") as progress:
        if isinstance(options.method, str):
            compile_method(options.method, threads, stage)
        _warm_up(_stand_in(options), source.x is not None)
        started = clock()
        order, lower = _dissect(source, options, threads, progress)
        seconds = clock() - started
    ordered = scoring(source.graph, order, options, Resources(threads, stage))
    if lower is not None:
        pieces = ordered.hierarchy
        lower = np.where(pieces.separator_size > 0, lower[pieces.top_node], 0)
    return ordered._replace(seconds=seconds, threads=threads, lower_bound=lower)


@contextmanager
def loading_ahead(options: OrderOptions) -> Iterator[None]:
    """Load the method's cached kernels on another thread, while the block reads the input."""
    method = options.method
    with ThreadPoolExecutor(1) as pool:
        if isinstance(method, str) and method in REHEARSALS and is_compiled(method):
            pool.submit(_warm_up, _stand_in(options), True)
        yield


def score_order(graph: Graph, order: Ints, options: AnyOrderOptions) -> Ordered:
    """The tree and the hierarchy of an order from anywhere."""
    tree = elimination_tree(graph, order)
    must_split = not is_exact(options.label)
    pieces = separator_hierarchy(tree, options.threshold, options.balance, must_split=must_split)
    return Ordered(tree, pieces)


def scoring(graph: Graph, order: Ints, options: AnyOrderOptions, resources: Resources) -> Ordered:
    """`score_order` as a step of a computation."""
    with resources.stage("Extracting the separators"):
        return score_order(graph, order, options)


def _dissect(
    source: GraphInput, options: OrderOptions, threads: int, progress: Progress
) -> tuple[Ints, Ints | None]:
    method = method_of(options.method)
    found = method.order(source, progress=progress, **method.keywords(options, threads))
    return found if method.exact else (found, None)


def _stand_in(options: OrderOptions) -> OrderOptions:
    """Options that reach the same kernels. A user's function sees no piece but its graph's."""
    method = _whole_piece if callable(options.method) else options.method
    return replace(options, method=method, seed=0, threshold=DEFAULT_THRESHOLD)


def _whole_piece(piece: Any) -> range:
    return range(len(piece.nodes))


@functools.cache
def _warm_up(options: OrderOptions, has_positions: bool) -> None:
    """Order a small grid, so that imports, and the kernels of other threads, are not timed."""
    _dissect(warm_up_grid(has_positions), options, 1, no_progress)
