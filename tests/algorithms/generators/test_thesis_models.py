"""The thesis's parameters and its three controls, against their definitions."""

import collections

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from roadsep.algorithms.generators.families import checked_nodes, checked_parameters, generate
from roadsep.algorithms.generators.noise import NoiseField
from roadsep.algorithms.generators.points import in_unit_disk
from roadsep.algorithms.generators.tree_distance import partners
from roadsep.algorithms.graph import Graph
from roadsep.graphdb import Database

CLUSTERS = "hierarchical-delaunay"


def edges_of(model):
    return {(min(edge), max(edge)) for edge in zip(model.u.tolist(), model.v.tolist(), strict=True)}


def distances_of(model):
    at = np.column_stack([model.x, model.y])
    return distance_matrix(at, at)


@pytest.mark.parametrize(
    ("given", "nodes"),
    [
        ({"preset": "thesis-small"}, 1 + 50 * (1 + 15 + 160 + 880)),
        ({"preset": "thesis-large"}, 201 + 100 * 50 + 2080 * 35 + 23_400 * 25),
        ({"fraction": [1, 0.29], "points": [99, 2]}, 100 + 29 * 2),
        ({"fraction": 0.5, "points": 3, "radius": [4, 2]}, 4 + 2 * 3),
    ],
)
def test_levels_give_the_size(given, nodes):
    assert checked_nodes(CLUSTERS, None, checked_parameters(CLUSTERS, given)) == nodes


def test_each_level_has_its_own_fraction_count_and_radius():
    """The radii lie so far apart that the clusters of each level can be told by distance."""
    levels = dict(fraction=[1, 0.5, 0.1], points=[9, 4, 7], radius=[1e6, 1e3, 1])
    apart = distances_of(generate(CLUSTERS, None, 0, **levels)) * 2 * 1_001_001

    def clusters(width):
        return sorted(map(len, nx.connected_components(nx.from_numpy_array(apart <= width))))

    assert clusters(2) == [1] * 27 + [8] * 3
    assert sorted(size % 7 for size in clusters(2002)) == [1] * 5 + [5] * 5
    assert 1 < apart[apart <= 10].max() <= 2 and 1000 < apart[apart <= 10_000].max() <= 2002


@pytest.mark.parametrize("nodes", [1, 5, 10, 23, 30, 400])
def test_levels_stretch_to_a_size_that_is_given(nodes):
    levels = dict(fraction=[1, 0.5], points=[9, 4], radius=[5, 1])
    model = generate(CLUSTERS, nodes, **levels)
    assert model.node_count == nodes
    assert (edges_of(model) == edges_of(generate(CLUSTERS, **levels))) == (nodes == 30)


def test_a_preset_is_stored_as_the_lists_it_stands_for(cli, db_path):
    lists = ["-p", "fraction=1,.3,.2,.1", "-p", "points=3", "-p", "radius=1000,424,120,17"]
    assert f"{CLUSTERS}-13: 13 nodes" in cli("generate", CLUSTERS, *lists).out
    assert "Give --nodes" in cli("generate", "square", status=1).err
    with Database(db_path) as db:
        db.generate(CLUSTERS, preset="thesis-small", points=3, name="named")
        assert len(db.sql("select distinct content_hash, parameters from graphs")) == 1


def test_a_study_tells_levels_from_a_grid(db, tmp_path):
    entries = [
        "nodes = 40\nfraction = [0.2, 0.5]",
        "fraction = [1, 0.5]\npoints = [9, 4]",
        "nodes = 20\npoints = [[9, 4], [5, 5]]",
        "preset = 'thesis-small'\npoints = 3",
    ]
    study = tmp_path / "study.toml"
    study.write_text("".join(f"[[inputs]]\ngenerate = '{CLUSTERS}'\n{keys}\n" for keys in entries))
    for _ in range(2):
        db.study(study, out=tmp_path)
    assert sorted(graph.name.removeprefix(f"{CLUSTERS}-") for graph in db.list()) == [
        "13-points=3,3,3,3-preset=thesis-small",
        "20-points=5,5",
        "20-points=9,4",
        "30-fraction=1,0.5-points=9,4",
        "40-fraction=0.2",
        "40-fraction=0.5",
    ]


def test_the_thesis_noise_is_clamped_and_keeps_a_quarter_of_the_disk():
    x, y = in_unit_disk(20_000, np.random.default_rng(0))
    thesis = checked_parameters("barrier-noise", {"preset": "thesis"})

    def product(frequencies, amplitude, seed=0):
        return NoiseField(frequencies, np.random.default_rng(seed), amplitude).product(x, y)

    assert product([64], 3) == pytest.approx(np.clip(0.5 + 3 * (product([64], 1) - 0.5), 0, 1))
    for amplitude, share in ((1, 0.31), (thesis["amplitude"], 0.24)):
        kept = [product(thesis["frequencies"], amplitude, seed) > 0.5**11 for seed in range(8)]
        assert np.mean(kept) == pytest.approx(share, abs=0.015)
    assert edges_of(generate("barrier-noise", 99, **thesis)) != edges_of(
        generate("barrier-noise", 99)
    )


@pytest.mark.nojit
@pytest.mark.parametrize(
    "tree",
    [nx.path_graph(9), nx.star_graph(6), nx.balanced_tree(2, 3), nx.path_graph(2)]
    + [nx.random_labeled_tree(10 + 4 * seed, seed=seed) for seed in range(5)],
)
def test_partners_take_exactly_their_share_of_the_weight(tree):
    """With whole weights, evenly spaced shares hit each partner as often as it weighs."""
    count = len(tree)
    weight = np.append([0, 0], np.random.default_rng(count).integers(4, size=2 * count - 2))
    expected = collections.Counter()
    ends, shares = [], []
    for end, row in nx.all_pairs_shortest_path_length(tree):
        expected += {(end, other): weight[hops] for other, hops in row.items()}
        total = weight[list(row.values())].sum()
        if not total:
            expected[end, -1] = total = 1
        ends += [end] * total
        shares += list((np.arange(total) + 0.5) / total)
    graph = Graph.from_arcs(count, *np.array(tree.edges).T)
    found = partners(graph, weight.astype(float), np.array(ends[::-1]), np.array(shares[::-1]))
    assert collections.Counter(zip(ends[::-1], found.tolist(), strict=True)) == expected


@pytest.mark.parametrize(("family", "decay"), [("tree-locality", 3.3), ("random-sparse", 0)])
def test_added_edges_span_the_tree_distances_of_a_plain_sampler(family, decay):
    model = generate(family, 600, 5, degree=3)
    tree = edges_of(generate("random-tree", 600, 5))
    assert tree < edges_of(model) and len(model.u) == 900
    hops = nx.floyd_warshall_numpy(nx.Graph(tree), range(600))
    chance = np.where(hops > 1, np.maximum(hops, 1) ** -decay, 0)
    rng, means = np.random.default_rng(0), []
    for _ in range(12):
        plain = set()
        while len(plain) < 301:
            end = rng.integers(600)
            plain.add(frozenset((end, rng.choice(600, p=chance[end] / chance[end].sum()))))
        means.append(np.mean([np.log(hops[tuple(edge)]) for edge in plain]))
    found = np.mean([np.log(hops[edge]) for edge in edges_of(model) - tree])
    assert abs(found - np.mean(means)) < 3.5 * np.std(means)


@pytest.mark.parametrize(("nodes", "degree"), [(300, 2.5), (300, 6), (8, 6)])
def test_geometric_locality_adds_only_edges_within_the_trees_longest(nodes, degree):
    model = generate("geometric-locality", nodes, 2, degree=degree)
    apart = distances_of(model)
    tree = minimum_spanning_tree(apart).tocoo()
    within = {(u, v) for u, v in np.argwhere(apart <= tree.data.max()).tolist() if u < v}
    assert edges_of(model._replace(u=tree.row, v=tree.col)) <= edges_of(model) <= within
    assert len(model.u) == min(len(within), degree * nodes / 2)
