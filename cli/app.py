"""The command groups, and the options that commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..graphdb import Database
from .terminal import stage

SECTIONS = {
    "Start here": ("analyze", "survey"),
    "Get networks": ("ingest", "graphs", "planarize"),
    "Compute": ("order", "separate", "route"),
    "Ask and tidy up": ("catalog",),
    "Publish": ("publish", "study", "export"),
}
"""The modules of commands, in the order and under the headings of the help."""


class _Sections(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, modules in SECTIONS.items():
            rows = [
                (name.ljust(width), (command.help or "").partition("\n")[0])
                for module in modules
                for name, command in self.commands.items()
                if module
                == (command.callback.__module__ if command.callback else name).split(".")[-1]
            ]
            with formatter.section(title):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_Sections,
    name="roadsep",
    help="Separators and contraction orders of road networks, stored in DuckDB.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
export = typer.Typer(
    help="Write a graph, order, separators or table to a file.", no_args_is_help=True
)
app.add_typer(export, name="export")

DbOption = Annotated[
    Path | None,
    typer.Option("--db", help="The database. Default: $ROADSEP_DB, else roadsep.duckdb."),
]
GraphArgument = Annotated[str, typer.Argument(metavar="GRAPH", help="The name of a stored graph.")]


def reading(path: Path | None) -> Database:
    return Database(path, read_only=True, progress=stage)


def writing(path: Path | None) -> Database:
    return Database(path, progress=stage)


def changing(path: Path | None) -> Database:
    """Open for writing, where a mistyped path must not start a new database."""
    reading(path).close()
    return writing(path)
