"""Every real network of the test data ingests with the counts that the manifest gives."""

import numpy as np
import pytest
from samples import arcs
from scipy.sparse import coo_array, csgraph

from roadsep.graphdb.formats.reading import read_network
from support import SOURCES

PLANAR = ("dimacs10", "mtx", "parquet", "gpkg", "gmns")


@pytest.mark.parametrize("name", SOURCES)
def test_counts(db, data, name):
    source, options = SOURCES[name], {}
    if name.startswith("osm"):
        options = dict(profile="all", keep_shape_points=True)
    elif "lines" in source["format"]:
        options = dict(profile="unfiltered", keep_shape_points=True)
    graph = db.ingest(data / "roads" / name, **options)
    # The counts go by position, and in Liège two nodes with ids of their own share one.
    if name == "parquet-liege":
        assert db.sql("select distinct x, y from nodes").shape[0] == source["nodes"]
        source = source | dict(nodes=75_550, largest_component=75_550, junctions=9_897)
    assert graph.node_count == source["nodes"]
    assert graph.edge_count == source["edges"]

    edges = db.sql("select u, v from edges").to_numpy()
    assert np.count_nonzero(np.bincount(edges.ravel()) >= 3) == source["junctions"]
    matrix = coo_array((np.ones(len(edges)), edges.T), shape=(graph.node_count,) * 2)
    largest = np.bincount(csgraph.connected_components(matrix, directed=False)[1]).max()
    assert largest == source["largest_component"]

    if "box" not in source:
        assert graph.coordinates is None
    else:
        box = db.sql("select min(x), min(y), max(x), max(y) from nodes").iloc[0].tolist()
        assert box == pytest.approx(source["box"], rel=1e-5)
        assert graph.coordinates == ("planar" if name.startswith(PLANAR) else "geographic")


def test_new_york_has_both_metrics(data):
    network = read_network(data / "roads" / "dimacs9-ny" / "USA-road-d.NY.gr.gz")
    assert len(network.tail) == 733_846
    assert {name: w[0] for name, w in network.weights.items()} == dict(
        distance=803, travel_time=2008
    )


def test_luxembourg_is_the_same_in_two_formats(data):
    metis, matrix = (read_network(data / "roads" / f"{f}-luxembourg") for f in ("dimacs10", "mtx"))
    assert arcs(metis) == [arc[:2] for arc in arcs(matrix)]
    assert np.array_equal(metis.x, matrix.x) and np.array_equal(metis.y, matrix.y)
