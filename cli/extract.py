"""The extract command."""

import re
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..graphdb.graphs.extract import ExtractOptions
from .app import DbOption, GraphArgument, ReplaceOption, app, writing
from .options import with_options
from .terminal import err, print_table

_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?,?", re.IGNORECASE)


class _BoxCommand(TyperCommand):
    """Takes the four numbers of --bbox apart as well as joined by commas."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--bbox" in args:
            start = args.index("--bbox") + 1
            numbers = args[start : start + 4]
            if len(numbers) == 4 and all(map(_NUMBER.fullmatch, numbers)):
                args = [*args[:start], " ".join(numbers), *args[start + 4 :]]
        return super().parse_args(ctx, args)


@app.command(cls=_BoxCommand)
@with_options(ExtractOptions, metavars={"polygon": "FILE"})
def extract(
    graph: GraphArgument,
    name: Annotated[str, typer.Option(help="The new graph's name.")],
    bbox: Annotated[
        str | None,
        typer.Option(
            metavar="WEST,SOUTH,EAST,NORTH", help=ExtractOptions.described()["bbox"].about.help
        ),
    ] = None,
    *,
    replace: ReplaceOption = False,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Cut a smaller graph out of a stored one.

    The steps run in the order box and polygon, largest component, chains.

    \b
    Examples:
      roadsep extract malta --name core --largest-component --contract-chains
      roadsep extract malta --name gozo --bbox 14.1,36.0,14.4,36.1
      roadsep extract europe --name eu --polygon countries.geojson
    """
    with writing(db) as database:
        records = database.extract(graph, name=name, bbox=bbox, replace=replace, **options)
    for record in records:
        if record.notes:
            counts = ", ".join(f"{count:,} {what}" for what, count in record.notes.items())
            err.print(f"{record.name}: {counts}.")
    print_table(
        ["graph", "country", "nodes", "edges", "arcs"],
        [[r.name, r.country, r.node_count, r.edge_count, r.arc_count] for r in records],
    )
