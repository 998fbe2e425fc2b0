"""Computing, importing and exporting orders."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from .. import sql
from ..graphdb import Database, OrderRecord
from ..graphdb.orders.options import AnyOrderOptions
from .app import (
    DbOption,
    GraphArgument,
    OrderOption,
    ReplaceOption,
    ThreadsOption,
    app,
    export,
    reading,
    writing,
)
from .options import with_options
from .terminal import err, print_frame


@app.command()
@with_options(AnyOrderOptions)
def order(
    graph: GraphArgument,
    name: Annotated[
        str | None,
        typer.Option(help="The order's name. Default: the method and options, as in flow-fast."),
    ] = None,
    *,
    threads: ThreadsOption = None,
    from_file: Annotated[
        Path | None,
        typer.Option("--from", help="Import this RoutingKit vector, or text file of node ids."),
    ] = None,
    ranks: Annotated[
        bool, typer.Option("--ranks", help="The file gives each node's rank, not the order.")
    ] = False,
    replace: ReplaceOption = False,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Compute or import an order, with its tree and separators.

    \b
    roadsep order ny --preset strong
    roadsep order ny --method metis --balance 0.667
    roadsep order ny --from ifc_order --name ifc
    """
    with writing(db) as database:
        record = database.order(
            graph,
            name=name,
            threads=threads,
            from_file=from_file,
            ranks=ranks,
            replace=replace,
            **options,
        )
        print_quality(database, [record])


@export.command("order")
def export_order(
    graph: GraphArgument,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write.")],
    format: Annotated[
        str | None,
        typer.Option(
            help="routingkit (32-bit node numbers) or text (one of the source's ids a line). "
            "Default: text for .txt and .csv, else routingkit."
        ),
    ] = None,
    order: OrderOption = None,
    replace: ReplaceOption = False,
    db: DbOption = None,
) -> None:
    """Write an order, from first eliminated to last.

    \b
    roadsep export order ny cch_order --format routingkit
    """
    with reading(db) as database:
        database.export_order(graph, out, order=order, format=cast("Any", format), replace=replace)
    err.print(f"Wrote {out}.")


def print_quality(database: Database, orders: list[OrderRecord]) -> None:
    ids = [order.order_id for order in orders]
    print_frame(database.sql(sql.query("orders/quality"), [ids]), "Order quality")
