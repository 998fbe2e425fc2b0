"""Crossing points, computed in unbounded integers and rounded once, and the repair after that.

Rounding bends an edge by less than the spacing of floats, which can still take it onto or across
a node. A new node at each new crossing would be rounded in turn, perhaps without end. So the edge
is led through the node that it passed, and no node is added or moved.

This ends: an edge is only led through nodes in the disc that has the edge as its diameter, so it
is replaced by shorter ones, and finitely many nodes have finitely many distances. Of two crossing
edges one always has such a node, since some angle of their quadrilateral is at least a right one.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints, Progress
from ..graph import pair_keys
from .contacts import find_contacts
from .paths import Paths, distinct_edges, subdivide
from .predicates import SMALLEST

BigInts = NDArray[Any]
"""An array of Python integers."""

_CHUNK = 1 << 14


def crossing_points(x: Floats, y: Floats, ends: Ints) -> tuple[Floats, Floats]:
    """For each column (a, b, c, d) of `ends`, the float64 point nearest to where ab crosses cd.

    Rounding to nearest gives equal points equal positions, and never reverses two coordinates.
    So sorting these positions along an edge agrees with sorting the exact points.
    """
    points = np.empty((2, ends.shape[1]))
    for start in range(0, ends.shape[1], _CHUNK):
        top_x, top_y, bottom = _exact_points(x, y, ends[:, start : start + _CHUNK])
        points[:, start : start + _CHUNK] = top_x / bottom, top_y / bottom
    return flushed(points[0]), flushed(points[1])


def flushed(values: Floats) -> Floats:
    """The values, with zero for those too small for exact arithmetic."""
    return np.where(np.abs(values) < SMALLEST, 0.0, values)


def count_rounded_away(x: Floats, y: Floats, ends: Ints, node: Ints) -> int:
    """How many distinct crossing points lost their own node. Each crossing went into `node`."""
    shared = np.flatnonzero((np.bincount(node)[node] > 1) | (node < len(x)))
    nodes = np.unique(node[shared]).tolist()
    points = {(v, Fraction(x.item(v)), Fraction(y.item(v))) for v in nodes if v < len(x)}
    for start in range(0, len(shared), _CHUNK):
        chunk = shared[start : start + _CHUNK]
        rows = zip(node[chunk].tolist(), *_exact_points(x, y, ends[:, chunk]), strict=True)
        points.update((v, Fraction(p, q), Fraction(r, q)) for v, p, r, q in rows)
    return len(points) - len(nodes)


def as_integers(x: Floats, y: Floats, nodes: Ints) -> tuple[BigInts, BigInts, BigInts]:
    """The positions of a table of nodes as exact fractions, with one denominator a column."""
    mantissa, exponent = np.frexp(np.stack([x[nodes], y[nodes]]))
    exponent = exponent.astype(np.int64) - 53
    lowest = exponent.min(axis=(0, 1), initial=0)
    digits = (mantissa * 2.0**53).astype(np.int64).astype(object)
    top_x, top_y = digits << (exponent - lowest).astype(object)
    return top_x, top_y, 1 << (-lowest).astype(object)


def _exact_points(x: Floats, y: Floats, ends: Ints) -> tuple[BigInts, BigInts, BigInts]:
    """The numerators of x and y, and their denominator."""
    (ax, bx, cx, dx), (ay, by, cy, dy), unit = as_integers(x, y, ends)
    abx, aby, cdx, cdy = bx - ax, by - ay, dx - cx, dy - cy
    whole = abx * cdy - aby * cdx
    part = (cx - ax) * cdy - (cy - ay) * cdx
    return ax * whole + part * abx, ay * whole + part * aby, whole * unit


# Among the ends (a, b, c, d) of two edges: an edge's tail and head, and an end of the other.
_DETOURS = ((0, 1, 2), (0, 1, 3), (2, 3, 0), (2, 3, 1))


def repair(
    x: Floats, y: Floats, paths: Paths, present: Flags, *, limit: int, progress: Progress
) -> tuple[Paths, int]:
    """Paths whose steps meet only at their ends or coincide, and the number of detours taken."""
    repairs = 0
    while True:
        u, v, edge_of_step = distinct_edges(paths.tail, paths.head)
        contacts = find_contacts(x, y, u, v, present, limit=limit, progress=progress)
        if contacts.is_plane:
            return paths, repairs
        edge, node = _detours(x, y, u, v, contacts.first, contacts.second)
        edge, node = np.concatenate([edge, contacts.edge]), np.concatenate([node, contacts.node])
        repairs += len(np.unique(pair_keys(edge, node)))
        walks, _ = subdivide(x, y, u, v, edge, node).follow(edge_of_step, paths.tail > paths.head)
        paths = Paths(paths.owner[walks.owner], walks.tail, walks.head)


def _detours(
    x: Floats, y: Floats, u: Ints, v: Ints, first: Ints, second: Ints
) -> tuple[Ints, Ints]:
    """For each crossing pair, one of its edges and the end of the other to lead it through."""
    ends = np.stack([u[first], v[first], u[second], v[second]])
    exact_x, exact_y, _ = as_integers(x, y, ends)
    best = map(_shortest_detour, exact_x.T.tolist(), exact_y.T.tolist())
    via = np.fromiter(best, np.int64, len(first))
    return np.where(via >= 2, first, second), ends[via, np.arange(len(first))]


def _shortest_detour(x: list[int], y: list[int]) -> int:
    """Which of four ends is nearest to the other edge, among those in that edge's disc."""
    options = []
    for a, b, via in _DETOURS:
        ax, ay, bx, by = x[a] - x[via], y[a] - y[via], x[b] - x[via], y[b] - y[via]
        dot, area = ax * bx + ay * by, ax * by - ay * bx
        # Only the left half of the rim counts, or two of its nodes could be a diameter apart.
        if dot < 0 or (dot == 0 and area > 0):
            options.append((Fraction(area**2, (ax - bx) ** 2 + (ay - by) ** 2), via))
    return min(options)[1]
