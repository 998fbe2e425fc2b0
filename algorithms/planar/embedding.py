"""Finding a planar embedding: the given one, else the drawing's, else one from scratch."""

import logging
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..components import components
from ..elimination.permutation import inverse
from ..errors import InputError
from ..graph import Graph
from ..jit import kernel
from ..planarization.drawing import rotation_from_positions
from .darts import Embedding, is_planar

_SLOW_IN_PYTHON = 50_000


class PlaneGraph(NamedTuple):
    """An embedded graph, renumbered in BFS order so that neighbours are close in memory.

    Its node `v` is the graph's node `nodes[v]`, and `local` is the inverse. Component `c` holds
    the nodes from `start[c]` to before `start[c + 1]`.
    """

    embedding: Embedding
    nodes: Ints
    local: Ints
    start: Ints


def embed(
    graph: Graph, x: Floats | None = None, y: Floats | None = None, rotation: Ints | None = None
) -> PlaneGraph:
    """Embed a planar graph. `rotation` and the drawing count only if Euler's formula holds."""
    n = graph.node_count
    if n >= 3 and graph.edge_count > 3 * n - 6:
        raise _not_planar()
    listed = graph if rotation is None else Graph(graph.first_out, rotation)
    nodes, start = components(listed)
    local = inverse(nodes)
    near = Graph(*_renumber(*listed, nodes, local))

    def attempt(head: Ints) -> PlaneGraph | None:
        embedding = Embedding.from_rotation(Graph(near.first_out, head))
        planar = is_planar(embedding, len(start) - 1)
        return PlaneGraph(embedding, nodes, local, start) if planar else None

    found = None if rotation is None else attempt(near.head)
    if found is None and x is not None and y is not None:
        found = attempt(rotation_from_positions(near, x[nodes], y[nodes]))
    if found is None:
        found = attempt(_rotation_from_scratch(near))
    if found is None:
        raise _not_planar()
    return found


def _not_planar() -> InputError:
    return InputError(
        "The graph is not planar, and this algorithm needs a planar one. Turn its crossings into "
        "nodes with 'roadsep planarize', or use flow, which takes any graph."
    )


def _rotation_from_scratch(graph: Graph) -> Ints:
    if graph.edge_count == 0:
        return graph.head
    try:
        library = import_module("planarity")
    except ImportError:
        library = None
    # Releases before 1.0 have another interface.
    if hasattr(library, "EMBEDFLAGS_PLANAR"):
        return _rotation_by_edge_addition(graph, library)
    return _rotation_by_left_right_test(graph)


def _rotation_by_left_right_test(graph: Graph) -> Ints:
    """De Fraysseix and Rosenstiehl's test as Brandes (2009) gives it, from networkx."""
    import networkx as nx

    if graph.node_count > _SLOW_IN_PYTHON:
        logging.getLogger("roadsep").info(
            "Embedding %s nodes with networkx. The extra 'planarity' does it much sooner.",
            f"{graph.node_count:,}",
        )
    other = nx.empty_graph(graph.node_count)
    other.add_edges_from(zip(*(ends.tolist() for ends in graph.edges()), strict=True))
    embedding: Any = nx.check_planarity(other)[1]
    if embedding is None:
        raise _not_planar()
    around = (embedding.neighbors_cw_order(node) for node in range(graph.node_count))
    return np.fromiter(chain.from_iterable(around), graph.head.dtype, len(graph.head))


def _rotation_by_edge_addition(graph: Graph, library: Any) -> Ints:
    """Boyer and Myrvold's method (2004), from the `planarity` package."""
    other = library.Graph()
    other.gp_EnsureVertexCapacity(graph.node_count)
    base = other.gp_LowerBoundVertices()
    u, v = graph.edges()
    for tail, head in zip((u + base).tolist(), (v + base).tolist(), strict=True):
        other.gp_AddEdge(tail, 0, head, 0)
    if other.gp_Embed(library.EMBEDFLAGS_PLANAR) != library.OK:
        raise _not_planar()
    other.gp_SortVertices()
    rotation = np.empty_like(graph.head)
    first_out = graph.first_out.tolist()
    for node in range(graph.node_count):
        edge = other.gp_GetFirstEdge(node + base)
        for dart in range(first_out[node], first_out[node + 1]):
            rotation[dart] = other.gp_GetNeighbor(edge) - base
            edge = other.gp_GetNextEdge(edge)
    return rotation


@kernel
def _renumber(first_out: Ints, head: Ints, nodes: Ints, local: Ints) -> tuple[Ints, Ints]:
    new_first_out, new_head = np.empty(len(first_out), np.int32), np.empty(len(head), np.int32)
    new_first_out[0] = 0
    # Separate loops let the processor overlap the reads from afar.
    source = np.empty(len(nodes), np.int32)
    for v in range(len(nodes)):
        source[v] = first_out[nodes[v]]
        new_first_out[v + 1] = new_first_out[v] + first_out[nodes[v] + 1] - source[v]
    for v in range(len(nodes)):
        for dart in range(new_first_out[v], new_first_out[v + 1]):
            new_head[dart] = head[source[v] + dart - new_first_out[v]]
    for dart in range(len(head)):
        new_head[dart] = local[new_head[dart]]
    return new_first_out, new_head
