"""Turning a straight-line drawing into a plane one: Algorithm 3.1 of Born's thesis, made exact.

Until the end, points are numbered as the original nodes and then one for each crossing pair.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, Progress, no_progress
from ..errors import InputError
from ..graph import MAX_NODES, pair_keys
from .contacts import Contacts, find_contacts
from .crossings import count_rounded_away, crossing_points, flushed, repair
from .drawing import exact_positions, first_at_position
from .paths import Paths, subdivide

LEAST_DEFAULT_LIMIT = 1_000_000


class Counts(NamedTuple):
    """What the drawing held. The comments of the table `planarizations` define each count."""

    crossing_pairs: int
    touching_pairs: int
    overlapping_pairs: int
    isolated_touches: int
    merged_nodes: int
    zero_length_edges: int
    crossings: int
    multiple_crossings: int
    rounded_crossings: int
    rounding_repairs: int


class Planarization(NamedTuple):
    """A plane drawing, and how it derives from the original.

    Attributes:
        x, y, scale: The positions to store, and the scale under which they are plane.
        image: The planar node of each original node.
        paths: The planar path of each original edge from `u` to `v`; none if its length is zero.
        share: Each step's share of its original edge.
        crossings: The added nodes, ascending.
        crossing_edges: The number of original edges through each of them.
    """

    x: Floats
    y: Floats
    scale: float | None
    image: Ints
    paths: Paths
    share: Floats
    crossings: Ints
    crossing_edges: Ints
    counts: Counts


def planarize(
    x: Floats,
    y: Floats,
    u: Ints,
    v: Ints,
    *,
    geographic: bool = False,
    scale: float | None = None,
    max_crossings: int | None = None,
    progress: Progress = no_progress,
) -> Planarization:
    """Put a node wherever the simple edges `u`, `v` meet, and merge nodes at one position.

    `max_crossings` limits the pairs of edges that cross or touch. By default it is the number of
    edges, but at least a million.
    """
    default_limit = max(LEAST_DEFAULT_LIMIT, len(u))
    limit = default_limit if max_crossings is None else max_crossings
    if limit < 0:
        raise InputError(f"The limit on crossings must be at least 0, not {limit}.")
    node_count = len(x)
    exact_x, exact_y = exact_positions(x, y, geographic=geographic, scale=scale)
    arrangement = _arrange(exact_x, exact_y, u, v, limit, lambda done: progress(done / 2))
    contacts, ends, paths, point, new_x, new_y = arrangement

    if _own(point)[node_count:].any():
        x, y = _with_crossings(x, y, new_x, new_y, geographic, scale)
        scale = None
    plane_x, plane_y = exact_positions(x, y, geographic=geographic, scale=scale)
    if len(x) > node_count:
        # Dividing by the scale is a second rounding, which can join more points.
        point = first_at_position(plane_x[point], plane_y[point])
        paths = paths.renumbered(point)
    present = _own(point)[: len(x)]

    repairs = 0
    if len(contacts.first):
        paths, repairs = repair(
            plane_x,
            plane_y,
            paths,
            present,
            limit=max(limit, default_limit),
            progress=lambda done: progress((1 + done) / 2),
        )
    share = paths.shares(plane_x, plane_y)
    kept, number = _dense_numbers(present, node_count)
    paths = paths.renumbered(number)
    crossings = np.flatnonzero(kept >= node_count).astype(np.int32)
    crossing_edges = _edges_through(paths, kept >= node_count)[crossings]
    counts = Counts(
        crossing_pairs=len(contacts.first),
        touching_pairs=contacts.touching_pairs,
        overlapping_pairs=contacts.overlapping_pairs,
        isolated_touches=contacts.isolated_touches,
        merged_nodes=int(np.count_nonzero(~present[:node_count])),
        zero_length_edges=int(np.count_nonzero(point[u] == point[v])),
        crossings=len(crossings),
        multiple_crossings=int(np.count_nonzero(crossing_edges >= 3)),
        rounded_crossings=count_rounded_away(exact_x, exact_y, ends, point[node_count:]),
        rounding_repairs=repairs,
    )
    image = number[point[:node_count]]
    return Planarization(
        x[kept], y[kept], scale, image, paths, share, crossings, crossing_edges, counts
    )


class _Arrangement(NamedTuple):
    """The edges, split where they meet, before any repair.

    Attributes:
        ends: The four nodes of each crossing pair, as a column.
        point: For each point, the first one at its position. `paths` runs through those alone.
        new_x, new_y: The position of each crossing pair.
    """

    contacts: Contacts
    ends: Ints
    paths: Paths
    point: Ints
    new_x: Floats
    new_y: Floats


def _arrange(
    x: Floats, y: Floats, u: Ints, v: Ints, limit: int, progress: Progress
) -> _Arrangement:
    """Split each edge at the nodes and crossings inside it."""
    point = first_at_position(x, y)
    original, u, v = Paths(np.arange(len(u), dtype=np.int32), u, v).renumbered(point)
    limit = min(limit, MAX_NODES - len(x))
    contacts = find_contacts(x, y, u, v, _own(point), limit=limit, progress=progress)
    first, second = contacts.first, contacts.second
    ends = np.stack([u[first], v[first], u[second], v[second]])
    new_x, new_y = crossing_points(x, y, ends)
    all_x, all_y = np.concatenate([x, new_x]), np.concatenate([y, new_y])
    if len(first):
        point = first_at_position(all_x, all_y)
    edge = np.concatenate([first, second, contacts.edge])
    node = np.concatenate([point[len(x) :], point[len(x) :], contacts.node])
    owner, tail, head = subdivide(all_x, all_y, u, v, edge, node)
    return _Arrangement(contacts, ends, Paths(original[owner], tail, head), point, new_x, new_y)


def _own(point: Ints) -> Flags:
    """Whether each point is the first at its position."""
    return point == np.arange(len(point))


def _with_crossings(
    x: Floats, y: Floats, new_x: Floats, new_y: Floats, geographic: bool, scale: float | None
) -> tuple[Floats, Floats]:
    """The stored positions, then the crossings' in the same unit and range of longitudes."""
    if scale:
        new_x, new_y = new_x / scale, new_y / scale
    if geographic:
        west = -180 if x.min() < 0 else 0
        outside = (new_x < x.min()) | (new_x > x.max())
        new_x = new_x - 360 * outside * np.floor((new_x - west) / 360)
        new_y = np.clip(new_y, -90, 90)
    return np.concatenate([x, flushed(new_x)]), np.concatenate([y, flushed(new_y)])


def _dense_numbers(present: Flags, node_count: int) -> tuple[Ints, Ints]:
    """The point behind each planar node, and the planar node of each point that is present.

    Crossings take the numbers that merging has freed, then new ones. Only if too few are there
    do the last original nodes move down, so that as many as possible keep their number.
    """
    total = int(np.count_nonzero(present))
    stays = np.zeros(len(present), np.bool_)
    stays[: min(node_count, total)] = present[: min(node_count, total)]
    kept = np.arange(total, dtype=np.int32)
    kept[~stays[:total]] = np.flatnonzero(present & ~stays)
    number = np.full(len(present), -1, np.int32)
    number[kept] = np.arange(total)
    return kept, number


def _edges_through(paths: Paths, wanted: Flags) -> Ints:
    """For each wanted node, the number of distinct paths that enter it."""
    enters = wanted[paths.head]
    visits = np.unique(pair_keys(paths.head[enters], paths.owner[enters]))
    return np.bincount(visits >> 32, minlength=len(wanted)).astype(np.int32)
