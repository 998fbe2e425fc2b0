"""The `.gr` files of the 9th DIMACS challenge, and those of the PACE challenges."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....algorithms.errors import InputError
from ...network import Network
from ...reporting import log
from ..companions import dimacs_metric, dimacs_parts
from ..options import ReadOptions
from ..writers.edges import is_mirrored
from .comments import declarations, declared_metric
from .numbered import Header, ids_from_one, nodes_from_one

COMMENT_MARKERS = b"cC#%"


def read(path: Path, options: ReadOptions) -> Network:
    """Read a graph, with the metrics of the files beside it that hold the same arcs."""
    network = _read_alone(path, options)
    for sibling in dimacs_parts(path).values():
        try:
            other = _read_alone(sibling, options)
        except InputError as error:
            raise InputError(f"{error} (It is read for the metric that it adds.)") from error
        if not _same_arcs(network, other):
            log.warning("%s has other arcs than %s, and is left out.", sibling, path.name)
            continue
        network.directed |= other.directed
        for metric in other.weights.keys() - network.weights.keys():
            network.weights[metric] = other.weights[metric]
            network.units |= other.units
            log.info("The metric %s is from %s.", metric, sibling.name)
    return network


def read_pace(path: Path, options: ReadOptions) -> Network:
    header = Header.read(path, options, COMMENT_MARKERS)
    node_count, edge_count = header.counts(r"p [a-z]+ (\d+) (\d+)", "p tw NODES EDGES")
    header.check_claims(node_count, edge_count)
    edges = header.rows().without_comments(COMMENT_MARKERS)
    edges.require(edges.width == 2, "two nodes")
    header.check_count(edge_count, len(edges), "edges")
    u, v = (nodes_from_one(edges.column(index), node_count) for index in (0, 1))
    return Network.from_edges(node_count, u, v, source_id=ids_from_one(node_count))


def _read_alone(path: Path, options: ReadOptions) -> Network:
    header = Header.read(path, options, COMMENT_MARKERS)
    node_count, arc_count = header.counts(r"p (?:sp|edge|col) (\d+) (\d+)", "p sp NODES ARCS")
    header.check_claims(node_count, arc_count)
    arcs = header.rows().without_comments(COMMENT_MARKERS)
    directed = header.words[1].lower() == "sp"
    letter, form = (b"aA", "a TAIL HEAD WEIGHT") if directed else (b"eE", "e NODE NODE")
    weighted = np.count_nonzero(arcs.width == 4) * 2 >= len(arcs)
    arcs.require(arcs.begin_with(letter) & (arcs.width == 3 + weighted), f"'{form}'")
    header.check_count(arc_count, len(arcs), "arcs")
    tail, head = (nodes_from_one(arcs.column(index), node_count) for index in (1, 2))
    declared, fields = declarations(path), {}
    if weighted:
        weight = arcs.column(3).numbers("the weight")
        if declared.get("weights") != "none" or np.any(weight != 1):
            fields = declared_metric(declared, dimacs_metric(path), weight)
    build = Network if directed else Network.from_edges
    network = build(node_count, tail, head, source_id=ids_from_one(node_count), **fields)
    if declared.get("directed") == "false":
        # The file may have been edited since it was exported.
        network.directed = not is_mirrored(replace(network, directed=False))
    return network


def _same_arcs(one: Network, other: Network) -> bool:
    return (
        one.node_count == other.node_count
        and np.array_equal(one.tail, other.tail)
        and np.array_equal(one.head, other.head)
    )
