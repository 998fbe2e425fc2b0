import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest
import shapely
from drawings import assert_plane, brute_force, drawing, lattice_network, rounded_steps, segments

from roadsep.algorithms.errors import InputError
from roadsep.algorithms.planarization import contacts as contacts_module
from roadsep.graphdb import Network
from roadsep.graphdb.planarization.compute import planarize_network
from support import random_network

CROSS = (0, 0, 4, 4), (0, 2, 2, 0)


def counts_of(planarized):
    return {name: n for name, n in planarized.planarization.counts._asdict().items() if n}


def assert_embedded_and_stable(planar):
    first_out = planar.graph().first_out
    embedding = nx.PlanarEmbedding()
    embedding.set_data(
        {
            v: planar.rotation[first_out[v] : first_out[v + 1]].tolist()
            for v in range(planar.node_count)
        }
    )
    embedding.check_structure()
    again = planarize_network(planar)
    assert counts_of(again) == {}
    assert again.network.content_hash() == planar.content_hash()
    assert again.network.coordinate_scale == planar.coordinate_scale


def assert_matches_brute_force(network):
    paths, counts = brute_force(network)
    planarized = planarize_network(network)
    planar = planarized.network
    assert counts_of(planarized) == counts
    expected, weights = [], []
    for tail, head, weight in zip(network.tail, network.head, network.weights["time"], strict=True):
        path = paths.get((tail, head)) or paths.get((head, tail), [])[::-1]
        steps = rounded_steps(path or [(network.x[tail], network.y[tail])] * 2)
        lengths = np.array([np.hypot(*np.subtract(*step)) or 1 for step in steps])
        expected += steps
        weights += list(weight * lengths / lengths.sum())
    points = list(zip(planar.x, planar.y, strict=True))
    arcs = zip(planar.tail, planar.head, strict=True)
    assert [(points[tail], points[head]) for tail, head in arcs] == expected
    assert planar.weights["time"] == pytest.approx(weights, rel=1e-12)
    assert len({*points}) == len(points)
    assert_embedded_and_stable(planar)


@pytest.mark.parametrize("side", [2, 3, 4, 6, 12])
def test_small_integer_grids_agree_with_exact_fractions(side):
    for seed in range(40):
        assert_matches_brute_force(lattice_network(seed, side, 4 + seed % 12, 2 + seed % 20))


@pytest.mark.nojit
def test_several_groups_and_batches_agree_with_exact_fractions(monkeypatch):
    monkeypatch.setattr(contacts_module, "_PAIRS_PER_BATCH", 1)
    monkeypatch.setattr(contacts_module, "_SMALLEST_BATCH", 2)
    assert_matches_brute_force(lattice_network(1, side=5, nodes=24, arcs=44))


def test_crossing_pairs_of_many_groups_agree_with_geos():
    rng = np.random.default_rng(0)
    start = rng.random((4000, 2))
    end = start + rng.normal(size=(4000, 2)) * 10 ** rng.uniform(-3, -1, (4000, 1))
    lines = shapely.linestrings(np.stack([start, end], axis=1))
    pairs = shapely.STRtree(lines).query(lines, predicate="crosses").shape[1] // 2
    planarized = planarize_network(segments(*np.hstack([start, end])))
    assert counts_of(planarized) == {"crossing_pairs": pairs, "crossings": pairs}
    assert planarized.network.graph().edge_count == 4000 + 2 * pairs


def pencil(rng):
    """Lines that miss one point by a few roundings."""
    centre, reach = rng.normal(size=2), rng.normal(size=(9, 2))
    return segments(*np.hstack([centre + reach, centre - reach * rng.random((9, 1))]))


def bundle(rng):
    """Edges between points that miss one line by a rounding."""
    points = rng.normal(size=2) + rng.normal(size=(12, 1)) * rng.normal(size=2)
    return drawing(points, rng.integers(12, size=(12, 2)))


def coarse(rng):
    """A drawing in which the floats are the integers."""
    return drawing(2**52 + rng.integers(9, size=(12, 2)), rng.integers(12, size=(16, 2)))


def uneven(rng):
    """Floats that are far apart in x, and close in y."""
    points = rng.integers(6, size=(12, 2)) + np.array([2**52, -3])
    return drawing(points, rng.integers(12, size=(12, 2)))


def two_spacings(rng):
    """A drawing around a power of two, where the spacing of floats doubles."""
    return drawing(2.0**53 + rng.integers(-8, 9, (12, 2)), rng.integers(12, size=(16, 2)))


@pytest.mark.parametrize("family", [pencil, bundle, coarse, uneven, two_spacings])
def test_the_stored_drawing_is_plane_where_rounding_interferes(family):
    repairs = 0
    for seed in range(25):
        network = family(np.random.default_rng(seed))
        planarized = planarize_network(network)
        result, planar = planarized.planarization, planarized.network
        assert_plane(planar)
        assert_embedded_and_stable(planar)
        assert np.array_equal(planar.x[result.image], network.x)
        exact = brute_force(network)[1]
        assert result.counts.crossing_pairs == exact["crossing_pairs"]
        assert result.counts.crossings + result.counts.rounded_crossings == exact["crossings"]
        for edge in np.unique(result.paths.owner):
            _, tail, head = (steps[result.paths.owner == edge] for steps in result.paths)
            ends = result.image[[planarized.u[edge], planarized.v[edge]]]
            assert [ends[0], *head] == [*tail, ends[1]]
            origin = np.array([planar.x[ends[0]], planar.y[ends[0]]])
            points = np.column_stack([planar.x, planar.y]) - origin
            away = shapely.distance(shapely.linestrings(points[ends]), shapely.points(points[head]))
            assert away.max() <= 8 * np.spacing(np.abs([planar.x, planar.y]).max())
        repairs += result.counts.rounding_repairs
    assert repairs > 0


@pytest.mark.nojit
def test_repairs_without_the_compiler():
    planarized = planarize_network(coarse(np.random.default_rng(0)))
    assert planarized.planarization.counts.rounding_repairs > 0
    assert_plane(planarized.network)


@pytest.mark.parametrize("west", [-73_999_997, 179_999_997])
def test_scaled_coordinates_are_decided_as_integers_also_at_the_antimeridian(west):
    for seed in range(30):
        lattice = lattice_network(seed, side=7)
        whole = (lattice.x + west + 180e6) % 360e6 - 180e6
        network = dataclasses.replace(
            lattice,
            x=whole / 1e6,
            y=(lattice.y + 40_700_001) / 1e6,
            geographic=True,
            coordinate_scale=1e6,
        )
        planarized = planarize_network(network)
        planar = planarized.network
        assert counts_of(planarized) == brute_force(lattice)[1]
        assert np.array_equal(planar.tail, planarize_network(lattice).network.tail)
        assert np.abs(planar.x).max() <= 180
        assert (planar.coordinate_scale is None) == ("crossings" in planar.notes)
        assert_embedded_and_stable(planar)


@pytest.mark.parametrize(("seam", "low"), [(180, -180), (360, 0)])
def test_float_longitudes_across_their_seam(seam, low):
    network = random_network(3, 30, 40)
    x = network.x - 0.5 + seam
    across = dataclasses.replace(network, x=(x - low) % 360 + low, geographic=True)
    planar = planarize_network(across).network
    assert planar.notes == planarize_network(network).network.notes
    assert low <= planar.x.min() and planar.x.max() <= low + 360
    assert_embedded_and_stable(planar)


@pytest.mark.parametrize("west", [-180, 0])
def test_networks_around_the_globe_are_stable(west):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        points = rng.integers(7, size=(10, 2)) * [60, 20] + [west, -60]
        network = drawing(points, rng.integers(10, size=(10, 2)), geographic=True)
        assert_embedded_and_stable(planarize_network(network).network)


@pytest.mark.parametrize("factor", [2.0**-400, 2.0**400])
def test_extreme_magnitudes(factor):
    network = lattice_network(5, side=9)
    scaled = dataclasses.replace(network, x=network.x * factor, y=network.y * factor)
    planar = planarize_network(scaled).network
    assert np.array_equal(planar.x, planarize_network(network).network.x * factor)


def test_undirected_edges_stay_mirrored_and_closed_arcs_closed():
    planar = planarize_network(segments(*CROSS, weights={"time": [8, np.inf]})).network
    assert not planar.directed
    assert planar.tail.tolist() == [0, 4, 2, 4, 4, 1, 4, 3]
    assert planar.head.tolist() == [4, 1, 4, 3, 0, 4, 2, 4]
    assert planar.weights["time"] == pytest.approx([2, 6, np.inf, np.inf] * 2)


def test_nodes_keep_their_numbers_when_others_merge():
    points = [(0, 0), (0, 0), (4, 4), (0, 2), (2, 0)]
    network = drawing(
        points, [(1, 2), (3, 4)], source_id=[50, 40, 30, 20, 10], node_weight=[1, 2, 4, 8, 16]
    )
    planarized = planarize_network(network)
    assert planarized.planarization.image.tolist() == [0, 0, 2, 3, 4]
    assert planarized.network.source_id.tolist() == [50, 51, 30, 20, 10]
    assert planarized.network.node_weight.tolist() == [3, 0, 4, 8, 16]
    without_crossing = planarize_network(drawing(points, [(1, 2)]))
    assert without_crossing.planarization.image.tolist() == [0, 0, 2, 3, 1]


@pytest.mark.parametrize(
    ("ids", "new"),
    [
        (["a", "b", "c", "d"], "crossing-0"),
        (["a", "crossing-0", "c", "d"], "crossing--0"),
        ([1, 2, 3, 2**63 - 1], "crossing-0"),
    ],
)
def test_crossings_get_unused_ids(ids, new):
    planar = planarize_network(segments(*CROSS, source_id=np.array(ids))).network
    assert planar.source_id.tolist() == [*map(str, ids), new]


@pytest.mark.parametrize("points", [[], [(1, 1)], [(1, 1), (1, 1)], [(0, 0), (1, 1)]])
def test_graphs_without_edges(points):
    planar = planarize_network(drawing(points, [])).network
    assert (planar.node_count, len(planar.tail)) == (len(set(points)), 0)


def test_the_limit_is_exact():
    network = random_network(0, 50, 60)
    pairs = planarize_network(network).planarization.counts.crossing_pairs
    planarize_network(network, max_crossings=pairs)
    with pytest.raises(InputError, match=f"More than {pairs - 1} pairs .* `max_crossings`"):
        planarize_network(network, max_crossings=pairs - 1)
    with pytest.raises(InputError, match="at least 0"):
        planarize_network(network, max_crossings=-1)


def test_shuffled_coordinates_stop_at_the_default_limit():
    with pytest.raises(InputError, match="More than 1,000,000 pairs"):
        planarize_network(random_network(0, 100_000, 130_000))


def test_a_network_without_coordinates_is_refused():
    with pytest.raises(InputError, match="no coordinates"):
        planarize_network(Network(2, np.array([0]), np.array([1])))


def test_the_result_can_be_sent_from_a_worker():
    planarized = planarize_network(lattice_network(0))
    copy = pickle.loads(pickle.dumps(planarized))
    assert copy.network.content_hash() == planarized.network.content_hash()
