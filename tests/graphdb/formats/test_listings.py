"""TNTP, FMI, adjacency matrices, Pajek, KONECT counted edges, and what is named but not read."""

import networkx as nx
import numpy as np
import pytest
import scipy.io
from samples import arcs, positions

from roadsep.graphdb.formats.reading import read_network

TNTP = {
    "Town_net.tntp": "<NUMBER OF ZONES> 1\t\t\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n"
    "<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n"
    "~ \tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time (min)\tB\t;\n"
    "\t1\t2\t900\t0\t0\t0.15\t;\n\t2\t3\t900\t6.125\t2\t0.15;\n~ a note\n"
    " 3 \t2 \t900\t4\t1\t0.15\n",
    "Town_Nodes.tntp": "1 500 5100\n2 3200 5100\n3 500 4400\n",
}
PATH = [(0, 1, 5), (1, 0, 5), (1, 2, 7), (2, 1, 7)]


def test_tntp_counts_zone_connectors_and_can_leave_them_out(read, caplog):
    network = read(TNTP)
    assert arcs(network) == [(1, 2, 0, 0), (2, 3, 6.125, 2), (3, 2, 4, 1)]
    assert network.notes == {"arcs that are zone connectors": 1}
    assert '`where="zone_connector=0"`' in caplog.text
    roads = read(TNTP, where="zone_connector=0")
    assert positions(roads) == {2: (3200, 5100), 3: (500, 4400)}


def test_tntp_with_an_empty_value_or_a_lost_line(read, refusal, caplog):
    text = TNTP["Town_net.tntp"]
    assert list(read({"g.tntp": text.replace("6.125\t2", "6.125\t")}).weights) == ["length"]
    assert "some links lack their free_flow_time" in caplog.text
    assert "claims 3 links, but holds 2" in refusal({"g.tntp": text[: text.index("~ a")]})


def test_fmi(read, refusal):
    text = "2\n1\n0 100 49.00 10.00 0\n1 101 49.01 10.01 0\n0 1 9 3 50\n"
    network = read({"g.txt": text})
    assert (arcs(network), positions(network)) == ([(0, 1, 9)], {0: (10, 49), 1: (10.01, 49.01)})
    chosen = read({"g.fmi": text}, id_column="osm_id", weight_columns=["maxspeed"])
    assert arcs(chosen) == [(100, 101, 50)]
    assert "claims 3 lines of nodes and edges" in refusal({"g.fmi": text[:-11]})
    assert "may hold shortcuts" in refusal({"g.fmi": "# Type : chgraph\n" + text})


@pytest.mark.parametrize(
    "text",
    [
        "0,5,0\n5,0,7\n0,7,0\n",
        "3\n0 5 0\n5 0 7\n0 7 0\n",
        "3 3\n0 5 0\n5 0 7\n0 7 0\n",
        "0 5 inf\n5 0 7\ninf 7 0\n",
        "0.000000000000000000e+00 5 -1\n5 0 7\n-1 7 0\n",
        "0,1,2\n0,5,0\n5,0,7\n0,7,0\n",
        "Metres,,,,\n,,,,\n,0,1,2,\n0,0,5,0,\n1,5,0,7,\n2,0,7,0,\n",
        ",0,1,2\n0,0,5,0\n1,5,0,7\n2,0,7,0\n",
        "node;0;1;2\n2;;7,0;\n0;;5,0;\n1;5,0;;7,0\n",
        '"0" "1" "2"\n"0" 0 5 0\n"1" 5 0 7\n"2" 0 7 0\n',
    ],
)
def test_adjacency_matrices(read, text):
    network = read({"m.csv": text})
    assert (arcs(network), network.directed) == (PATH, False)


@pytest.mark.parametrize("size", [4, 30, 200])
@pytest.mark.parametrize("suffix", [".txt", ".mtx"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrices_as_numpy_and_scipy_save_them(tmp_path, size, suffix, symmetric):
    rng = np.random.default_rng(size)
    matrix = rng.integers(2, 99, (size, size)) * (rng.random((size, size)) < 3 / size)
    np.fill_diagonal(matrix, 0)
    matrix = np.maximum(matrix, matrix.T) if symmetric else matrix
    (np.savetxt if suffix == ".txt" else scipy.io.mmwrite)(tmp_path / f"m{suffix}", matrix)
    base, network = suffix == ".mtx", read_network(tmp_path / f"m{suffix}")
    assert arcs(network) == [(u + base, v + base, matrix[u, v]) for u, v in np.argwhere(matrix)]
    assert network.node_count == size


@pytest.mark.parametrize("text", ["a,b,c\n0,5,0\n0,0,7\n0,0,0\n", "a,0,5,0\nb,0,0,7\nc,0,0,0\n"])
def test_a_matrix_with_labels_on_one_side(read, text):
    assert arcs(read({"m.csv": text})) == [("a", "b", 5), ("b", "c", 7)]


def test_a_matrix_whose_labels_disagree(refusal):
    message = refusal({"m.csv": ",a,b,x\na,0,5,0\nb,5,0,7\nc,0,7,0\n"})
    assert message.startswith("m.csv, line 4: no column of its own is labelled 'c'")


def test_a_square_list_of_edges_is_no_matrix(read):
    assert arcs(read({"g.txt": "0 1 5\n1 0 5\n1 2 7\n"})) == PATH[:3]
    assert arcs(read({"g.csv": "from,to,w\n0,1,5\n1,0,5\n1,2,0\n"})) == [*PATH[:2], (1, 2, 0)]


@pytest.mark.parametrize(
    ("text", "ids", "expected"),
    [
        ("4 3\n0 1\n1 2\n2 0\n", [0, 1, 2, 3], [(0, 1), (1, 2), (2, 0)]),
        ("3 3\n1 2 5\n2 3 6\n3 1 7\n", [1, 2, 3], [(1, 2, 5), (2, 3, 6), (3, 1, 7)]),
        ("3\n2\n0 1 0.5\n1 2 0.25\n", [0, 1, 2], [(0, 1, 0.5), (1, 2, 0.25)]),
        ("2 3\n3 4\n4 5\n5 2\n", [2, 3, 4, 5], [(2, 3), (3, 4), (4, 5), (5, 2)]),
    ],
)
def test_counts_above_edges(read, text, ids, expected):
    network = read({"g.txt": text})
    assert (network.ids().tolist(), arcs(network)) == (ids, expected)


def test_konect(read, refusal, caplog):
    assert arcs(read({"out.g": "% sym unweighted\n% 3 3 3\n1 2\n"})) == [(1, 2), (2, 1)]
    assert "claims 3 edges, but holds 1" in caplog.text
    assert "bipartite" in refusal({"out.g": "% bip unweighted\n1 1\n"})


def test_pajek(read, refusal):
    graph = nx.Graph([("Łódź", "b c", dict(weight=2.5))])
    network = read({"g.net": "\r\n\r\n".join(nx.generate_pajek(graph))})
    assert (arcs(network), network.x) == ([("b c", "Łódź", 2.5), ("Łódź", "b c", 2.5)], None)
    assert "Invalid vertex" in refusal({"g.net": "*Vertices 2\n*Arcs\n1 5\n"})


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("g.net.xml", '<?xml version="1.0"?>\n<!-- c -->\n<net version="1.9"/>', "SUMO"),
        ("g.xml", '<?xml version="1.0"?>\n<!DOCTYPE network SYSTEM "n.dtd">\n<network>', "MATSim"),
        ("g.json", '{"geometryType": "esriGeometryPolyline", "features": []}', "Esri JSON"),
        ("g.json", '{"directed": false, "nodes": []}', "node-link"),
        ("g.gml", "graph [\n  node [\n    id 0\n  ]\n]\n", "GML"),
        ("g.txt", "1: 2 3\n2: 1\n3: 1\n", "adjacency list"),
        ("g.txt", "0 1 2 3\n1 2\n2 3 4\n3\n4\n", "adjacency list"),
        ("g.txt", "a b c\nb c\nc\n", "adjacency list"),
        ("g_trips.tntp", "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6.0\n", "trips"),
    ],
)
def test_a_known_kind_of_file_is_named_and_no_line_is_blamed(refusal, name, text, kind):
    message = refusal({name: text})
    assert message.startswith(f"{name}: ") and kind in message
