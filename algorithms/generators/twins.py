"""Two mirror images of a graph, joined through a few nodes (Holzer et al.'s `c-` graphs).

The connectors form a path between the copies. The first copy offers a row of anchors along one
face; each connector lies in the gap between two anchors, and is joined to both, in both copies.
Where gaps are fewer than connectors, only a gap's last connector is joined to its upper anchor.
"""

import numpy as np

from ..arrays import Floats, Ints
from .synthetic import Synthetic


def twins(half: Synthetic, connectors: int) -> Synthetic:
    """The copies come first and the connectors last. The drawing or embedding stays planar."""
    if half.x is not None and half.y is not None:
        return _drawn_twins(half, half.x, half.y, connectors)
    if half.rotation is None:
        return _joined(half, _links(list(range(min(half.node_count, connectors + 1))), connectors))
    return _embedded_twins(half, connectors)


def _links(anchors: list[int], connectors: int) -> list[list[int]]:
    """Each connector's anchors, from the bottom up."""
    gaps = [i * (len(anchors) - 1) // connectors for i in range(connectors + 1)]
    return [anchors[gaps[i] : gaps[i + 1] + 1] for i in range(connectors)]


def _joined(half: Synthetic, links: list[list[int]]) -> Synthetic:
    count = half.node_count
    edges = [(2 * count + i - 1, 2 * count + i) for i in range(1, len(links))]
    for i, anchors in enumerate(links):
        edges += [(anchor + copy, 2 * count + i) for anchor in anchors for copy in (0, count)]
    new_u, new_v = np.array(edges, np.int32).T
    u = np.concatenate([half.u, half.u + count, new_u])
    v = np.concatenate([half.v, half.v + count, new_v])
    return Synthetic(2 * count + len(links), u, v)


def _drawn_twins(half: Synthetic, x: Floats, y: Floats, connectors: int) -> Synthetic:
    hull = _right_hull(x, y)
    start = max(0, (len(hull) - connectors - 1) // 2)
    anchors = hull[start : start + connectors + 1]
    places = (np.arange(connectors) + 0.5) / connectors
    if len(anchors) == 1:
        heights = y[anchors[0]] + places
    else:
        links = _links(anchors, connectors)
        gap = np.array([anchors.index(link[0]) for link in links])
        within = np.arange(connectors) - np.searchsorted(gap, gap) + 1
        share = within / (np.bincount(gap)[gap] + 1)
        heights = y[anchors][gap] + share * np.diff(y[anchors])[gap]
    mirror = x.max() + (max(np.ptp(x), np.ptp(y)) or 1.0) / 16
    return _joined(half, _links(anchors, connectors))._replace(
        x=np.concatenate([x, 2 * mirror - x, np.full(connectors, mirror)]),
        y=np.concatenate([y, y, heights]),
    )


def _right_hull(x: Floats, y: Floats) -> list[int]:
    """The nodes on the right side of the convex hull, at strictly rising heights."""
    rising = np.lexsort((x, y))
    rising = rising[np.append(np.diff(y[rising]) > 0, True)]
    reach = x[rising]
    from_below, from_above = np.maximum.accumulate(reach), np.maximum.accumulate(reach[::-1])[::-1]
    hull: list[int] = []
    for c in rising[(reach == from_below) | (reach == from_above)].tolist():
        while len(hull) >= 2:
            a, b = hull[-2:]
            if (x[b] - x[a]) * (y[c] - y[a]) >= (y[b] - y[a]) * (x[c] - x[a]):
                break
            hull.pop()
        hull.append(c)
    return hull


def _embedded_twins(half: Synthetic, connectors: int) -> Synthetic:
    assert half.rotation is not None
    count, graph = half.node_count, half.graph()
    corners = _face_corners(graph.first_out, half.rotation, connectors + 1)
    links = _links(list(corners), connectors)
    spokes = [(anchor, 2 * count + i) for i, anchors in enumerate(links) for anchor in anchors]
    spokes.sort()
    places = [corners[anchor] for anchor, _ in spokes]
    tail = np.insert(graph.tails(), places, [anchor for anchor, _ in spokes])
    first = np.insert(half.rotation, places, [connector for _, connector in spokes])
    backwards = first[::-1][np.argsort(tail[::-1], kind="stable")]
    second = np.where(backwards < count, backwards + count, backwards)
    around = []
    for i, anchors in enumerate(links):
        around += [anchor + count for anchor in anchors]
        around += [2 * count + i + 1] * (i + 1 < connectors)
        around += anchors[::-1] + [2 * count + i - 1] * (i > 0)
    rotation = np.concatenate([first, second, around], dtype=np.int32)
    return _joined(half, links)._replace(rotation=rotation)


def _face_corners(first_out: Ints, rotation: Ints, most: int) -> dict[int, int]:
    """The first nodes along one face, each with the place in `rotation` where the face opens."""
    corners = {0: 0}
    node = arc = 0
    while len(rotation) and len(corners) < most:
        previous, node = node, int(rotation[arc])
        start, end = int(first_out[node]), int(first_out[node + 1])
        arc = start + (rotation[start:end].tolist().index(previous) + 1) % (end - start)
        if arc == 0:
            break
        corners.setdefault(node, arc)
    return corners
