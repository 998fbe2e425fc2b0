"""A table of edges: its ends and metrics, and which ways each row runs."""

import re
from typing import NamedTuple

import numpy as np

from ....algorithms.arrays import Flags, Floats, Ints
from ....algorithms.errors import InputError
from ...network import Network
from ...reporting import log
from ..columns import Column, InputTable, name_key
from ..options import ReadOptions
from ..text import shown
from .node_table import NODE_NAMES
from .segments import BACKWARD, BOTH, FORWARD, GEOFABRIK_ONEWAY, has_reverse

_END_NAMES = (
    ("tail", "head"),
    ("from_node_id", "to_node_id"),
    ("u", "v"),
    ("source", "target"),
    ("start_node_id", "end_node_id"),
    ("from", "to"),
    ("start", "end"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    *((f"from_{noun}", f"to_{noun}") for noun in ("node", "id", "vertex")),
    *((f"source_{noun}", f"target_{noun}") for noun in ("node", "id", "node_id")),
    *((f"start_{noun}", f"end_{noun}") for noun in ("node", "id")),
    ("init_node", "term_node"),
    ("node1", "node2"),
    ("node_a", "node_b"),
    ("a_node", "b_node"),
    ("a", "b"),
)
_METRIC_WORDS = ("length", "distance", "dist", "weight", "cost", "travel_time", "time", "duration")
_UNITS = ("m", "km", "mi", "ft", "meters", "metres", "miles", "s", "ms", "sec", "seconds", "min")
_METRIC = re.compile(
    rf"({'|'.join(map(name_key, _METRIC_WORDS))})[(\[]?({'|'.join(_UNITS)})?[)\]]?"
)
_OTHER_METRICS = {"l2distance": "length", "geodistance": "geo_distance", "w": "weight"}
_NO_METRIC = re.compile(
    r"(.*[_ .-]|osm|edge|link|arc|way|road|object|[fgo])?id|.*(?-i:[a-z]I[Dd])|"
    r"key|index|edge|arc|directed|one_?way|unnamed: 0|",
    re.IGNORECASE,
)
_READ_ELSEWHERE = re.compile(r"reverse_cost|(x|y|lon|lat)[12]$", re.IGNORECASE)
EDGE_NAMES = (*(name for pair in _END_NAMES for name in pair), *_METRIC_WORDS, "id", "edge_id")

_FLAGS = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), FORWARD),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), BOTH),
}
_ONEWAY = {
    **_FLAGS,
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("", "b", "both", "reversible", "alternating"), BOTH),
    "ft": FORWARD,
}
_REMEDY = "Give a number, or pass `weight_columns` or `weight_columns=()`."
_COSTS = ("cost", "reverse_cost")
_GEPHI_TYPES = {"directed": FORWARD, "undirected": BOTH}


def end_columns(
    table: InputTable, options: ReadOptions, *, is_cedge: bool = False
) -> tuple[int, int]:
    chosen = (options.source_column, options.target_column)
    if chosen[0] is not None and chosen[1] is not None:
        ends = table.named(chosen[0]), table.named(chosen[1])
    elif any(chosen):
        raise InputError("Name both ends, with `source_column` and `target_column`.")
    else:
        ends = _ends_by_name(table) if table.has_header else _ends_by_place(table, is_cedge)
    if ends[0] == ends[1]:
        raise InputError("`source_column` and `target_column` name the same column.")
    if all(name is None or str(name).isdecimal() for name in chosen):
        _check_header(table)
    return ends


def metric_columns(
    table: InputTable, ends: tuple[int, int], options: ReadOptions, *, take_all: bool
) -> dict[str, int]:
    """The columns that the user names, else those with usual names, else a lone numeric one."""
    if options.weight_columns is not None:
        columns = [table.named(name) for name in options.weight_columns]
        return _named(table, columns, exact=True)
    others = [index for index in range(len(table.names)) if index not in ends]
    if not table.has_header:
        return _named(table, [i for i in others if i > max(ends) and _is_numeric(table, i)])
    usual = [index for index in others if _usual_name(table.names[index])]
    if table.find(["reverse_cost"]) is not None and not take_all:
        usual.sort(key=lambda index: name_key(table.names[index]) != "cost")
    others = [i for i in others if not _NO_METRIC.fullmatch(table.names[i])]
    if take_all or (len(others) == 1 and not usual):
        numeric = [index for index in others if index in usual or _is_numeric(table, index)]
        return _named(table, numeric, exact=True)
    return _named(table, usual)


def tell_unused(table: InputTable, used: set[int]) -> None:
    unused = [
        shown(name)
        for index, name in enumerate(table.names)
        if index not in used and not _NO_METRIC.fullmatch(name) and not _READ_ELSEWHERE.match(name)
    ]
    if unused:
        names = ", ".join(unused[:12]) + (" and more" if len(unused) > 12 else "")
        log.info("Edge columns not kept as metrics: %s. `weight_columns` keeps one.", names)


def _usual_name(name: str) -> str | None:
    """The metric's name, in one spelling, if the column's is that of a length, time or cost."""
    found = _METRIC.fullmatch(name_key(name))
    if found is None:
        return _OTHER_METRICS.get(name_key(name))
    word = next(word for word in _METRIC_WORDS if name_key(word) == found[1])
    return f"{word}_{found[2]}" if found[2] else word


def _named(table: InputTable, columns: list[int], *, exact: bool = False) -> dict[str, int]:
    if not table.has_header:
        return {f"weight_{n + 1}" if n else "weight": index for n, index in enumerate(columns)}
    names = [table.names[i] if exact else _usual_name(table.names[i]) or "" for i in columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise table.refuse(f"two columns hold {shown(twice)}. Choose one with `weight_columns`.")
    return dict(zip(names, columns, strict=True))


def _is_numeric(table: InputTable, index: int) -> bool:
    """By most of its first values, so that a fault is reported and not passed over."""
    column, rows = table.column(index), range(min(table.row_count, 20))
    return 2 * sum(map(column.is_number, rows)) >= len(rows)


def _ends_by_name(table: InputTable) -> tuple[int, int]:
    for names in _END_NAMES:
        source, target = (table.find([name]) for name in names)
        if source is not None and target is not None:
            return source, target
    if sum(table.find([name]) is not None for name in NODE_NAMES) >= 3:
        raise table.refuse("this is a table of nodes. Give that of edges; this one is found by it.")
    raise table.refuse(
        f"the columns of an edge's ends are not recognised. {table.listing()} "
        "Name them with `source_column` and `target_column`."
    )


def _ends_by_place(table: InputTable, is_cedge: bool) -> tuple[int, int]:
    if len(table.names) < 2:
        raise table.error(0, "an edge needs two ends. Check the file, or name its `format`.")
    numbered = len(table.names) > 2 and (is_cedge or _first_is_edge_id(table))
    _check_first_row(table, int(numbered))
    _check_no_counts(table)
    layout = "id, source, target" if numbered else "source, target"
    has_weight = len(table.names) > 2 + numbered and _is_numeric(table, 2 + numbered)
    weights = ", weight" if has_weight else ""
    log.info("%s has no header; its columns are taken for %s%s.", table.source, layout, weights)
    return (1, 2) if numbered else (0, 1)


def _first_is_edge_id(table: InputTable) -> bool:
    """Edge ids count up, but so may the tails of a path. Then its heads are tails too."""
    first = table.column(0).integer_ids()
    if first is None or len(first) < 3 or np.any(np.diff(first) != 1):
        return False
    second, third = (table.column(index).integer_ids() for index in (1, 2))
    if not table.column(1).is_number(0):
        return True
    if second is not None and third is None and _is_numeric(table, 2):
        return False
    if second is None or third is None:
        raise table.refuse(
            "without a header, this looks like a table of nodes. Give that of edges."
        )
    if np.all(second[:-1] == first[1:]):
        return False
    if len(table.names) > 3 and np.isin(third, second).mean() >= 0.5:
        return True
    if np.isin(third, second).mean() < 0.25 and np.isin(second, first).mean() >= 0.5:
        return False
    raise table.refuse(
        "without a header, the first column may be edge ids or nodes. Number the ends, as in "
        "`source_column=2` and `target_column=3`."
    )


def _check_header(table: InputTable) -> None:
    """An edge from a to b must not become a header."""
    if not (table.is_text and table.has_header and len(table.names) == 2):
        return
    for column in map(table.column, (0, 1)):
        if column.integer_ids() is None and set(table.names) & set(column.codes()[1]):
            raise table.refuse(
                f"{shown(table.names[0])} and {shown(table.names[1])} may be a header or an edge. "
                "Give them as `source_column` and `target_column` if they are a header, or else "
                "add the header source,target."
            )


def _check_no_counts(table: InputTable) -> None:
    """Many programs write the numbers of nodes and edges above an edge list."""
    if table.row_count < 4 or table.column(1).value(0) != str(table.row_count - 1):
        return
    source, target = (table.column(index).integer_ids() for index in (0, 1))
    if source is None or target is None:
        return
    if source[0] - max(source[1:].max(), target[1:].max()) in (0, 1):
        raise table.error(
            0,
            f"{source[0]} and {target[0]} may be an edge, or the numbers of nodes and edges. "
            "Put a # before counts, or else pass `source_column=1` and `target_column=2`.",
        )


def _check_first_row(table: InputTable, first: int) -> None:
    """A header with unknown names must not become an edge."""
    if table.row_count < 2:
        return
    source, target = table.column(first), table.column(first + 1)
    top, last = (source.value(0), target.value(0)), table.row_count - 1
    if source.is_number(0) and target.is_number(0):
        return
    numbers_below = source.is_number(last) and target.is_number(last)
    if numbers_below or not any(np.isin(top, end.labels()[1:]).any() for end in (source, target)):
        raise table.error(
            0,
            f"{shown(top[0])} and {shown(top[1])} may be a header or an edge. Give them as "
            "`source_column` and `target_column` if they are a header, or else 1 and 2.",
        )


class Edges(NamedTuple):
    """An edge table with its ends as nodes, and the column of each metric."""

    table: InputTable
    node_count: int
    tail: Ints
    head: Ints
    metrics: dict[str, int]


def to_network(edges: Edges, directed: bool | None, *, pgrouting: bool) -> Network:
    """The arcs along the rows, then those against them.

    `directed` overrules the columns `directed` and `oneway`. With `pgrouting`, a negative `cost`
    or `reverse_cost` says that there is no arc that way.
    """
    table, node_count, tail, head, metrics = edges
    weights = _weights(table, metrics)
    against = dict(weights)
    cost, reverse_cost = (table.find([name]) if pgrouting else None for name in _COSTS)
    if cost is not None and reverse_cost is not None:
        forward, backward = _weight(table, cost) >= 0, _weight(table, reverse_cost) >= 0
        for name in weights:
            reverse = table.find([f"reverse_{table.names[metrics[name]]}"])
            against[name] = weights[name] if reverse is None else _weight(table, reverse)
    else:
        forward, backward = _ways(edges, directed)
        if cost is not None and "cost" in weights:
            forward, backward = forward & (weights["cost"] >= 0), backward & (weights["cost"] >= 0)
    parsed = {name: _METRIC.fullmatch(name_key(table.names[metrics[name]])) for name in weights}
    dropped = int(np.count_nonzero(~forward & ~backward))
    network = Network(
        node_count,
        np.append(tail[forward], head[backward]),
        np.append(head[forward], tail[backward]),
        {name: np.append(weights[name][forward], against[name][backward]) for name in weights},
        {name: found[2] for name, found in parsed.items() if found and found[2]},
        notes={"rows dropped for negative cost both ways": dropped} if dropped else {},
    )
    same_weights = all(np.array_equal(weights[name], against[name]) for name in weights)
    network.directed = not (same_weights and np.array_equal(forward, backward) and backward.any())
    if directed is False and network.directed:
        kept = dict(weights=network.weights, units=network.units, notes=network.notes)
        return Network.from_edges(node_count, network.tail, network.head, **kept)
    return network


def _weights(table: InputTable, metrics: dict[str, int]) -> dict[str, Floats]:
    """A column that is empty throughout, as GMNS files have many, is no metric."""
    weights = {}
    for name, index in metrics.items():
        column = table.column(index)
        try:
            values = column.optional_numbers(f"'{name}'")
        except InputError as error:
            raise InputError(str(error).replace("Give a number.", _REMEDY)) from error
        if not table.row_count or not np.isnan(values).all():
            column.require(~np.isnan(values), f"'{name}' is {{}}. {_REMEDY}")
            weights[name] = values
        else:
            log.info("%s: '%s' is empty, and is left out.", table.source, name)
    return weights


def _weight(table: InputTable, index: int) -> Floats:
    return table.column(index).numbers(f"'{table.names[index]}'")


def _ways(edges: Edges, directed: bool | None) -> tuple[Flags, Flags]:
    table, sample = edges.table, np.arange(min(edges.table.row_count, 1000))
    ways = np.full(table.row_count, BOTH if directed is False else FORWARD, np.int8)
    if directed is None:
        flag, oneway = table.find(["directed"]), table.find(["oneway"])
        if flag is not None:
            ways = _decoded(table.column(flag), _FLAGS | {"": FORWARD})
        elif oneway is not None:
            ways = _oneway(edges, table.column(oneway))
        elif (kind := table.find(["type"])) is not None and _is_gephi(kinds := table.column(kind)):
            ways = _decoded(kinds, _GEPHI_TYPES)
        elif table.row_count and not has_reverse(edges.tail, edges.head, sample).any():
            log.info("Each row is one arc. If a row is a two-way road, pass `directed=False`.")
    return (ways & FORWARD) > 0, (ways & BACKWARD) > 0


def _is_gephi(kinds: Column) -> bool:
    """Elsewhere, a column named type holds the class of road."""
    return len(kinds) > 0 and kinds.value(0).lower() in _GEPHI_TYPES


def _oneway(edges: Edges, column: Column) -> Ints:
    """OSMnx lists a two-way road once for each way, where other tables list it once."""
    words = {word.lower() for word in column.codes()[1]}
    ways = _decoded(column, GEOFABRIK_ONEWAY if {"b"} < words <= {*"bft"} else _ONEWAY)
    two_way = np.flatnonzero((ways == BOTH) & (edges.tail != edges.head))
    listed_twice = two_way[has_reverse(edges.tail, edges.head, two_way)]
    if 2 * len(listed_twice) > len(two_way):
        ways[listed_twice] = FORWARD
        ways[(ways == BOTH) & (edges.tail == edges.head)] = FORWARD
    return ways


def _decoded(column: Column, meanings: dict[str, int]) -> Ints:
    codes, words = column.codes()
    ways = np.array([meanings.get(word.strip().lower(), 0) for word in words], np.int8)[codes]
    problem = (
        "the direction is {}. Give true or false, or pass `directed=True` or `directed=False`."
    )
    column.require(ways > 0, problem)
    return ways
