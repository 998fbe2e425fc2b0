"""The planarize and carry commands."""

from typing import Any

from .. import sql
from ..graphdb import Database
from ..graphdb.planarization.options import CarryOptions, CarrySeparationOptions, PlanarizeOptions
from .app import DbOption, GraphArgument, app, writing
from .options import with_options
from .terminal import Format, FormatOption, out, print_batches, print_frame, print_table

_CARRY_COLUMNS = "level separators still_valid share_valid separator_nodes added_nodes most_added"


@app.command()
@with_options(Database.planarize, PlanarizeOptions)
def planarize(graph: GraphArgument, *, db: DbOption = None, **options: Any) -> None:
    """Store a planar graph, with a node wherever two edges meet.

    Edges are straight lines, and every decision is exact. Arcs keep their direction, and their
    weights are split by length.

    \b
    Examples:
      roadsep planarize malta
      roadsep sql "from crossing_counts"
    """
    with writing(db) as database:
        planar = database.planarize(graph, **options)
    out.print(f"{planar.name}: {planar.node_count:,} nodes, {planar.edge_count:,} edges")
    if planar.notes:
        print_table(["found", "count"], planar.notes.items())
    else:
        out.print("The drawing was plane already.")


@app.command()
@with_options(Database.carry, CarrySeparationOptions, CarryOptions)
def carry(
    graph: GraphArgument,
    *,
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
        levels = database.carry(graph, **options)
        carry_id, planar_graph = int(levels["carry_id"].iloc[0]), levels["planar_graph"].iloc[0]
        if format is Format.TABLE:
            title = f"Carry {carry_id}: {graph} to {planar_graph}"
            print_frame(levels.loc[:, _CARRY_COLUMNS.split()], title)
        else:
            query = sql.query("planarization/carry_levels")
            print_batches(database.sql_batches(query, [carry_id]), format)
