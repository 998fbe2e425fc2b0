"""The incremental flow against networkx, which solves each step afresh."""

import networkx as nx
import numpy as np
import pytest
from shapes import holed_grid, random_graph

from roadsep.algorithms.dissection.cutter import aim_cutters, flow_of, new_cutters, run_cutters
from roadsep.algorithms.dissection.flow import TERMINAL
from roadsep.algorithms.dissection.pieces import extract_piece, piece_positions
from roadsep.algorithms.dissection.presets import PRESETS
from roadsep.algorithms.dissection.reduction import Core


def largest_component(graph):
    whole = nx.Graph(np.column_stack(graph.edges()).tolist())
    whole.add_node(0)
    largest = whole.subgraph(max(nx.connected_components(whole), key=len))
    return nx.convert_node_labels_to_integers(largest)


def flow_value(graph, sources, sinks):
    name = dict.fromkeys(sources, "s") | dict.fromkeys(sinks, "t")
    merged = nx.relabel_nodes(graph, name)
    merged.remove_edges_from(list(nx.selfloop_edges(merged)))
    return nx.node_connectivity(merged, "s", "t")


def check_cutter(graph, seed):
    """Returns how many flows were checked."""
    n, stop = len(graph), np.zeros(1, np.uint8)
    first_out = np.cumsum([0, *(graph.degree[v] for v in range(n))]).astype(np.uint32)
    head = np.array([u for v in range(n) for u in graph[v]], np.uint32)
    core = Core(first_out, head, np.ones(n, np.float32), np.empty(0), np.empty(0))
    order = np.arange(n, dtype=np.uint32)
    piece = extract_piece(core, order, order, 0, n)
    positions = piece_positions(core, piece, order, 0, seed)
    preset = PRESETS["default"]._replace(bulk_share=0.25 * (seed % 2), start_share=0.0)
    cutters = new_cutters(aim_cutters(preset, 1, seed), n)
    flow, status = getattr(flow_of, "py_func", flow_of)(cutters, 0), cutters.status[0]
    checked = 0
    while True:
        run_cutters(piece, positions, cutters, 0, 1, preset, 0.0, stop)
        if status["done"]:
            return checked
        limit = status["size_limit"] = int(status["flow_value"])
        checked += 1
        terminals = [set(np.flatnonzero(flow.flags & TERMINAL << side).tolist()) for side in (0, 1)]
        assert limit == flow_value(graph, *terminals)
        for side in (0, 1):
            cut = set(flow.cut[side, : flow.sides[side]["cut_size"]].tolist())
            parts = nx.connected_components(graph.subgraph(set(graph) - cut))
            reached = set().union(*(part for part in parts if part & terminals[side]))
            assert len(cut) == limit and not reached & terminals[1 - side]
            assert flow.sides[side]["reached_weight"] == len(reached)


def test_each_flow_is_maximal_and_each_cut_is_a_minimum():
    graphs = [holed_grid(seed, 14)[0] for seed in range(15)]
    graphs += [random_graph(seed, 90)[0] for seed in range(40)]
    assert sum(check_cutter(largest_component(g), seed) for seed, g in enumerate(graphs)) > 200


@pytest.mark.nojit
def test_one_small_cutter():
    assert check_cutter(largest_component(holed_grid(0, 9, 0.95)[0]), 0) > 2
