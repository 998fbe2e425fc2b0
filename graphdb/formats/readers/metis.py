"""METIS graphs, which the 10th DIMACS challenge and KaHIP use too."""

from pathlib import Path

import numpy as np

from ....algorithms.arrays import Floats, Ints
from ...network import Network
from ..options import ReadOptions
from ..rows import Rows, every
from .comments import declarations, declared_metric
from .numbered import Header, ids_from_one, nodes_from_one

_COMMENT_MARKERS = b"%#"
_HEADER = r"(\d+) (\d+)(?: ([01]{1,3})(?: (\d{1,4}))?)?"


def read(path: Path, options: ReadOptions) -> Network:
    """Each line lists one node: its size and weights if `fmt` says so, then its neighbours."""
    header = Header.read(path, options, _COMMENT_MARKERS)
    node_count, edge_count, fmt, ncon = header.counts(_HEADER, "NODES EDGES [FMT [NCON]]")
    header.check_claims(node_count, 2 * edge_count)
    has_sizes, has_node_weights, has_weights = (int(digit) for digit in f"{fmt:03}")
    lead = has_sizes + has_node_weights * max(ncon, 1)
    nodes = _node_rows(header.rows(), node_count, may_be_empty=lead == 0)
    header.check_count(node_count, len(nodes), "lines of nodes")
    step = 1 + has_weights
    if fmt in (100, 101) and nodes.width.sum() == 2 * step * edge_count:
        lead = has_sizes = 0  # DIMACS 10 marks a graph with loops or parallel edges by fmt 100.
    listed = nodes.width - lead
    nodes.require((listed >= 0) & (listed % step == 0), _line_form(lead, has_weights))
    tail = np.repeat(np.arange(node_count, dtype=np.int32), listed // step)
    head, weight = _neighbours(nodes, lead, has_weights, node_count)
    loops = int(np.count_nonzero(tail == head))
    _check_symmetry(nodes, tail, head)
    if 2 * edge_count not in (len(tail), len(tail) + loops):
        header.check_count(edge_count, (len(tail) + loops) // 2, "edges")
    node_weight = nodes.column(has_sizes).numbers("the node weight") if has_node_weights else None
    unused = node_count * (lead - has_node_weights)
    network = Network(
        node_count,
        tail,
        head,
        source_id=ids_from_one(node_count),
        node_weight=node_weight,
        notes={"node sizes and further node weights dropped": unused} if unused else {},
        **({} if weight is None else declared_metric(declarations(path), "weight", weight)),
    )
    return _as_edges(network)


def _node_rows(rows: Rows, node_count: int, *, may_be_empty: bool) -> Rows:
    """An empty line is a node without neighbours, unless the nodes are complete without those."""
    nodes = rows[~rows.begin_with(_COMMENT_MARKERS)]
    filled = np.flatnonzero(nodes.width)
    if len(filled) == node_count or not may_be_empty:
        nodes = nodes[filled]
    elif len(nodes) > node_count:
        nodes = nodes[: max(node_count, int(filled.max(initial=-1)) + 1)]
    elif len(nodes) == node_count - 1:
        # The last node has no neighbours, and no line feed ends its empty line.
        start = np.append(nodes.start, len(rows.text.data) - 1)
        width = np.append(nodes.width, np.int32(0))
        nodes = Rows(rows.text, rows.delimiter, start, width, rows.notation)
    return nodes


def _line_form(lead: int, has_weights: int) -> str:
    own = f"{lead} values of the node, then " if lead else ""
    return f"{own}{'pairs of neighbour and weight' if has_weights else 'neighbours'}, as fmt says"


def _neighbours(
    nodes: Rows, lead: int, has_weights: int, node_count: int
) -> tuple[Ints, Floats | None]:
    cells = nodes.cells(lead)
    if not has_weights:
        return nodes_from_one(cells, node_count), None
    head = nodes_from_one(every(cells, slice(0, None, 2)), node_count)
    return head, every(cells, slice(1, None, 2)).numbers("the weight")


def _check_symmetry(nodes: Rows, tail: Ints, head: Ints) -> None:
    """An edge listed at one end only is how a lost or added line shows."""
    up, down = _pairs(tail, head)[tail < head], _pairs(head, tail)[tail > head]
    up.sort()
    down.sort()
    if np.array_equal(up, down):
        return
    common = min(len(up), len(down))
    at = int(np.append(up[:common] != down[:common], True).argmax())
    from_lower = at < len(up) and (at == len(down) or up[at] < down[at])
    low, high = divmod(int(up[at] if from_lower else down[at]), 1 << 32)
    node, other = (low, high) if from_lower else (high, low)
    raise nodes.error(
        node,
        f"node {node + 1} lists node {other + 1}, which does not list it in return. "
        "List each edge at both ends, and check fmt and for a missing or extra line.",
    )


def _as_edges(network: Network) -> Network:
    """Put the arcs in the order of an undirected graph, unless the two ways differ in weight."""
    tail, head = network.tail, network.head
    up, down = np.flatnonzero(tail < head), np.flatnonzero(tail > head)
    for weight in network.weights.values():
        forward = up[np.lexsort((weight[up], _pairs(tail, head)[up]))]
        backward = down[np.lexsort((weight[down], _pairs(head, tail)[down]))]
        if not np.array_equal(weight[forward], weight[backward]):
            return network
    edges = np.flatnonzero(tail <= head)
    return Network.from_edges(
        network.node_count,
        tail[edges],
        head[edges],
        weights={name: weight[edges] for name, weight in network.weights.items()},
        units=network.units,
        source_id=network.source_id,
        node_weight=network.node_weight,
        notes=network.notes,
    )


def _pairs(high: Ints, low: Ints) -> Ints:
    return (high.astype(np.int64) << 32) | low
