"""Compiling or loading every kernel that a run may reach, so that no clock counts it."""

import dataclasses
import functools

import numpy as np

from ..arrays import Floats
from ..graph import Graph
from .embedding import embed
from .levels import Levels, best_pair
from .options import PlanarOptions
from .postprocessing import postprocess
from .problem import Goal
from .separate import separate_connected
from .trees import bfs_tree

_SPOKES = 40


@functools.cache
def warm_up(options: PlanarOptions) -> None:
    """From its hub, a wheel reaches the third phase; a long tube has rings for a simple cycle."""
    bare = dataclasses.replace(options, maximize_height=0, minimize_height=0, criterion="first")
    for graph, x, y in (_web(_SPOKES, 1), _web(3, _SPOKES)):
        embedding, weight = embed(graph, x, y).embedding, np.ones(graph.node_count)
        for chosen in (bare, options):
            side = separate_connected(embedding, weight, 0, chosen).side
            postprocess(embedding.graph, side, options.postprocess, options.balance, weight)
        if options.algorithm in ("lipton-tarjan", "djidjev"):
            levels = Levels.of(bfs_tree(embedding, 0), weight)
            best_pair(levels, Goal.of("size", options.balance, weight), 0, 1, 1)


def _web(spokes: int, rings: int) -> tuple[Graph, Floats, Floats]:
    """Node 0 is the hub of concentric rings."""
    ring, spoke = np.divmod(np.arange(spokes * rings), spokes)
    node = 1 + ring * spokes + spoke
    around, inward = node - spoke + (spoke + 1) % spokes, np.maximum(node - spokes, 0)
    graph = Graph.from_arcs(len(node) + 1, np.tile(node, 2), np.concatenate([around, inward]))
    radius, angle = np.append(0, ring + 1), np.append(0, 2 * np.pi * spoke / spokes)
    return graph, radius * np.cos(angle), radius * np.sin(angle)
