"""The best fundamental cycle of a tree, from one walk around the tree.

The walk passes each non-tree edge twice, and these passes nest like brackets: they are a
depth-first search of the cotree. Between an edge's two passes the walk stays inside its cycle.
So the highest node that it meets there is the top of the cycle, and the nodes that it leaves for
good there are those inside the cycle and those on one of its two tree paths.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, leaf
from ..separation import SEPARATOR, A, B
from .problem import FIRST, INVALID, Goal, score
from .trees import Tree


class Surroundings(NamedTuple):
    """What has been cut off before a cycle is sought, in the third phase of Lipton and Tarjan.

    `size` nodes are in the separator already. The parts of weight `inner` and `outer` may join
    either side. `free` is a node that costs nothing on the cycle, or -1.
    """

    size: int = 0
    inner: float = 0.0
    outer: float = 0.0
    free: int = -1


class Cycle(NamedTuple):
    """The sides of a cycle, the dart that closes it, and the sides for the parts cut off."""

    side: Ints
    dart: int
    inner_side: int
    outer_side: int


_NOTHING = Surroundings()


def best_cycle(tree: Tree, weight: Floats, goal: Goal, around: Surroundings = _NOTHING) -> Cycle:
    """The best of all balanced fundamental cycles. A triangulation always has one."""
    side, dart, joins = _walk(*tree.embedding, tree.entry, tree.root, weight, goal, around)
    assert dart >= 0, "no fundamental cycle is balanced"
    return Cycle(side, dart, A if joins & 1 else B, A if joins & 2 else B)


@kernel
def _walk(
    first_out: Ints,
    head: Ints,
    twin: Ints,
    entry: Ints,
    root: int,
    weight: Floats,
    goal: Goal,
    around: Surroundings,
) -> tuple[Ints, int, int]:
    n = len(entry)
    total = 0.0
    for v in range(n):
        total += weight[v]
    # The weight and the cost of the first nodes on the path from the root to the walk.
    path_weight, path_cost = np.empty(n + 1, np.float64), np.empty(n + 1, np.int32)
    path_weight[0], path_weight[1] = 0.0, weight[root]
    path_cost[0], path_cost[1] = 0, root != around.free
    # For each open bracket: its closing dart, the highest level since, and the walk's state then.
    most = len(head) // 2 - n + 2
    closer, top, left_then = (
        np.empty(most, np.int32),
        np.empty(most, np.int32),
        np.empty(most, np.int32),
    )
    cost_then, weight_then = np.empty(most, np.int32), np.empty(most, np.float64)
    behind_then = np.empty(most, np.float64)
    closer[0], top[0] = -1, 0
    # The walk has left `left` nodes of weight `behind` for good; `left_at` numbers them in turn.
    left_at = np.full(n, n, np.int32)
    opened = level = left = 0
    behind = 0.0
    best, best_dart, best_joins, best_from, best_to = INVALID, -1, 0, 0, 0
    v, dart = root, int(first_out[root])
    for _ in range(len(head)):
        w, back = int(head[dart]), int(twin[dart])
        if entry[w] == dart:
            level += 1
            path_weight[level + 1] = path_weight[level] + weight[w]
            path_cost[level + 1] = path_cost[level] + (w != around.free)
            v, dart = w, back
        elif entry[v] == back:
            level -= 1
            top[opened] = min(top[opened], level)
            left_at[v] = left
            left += 1
            behind += weight[v]
            v, dart = w, back
        elif closer[opened] != dart:
            opened += 1
            closer[opened], top[opened], left_then[opened] = back, level, left
            cost_then[opened], weight_then[opened] = path_cost[level + 1], path_weight[level + 1]
            behind_then[opened] = behind
        else:
            apex = top[opened]
            first_path = weight_then[opened] - path_weight[apex + 1]
            inside = behind - behind_then[opened] - first_path
            outside = total - inside - first_path - (path_weight[level + 1] - path_weight[apex])
            if inside <= goal.limit and outside <= goal.limit:
                size = around.size + int(cost_then[opened] - path_cost[apex + 1])
                size += int(path_cost[level + 1] - path_cost[apex])
                # Bit 0 of `joins` puts the inner part with the inside, and bit 1 the outer part.
                for joins in range(4):
                    moved = around.inner * (joins & 1) + around.outer * (joins >> 1)
                    rest = outside + around.inner + around.outer - moved
                    value = score(goal, size, inside + moved, rest)
                    if value < best:
                        best, best_dart, best_joins = value, dart, joins
                        best_from, best_to = int(left_then[opened]), left
                if best_dart >= 0 and goal.criterion == FIRST:
                    break
            opened -= 1
            top[opened] = min(top[opened], apex)
        dart = dart + 1 if dart + 1 < first_out[v + 1] else int(first_out[v])
    side = np.empty(n, np.int8)
    for v in range(n):
        side[v] = A if best_from <= left_at[v] < best_to else B
    if best_dart >= 0:
        _mark_cycle(head, twin, entry, best_dart, side)
    return side, best_dart, best_joins


@leaf
def _mark_cycle(head: Ints, twin: Ints, entry: Ints, closing: int, side: Ints) -> None:
    """The first path is on side A up to the top of the cycle; the second path ends at that top."""
    apex = head[closing]
    while side[apex] == A:
        side[apex] = SEPARATOR
        apex = head[twin[entry[apex]]]
    side[apex] = SEPARATOR
    v = head[twin[closing]]
    while v != apex:
        side[v] = SEPARATOR
        v = head[twin[entry[v]]]
