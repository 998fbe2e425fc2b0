"""Pools count no network twice, and mix no methods."""

from dataclasses import replace

import numpy as np
import pytest
from planted import plant, planted_hierarchy, scattered_network, store_hierarchy, store_planted
from scipy import stats

from support import grid_network

TREE = planted_hierarchy(0, 20_000)


def pools(db, per="country"):
    query = "select label, method, graphs from fit_scaling(?)"
    return {(label, method): graphs for label, method, graphs in db._store.rows(query, [per])}


def part(network, chosen):
    return replace(network, node_count=chosen.sum(), x=network.x[chosen], y=network.y[chosen])


def test_a_country_pools_the_newest_order_of_each_graph_by_method(db):
    first, _ = plant(db, "a", 1, country="X")
    _, second = plant(db, "b", 2, country="X")
    newest = planted_hierarchy(3, 20_000)
    store_hierarchy(db, first, newest)
    store_hierarchy(db, first, planted_hierarchy(4, 20_000, 0.7), "metis")
    plant(db, "tiny", 5, 500, country="Y")
    flow, metis, tiny = db._store.records("from scaling_by_country")
    size, separator = (
        np.concatenate([tree[column][tree["subgraph_size"] >= 128] for tree in (newest, second)])
        for column in ("subgraph_size", "separator_size")
    )
    line = stats.linregress(np.log(size), np.log(np.array(separator)))
    assert (flow["method"], flow["graphs"], flow["pieces"]) == ("flow", ["a", "b"], len(size))
    assert flow["exponent"] == pytest.approx(line.slope)
    assert (metis["method"], metis["graphs"]) == ("metis", ["a"])
    assert (tiny["country"], tiny["exponent"]) == ("Y", None)
    assert tiny["reason"].startswith("too few pieces")
    by_method = db._store.rows("select method, graphs from scaling_by_method")
    assert by_method == [("flow", ["a", "b", "tiny"]), ("metis", ["a"])]
    binned = "select sum(pieces) from bin_scaling('country', 128) where label = 'X' and method = ?"
    assert db._store.value(binned, ["flow"]) == len(size)


def test_a_planarized_graph_stands_in_only_where_its_original_is_missing(db):
    original = store_planted(db, grid_network(9), "g", TREE, country="X")
    planar = store_planted(
        db, grid_network(10), "p", TREE, origin="planarize", parent=original, country="X"
    )
    store_hierarchy(db, planar, TREE, "metis")
    assert pools(db) == {("X", "flow"): ["g"], ("X", "metis"): ["p"]}
    rows = db._store.rows("select planarized, method, graphs from scaling_by_planarity")
    assert rows == [(False, "flow", ["g"]), (True, "flow", ["p"])]


def test_extracts_count_unless_they_share_roads(db):
    whole = scattered_network(0, 20_000)
    parent = store_planted(db, whole, "whole", TREE, country="X")
    parts = {"west": whole.x < 0.6, "east": whole.x >= 0.6, "far west": whole.x < 0.2}
    for name, chosen in parts.items():
        options = {"origin": "extract", "parent": parent, "country": "X"}
        graph = store_planted(db, part(whole, chosen), name, TREE, **options)
        store_hierarchy(db, graph, TREE, "metis")
    assert pools(db) == {("X", "flow"): ["whole"], ("X", "metis"): ["east", "west"]}


def test_the_same_roads_ingested_twice_count_once(db):
    roads = scattered_network(0, 20_000)
    store_planted(db, part(roads, roads.y < 0.5), "city", TREE, country="X")
    store_planted(db, roads, "land", TREE, country="X")
    bare = replace(grid_network(6, 4), x=None, y=None)
    store_planted(db, bare, "metis file", TREE, country="Y")
    store_planted(db, grid_network(6, 4), "dimacs file", TREE, country="Y")
    store_planted(db, grid_network(4, 6), "same counts", TREE, country="Y")
    assert pools(db) == {("X", "flow"): ["land"], ("Y", "flow"): ["metis file", "same counts"]}


def test_of_graphs_that_overlap_in_part_the_largest_counts(db):
    for name, (low, high) in {"a": (0, 0.5), "b": (0.3, 0.7), "c": (0.35, 0.6)}.items():
        roads = scattered_network(0, 20_000)
        store_planted(db, part(roads, (low <= roads.x) & (roads.x < high)), name, TREE, country="X")
    assert pools(db) == {("X", "flow"): ["a"]}


def test_synthetic_networks_stay_apart_from_real_ones(db):
    plant(db, "real", 0)
    store_planted(db, grid_network(5), "model", TREE, origin="generate")
    assert pools(db) == {(None, "flow"): ["real"]}
    assert pools(db, "method") == {("real", "flow"): ["real"], ("synthetic", "flow"): ["model"]}
