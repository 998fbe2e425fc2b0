"""Bounds on the smallest balanced separator of one graph."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Progress, no_progress
from ..dissection.separate import flow_separation
from ..elimination.limits import check_balance
from ..graph import Graph
from ..partitioners.balancing import fits, pack_sides, side_limit
from ..separation import SEPARATOR
from .presets import checked_effort


class Bounds(NamedTuple):
    """No balanced separator has fewer than `lower` nodes, and `side` is the best one found."""

    lower: int
    side: Ints

    @property
    def separator(self) -> Ints:
        return np.flatnonzero(self.side == SEPARATOR).astype(np.int32)

    @property
    def upper(self) -> int:
        return len(self.separator)


def bound_separator(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    balance: float = 2 / 3,
    known: Ints | None = None,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Bounds:
    """Bound the fewest nodes that leave two sides of at most `balance` of all nodes each.

    `known` lists the nodes of a separator. If it is balanced, only a smaller one replaces it.
    """
    check_balance(balance)
    effort, limit = checked_effort(preset), side_limit(graph.node_count, balance)
    how = {"balance": balance, "preset": effort.flow_preset, "seed": seed, "threads": threads}
    best = Bounds(0, flow_separation(graph, x, y, **how))
    if known is not None:
        side = pack_sides(graph, np.isin(np.arange(graph.node_count), known))
        if fits(side, limit) and Bounds(0, side).upper <= best.upper:
            best = Bounds(0, side)
    progress(1.0)
    whole = pack_sides(graph, np.zeros(graph.node_count, np.bool_))
    return best._replace(lower=int(balance >= 2 / 3 and not fits(whole, limit)))
