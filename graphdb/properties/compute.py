"""Components, degrees and hop diameter: the properties of a network that SQL cannot compute."""

from typing import NamedTuple

import numpy as np

from ...algorithms.graph import Graph
from ...algorithms.traversal import component_labels, diameter_bounds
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
    component = component_labels(graph)
    sizes = np.bincount(component)
    nodes = np.flatnonzero(component == sizes.argmax())
    limit = max(sweeps, len(nodes)) if graph.node_count <= _ALWAYS_EXACT_NODES else sweeps
    with resources.stage(f"Measuring {name}") as progress:
        diameter = diameter_bounds(graph, nodes, limit, progress)
    max_degree = int(np.diff(graph.first_out).max())
    return Properties(len(sizes), len(nodes), max_degree, *diameter)
