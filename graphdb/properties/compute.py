"""Components, degrees and hop diameter: the properties of a network that SQL cannot compute."""

from typing import NamedTuple

import numpy as np

from ...algorithms.arrays import Ints
from ...algorithms.graph import Graph, simple_edges
from ...algorithms.traversal import component_labels, connected_diameter, diameter_bounds
from ..operation import Resources

_ALWAYS_EXACT_NODES = 1000


class Properties(NamedTuple):
    """The measured columns of `graph_properties`."""

    components: int
    largest_component: int
    max_degree: int
    hop_diameter: int
    hop_diameter_at_most: int
    diameter_start: int | None


class PieceDiameters(NamedTuple):
    """The measured columns of `piece_diameters`, by piece."""

    hop_diameter: Ints
    hop_diameter_at_most: Ints
    diameter_start: Ints


def measure(name: str, graph: Graph, sweeps: int, resources: Resources) -> Properties:
    """The properties, with at most `sweeps` breadth-first searches for the diameter."""
    if graph.node_count == 0:
        return Properties(0, 0, 0, 0, 0, None)
    component = component_labels(graph)
    sizes = np.bincount(component)
    nodes = np.flatnonzero(component == sizes.argmax())
    limit = max(sweeps, len(nodes)) if graph.node_count <= _ALWAYS_EXACT_NODES else sweeps
    with resources.stage(f"Measuring {name}") as progress:
        diameter = diameter_bounds(graph, nodes, limit, progress)
    max_degree = int(np.diff(graph.first_out).max())
    return Properties(len(sizes), len(nodes), max_degree, *diameter)


def measure_pieces(
    name: str, graph: Graph, piece: Ints, sizes: Ints, sweeps: int, resources: Resources
) -> PieceDiameters:
    """The diameter of each piece of a hierarchy, which gives each node's `piece` and their `sizes`.

    Pieces are numbered in preorder. So with the nodes renumbered by piece, a piece is a range of
    nodes, and its edges are those whose lower end is in that range: an edge that leaves a piece
    ends in a separator above it.
    """
    nodes = np.argsort(piece, kind="stable")
    number = np.empty(len(nodes), np.int32)
    number[nodes] = np.arange(len(nodes))
    u, v = simple_edges(len(nodes), *(number[ends] for ends in graph.edges()))
    first = np.searchsorted(piece[nodes], np.arange(len(sizes)))
    first_edge, last_edge = np.searchsorted(u, first), np.searchsorted(u, first + sizes)
    # A piece of one or two nodes is a path from its first.
    at_least, at_most, start = sizes - 1, sizes - 1, first.copy()
    larger = np.flatnonzero(sizes > 2)
    done, total = 0, int(sizes[larger].sum())
    with resources.stage(f"Measuring the pieces of {name}") as progress:
        for at in larger.tolist():
            size, edges = int(sizes[at]), slice(first_edge[at], last_edge[at])
            limit = size if size <= _ALWAYS_EXACT_NODES else sweeps
            found = connected_diameter(size, u[edges] - first[at], v[edges] - first[at], limit)
            at_least[at], at_most[at] = found.at_least, found.at_most
            start[at] += found.start
            done += size
            if size > _ALWAYS_EXACT_NODES:
                progress(done / total)
    return PieceDiameters(at_least, at_most, nodes[start])
