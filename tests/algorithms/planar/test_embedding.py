"""The dart structure, against networkx's check of rotation systems and its planarity test."""

import sys

import networkx as nx
import numpy as np
import pytest
from planar_support import (
    PAPER_FAMILIES,
    assert_plane,
    family_plane,
    from_networkx,
    random_planar,
    to_networkx,
)

from roadsep.algorithms.errors import InputError
from roadsep.algorithms.generators.families import generate
from roadsep.algorithms.planar import embedding as embedding_module
from roadsep.algorithms.planar.darts import Embedding, dual, faces, flatten, is_planar
from roadsep.algorithms.planar.embedding import embed
from roadsep.algorithms.planar.options import BFS_ORDERS
from roadsep.algorithms.planar.trees import bfs_tree, cotree, maximize_height, minimize_height
from roadsep.algorithms.planar.triangulation import triangulate, triangulate_from

AWKWARD = [
    nx.path_graph(3),
    nx.path_graph(9),
    nx.star_graph(7),
    nx.cycle_graph(4),
    nx.barbell_graph(4, 2),
    nx.windmill_graph(4, 3),
    nx.complete_bipartite_graph(2, 6),
    nx.balanced_tree(2, 3),
]


@pytest.fixture(params=["planarity", "networkx"])
def either_library(request, monkeypatch):
    if request.param == "planarity":
        pytest.importorskip("planarity")
    else:
        monkeypatch.setitem(sys.modules, "planarity", None)


def edge_set(graph):
    return set(zip(*(ends.tolist() for ends in graph.edges()), strict=True))


def tree_edges(tree):
    darts = tree.entry[tree.nodes[1:]]
    _, head, twin = tree.embedding
    return list(zip(head[twin[darts]].tolist(), head[darts].tolist(), strict=True))


def assert_triangulation(embedding, whole):
    assert_plane(whole)
    assert set(np.diff(faces(whole).first).tolist()) == {3}
    before, after = embedding.graph, whole.graph
    for v in range(before.node_count):
        old = before.head[before.first_out[v] : before.first_out[v + 1]].tolist()
        new = after.head[after.first_out[v] : after.first_out[v + 1]].tolist()
        assert [w for w in new if w in old] == old


@pytest.mark.parametrize("family", PAPER_FAMILIES)
def test_a_family_is_embedded_from_its_drawing_or_its_generator(family, monkeypatch):
    monkeypatch.delattr(embedding_module, "_rotation_from_scratch")
    plane = family_plane(family, 80)
    assert_plane(plane.embedding)
    named = {tuple(sorted(plane.nodes[list(edge)])) for edge in edge_set(plane.embedding.graph)}
    assert named == edge_set(generate(family, 80).graph())


def test_a_crossed_drawing_of_a_planar_graph_is_embedded_from_scratch(either_library):
    for seed in range(20):
        graph = random_planar(seed, 40, connected=False)
        x, y = np.random.default_rng(seed).random((2, graph.node_count))
        plane = embed(graph, x, y)
        assert_plane(plane.embedding)
        assert len(plane.start) - 1 == nx.number_connected_components(to_networkx(graph))


def test_exactly_the_graphs_that_are_not_planar_are_sent_to_planarize(either_library):
    verdicts = set()
    for seed in range(60):
        graph = nx.gnm_random_graph(12, 12 + seed // 3, seed)
        verdicts.add(nx.is_planar(graph))
        if nx.is_planar(graph):
            assert_plane(embed(from_networkx(graph)).embedding)
        else:
            with pytest.raises(InputError, match="roadsep planarize"):
                embed(from_networkx(graph))
    assert verdicts == {True, False}


@pytest.mark.nojit
@pytest.mark.parametrize("shape", AWKWARD)
def test_triangulation_stays_simple_with_cut_vertices_and_bridges(shape):
    embedding = embed(from_networkx(shape)).embedding
    assert_triangulation(embedding, triangulate(embedding))
    for root in range(len(shape)):
        assert_triangulation(embedding, triangulate_from(embedding, root))


@pytest.mark.parametrize("seed", range(30))
def test_triangulating_bfs_reaches_a_whole_face_in_each_step(seed):
    embedding = embed(random_planar(seed, 10 + 2 * seed)).embedding
    turns = np.random.default_rng(seed).permutation(embedding.node_count).astype(np.int32)
    assert_triangulation(embedding, triangulate(embedding, turns))
    root = int(turns[0])
    whole = triangulate_from(embedding, root)
    assert_triangulation(embedding, whole)
    first, darts = faces(embedding)
    sharing = nx.Graph()
    for face in np.split(embedding.head[darts], first[1:-1]):
        sharing.add_edges_from(nx.complete_graph(set(face.tolist())).edges)
    assert dict(enumerate(bfs_tree(whole, root).level)) == nx.shortest_path_length(sharing, root)


@pytest.mark.nojit
def test_the_dual_of_a_cube_is_an_octahedron():
    of_faces, _ = dual(embed(from_networkx(nx.cubical_graph())).embedding)
    assert nx.is_isomorphic(to_networkx(of_faces.graph), nx.octahedral_graph())
    assert nx.is_isomorphic(to_networkx(dual(of_faces)[0].graph), nx.cubical_graph())


@pytest.mark.parametrize("seed", range(15))
def test_a_dual_has_loops_and_parallel_edges_until_it_is_flattened(seed):
    embedding = embed(random_planar(seed, 40)).embedding
    of_faces, _ = dual(embedding)
    assert is_planar(of_faces, 1)
    tails = of_faces.graph.tails()
    assert np.sum(tails == of_faces.head) == 2 * len(list(nx.bridges(to_networkx(embedding.graph))))
    assert nx.is_isomorphic(to_networkx(dual(of_faces)[0].graph), to_networkx(embedding.graph))
    simple = flatten(of_faces)
    assert_plane(simple)
    assert edge_set(simple.graph) == edge_set(of_faces.graph)


@pytest.mark.parametrize("seed", range(10))
def test_tree_and_cotree_share_out_the_edges(seed):
    embedding = embed(random_planar(seed, 40)).embedding
    tree = bfs_tree(embedding, 3)
    other, crossed = cotree(tree)
    assert other.level.min() >= 0 and len(other.nodes) == len(faces(embedding).first) - 1
    darts = np.concatenate([tree.entry[tree.nodes[1:]], crossed[other.entry[other.nodes[1:]]]])
    both = np.concatenate([darts, embedding.twin[darts]])
    assert sorted(both.tolist()) == list(range(len(embedding.head)))


@pytest.mark.parametrize("order", BFS_ORDERS)
def test_every_order_gives_a_bfs_tree(order):
    for seed in range(8):
        embedding = embed(random_planar(seed, 60)).embedding
        graph, tree = to_networkx(embedding.graph), bfs_tree(embedding, 5, order, seed)
        distance = nx.shortest_path_length(graph, 5)
        assert dict(enumerate(tree.level)) == distance
        assert nx.shortest_path_length(nx.Graph(tree_edges(tree)), 5) == distance


@pytest.mark.nojit
def test_the_order_decides_who_adopts_the_shared_children():
    # Nodes 1 and 2 share the children 3 and 4; node 2 has two more, and so the higher degree.
    edges = [(0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 4), (2, 5), (2, 6)]
    embedding = Embedding.from_rotation(from_networkx(nx.Graph(edges)))

    def parents(order, seed=0):
        parent = {child: v for v, child in tree_edges(bfs_tree(embedding, 0, order, seed))}
        return parent[3], parent[4]

    assert parents("standard") == parents("ascending") == (1, 1)
    assert parents("descending") == (2, 2)
    assert parents("balanced") == (1, 2)
    assert {parents("permuted", seed) for seed in range(12)} == {(1, 1), (2, 2)}


def test_height_control_reaches_the_diameter_and_the_radius_of_a_tree():
    for seed in range(10):
        embedding = embed(from_networkx(nx.random_labeled_tree(40, seed=seed))).embedding
        graph = to_networkx(embedding.graph)

        def grow(root, embedding=embedding):
            return bfs_tree(embedding, root)

        assert maximize_height(grow(seed), 1, grow).height == nx.diameter(graph)
        assert minimize_height(grow(seed), 1, grow).height == nx.radius(graph)
