"""A simple cycle of at most √(8n) + 3 nodes in a triangulation, with balance 2/3.

It follows Har-Peled and Nayyeri (2018). Take a balanced fundamental cycle. For each level that it
passes, one simple cycle within that level, a ring, lies between the root and the edge that closes
the fundamental cycle. The rings are disjoint, so short ones are never far apart. If no ring is
balanced, a light and a heavy ring cut the plane, with the fundamental cycle, into a near part, a
far part, and a left and a right part between them. The boundary of the left part, of the right
part, or of the left and near parts together is then balanced.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..jit import kernel
from ..separation import SEPARATOR, A, B
from .cycles import Cycle, best_cycle
from .darts import faces
from .problem import FIRST, INVALID, Found, Goal, Problem, Score, cycle_tree, score
from .trees import Tree


def simple_cycle(problem: Problem, root: int) -> Found:
    """The best of the fundamental cycle, the best ring, and the three combined cycles."""
    tree = cycle_tree(problem, root)
    weight, goal = problem.weight, problem.goal
    cycle = best_cycle(tree, weight, goal)
    most = math.sqrt(8 * len(weight)) + 3
    best, found = INVALID, None
    for side, phase in _candidates(tree, cycle, weight, goal, most):
        value = _side_score(side, weight, goal, most)
        if value < best:
            best, found = value, Found(side, phase, tree.height)
            if goal.criterion == FIRST:
                break
    assert found is not None, "no simple cycle is short and balanced"
    return found


def _candidates(
    tree: Tree, cycle: Cycle, weight: Floats, goal: Goal, most: float
) -> Iterator[tuple[Ints, int]]:
    yield cycle.side, 1
    first_out, head, twin = tree.embedding
    top = int(tree.level[cycle.side == SEPARATOR].min())
    bottom = int(min(tree.level[head[cycle.dart]], tree.level[head[twin[cycle.dart]]]))
    if bottom - top < 2:
        return
    darts = faces(tree.embedding).darts
    face = np.empty_like(darts)
    face[darts] = np.arange(len(darts), dtype=np.int32) // 3
    # Ring i bounds the faces of depth i or more; only those between top and bottom exist.
    depth = _depths(head, twin, darts, face, tree.level, int(face[cycle.dart]), top, bottom - 1)
    size, near, far = _rings(first_out, face, depth, weight, bottom)
    light, heavy, ring = _choose_rings(size, near, far, goal, most, top, bottom)
    if ring >= 0:
        yield _region_sides(first_out, face, depth >= ring), 2
    left = _inside_faces(head, twin, darts, face, tree.entry, cycle.dart)
    near_part = depth < light if light > top else np.zeros(len(depth), np.bool_)
    between = ~near_part & (depth < heavy)
    for region in (between & left, between & ~left, between & left | near_part):
        yield _region_sides(first_out, face, region), 3


@kernel
def _side_score(side: Ints, weight: Floats, goal: Goal, most: float) -> Score:
    loads = np.zeros(3, np.float64)
    size = 0
    for v in range(len(side)):
        loads[side[v]] += weight[v]
        size += int(side[v] == SEPARATOR)
    return score(goal, size, loads[A], loads[B]) if size <= most else INVALID


@kernel
def _depths(
    head: Ints, twin: Ints, darts: Ints, face: Ints, level: Ints, start: int, top: int, deepest: int
) -> Ints:
    """For each face, the highest i such that faces with no node before level i lead to it."""
    depth = np.full(len(darts) // 3, top, np.int32)
    now, later = np.empty(len(depth), np.int32), np.empty(len(depth), np.int32)
    depth[start], now[0], pending = deepest, start, 1
    for current in range(deepest, top, -1):
        waiting = 0
        while pending:
            pending -= 1
            f = int(now[pending])
            for corner in range(3 * f, 3 * f + 3):
                g = int(face[twin[darts[corner]]])
                if depth[g] > top:
                    continue
                depth[g] = current
                for other in range(3 * g, 3 * g + 3):
                    depth[g] = min(depth[g], level[head[darts[other]]])
                if depth[g] == current:
                    now[pending] = g
                    pending += 1
                elif depth[g] > top:
                    later[waiting] = g
                    waiting += 1
        now, later, pending = later, now, waiting
    return depth


@kernel
def _rings(
    first_out: Ints, face: Ints, depth: Ints, weight: Floats, bottom: int
) -> tuple[Ints, Floats, Floats]:
    """Each ring's size, and the weight strictly on the root's side and on the far side of it."""
    size = np.zeros(bottom + 1, np.int64)
    near, far = np.zeros(bottom + 1, np.float64), np.zeros(bottom + 1, np.float64)
    for v in range(len(weight)):
        least, most = bottom, 0
        for dart in range(first_out[v], first_out[v + 1]):
            least, most = min(least, depth[face[dart]]), max(most, depth[face[dart]])
        size[most] += least < most
        near[most + 1] += weight[v]
        far[least] += weight[v]
    for ring in range(1, bottom + 1):
        near[ring] += near[ring - 1]
        far[bottom - ring] += far[bottom - ring + 1]
    return size, near, far


@kernel
def _choose_rings(
    size: Ints, near: Floats, far: Floats, goal: Goal, most: float, top: int, bottom: int
) -> tuple[int, int, int]:
    """The light and the heavy ring of the shortest combined cycles, and the best balanced ring.

    `top` and `bottom` stand for no ring at that end, and -1 for no balanced ring.
    """
    light, heavy, balanced, best = top, bottom, -1, INVALID
    light_cost, heavy_cost = 1 - 2 * top, 2 * bottom + 3
    for ring in range(top + 1, bottom):
        if far[ring] > goal.limit and size[ring] - 2 * ring < light_cost:
            light, light_cost = ring, size[ring] - 2 * ring
        if near[ring] > goal.limit and size[ring] + 2 * ring < heavy_cost:
            heavy, heavy_cost = ring, size[ring] + 2 * ring
        value = score(goal, size[ring], near[ring], far[ring])
        if size[ring] <= most and value < best:
            balanced, best = ring, value
    return light, heavy, balanced


@kernel
def _inside_faces(
    head: Ints, twin: Ints, darts: Ints, face: Ints, entry: Ints, closing: int
) -> Flags:
    """The faces on one side of a fundamental cycle: the subtree of the cotree behind its dart."""
    inside = np.zeros(len(darts) // 3, np.bool_)
    stack = np.empty(len(inside), np.int32)
    inside[face[closing]], stack[0], pending = True, face[closing], 1
    while pending:
        pending -= 1
        f = int(stack[pending])
        for corner in range(3 * f, 3 * f + 3):
            dart, back = darts[corner], twin[darts[corner]]
            wall = dart == closing or entry[head[dart]] == dart or entry[head[back]] == back
            if not wall and not inside[face[back]]:
                inside[face[back]], stack[pending] = True, face[back]
                pending += 1
    return inside


@kernel
def _region_sides(first_out: Ints, face: Ints, region: Flags) -> Ints:
    """A for the nodes within a set of faces, B for those outside, and the boundary between."""
    side = np.empty(len(first_out) - 1, np.int8)
    for v in range(len(side)):
        within = 0
        for dart in range(first_out[v], first_out[v + 1]):
            within += int(region[face[dart]])
        degree = first_out[v + 1] - first_out[v]
        side[v] = B if within == 0 else A if within == degree else SEPARATOR
    return side
