"""A network's drawing: its exact coordinates, and the order of the edges around each node."""

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.projection import unwrap_longitudes
from ..graph import Graph
from ..jit import kernel, leaf
from .predicates import checked_coordinates, orientation


def exact_positions(
    x: Floats, y: Floats, *, geographic: bool = False, scale: float | None = None
) -> tuple[Floats, Floats]:
    """Stored positions, made contiguous at the antimeridian, as the source's integers if any."""
    if geographic:
        x = unwrap_longitudes(x)
    if scale:
        x, y = np.rint(x * scale), np.rint(y * scale)
    return checked_coordinates(x), checked_coordinates(y)


def first_at_position(x: Floats, y: Floats) -> Ints:
    """For each point, the lowest-numbered point at the same position."""
    points = np.empty(len(x), np.complex128)
    points.real, points.imag = x, y
    _, first, group = np.unique(points, return_index=True, return_inverse=True)
    return first[group].astype(np.int32)


def rotation_from_positions(graph: Graph, x: Floats, y: Floats) -> Ints:
    """`graph.head`, with each node's neighbours counter-clockwise from due east, exactly.

    It is a planar embedding if the drawing is plane. Neighbours in one direction keep the order
    of their numbers, and those at the node's own position come first.
    """
    rotation = graph.head.copy()
    _sort_by_angle(graph.first_out, rotation, checked_coordinates(x), checked_coordinates(y))
    return rotation


@kernel
def _sort_by_angle(first_out: Ints, head: Ints, x: Floats, y: Floats) -> None:
    """Shell sort, which is insertion sort at the degrees that roads have."""
    for node in range(len(first_out) - 1):
        begin, end = int(first_out[node]), int(first_out[node + 1])
        gap = 1
        while gap < (end - begin) // 9:
            gap = 3 * gap + 1
        while gap > 0:
            for arc in range(begin + gap, end):
                moving, place = head[arc], arc
                while place - gap >= begin and _precedes(x, y, node, moving, head[place - gap]):
                    head[place] = head[place - gap]
                    place -= gap
                head[place] = moving
            gap //= 3


@leaf
def _precedes(x: Floats, y: Floats, centre: int, a: int, b: int) -> bool:
    half_a, half_b = _half(x, y, centre, a), _half(x, y, centre, b)
    if half_a != half_b:
        return half_a < half_b
    turn = orientation(x[a], y[a], x[b], y[b], x[centre], y[centre])
    return turn > 0 if turn != 0 else a < b


@leaf
def _half(x: Floats, y: Floats, centre: int, node: int) -> int:
    """1 for angles in [0, 180), 2 for those in [180, 360), and 0 at the centre itself."""
    if y[node] != y[centre]:
        return 1 if y[node] > y[centre] else 2
    if x[node] != x[centre]:
        return 1 if x[node] > x[centre] else 2
    return 0
