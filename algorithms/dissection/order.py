"""The flow order from end to end: reduce, dissect the core, then anneal the tree."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Progress, no_progress
from ..elimination.limits import check_balance
from ..graph import Graph
from ..threads import thread_count
from .annealing import Refinement
from .dissection import Dissection, Subproblem, batches, ranges, spans
from .presets import checked_preset, strictly_balanced
from .reduction import Reduction, build_core, checked_graph, checked_positions, eliminate_thin_nodes
from .scheduler import Scheduler, Task
from .windows import remaining_elements


class Split(NamedTuple):
    """Pass each of `tasks` to `order_task`, anywhere, and the results in turn to `join`."""

    tasks: list[Subproblem]
    join: Callable[[Sequence[Ints]], Ints]


def flow_order(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    balance: float | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """A nested dissection order. It depends on the seed, and not on the number of threads.

    `x` and `y` are planar positions. With `balance`, cuts that leave no side above that share of
    their piece come first; `separator_hierarchy` enforces the limit where there is none.
    """
    run = _Run(graph, x, y, preset, seed, balance)
    scheduler = Scheduler(thread_count(threads), lambda: progress(run.share_done()))
    scheduler.run(run.dissect(scheduler))
    scheduler.run(run.refine(scheduler))
    progress(1.0)
    return run.order


def split_order(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    parts: int,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    balance: float | None = None,
) -> Split:
    """Cut the top levels of `flow_order`'s order, and leave about `parts` tasks or more."""
    run = _Run(graph, x, y, preset, seed, balance)
    scheduler = Scheduler(thread_count(threads))
    scheduler.run(run.dissect(scheduler, parts))
    dissection = run.dissection
    assert dissection is not None
    pieces = np.concatenate(dissection.left_over)
    # Threads leave pieces over in any order, and the tasks must not depend on that.
    pieces = pieces[np.argsort(pieces[:, 0])]
    groups = batches(pieces[np.ptp(pieces, axis=1) > 1], 1 + len(dissection.order) // (2 * parts))
    places = [spans(group[:, 0], np.ptp(group, axis=1)) for group in groups]

    def join(results: Sequence[Ints]) -> Ints:
        for place, result in zip(places, results, strict=True):
            dissection.order[place] = dissection.order[place][result]
        scheduler.run(run.refine(scheduler))
        return run.order

    return Split(list(map(dissection.subproblem, groups, places)), join)


def order_task(task: Subproblem, threads: int | None = 1) -> Ints:
    """Order the pieces of one of a `Split`'s tasks."""
    core, pieces, preset, balance, seed = task
    scheduler = Scheduler(thread_count(threads))
    dissection = Dissection(core, preset, balance, seed)
    scheduler.run(dissection.task(scheduler, pieces))
    return dissection.order[: pieces[-1, 1]]


class _Run:
    """The two phases of one order."""

    def __init__(
        self,
        graph: Graph,
        x: Floats | None,
        y: Floats | None,
        preset: str,
        seed: int,
        balance: float | None,
    ) -> None:
        check_balance(balance)
        self._graph, self._seed = checked_graph(graph), int(seed)
        self._positions = checked_positions(graph.node_count, x, y)
        self._preset, self._balance = checked_preset(preset), float(balance or 1)
        if balance is not None:
            self._preset = strictly_balanced(self._preset)
        self.dissection: Dissection | None = None
        self._refinement: Refinement | None = None

    def share_done(self) -> float:
        dissection = self.dissection  # A worker may let go of it meanwhile.
        cut = dissection.share_done() if dissection else float(bool(self._refinement))
        annealed = self._refinement.share_done() if self._refinement else 0.0
        return cut + self._preset.annealing_share * (annealed - cut)

    def dissect(self, scheduler: Scheduler, parts: int | None = None) -> Task:
        preset = self._preset
        limits = preset.rake_load, preset.load, preset.degree
        reduction = Reduction(*eliminate_thin_nodes(*self._graph, *limits))
        self._eliminated, self._upward = reduction.eliminated, reduction.upward
        core, self._original, bounds = build_core(reduction, self._positions)
        self.dissection = Dissection(core, preset, self._balance, self._seed)
        leave = max(len(core.weight) // parts, preset.leaf_size) if parts else 0
        yield from self.dissection.task(scheduler, ranges(bounds), leave)

    def refine(self, scheduler: Scheduler) -> Task:
        assert self.dissection is not None
        rest = self._original[self.dissection.order]
        if self._preset.passes and len(rest):
            # The annealing numbers nodes by rank, so it starts from the dissection's order.
            number = np.full(self._graph.node_count, -1, np.int32)
            number[rest] = np.arange(len(rest))
            elements = remaining_elements(*self._graph, self._eliminated, self._upward, number)
            self._refinement = Refinement(elements, len(rest), self._preset, self._seed)
            self.dissection = None  # frees the core before the annealing needs memory
            yield from self._refinement.task(scheduler.threads, scheduler.stop)
            rest = rest[self._refinement.order]
        self.order = np.concatenate([self._eliminated, rest])
