from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pytest
from drawings import drawing, lattice_network

from roadsep.algorithms.elimination.hierarchy import separator_hierarchy
from roadsep.algorithms.elimination.tree import elimination_tree
from roadsep.algorithms.planarization.carry import (
    Pieces,
    carry_hierarchy,
    carry_separation,
    in_cut_component,
)
from roadsep.algorithms.planarization.paths import Origins
from roadsep.algorithms.separation import SEPARATOR, A, B
from roadsep.algorithms.traversal import minimum_vertex_cut
from roadsep.graphdb.planarization.compute import planarize_network


def origins_of(network):
    _, u, v, result, *_ = planarize_network(network)
    edge, tail, head = result.paths
    is_crossing = np.isin(np.arange(len(result.x)), result.crossings)
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    return Origins(result.image, is_crossing, low, high, u[edge], v[edge])


def with_terminals(edges, a, b, removed):
    graph = nx.Graph([*edges, *(("A", node) for node in a), *(("B", node) for node in b)])
    graph.add_nodes_from("AB")
    graph.remove_nodes_from(removed)
    return graph


def assert_minimum_cut(origins, side, cut):
    """`side` is a dict on the nodes of the piece. Uses all of the piece's planar edges."""
    rows = zip(*(column.tolist() for column in origins[2:]), strict=True)
    edges = [(u, v) for u, v, first, second in rows if first in side and second in side]
    a, b, separator = (
        {int(origins.image[node]) for node in side if side[node] == wanted}
        for wanted in (A, B, SEPARATOR)
    )
    graph = igraph.Graph.from_networkx(with_terminals(edges, a, b, separator))
    source, sink = map(graph.vs["_nx_name"].index, "AB")
    assert len(cut) == len({*cut} - separator) == graph.vertex_connectivity(source, sink)
    assert not nx.has_path(with_terminals(edges, a, b, separator | {*cut}), "A", "B")


def random_sides(network, rng):
    side = rng.choice(np.int8([A, B]), network.node_count)
    for u, v in zip(network.tail, network.head, strict=True):
        if {side[u], side[v]} == {A, B}:
            side[rng.choice([u, v])] = SEPARATOR
    return side


def test_the_cut_is_the_smallest_and_has_the_most_preferred_nodes():
    for seed in range(120):
        rng = np.random.default_rng(seed)
        u, v = rng.integers(8, size=(2, 11))
        in_a, in_b, preferred = rng.random((3, 8)) < [[0.3], [0.3], [0.5]]
        graph = with_terminals(zip(u, v, strict=True), *map(np.flatnonzero, (in_a, in_b)), [])

        def cuts(nodes, graph=graph):
            return not nx.has_path(nx.restricted_view(graph, nodes, []), "A", "B")

        cut = minimum_vertex_cut(u, v, in_a, in_b, preferred).tolist()
        assert cuts(cut)
        assert not cut or not any(map(cuts, combinations(range(8), len(cut) - 1)))
        others = filter(cuts, combinations(range(8), len(cut)))
        assert preferred[cut].sum() == max(preferred[list(other)].sum() for other in others)


@pytest.mark.nojit
def test_a_bridge_between_the_sides_needs_its_crossing():
    """As in Figure 3.6 of the thesis."""
    points = [(0, 0), (2, 2), (0, 2), (2, 0), (3, 1)]
    origins = origins_of(drawing(points, [(0, 1), (2, 3), (1, 4), (3, 4)]))
    assert carry_separation(origins, np.int8([A, A, B, B, SEPARATOR])).tolist() == [5]
    assert carry_separation(origins, np.int8([A, SEPARATOR, A, SEPARATOR, B])).tolist() == []


@pytest.mark.parametrize("side_length", [4, 8, 1000])
def test_carried_separations_agree_with_igraph(side_length):
    sizes = []
    for seed in range(40):
        network = lattice_network(seed, side_length, 16, 12)
        side = random_sides(network, np.random.default_rng(seed))
        origins = origins_of(network)
        cut = carry_separation(origins, side).tolist()
        assert_minimum_cut(origins, dict(enumerate(side)), cut)
        sizes.append(len(cut))
        parts = nx.connected_components(nx.Graph(zip(network.tail, network.head, strict=True)))
        own = {v: side[v] for part in parts if SEPARATOR in side[list(part)] for v in part}
        within = in_cut_component(network.graph(), side)
        assert np.flatnonzero(within).tolist() == sorted(own)
        assert_minimum_cut(origins, own, carry_separation(origins, side, within).tolist())
    assert len(set(sizes)) > 2


@pytest.mark.parametrize("side_length", [5, 1000])
def test_carried_hierarchies_agree_with_igraph_on_each_piece(side_length):
    added = 0
    for seed in range(12):
        network = lattice_network(seed, side_length, 40, 44)
        graph = network.graph()
        order = np.argsort(np.diff(graph.first_out), kind="stable").astype(np.int32)
        tree = separator_hierarchy(elimination_tree(graph, order))
        pieces = Pieces(tree.piece, tree.parent, tree.level, tree.subgraph_size)
        chosen = (tree.separator_size > 0) & (tree.subgraph_size >= 5)
        origins = origins_of(network)
        owner, node = carry_hierarchy(origins, pieces, chosen)
        assert chosen[owner].all()
        for piece in np.flatnonzero(chosen):
            assert_minimum_cut(origins, sides_within(tree, piece), node[owner == piece].tolist())
        added += np.count_nonzero(tree.level[owner] > 0)
    assert added > 10


def sides_within(tree, piece):
    def nodes_below(top):
        own = np.flatnonzero(tree.piece == top).tolist()
        return own + [v for child in np.flatnonzero(tree.parent == top) for v in nodes_below(child)]

    parts = sorted(map(nodes_below, np.flatnonzero(tree.parent == piece)), key=len, reverse=True)
    sides = {A: [], B: []}
    for part in parts:
        min(sides.values(), key=len).extend(part)
    sides[SEPARATOR] = np.flatnonzero(tree.piece == piece).tolist()
    return {node: side for side, nodes in sides.items() for node in nodes}
