"""Drawings full of degenerate cases, and planarizing by brute force in exact fractions."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from roadsep.graphdb import Network


def drawing(points, edges, **fields):
    x, y = np.array(points, float).reshape(-1, 2).T
    u, v = np.array(edges, int).reshape(-1, 2).T
    return Network.from_edges(len(x), u, v, x=x, y=y, **fields)


def segments(*ends, **fields):
    """Each row (x1, y1, x2, y2) as an edge between two nodes of its own."""
    return drawing(ends, np.arange(2 * len(ends)), **fields)


def lattice_network(seed, side=5, nodes=12, arcs=16):
    rng = np.random.default_rng(seed)
    x, y = rng.integers(side, size=(2, nodes))
    tail, head = rng.integers(nodes, size=(2, arcs))
    return Network(nodes, tail, head, {"time": rng.integers(1, 99, arcs)}, x=x, y=y)


def exact_points(network):
    return [(Fraction(x), Fraction(y)) for x, y in zip(network.x, network.y, strict=True)]


def area(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def inside(point, a, b):
    return min(a, b) < point < max(a, b) and area(a, b, point) == 0


def crossing(a, b, c, d):
    at_a, at_b = area(c, d, a), area(c, d, b)
    if at_a * at_b >= 0 or area(a, b, c) * area(a, b, d) >= 0:
        return None
    t = at_a / (at_a - at_b)
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])


def brute_force(network):
    """Each edge's points in order, and the counts."""
    points = exact_points(network)
    edges = zip(*(ends.tolist() for ends in network.graph().edges()), strict=True)
    ends = {(u, v): (points[u], points[v]) for u, v in edges}
    lines = {edge: (a, b) for edge, (a, b) in ends.items() if a != b}
    counts, found = Counter(), set()
    for (a, b), (c, d) in combinations(lines.values(), 2):
        if point := crossing(a, b, c, d):
            counts["crossing_pairs"] += 1
            found.add(point)
        touches = inside(a, c, d) or inside(b, c, d) or inside(c, a, b) or inside(d, a, b)
        counts["touching_pairs"] += touches
        if area(a, b, c) == area(a, b, d) == 0:
            counts["overlapping_pairs"] += max(min(a, b), min(c, d)) < min(max(a, b), max(c, d))
    paths = {
        edge: [a, *sorted((p for p in found | {*points} if inside(p, a, b)), reverse=a > b), b]
        for edge, (a, b) in lines.items()
    }
    through = Counter(point for path in paths.values() for point in path[1:-1])
    isolated = {*points} - {point for line in lines.values() for point in line}
    counts["isolated_touches"] = sum(through[point] for point in isolated)
    counts["merged_nodes"] = len(points) - len({*points})
    counts["zero_length_edges"] = len(ends) - len(lines)
    counts["crossings"] = len(found - {*points})
    counts["multiple_crossings"] = sum(through[point] >= 3 for point in found - {*points})
    return paths, +counts


def assert_plane(network):
    """No two nodes share a position, and edges meet nodes and edges only at their ends."""
    # One power of two makes all positions integers, which are much quicker than fractions.
    points = exact_points(network)
    unit = max((value.denominator for point in points for value in point), default=1)
    points = [(int(x * unit), int(y * unit)) for x, y in points]
    assert len({*points}) == len(points)
    lines = [(points[u], points[v]) for u, v in zip(*network.graph().edges(), strict=True)]
    assert not any(inside(point, *line) for line in lines for point in points)
    assert not any(crossing(*first, *second) for first, second in combinations(lines, 2))


def rounded_steps(path):
    return list(pairwise((float(x), float(y)) for x, y in path))
