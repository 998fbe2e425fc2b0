"""Smaller networks from a network. Nodes keep their order, ids and positions."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...algorithms.arrays import Ints
from ...algorithms.geometry.lengths import lengths
from ..formats.writers.edges import is_mirrored
from ..network import Network


def induced(network: Network, nodes: Ints) -> Network:
    """The network of these nodes, which ascend, and of the arcs between them."""
    number = np.full(network.node_count, -1, np.int32)
    number[nodes] = np.arange(len(nodes), dtype=np.int32)
    tail, head = number[network.tail], number[network.head]
    arcs = np.flatnonzero((tail >= 0) & (head >= 0))
    rotation = None
    if network.rotation is not None:
        rotation = number[network.rotation]
        rotation = rotation[(rotation >= 0) & (number[network.graph().tails()] >= 0)]
    return replace(
        network,
        tail=tail[arcs],
        head=head[arcs],
        weights={metric: values[arcs] for metric, values in network.weights.items()},
        rotation=rotation,
        **_node_fields(network, nodes),
    )


def largest_component(network: Network) -> Ints:
    """Its nodes, whatever the arcs' directions. Of equal ones, that with the lowest node."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if network.node_count == 0:
        return np.zeros(0, np.int32)
    first_out, head = network.graph()
    shape = (network.node_count, network.node_count)
    matrix = csr_array((np.ones(len(head), np.int8), head, first_out), shape=shape)
    component = connected_components(matrix, directed=False)[1]
    return np.flatnonzero(component == component[np.bincount(component)[component].argmax()])


def contracted(network: Network) -> Network:
    """The network of junctions and dead ends, in which a chain weighs the sum of its arcs.

    A network without metrics gets `hops`, and `length` if it has positions, since its distances
    could not be told otherwise.
    """
    from ...algorithms.geometry.chains import contract_chains

    mirrored = is_mirrored(network)
    chains = contract_chains(network.node_count, network.tail, network.head, mirrored=mirrored)
    weights, units = (network.weights, network.units) if network.weights else _implied(network)
    tail, head = chains.tail, chains.head
    weights = {metric: chains.sum(values) for metric, values in weights.items()}
    if mirrored:
        tail, head = np.concatenate([tail, head]), np.concatenate([head, tail])
        weights = {metric: np.tile(values, 2) for metric, values in weights.items()}
    return replace(
        network,
        tail=tail,
        head=head,
        weights=weights,
        units=units,
        directed=not mirrored,
        rotation=None,
        **_node_fields(network, chains.kept),
    )


def _implied(network: Network) -> tuple[dict[str, Any], dict[str, str]]:
    x, y, tail, head = network.x, network.y, network.tail, network.head
    hops = {"hops": np.ones(len(tail))}
    if x is None or y is None:
        return hops, {}
    length = lengths(x[tail], y[tail], x[head], y[head], geographic=network.geographic)
    return hops | {"length": length}, {"length": "m"} if network.geographic else {}


def _node_fields(network: Network, nodes: Ints) -> dict[str, Any]:
    fields = dict(
        x=network.x, y=network.y, source_id=network.ids(), node_weight=network.node_weight
    )
    chosen = {name: None if values is None else values[nodes] for name, values in fields.items()}
    return chosen | {"node_count": len(nodes)}
