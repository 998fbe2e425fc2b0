"""The default order beside InertialFlowCutter's on real networks, as the referee scores them."""

import numpy as np

from roadsep.algorithms.dissection.order import flow_order
from roadsep.algorithms.geometry.projection import to_plane
from support import bench_network

FIGURES = ("cch_arcs", "triangles", "avg_search_arcs")


def test_the_default_order_beats_inertial_flow_cutter(data, referee):
    ratios = []
    for stored in sorted(data.glob("bench/*/ifc_order")):
        network = bench_network(stored.parent)
        ours = flow_order(network.graph(), *to_plane(network.x, network.y, geographic=True))
        mine, theirs = (
            referee.score(*referee.read_edges(stored.parent), order)
            for order in (ours, np.fromfile(stored, np.uint32))
        )
        ratios.append([mine[figure] / theirs[figure] for figure in FIGURES])
    assert len(ratios) == 8 and np.max(ratios) <= 1.03
    assert np.exp(np.log(ratios).mean(axis=0)).max() <= 0.99
