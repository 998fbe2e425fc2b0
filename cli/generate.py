"""The generate command."""

from typing import Annotated, Any

import typer

from ..algorithms.errors import InputError
from ..algorithms.generators.families import FAMILIES, checked_parameters
from ..graphdb.graphs.generate import GenerateOptions
from .app import CountryOption, DbOption, ReplaceOption, app, writing
from .options import with_options
from .terminal import out


def _family_list() -> str:
    lines = ["\b", "Families, with their parameters' defaults:"]
    for name, family in FAMILIES.items():
        lines.append(f"  {name:<23}{family.summary}")
        lines += [f"{'':<27}{key}={kind.default_text()}" for key, kind in family.parameters.items()]
    lines += [f"  {'c-FAMILY':<23}Two copies, joined through a few nodes", f"{'':<27}connectors=5"]
    return "\n".join(lines)


@app.command(epilog=_family_list())
@with_options(GenerateOptions)
def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="One of those listed below.")],
    *,
    name: Annotated[
        str | None, typer.Option(help="The name to store it under. Default: FAMILY-NODES.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="KEY=VALUE", help="A parameter; may be repeated."),
    ] = None,
    country: CountryOption = None,
    replace: ReplaceOption = False,
    db: DbOption = None,
    **options: Any,
) -> None:
    """Generate a synthetic graph and store it.

    \b
    Examples:
      roadsep generate barrier-noise --nodes 100000 --name noise --seed 1
      roadsep generate barrier-noise --nodes 100000 --name coarse -p frequencies=4,8,16
      roadsep generate c-square --nodes 10000 --name twins
    """
    parameters = checked_parameters(family, dict(map(_key_and_value, param or [])))
    with writing(db) as database:
        graph = database.generate(
            family, name=name, country=country, replace=replace, **options, **parameters
        )
    out.print(f"{graph.name}: {graph.node_count:,} nodes, {graph.edge_count:,} edges")


def _key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes KEY=VALUE, as in degree=2.5, not '{text}'.")
    return key.strip(), value.strip()
