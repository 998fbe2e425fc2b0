"""Small map files, and ways to compare networks."""

import csv
import json

import igraph
import numpy as np

METRES_PER_DEGREE = 111_195.080


def arcs(network, metric=None):
    """The sorted arcs by source id, with their weights under `metric`."""
    ids = network.ids()
    columns = [ids[network.tail], ids[network.head], *([network.weights[metric]] if metric else [])]
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def distances(node_count, tail, head, weights):
    graph = igraph.Graph(node_count, np.column_stack([tail, head]).tolist(), directed=True)
    return np.array(graph.distances(weights=list(weights) or None))


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def line(*points, **properties):
    return feature("LineString", points, **properties)


def write_geojson(path, *features, crs=None):
    collection = {"type": "FeatureCollection", "features": features}
    if crs:
        collection["crs"] = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps(collection, ensure_ascii=False, indent=1), encoding="utf-8")
    return path


def check_published_counts(data, name, read):
    """Compare a network of the test data with its row of SOURCES.tsv."""
    with (data / "roads" / "SOURCES.tsv").open(encoding="utf-8") as file:
        (row,) = (row for row in csv.DictReader(file, delimiter="\t") if row["name"] == name)
    graph = read(data / "roads" / name / row["files"].split(";")[0]).graph()
    junctions = int(np.sum(np.diff(graph.first_out) >= 3))
    expected = (row["nodes"], row["undirected_simple_edges"], row["nodes_deg_ge3"])
    assert (graph.node_count, graph.edge_count, junctions) == tuple(map(int, expected))
