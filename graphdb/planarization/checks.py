"""Rechecking planarized graphs.

Euler's formula proves planarity, and lengths prove that the edges still run straight, both
without the code that planarized. The counts and origins are compared with a new run.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...algorithms.arrays import Ints
from ...algorithms.geometry.projection import unwrap_longitudes
from ...algorithms.graph import Graph
from ..storage.graphs import load_graph, load_positions, load_rotation
from ..storage.records import GraphRecord, graph_by_id
from ..storage.store import Store

_TABLES = ("planarizations", "crossings", "node_origins", "edge_origins", "carries")

_EDGES_WITHOUT_ORIGIN = """
select count(*) from (from edges where graph_id = $graph) as own
full join (select distinct u, v from edge_origins where graph_id = $graph) as listed using (u, v)
where own.u is null or listed.u is null"""


def problems(store: Store, graph: GraphRecord) -> Iterator[str]:
    """A sentence for each fault of a planarized graph, or of the separators carried to it."""
    if graph.origin != "planarize" or graph.parent_graph_id is None:
        for table in _TABLES:
            if store.value(f"select count(*) from {table} where graph_id = ?", [graph.graph_id]):
                yield f"The table {table} has rows for this graph, which was not planarized."
        return
    from .carry_checks import carry_problems

    parent = graph_by_id(store, graph.parent_graph_id)
    faults = [*_planarity_problems(store, graph), *_rerun_problems(store, graph, parent)]
    if count := store.value(_EDGES_WITHOUT_ORIGIN, {"graph": graph.graph_id}):
        faults.append(f"{count:,} edges are in only one of edges and edge_origins.")
    yield from faults
    yield from _length_problems(store, graph, parent)
    if not faults:
        yield from carry_problems(store, graph, parent)


def genus(graph: Graph, rotation: Ints) -> int:
    """The sum of the genus of each component's embedding, by Euler's formula. 0 if planar."""
    from scipy.sparse import csgraph, csr_array

    def components(first_out: Ints, head: Ints) -> int:
        size = len(first_out) - 1
        matrix = csr_array((np.ones(len(head), np.int8), head, first_out), (size, size))
        return csgraph.connected_components(matrix, directed=False)[0]

    if graph.edge_count == 0:
        return 0
    tail = graph.tails()
    twin = np.empty(len(tail), np.int64)
    twin[np.lexsort((rotation, tail))] = np.lexsort((tail, rotation))
    following = np.where(
        twin + 1 == graph.first_out[rotation + 1], graph.first_out[rotation], twin + 1
    )
    isolated = int(np.count_nonzero(np.diff(graph.first_out) == 0))
    faces = components(np.arange(len(tail) + 1), following) + isolated
    return components(*graph) - (graph.node_count - graph.edge_count + faces) // 2


def _planarity_problems(store: Store, record: GraphRecord) -> Iterator[str]:
    rotation = load_rotation(store, record)
    if rotation is None:
        if record.edge_count:
            yield "The planarized graph has no rotation system."
    elif handles := genus(load_graph(store, record), rotation):
        yield f"The rotation system breaks Euler's formula: its genus is {handles:,}, not 0."


def _rerun_problems(store: Store, graph: GraphRecord, parent: GraphRecord) -> Iterator[str]:
    from ...algorithms.planarization.planarize import planarize
    from .compute import origin_tables

    x, y = load_positions(store, parent)
    if x is None or y is None:
        yield f"Its parent '{parent.name}' has no coordinates."
        return
    u, v = load_graph(store, parent).edges()
    result = planarize(
        x,
        y,
        u,
        v,
        geographic=parent.coordinates == "geographic",
        scale=parent.coordinate_scale,
        max_crossings=graph.parameters.get("max_crossings"),
    )
    if not np.array_equal(np.array(load_positions(store, graph)), [result.x, result.y]):
        yield f"The positions are not those that planarizing '{parent.name}' gives."
    rows = store.records("from planarizations where graph_id = ?", [graph.graph_id])
    if len(rows) != 1:
        yield f"planarizations has {len(rows)} rows for the graph, not one."
    for column, count in result.counts._asdict().items():
        if rows and rows[0][column] != count:
            yield f"planarizations.{column} is {rows[0][column]:,}, but should be {count:,}."
    for table, columns in origin_tables(result, u, v).items():
        if not _holds(store, table, graph, columns):
            yield f"The table {table} is not what planarizing '{parent.name}' gives."


def _holds(store: Store, table: str, graph: GraphRecord, columns: dict[str, Ints]) -> bool:
    """Whether these are the graph's rows, in any order. The last digits of a share may differ."""
    select = f"select {', '.join(columns)} from"
    stored = store.columns(f"{select} {table} where graph_id = ? order by all", [graph.graph_id])
    with store.arrays("expected_rows", columns):
        expected = store.columns(f"{select} expected_rows order by all")
    return all(
        len(values) == len(stored[name]) and np.allclose(values, stored[name], 1e-12, 0)
        for name, values in expected.items()
    )


def _length_problems(store: Store, graph: GraphRecord, parent: GraphRecord) -> Iterator[str]:
    query = "select u, v, original_u, original_v, share from edge_origins where graph_id = ?"
    rows = store.columns(query, [graph.graph_id])
    planar, original = _points(store, graph), _points(store, parent)
    part = np.abs(planar[rows["u"]] - planar[rows["v"]])
    whole = np.abs(original[rows["original_u"]] - original[rows["original_v"]])
    # A stored position may lie up to half a unit from the integer that it stands for.
    unit = 1 / parent.coordinate_scale if parent.coordinate_scale else 0
    tolerance = 1e-9 * np.abs(original).max(initial=0) + 4 * unit
    if count := np.count_nonzero(np.abs(part - rows["share"] * whole) > tolerance):
        yield f"{count:,} rows of edge_origins are not as long as their share of the original edge."


def _points(store: Store, graph: GraphRecord) -> NDArray[np.complex128]:
    """The positions as complex numbers."""
    x, y = np.array(load_positions(store, graph))
    return (unwrap_longitudes(x) if graph.coordinates == "geographic" else x) + 1j * y
