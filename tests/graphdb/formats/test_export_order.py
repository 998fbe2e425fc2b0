"""Exported orders, against checkers that follow the formats' definitions and know no order."""

import csv
import gzip
import random

import networkx as nx
import pytest

from roadsep.graphdb import Database, InputError, Network
from support import grid_network, store


def numbers(path):
    return [[int(word) for word in line.split()] for line in path.read_text().splitlines()]


def read_pace(path):
    header, *edges = (line.split() for line in path.read_text().splitlines() if line[0] != "c")
    graph = nx.empty_graph(range(1, int(header[2]) + 1))
    graph.add_edges_from((int(u), int(v)) for u, v in edges)
    return graph


def treedepth_of(graph, path):
    """Every edge joins a vertex to an ancestor, and the first line is the longest root path."""
    [depth], *rows = numbers(path)
    assert len(rows) == len(graph)
    parent = {vertex: above for vertex, [above] in enumerate(rows, 1)}
    ancestors = {}
    for vertex in graph:
        chain = ancestors[vertex] = [vertex]
        while parent[chain[-1]]:
            chain.append(parent[chain[-1]])
            assert len(chain) <= len(graph)
    assert all(u in ancestors[v] or v in ancestors[u] for u, v in graph.edges)
    assert depth == max(map(len, ancestors.values()), default=0)
    return depth


def bags_of(graph, path):
    """The bags form a tree and cover every edge, and those that hold a vertex are connected."""
    header, *lines = (line.split() for line in path.read_text().splitlines())
    assert header[:2] == ["s", "td"]
    count, largest, vertices = map(int, header[2:])
    assert all(line[0] == "b" for line in lines[:count])
    bags = {int(line[1]): list(map(int, line[2:])) for line in lines[:count]}
    assert sorted(bags) == list(range(1, count + 1)) and vertices == len(graph)
    assert all(len(set(bag)) == len(bag) and set(bag) <= set(graph) for bag in bags.values())
    assert largest == max(map(len, bags.values()), default=0)
    tree = nx.empty_graph(bags, nx.MultiGraph)
    tree.add_edges_from((int(u), int(v)) for u, v in lines[count:])
    assert len(tree) == count and (not count or nx.is_tree(tree))
    holding = {v: {key for key, bag in bags.items() if v in bag} for v in graph}
    assert all(keys and nx.is_connected(tree.subgraph(keys)) for keys in holding.values())
    assert all(holding[u] & holding[v] for u, v in graph.edges)
    return {frozenset(bag) for bag in bags.values()}


def cliques_by_elimination(graph, sequence):
    graph, cliques = graph.copy(), []
    for vertex in sequence:
        cliques.append(frozenset([vertex, *graph[vertex]]))
        graph.add_edges_from(nx.complete_graph(graph[vertex]).edges)
        graph.remove_node(vertex)
    return {clique for clique in cliques if not any(clique < other for other in cliques)}


@pytest.fixture(scope="module")
def shared():
    with Database(":memory:") as db:
        yield db


@pytest.mark.parametrize(
    ("nodes", "edges"), [(0, 0), (1, 0), (4, 0), (6, 15), (30, 20), (30, 45), (50, 70), (40, 160)]
)
def test_decompositions_are_valid_and_those_of_the_order(shared, tmp_path, nodes, edges):
    pairs = list(nx.gnm_random_graph(nodes, edges, seed=edges).edges)
    network = Network.from_edges(nodes, [u for u, _ in pairs], [v for _, v in pairs])
    order = random.Random(nodes).sample(range(nodes), nodes)
    store(shared, network, replace=True)
    shared.order("g", from_array=order)
    [graph] = map(read_pace, shared.export_graph("g", tmp_path / "g.gr", format="pace"))
    tree, td, iperm = (
        shared.export_order("g", tmp_path / f"g.{s}") for s in ("tree", "td", "iperm")
    )
    height = shared.sql("select coalesce(max(depth), 0) from elimination_tree").iat[0, 0]
    assert treedepth_of(graph, tree) == height
    assert bags_of(graph, td) == cliques_by_elimination(graph, [node + 1 for node in order])
    assert numbers(iperm) == [[order.index(node)] for node in range(nodes)]


def test_the_checkers_refuse_what_is_no_decomposition(tmp_path):
    path, line = tmp_path / "file", nx.path_graph([1, 2, 3])
    for check, text in [
        (treedepth_of, "2\n0\n1\n1\n"),
        (treedepth_of, "3\n2\n0\n2\n"),
        (bags_of, "s td 2 2 3\nb 1 1 2\nb 2 1 3\n1 2\n"),
        (bags_of, "s td 3 2 3\nb 1 1 2\nb 2 1\nb 3 2 3\n1 2\n2 3\n"),
        (bags_of, "s td 2 2 3\nb 1 1 2\nb 2 2 3\n"),
    ]:
        path.write_text(text)
        with pytest.raises(AssertionError):
            check(line, path)


def test_iperm_is_the_inverse_permutation_of_metis(db, tmp_path):
    pymetis = pytest.importorskip("pymetis")
    store(db, grid_network(7))
    graph = db.igraph("g")
    perm, iperm = pymetis.nested_dissection(graph.get_adjlist())
    db.order("g", from_array=list(perm))
    assert numbers(db.export_order("g", tmp_path / "g.iperm")) == [[rank] for rank in iperm]


@pytest.mark.parametrize("name", ["o", "o.gz", "o.txt.gz", "o.csv", "o.iperm", "o.iperm.gz"])
def test_an_exported_order_is_imported_again(shared, tmp_path, name):
    ids = ["=1+1", "'=1+1", 'a,"b"', "-5", "@x", "Łódź"]
    store(shared, Network.from_edges(6, range(5), range(1, 6), source_id=ids), replace=True)
    order = [3, 0, 5, 1, 2, 4]
    shared.order("g", from_array=order, name="first")
    path = shared.export_order("g", tmp_path / name)
    shared.order("g", from_file=path, name="again")
    assert shared.order_array("g", order="again").tolist() == order
    if name.endswith(".gz"):
        assert gzip.decompress(path.read_bytes())
    if name == "o.csv":
        cells = [cell for [cell] in csv.reader(path.read_text("utf-8").splitlines())]
        assert cells == ["-5", "'=1+1", "Łódź", "''=1+1", 'a,"b"', "'@x"]


def test_a_suffix_gets_its_format_or_a_refusal(shared, tmp_path, caplog):
    store(shared, grid_network(3), replace=True)
    shared.order("g", from_array=range(9))
    refused = {
        shared.export_order: "o.json o.parquet o.npy o.GR o.txt.zip o.xlsx o.json.gz",
        shared.export_separators: "s.gpkg s.shp s.csv s.kml s.parquet s.geojson.zip",
        shared.export_graph: "g.gpkg g.mtx g.td g.csv.zst",
    }
    for export, names in refused.items():
        for name in names.split():
            with pytest.raises(InputError, match=r"cannot be written as \.\w+\. End the name"):
                export("g", tmp_path / name)
    assert not list(tmp_path.iterdir())
    shared.export_graph("g", tmp_path / "g.gr", format="pace")
    shared.export_order("g", tmp_path / "o.txt", format="iperm")
    assert "as you asked" not in caplog.text
    shared.export_order("g", tmp_path / "o.json", format="routingkit")
    shared.export_graph("g", tmp_path / "g.csv", format="graphml")
    assert caplog.text.count("as you asked") == 2
