"""Edges as the paths that they have become, and the way back from a path to its edge."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..graph import pair_keys


class Paths(NamedTuple):
    """Steps from `tail` to `head`, path after path. `owner` is the edge or arc of each step."""

    owner: Ints
    tail: Ints
    head: Ints

    def renumbered(self, number: Ints) -> "Paths":
        """With other node numbers, and without the steps whose ends have merged."""
        tail, head = number[self.tail], number[self.head]
        moves = tail != head
        return Paths(self.owner[moves], tail[moves], head[moves])

    def positions(self) -> Ints:
        """Each step's place in its path, from 0."""
        return places_in_runs(np.bincount(self.owner))

    def shares(self, x: Floats, y: Floats) -> Floats:
        """Each step's share of its path's length."""
        length = np.hypot(x[self.tail] - x[self.head], y[self.tail] - y[self.head])
        return length / np.bincount(self.owner, length)[self.owner]

    def follow(self, path: Ints, backwards: Flags) -> tuple["Paths", Ints]:
        """Walk each of the given paths. Returns the walks, and the step behind each of theirs."""
        step_count = np.bincount(self.owner)
        count = step_count[path]
        end = np.cumsum(step_count)[path]
        walk = np.repeat(np.arange(len(path), dtype=np.int32), count)
        place, backwards = places_in_runs(count), backwards[walk]
        step = np.where(backwards, end[walk] - 1 - place, (end - count)[walk] + place)
        tail, head = self.tail[step], self.head[step]
        walks = Paths(walk, np.where(backwards, head, tail), np.where(backwards, tail, head))
        return walks, step


def subdivide(x: Floats, y: Floats, u: Ints, v: Ints, edge: Ints, node: Ints) -> Paths:
    """Lead each edge from `u` to `v` through the nodes that are listed for it, in their order."""
    inner = (node != u[edge]) & (node != v[edge])
    edge, node = np.divmod(np.unique(pair_keys(edge[inner], node[inner])), 1 << 32)
    dx, dy = x[v[edge]] - x[u[edge]], y[v[edge]] - y[u[edge]]
    along_x, along_y = np.copysign(1, dx) * x[node], np.copysign(1, dy) * y[node]
    flat = np.abs(dx) >= np.abs(dy)
    order = np.lexsort((np.where(flat, along_y, along_x), np.where(flat, along_x, along_y), edge))
    edge, node = edge[order], node[order]
    owner = np.arange(len(u), dtype=np.int32)
    return Paths(
        np.insert(owner, edge, edge), np.insert(u, edge + 1, node), np.insert(v, edge, node)
    )


def distinct_edges(tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints]:
    """The sorted edges `u <= v` under some arcs, and each arc's edge."""
    keys = pair_keys(np.minimum(tail, head), np.maximum(tail, head))
    keys, edge = np.unique(keys, return_inverse=True)
    return (keys >> 32).astype(np.int32), keys.astype(np.int32), edge


def places_in_runs(lengths: Ints) -> Ints:
    """0, 1, 2, ... for each of some runs."""
    starts = np.cumsum(lengths) - lengths
    return (np.arange(lengths.sum()) - np.repeat(starts, lengths)).astype(np.int32)


class Origins(NamedTuple):
    """The planar nodes and edges behind the original ones.

    Attributes:
        image: The planar node of each original node.
        is_crossing: Whether each planar node was added.
        u, v, original_u, original_v: Rows of a planar edge and an original edge that runs over it.
    """

    image: Ints
    is_crossing: Flags
    u: Ints
    v: Ints
    original_u: Ints
    original_v: Ints
