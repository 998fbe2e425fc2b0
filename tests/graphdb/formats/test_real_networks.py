"""Every real network of the test data ingests with the counts that SOURCES.tsv gives."""

import csv

import numpy as np
import pytest
from samples import arcs
from scipy.sparse import coo_array, csgraph

from roadsep.graphdb.formats.reading import read_network

SETS = """
dimacs9-ny dimacs10-luxembourg mtx-luxembourg routingkit-luxembourg pace-bay pace-fla pace-ne
osm-malta osm-rhein-neckar osm-liechtenstein osm-andorra osm-monaco osm-london osm-porto
osm-porto-alegre osm-helsinki osm-baltimore osmxml-krems osmxml-campo-grande osmxml-beatty
parquet-aleppo parquet-auckland parquet-bucaramanga parquet-liege shp-malta geojson-hyderabad
gpkg-pforzheim graphml-antakya li-california gmns-lima
"""
PLANAR = ("dimacs10", "mtx", "parquet", "gpkg", "gmns")


@pytest.fixture(scope="module")
def sources(data):
    with (data / "roads" / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}
    assert sorted(rows) == sorted(SETS.split())
    return rows


@pytest.mark.parametrize("name", SETS.split())
def test_counts(db, data, sources, name):
    source, options = sources[name], {}
    if name.startswith("osm"):
        options = dict(profile="all", keep_shape_points=True)
    elif "lines" in source["format"]:
        options = dict(keep_shape_points=True)
    graph = db.ingest(data / "roads" / name, **options)
    assert graph.node_count == int(source["nodes"])
    assert graph.edge_count == int(source["undirected_simple_edges"])

    edges = db.sql("select u, v from edges").to_numpy()
    assert np.count_nonzero(np.bincount(edges.ravel()) >= 3) == int(source["nodes_deg_ge3"])
    matrix = coo_array((np.ones(len(edges)), edges.T), shape=(graph.node_count,) * 2)
    largest = np.bincount(csgraph.connected_components(matrix, directed=False)[1]).max()
    assert largest == int(source["largest_component_nodes"])

    if source["bbox_xmin_ymin_xmax_ymax"] == "none":
        assert graph.coordinates is None
    else:
        box = db.sql("select min(x), min(y), max(x), max(y) from nodes").iloc[0].tolist()
        expected = map(float, source["bbox_xmin_ymin_xmax_ymax"].split(","))
        assert box == pytest.approx(list(expected), rel=1e-5)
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
