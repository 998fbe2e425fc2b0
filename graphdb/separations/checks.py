"""What `verify` checks of separations and r-divisions.

The sides are found again with scipy, which shares no code with what found them first.
"""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import sql
from ...algorithms.arrays import Floats, Ints
from ...algorithms.graph import Graph
from ...algorithms.planar.options import PLANAR_METHODS, size_bound
from ..storage.graphs import load_graph, load_node_weights
from ..storage.records import GraphRecord
from ..storage.store import Store
from .operations import option_columns

Row = dict[str, Any]

_TOLERANCE = 1e-9
_MOST_FAULTS = 20


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    yield from itertools.islice(_separation_problems(store, graph), _MOST_FAULTS)
    query = "select division_id from divisions where graph_id = ? order by division_id"
    for (division_id,) in store.rows(query, [graph.graph_id]):
        ids = {"division": division_id, "graph": graph.graph_id}
        for (fault,) in sorted(store.rows(sql.query("separations/division_faults"), ids)):
            yield f"In division {division_id}, {fault}."


def _separation_problems(store: Store, record: GraphRecord) -> Iterator[str]:
    query = "from separations where graph_id = ? order by separation_id"
    rows = store.records(query, [record.graph_id])
    if not rows:
        return
    graph, weight = load_graph(store, record), load_node_weights(store, record)
    tail = graph.tails()
    separators = _members(store, "separation_nodes", record, rows)
    anchor_sets = _members(store, "separation_anchors", record, rows)
    for row, separator, anchors in zip(rows, separators, anchor_sets, strict=True):
        side = _sides(graph, tail, separator, anchors)
        if side is None:
            faults = ["its nodes are not distinct nodes of the graph, with one anchor a component"]
        else:
            measured = _measure(side, None if row["weight_a"] is None else weight)
            faults = [*_wrong_figures(row, measured), *_broken_promises(row, len(side))]
        yield from (f"In separation {row['separation_id']}, {fault}." for fault in faults)
    yield from _bound_problems(rows)
    for one, other in itertools.pairwise(rows):
        traded = one["separator_size"] < other["separator_size"] and one["size_b"] > other["size_b"]
        if one["pareto"] and one["batch"] == other["batch"] and not traded:
            yield f"The separations of batch {one['batch']} are no Pareto front."


def _bound_problems(rows: list[Row]) -> Iterator[str]:
    """The proof is not stored, but any separation within the limit can refute a bound."""
    counted = [row for row in rows if row["weight_a"] is None]
    smallest = {
        limit: min((row["separator_size"] for row in counted if row["balance"] <= limit), default=0)
        for limit in {row["balance_limit"] or 1 for row in rows if row["lower_bound"] is not None}
    }
    for row in rows:
        bound, name = row["lower_bound"], f"In separation {row['separation_id']}"
        if (bound is not None) != json.loads(row["parameters"]).get("certify", False):
            yield f"{name}, lower_bound is {bound}, which its parameters contradict."
        elif bound is not None and not 0 <= bound <= (size := smallest[row["balance_limit"] or 1]):
            yield f"{name}, the lower bound is {bound}, though a separator of {size} is stored."


def _members(store: Store, table: str, graph: GraphRecord, rows: list[Row]) -> list[Ints]:
    found = store.columns(sql.query("separations/members"), [table, graph.graph_id])
    starts = np.searchsorted(found["separation_id"], [row["separation_id"] for row in rows])
    return np.split(found["node"], starts[1:])


def _sides(graph: Graph, tail: Ints, separator: Ints, anchors: Ints) -> Ints | None:
    """A side is made of whole components, so a separator with a gap shows in the sides' sizes."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    n, named = graph.node_count, np.concatenate([separator, anchors])
    if np.any((named < 0) | (named >= n)) or len(np.unique(named)) < len(named):
        return None
    removed = np.zeros(n, np.bool_)
    removed[separator] = True
    kept = ~(removed[tail] | removed[graph.head])
    first_out = np.append(0, np.cumsum(kept))[graph.first_out]
    matrix = csr_array((np.ones(first_out[-1]), graph.head[kept], first_out), shape=(n, n))
    # The matrix is symmetric, and strong components need no transposed copy.
    _, label = connected_components(matrix, connection="strong")
    if len(np.unique(label[anchors])) < len(anchors):
        return None
    return np.where(removed, 2, np.where(np.isin(label, label[anchors]), 0, 1))


def _measure(side: Ints, weight: Floats | None) -> Row:
    sizes = [int(np.count_nonzero(side == part)) for part in range(3)]
    loads = sizes if weight is None else [math.fsum(weight[side == part]) for part in range(3)]
    weights = [None] * 3 if weight is None else loads
    light, heavy = sorted(loads[:2])
    return {
        **dict(zip(("size_a", "size_b", "separator_size"), sizes, strict=True)),
        **dict(zip(("weight_a", "weight_b", "separator_weight"), weights, strict=True)),
        "balance": heavy / sum(loads),
        "side_balance": light / heavy if heavy else None,
        "ratio": sizes[2] / light if light else None,
    }


def _wrong_figures(row: Row, measured: Row) -> Iterator[str]:
    for name, value in measured.items():
        stored = row[name]
        if stored != value and (
            stored is None or value is None or not math.isclose(stored, value, rel_tol=_TOLERANCE)
        ):
            yield f"{name} is {stored}, but its nodes give {value}"
    for name, value in option_columns(json.loads(row["parameters"])).items():
        if row[name] != value:
            yield f"{name} is {row[name]}, but its parameters say {value}"


def _broken_promises(row: Row, node_count: int) -> Iterator[str]:
    size, raw, limit = row["separator_size"], row["raw_separator_size"], row["balance_limit"]
    if limit is not None and (row["balance"] or 0) > limit + _TOLERANCE:
        yield f"the balance {row['balance']} exceeds its limit of {limit}"
    if raw < size or (raw > size and row["postprocess"] == "none" and row["lower_bound"] is None):
        yield f"post-processing cannot have made {size} nodes of {raw}"
    if row["root"] is not None and not 0 <= row["root"] < node_count:
        yield f"the root {row['root']} is no node"
    if row["algorithm"] in PLANAR_METHODS:
        weighted = row["weight_a"] is not None
        bound = size_bound(row["algorithm"], node_count, row["tree_height"] or 0, weighted=weighted)
        if raw > bound:
            yield f"{raw} nodes exceed the bound of {row['algorithm']}, {bound:.6g}"
