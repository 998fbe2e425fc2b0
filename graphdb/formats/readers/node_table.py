"""A table of nodes: which columns hold ids and positions."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....algorithms.arrays import Floats
from ...reporting import log
from ..columns import Table, name_key
from ..compression import read_head, unpacked
from ..delimited import read_table
from ..options import ReadOptions

ID_NAMES = ("node_id", "id", "osmid", "node", "source_id", "vertex_id", "vertex", "nid", "gid")
_DEGREE_NAMES = (("longitude", "lon", "lng", "long"), ("latitude", "lat"))
_PLAIN_NAMES = (("x", "x_coord", "xcoordinate"), ("y", "y_coord", "ycoordinate"))
_METRE_NAMES = (("easting",), ("northing",))
_POINT_NAMES = ("geometry", "geom", "the_geom", "wkt")
NODE_NAMES = (
    *ID_NAMES,
    *(
        name
        for pair in (_DEGREE_NAMES, _PLAIN_NAMES, _METRE_NAMES)
        for axis in pair
        for name in axis
    ),
    *_POINT_NAMES,
)


class NodeColumns(NamedTuple):
    """Column numbers. With `x` alone, that column holds points as WKT or hexadecimal WKB."""

    id: int | None
    x: int | None
    y: int | None
    geographic: bool | None


@contextmanager
def open_table(path: Path, known: Iterable[str], options: ReadOptions) -> Iterator[Table]:
    """A table of text or Parquet."""
    if read_head(path, 4) == b"PAR1":
        from ..frames import parquet_table

        with unpacked(path) as plain:
            yield parquet_table(plain, options.decimal)
        return
    chosen = [options.source_column, options.target_column, *(options.weight_columns or ())]
    chosen += [options.id_column, options.x_column, options.y_column]
    names = [*known, *(str(name) for name in chosen if name and not str(name).isdecimal())]
    yield read_table(path, names, encoding=options.encoding, decimal=options.decimal)


def node_columns(table: Table, options: ReadOptions, *, has_ids: bool = True) -> NodeColumns:
    """The columns chosen or recognised. Without a header: the id if `has_ids`, then x and y."""
    usual = _by_name(table) if table.has_header else _by_place(table, has_ids)
    chosen = (options.id_column, options.x_column, options.y_column)
    id, x, y = (
        found if name is None else table.named(name)
        for name, found in zip(chosen, usual, strict=True)
    )
    if (options.x_column or options.y_column) and (x is None or y is None):
        raise table.refuse("name both coordinates, with --x-column and --y-column.")
    if not table.has_header and not any(chosen) and id is not None and x is not None:
        log.info("%s has no header; its columns are taken for id, x and y.", table.source)
    return NodeColumns(id, x, y, None if x is None else _kind_by_name(table.names[x]))


def node_positions(table: Table, columns: NodeColumns) -> tuple[Floats, Floats]:
    if columns.x is None:
        remedy = "Name them with --x-column and --y-column."
        raise table.refuse(f"no columns of coordinates are recognised. {table.listing()} {remedy}")
    if columns.y is None:
        return _points(table, columns.x)
    return table.column(columns.x).coordinates(), table.column(columns.y).coordinates()


def _by_name(table: Table) -> tuple[int | None, int | None, int | None]:
    id = table.find(ID_NAMES)
    if id is None and table.names[:1] in ([""], ["Unnamed: 0"], ["index"]):
        id = 0  # The index of a DataFrame.
    for names in (_PLAIN_NAMES, _DEGREE_NAMES, _METRE_NAMES):
        x, y = map(table.find, names)
        if x is not None and y is not None:
            return id, x, y
    return id, table.find(_POINT_NAMES), None


def _by_place(table: Table, has_ids: bool) -> tuple[int | None, int | None, int | None]:
    if len(table.names) == 1:
        return 0, None, None
    return (0, 1, 2) if has_ids and len(table.names) > 2 else (None, 0, 1)


def _kind_by_name(x_name: str) -> bool | None:
    kinds = dict.fromkeys(_DEGREE_NAMES[0], True) | dict.fromkeys(_METRE_NAMES[0], False)
    return kinds.get(name_key(x_name))


def _points(table: Table, index: int) -> tuple[Floats, Floats]:
    import shapely

    column = table.column(index)
    labels = column.labels()
    is_text = not len(labels) or "(" in labels[0]
    points = (shapely.from_wkt if is_text else shapely.from_wkb)(labels, on_invalid="ignore")
    good = (shapely.get_type_id(points) == 0) & ~shapely.is_empty(points)
    problem = "the geometry is {}. Give a point, or pass --no-coordinates."
    column.require(good, problem)
    x, y = shapely.get_x(points), shapely.get_y(points)
    column.require(np.isfinite(x) & np.isfinite(y), problem)
    return x, y
