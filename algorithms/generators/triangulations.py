"""Exact triangulations of lattice points: Delaunay's, and the one that a sweep leaves.

Delaunay's is built by insertion and flips (Lawson, 1977), in 48 bytes a point. Side `3t + i` of
triangle `t` runs counter-clockwise from `corner[3t + i]`, and `twin` is the same edge in the
triangle beyond. Each hull edge has a triangle with a corner at infinity.
"""

import numpy as np

from ..arrays import Ints
from ..jit import kernel, leaf
from .points import Points, in_circle, spread, turn, wide

_INFINITY = -1
_ROUND_GROWTH = 8
# The first triangle and the three outside it; the corner 3 stands for infinity.
_FIRST_CORNERS = [0, 1, 2, 1, 0, 3, 2, 1, 3, 0, 2, 3]
_FIRST_TWINS = [3, 6, 9, 0, 11, 7, 1, 5, 10, 2, 8, 4]


def delaunay_edges(points: Points) -> tuple[Ints, Ints]:
    """Each edge once, as `u < v`. Points on one line give a path."""
    x, y = points
    sequence = _insertion_sequence(len(x))
    if len(x) < 3 or not _put_triangle_first(points, sequence):
        path = np.lexsort((y, x)).astype(np.int32)
        return np.minimum(path[:-1], path[1:]), np.maximum(path[:-1], path[1:])
    corner, twin = (np.empty(6 * len(x) - 6, np.int32) for _ in range(2))
    corner[:12] = np.append(sequence[:3], _INFINITY)[_FIRST_CORNERS]
    twin[:12] = _FIRST_TWINS
    _insert_all(x, y, sequence, corner, twin, np.empty(len(x) + 3, np.int32))
    other = corner[twin]
    once = (corner != _INFINITY) & (corner < other)
    return corner[once], other[once]


def _insertion_sequence(count: int) -> Ints:
    """Rounds of ever denser samples, each along the curve, so walks are short and flips few."""
    rounds = []
    rest = np.arange(count, dtype=np.int32)
    while len(rest) > _ROUND_GROWTH:
        rounds.append(np.delete(rest, slice(None, None, _ROUND_GROWTH)))
        rest = rest[::_ROUND_GROWTH]
    return np.concatenate([rest, *reversed(rounds)])


def _put_triangle_first(points: Points, sequence: Ints) -> bool:
    """Start `sequence` with a counter-clockwise triangle, if the points hold one."""
    x, y = points
    a, b = sequence[:2]
    area = (x[b] - x[a]) * (y - y[a]) - (y[b] - y[a]) * (x - x[a])
    third = int(np.argmax((area != 0)[sequence]))
    if third == 0:
        return False
    sequence[[2, third]] = sequence[[third, 2]]
    if area[sequence[2]] < 0:
        sequence[:2] = b, a
    return True


@kernel
def _insert_all(x: Ints, y: Ints, sequence: Ints, corner: Ints, twin: Ints, stack: Ints) -> None:
    """Every side on the stack is the first of its triangle, whose third corner is the new point."""
    near = wide(0)
    for index in range(3, len(sequence)):
        point = wide(sequence[index])
        near = _locate(x, y, corner, twin, near, point)
        free = 6 * index - 6
        _split(corner, twin, near, free, point)
        stack[0], stack[1], stack[2] = near, free, free + 3
        height = 3
        while height:
            side = wide(stack[height - 1])
            beyond = wide(twin[side])
            if _conflicts(x, y, corner, beyond - beyond % 3, point):
                _flip(corner, twin, side, beyond)
                stack[height] = beyond - beyond % 3
                height += 1
            else:
                height -= 1
                if corner[side] != _INFINITY and corner[side + 1] != _INFINITY:
                    near = side


@leaf
def _following(side: int) -> int:
    return side - 2 if side % 3 == 2 else side + 1


@leaf
def _locate(x: Ints, y: Ints, corner: Ints, twin: Ints, first: int, point: int) -> int:
    """Walk from a finite triangle to the one that holds the point, or out across the hull."""
    side = first
    while side < first + 3:
        if turn(x, y, corner[side], corner[_following(side)], point) >= 0:
            side += 1
            continue
        side = first = twin[side] - twin[side] % 3
        # Infinity is -1, all bits set, so it survives the OR.
        if (corner[first] | corner[first + 1] | corner[first + 2]) == _INFINITY:
            break
    return first


@leaf
def _conflicts(x: Ints, y: Ints, corner: Ints, first: int, point: int) -> bool:
    """Whether the point is inside the triangle's circle, which at the hull is a half-plane."""
    a, b, c = corner[first], corner[first + 1], corner[first + 2]
    if a == _INFINITY:
        a, b = b, c
    elif b == _INFINITY:
        a, b = c, a
    elif c != _INFINITY:
        return in_circle(x, y, a, b, c, point)
    area = turn(x, y, a, b, point)
    return area > 0 or (area == 0 and spread(x, y, a, b, point) < 0)


@leaf
def _split(corner: Ints, twin: Ints, first: int, free: int, point: int) -> None:
    """Replace a triangle by three around the point, two of them stored from `free`."""
    a, b, c = corner[first], corner[first + 1], corner[first + 2]
    second, third = free, free + 3
    corner[second], corner[second + 1], corner[second + 2] = b, c, point
    corner[third], corner[third + 1], corner[third + 2] = c, a, point
    corner[first + 2] = point
    _glue(twin, second, wide(twin[first + 1]))
    _glue(twin, third, wide(twin[first + 2]))
    _glue(twin, first + 1, second + 2)
    _glue(twin, second + 1, third + 2)
    _glue(twin, third + 1, first + 2)


@leaf
def _flip(corner: Ints, twin: Ints, side: int, beyond: int) -> None:
    """Turn the triangles (a, b, p) and (b, a, d) into (a, d, p) and (d, b, p)."""
    other = beyond - beyond % 3
    a_to_d = _following(beyond)
    d_to_b = _following(a_to_d)
    b, p, d = corner[side + 1], corner[side + 2], corner[d_to_b]
    past_ad, past_db = wide(twin[a_to_d]), wide(twin[d_to_b])
    corner[side + 1] = d
    corner[other], corner[other + 1], corner[other + 2] = d, b, p
    _glue(twin, other + 1, wide(twin[side + 1]))
    _glue(twin, side, past_ad)
    _glue(twin, other, past_db)
    _glue(twin, side + 1, other + 2)


@leaf
def _glue(twin: Ints, side: int, other: int) -> None:
    twin[side] = other
    twin[other] = side


def sweep_edges(points: Points) -> tuple[Ints, Ints]:
    """Join each point to all that it sees of the hull of the points before it."""
    sequence = np.lexsort((points.y, points.x)).astype(np.int32)
    u, v = [sequence[:-1]], [sequence[1:]]
    for sign in (1, -1):
        left, right, chain = (np.empty_like(sequence) for _ in range(3))
        count = _sweep_chain(*points, sequence, sign, chain, left, right)
        u.append(left[:count])
        v.append(right[:count])
    return np.concatenate(u), np.concatenate(v)


@kernel
def _sweep_chain(
    x: Ints, y: Ints, sequence: Ints, sign: int, chain: Ints, left: Ints, right: Ints
) -> int:
    """Keep the upper (sign 1) or lower hull. Each point that leaves it is covered by an edge."""
    size = count = 0
    for point in sequence:
        while size >= 2 and sign * turn(x, y, chain[size - 2], chain[size - 1], point) > 0:
            size -= 1
            left[count], right[count] = chain[size - 1], point
            count += 1
        chain[size] = point
        size += 1
    return count
