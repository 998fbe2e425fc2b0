"""The main job: from a road network to the scaling of its separators."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..algorithms.elimination.limits import DEFAULT_THRESHOLD
from ..graphdb import Database, OrderRecord
from ..graphdb.api.main_job import DEMO_NODES
from .app import CountryOption, DbOption, SeedOption, ThreadsOption, app, writing
from .ingest import ingest
from .order import METHODS_HELP, BalanceOption, PresetOption, ThresholdOption, print_quality
from .terminal import out, print_frame

_LEVELS = """
select
    level,
    pieces,
    round(mean_subgraph_size, 1) as mean_nodes,
    min_separator_size as min_separator,
    round(mean_separator_size, 1) as mean_separator,
    max_separator_size as max_separator,
    round(mean_balance, 2) as mean_balance
from scaling_by_level
where order_id = ?
order by level
"""

AfreshOption = Annotated[
    bool,
    typer.Option("--replace", help="Start afresh: drop a graph of this name, with its orders."),
]


def _with_options_of_ingest(command: Callable[..., None]) -> Callable[..., None]:
    """Let typer fill the command's `**keywords` from every option that only `ingest` has."""
    own = inspect.signature(command).parameters
    borrowed = [
        option
        for name, option in inspect.signature(ingest).parameters.items()
        if name not in own and option.default is not option.empty
    ]
    named = [option for option in own.values() if option.kind is not option.VAR_KEYWORD]
    vars(command)["__signature__"] = inspect.Signature([*named, *borrowed])
    command.__annotations__.update({option.name: option.annotation for option in borrowed})
    return command


@app.command()
def demo(
    nodes: Annotated[int, typer.Option(min=1, help="The size of the network.")] = DEMO_NODES,
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    report: Annotated[
        Path | None,
        typer.Option(help="The HTML report to write. Default: demo-report.html beside the --db."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    replace: AfreshOption = False,
    db: DbOption = None,
) -> None:
    """Run the main job on a synthetic network; needs no download.

    \b
    roadsep demo
    roadsep sql "from scaling_by_level"
    """
    with writing(db) as database:
        order = database.demo(
            nodes=nodes,
            seed=seed,
            threads=threads,
            report=False if no_report else report or True,
            replace=replace,
        )
        out.print("These results are for a synthetic, road-like network.\n")
        _print_results(database, [order])


@app.command()
@_with_options_of_ingest
def analyze(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or URLs.")],
    name: Annotated[
        str | None, typer.Option(help="The graph's name, for one file. Default: the file's stem.")
    ] = None,
    country: CountryOption = None,
    method: Annotated[str, typer.Option(help=f"{METHODS_HELP}.")] = "flow",
    preset: PresetOption = "default",
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    balance: BalanceOption = None,
    threshold: ThresholdOption = DEFAULT_THRESHOLD,
    replace: AfreshOption = False,
    db: DbOption = None,
    **reading: Any,
) -> None:
    """Ingest and order networks, and print their scaling.

    A graph from the same files and options is reused, and so is an order with the same options.

    \b
    roadsep analyze USA-road-d.NY.gr.gz --country US
    roadsep analyze andorra.osm.pbf malta.osm.pbf --preset strong
    """
    weights, no_weights = reading.pop("weight_column"), reading.pop("no_weights")
    if no_weights and weights:
        raise typer.BadParameter("Pass --weight-column or --no-weights, not both.")
    with writing(db) as database:
        orders = database.analyze(
            files,
            name=name,
            country=country,
            method=method,
            preset=preset,
            seed=seed,
            threads=threads,
            balance=balance,
            threshold=threshold,
            replace=replace,
            weight_columns=() if no_weights else weights or None,
            **reading,
        )
        _print_results(database, orders)


def _print_results(database: Database, orders: list[OrderRecord]) -> None:
    print_quality(database, orders)
    query = "from scaling_fit where list_contains(?, order_id)"
    fits = database.sql(query, [[order.order_id for order in orders]])
    rows = fits.astype(object).where(fits.notna(), None).to_dict("records")
    for fit in rows:
        levels = database.sql(_LEVELS, [fit["order_id"]])
        if len(levels):
            out.print()
            print_frame(levels, f"Separators of {fit['graph']} by level")
    for fit in rows:
        out.print(f"\n{fit['graph']}: {_fit_text(fit)}")


def _fit_text(fit: dict[Any, Any]) -> str:
    if fit["exponent"] is None:
        return f"no exponent ({fit['reason']})."
    interval = (
        f"no interval: {fit['reason']}"
        if fit["exponent_low"] is None
        else f"95% interval {fit['exponent_low']:.3f} to {fit['exponent_high']:.3f}"
    )
    r2 = "" if fit["r2"] is None else f", r2 = {fit['r2']:.2f}"
    return (
        f"exponent {fit['exponent']:.3f} ({interval}); {fit['verdict']}.\n"
        f"separator size = {fit['coefficient']:.3g} * n^{fit['exponent']:.3f}{r2}, "
        f"over {fit['pieces']:,} pieces of {fit['smallest']:,} to {fit['largest']:,} nodes."
    )
