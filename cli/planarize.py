"""The planarize and carry commands."""

from typing import Annotated, Any

import typer

from .. import sql
from ..graphdb.planarization.options import CarryOptions, CarrySeparationOptions, PlanarizeOptions
from .app import DbOption, GraphArgument, OrderOption, ReplaceOption, app, writing
from .options import with_options
from .rows import Format, FormatOption, print_batches
from .terminal import out, print_frame, print_table

_CARRY_COLUMNS = "level separators still_valid share_valid separator_nodes added_nodes most_added"


@app.command()
@with_options(PlanarizeOptions)
def planarize(
    graph: GraphArgument,
    name: Annotated[
        str | None, typer.Option(help="The name to store it under. Default: GRAPH-planar.")
    ] = None,
    *,
    replace: ReplaceOption = False,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Store a planar graph, with a node wherever two edges meet.

    Edges are straight lines, and every decision is exact. Arcs keep their direction, and their
    weights are split by length.

    \b
    Examples:
      roadsep planarize malta
      roadsep sql "from crossing_counts"
    """
    with writing(db) as database:
        planar = database.planarize(graph, name=name, replace=replace, **options)
    out.print(f"{planar.name}: {planar.node_count:,} nodes, {planar.edge_count:,} edges")
    if planar.notes:
        print_table(["found", "count"], planar.notes.items())
    else:
        out.print("The drawing was plane already.")


@app.command()
@with_options(CarrySeparationOptions, CarryOptions)
def carry(
    graph: GraphArgument,
    planar: Annotated[
        str | None,
        typer.Option(help="A graph that was planarized from GRAPH. Default: the newest."),
    ] = None,
    order: OrderOption = None,
    *,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite an earlier run for the same separators.")
    ] = False,
    format: FormatOption = Format.TABLE,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Carry a graph's separators over to its planar graph.

    Tells whether each one still separates, and stores the fewest nodes to add where it does not.

    \b
    Examples:
      roadsep carry malta --min-size 1000
      roadsep carry malta --separation 1
    """
    with writing(db) as database:
        levels = database.carry(graph, planar=planar, order=order, replace=replace, **options)
        carry_id, planar_graph = int(levels["carry_id"].iloc[0]), levels["planar_graph"].iloc[0]
        if format is Format.TABLE:
            title = f"Carry {carry_id}: {graph} to {planar_graph}"
            print_frame(levels.loc[:, _CARRY_COLUMNS.split()], title)
        else:
            query = sql.query("planarization/carry_levels")
            print_batches(database.sql_batches(query, [carry_id]), format)
