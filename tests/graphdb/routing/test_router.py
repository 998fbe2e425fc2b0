"""The Python API."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from roadsep.algorithms.cch import fill
from roadsep.algorithms.geometry.projection import lengths
from roadsep.graphdb import Database, DatabaseError, InputError, Network, RoadsepError, Router
from support import grid_network, random_network, store

WEIGHTS = {"time": [1, 2, 9, 4], "toll": [5, 5, 0.5, 1]}


def ordered(db, network, name="g"):
    store(db, network, name)
    db.order(name, from_array=np.random.default_rng(0).permutation(network.node_count))
    return db


def triangle(**fields):
    """0 -> 1 -> 2, 0 -> 2 and 2 -> 1, and the lone node 3."""
    fields = {"weights": WEIGHTS, "x": [0, 1, 2, 3], "y": [0, 1, 0, 3], **fields}
    return Network(4, np.array([0, 1, 0, 2]), np.array([1, 2, 2, 1]), **fields)


@pytest.fixture(scope="module")
def shared():
    with Database(":memory:") as db:
        ordered(db, grid_network(3), "grid")
        yield ordered(db, triangle(source_id=[40, 10, 30, 20]))


def test_a_router_outlives_its_database(db):
    router = ordered(db, triangle(source_id=[40, 10, 30, 20])).router("g")
    db.close()
    router = pickle.loads(pickle.dumps(router))
    assert isinstance(router, Router)
    route = router.route(40, 30)
    assert (route.distance, route.path, route.arcs.tolist()) == (3, [40, 10, 30], [0, 1])
    assert type(router.distance(40, 30)) is int
    assert (router.route(40, 20).distance, router.route(40, 20).path) == (math.inf, [])
    assert router.distances([40, 30, 20], [30, 40, 20]).tolist() == [3, math.inf, 0]
    assert router.distances([], []).tolist() == []
    assert router.one_to_many(40, [30, 10]).tolist() == [3, 1]
    assert router.one_to_many(40).tolist() == [0, 1, 3, math.inf]
    assert router.matrix([40, 30], [10, (2.1, 0)]).tolist() == [[1, 3], [4, 0]]
    router.update(router.arcs_between(10, 30), math.inf)
    assert (router.route(40, 30).path, router.weights.tolist()) == ([40, 30], [1, math.inf, 9, 4])
    router.customize([1, 1, 1, 1], perfect=True)
    assert router.distance(40, 30) == 1


def test_importing_the_api_loads_no_numba():
    script = "import sys, roadsep.cli.main; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    "ids",
    [
        [-5, 2**63 - 1, 2**53 + 1, -(2**63)],
        [4, 3, 2, 1],
        ["007", "7", "1,2", "Köln 'Süd'"],
        [2**64 - 1, 2**64 - 2, 1, 0],
    ],
)
def test_ids_of_any_kind(db, ids):
    stored = np.array(ids, np.uint64) if ids[0] == 2**64 - 1 else ids
    router = ordered(db, triangle(source_id=stored)).router("g")
    assert list(map(str, router.route(ids[0], ids[2]).path)) == list(map(str, ids[:3]))
    for given in (ids, list(map(str, ids)), np.array(stored), pd.Series(stored)):
        assert router.one_to_many(ids[0], given).tolist() == [0, 1, 3, math.inf]
    for unknown in (5, 2**70, "x", 1.5, None, True, math.nan):
        with pytest.raises(InputError, match="no node"):
            router.distance(ids[0], unknown)
        with pytest.raises(InputError, match="no node"):
            router.distances([unknown], [ids[0]])


@pytest.mark.parametrize(("longitude", "latitude"), [(10, 75), (180, -17), (0, 89.6)])
def test_positions_snap_along_the_sphere(db, longitude, latitude):
    rng = np.random.default_rng(1)
    x = (
        longitude + rng.uniform(-0.4, 0.4, (2, 200)) * (400 if latitude > 89 else 1) + 180
    ) % 360 - 180
    y = latitude + rng.uniform(-0.3, 0.3, (2, 200))
    nothing = np.empty(0, int)
    router = ordered(db, Network(200, nothing, nothing, x=x[0], y=y[0], geographic=True)).router(
        "g"
    )
    metres = lengths(x[1][:, None] + 0 * x[0], y[1][:, None], x[0], y[0], geographic=True)
    ids, gaps = router.nearest(x[1], y[1])
    assert ids.tolist() == metres.argmin(axis=1).tolist()
    assert gaps == pytest.approx(metres.min(axis=1))
    assert router.distances(np.column_stack([x[1], y[1]]), ids).tolist() == [0] * 200


def test_snapping_reports_metres_and_warns_of_swapped_axes(db, caplog):
    router = ordered(db, triangle(x=[6, 6, 7, 6], y=[49, 50, 49, 49], geographic=True)).router("g")
    assert router.nearest(6, 49.01) == (0, pytest.approx(1111.95, abs=0.01))
    assert not caplog.records
    router.nearest(49, 6)
    assert "longitude first" in caplog.text
    for position in [(6, 91), (math.nan, 49)]:
        with pytest.raises(InputError, match="out of range"):
            router.distance(position, 0)


def test_a_graph_without_positions_or_metrics(db):
    router = ordered(db, triangle(x=None, y=None, weights={})).router("g")
    assert router.one_to_many(0).tolist() == [0, 1, 1, math.inf]
    with pytest.raises(InputError, match="no positions"):
        router.distance((0, 0), 1)
    with pytest.raises(InputError, match="needs positions"):
        router.route(0, 1).to_geojson()


def test_a_single_node(db):
    router = ordered(db, Network(1, np.empty(0, int), np.empty(0, int), x=[1], y=[1])).router("g")
    assert router.route((1, 1), 0).to_geojson()["geometry"]["coordinates"] == [[1, 1], [1, 1]]
    db.sample_routes("g", queries=2)
    assert db.verify() == []


@pytest.mark.parametrize(
    ("options", "distance"),
    [
        ({}, 3),
        ({"metric": "toll"}, 0.5),
        ({"metric": "hops", "perfect": True}, 1),
        ({"weights": np.array([2**62 + 1, 2**62 + 2, 2**64 - 1, 0], np.uint64)}, 2**63 + 3),
        ({"weights": pd.DataFrame({"arc": [3, 2, 1, 0], "weight": [0, 50, 20, 10]})}, 30),
        (
            {
                "weights_sql": "select arc, 2 * weights['time'] as weight from arcs "
                "where graph_id = $graph_id"
            },
            6,
        ),
        (
            {"weights_sql": "select range as arc, (1::int128 << 70) + arc weight from range(4)"},
            2**70 + 2,
        ),
        (
            {"weights_sql": "select range as arc, 0.25 as weight from range(4) order by arc desc"},
            0.25,
        ),
    ],
)
def test_each_source_of_weights(shared, options, distance):
    assert shared.router("g", **options).distance(40, 30) == distance
    assert shared.route("g", 40, 30, **options).to_frame()["distance"].tolist() == [distance]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metric": "fuel"}, "no metric named 'fuel'. It has 'time', 'toll'"),
        ({"metric": "time", "weights": [1] * 4}, "only one of"),
        ({"order": "metis"}, "no order named"),
        ({"weights_sql": "select arc, 1 as weight from arcs"}, r"graph_id = \$graph_id"),
        ({"weights_sql": "select range as arc, 1 as weight from range(3)"}, "lacks arc 3"),
        (
            {"weights_sql": "select range as arc, nullif(arc, 2) as weight from range(4)"},
            "arc 2 is missing",
        ),
        ({"weights_sql": "select range as arc, -arc as weight from range(4)"}, "arc 1 is negative"),
        ({"weights_sql": "select 1 from range(4)"}, "columns arc and weight"),
        ({"weights_sql": "delete from arcs"}, "one select"),
        ({"weights_sql": "selec"}, "syntax error"),
    ],
)
def test_bad_weights_are_named(shared, options, message):
    with pytest.raises(RoadsepError, match=message):
        shared.router("g", **options)


def test_a_stored_negative_weight_is_refused_by_its_ends(db):
    ordered(db, triangle(weights={"gain": [1, -2, 1, 1]}, source_id=list("abcd")))
    with pytest.raises(InputError, match=r"'gain' is negative \(-2\) on arc 1, from b to c"):
        db.router("g")


def test_an_undirected_graph_takes_a_weight_for_each_edge(shared):
    router = shared.router("grid", weights=[2] * 12)
    assert (router.distance(0, 8), router.distance(8, 0)) == (8, 8)


def test_pairs_and_lists_as_python_objects(shared):
    pairs = [(40, 30), (30, 40)]
    for given in (pairs, np.array(pairs), pd.DataFrame(pairs, columns=["source", "target"])):
        frame = shared.route("g", pairs=given, paths=True).to_frame()
        assert frame.to_numpy().tolist() == [[40, 30, 3, [40, 10, 30]], [30, 40, math.inf, []]]
    assert shared.route("g", sources=[40, 30], target=10).distance.tolist() == [1, 4]
    with pytest.raises(InputError, match="list of pairs"):
        shared.route("g", pairs=[1, 2])
    with pytest.raises(InputError, match="2 sources and 1 targets"):
        shared.router("g").distances([40, 30], [10])


def test_perfect_supergraph_weights_are_distances(db):
    router = ordered(db, random_network(0, 30, 90)).router("g", perfect=True)
    arcs = router.supergraph_weights()
    assert len(arcs.merge(db.sql("from supergraph_arcs"))) == db.supergraph("g").arc_count
    assert np.array_equal(arcs["up"], router.distances(arcs["tail"], arcs["head"]))
    assert np.array_equal(arcs["down"], router.distances(arcs["head"], arcs["tail"]))


def test_the_supergraph_is_built_once_and_goes_with_its_order(db, monkeypatch):
    ordered(db, grid_network(5))
    assert db.supergraph("g") is None
    db.router("g")
    record = db.supergraph("g")
    monkeypatch.setattr(fill, "chordal_edges", None)
    assert (db.router("g", metric="hops").distance(0, 24), db.precompute("g")) == (8, record)
    db.sample_routes("g", queries=3)
    assert len(db.sql("from shortcuts")) == record.shortcut_count == record.arc_count - 40
    db.drop("g", order=db.orders("g")[0].name)
    for table in ("supergraphs", "supergraph_arcs", "route_samples", "route_queries"):
        assert db.sql(f"from {table}").empty


def test_a_reader_routes_without_storing(db, db_path):
    ordered(db, grid_network(3)).close()
    with Database(db_path, read_only=True) as reader:
        assert (reader.router("g").distance(0, 8), reader.supergraph("g")) == (4, None)
        with pytest.raises(DatabaseError, match="read-only"):
            reader.precompute("g")


@pytest.fixture(scope="module")
def luxembourg(data):
    folder = data / "roads" / "routingkit-luxembourg"
    with Database(":memory:") as db:
        db.ingest(folder, name="lux")
        db.order("lux", name="supplied", from_file=folder / "luxembourg_cch_order")
        db.order("lux", name="ours")
        yield db, lambda name: np.fromfile(folder / f"luxembourg_{name}", np.uint32)


@pytest.mark.parametrize("metric", ["travel_time", "geo_distance"])
@pytest.mark.parametrize("order", ["supplied", "ours"])
def test_all_reference_queries_of_luxembourg(luxembourg, order, metric):
    db, vector = luxembourg
    sources, targets = vector("source_node"), vector("target_node")
    expected = vector(f"query_reference_{metric}_length")
    expected = np.where(expected == 2**31 - 1, np.inf, expected)
    assert (len(expected), np.isinf(expected).sum()) == (100_000, 5256)
    router = db.router("lux", order=order, metric=metric)
    assert np.array_equal(router.distances(sources, targets), expected)
    assert np.array_equal(router.matrix(sources[:300], targets[:300]).diagonal(), expected[:300])
    router.customize(router.weights, perfect=True)
    assert np.array_equal(router.distances(sources[:20_000], targets[:20_000]), expected[:20_000])
    tails = np.repeat(np.arange(76_595), np.diff(vector("first_out")))
    heads, weights = vector("head"), vector(metric)
    for query in np.flatnonzero(np.isfinite(expected))[:100]:
        route = router.route(sources[query], targets[query])
        assert (
            [sources[query], *heads[route.arcs]]
            == [*tails[route.arcs], targets[query]]
            == route.path
        )
        assert route.distance == weights[route.arcs].sum() == expected[query]
    assert db.supergraph("lux", order="supplied").arc_count == 242_026
