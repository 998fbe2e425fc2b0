"""The default order beside InertialFlowCutter's on real networks, scored independently."""

import numpy as np
import scorer

from roadsep.algorithms.dissection.order import flow_order
from roadsep.algorithms.geometry.projection import to_plane
from support import bench_network

FIGURES = ("cch_arcs", "triangles", "avg_search_arcs")


def test_the_default_order_beats_inertial_flow_cutter(ifc_orders):
    ratios = []
    for stored in ifc_orders.values():
        network = bench_network(stored.parent)
        ours = flow_order(network.graph(), *to_plane(network.x, network.y, geographic=True))
        mine, theirs = (
            scorer.score(*scorer.read_edges(stored.parent), order)
            for order in (ours, np.fromfile(stored, np.uint32))
        )
        ratios.append([mine[figure] / theirs[figure] for figure in FIGURES])
    assert len(ratios) == 8 and np.max(ratios) <= 1.03
    assert np.exp(np.log(ratios).mean(axis=0)).max() <= 0.99
