"""Graphs of every awkward shape, and slow, literal versions of the tree and the hierarchy."""

import collections

import networkx as nx
import numpy as np

from roadsep.algorithms.graph import Graph
from roadsep.graphdb import Network

SHAPES = {
    "empty": nx.empty_graph(0),
    "one node": nx.empty_graph(1),
    "one edge": nx.path_graph(2),
    "no edges": nx.empty_graph(30),
    "path": nx.path_graph(70),
    "short path": nx.path_graph(5),
    "cycle": nx.cycle_graph(41),
    "star": nx.star_graph(60),
    "clique": nx.complete_graph(20),
    "near clique": nx.complete_multipartite_graph(2, *[1] * 18),
    "bipartite": nx.complete_bipartite_graph(9, 30),
    "lollipop": nx.lollipop_graph(18, 25),
    "tree": nx.random_labeled_tree(90, seed=1),
    "grid": nx.grid_2d_graph(12, 9),
    "expander": nx.random_regular_graph(5, 60, seed=1),
    "three grids": nx.disjoint_union_all([nx.grid_2d_graph(6, 6)] * 3),
    "debris": nx.gnm_random_graph(150, 110, seed=2),
    "four arms": nx.corona_product(nx.complete_graph(4), nx.path_graph(20)),
}


def network_of(shape):
    numbered = nx.convert_node_labels_to_integers(shape)
    u, v = np.array(numbered.edges, int).reshape(-1, 2).T
    return Network.from_edges(len(numbered), u, v)


def graph_of(shape):
    return network_of(shape).graph()


def to_networkx(graph: Graph):
    result = nx.empty_graph(graph.node_count)
    result.add_edges_from(zip(*(ends.tolist() for ends in graph.edges()), strict=True))
    return result


def random_case(seed):
    """A graph with an order that is random, or by degree, which gives bushier trees."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 90))
    graph = Graph.from_arcs(n, *rng.integers(n, size=(2, int(n * rng.uniform(0.5, 2.5)))))
    order = rng.permutation(n)
    if seed % 2:
        order = order[np.argsort(np.diff(graph.first_out)[order], kind="stable")]
    return graph, order


def eliminate(graph, order):
    """Each node's parent and upward degree, from building the chordal supergraph."""
    rank = {node: position for position, node in enumerate(order.tolist())}
    around = {node: set(others) for node, others in to_networkx(graph).adjacency()}
    parent, up_degree = {}, {}
    for node in rank:
        upward = {other for other in around[node] if rank[other] > rank[node]}
        for other in upward:
            around[other] |= upward
        parent[node], up_degree[node] = min(upward, key=rank.get, default=-1), len(upward)
    return [[values[node] for node in sorted(rank)] for values in (parent, up_degree)]


def peel(graph, order, threshold):
    """The set of (level, piece, separator or None), by removing nodes from the graph itself."""
    whole, rank = to_networkx(graph), {node: i for i, node in enumerate(order.tolist())}
    pending, found = [(0, part) for part in nx.connected_components(whole)], set()
    while pending:
        level, piece = pending.pop()
        rest, path = set(piece), set()
        while True:
            path.add(max(rest, key=rank.get))
            parts = list(nx.connected_components(whole.subgraph(rest - path)))
            significant = [part for part in parts if len(part) / len(piece) >= threshold]
            if len(significant) != 1:
                break
            rest = significant[0]
        splits = significant or (parts and sum(map(len, parts)) / len(piece) >= 2 * threshold)
        found.add((level, frozenset(piece), frozenset(path) if splits else None))
        if splits:
            parts = nx.connected_components(whole.subgraph(piece - path))
            pending += [(level + 1, part) for part in parts]
    return found


def checked_division(graph, division, max_size, max_boundary):
    """The sizes of an r-division's regions, and how many nodes are shared."""
    u, v, edge_region, node, node_region = (part.tolist() for part in division)
    assert sorted(zip(u, v, strict=True)) == sorted(zip(*graph.edges(), strict=True))
    regions, homes = collections.defaultdict(set), collections.Counter(node)
    for member, region in zip(node, node_region, strict=True):
        regions[region].add(member)
    assert len(homes) == graph.node_count and sum(map(len, regions.values())) == len(node)
    assert sorted(regions) == list(range(len(regions)))
    assert all({a, b} <= regions[r] for a, b, r in zip(u, v, edge_region, strict=True))
    for members in regions.values():
        assert len(members) <= max_size
        assert sum(homes[member] > 1 for member in members) <= max_boundary
    return list(map(len, regions.values())), sum(count > 1 for count in homes.values())
