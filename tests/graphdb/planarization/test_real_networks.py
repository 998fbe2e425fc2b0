import numpy as np
import pytest
import shapely

from roadsep.graphdb.formats.reading import read_network
from roadsep.graphdb.planarization.checks import genus
from roadsep.graphdb.planarization.compute import planarize_network
from support import SOURCES

KNOWN_ANSWERS = {
    "dimacs9-ny": {"crossing_pairs": 607, "touching_pairs": 47},
    "routingkit-luxembourg": {"crossing_pairs": 2697, "merged_nodes": 1},
}
NODE_TABLES = ("cal.cnode", "node.csv")


def networks_with_coordinates():
    return [
        (name, next(file for file in source["files"] if file not in NODE_TABLES))
        for name, source in SOURCES.items()
        if "box" in source
    ]


def is_planar(graph):
    u, v = graph.edges()
    planarity = pytest.importorskip("planarity")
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
