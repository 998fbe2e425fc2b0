"""Printing rows in the `--format` that commands share."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

import typer

from ..graphdb.publishing.tables import csv_lines, json_objects
from ..graphdb.storage.queries import Table
from .terminal import err, print_table

_TABLE_ROWS = 1000


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format, typer.Option(case_sensitive=False, help="csv and json hold every row and digit.")
]


def print_batches(batches: Iterator[Table], format: Format) -> None:
    first = next(batches)
    if format is Format.CSV:
        sys.stdout.write(csv_lines([first.columns, *first.rows]))
        sys.stdout.writelines(csv_lines(batch.rows) for batch in batches)
    elif format is Format.JSON:
        sys.stdout.write("[" + ",".join(json_objects(first)))
        sys.stdout.writelines("," + ",".join(json_objects(batch)) for batch in batches)
        sys.stdout.write("\n]\n")
    else:
        print_table(first.columns, first.rows[:_TABLE_ROWS])
        if len(first.rows) > _TABLE_ROWS:
            err.print(f"These are the first {_TABLE_ROWS:,} rows; --format csv prints all.")
