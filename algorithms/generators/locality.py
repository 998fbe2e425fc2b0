"""Born's (2025) controls: a spanning tree plus random edges, with and without locality."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..arrays import Floats, Ints
from ..graph import pair_keys
from .points import distinct_points, in_unit_disk
from .pruning import shortest_spanning_tree
from .surfaces import random_tree
from .synthetic import Synthetic
from .tree_distance import partners
from .triangulations import delaunay_edges

Partners = Callable[[Ints], Ints]
"""Draws another end for each of these nodes, or -1 where it has none."""

_MOST_SPARE_DRAWS = 1 << 20
_BALLS_AT_ONCE = 1 << 14


def random_sparse(nodes: int, rng: Generator, *, degree: float) -> Synthetic:
    """A random tree, and edges between any two nodes."""

    def draw(ends: Ints) -> Ints:
        return rng.integers(nodes, size=len(ends))

    return _filled(random_tree(nodes, rng), degree, nodes * (nodes - 1) // 2, draw, rng)


def tree_locality(nodes: int, rng: Generator, *, decay: float, degree: float) -> Synthetic:
    """A random tree, and edges whose other end is drawn in proportion to distance^-decay."""
    tree = random_tree(nodes, rng)
    graph, weight = tree.graph(), np.zeros(2 * nodes)
    weight[2:] = np.arange(2.0, 2 * nodes) ** -decay

    def draw(ends: Ints) -> Ints:
        return partners(graph, weight, ends, rng.random(len(ends)))

    return _filled(tree, degree, nodes * (nodes - 1) // 2, draw, rng)


def geometric_locality(nodes: int, rng: Generator, *, degree: float) -> Synthetic:
    """The minimum spanning tree of points in a disk, and edges no longer than its longest."""
    from scipy.spatial import KDTree

    def sample(missing: int) -> tuple[Floats, Floats]:
        x, y = in_unit_disk(missing, rng)
        return (x + 1) / 2, (y + 1) / 2

    points = distinct_points(sample, nodes)
    u, v = shortest_spanning_tree(points, *delaunay_edges(points))
    index = KDTree(np.column_stack(points), balanced_tree=False)
    # The margin keeps a pair at exactly that distance within reach, however its length is rounded.
    reach = np.linalg.norm(index.data[u] - index.data[v], axis=1).max(initial=0) * (1 + 1e-12)
    near = np.sum(index.query_ball_point(index.data, reach, return_length=True))

    def draw(ends: Ints) -> Ints:
        others = np.empty(len(ends), np.int64)
        # Nodes are numbered along a curve, so sorted ends search neighbouring parts of the index.
        for part in np.array_split(
            np.argsort(ends, kind="stable"), len(ends) // _BALLS_AT_ONCE + 1
        ):
            balls = index.query_ball_point(index.data[ends[part]], reach, return_sorted=True)
            rows = zip(balls, ends[part].tolist(), rng.random(len(part)).tolist(), strict=True)
            others[part] = [_any_but(end, ball, share) for ball, end, share in rows]
        return others

    return _filled(points.joined(u, v), degree, (int(near) - nodes) // 2, draw, rng)


def _any_but(node: int, ball: list[int], share: float) -> int:
    ball.remove(node)
    return ball[int(share * len(ball))]


def _filled(
    tree: Synthetic, degree: float, possible: int, draw: Partners, rng: Generator
) -> Synthetic:
    """Join uniform nodes to their partners, up to this mean degree or all `possible` edges.

    A draw that gives a loop, or an edge that is there already, is passed over.
    """
    wanted = min(round(degree * tree.node_count / 2), possible)
    keys = pair_keys(np.minimum(tree.u, tree.v), np.maximum(tree.u, tree.v))
    spare = min(wanted // 8 + 16, _MOST_SPARE_DRAWS)
    while len(keys) < wanted:
        u = rng.integers(tree.node_count, size=wanted - len(keys) + spare)
        v = draw(u)
        drawn = pair_keys(np.minimum(u, v), np.maximum(u, v))[(v >= 0) & (u != v)]
        keys = np.concatenate([keys, drawn])
        keys = keys[np.sort(np.unique(keys, return_index=True)[1])[:wanted]]
        # Where most likely edges exist, few draws are new.
        spare = min(2 * spare, max(_MOST_SPARE_DRAWS, wanted))
    return tree._replace(u=(keys >> 32).astype(np.int32), v=keys.astype(np.int32), rotation=None)
