"""Components, degrees and hop diameter: the properties of a network that SQL cannot compute."""

from typing import NamedTuple

import igraph
import numpy as np

from ...algorithms.arrays import Progress
from ...algorithms.graph import Graph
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


def measure(name: str, graph: Graph, sweeps: int, resources: Resources) -> Properties:
    """The properties, with at most `sweeps` breadth-first searches for the diameter."""
    if graph.node_count == 0:
        return Properties(0, 0, 0, 0, 0, None)
    network = igraph.Graph(graph.node_count, np.column_stack(graph.edges()))
    component = np.array(network.connected_components().membership)
    sizes = np.bincount(component)
    nodes = np.flatnonzero(component == sizes.argmax())
    limit = max(sweeps, len(nodes)) if graph.node_count <= _ALWAYS_EXACT_NODES else sweeps
    with resources.stage(f"Measuring {name}") as progress:
        diameter = _bound_diameter(network, nodes, limit, progress)
    max_degree = int(np.diff(graph.first_out).max())
    return Properties(len(sizes), len(nodes), max_degree, *diameter)


def _bound_diameter(
    network: igraph.Graph, nodes: np.ndarray, sweeps: int, progress: Progress
) -> tuple[int, int, int]:
    """Lower bound, upper bound and a node that attains the lower one.

    Takes and Kosters (2011): a search bounds every node's eccentricity by the triangle
    inequality, and the next starts in turn where the upper bound is highest, and the lower lowest.
    """
    lower, upper = np.zeros(len(nodes)), np.full(len(nodes), np.inf)
    searched = np.zeros(len(nodes), np.bool_)
    best, start, source = 0, 0, 0
    for sweep in range(sweeps):
        hops = np.array(network.distances(int(nodes[source]))[0])[nodes]
        eccentricity = int(hops.max())
        if eccentricity > best:
            best, start = eccentricity, source
        searched[source] = True
        np.maximum(lower, np.maximum(hops, eccentricity - hops), out=lower)
        np.minimum(upper, eccentricity + hops, out=upper)
        if upper.max() <= best:
            break
        source = int(np.where(searched, np.inf, lower).argmin() if sweep % 2 else upper.argmax())
        progress((sweep + 1) / sweeps)
    return best, int(upper.max()), int(nodes[start])
