"""The steps of `analyze` and `demo`, which reuse what is stored."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...algorithms.errors import DatabaseError, InputError
from ..files import StrPath
from ..formats.inputs import input_name, opened
from ..formats.readers.options import ReadOptions
from ..orders.options import OrderOptions
from ..reporting import log
from ..storage.records import GraphRecord, OrderRecord, graph_or_none, orders_of
from ..storage.store import Store

if TYPE_CHECKING:
    from ..database import Database

DEMO_NAME = "demo"
DEMO_REPORT = "demo-report.html"
DEMO_FAMILY = "barrier-noise"

_FILE_OPTIONS = {"format", "encoding", "no_coordinates"}


def ingest_all(db: "Database", paths: list[StrPath], **options: Any) -> list[GraphRecord]:
    """Each file's graph, once. Call it in a transaction, so that a bad file undoes the others."""
    if not paths:
        raise InputError("Give at least one file to analyze.")
    distinct = _without_companions(list(dict.fromkeys(os.fspath(path) for path in paths)), options)
    if len(distinct) > 1 and options["name"] is not None:
        raise InputError("One --name cannot serve several files. Analyze them one at a time.")
    named: dict[str, str] = {}
    for path in distinct:
        if (other := named.setdefault(input_name(path), path)) != path:
            raise InputError(
                f"{other} and {path} would both be named '{input_name(path)}'. "
                "Analyze them one at a time, each with a --name."
            )
    return [db.ingest(path, reuse=True, **options) for path in distinct]


def reuse_or_order(
    store: Store, graph: GraphRecord, options: OrderOptions, threads: int | None
) -> OrderRecord:
    """The newest order with these options, whatever its name; made if there is none."""
    orders = orders_of(store, graph)
    same = [order for order in orders if order.parameters == options.parameters()]
    # Two functions of one name need not do the same.
    if same and options.function is None:
        log.info("Reusing the order '%s' of '%s'.", same[-1].name, graph.name)
        return same[-1]
    from ..orders.running import run_order

    name = _free_name(options.default_name(), orders)
    return run_order(store, graph, options, name=name, threads=threads, replace=False)


def demo_graph(
    db: "Database", store: Store, *, nodes: int, seed: int, replace: bool
) -> GraphRecord:
    log.info("The demo network is synthetic (barrier noise): it is road-like, but no real place.")
    old = graph_or_none(store, DEMO_NAME)
    if old is None or replace:
        return db.generate(DEMO_FAMILY, nodes=nodes, name=DEMO_NAME, seed=seed, replace=replace)
    made_from = old.origin, old.source, old.parameters.get("nodes"), old.seed
    if made_from != ("generate", DEMO_FAMILY, nodes, seed):
        raise DatabaseError(
            f"Another graph named '{DEMO_NAME}' exists already. Pass --replace, or another --db."
        )
    log.info("Reusing the graph '%s'.", DEMO_NAME)
    return old


def demo_report(db: "Database", store: Store, report: StrPath | bool, *, replace: bool) -> None:
    if report is True and store.path is not None:
        target = store.path.with_name(DEMO_REPORT)
        if target.exists() and not replace:
            log.info("Keeping the report %s; --replace writes it anew.", target)
        else:
            db.report(target, graphs=[DEMO_NAME], replace=replace)
    elif not isinstance(report, bool):
        db.report(report, graphs=[DEMO_NAME], replace=replace)


def _without_companions(paths: list[str], options: dict[str, Any]) -> list[str]:
    """A pattern such as `USA-road-*` also matches files that are read along with another."""
    kept = {path: _files_of(path, options) if len(paths) > 1 else set() for path in paths}
    for path in reversed(paths):
        file = Path(path).absolute()
        if owner := next((other for other in kept if other != path and file in kept[other]), None):
            log.info("%s is read along with %s.", path, owner)
            del kept[path]
    return list(kept)


def _files_of(path: str, options: dict[str, Any]) -> set[Path]:
    """All that is read for a local file. What is wrong with one is told when it is ingested."""
    if not Path(path).is_file() or options.get("coordinates"):
        return set()
    chosen = ReadOptions.of(**{key: options[key] for key in options.keys() & _FILE_OPTIONS})
    with suppress(InputError), opened(path, chosen) as found:
        return {file.absolute() for file in found.files().values()}
    return set()


def _free_name(wanted: str, orders: list[OrderRecord]) -> str:
    taken = {order.name for order in orders}
    names = [wanted, *(f"{wanted}-{copy}" for copy in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)
