"""Branch and bound over the balanced separators that miss one group of paths.

A branch fixes some nodes in A, in B or in the separator. A flow to one side then either closes it,
which only `least_separator` may decide, or ends in a cut. If that cut is small and balanced, it is
a better separator. Otherwise the flow has found a light cut, which takes too little from that side,
and a heavy one, which takes enough at too high a price. The next nodes to fix lie between the two.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from ..dissection.primitives import int64
from ..jit import helper, kernel, leaf
from ..separation import SEPARATOR, A, B
from .core import Core, spread
from .counting import FREE, least_separator
from .groups import Groups
from .preflow import CAPACITY, IN_CUT, UNLIMITED, Preflow, exceeds, new_preflow, raise_rate, restart

_MARGIN = CAPACITY // 5  # flow to aim for beyond what a proof needs, so that it need not be maximal
_HIGHEST_RATE = 2 * CAPACITY  # every node is then full with its own supply


class Outcome(NamedTuple):
    """What one search has shown."""

    finished: bool
    """Every balanced separator of at most `size` nodes has a node in `relied_on`."""
    size: int
    relied_on: Ints
    """The nodes of the group that the search took to be uncut."""
    separator: Ints
    """The smallest balanced separator that it met, or no nodes."""
    passes: int


class _Tree(NamedTuple):
    """The way from the root to the present branch."""

    side: Ints
    """By node: where it is fixed, or `FREE`."""
    trail: Ints
    """The fixed nodes, in turn."""
    fixed_before: Ints
    """By depth: how much of `trail` was fixed before that branching. Its own node comes next."""
    sink: Ints
    """By depth: the side that was tried first."""


class _Candidates(NamedTuple):
    """What can be fixed at once: a path of the group, or one other node. Arrays by node."""

    on_path: Flags
    leader: Ints
    """Its path's first node, or itself. The next two arrays hold values at the leaders."""
    worth: Ints
    """Grows with the number of neighbours, and is shared out among the members."""
    score: Ints
    hops: Ints
    queue: Ints


@kernel
def search_group(
    core: Core,
    groups: Groups,
    group: int,
    limit: int,
    size: int,
    least: int,
    passes: int,
    stop: Ints,
) -> Outcome:
    """Look at all separators of at most `size` nodes that miss the group.

    Each one that it finds lowers `size`. So does effort: once it expects to need more than
    `passes` passes, `size` falls steadily, to reach 0 at three times as many. Closed branches stay
    closed, so the search then finishes with a weaker result. It gives up below `least`.
    """
    n = len(core.weight)
    tree = _Tree(
        np.full(n, FREE, np.int8),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
    )
    side, candidates = tree.side, _candidates(core, groups, group, size)
    preflow, settled = new_preflow(core), np.zeros(n, np.bool_)
    relied_on, best = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    state, depth, fixed, warm, finished = preflow.state[0], 0, 0, False, False
    first_size, branches = size, 0
    while not finished and not stop[0]:
        # Each level has a branch or two waiting, and those cost more than the average so far.
        branches += 1
        expected = state.passes + 2 * depth * state.passes // branches
        size = min(size, first_size * (3 * passes - expected) // (2 * max(passes, 1)))
        if size < least or passes <= 0:
            break
        found, lasting = _flow(core, side, preflow, settled, limit, size, warm, stop)
        state.passes += 1
        closed = least_separator(core, side, limit, state.sink, preflow.flow, state.rate) > size
        if found and not closed and _separates(core, side, preflow):
            size, warm = -1, False
            for v in range(n):
                best[v] = side[v] == SEPARATOR or preflow.place[v] == IN_CUT
                size += best[v]
            continue
        if closed:
            # Each node goes to the sink, then to the other side, then to the separator.
            v = target = -1
            while depth and target < 0:
                v, state.sink = int(tree.trail[tree.fixed_before[depth - 1]]), tree.sink[depth - 1]
                tried = side[v]
                while fixed > tree.fixed_before[depth - 1]:
                    fixed -= 1
                    side[tree.trail[fixed]] = FREE
                if tried == state.sink and _has_side(tree, fixed):
                    target = 1 - state.sink
                elif tried != SEPARATOR and not (candidates.on_path[v] or core.is_chain[v]):
                    target = SEPARATOR
                else:
                    depth -= 1
            finished, warm = target < 0, False
        else:
            v = _choose(core, side, preflow, settled, candidates)
            if v < 0:
                break
            if not _has_side(tree, fixed):
                state.sink = A
            tree.fixed_before[depth], tree.sink[depth] = fixed, state.sink
            target, depth, warm = int(state.sink), depth + 1, lasting
        if not finished:
            fixed = _fix(core, tree, fixed, candidates, preflow, relied_on, v, target)
    # Not through `state`: a record does not keep its array alive, and this is the array's last use.
    spent = int(preflow.state[0].passes)
    return Outcome(finished, size, _listed(relied_on), _listed(best), spent)


@leaf
def _separates(core: Core, side: Ints, preflow: Preflow) -> bool:
    """Whether the last cut is whole. A flow that was given up early may leave a gap in it."""
    for v in preflow.queue[: preflow.state[0].reached_count]:
        for u in core.head[core.first_out[v] : core.first_out[v + 1]]:
            if preflow.place[u] <= 0 and preflow.place[u] != IN_CUT and side[u] != SEPARATOR:
                return False
    return True


@leaf
def _has_side(tree: _Tree, fixed: int) -> bool:
    """Whether a node is in A or B. Until then the two are alike, and only A need be tried."""
    for i in range(fixed):  # noqa: SIM110 (numba has no generator expressions)
        if tree.side[tree.trail[i]] != SEPARATOR:
            return True
    return False


@leaf
def _fix(
    core: Core,
    tree: _Tree,
    fixed: int,
    candidates: _Candidates,
    preflow: Preflow,
    relied_on: Flags,
    first: int,
    target: int,
) -> int:
    """Fix a node. To a side, it takes along its path and the chains next to it: none is cut."""
    side, trail, leader = tree.side, tree.trail, candidates.leader
    side[first], trail[fixed] = target, first
    done, fixed = fixed, fixed + 1
    while done < fixed and target != SEPARATOR:
        v = trail[done]
        done += 1
        preflow.spare[v] = UNLIMITED
        relied_on[v] |= candidates.on_path[v]
        for arc in range(core.first_out[v], core.first_out[v + 1]):
            u = core.head[arc]
            if side[u] == FREE and (core.is_chain[u] or leader[u] == leader[first]):
                side[u], trail[fixed] = target, u
                fixed += 1
    return fixed


@leaf
def _flow(
    core: Core,
    side: Ints,
    preflow: Preflow,
    settled: Flags,
    limit: int,
    size: int,
    warm: bool,
    stop: Ints,
) -> tuple[bool, bool]:
    """Try to close the branch. `warm` goes on with the last flow, whose sink has grown.

    Returns whether the last cut completes a balanced separator of at most `size` nodes, and whether
    the flow can serve a warm start. `settled` marks what the light cut takes from the sink.
    """
    state, n = preflow.state[0], len(side)
    uncut_weight = weight_a = weight_b = 0
    for v in range(n):
        size -= side[v] == SEPARATOR
        uncut_weight += core.weight[v] * (side[v] != SEPARATOR)
        weight_b += core.weight[v] * (side[v] == B)
        if side[v] == A:
            weight_a += core.weight[v]
            for arc in range(core.first_out[v], core.first_out[v + 1]):
                if side[core.head[arc]] == B:
                    return False, False
    if max(weight_a, weight_b) > limit:  # like an edge from A to B, this closes without a flow
        return False, False

    # At rate 0 the flow goes to the side that the minimum cut leaves too heavy.
    for turn in range(0 if warm else 2):
        restart(core, side, preflow)
        if exceeds(core, side, preflow, size * CAPACITY, stop):
            return False, False
        if state.reached_weight > limit:
            break
        if uncut_weight - state.reached_weight - state.cut_weight <= limit:
            return True, False
        if turn:  # minimum cuts lie on both sides of the balance
            return False, False
        for v in range(n):
            settled[v] = preflow.place[v] > 0
        state.sink = 1 - state.sink

    # Newton's method: the lowest rate at which the light cut would let enough flow through.
    while warm or (state.reached_weight > limit and state.rate < _HIGHEST_RATE):
        if not warm:
            for v in range(n):
                settled[v] = preflow.place[v] <= 0
            rate = ((size - state.cut_size) * CAPACITY + _MARGIN) // (state.reached_weight - limit)
            rate = max(rate, state.rate + state.rate // 32) + 1
            raise_rate(core, preflow, min(rate, _HIGHEST_RATE))
        warm = False
        if exceeds(core, side, preflow, size * CAPACITY + state.rate * limit, stop):
            return False, False
    other_weight = uncut_weight - state.reached_weight - state.cut_weight
    return state.cut_size <= size and max(state.reached_weight, other_weight) <= limit, True


@helper
def _candidates(core: Core, groups: Groups, group: int, size: int) -> _Candidates:
    n = len(core.weight)
    on_path, leader = np.empty(n, np.bool_), np.empty(n, np.int32)
    members, neighbours = np.zeros(n, np.int32), np.zeros(n, np.int32)
    for v in range(n):
        on_path[v] = groups.group[v] == group
        leader[v] = groups.path[v] if on_path[v] else v
        members[leader[v]] += 1
    for v in range(n):
        for arc in range(core.first_out[v], core.first_out[v + 1]):
            neighbours[leader[v]] += leader[core.head[arc]] != leader[v]
    worth = np.zeros(n)
    for v in range(n):
        # Two neighbours add nothing to a cut, and far more than its size add nothing further.
        gain = max(min(neighbours[v], 3 * size + 3) - 2, 0.1)
        worth[v] = gain / max(members[v], 1) * (1.0 if on_path[v] else 0.3)
    return _Candidates(
        on_path, leader, worth, np.zeros(n), np.empty(n, np.int32), np.empty(n, np.uint32)
    )


@leaf
def _choose(
    core: Core, side: Ints, preflow: Preflow, settled: Flags, candidates: _Candidates
) -> int:
    """A free node between the two cuts, far from the sink and with many neighbours; -1 for none."""
    _, leader, worth, score, hops, queue = candidates
    sources = int64(0)
    for v in range(len(side)):
        score[v] = 0.0
        if side[v] == preflow.state[0].sink:
            queue[sources] = v
            sources += 1
    spread(core, hops, queue, sources)
    best, best_score = -1, -1.0
    for v in range(len(side)):
        if side[v] == FREE:
            if not settled[v] and preflow.place[v] <= 0:
                score[leader[v]] += max(hops[v], 1) * worth[leader[v]]
            if score[leader[v]] > best_score:
                best, best_score = v, score[leader[v]]
    return best


@helper
def _listed(flags: Flags) -> Ints:
    count = 0
    for flag in flags:
        count += flag
    nodes = np.empty(count, np.int32)
    for v in range(len(flags) - 1, -1, -1):
        if flags[v]:
            count -= 1
            nodes[count] = v
    return nodes
