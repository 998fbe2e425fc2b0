import hashlib
import itertools
import pickle

import numpy as np
import pytest
from shapes import AWKWARD, as_igraph, from_edges, grid, holed_grid, random_graph

from roadsep.algorithms.dissection.order import flow_order, order_task, split_order
from roadsep.algorithms.dissection.separate import flow_separation
from roadsep.algorithms.elimination.hierarchy import separator_hierarchy
from roadsep.algorithms.elimination.tree import elimination_tree
from roadsep.algorithms.errors import InputError
from roadsep.algorithms.geometry.projection import to_plane

PRESETS = ("fast", "default", "strong")
OBJECTIVES = ("search", "height")


def is_permutation(order, graph):
    return np.array_equal(np.sort(order), np.arange(graph.node_count))


def search_arcs(graph, order):
    tree = elimination_tree(graph, order)
    return int(tree.up_degree.astype(np.int64) @ tree.subtree_size) / graph.node_count


@pytest.mark.parametrize("name", AWKWARD)
def test_any_shape_gets_an_order(name):
    graph = AWKWARD[name]
    same, scattered = np.zeros(graph.node_count), np.random.default_rng(0).random(graph.node_count)
    for balance, x in itertools.product((None, 0.5), (None, same, scattered)):
        assert is_permutation(flow_order(graph, x, x, balance=balance), graph)
    for preset, objective in [("fast", "search"), ("strong", "search"), ("default", "height")]:
        assert is_permutation(flow_order(graph, preset=preset, objective=objective), graph)


def test_random_graphs_get_orders():
    for seed in range(120):
        graph, x, y = random_graph(seed, 200)
        preset, objective = PRESETS[seed // 3 % 2 + (seed < 12)], OBJECTIVES[seed // 6 % 2]
        order = flow_order(graph, x, y, seed=seed, preset=preset, objective=objective)
        assert is_permutation(order, graph), seed


@pytest.mark.nojit
@pytest.mark.parametrize("seed", range(6))
def test_small_graphs_get_orders(seed):
    """With the compiler off, every index is checked and every overflow is reported."""
    graph, x, y = random_graph(seed, 50) if seed < 5 else holed_grid(0, 12, 0.9)
    assert is_permutation(flow_order(graph, x, y, seed=2**31 - 1 - seed, preset="fast"), graph)
    assert is_permutation(flow_order(graph, x, y, balance=0.6, preset="fast"), graph)


@pytest.mark.parametrize("name", ["star", "clique", "cliques"])
def test_stars_and_cliques_get_no_fill(name):
    graph = AWKWARD[name]
    assert elimination_tree(graph, flow_order(graph)).up_degree.sum() == graph.edge_count


def test_a_balanced_tree_is_ordered_no_higher_than_it_is():
    assert elimination_tree(AWKWARD["tree"], flow_order(AWKWARD["tree"])).depth.max() <= 7


def test_a_long_path_gets_a_low_tree():
    n = 1_000_000
    graph = from_edges(n, np.column_stack([np.arange(n - 1), np.arange(1, n)]))
    assert elimination_tree(graph, flow_order(graph)).depth.max() <= 2 * np.log2(n)


def test_the_top_separator_is_the_bottleneck():
    graph, x, y = grid(81, 30)
    u, v = graph.edges()
    river = (x[u] == 35) & (x[v] == 36) & ~np.isin(y[u], [3, 20])
    graph = from_edges(graph.node_count, np.column_stack([u, v])[~river])
    for positions in ((x, y), (None, None)):
        pieces = separator_hierarchy(elimination_tree(graph, flow_order(graph, *positions)))
        top = pieces.piece == 0
        assert sorted(y[top]) == [3, 20] and set(x[top]) <= {35, 36}


def test_positions_that_say_nothing_fall_back_to_distances():
    graph, x, y = holed_grid(1, 60)
    without = flow_order(graph)
    assert search_arcs(graph, without) < 1.15 * search_arcs(graph, flow_order(graph, x, y))
    assert np.array_equal(flow_order(graph, x * 0, y * 0), without)
    assert np.array_equal(flow_order(graph, np.where(x == 5, np.nan, x), y), without)


@pytest.mark.parametrize("how", [{}, {"balance": 2 / 3}, {"objective": "height"}], ids=str)
def test_the_seed_alone_decides_the_order(how):
    graph, x, y = holed_grid(2, 90)
    orders = [flow_order(graph, x, y, seed=7, threads=t, **how) for t in (1, 3, 16)]
    assert all(np.array_equal(orders[0], order) for order in orders[1:])
    assert not np.array_equal(orders[0], flow_order(graph, x, y, seed=8, **how))


def digest(array):
    return hashlib.sha256(array.astype(array.dtype.newbyteorder("<")).tobytes()).hexdigest()[:12]


def town():
    """A holed grid in degrees, whose many ties turn on the last bit of a position.

    Its holes come from whole numbers alone, so that no release of numpy changes them.
    """
    graph, x, y = grid(70, 60)
    edges = np.column_stack(graph.edges())
    kept = np.arange(len(edges)) ** 3 % 10_007 % 10 < 8
    places = to_plane(-74.0 + x / 1000, 40.7 + y / 1000, geographic=True)
    return from_edges(graph.node_count, edges[kept]), *places


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({"preset": "fast"}, "24ed17824950"),
        ({}, "a6626282a796"),
        ({"preset": "strong", "seed": 3}, "eaaf38ee163a"),
        ({"objective": "height"}, "296c6aa1999e"),
        ({"balance": 0.6}, "e9aebf7d9a6f"),
    ],
    ids=str,
)
def test_every_processor_gives_this_order(how, expected):
    """A change to the algorithm may change these. A change of machine must not."""
    assert digest(flow_order(*town(), **how)) == expected


def test_every_processor_gives_these_positions_and_this_separator():
    graph, x, y = town()
    assert (digest(np.stack([x, y])), digest(flow_separation(graph, x, y))) == (
        "9e3bc11709be",
        "6aee6efc06c4",
    )


def test_tasks_done_elsewhere_give_the_same_order():
    cases = [holed_grid(3, 70), (holed_grid(4, 50, 0.55)[0], None, None)]
    cases += [(graph, None, None) for graph in AWKWARD.values()]
    cases += [random_graph(seed, 300) for seed in range(8)]
    for (graph, x, y), balance, parts in itertools.product(cases, (None, 0.7), (1, 6)):
        split = split_order(graph, x, y, seed=5, balance=balance, parts=parts)
        results = [order_task(pickle.loads(pickle.dumps(task))) for task in split.tasks]
        assert np.array_equal(split.join(results), flow_order(graph, x, y, seed=5, balance=balance))
    assert len(split_order(*cases[0], parts=6).tasks) >= 6


@pytest.mark.parametrize("balance", [0.5, 2 / 3])
def test_every_level_keeps_the_balance(balance):
    for graph, x, y in [holed_grid(5, 30), *(random_graph(seed, 80) for seed in range(30))]:
        tree = elimination_tree(graph, flow_order(graph, x, y, balance=balance))
        pieces, whole = separator_hierarchy(tree, 0.05, balance), as_igraph(graph)
        below = [{piece} for piece in range(len(pieces.parent))]
        for piece in reversed(range(len(below))):
            if pieces.parent[piece] >= 0:
                below[pieces.parent[piece]] |= below[piece]
        for piece in np.flatnonzero(pieces.separator_size):
            rest = np.flatnonzero(np.isin(pieces.piece, list(below[piece] - {piece})))
            largest = max(whole.subgraph(rest).connected_components().sizes())
            assert largest / pieces.subgraph_size[piece] <= balance


def test_progress_rises_to_one():
    shares = []
    flow_order(*holed_grid(6, 250), progress=shares.append, threads=1)
    assert shares == sorted(shares) and shares[0] >= 0 and shares[-1] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "best"}, "no preset 'best'"),
        ({"objective": "width"}, "no objective 'width'. Choose search or height"),
        ({"balance": 0.3}, "from 0.5 to below 1"),
        ({"threads": 0}, "at least 1"),
        ({"x": np.zeros(3), "y": np.zeros(300)}, "one value for each of the 300 nodes"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        flow_order(AWKWARD["path"], **options)


@pytest.mark.parametrize("balance", [None, 2 / 3])
def test_a_node_joined_to_all_others_goes_on_top(balance):
    graph, x, y = grid(20, 20)
    plain = elimination_tree(graph, flow_order(graph, x, y, balance=balance)).depth.max()
    apex = from_edges(401, [*zip(*graph.edges(), strict=True), *((v, 400) for v in range(400))])
    order = flow_order(apex, np.append(x, -50), np.append(y, -50), balance=balance)
    assert elimination_tree(apex, order).depth.max() < 1.3 * plain
    assert flow_order(AWKWARD["star"], balance=balance)[-1] == 0


@pytest.mark.parametrize("preset", PRESETS)
def test_shuffled_positions_do_little_harm(preset):
    graph, x, y = holed_grid(7, 60)
    shuffled = np.random.default_rng(0).permutation(graph.node_count)
    orders = (flow_order(graph, x[i], y[i], preset=preset) for i in (shuffled, np.sort(shuffled)))
    assert search_arcs(graph, next(orders)) < 1.5 * search_arcs(graph, next(orders))


def test_the_height_objective_gives_a_lower_tree():
    graph, x, y = holed_grid(8, 70, 0.7)
    search, height = (
        elimination_tree(graph, flow_order(graph, x, y, objective=objective)).depth.max()
        for objective in OBJECTIVES
    )
    assert height < search


def test_a_tree_too_high_for_powers_of_two_is_still_refined():
    n = 2500
    graph = from_edges(n, np.random.default_rng(0).integers(n, size=(6 * n, 2)))
    with np.errstate(all="raise", under="ignore"):
        order = flow_order(graph, preset="fast", objective="height")
    assert 1024 < elimination_tree(graph, order).depth.max() < 0.7 * n
