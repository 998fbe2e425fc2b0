"""Printing: data goes to stdout, messages and progress to stderr. No text is read as markup."""

import itertools
import logging
import math
import numbers
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..algorithms import arrays
from ..graphdb.publishing.table_files import write_rows
from ..graphdb.storage.queries import Table
from .options import as_flags

if TYPE_CHECKING:
    import pandas as pd

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

_TABLE_ROWS = 1000
_SECONDS_BETWEEN_LINES = 5.0
_bars = Progress(
    TextColumn("{task.description}", markup=False),
    BarColumn(),
    TaskProgressColumn(),
    TimeElapsedColumn(),
    console=err,
    transient=True,
    redirect_stdout=False,
)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format, typer.Option(case_sensitive=False, help="csv and json hold every row and digit.")
]


class MessageHandler(logging.Handler):
    """Prints what the API logs."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            err.print(f"Warning: {as_flags(record.getMessage())}", style="yellow")
        else:
            err.print(as_flags(record.getMessage()))


@contextmanager
def stage(title: str) -> Iterator[arrays.Progress]:
    """Show a step of work: as a bar on a terminal, and as a line now and then in a log."""
    if not err.is_terminal:
        yield _line_printer(title)
        return
    task = _bars.add_task(title, total=None)
    _bars.start()
    try:
        yield lambda fraction: _bars.update(task, total=1.0, completed=fraction)
    finally:
        _bars.remove_task(task)
        if not _bars.tasks:
            _bars.stop()


def _line_printer(title: str) -> arrays.Progress:
    err.print(f"{title} ...")
    last = time.monotonic()

    def report(fraction: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            err.print(f"{title}: {fraction:.0%}")

    return report


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None
) -> None:
    """Print rows in full: a table that is too wide runs over rather than lose a digit."""
    rows = list(rows)
    texts = [[cell_text(value) for value in row] for row in [columns, *rows]]
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]
    numeric = [any(_is_number(row[index]) for row in rows) for index in range(len(columns))]
    header, *body = (_row_text(row, widths, numeric) for row in texts)
    if title:
        out.print(_printable(title), style="bold")
    out.print(header, style="bold")
    rule = "-" if out.options.ascii_only else "─"
    out.out("\n".join(["  ".join(rule * width for width in widths), *body]), highlight=False)


def print_batches(batches: Iterator[Table], format: Format) -> None:
    if format is not Format.TABLE:
        write_rows(sys.stdout, batches, format)
        return
    first = next(batches)
    print_table(first.columns, first.rows[:_TABLE_ROWS])
    if len(first.rows) > _TABLE_ROWS:
        err.print(f"These are the first {_TABLE_ROWS:,} rows; --format csv prints all.")


def print_facts(facts: Mapping[str, Any]) -> None:
    """Print a name and a value on each line, and leave out what has no value."""
    width = max(map(len, facts))
    for name, value in facts.items():
        if value is not None and value != "":
            out.print(f"{name:{width}}  {cell_text(value)}")


def print_frame(frame: "pd.DataFrame", title: str | None = None) -> None:
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    print_table([str(name) for name in frame.columns], rows, title)


def cell_text(value: Any) -> str:
    """A value for reading: a long fraction keeps four digits, and all of those before the point."""
    if value is None:
        return "NULL"
    if isinstance(value, float) and math.isfinite(value):
        if round(value, 2) == value and abs(value) < 1e13:
            return f"{value:.15g}"
        return f"{value:.1f}" if 1000 <= abs(value) < 1e16 else f"{value:.4g}"
    return _printable(str(value))


def _width(cell: str) -> int:
    return max(map(cell_len, cell.split("\n")))


def _row_text(cells: list[str], widths: list[int], numeric: list[bool]) -> str:
    def padded(text: str, width: int, right: bool) -> str:
        space = " " * (width - cell_len(text))
        return space + text if right else text + space

    lines = itertools.zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")
    return "\n".join("  ".join(map(padded, line, widths, numeric)).rstrip() for line in lines)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, bool)


def _printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
