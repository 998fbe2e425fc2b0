"""The arcs that a search climbs in one direction, and the step that relaxes a node's arcs.

A node of the top separators is joined to most of its ancestors. Its row is kept a second time
with one weight for every depth, so that relaxing it is a loop that the compiler vectorises.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from ..arrays import Flags, Floats, Ints
from ..jit import kernel, leaf
from .supergraph import ONE, Supergraph, offsets

LANES = 16
"""Dense rows are padded to a multiple of this, and arrays of labels must leave room for it."""

_DENSE_DEGREE = 16
_DENSE_SHARE = 3


class Rows(NamedTuple):
    """The layout of a search graph: sparse rows for all nodes, and dense rows for some."""

    first_out: Ints
    head_depth: Ints
    first_dense: Ints
    dense_nodes: Ints


class SearchGraph(NamedTuple):
    first_out: Ints
    head_depth: Ints
    weight: Floats
    first_dense: Ints
    dense: Floats


def plan_rows(graph: Supergraph, keep: Flags | None = None) -> Rows:
    """The layout for all of the supergraph's arcs, or for some."""
    first_out, head_depth = graph.first_out, graph.head_depth
    if keep is not None:
        first_out, head_depth = offsets(keep)[first_out], head_depth[keep]
    degree = np.diff(first_out).astype(np.int64)
    nodes = np.flatnonzero((degree >= _DENSE_DEGREE) & (degree * _DENSE_SHARE >= graph.depth))
    length = np.zeros(len(degree) + 1, np.int64)
    length[nodes + 1] = (graph.depth[nodes] + (LANES - 1)) // LANES * LANES
    return Rows(first_out, head_depth, np.cumsum(length).view(np.uint64), nodes.astype(np.uint32))


def search_graph(rows: Rows, weight: Floats) -> SearchGraph:
    """The search graph that shares `weight`; `refresh_rows` must follow a change to it."""
    dense = np.full(int(rows.first_dense[-1]), np.inf)
    graph = SearchGraph(rows.first_out, rows.head_depth, weight, rows.first_dense, dense)
    refresh_rows(graph, rows.dense_nodes)
    return graph


@kernel
def refresh_rows(graph: SearchGraph, nodes: Ints) -> None:
    """Copy these nodes' weights to their dense rows, where they have one."""
    for node in nodes:
        start = graph.first_dense[node]
        if start < graph.first_dense[node + ONE]:
            for arc in range(graph.first_out[node], graph.first_out[node + ONE]):
                graph.dense[start + graph.head_depth[arc]] = graph.weight[arc]


def shorter(one: Any, other: Any) -> Any:
    """`min` of two lengths, for loops that are vectorised.

    From `min` LLVM makes a comparison and a masked store, which is slow without AVX-512. Told that
    neither number is NaN, it takes the processor's own minimum.
    """
    return min(one, other)


def _minimum(context: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        function = builder.module.declare_intrinsic(
            "llvm.minnum", [kind], ir.FunctionType(kind, [kind] * 2)
        )
        return builder.call(function, arguments, fastmath=("nnan", "nsz"))

    return one(one, one), generate


_compiled_minimum: Any = intrinsic(_minimum)
overload(shorter)(lambda one, other: lambda one, other: _compiled_minimum(one, other))


@leaf
def relax(graph: SearchGraph, node: int, distance: float, labels: Floats) -> int:
    """Lower the labels of the node's upward neighbours, and return how many it has."""
    start, end = graph.first_out[node], graph.first_out[node + ONE]
    dense_start = graph.first_dense[node]
    length = graph.first_dense[node + ONE] - dense_start
    if length:
        for depth in range(length):
            labels[depth] = shorter(labels[depth], distance + graph.dense[dense_start + depth])
    else:
        for arc in range(start, end):
            depth = graph.head_depth[arc]
            labels[depth] = min(labels[depth], distance + graph.weight[arc])
    return int(np.int64(end) - np.int64(start))


@leaf
def start_labels(labels: Floats, depth: int) -> None:
    """Begin a search at this depth."""
    for above in range(depth):
        labels[above] = np.inf
    labels[depth] = 0.0
