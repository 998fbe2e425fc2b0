"""The families on random points."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from ..arrays import Floats
from ..errors import InputError
from ..graph import Graph, simple_edges
from .levels import planned_levels
from .noise import barrier_points
from .points import SIDE, Points, distinct_points, in_unit_disk, uniform_points
from .proximity import gabriel_edges, relative_neighborhood_edges
from .pruning import pruned_edges, thinned
from .synthetic import Synthetic
from .triangulations import delaunay_edges, sweep_edges

_LATTICE_POINTS_PER_NODE = 16


def barrier_noise(
    nodes: int,
    rng: Generator,
    *,
    frequencies: Sequence[float],
    join: str,
    stretch: float,
    amplitude: float = 1.0,
) -> Synthetic:
    return _joined(barrier_points(nodes, frequencies, amplitude, rng), join, stretch)


def hierarchical_delaunay(
    nodes: int, rng: Generator, *, join: str, stretch: float, **clusters: Any
) -> Synthetic:
    """Level by level, scatter new points around a fraction of all so far."""
    scatter = _listed_clusters if "radius" in clusters else _shrinking_clusters
    x, y, radius = scatter(nodes, rng, **clusters)
    first_draw = [(x, y)]

    def sample(missing: int) -> tuple[Floats, Floats]:
        if first_draw:
            return first_draw.pop()
        centers = rng.integers(nodes, size=missing)
        return _scatter(x[centers], y[centers], radius, 1, rng)

    return _joined(distinct_points(sample, nodes), join, stretch)


def _shrinking_clusters(
    nodes: int, rng: Generator, *, fraction: float, points: int, shrink: float
) -> tuple[Floats, Floats, float]:
    """As many equal levels as `nodes` takes. Gives the positions, and the last radius."""
    radius = (1 - shrink) / 2
    x, y = _scatter(np.array([0.5]), np.array([0.5]), radius, min(points, nodes), rng)
    while len(x) < nodes:
        radius *= shrink
        _check_room(radius, points, len(x), "Raise shrink, fraction or points.")
        count = min(math.ceil(fraction * len(x)), math.ceil((nodes - len(x)) / points))
        centers = rng.choice(len(x), count, replace=False)
        new_x, new_y = _scatter(x[centers], y[centers], radius, points, rng)
        x, y = np.concatenate([x, new_x])[:nodes], np.concatenate([y, new_y])[:nodes]
    return x, y, radius


def _listed_clusters(
    nodes: int, rng: Generator, *, fraction: list[float], points: list[int], radius: list[float]
) -> tuple[Floats, Floats, float]:
    """The thesis's levels. The radii are scaled together, so that all fits the unit square."""
    x = y = np.array([0.5])
    reach = scale = 0.5 / math.fsum(radius)
    for level, length in zip(planned_levels(fraction, points, nodes), radius, strict=False):
        reach = length * scale
        _check_room(reach, level.added / level.centers, len(x), "Raise the smallest radius.")
        centers = np.resize(rng.choice(len(x), level.centers, replace=False), level.added)
        new_x, new_y = _scatter(x[centers], y[centers], reach, 1, rng)
        x, y = np.concatenate([x, new_x]), np.concatenate([y, new_y])
    return x, y, reach


def _check_room(radius: float, points: float, so_far: int, remedy: str) -> None:
    if (radius * SIDE) ** 2 < _LATTICE_POINTS_PER_NODE * points:
        raise InputError(f"The clusters shrink to nothing after {so_far:,} nodes. {remedy}")


def delaunay(nodes: int, rng: Generator) -> Synthetic:
    return _joined(uniform_points(nodes, rng), "delaunay")


def thinned_delaunay(nodes: int, rng: Generator, *, degree: float) -> Synthetic:
    return thinned(delaunay(nodes, rng), degree, rng)


def pruned_delaunay(nodes: int, rng: Generator, *, stretch: float) -> Synthetic:
    return _joined(uniform_points(nodes, rng), "pruned", stretch)


def gabriel(nodes: int, rng: Generator) -> Synthetic:
    return _joined(uniform_points(nodes, rng), "gabriel")


def relative_neighborhood(nodes: int, rng: Generator) -> Synthetic:
    return _joined(uniform_points(nodes, rng), "relative-neighborhood")


def k_nearest(nodes: int, rng: Generator, *, k: int) -> Synthetic:
    from scipy.spatial import KDTree

    points = uniform_points(nodes, rng)
    k = min(k, nodes - 1)
    tree = KDTree(np.column_stack(points), balanced_tree=False)
    nearest = np.empty((nodes, k), np.int32)
    step = max(1, (1 << 20) // (k + 1))
    for start in range(0, nodes if k else 0, step):
        rows = slice(start, start + step)
        nearest[rows] = np.asarray(tree.query(tree.data[rows], k + 1)[1])[:, 1:]
    tail = np.repeat(np.arange(nodes, dtype=np.int32), k)
    return points.joined(*simple_edges(nodes, tail, nearest.ravel()))


def sweep(nodes: int, rng: Generator) -> Synthetic:
    points = uniform_points(nodes, rng)
    return points.joined(*sweep_edges(points))


def thinned_sweep(nodes: int, rng: Generator, *, degree: float) -> Synthetic:
    return thinned(sweep(nodes, rng), degree, rng)


def _scatter(
    x: Floats, y: Floats, radius: float, each: int, rng: Generator
) -> tuple[Floats, Floats]:
    dx, dy = in_unit_disk(len(x) * each, rng)
    return np.repeat(x, each) + radius * dx, np.repeat(y, each) + radius * dy


def _joined(points: Points, join: str, stretch: float = 1.0) -> Synthetic:
    if join == "delaunay":
        return points.joined(*delaunay_edges(points))
    graph = Graph.from_arcs(len(points.x), *delaunay_edges(points))
    if join == "pruned":
        return points.joined(*pruned_edges(points, graph, stretch))
    select = gabriel_edges if join == "gabriel" else relative_neighborhood_edges
    return points.joined(*select(points, graph))
