"""The flow order beside its peers' on real networks, scored independently."""

import numpy as np
import pytest
import scorer

import roadsep
from roadsep.algorithms.dissection.order import flow_order
from roadsep.algorithms.geometry.projection import to_plane
from support import bench_network

FIGURES = ("avg_search_arcs", "triangles", "cch_arcs", "treewidth_bound", "height")


def ratios(stored, seeds=(0,)):
    network, edges = bench_network(stored.parent), scorer.read_edges(stored.parent)
    theirs = scorer.score(*edges, np.fromfile(stored, np.uint32))
    for seed in seeds:
        places = to_plane(network.x, network.y, geographic=True)
        mine = scorer.score(*edges, flow_order(network.graph(), *places, seed=seed))
        yield [mine[figure] / theirs[figure] for figure in FIGURES]


def test_the_default_order_beats_inertial_flow_cutter(ifc_orders):
    table = np.array([row for stored in ifc_orders.values() for row in ratios(stored)])
    assert len(table) == 8 and table[:, :3].max() <= 0.98
    assert (np.exp(np.log(table).mean(axis=0)) <= [0.925, 0.89, 0.96, 1.0, 1.05]).all()


def test_no_seed_is_misled_by_rome_s_cheap_lopsided_cut(data):
    stored = data / "hard" / "rome" / "ifc_order"
    if not stored.exists():
        pytest.skip("InertialFlowCutter's order of Rome is not in hard/rome/ifc_order")
    assert max(row[0] for row in ratios(stored, range(3))) <= 0.92


def test_heights_come_close_to_the_records_of_pace_2020(data):
    heights = []
    for name, record in {"heur_123": 89, "heur_142": 132, "heur_149": 137}.items():
        graph = roadsep.read(data / "hard" / "treedepth" / f"{name}.gr.xz").graph()
        order = flow_order(graph, objective="height")
        heights.append(scorer.score(graph.node_count, *graph.edges(), order)["height"] / record)
    assert np.exp(np.log(heights).mean()) <= 1.05
