"""The short form of a separation: its separator, and one anchor in each component of side A."""

import numpy as np

from ..arrays import Ints
from ..components import components
from ..graph import Graph
from ..separation import SEPARATOR, A, B


def anchors_of(graph: Graph, side: Ints) -> Ints:
    """The lowest node of each component of side A."""
    nodes, start = components(graph, side == A)
    return nodes[start[:-1]]


def sides_from_anchors(graph: Graph, separator: Ints, anchors: Ints) -> Ints:
    """The separation whose side A is all that the anchors reach without entering the separator."""
    side = np.full(graph.node_count, B, np.int8)
    side[anchors] = A
    side[separator] = SEPARATOR
    parts = components(graph, side != SEPARATOR)
    if len(parts.nodes):
        side[parts.nodes] = parts.spread(np.minimum.reduceat(side[parts.nodes], parts.start[:-1]))
    return side
