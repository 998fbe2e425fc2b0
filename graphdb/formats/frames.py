"""DataFrames and Parquet files as tables."""

import glob
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...algorithms.arrays import Floats, Ints
from ...algorithms.errors import InputError
from ..storage.connection import open_duckdb
from .cells import Cells
from .columns import Column, InputTable, Locate
from .readers.comments import json_object


class Numbers(Column):
    """A column that holds numbers already, some of them perhaps missing."""

    def __init__(self, values: pd.Series, error: Locate) -> None:
        self.values, self.error = values, error

    def __len__(self) -> int:
        return len(self.values)

    def value(self, row: int) -> str:
        value = self.values.iloc[row]
        return "" if pd.isna(value) else str(value)

    def is_number(self, row: int) -> bool:
        return True

    def optional_numbers(self, what: str) -> Floats:
        return self.values.to_numpy(np.float64, copy=True, na_value=np.nan)

    def integers(self, what: str) -> Ints:
        wholes = self.integer_ids()
        return self._cells().integers(what) if wholes is None else wholes

    def integer_ids(self) -> Ints | None:
        if self.values.isna().any():
            return None
        values = self.values.to_numpy()
        if values.dtype.kind == "f":
            exact = 2 ** (np.finfo(values.dtype).nmant + 1)
            problem = "{} is an id that floating point may have rounded. Store ids as integers."
            self.require(abs(values) < exact, problem)
            return values.astype(np.int64) if np.all(values == np.rint(values)) else None
        return values.astype(np.int64) if values.max(initial=0) < 2**63 else None

    def codes(self) -> tuple[Ints, NDArray[Any]]:
        return self._cells().codes()

    def _cells(self) -> Cells:
        return Cells.of(_strings(self.values), self.error)


def series_column(values: pd.Series, error: Locate, decimal: str | None = None) -> Column:
    if values.dtype.kind in "iuf":
        return Numbers(values, error)
    return Cells.of(_strings(values), error, decimal)


def frame_table(frame: pd.DataFrame, source: str, decimal: str | None = None) -> InputTable:
    """A named index counts as columns, as OSMnx's `u, v, key` and `osmid` do."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = pd.DataFrame(frame).reset_index(level=levels)
    error = row_locator(source)
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    names = [str(name if has_header else i + 1) for i, name in enumerate(frame.columns)]

    def column(index: int) -> Column:
        return series_column(frame.iloc[:, index], error, decimal)

    return InputTable(source, names, len(frame), column, error, has_header)


def parquet_table(path: Path, decimal: str | None = None) -> InputTable:
    """A Parquet file, of which only the columns that are asked for are read."""
    described = _query(path, "describe from read_parquet(?)")
    names, types = described["column_name"].tolist(), described["column_type"].tolist()
    error = row_locator(str(path))

    def column(index: int) -> Column:
        # Long decimals would pass through floating point, and geometries come out as bytes.
        as_text = types[index].startswith(("DECIMAL", "HUGEINT", "GEOMETRY"))
        cast = "::varchar" if as_text else ""
        values = _query(path, f"select #{index + 1}{cast} from read_parquet(?)")
        return series_column(values.iloc[:, 0], error, "." if as_text else decimal)

    count = _query(path, "select count(*) from read_parquet(?)").to_numpy().item()
    noted = _query(
        path, "select try(decode(value)) from parquet_kv_metadata(?) where key = 'roadsep'"
    )
    facts = json_object(noted.iloc[0, 0]) if len(noted) else {}
    return InputTable(str(path), names, count, column, error, facts=facts)


def is_geoparquet(path: Path) -> bool:
    if len(_query(path, "select 1 from parquet_kv_metadata(?) where key = 'geo'")):
        return True
    types = _query(path, "describe from read_parquet(?)")["column_type"]
    return any(name.startswith("GEOMETRY") for name in types)


def row_locator(source: str, item: str = "row") -> Locate:
    return lambda row, problem: InputError(f"{source}, {item} {row + 1}: {problem}")


@contextmanager
def parquet_query(path: Path, query: str, kind: str = "Parquet") -> Iterator[Any]:
    """The result of a query whose one parameter is the file, to be fetched in the block."""
    try:
        with closing(open_duckdb()) as connection:
            # DuckDB's conversion refuses files from before GeoParquet 1.0, even their metadata.
            connection.execute("set enable_geoparquet_conversion = false")
            # DuckDB takes a path for a pattern.
            yield connection.execute(query, [glob.escape(str(path.absolute()))])
    except duckdb.Error as error:
        cause = str(error).splitlines()[0]
        problem = f"it cannot be read as {kind} ({cause}). Check that the file is whole."
        raise InputError.at(path, problem) from error


def _query(path: Path, query: str) -> pd.DataFrame:
    with parquet_query(path, query) as result:
        return result.df()


def _strings(values: pd.Series) -> list[str]:
    return list(map(str, values.astype(object).where(values.notna(), "").tolist()))
