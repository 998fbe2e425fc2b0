"""`import roadsep`: the functions that need no database, and what the front door exports."""

import inspect
import pickle
import re
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import roadsep
from roadsep import graphdb
from support import grid_network, random_network

GRID = nx.grid_2d_graph(7, 6)
NUMBERED = nx.convert_node_labels_to_integers(GRID)
SPARSE_IDS = nx.relabel_nodes(NUMBERED, lambda node: 10**12 - 7 * node)
WORDS = nx.relabel_nodes(NUMBERED, lambda node: f"0{node}")
MIXED = nx.relabel_nodes(NUMBERED, {0: "1", 2: (2,), 3: frozenset([3]), 4: 2**70})


def frame(graph, *columns):
    return pd.DataFrame(list(graph.edges), columns=list(columns) or None)


# Each form of a graph, with the same graph in networkx.
FORMS = {
    "networkx": (GRID, GRID),
    "mixed labels": (MIXED, MIXED),
    "multidigraph": (nx.MultiDiGraph([*GRID.edges, *GRID.edges, ((0, 0), (0, 0))]), GRID),
    "igraph": (igraph.Graph(list(NUMBERED.edges)), NUMBERED),
    "igraph names": (igraph.Graph.TupleList(WORDS.edges), WORDS),
    "scipy": (nx.to_scipy_sparse_array(NUMBERED), NUMBERED),
    "triangle of a matrix": (sparse.triu(nx.to_scipy_sparse_array(NUMBERED)), NUMBERED),
    "array": (np.array(SPARSE_IDS.edges), SPARSE_IDS),
    "array of text": (np.array(WORDS.edges), WORDS),
    "pairs": (list(GRID.edges), GRID),
    "frame": (frame(WORDS), WORDS),
    "named frame": (frame(SPARSE_IDS, "u", "v").assign(w=1.5)[["w", "v", "u"]], SPARSE_IDS),
    "indexed frame": (frame(WORDS, "u", "v").assign(length=1).set_index(["u", "v"]), WORDS),
    "network": (
        roadsep.Network.from_edges(42, *np.array(NUMBERED.edges).T, source_id=list(WORDS)),
        WORDS,
    ),
}


def eliminated(graph, order):
    """Each node's upward neighbours, by playing the elimination game."""
    graph, up = graph.copy(), {}
    for node in order:
        up[node] = list(graph[node])
        graph.add_edges_from(nx.complete_graph(up[node]).edges)
        graph.remove_node(node)
    return up


@pytest.mark.parametrize(("graph", "same"), FORMS.values(), ids=FORMS)
def test_answers_are_in_the_callers_labels(graph, same):
    order = roadsep.order(graph, preset="fast").tolist()
    assert len(order) == len(same) and set(order) == set(same)
    degrees = [len(up) for up in eliminated(same, order).values()]
    quality = roadsep.quality(graph, order)
    assert (quality.cch_arcs, quality["treewidth_bound"]) == (sum(degrees), max(degrees))

    pieces = roadsep.hierarchy(graph, order)
    assert pieces.top_node[0] == order[-1] and sum(map(len, pieces.nodes)) == len(same)
    assert not nx.is_connected(nx.restricted_view(same, pieces.nodes[0], []))

    found = roadsep.separate(graph, balance=0.6)
    a, b, cut = (set(part.tolist()) for part in (found.a, found.b, found.separator))
    assert a | b | cut == set(same) and len(a) <= len(b) <= 0.6 * 42 and len(cut) == 6
    assert not list(nx.edge_boundary(same, a, b))


@pytest.mark.parametrize("network", [grid_network(0), grid_network(9), random_network(1, 300, 380)])
def test_results_equal_the_databases(db, network):
    stored = db.order(db.add_graph("g", network), seed=3)
    order = roadsep.order(network, seed=3)
    assert order.tolist() == db.order_array("g", order=stored).tolist()
    assert order.tolist() == roadsep.order(db.igraph("g"), seed=3).tolist()
    quality = roadsep.quality(network, order)
    [row] = next(db.sql_batches(f"select {', '.join(quality)} from order_quality")).rows
    assert tuple(quality.values()) == row and len(row) == 6
    assert pickle.loads(pickle.dumps(quality)) == quality
    table = db.sql("select * exclude order_id from separators order by separator_id")
    pieces = roadsep.hierarchy(network, order)[table.columns]
    pd.testing.assert_frame_equal(pieces.astype(float), table.astype(float))


def test_read_needs_no_database(tmp_path):
    (tmp_path / "roads.csv").write_text("u,v,length\nx,y,5\ny,z,2\n")
    network = roadsep.read(tmp_path / "roads.csv", directed=False)
    assert repr(network) == "<Network: 3 nodes, 4 arcs, metrics: length>"
    assert roadsep.separate(network, balance=0.5).separator.tolist() == ["y"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: roadsep.order("roads.gr"), "roadsep.read reads a file"),
        (lambda: roadsep.order(np.eye(5)), "scipy sparse"),
        (lambda: roadsep.order(sparse.eye(3, 4)), "square"),
        (lambda: roadsep.order([(1, 2), (3,)]), "Edge 1"),
        (lambda: roadsep.order([(1, 2), (3, None)]), "Edge 1 lacks an end"),
        (lambda: roadsep.order(GRID, preset="best"), "no preset 'best'"),
        (lambda: roadsep.quality([("a", "b")], ["a"]), "1 entries"),
        (lambda: roadsep.quality([("a", "b")], ["a", "a"]), "'a', is listed twice"),
        (lambda: roadsep.quality([(1, 2)], [1, "2"]), "'2', is not a node"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(roadsep.InputError, match=message):
        call()


def test_a_graph_in_the_place_of_a_name_is_told_the_way(db):
    with pytest.raises(roadsep.InputError, match=r"igraph\.Graph.*add_graph.*roadsep\.order"):
        db.order(igraph.Graph.Ring(4))


def test_methods_take_a_record_wherever_they_take_its_name():
    for name, method in inspect.getmembers(roadsep.Database, inspect.isfunction):
        for key, argument in inspect.signature(method).parameters.items():
            record = {"graph": "Graph", "graphs": "Graph", "planar": "Graph", "order": "Order"}
            if key in record and name != "add_graph":
                assert f"{record[key]}Record" in str(argument.annotation), (name, key)


def test_every_returned_type_is_exported():
    assert set(graphdb.__all__) <= set(roadsep.__all__)
    foreign = {"None", "Any", "DataFrame", "Iterator", "Path", "Self", "Optional", "Figure"}
    for item in (getattr(roadsep, name) for name in roadsep.__all__):
        members = inspect.getmembers(item, inspect.isfunction)
        for name, function in members if isinstance(item, type) else [("function", item)]:
            if name[0] != "_":
                returned = str(inspect.signature(function).return_annotation)
                names = set(re.findall(r"\b[A-Z]\w+\b(?![.(])", returned)) - foreign
                assert names <= set(roadsep.__all__), (item, name)


def test_records_print_briefly(db):
    graphs = [db.add_graph(f"g{number}", grid_network(3)) for number in range(22)]
    assert repr(graphs[0]) == "<GraphRecord 'g0': 9 nodes, 12 edges>"
    assert repr(db.list()).endswith("edges>,\n ... and 2 more]") and db.list() == graphs
    results = db.order(graphs[0]), db.orders("g0"), db.show("g0"), db.router("g0")
    assert all(len(repr(result)) < 80 for result in results)


def test_importing_is_light():
    program = (
        "import sys, roadsep\n"
        "assert 'numpy' not in sys.modules and roadsep.__version__[0].isdigit()\n"
        "roadsep.Database, roadsep.order\n"
        "assert not {'numba', 'pandas', 'igraph', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
