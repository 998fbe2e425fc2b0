"""Cutting graphs out of stored ones, generating synthetic ones, and measuring them."""

import re
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..algorithms.errors import InputError
from ..algorithms.generators.families import FAMILIES, checked_parameters
from ..graphdb import Database
from ..graphdb.graphs.extract import ExtractOptions
from ..graphdb.graphs.generate import GenerateOptions
from ..graphdb.properties.options import MeasureOptions
from .app import DbOption, GraphArgument, app, writing
from .options import with_options
from .terminal import err, out, print_frame, print_table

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
@with_options(
    Database.extract, ExtractOptions, metavars={"bbox": "WEST,SOUTH,EAST,NORTH", "polygon": "FILE"}
)
def extract(graph: GraphArgument, *, db: DbOption = None, **options: Any) -> None:
    """Cut a smaller graph out of a stored one.

    The steps run in the order box and polygon, largest component, chains.

    \b
    Examples:
      roadsep extract malta --name core --largest-component --contract-chains
      roadsep extract malta --name gozo --bbox 14.1,36.0,14.4,36.1
      roadsep extract europe --name eu --polygon countries.geojson
    """
    with writing(db) as database:
        records = database.extract(graph, **options)
    for record in records:
        if record.notes:
            counts = ", ".join(f"{count:,} {what}" for what, count in record.notes.items())
            err.print(f"{record.name}: {counts}.")
    print_table(
        ["graph", "country", "nodes", "edges", "arcs"],
        [[r.name, r.country, r.node_count, r.edge_count, r.arc_count] for r in records],
    )


def _family_list() -> str:
    lines = ["\b", "Families, with their parameters' defaults:"]
    for name, family in FAMILIES.items():
        lines.append(f"  {name:<23}{family.summary}")
        lines += [f"{'':<27}{key}={kind.default_text()}" for key, kind in family.parameters.items()]
        lines += [f"{'':<27}or preset={preset}" for preset in family.presets]
    lines += [f"  {'c-FAMILY':<23}Two copies, joined through a few nodes", f"{'':<27}connectors=5"]
    return "\n".join(lines)


@app.command(epilog=_family_list())
@with_options(Database.generate, GenerateOptions)
def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="One of those listed below.")],
    param: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="KEY=VALUE", help="A parameter; may be repeated."),
    ] = None,
    *,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Generate a synthetic graph and store it.

    A preset gives the parameters of Born's thesis. For hierarchical-delaunay, fraction, points and
    radius take a list with one value for each level, and --nodes may then be left out.

    \b
    Examples:
      roadsep generate barrier-noise --nodes 100000 --name noise --seed 1
      roadsep generate barrier-noise --nodes 100000 --name coarse -p frequencies=4,8,16
      roadsep generate hierarchical-delaunay -p preset=thesis-small
      roadsep generate hierarchical-delaunay -p fraction=1,.3,.2 -p points=50 -p radius=100,42,12
      roadsep generate c-square --nodes 10000 --name twins
    """
    parameters = checked_parameters(family, dict(map(_key_and_value, param or [])))
    with writing(db) as database:
        graph = database.generate(family, **options, **parameters)
    out.print(f"{graph.name}: {graph.node_count:,} nodes, {graph.edge_count:,} edges")


def _key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes KEY=VALUE, as in degree=2.5, not '{text}'.")
    return key.strip(), value.strip()


@app.command()
@with_options(Database.measure, MeasureOptions)
def measure(
    graphs: Annotated[
        list[str] | None, typer.Argument(metavar="[GRAPH]...", help="Default: all.")
    ] = None,
    *,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Store and print components, meshedness and hop diameter.

    The diameter is a lower bound unless diameter_is_exact; more sweeps close the gap.

    \b
    Examples:
      roadsep measure NY --sweeps 100
      roadsep measure NY --pieces
    """
    with writing(db) as database:
        found = database.measure(graphs, **options)
    if not options["pieces"]:
        print_frame(found.drop(columns=["graph_id", "country"]))
        return
    fit = ["exponent", "exponent_low", "exponent_high", "coefficient", "pieces", "share_exact"]
    title = "Hop diameter = coefficient * size ^ exponent, for pieces of 128 to 262,144 nodes"
    print_frame(found.loc[:, ["graph", "order_name", *fit, "separator_exponent"]], title)
    for row in found.to_dict("records"):
        for remark in (row["reason"], row["caveat"]):
            if isinstance(remark, str):
                err.print(f"{row['graph']}: {remark}.")
