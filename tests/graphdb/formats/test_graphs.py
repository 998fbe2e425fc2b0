"""GraphML, and the objects of pandas, igraph and networkx."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from samples import FILES, arcs, positions

from roadsep.graphdb import InputError, Network
from roadsep.graphdb.formats.options import ReadOptions
from roadsep.graphdb.formats.readers.objects import from_object
from roadsep.graphdb.formats.reading import read_network

POINTS = {2**40: (6.1, 49.6), -3: (6.11, 49.6), 7: (6.11, 49.61), 8: (6.2, 49.7)}
ARCS = [(-3, 7, 1.5), (7, 7, 0.1), (2**40, -3, 2.0), (2**40, -3, 3.0)]
BOTH_WAYS = sorted([*ARCS, *((v, u, length) for u, v, length in ARCS)])


def networkx_graph(directed):
    graph = (nx.MultiDiGraph if directed else nx.MultiGraph)(crs="epsg:4326")
    graph.add_nodes_from((node, dict(x=x, y=y)) for node, (x, y) in POINTS.items())
    graph.add_edges_from((u, v, dict(length=length, name="A & <B>")) for u, v, length in ARCS)
    return graph


def igraph_graph(directed):
    ids = list(POINTS)
    graph = igraph.Graph(4, [(ids.index(u), ids.index(v)) for u, v, _ in ARCS], directed=directed)
    graph.vs["name"] = list(map(str, ids))
    graph.vs["x"], graph.vs["y"] = zip(*POINTS.values(), strict=True)
    graph.es["weight"] = [length for *_, length in ARCS]
    return graph


def converted(graph, nodes=None, **options):
    return from_object(graph, nodes, ReadOptions(**options))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("in_file", [True, False])
@pytest.mark.parametrize("build", [networkx_graph, igraph_graph])
def test_graphs_and_their_graphml(tmp_path, build, in_file, directed):
    graph, path = build(directed), str(tmp_path / "g.xml")
    if in_file:
        (nx.write_graphml if build is networkx_graph else igraph.Graph.write_graphml)(graph, path)
    network = read_network(path) if in_file else converted(graph)
    assert arcs(network) == (ARCS if directed else BOTH_WAYS)
    assert positions(network) == POINTS
    assert (network.directed, network.geographic) == (directed, True)


def test_networkx_nodes_may_be_anything():
    graph = nx.grid_2d_graph(1, 2)
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    assert positions(converted(graph)) == {"(0, 0)": (0, 0), "(0, 1)": (0, 1)}


@pytest.mark.parametrize("graph", [nx.Graph(), igraph.Graph(), nx.empty_graph(3), igraph.Graph(3)])
def test_graphs_without_edges(graph):
    network = converted(graph)
    count = graph.vcount() if isinstance(graph, igraph.Graph) else len(graph)
    assert (network.node_count, arcs(network)) == (count, [])


@pytest.mark.parametrize("indexed", [True, False])
def test_dataframes(indexed):
    edges = pd.DataFrame(ARCS, columns=["u", "v", "length"])
    nodes = pd.DataFrame(POINTS.values(), list(POINTS), ["x", "y"])
    if indexed:
        network = converted(edges.set_index(["u", "v"]), nodes)
    else:
        network = converted(edges.convert_dtypes(), nodes.reset_index(names="node_id"))
    assert (arcs(network), positions(network)) == (ARCS, POINTS)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (pd.DataFrame(dict(u=[1, None], v=[2, 3])), "The edges, row 2: the node is missing"),
        (pd.DataFrame(dict(u=[2.0**60], v=[1])), "floating point may have rounded"),
        (pd.DataFrame(dict(u=[1], v=[2], length=["far"])), "row 1: 'length' is 'far'"),
        (nx.Graph([(1, 2, dict(weight=1)), (2, 3)]), "edge 2: 'weight' is missing"),
        (nx.Graph([(1, "1")]), "Two nodes have the same id"),
        ([(1, 2)], "A list cannot be stored as a graph"),
    ],
)
def test_bad_objects(graph, message):
    with pytest.raises(InputError, match=message):
        converted(graph)


def test_add_graph_stores_and_verifies(db):
    graph = db.add_graph("nx", networkx_graph(True), country="LU")
    assert (graph.node_count, graph.edge_count, graph.arc_count) == (4, 2, 4)
    assert (graph.country, graph.coordinates, graph.crs) == ("LU", "geographic", "epsg:4326")
    assert db.add_graph("own", Network(3, np.array([0]), np.array([2]))).edge_count == 1
    assert db.metrics("nx") == {"length": None}
    assert db.verify() == []


def test_graphml_defaults_namespaces_and_mixed_directions(read):
    text = """<?xml version="1.0" encoding="ISO-8859-2"?>
    <g:graphml xmlns:g="urn:graphml">
    <g:key id="w" for="edge" attr.name="weight"><g:default>9</g:default></g:key>
    <g:graph edgedefault="directed">
    <g:edge source="Łódź" target="b"><g:data key="w"><![CDATA[2]]></g:data></g:edge>
    <g:edge source="b" target="c" directed="false"/>
    <g:node id="Łódź"/><g:node id="b"/><g:node id="c"/></g:graph></g:graphml>"""
    network = read({"g.graphml": text.encode("iso-8859-2")})
    assert arcs(network) == [("b", "c", 9), ("c", "b", 9), ("Łódź", "b", 2)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="4"', 'target="9"', "line 14: node '9' is not among the nodes"),
        ('<data key="b">49.61</data>', "", "line 8: the coordinate is missing"),
        (">1250<", ">NaN<", "line 13: 'length' is 'NaN'"),
        ('source="3" ', "", "line 14: <edge> lacks its attribute 'source'"),
        ("</graph>\n</graphml>\n", "", "line 18: the XML is malformed"),
        ("</graph>", "</graph><graph/>", "line 18: a second or nested graph"),
    ],
)
def test_bad_graphml(refusal, old, new, message):
    text = FILES["graphml"]["g.graphml"].replace(old, new)
    assert refusal({"g.graphml": text}).startswith(f"g.graphml, {message}")


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY name SYSTEM "{folder}/outside.txt">]',
        '[<!ENTITY % more SYSTEM "{folder}/outside.dtd"> %more;]',
        'SYSTEM "{folder}/outside.dtd"',
    ],
)
@pytest.mark.parametrize("use", ['<node id="a"><data key="x">&name;</data>', '<node id="a&name;">'])
def test_entities_are_never_expanded(refusal, tmp_path, doctype, use):
    files = {
        "g.graphml": f"<!DOCTYPE graphml {doctype.format(folder=tmp_path.as_uri())}>\n"
        f"<graphml><graph>{use}</node></graph></graphml>",
        "outside.txt": "4711",
        "outside.dtd": '<!ENTITY name "4711">',
    }
    message = refusal(files)
    assert "is not expanded" in message and "4711" not in message
