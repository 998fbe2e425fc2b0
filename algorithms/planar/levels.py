"""Separators from BFS levels: one level, and the three phases of Lipton and Tarjan and of Djidjev.

Lipton and Tarjan's (1979) is the textbook version with the bound 4 √n, as in Holzer et al. (2009).
Djidjev's is from 1982.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel
from ..separation import SEPARATOR, A, B
from .cycles import Surroundings, best_cycle
from .darts import flatten, regroup
from .problem import BALANCE, FIRST, INVALID, Found, Goal, Problem, cycle_tree, level_tree, score
from .trees import Tree


class Levels(NamedTuple):
    """The size of each level, and the weight of all levels before it.

    Levels count from 1 here, so that an empty level stands before the root and one after the last.
    """

    of_node: Ints
    size: Ints
    before: Floats

    @classmethod
    def of(cls, tree: Tree, weight: Floats) -> "Levels":
        return cls(*_measure(tree.level, weight, tree.height))

    @property
    def last(self) -> int:
        return len(self.size) - 1

    def reaching(self, share: float) -> int:
        """The first level with which the levels so far hold this share of the weight."""
        return max(int(self.before.searchsorted(share * self.before[-1])) - 1, 1)

    def parts(self, low: int, high: int) -> tuple[float, float, float]:
        """The weights before, between and after two levels."""
        before = self.before
        return before[low], before[high] - before[low + 1], before[-1] - before[high + 1]


def best_level(levels: Levels, goal: Goal, most: float) -> int | None:
    """The best balanced level of at most `most` nodes."""
    return _best_level(levels.size, levels.before, goal, float(most)) or None


def best_pair(levels: Levels, goal: Goal, most: float, middle: int, reach: int) -> tuple[int, int]:
    """The best two levels with `most` nodes together, up to `reach` before and after `middle`."""
    lowest, highest = max(middle - reach, 0), min(middle + reach, levels.last)
    return _best_pair(levels.size, levels.before, goal, float(most), lowest, middle, highest)


def level_sides(levels: Levels, level: int) -> Ints:
    side = np.full(len(levels.size), B, np.int8)
    side[:level], side[level] = A, SEPARATOR
    return side[levels.of_node]


def pair_sides(levels: Levels, low: int, high: int, sides: list[int] | None = None) -> Ints:
    """`sides` are for the three parts. By default the heaviest stands against the other two."""
    if sides is None:
        sides = [A, A, A]
        sides[int(np.argmax(levels.parts(low, high)))] = B
    side = np.full(len(levels.size), SEPARATOR, np.int8)
    side[:low], side[low + 1 : high], side[high + 1 :] = sides
    return side[levels.of_node]


@kernel
def _measure(level: Ints, weight: Floats, height: int) -> tuple[Ints, Ints, Floats]:
    of_node = np.empty(len(level), np.int32)
    size, before = np.zeros(height + 3, np.int64), np.zeros(height + 4, np.float64)
    for v in range(len(level)):
        of_node[v] = level[v] + 1
        size[level[v] + 1] += 1
        before[level[v] + 2] += weight[v]
    for index in range(1, len(before)):
        before[index] += before[index - 1]
    return of_node, size, before


@kernel
def _best_level(size: Ints, before: Floats, goal: Goal, most: float) -> int:
    best, choice = INVALID, 0
    for level in range(1, len(size) - 1):
        value = score(goal, size[level], before[level], before[-1] - before[level + 1])
        if size[level] <= most and value < best:
            best, choice = value, level
    return choice


@kernel
def _best_pair(
    size: Ints, before: Floats, goal: Goal, most: float, lowest: int, middle: int, highest: int
) -> tuple[int, int]:
    best, choice = INVALID, (-1, -1)
    for low in range(lowest, middle):
        for high in range(middle + 1, highest + 1):
            inner, outer = before[low], before[-1] - before[high + 1]
            between = before[high] - before[low + 1]
            heaviest = max(inner, between, outer)
            value = score(
                goal, size[low] + size[high], heaviest, inner + between + outer - heaviest
            )
            if size[low] + size[high] <= most and value < best:
                best, choice = value, (low, high)
    return choice


def level_separator(problem: Problem, root: int) -> Found:
    """The median level, or the best balanced one. Its size has no bound."""
    tree = level_tree(problem, root)
    levels = Levels.of(tree, problem.weight)
    level = None if problem.goal.criterion == FIRST else best_level(levels, problem.goal, math.inf)
    return Found(level_sides(levels, level or levels.reaching(1 / 2)), 1, tree.height)


def lipton_tarjan(problem: Problem, root: int) -> Found:
    """A separator of at most 4 √n nodes."""
    tree = level_tree(problem, root)
    levels = Levels.of(tree, problem.weight)
    root_n = math.sqrt(len(tree.nodes))
    middle = levels.reaching(1 / 2)
    if level := _single_level(levels, problem.goal, middle, 4 * root_n):
        return Found(level_sides(levels, level), 1, tree.height)
    distance = np.abs(np.arange(len(levels.size)) - middle)
    thin = np.flatnonzero(levels.size <= 2 * (root_n - distance))
    low = int(max(thin[thin < middle], default=0))
    high = int(min(thin[thin > middle], default=levels.last))
    if max(levels.parts(low, high)) <= problem.goal.limit:
        return _two_levels(problem, tree, levels, (low, high), 4 * root_n)
    return _levels_and_cycle(problem, tree, levels, low, high)


def djidjev(problem: Problem, root: int) -> Found:
    """A separator of at most √(6n) nodes; with node weights, of at most 2.86 √n."""
    tree = level_tree(problem, root)
    levels = Levels.of(tree, problem.weight)
    size, most = levels.size, math.sqrt(6 * len(tree.nodes))
    if level := best_level(levels, problem.goal, most):
        return Found(level_sides(levels, level), 1, tree.height)
    low, high = levels.reaching(1 / 3) - 1, levels.reaching(2 / 3) + 1
    while levels.parts(low, high)[1] <= problem.goal.limit:
        if size[low] + size[high] <= most:
            return _two_levels(problem, tree, levels, (low, high), most)
        low, high = max(low - 1, 0), min(high + 1, levels.last)
    # Each further level between the two can add two nodes to the cycle.
    steps = 2 * np.arange(len(size))
    low -= int(np.argmin((size - steps)[low::-1]))
    high += int(np.argmin((size + steps)[high:]))
    return _levels_and_cycle(problem, tree, levels, low, high)


def _single_level(levels: Levels, goal: Goal, middle: int, most: float) -> int | None:
    """Lipton and Tarjan's first phase. For balance, only the most even level will do."""
    choice = middle
    if goal.criterion != FIRST:
        choice = best_level(levels, goal, math.inf if goal.criterion == BALANCE else most) or middle
    return next((level for level in (choice, middle) if levels.size[level] <= most), None)


def _two_levels(
    problem: Problem, tree: Tree, levels: Levels, pair: tuple[int, int], most: float
) -> Found:
    """A valid pair, or the best near it: √n levels to either side make n pairs to try."""
    if problem.goal.criterion != FIRST:
        middle = levels.reaching(1 / 2)
        reach = max(math.isqrt(len(tree.nodes)), middle - pair[0], pair[1] - middle)
        best = best_pair(levels, problem.goal, most, middle, reach)
        pair = best if best[0] >= 0 else pair
    return Found(pair_sides(levels, *pair), 2, tree.height)


def _levels_and_cycle(problem: Problem, tree: Tree, levels: Levels, low: int, high: int) -> Found:
    """Merge the levels up to `low` into one node, drop those from `high`, and find a cycle."""
    ends = np.cumsum(levels.size)
    merged = max(low, 1)
    nodes = tree.nodes[ends[merged] - 1 : ends[high - 1]]
    first_out, darts = _reduced_darts(
        *tree.embedding, tree.entry, levels.of_node, tree.root, nodes, merged, high
    )
    reduced = flatten(regroup(tree.embedding.twin, first_out, darts))
    weight = problem.weight[nodes]
    if low:
        weight[0] = 0.0
    low_tree = cycle_tree(problem._replace(embedding=reduced, turns=None), 0)
    inner, _, outer = levels.parts(low, high)
    size = int(levels.size[low] + levels.size[high])
    around = Surroundings(size, float(inner), float(outer), 0 if low else -1)
    cycle = best_cycle(low_tree, weight, problem.goal, around)
    side = pair_sides(levels, low, high, [cycle.inner_side, A, cycle.outer_side])
    real = slice(1 if low else 0, None)
    side[nodes[real]] = cycle.side[real]
    return Found(side, 3, low_tree.height)


@kernel
def _reduced_darts(
    first_out: Ints,
    head: Ints,
    twin: Ints,
    entry: Ints,
    level: Ints,
    root: int,
    nodes: Ints,
    merged: int,
    high: int,
) -> tuple[Ints, Ints]:
    """The darts of the merged node, from a walk around its tree, then those of `nodes[1:]`."""
    new_first_out, darts = np.zeros(len(nodes) + 1, np.int32), np.empty(len(head), np.int32)
    end = 0
    v, dart = root, int(first_out[root])
    while True:
        w = int(head[dart])
        if level[w] > merged:
            darts[end] = dart
            end += 1
        elif entry[w] == dart or entry[v] == twin[dart]:
            v, dart = w, int(twin[dart])
        dart = dart + 1 if dart + 1 < first_out[v + 1] else int(first_out[v])
        if dart == first_out[root]:
            break
    new_first_out[1] = end
    for index in range(1, len(nodes)):
        for dart in range(first_out[nodes[index]], first_out[nodes[index] + 1]):
            if level[head[dart]] < high:
                darts[end] = dart
                end += 1
        new_first_out[index + 1] = end
    return new_first_out, darts[:end]
