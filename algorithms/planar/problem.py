"""What the planar algorithms share: the problem, which separation is better, and their trees."""

from typing import NamedTuple

from ..arrays import Floats, Ints
from ..jit import leaf
from .darts import Embedding
from .options import CRITERIA, PlanarOptions
from .trees import Tree, bfs_tree, maximize_height, minimize_height
from .triangulation import triangulate, triangulate_from

FIRST, SIZE, BALANCE, RATIO = range(len(CRITERIA))

Score = tuple[float, float, float]
INVALID = (float("inf"), float("inf"), float("inf"))

# Sums of weights are rounded, and a side of exactly 2/3 must pass.
_SLACK = 1 + 1e-10
_NO_RATIO = 1e300


class Goal(NamedTuple):
    """No side may weigh more than `limit`. `criterion` is a position in `CRITERIA`."""

    criterion: int
    limit: float
    total: float

    @classmethod
    def of(cls, criterion: str, balance: float, weight: Floats) -> "Goal":
        total = float(weight.sum())
        return cls(CRITERIA.index(criterion), balance * total * _SLACK, total)


class Found(NamedTuple):
    """A separation, with the phase that found it and the height of that phase's tree."""

    side: Ints
    phase: int
    tree_height: int | None


@leaf
def score(goal: Goal, size: int, one: float, other: float) -> Score:
    """Lower is better; the ratio breaks ties. Under `FIRST`, all valid separations are equal."""
    light, heavy = min(one, other), max(one, other)
    if heavy > goal.limit:
        return INVALID
    ratio = size / light if light > 0 else _NO_RATIO
    if goal.criterion == SIZE:
        return float(size), ratio, heavy
    if goal.criterion == BALANCE:
        return -light / heavy if light > 0 else 0.0, ratio, float(size)
    if goal.criterion == RATIO:
        return ratio, float(size), heavy
    return 0.0, 0.0, 0.0


class Problem(NamedTuple):
    """A connected simple embedding to separate.

    `turns` is the sequence in which a plain triangulation takes the nodes; None is by number.
    """

    embedding: Embedding
    weight: Floats
    goal: Goal
    options: PlanarOptions
    seed: int
    turns: Ints | None = None


def level_tree(problem: Problem, root: int) -> Tree:
    """The tree whose levels are to separate: the higher, the thinner they are."""
    embedding, options = problem.embedding, problem.options

    def grow(root: int) -> Tree:
        return bfs_tree(embedding, root, options.bfs, problem.seed)

    return maximize_height(grow(root), options.maximize_height, grow)


def cycle_tree(problem: Problem, root: int) -> Tree:
    """A tree in a triangulation, whose cycles are to separate: the lower, the shorter they are."""
    embedding, options = problem.embedding, problem.options
    if options.triangulation == "plain":
        embedding = triangulate(embedding, problem.turns)

    def grow(root: int) -> Tree:
        return bfs_tree(triangulate_from(embedding, root), root, options.bfs, problem.seed)

    return minimize_height(grow(root), options.minimize_height, grow)
