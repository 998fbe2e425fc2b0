"""Disjoint groups of long paths. A separator of k nodes misses one of k + 1 groups altogether.

Each path of the group that it misses lies wholly on one side, so one branching fixes all of it.
The idea is that of Delling, Fleischman, Goldberg, Razenshteyn and Werneck (2015) for edge cuts.
Any groups give a true bound. Good ones have a path with many neighbours in every region.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from ..dissection.primitives import counting_sort, int64, next_random
from ..jit import helper, kernel, leaf
from .core import Core, spread

_NONE, _END = -1, -2
_MAPS = 3  # random divisions into regions; several of them blur the borders
_FEWEST_REGIONS, _MOST_REGIONS = 8, 32


class Groups(NamedTuple):
    """Arrays by node, with -1 for a node on no path."""

    path: Ints
    """The first node of its path."""
    group: Ints


@kernel
def make_groups(core: Core, taken: Flags, count: int, bundles: int, seed: int) -> Groups:
    """`count` groups of nodes that are not `taken`, from `bundles` bundles of `count` paths."""
    n = len(taken)
    groups = Groups(np.full(n, _NONE, np.int32), np.full(n, _NONE, np.int32))
    hops, queue = np.empty(n, np.int32), np.empty(n, np.uint32)
    regions = min(max(n // (4 * count**2), _FEWEST_REGIONS), _MOST_REGIONS, n)
    region, presence = _regions(core, regions, seed), np.zeros((_MAPS * regions + 1, count))
    usable, left = np.empty(n, np.bool_), 0
    for v in range(n):
        usable[v] = not taken[v]
        left += usable[v]
    # Where nodes are scarce, a group does better with two paths in different places than with one.
    longest = max(left // (2 * count), count)

    # Each landmark is the node farthest from those before. A bundle runs from one to the next.
    queue[0] = next_random(seed) * n >> 32
    landmark = int(queue[spread(core, hops, queue, int64(1)) - 1])
    nearest = np.full(n, n, np.int32)
    for _ in range(bundles):
        height = np.full(n, n, np.int32)
        for sign in (1, -1):
            queue[0] = landmark
            spread(core, hops, queue, int64(1))
            for v in range(n):
                height[v] += sign * hops[v]
                nearest[v] = min(nearest[v], hops[v])
            for v in range(n):
                if nearest[v] > nearest[landmark]:
                    landmark = v
        before, after = _bundle(core, usable, height, count)
        _chop(before, after, longest)
        _deal(before, after, region, presence, groups)
        for v in range(n):
            usable[v] &= before[v] == _NONE
    return groups


@helper
def _regions(core: Core, count: int, seed: int) -> Ints:
    """For each map and node, the nearest of some random centres."""
    n = len(core.weight)
    region = np.zeros((_MAPS, n), np.uint8)
    hops, queue = np.empty(n, np.int32), np.empty(n, np.uint32)
    for row in range(_MAPS):
        for i in range(count):  # one from each range of nodes, so that none comes twice
            seed, low, high = next_random(seed), i * n // count, (i + 1) * n // count
            queue[i] = low + (seed * (high - low) >> 32)
            region[row, queue[i]] = row * count + i
        for i in range(count, spread(core, hops, queue, count)):
            v = queue[i]
            for arc in range(core.first_out[v], core.first_out[v + 1]):
                if hops[core.head[arc]] < hops[v]:
                    region[row, v] = region[row, core.head[arc]]
    return region


@helper
def _bundle(core: Core, usable: Flags, height: Ints, count: int) -> tuple[Ints, Ints]:
    """Up to `count` disjoint paths that together climb as far as possible.

    Returns each node's neighbours on its path. The paths are a flow of least cost, found by
    augmenting. State `2 * v` is the way into `v`, and `2 * v + 1` the way out.
    """
    n = len(usable)
    before, after = np.full(n, _NONE, np.int32), np.full(n, _NONE, np.int32)
    came_from, queue = np.empty(2 * n, np.int32), np.empty(2 * n, np.int32)
    _, upward = counting_sort(height, 2 * n + 1)
    for _ in range(count):
        state = _best_climb(core, usable, height, upward, before, after, came_from, queue)
        if state < 0:
            break
        after[state >> 1] = _END
        while came_from[state] != _END:
            previous = int(came_from[state])
            u, v = previous >> 1, state >> 1
            if previous & 1 and u == v:  # back through a node, which leaves its path
                before[v] = after[v] = _NONE
            elif previous & 1:
                after[u], before[v] = v, u
            state = previous
        before[state >> 1] = _END
    return before, after


@leaf
def _best_climb(
    core: Core,
    usable: Flags,
    height: Ints,
    upward: Ints,
    before: Ints,
    after: Ints,
    came_from: Ints,
    queue: Ints,
) -> int:
    """The last state of the augmenting path that climbs farthest, or -1.

    The searches start from the lowest nodes first, so none need visit what an earlier one has.
    """
    first_out, head = core.first_out, core.head
    for state in range(len(came_from)):
        came_from[state] = _NONE if usable[state >> 1] else _END
    best, best_climb, done, count = -1, 0, 0, 0
    for start in upward:
        if height[upward[-1]] - height[start] <= best_climb:
            break
        if came_from[2 * start] != _NONE or before[start] == _END:
            continue
        came_from[2 * start], queue[count] = _END, 2 * start
        count += 1
        while done < count:
            state = int(queue[done])
            done += 1
            v = state >> 1
            if state & 1:
                if after[v] != _END and height[v] - height[start] > best_climb:
                    best, best_climb = state, int(height[v] - height[start])
                for arc in range(first_out[v], first_out[v + 1]):
                    if came_from[2 * head[arc]] == _NONE:
                        came_from[2 * head[arc]], queue[count] = state, 2 * head[arc]
                        count += 1
                onward = state - 1 if before[v] != _NONE else -1
            else:
                onward = state + 1 if before[v] == _NONE else 2 * before[v] + 1
            if onward >= 0 and came_from[onward] == _NONE:
                came_from[onward], queue[count] = state, onward
                count += 1
    return best


@leaf
def _chop(before: Ints, after: Ints, longest: int) -> None:
    """Split each path into equal parts of at most `longest` nodes."""
    for start in range(len(before)):
        length, v = 0, start if before[start] == _END else _END
        while v >= 0:
            length, v = length + 1, int(after[v])
        if length > longest:
            parts, v = -(-length // longest), start
            for i in range(1, length):
                last, v = v, int(after[v])
                if i * parts % length < parts:
                    after[last] = before[v] = _END


@helper
def _deal(before: Ints, after: Ints, region: Ints, presence: Ints, groups: Groups) -> None:
    """Give each path, longest first, to the group that lacks one most in its regions.

    `presence` is by region and group. Its last row is for the whole graph.
    """
    n, count = len(before), presence.shape[1]
    starts, shortfall, paths = np.empty(n, np.int32), np.full(n, n, np.int32), 0
    for start in range(n):
        if before[start] == _END:
            starts[paths], v = start, start
            while v >= 0:
                shortfall[paths] -= 1
                groups.path[v] = start
                v = int(after[v])
            paths += 1
    for i in counting_sort(shortfall[:paths], n)[1]:
        # A path much shorter than a separator is cheap to cut off, and counts for less.
        length = n - shortfall[i]
        share = min(length / (2 * count), 1.0) / count
        added, v = np.zeros(len(presence)), int(starts[i])
        while v >= 0:
            for row in range(_MAPS):
                added[region[row, v]] += share
            v = int(after[v])
        added[-1] = share * length / 4
        chosen, best_gain = 0, 0.0
        for group in range(count):
            gain = 0.0
            for r in range(len(added)):
                gain += 1 / (1 + presence[r, group]) - 1 / (1 + presence[r, group] + added[r])
            if gain > best_gain:
                chosen, best_gain = group, gain
        for r in range(len(added)):
            presence[r, chosen] += added[r]
        v = int(starts[i])
        while v >= 0:
            groups.group[v] = chosen
            v = int(after[v])
