"""DIMACS, PACE, METIS, Matrix Market and RoutingKit."""

import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from samples import BOTH_WAYS, FILES, arcs, lines, positions

from roadsep.graphdb.formats.reading import read_network


@pytest.mark.nojit
def test_dimacs_keeps_the_order_of_nodes_and_arcs(read):
    network = read({"g.gr": "p sp 4 4\na 3 1 5\nc between\na 1 1 0\na 3 1 6\na 1 2 4000000000\n"})
    assert network.ids().tolist() == [1, 2, 3, 4]
    assert (network.tail.tolist(), network.head.tolist()) == ([2, 0, 2, 0], [0, 0, 0, 1])
    assert network.weights["weight"].tolist() == [5, 0, 6, 4e9]
    assert network.notes == {
        "loop arcs left out of edges": 1,
        "parallel arcs merged in edges": 1,
        "nodes without an edge": 1,
    }


@pytest.mark.parametrize("given", "dt")
def test_the_challenges_two_files_are_two_metrics(read, save, given):
    files = {
        "USA-road-d.X.gr": "p sp 2 1\na 1 2 10\n",
        "USA-road-t.X.gr": "p sp 2 1\na 1 2 25\n",
        "USA-road-d.X.co": "p aux sp co 2\nv 2 -73530538 41086098\nv 1 -73530767 41085396\n",
    }
    network = read_network(save(files).with_name(f"USA-road-{given}.X.gr"))
    assert {name: w.tolist() for name, w in network.weights.items()} == {
        "distance": [10],
        "travel_time": [25],
    }
    assert next(iter(network.weights)) == {"d": "distance", "t": "travel_time"}[given]
    assert positions(network) == {1: (-73.530767, 41.085396), 2: (-73.530538, 41.086098)}
    assert (network.geographic, network.coordinate_scale) == (True, 1e6)


def test_a_sibling_with_other_arcs_adds_no_metric(read, caplog):
    network = read({"a-d.X.gr": "p sp 2 1\na 1 2 10\n", "a-t.X.gr": "p sp 2 1\na 2 1 25\n"})
    assert list(network.weights) == ["distance"]
    assert "has other arcs" in caplog.text


@pytest.mark.parametrize(
    ("x", "y", "options", "expected"),
    [
        (6_100_000, 49_600_000, {}, (6.1, 49.6)),
        (6_100_000, 49_600_000, {"geographic": False}, None),
        (500_000, 5_400_000, {}, None),
        (500_000, 5_400_000, {"geographic": True}, (0.5, 5.4)),
        (-30, 2_000_000, {}, None),
        (5, 91_000_000, {}, None),
    ],
)
def test_integer_coordinates_are_microdegrees_or_planar(read, caplog, x, y, options, expected):
    files = {"g.gr": "p sp 2 1\na 1 2 1\n", "g.co": f"v 1 {x} {y}\nv 2 {x + 9} {y}\n"}
    network = read(files, **options)
    assert (positions(network)[1], network.geographic) == (expected or (x, y), bool(expected))
    assert ("x and y are taken" in caplog.text) == (not options)


def test_pace_is_undirected_and_unweighted(read):
    network = read({"g.gr": "c x\np tw 4 2\n1 2\nc y\n3 2\n"})
    assert arcs(network) == [(1, 2), (2, 1), (2, 3), (3, 2)]
    assert (network.node_count, network.directed, network.x) == (4, False, None)


def test_an_undirected_files_notes_count_both_arcs(read):
    notes = read({"g.gr": "p tw 3 3\n1 2\n2 1\n3 3\n"}).notes
    assert list(notes.values()) == [2, 2, 1]


@pytest.mark.parametrize(
    "fmt", ["", "0", "1", "10", "11", "001", "010", "011 2", "100", "101", "110 3", "111"]
)
def test_every_metis_fmt(read, fmt):
    code, ncon = [*fmt.split(), "", ""][:2]
    sizes, node_weights, weights = map(int, code.zfill(3))
    rows = []
    for node in range(1, 7):
        own = [9] * sizes + [node * 10, 4, 4][: int(ncon or 1) * node_weights]
        listed = [n for u, *arc in BOTH_WAYS if u == node for n in arc[: 1 + weights]]
        rows.append(["\t".join(map(str, own + listed))])
    network = read({"g.graph": f"% a\n6 6 {fmt}\n" + lines("% b\n{}", rows)})
    assert arcs(network) == [arc[: 2 + weights] for arc in BOTH_WAYS]
    assert (network.node_count, network.directed) == (6, False)
    if node_weights:
        assert network.node_weight.tolist() == [10, 20, 30, 40, 50, 60]


@pytest.mark.parametrize(
    ("text", "edge"),
    [
        ("3 1\n\n3\n2\n", (2, 3)),
        ("3 1\n3\n\n1\n\n\n", (1, 3)),
        ("3 1\n2\n1\n\n", (1, 2)),
        ("3 1\n2\n1\n", (1, 2)),
        ("3 1\r\n3\r\n \r\n1", (1, 3)),
    ],
)
@pytest.mark.parametrize("name", ["g.graph", "g"])
def test_a_blank_metis_line_is_an_isolated_node(read, name, text, edge):
    network = read({name: text})
    assert (network.node_count, arcs(network)) == (3, [edge, edge[::-1]])


@pytest.mark.parametrize("text", ["1 7 0\n2 9 0\n", "1 7\n2 9\n", "2 2 9\n1 1 7\n"])
def test_xyz_with_or_without_height_or_ids(read, text):
    assert positions(read({"g.graph": "2 1\n2\n1\n", "g.xyz": text})) == {1: (1, 7), 2: (2, 9)}


def test_fmt_100_of_dimacs_10_marks_parallel_edges(read):
    assert arcs(read({"g.graph": "2 4 100\n2 2\n1 1\n"})) == [(1, 2), (1, 2), (2, 1), (2, 1)]


def test_unsigned_integers_as_scipy_names_them(read):
    text = "%%MatrixMarket matrix coordinate unsigned-integer general\n%\n3 3 2\n1 2 5\n2 3 7\n"
    assert arcs(read({"g.mtx": text})) == [(1, 2, 5), (2, 3, 7)]


def test_metis_weights_may_differ_by_way(read):
    network = read({"g.graph": "2 1 1\n2 5\n1 6\n"})
    assert (arcs(network), network.directed) == ([(1, 2, 5), (2, 1, 6)], True)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("field", ["real", "pattern"])
def test_matrix_market_as_scipy_writes_it(tmp_path, field, symmetry):
    dense = np.random.default_rng(2).random((30, 30))
    dense[(dense < 0.9) | np.eye(30, dtype=bool)] = 0
    dense = dense + dense.T if symmetry == "symmetric" else dense
    path = tmp_path / "g.mtx"
    scipy.io.mmwrite(path, scipy.sparse.coo_array(dense), field=field, symmetry=symmetry)
    entries = [(u + 1, v + 1, dense[u, v]) for u, v in np.argwhere(dense).tolist()]
    assert arcs(read_network(path)) == [entry[: 2 + (field == "real")] for entry in entries]


def test_an_explicit_zero_is_an_edge(read):
    text = "%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 0\n"
    assert arcs(read({"g.mtx": text})) == [(2, 1, 0)]


def vectors(prefix, **changes):
    values = dict(first_out=[0, 2, 3, 3], head=[1, 2, 0], travel_time=[5, 2**31 - 1, 0])
    values |= dict(toll=[1, 2, 3], cch_order=[2, 0, 1], source_node=[0, 0, 0])
    values |= dict(longitude=[6.5, 6.25, 6], latitude=[49.5, 49, 50]) | changes
    return {
        f"{prefix}{name}": np.array(vector, "<f4" if "itude" in name else "<u4").tobytes()
        for name, vector in values.items()
        if vector is not None
    }


@pytest.mark.parametrize(
    ("prefix", "given"),
    [("", "rk"), ("", "rk/head"), ("lux_", "rk"), ("lux_", "rk/lux"), ("a.", "rk/a.first_out")],
)
def test_routingkit_vectors(save, tmp_path, prefix, given):
    save(vectors(f"rk/{prefix}"))
    network = read_network(tmp_path / given)
    assert list(network.weights) == ["travel_time", "toll"]
    assert arcs(network) == [(0, 1, 5, 1), (0, 2, np.inf, 2), (1, 0, 0, 3)]
    assert positions(network) == {0: (6.5, 49.5), 1: (6.25, 49), 2: (6, 50)}
    assert network.geographic and network.units == {"travel_time": "ms"}


def test_routingkit_graphs_that_share_a_folder_stay_apart(read):
    files = {f"{name}.gz": gzip.compress(data) for name, data in vectors("").items()}
    assert list(read(files | vectors("other_")).weights) == ["travel_time", "toll"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (dict(head=None), "first_out: the vector 'head' is missing"),
        (dict(head=[1, 2]), "head: it holds 2 arcs, but first_out counts 3"),
        (dict(head=[1, 3, 0]), "head: entry 1 is node 3"),
        (dict(first_out=[0, 3, 2, 3]), "first_out: entry 2 is less"),
        (dict(first_out=[]), "first_out: first_out must begin with 0"),
        (dict(travel_time=[1]), "travel_time: it has 4 bytes"),
        (dict(latitude=None), "first_out: the vector 'latitude' is missing"),
        (dict(latitude=[1, 2]), "latitude: it holds 2 values for 3 nodes"),
        (dict(latitude=[1, np.nan, 2]), "latitude: entry 1 is nan"),
        (dict(latitude=[1, 100, 2]), "latitude, node 1: (6.25, 100) is no longitude and latitude"),
    ],
)
def test_bad_routingkit_vectors(refusal, changes, message):
    assert refusal(vectors("", **changes)).startswith(message)


@pytest.mark.parametrize("format", FILES)
def test_without_coordinates_their_file_is_not_needed_whole(read, format):
    files = dict(FILES[format])
    for name in list(files)[1:]:
        files[name] = "".join(files[name].splitlines(keepends=True)[:-1])
    network = read(files, no_coordinates=True)
    assert (arcs(network), network.x, network.geographic) == (BOTH_WAYS, None, False)
