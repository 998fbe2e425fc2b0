"""The lower bound as a packing of disjoint sets, and the plan of each round of searches.

A finished search shows that every balanced separator of at most some size has a node in some set.
With k + 1 such sets for size k that are disjoint, there is no separator of that size. A set that
holds for one size holds for all below, so the aim can be lowered without losing any.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags
from .branching import Outcome

_FIRST_PASSES = 90  # for each search of the first round; each later round may take 4 times as many
_FEWEST_PASSES = 12  # a search with fewer would seldom finish
_FIRST_BUNDLES, _LATER_BUNDLES = 3, 15


class Round(NamedTuple):
    """Searches of new `groups`, made of nodes that are not `taken`. See `search_group`."""

    number: int
    groups: int
    taken: Flags
    bundles: int
    size: int
    least: int
    passes: int


class Packing:
    """The sets found so far, and the passes that are left to find more."""

    def __init__(self, node_count: int, passes: int) -> None:
        self.passes_left = passes
        self._node_count, self._rounds = node_count, 0
        self._sets: list[Outcome] = []
        self._size = passes // (2 * _FEWEST_PASSES)
        self._start_anew = False
        self._too_few: dict[int, int] = {}  # by size: passes with which no search finished

    def bound(self) -> int:
        """No balanced separator has fewer nodes. Sets that overlap would prove nothing."""
        bound, uses = 0, np.zeros(self._node_count, np.int32)
        for count, outcome in enumerate(sorted(self._sets, key=lambda one: -one.size), 1):
            uses[outcome.relied_on] += 1
            # Nothing has a node in an empty set, so one of those is enough.
            needed = count if len(outcome.relied_on) else outcome.size + 1
            bound = max(bound, min(needed, outcome.size + 1))
        return bound if uses.max() <= 1 else 0

    def plan(self, lower: int, upper: int) -> Round | None:
        """The next round for a gap between two bounds, or None if no more can be afforded."""
        size = self._size = min(max(self._size, lower), upper - 1)
        self._sets = [outcome for outcome in self._sets if outcome.size >= size]
        # The first sets took the best paths, and what they left serves only a few more.
        is_poor = self._start_anew or not self._is_near(size)
        if is_poor and self.passes_left > 2 * _FIRST_PASSES * size:
            self._sets = []
        missing = size + 1 - len(self._sets)
        fair_share = 3 * self.passes_left // (4 * missing)
        if fair_share < max(_FEWEST_PASSES, self._too_few.get(size, 0) if size == lower else 0):
            return None
        passes = min(fair_share, _FIRST_PASSES * 4**self._rounds)
        taken = np.zeros(self._node_count, np.bool_)
        for outcome in self._sets:
            taken[outcome.relied_on] = True
        bundles = _LATER_BUNDLES if self._rounds else _FIRST_BUNDLES
        # While there is effort for a later round, a weaker result is not worth having.
        least = lower if 2 * passes > fair_share else size
        return Round(self._rounds, missing, taken, bundles, size, least, passes)

    def add(self, plan: Round, outcomes: list[Outcome]) -> None:
        """Take in a round's results. If it had to settle for less, so does the next."""
        finished = [outcome for outcome in outcomes if outcome.finished]
        is_stuck = 2 * sum(outcome.size == plan.size for outcome in finished) < plan.groups
        self._start_anew = is_stuck and bool(self._sets)
        self._sets += finished
        self._rounds += 1
        if not finished and plan.least == plan.size:
            self._too_few[plan.size] = plan.passes
        self.passes_left -= sum(outcome.passes for outcome in outcomes)
        self.passes_left -= plan.bundles * plan.groups // 2  # what finding the paths took
        if plan.least < plan.size:
            sizes = range(plan.size - self._start_anew, plan.least - 1, -1)
            self._size = next(filter(self._is_near, sizes), plan.size // 2)
            self._start_anew = False

    def _is_near(self, size: int) -> bool:
        return 3 * sum(outcome.size >= size for outcome in self._sets) >= 2 * size
