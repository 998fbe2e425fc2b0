"""Rechecking carried separators one by one, with scipy in place of igraph."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from ... import sql
from ...algorithms.arrays import Ints
from ...algorithms.planarization.carry import sides_of_pieces
from ...algorithms.planarization.paths import Origins
from ...algorithms.separation import SEPARATOR, A, B
from ..separations.operations import load_sides
from ..storage.records import GraphRecord
from ..storage.store import Store
from .operations import load_hierarchy, load_origins

_ROWS = """
select separator_id, level, subgraph_size, separator_size, still_separates, added_size
from carried_separators where carry_id = ? order by separator_id"""

_ADDED = "select separator_id, list(node) from added_nodes where carry_id = ? group by separator_id"

_ORIGINAL_EDGES = "select u, v from edges join separations using (graph_id) where separation_id = ?"

Case = tuple[tuple[Any, ...], Ints, Ints, Ints]
"""A row's first four columns, the piece's original nodes and their sides, and its origin rows."""


def carry_problems(store: Store, planar: GraphRecord, original: GraphRecord) -> Iterator[str]:
    carries = store.rows(sql.query("planarization/carries"), [planar.graph_id])
    if not carries:
        return
    origins = load_origins(store, planar)
    for carry_id, order_id, separation_id, min_size, skip_uncut, graph_id in carries:
        if graph_id != original.graph_id:
            yield f"Carry {carry_id} names no order or separation of '{original.name}'."
            continue
        if order_id is None:
            cases = _separation_case(store, origins, separation_id, skip_uncut)
        else:
            cases = _hierarchy_cases(store, origins, order_id, min_size)
        for fault in _row_problems(store, origins, carry_id, cases):
            yield f"Carry {carry_id}: {fault}"


def _row_problems(
    store: Store, origins: Origins, carry_id: int, cases: Iterator[Case]
) -> Iterator[str]:
    rows = iter(store.rows(_ROWS, [carry_id]))
    added = dict(store.rows(_ADDED, [carry_id]))
    label = np.zeros(len(origins.is_crossing), np.int8)
    for facts, members, side, edges in cases:
        row = next(rows, None)
        if row is None or row[:4] != facts:
            yield f"the row of separator {facts[0]} is missing or differs from the original."
            return
        nodes, u, v = origins.image[members], origins.u[edges], origins.v[edges]
        np.bitwise_or.at(label, nodes, 1 << side)
        least = _cut_size(label, nodes, u, v)
        extra = added.pop(facts[0], [])
        label[extra] |= 1 << SEPARATOR
        if row[4:] != (least == 0, least) or len(extra) != least:
            yield f"separator {facts[0]} needs {least:,} added nodes, which its rows do not say."
        elif extra and _cut_size(label, nodes, u, v):
            yield f"the added nodes of separator {facts[0]} leave its sides joined."
        label[nodes] = label[extra] = 0
    if added or next(rows, None):
        yield "it has rows for a separator that it does not cover."


def _cut_size(label: Ints, nodes: Ints, u: Ints, v: Ints) -> int:
    """The most disjoint paths from A to B. `label` has one bit for each side that a node is on."""
    a, b, gone = 1 << A, 1 << B, 1 << SEPARATOR
    within_a_side = (label[u] == label[v]) & (label[u] != 0)
    needed = ((label[u] | label[v]) < gone) & ~within_a_side
    on_both = nodes[label[nodes] == a | b]
    used, local = np.unique(np.concatenate([u[needed], v[needed], on_both]), return_inverse=True)
    from_a, to_b = np.flatnonzero(label[used] & a), np.flatnonzero(label[used] & b)
    if len(from_a) == 0 or len(to_b) == 0:
        return 0
    count, edge_count = len(used), np.count_nonzero(needed)
    first, second, node = local[:edge_count], local[edge_count : 2 * edge_count], np.arange(count)
    source, sink = 2 * count, 2 * count + 1
    tail = [node, first + count, second + count, np.full(len(from_a), source), to_b + count]
    head = [node + count, second, first, from_a, np.full(len(to_b), sink)]
    return int(csgraph.maximum_flow(_matrix(sink + 1, tail, head), source, sink).flow_value)


def _matrix(count: int, tails: list[Ints], heads: list[Ints]) -> csr_array:
    tail, head = (np.concatenate(ends).astype(np.int32) for ends in (tails, heads))
    return csr_array((np.ones(len(tail), np.int32), (tail, head)), (count, count))


def _separation_case(
    store: Store, origins: Origins, separation_id: int, skip_uncut: bool
) -> Iterator[Case]:
    side = load_sides(store, separation_id)
    tested = np.ones(len(side), np.bool_)
    if skip_uncut:
        edges = store.columns(_ORIGINAL_EDGES, [separation_id])
        original = _matrix(len(side), [edges["u"]], [edges["v"]])
        component = csgraph.connected_components(original, directed=False)[1]
        tested = np.isin(component, component[side == SEPARATOR])
    facts = (0, 0, np.count_nonzero(tested), np.count_nonzero(side == SEPARATOR))
    yield facts, np.flatnonzero(tested), side[tested], np.flatnonzero(tested[origins.original_u])


def _hierarchy_cases(
    store: Store, origins: Origins, order_id: int, min_size: int
) -> Iterator[Case]:
    """Pieces are numbered in preorder, so sorting by home makes each one's nodes a run."""
    pieces, separators, chosen = load_hierarchy(store, order_id, min_size)
    side_of_piece = sides_of_pieces(pieces, chosen)
    by_home = np.argsort(pieces.home, kind="stable")
    home = pieces.home[by_home]
    edge_home = np.minimum(pieces.home[origins.original_u], pieces.home[origins.original_v])
    by_edge_home = np.argsort(edge_home, kind="stable")
    edge_home = edge_home[by_edge_home]
    for facts in zip(*(column.tolist() for column in separators.values()), strict=True):
        piece, _, size, separator_size = facts
        start = np.searchsorted(home, np.int32(piece))
        last = home[start + size - 1]
        children = piece + np.flatnonzero(pieces.parent[piece : last + 1] == piece)
        side = np.repeat(
            np.array([SEPARATOR, *side_of_piece[children]], np.int8),
            [separator_size, *pieces.size[children]],
        )
        begin, end = np.searchsorted(edge_home, np.array([piece, last + 1], np.int32))
        yield facts, by_home[start : start + size], side, by_edge_home[begin:end]
