"""Writing a network in any format: all of its files or none, and columns as lines of text."""

import bz2
import functools
import gzip
import lzma
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from ....algorithms.errors import InputError, RoadsepError
from ...files import atomic_files, check_target
from ...network import Network
from ...reporting import log
from ...storage.connection import Connection, open_duckdb
from ..companions import GRAPH_SUFFIXES, coordinate_file, suffix
from ..compression import without_compression
from ..options import WriteOptions
from ..registry import FORMATS, WRITERS, Writer, imported
from .values import prepared

Columns = Mapping[str, Any]
Plan = dict[Path, Callable[[Path], None] | None]
"""The function that writes each file. None marks a name to clear of an older export."""

NEWLINE = "chr(10)"
_ROWS = 1 << 18
_COMPRESSORS: dict[str, Callable[..., Any]] = {
    ".gz": functools.partial(gzip.GzipFile, compresslevel=6, mtime=0),
    ".bz2": bz2.BZ2File,
    ".xz": functools.partial(lzma.LZMAFile, preset=3),
}


def _carry_out(plan: Plan, *, replace: bool) -> list[Path]:
    """Write all files or none, and return their paths."""
    writers = {path: write for path, write in plan.items() if write is not None}
    stale = [check_target(path, replace=replace) for path in plan if path not in writers]
    with atomic_files(list(writers), replace=replace) as drafts:
        for draft, write in zip(drafts, writers.values(), strict=True):
            write(draft)
    for path in filter(Path.exists, stale):
        path.unlink()
        log.info("Removed %s, which belonged to the graph that was replaced.", path)
    return list(writers)


def companion(path: Path, ending: str) -> Path:
    """The file beside `path` with another ending, compressed if `path` is."""
    plain = without_compression(path.name)
    stem = Path(plain).stem if suffix(path) in GRAPH_SUFFIXES else plain
    return path.with_name(stem + ending + path.name[len(plain) :])


def left_over(path: Path, ending: str) -> Plan:
    """Clears the companion of a file that is being replaced, which would pass for the new one's."""
    return {companion(path, ending): None} if path.exists() else {}


class TextFile:
    """UTF-8 text, compressed if the name says so."""

    def __init__(self, stream: BufferedIOBase) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        self._stream.write(text.encode())

    def write_rows(self, pieces: list[str], columns: Columns, between: str = "") -> None:
        """For each row, join `pieces`: SQL expressions of the columns, and `literal` text."""
        query = (
            f"select encode(string_agg(concat({', '.join(pieces)}), {literal(between)})) from part"
        )
        frame = to_frame(columns)
        with scratch_connection() as connection:
            # One thread keeps the rows in order.
            connection.execute("set threads = 1")
            for start in range(0, len(frame), _ROWS):
                connection.register("part", frame[start : start + _ROWS])
                self.write(between if start else "")
                self._stream.write(connection.execute(query).fetchall()[0][0])


@contextmanager
def text_file(path: Path) -> Iterator[TextFile]:
    with _COMPRESSORS.get(path.suffix.lower(), Path.open)(path, "wb") as stream:
        yield TextFile(stream)


def literal(text: str) -> str:
    """Text as an SQL constant, for the places that take no parameter."""
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def to_frame(columns: Columns) -> pd.DataFrame:
    arrays = {name: np.ascontiguousarray(values) for name, values in columns.items()}
    series = {
        name: pd.Series(values, dtype=values.dtype, copy=False) for name, values in arrays.items()
    }
    return pd.DataFrame(series, copy=False)


@contextmanager
def scratch_connection() -> Iterator[Connection]:
    try:
        with closing(open_duckdb()) as connection:
            yield connection
    except duckdb.IOException as error:
        raise OSError(str(error).rpartition(": ")[2].strip()) from error
    except (duckdb.Error, RuntimeError) as error:
        if "interrupted" in str(error).lower():
            raise KeyboardInterrupt from None
        raise RoadsepError(f"The export failed: {error}") from error


def checked_writer(out: Path, options: WriteOptions, *, replace: bool) -> Writer:
    """The writer that was named, or that the suffix stands for, if it may write to `out`."""
    by_suffix = (w for w in WRITERS.values() if suffix(out) in (f".{w.name}", *w.suffixes))
    writer = WRITERS[options.format] if options.format else next(by_suffix, None)
    if writer is None:
        raise InputError(f"{out} tells no format. Give `format` as one of {', '.join(WRITERS)}.")
    if not writer.folder:
        check_target(out, replace=replace)
    return writer


def write_network(
    network: Network, out: Path, options: WriteOptions, *, replace: bool
) -> list[Path]:
    """Check every value, then write all files or none. Returns their paths."""
    writer = checked_writer(out, options, replace=replace)
    plan = imported(writer.plan)(prepared(network, options), out, options)
    if writer.folder:
        with _folder(out):
            return _carry_out(plan, replace=replace)
    written = _carry_out(plan, replace=replace)
    found = coordinate_file(out, writer.name) if writer.name in FORMATS else None
    if found is not None and found not in written:
        log.warning("%s is not part of this export, but ingest would read it with %s.", found, out)
    return written


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make the folder if it is missing, and take it away again if nothing gets written."""
    if path.is_dir():
        yield
        return
    if path.exists():
        raise RoadsepError(f"{path} is a file, and RoutingKit's vectors need a folder. Name one.")
    try:
        path.mkdir()
    except OSError as error:
        raise RoadsepError(f"Cannot create the folder {path}: {error.strerror}.") from error
    try:
        yield
    except BaseException:
        with suppress(OSError):
            path.rmdir()
        raise
