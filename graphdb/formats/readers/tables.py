"""A network from tables of edges and nodes, or from the attributes of a graph."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....algorithms.arrays import Floats, Ints
from ...network import Network
from ...reporting import log
from ..columns import Column, InputTable, name_key
from ..options import ReadOptions
from .comments import OSM_CREDIT, json_object, restore
from .degrees import declared_kind, first_given, node_locator, placed, system_has_degrees
from .edge_table import EDGE_NAMES, Edges, end_columns, metric_columns, tell_unused, to_network
from .node_table import (
    NODE_NAMES,
    NodeColumns,
    Numbering,
    node_columns,
    node_positions,
    number_nodes,
    open_table,
)

_END_POSITIONS = (
    ("x1", "y1", "x2", "y2"),
    *(
        (f"{a}_{x}", f"{a}_{y}", f"{b}_{x}", f"{b}_{y}")
        for a, b in (("from", "to"), ("source", "target"), ("start", "end"))
        for x, y in (("lon", "lat"), ("x", "y"))
    ),
    ("lon1", "lat1", "lon2", "lat2"),
)
_CEDGE_NAMES = ["id", "u", "v", "length"]
_OSMNX_UNITS = {"length": "m", "travel_time": "s"}

_ID_ATTRIBUTES = ("source_id", "_nx_name", "name", "osmid", "id")


def read(path: Path, options: ReadOptions) -> Network:
    with ExitStack() as stack:
        edges, nodes = stack.enter_context(open_table(path, EDGE_NAMES, options)), None
        if options.coordinates is not None:
            nodes = stack.enter_context(open_table(Path(options.coordinates), NODE_NAMES, options))
        if ".cedge" not in path.name.lower():
            network = from_tables(edges, nodes, options, edges.facts)
            restore(network, edges.facts, edges.facts.get("metrics"))
            return network
        ends = end_columns(edges, options, is_cedge=True)
        if not edges.has_header and len(edges.names) == len(_CEDGE_NAMES):
            edges = replace(edges, names=_CEDGE_NAMES, has_header=True)
        return from_tables(edges, nodes, options, {}, directed=False, ends=ends)


def from_tables(
    edges: InputTable,
    nodes: InputTable | None,
    options: ReadOptions,
    facts: Mapping[str, Any],
    directed: bool | None = None,
    *,
    ends: tuple[int, int] | None = None,
    id_column: int | None = None,
    all_metrics: bool = False,
) -> Network:
    """From `facts` on, what the source says beside its tables. The user's options come first."""
    ends = ends or end_columns(edges, options)
    columns = None if nodes is None else _node_columns(nodes, options, id_column)
    ids, numbers = _numbered([edges.column(end) for end in ends], nodes, columns, options)
    # roadsep's own exports call the ends tail and head, and every other column is a metric.
    source_name = name_key(edges.names[ends[0]])
    literal = all_metrics or source_name == "tail"
    metrics = metric_columns(edges, ends, options, take_all=literal)
    if options.weight_columns is None:
        tell_unused(edges, {*ends, *metrics.values()})
    rows = Edges(edges, len(ids), numbers[-2], numbers[-1], metrics)
    pgrouting = not literal and (
        source_name == "source" or edges.find(["reverse_cost"]) is not None
    )
    network = to_network(rows, first_given(options.directed, directed), pgrouting=pgrouting)
    crs = str(facts["crs"]) if facts.get("crs") else None
    network.source_id, network.crs = ids, crs
    if edges.find(["osmid"]) is not None:
        network.attribution = OSM_CREDIT
        network.units |= {name: unit for name, unit in _OSMNX_UNITS.items() if name in metrics}
    by_name = None if columns is None else columns.geographic
    declared = declared_kind(facts.get("coordinates"))
    geographic = first_given(options.geographic, declared, by_name, system_has_degrees(crs))
    if nodes is not None and columns is not None:
        network = _with_nodes(network, nodes, columns, numbers[0], geographic, options)
    if network.x is None and not options.no_coordinates:
        network = _with_end_positions(network, rows, geographic)
    return network


def _node_columns(nodes: InputTable, options: ReadOptions, id_column: int | None) -> NodeColumns:
    columns = node_columns(nodes, options)
    if id_column is not None:
        return columns._replace(id=id_column)
    unused = len(nodes.names) - 1 - (nodes.find(["weight"]) is not None)
    if columns.x is None and unused > 0 and not options.no_coordinates:
        problem = f"no coordinates are recognised. {nodes.listing()}"
        log.warning("%s Name them with `x_column` and `y_column`.", nodes.refuse(problem))
    return columns


def _numbered(
    ends: list[Column], nodes: InputTable | None, columns: NodeColumns | None, options: ReadOptions
) -> Numbering:
    """The nodes of the node table's rows, if there is one, and of the two ends."""
    if nodes is None or columns is None:
        return number_nodes(ends, listed=False)
    if columns.id is None:
        return _numbered_by_place(ends, nodes)
    numbering = number_nodes([nodes.column(columns.id), *ends], listed=True)
    listed = numbering.nodes[0].max(initial=-1)
    for column, node in zip(ends, numbering.nodes[1:], strict=True):
        if not options.no_coordinates:
            where = Path(nodes.source).name
            problem = f"node {{}} is not among the nodes of {where}, and has no coordinates."
            column.require(node <= listed, f"{problem} Add it, or pass `no_coordinates=True`.")
    return numbering


def _numbered_by_place(ends: list[Column], nodes: InputTable) -> Numbering:
    """Edges name the rows of a node table that has no ids, from 0 or from 1."""
    count, numbers = nodes.row_count, [column.integer_ids() for column in ends]
    known = [ids for ids in numbers if ids is not None]
    bases = [base for base, end in enumerate((0, count)) if any(end in ids for ids in known)]
    if len(known) < 2 or len(bases) != 1:
        raise nodes.refuse(f"no column of ids is recognised. {nodes.listing()} Pass `id_column`.")
    (base,) = bases
    for column, ids in zip(ends, known, strict=True):
        problem = f"node {{}} is not among the {count:,} rows of nodes. Correct it."
        column.require((ids >= base) & (ids < base + count), problem)
    log.info("%s has no ids; its rows are taken for the nodes from %d up.", nodes.source, base)
    return Numbering(np.arange(count) + base, [np.arange(count), *(ids - base for ids in known)])


def _with_nodes(
    network: Network,
    nodes: InputTable,
    columns: NodeColumns,
    node: Ints,
    geographic: bool | None,
    options: ReadOptions,
) -> Network:
    """Add the node table's weights and positions. A row may repeat, but not disagree."""
    count = int(node.max(initial=-1)) + 1
    first_row = np.empty(count, np.int64)
    first_row[node[::-1]] = np.arange(len(node))[::-1]
    if count < len(node):
        network.notes["repeated node rows dropped"] = len(node) - count

    def of_nodes(values: Floats) -> Floats:
        same = values[first_row][node] == values
        nodes.column(columns.id or 0).require(same, "node {} is listed twice, and differently.")
        return values[first_row]

    weight = nodes.find(["weight"])
    if weight is not None and count == network.node_count:
        values = nodes.column(weight).optional_numbers("the node weight")
        if not np.isnan(values).all():
            network.node_weight = of_nodes(nodes.column(weight).numbers("the node weight"))
    if options.no_coordinates or columns.x is None:
        return network
    x, y = map(of_nodes, node_positions(nodes, columns))
    return placed(network, x, y, geographic, lambda v, text: nodes.error(first_row[v], text))


def _with_end_positions(network: Network, edges: Edges, geographic: bool | None) -> Network:
    """Positions from columns such as pgRouting's x1, y1, x2 and y2."""
    table = edges.table
    for names in _END_POSITIONS:
        found = [index for name in names if (index := table.find([name])) is not None]
        if len(found) == len(names):
            break
    else:
        return network
    x1, y1, x2, y2 = (table.column(index).coordinates() for index in found)
    ends = np.concatenate([edges.tail, edges.head])
    given = np.array([np.append(x1, x2), np.append(y1, y2)])
    position = np.full((2, network.node_count), np.nan)
    position[:, ends[::-1]] = given[:, ::-1]
    x, y = position
    if np.isnan(position).any():
        node = int(np.isnan(x).argmax())
        problem = "it is on no edge, and so has no coordinates. Pass `no_coordinates=True`."
        raise node_locator(table.source, network)(node, problem)
    if moved := int(np.count_nonzero((position[:, ends] != given).any(axis=0))):
        network.notes["edge ends moved to their node's first position"] = moved
    geographic = first_given(geographic, "lon" in names[0] or None)
    return placed(network, x, y, geographic, node_locator(table.source, network))


def from_attributes(
    edges: InputTable,
    nodes: InputTable,
    graph: Mapping[str, Any],
    options: ReadOptions,
    *,
    directed: bool | None,
    anonymous: bool,
) -> Network:
    """The edges' first two columns are their ends, and the nodes' first column their ids.

    If those ids are `anonymous`, as igraph's are, an attribute that tells the nodes apart is
    preferred to them.
    """
    is_export = "source_id" in nodes.names or "roadsep_version" in graph
    network = from_tables(
        edges, nodes, options, graph, directed, ends=(0, 1), id_column=0, all_metrics=is_export
    )
    if "osmnx" in str(graph.get("created_with")).lower():
        network.attribution = OSM_CREDIT
    restore(network, graph, json_object(graph.get("units")))
    names = _ID_ATTRIBUTES if anonymous else _ID_ATTRIBUTES[:1]
    if options.id_column is not None:
        ids = _ids(nodes, nodes.named(options.id_column), network.node_count)
        if ids is None:
            raise nodes.refuse(f"'{options.id_column}' does not give each node an id of its own.")
        network.source_id = ids
        return network
    for index in (nodes.names.index(name) for name in names if name in nodes.names):
        if (ids := _ids(nodes, index, network.node_count)) is not None:
            network.source_id = ids
            break
    return network


def _ids(nodes: InputTable, index: int, node_count: int) -> Any:
    column = nodes.column(index)
    distinct = column.codes()[1]
    if not len(distinct) == len(column) == node_count or "" in distinct:
        return None
    integers = column.integer_ids()
    return distinct if integers is None else integers
