"""What the shell offers on Tab: the names of graphs, orders and views."""

import typing
from collections.abc import Callable, Iterator
from contextlib import suppress

import typer

from .. import sql
from ..graphdb import Database, RoadsepError
from ..graphdb.publishing.options import KINDS


def add_completions(app: typer.Typer) -> None:
    """Give each command's parameters the completion that belongs to their name."""
    for name, declaration in _parameters(app):
        declaration.autocompletion = _BY_NAME.get(name, declaration.autocompletion)


def _parameters(app: typer.Typer) -> Iterator[tuple[str, typing.Any]]:
    for group in app.registered_groups:
        yield from _parameters(typing.cast(typer.Typer, group.typer_instance))
    for command in app.registered_commands:
        for name, annotation in command.callback.__annotations__.items():
            yield from ((name, info) for info in getattr(annotation, "__metadata__", ()))


def _stored(ctx: typer.Context, names: Callable[[Database], list[str]]) -> list[str]:
    """Nothing if the database is missing or busy: a message would garble the command line."""
    with suppress(RoadsepError), Database(ctx.params.get("db"), read_only=True) as database:
        return names(database)
    return []


def _graphs(ctx: typer.Context) -> list[str]:
    return _stored(ctx, lambda database: [graph.name for graph in database.list()])


def _orders(ctx: typer.Context) -> list[str]:
    """Those of the graphs on the command line so far, or else of all."""
    given = {ctx.params.get("graph"), *(ctx.params.get("graphs") or ()), *ctx.args}

    def names(database: Database) -> list[str]:
        graphs = [graph for graph in database.list() if graph.name in given] or database.list()
        return sorted({order.name for graph in graphs for order in database.orders(graph)})

    return _stored(ctx, names)


def _views() -> list[str]:
    views = [name for name, script in sql.view_scripts().items() if f"view {name} as" in script]
    return sorted([*views, *sql.table_names()])


_BY_NAME = {
    "graph": _graphs,
    "graphs": _graphs,
    "order": _orders,
    "orders": _orders,
    "view_or_query": _views,
    "query": _views,
    "kind": lambda: list(KINDS),
}
