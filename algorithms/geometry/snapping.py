"""Joining the ends of lines to other ends, or to lines, that they nearly meet.

Lines are runs of vertices: vertex `i` lies on line `line[i]`, at node `node[i]`. Lines that merely
cross stay apart, and so do those whose inner vertices come near each other.
"""

import heapq
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Ints
from .polylines import runs
from .projection import EARTH_RADIUS, unwrap_longitudes


class Snapped(NamedTuple):
    """The lines after snapping. Nodes keep their numbers, so some are no longer used."""

    node: Ints
    line: Ints
    joined: int
    """The number of nodes that were merged into another, or put on a line."""
    moved: Ints
    """These nodes now lie at the share `along` of the way from node `start` to node `end`."""
    start: Ints
    end: Ints
    along: Floats


class _Nodes(NamedTuple):
    place: Floats
    """As x + iy."""
    reach: Floats
    level: Floats


class _Ends:
    """Ends that have merged, and the stubs: the steps between vertices that are very short.

    Two ends that a short way along stubs joins already are left alone, so that no short
    stretch collapses or is doubled, however many follow each other.
    """

    def __init__(self, u: Ints, v: Ints, length: Floats) -> None:
        self.parent: dict[int, int] = {}
        self.stubs: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for a, b, own in zip(u.tolist(), v.tolist(), length.tolist(), strict=True):
            self.stubs[a].append((b, own))
            self.stubs[b].append((a, own))

    def root(self, node: int) -> int:
        while node in self.parent:
            node = self.parent[node]
        return node

    def merge(self, kept: int, other: int) -> None:
        self.parent[other] = kept
        self.stubs[kept] += self.stubs.pop(other, [])

    def around(self, start: int, reach: float) -> set[int]:
        """The roots within twice the reach along stubs."""
        found, queue = set(), [(0.0, start)]
        while queue:
            distance, node = heapq.heappop(queue)
            if distance <= 2 * reach and node not in found:
                found.add(node)
                for other, length in self.stubs.get(node, ()):
                    heapq.heappush(queue, (distance + length, self.root(other)))
        return found


def snap(
    node: Ints,
    line: Ints,
    x: Floats,
    y: Floats,
    level: Floats,
    distance: float,
    *,
    geographic: bool,
) -> Snapped:
    """Join ends within `distance` of each other, then put each end on the nearest other line.

    The distance is in metres for longitude and latitude, and else in the positions' unit. An end
    is joined only to what has its own `level`.
    """
    reach = np.full(len(x), float(distance))
    if geographic:
        # Mercator's map keeps small circles round, and enlarges them by a known factor.
        latitude = np.radians(np.clip(y, -89.99, 89.99))
        x, y = np.radians(unwrap_longitudes(x)), np.arcsinh(np.tan(latitude))
        reach /= EARTH_RADIUS * np.cos(latitude)
    place = x + 1j * y
    step = np.flatnonzero(line[1:] == line[:-1])
    first, last = runs(line)
    u, v = node[step], node[step + 1]
    length = abs(place[u] - place[v])
    short = length <= 2 * reach[u]
    joints = _Ends(u[short], v[short], length[short])
    ends, nodes = np.append(node[first], node[last]), _Nodes(place, reach, level)
    leader = _merge(ends, joints, nodes)
    node = leader[node]

    step = step[node[step] != node[step + 1]]
    moved, step, along = _landings(np.unique(leader[ends]), joints, node, line, step, nodes)
    start, end = node[step], node[step + 1]
    # An end that lands on a vertex becomes that vertex.
    on_vertex, target = (along == 0) | (along == 1), np.arange(len(x), dtype=node.dtype)
    target[moved[on_vertex]] = np.where(along == 0, start, end)[on_vertex]
    inside = np.flatnonzero(~on_vertex)
    inside = inside[np.lexsort((along[inside], step[inside]))]
    node = np.insert(target[node], step[inside] + 1, moved[inside])
    line = np.insert(line, step[inside] + 1, line[step[inside]])
    parts = (values[inside] for values in (moved, start, end, along))
    return Snapped(node, line, len(joints.parent) + len(moved), *parts)


def _points(place: Any) -> Any:
    return shapely.points(place.real, place.imag)


def _merge(ends: Ints, joints: _Ends, nodes: _Nodes) -> Ints:
    """The node that each becomes. Pairs merge nearest first, into the end of the most lines."""
    place, reach, level = nodes
    ends, uses = np.unique(ends, return_counts=True)
    points = _points(place[ends])
    a, b = ends[shapely.STRtree(points).query(points, "dwithin", reach[ends])]
    pairs = (a < b) & (level[a] == level[b])
    a, b = a[pairs], b[pairs]
    weight = dict(zip(ends.tolist(), uses.tolist(), strict=True))
    by_distance = np.argsort(abs(place[a] - place[b]), kind="stable")
    for u, v in zip(a[by_distance].tolist(), b[by_distance].tolist(), strict=True):
        u, v = sorted((joints.root(u), joints.root(v)), key=lambda node: (-weight[node], node))
        if u not in joints.around(v, reach[v]):
            joints.merge(u, v)
            weight[u] += weight[v]
    leader = np.arange(len(place), dtype=np.int32)
    leader[list(joints.parent)] = list(map(joints.root, joints.parent))
    return leader


def _landings(
    ends: Ints,
    joints: _Ends,
    node: Ints,
    line: Ints,
    step: Ints,
    nodes: _Nodes,
) -> tuple[Ints, Ints, Floats]:
    """The ends near a line that they do not touch, its nearest step, and the share along that."""
    place, reach, level = nodes
    a, b = place[node[step]], place[node[step + 1]]
    segments: Any = shapely.linestrings(np.stack([a, b], axis=1).view(np.float64).reshape(-1, 2, 2))
    points = _points(place[ends])
    end, near = shapely.STRtree(segments).query(points, "dwithin", reach[ends])
    end = ends[end]
    apart = (node[step[near]] != end) & (node[step[near] + 1] != end)
    nearer = step[near] + (abs(b[near] - place[end]) < abs(a[near] - place[end]))
    apart &= level[node[nearer]] == level[end]
    candidates = line[step[near[apart]]]
    on = np.isin(line, candidates)
    touching = set(zip(node[on].tolist(), line[on].tolist(), strict=True))
    apart[apart] = [
        not any((other, candidate) in touching for other in joints.around(own, float(reach[own])))
        for own, candidate in zip(end[apart].tolist(), candidates.tolist(), strict=True)
    ]
    end, near = end[apart], near[apart]
    along = np.clip(((place[end] - a[near]) / (b - a)[near]).real, 0, 1)
    gap = abs(a[near] + along * (b - a)[near] - place[end])
    by_gap = np.lexsort((gap, end))
    best = by_gap[np.diff(end[by_gap], prepend=-1) != 0]
    # A vertex that another end lands on stays where it is.
    vertex = np.where(along == 0, node[step[near]], np.where(along == 1, node[step[near] + 1], -1))
    best = best[~np.isin(end[best], vertex[best])]
    return end[best], step[near[best]], along[best]
