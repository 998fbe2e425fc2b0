"""r-divisions, against their definition."""

import collections
import math

import networkx as nx
import pytest
from planar_support import family_plane, from_networkx, random_planar

from roadsep.algorithms.planar.division import divide
from roadsep.algorithms.planar.embedding import embed
from roadsep.algorithms.planar.options import PLANAR_METHODS, planar_options


def checked_regions(plane, algorithm, max_size, max_boundary):
    options = planar_options(algorithm, postprocess="expulsion")
    u, v, edge_region, node, node_region = (
        part.tolist() for part in divide(plane, options, max_size, max_boundary)
    )
    tail, head = (plane.nodes[ends].tolist() for ends in plane.embedding.graph.edges())
    assert sorted(zip(u, v, strict=True)) == sorted(
        (min(edge), max(edge)) for edge in zip(tail, head, strict=True)
    )
    regions, homes = collections.defaultdict(set), collections.Counter(node)
    for member, region in zip(node, node_region, strict=True):
        regions[region].add(member)
    assert len(homes) == len(plane.nodes) and sum(map(len, regions.values())) == len(node)
    assert all({a, b} <= regions[r] for a, b, r in zip(u, v, edge_region, strict=True))
    for members in regions.values():
        assert len(members) <= max_size
        assert sum(homes[member] > 1 for member in members) <= max_boundary
    return len(regions), sum(count > 1 for count in homes.values())


@pytest.mark.parametrize("algorithm", PLANAR_METHODS)
def test_any_planar_graph_is_divided_within_both_limits(algorithm):
    for seed, limits in enumerate([(2, 2), (3, 2), (10, 10), (30, 5), (30, 20), (500, 9)]):
        checked_regions(embed(random_planar(seed, 70, seed % 2)), algorithm, *limits)
    for shape in (nx.star_graph(40), nx.wheel_graph(40), nx.empty_graph(9), nx.empty_graph(0)):
        checked_regions(embed(from_networkx(shape)), algorithm, 4, 3)


@pytest.mark.parametrize("family", ["square", "del-max", "stacked", "cylinder"])
@pytest.mark.parametrize("r", [64, 400])
def test_there_are_few_regions_and_few_boundary_nodes(family, r):
    n = 3600
    plane = family_plane(family, n)
    count, shared = checked_regions(plane, "fundamental-cycle", r, int(6 * math.sqrt(r)))
    assert count <= 3 * n / r and shared <= 3 * n / math.sqrt(r)
