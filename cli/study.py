"""The study command."""

import collections
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ..graphdb import Database, RoadsepError
from ..graphdb.api.studies import SPLIT_ABOVE
from ..graphdb.studies.grid import pairs_text
from .app import DbOption, ThreadsOption, app, reading, writing
from .terminal import err, out, print_table

_COLUMNS = ("step", "run", "graph", "options", "status")


@app.command()
def study(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The study file.")],
    small: Annotated[bool, typer.Option("--small", help="Use the file's small setting.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the work, and change nothing.")
    ] = False,
    folder: Annotated[
        Path | None, typer.Option("--out", help="The exports' folder. Default: results/NAME.")
    ] = None,
    threads: ThreadsOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask cluster.")
    ] = None,
    max_graphs: Annotated[
        int | None,
        typer.Option(
            min=1,
            help="The most graphs in memory at once. "
            "Default: four for each thread, with at most 20 million nodes together.",
        ),
    ] = None,
    split_above: Annotated[
        int,
        typer.Option(
            min=0, help="Order a graph with more nodes on all threads or workers at once."
        ),
    ] = SPLIT_ABOVE,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Where an input has changed, drop the old graph's results."),
    ] = False,
    db: DbOption = None,
) -> None:
    """Run a study: inputs, steps on a grid of parameters, and exports.

    Only what the database lacks is computed. If a task fails, the others go on, and the exit
    status is 1.

    \b
    Examples:
      roadsep study studies/models.toml --small
      roadsep study studies/countries.toml --dry-run
      roadsep study studies/models.toml --scheduler tcp://127.0.0.1:8786
    """
    with _unchanged(db) if dry_run else writing(db) as database:
        frame = database.study(
            file,
            small=small,
            dry_run=dry_run,
            out=folder,
            threads=threads,
            scheduler=scheduler,
            max_graphs=max_graphs,
            split_above=split_above,
            replace=replace,
        )
    rows = frame.astype(object).where(frame.notna(), "").to_dict("records")
    if dry_run:
        print_table(_COLUMNS, map(_cells, rows))
    counts = collections.Counter(row["status"] for row in rows)
    out.print(", ".join(f"{count:,} {status}" for status, count in counts.items()) or "No tasks.")
    for row in rows:
        if row["status"] == "failed":
            err.print(f"Failed: {' '.join(filter(None, _cells(row)[1:4]))}: {row['error']}")
    if counts["failed"]:
        listed = "" if dry_run else " The view study_failures lists them."
        raise RoadsepError(f"{counts['failed']:,} of {len(rows):,} tasks failed.{listed}")


def _unchanged(path: Path | None) -> Database:
    """A dry run makes no database."""
    exists = Path(path or os.environ.get("ROADSEP_DB") or "roadsep.duckdb").exists()
    return reading(path) if exists else Database(":memory:")


def _cells(row: dict[Any, Any]) -> list[str]:
    return [pairs_text(row[c], " ").strip() if c == "options" else row[c] for c in _COLUMNS]
