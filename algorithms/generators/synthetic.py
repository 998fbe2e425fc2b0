"""What every generator returns."""

from typing import NamedTuple

from ..arrays import Floats, Ints
from ..graph import Graph


class Synthetic(NamedTuple):
    """Distinct edges `u`, `v`, with a drawing (`x`, `y`) or else an embedding (`rotation`).

    `rotation` is `graph().head` with each node's neighbours in counter-clockwise order. A graph
    that is not planar may have neither.
    """

    node_count: int
    u: Ints
    v: Ints
    x: Floats | None = None
    y: Floats | None = None
    rotation: Ints | None = None

    def graph(self) -> Graph:
        return Graph.from_arcs(self.node_count, self.u, self.v)
