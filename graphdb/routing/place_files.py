"""Reading pairs of places, and lists of places, from text files."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...algorithms.arrays import Ints
from ...algorithms.errors import InputError
from ..files import StrPath
from ..formats.columns import Column, InputTable, name_key
from ..formats.delimited import read_table
from ..formats.text import read_text
from .places import Places

_AXES = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))
_AXIS_NAMES = [name for pair in _AXES for name in pair]
_ENDS = ("source", "target")
PAIR_COLUMNS = [*_ENDS, *(f"{end}_{name}" for end in _ENDS for name in ["id", *_AXIS_NAMES])]


def read_id_table(path: StrPath, known: Iterable[str], places: Places) -> InputTable:
    """A row that begins with # or % is a comment only if no id of the graph begins so."""
    marked = places.graph.text_ids and any(text.startswith(("#", "%")) for text in places.ids)
    return read_table(path, known, comments=not marked)


def pair_nodes(table: InputTable, places: Places) -> tuple[Ints, Ints]:
    """The nodes of the columns `source` and `target`, or of `source_x`, `source_y` and so on."""
    if not table.has_header and len(table.names) == 2:
        return _column_nodes(table.column(0), places), _column_nodes(table.column(1), places)
    sources, targets = (_table_nodes(table, [e, f"{e}_id"], f"{e}_", places) for e in _ENDS)
    return sources, targets


def read_places(path: StrPath, end: str, places: Places) -> Ints:
    """One place on each line, or a table with a header. `end` is "source" or "target"."""
    lines = [line.strip() for line in read_text(path).string().split("\n")]
    filled = [number for number, line in enumerate(lines) if line]
    names = [end, "source_id", "id", *_ENDS]
    known = {name_key(name) for name in [*names, *_AXIS_NAMES]}
    first = lines[filled[0]] if filled else ""
    if places.with_id(first) < 0 and known & set(map(name_key, re.split('[,;|\t"]', first))):
        return _table_nodes(read_id_table(path, known, places), names, "", places)
    return places.nodes(
        [lines[number] for number in filled],
        lambda row, problem: InputError.at(path, problem, filled[row] + 1),
    )


def _table_nodes(table: InputTable, names: Sequence[str], prefix: str, places: Places) -> Ints:
    if (index := table.find(names)) is not None:
        return _column_nodes(table.column(index), places)
    for axes in _AXES:
        x, y = (table.find([prefix + axis]) for axis in axes)
        if x is not None and y is not None:
            position = [table.column(index).numbers("the coordinate") for index in (x, y)]
            return places.snap(position[0], position[1], table.error)[0]
    raise table.refuse(
        f"it needs a column '{names[0]}', or '{prefix}x' and '{prefix}y'. {table.listing()}"
    )


def _column_nodes(column: Column, places: Places) -> Ints:
    codes, distinct = column.codes()
    # The position 3,0 would pass for an integer with a decimal comma.
    plain = not places.graph.text_ids and "," not in "".join(distinct)
    if plain and (ids := column.integer_ids()) is not None:
        return places.nodes(ids, column.error)
    column.require((distinct != "")[codes], "the node is {}. Give its id.")
    first_rows = np.unique(codes, return_index=True)[1]
    nodes = places.nodes(distinct, lambda code, fault: column.error(int(first_rows[code]), fault))
    return nodes[codes]
