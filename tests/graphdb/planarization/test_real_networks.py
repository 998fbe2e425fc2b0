import csv
import os
from pathlib import Path

import numpy as np
import planarity
import pytest
import shapely

from roadsep.graphdb.formats.reading import read_network
from roadsep.graphdb.planarization.checks import genus
from roadsep.graphdb.planarization.compute import planarize_network

KNOWN_ANSWERS = {
    "dimacs9-ny": {"crossing_pairs": 607, "touching_pairs": 47},
    "routingkit-luxembourg": {"crossing_pairs": 2697, "merged_nodes": 1},
}
NODE_TABLES = ("cal.cnode", "node.csv")


def networks_with_coordinates():
    folder = os.environ.get("ROADSEP_TEST_DATA")
    if not folder:
        return [(name, None) for name in KNOWN_ANSWERS]
    with (Path(folder) / "roads" / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if "PACE" not in row["format"]]
    return [
        (row["name"], next(name for name in row["files"].split(";") if name not in NODE_TABLES))
        for row in rows
    ]


def is_planar(graph):
    u, v = graph.edges()
    return planarity.is_planar(list(zip(u.tolist(), v.tolist(), strict=True)))


def is_plane(network, graph):
    """By GEOS, to which lines are simple if they meet only at their ends."""
    points = np.column_stack([network.x, network.y])
    return shapely.is_simple(shapely.multilinestrings(points[np.column_stack(graph.edges())]))


@pytest.mark.parametrize(("name", "file"), networks_with_coordinates())
def test_the_result_passes_an_independent_planarity_test(data, name, file):
    if file.endswith((".shp", ".gpkg")):
        pytest.importorskip("pyogrio")
    network = read_network(data / "roads" / name / file)
    planarized = planarize_network(network)
    planar = planarized.network
    counts = planarized.planarization.counts._asdict()
    assert KNOWN_ANSWERS.get(name, {}).items() <= counts.items()
    graph = planar.graph()
    assert is_planar(graph)
    assert is_plane(planar, graph)
    assert genus(graph, planar.rotation) == 0
    assert planarize_network(planar).network.content_hash() == planar.content_hash()
    for metric, weights in network.weights.items():
        assert planar.weights[metric].sum() == pytest.approx(weights.sum(), rel=1e-12)
    if name == "routingkit-luxembourg":
        assert not is_planar(network.graph())
        assert not is_plane(network, network.graph())
