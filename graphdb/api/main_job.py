"""The main job, from files to the scaling of their separators. It reuses what is stored."""

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from ...algorithms.elimination.limits import DEFAULT_THRESHOLD
from ...algorithms.errors import DatabaseError, InputError
from ..files import StrPath, check_target
from ..formats.options import ReadOptions
from ..options import takes
from ..orders.methods import MethodName
from ..orders.operations import Order
from ..orders.options import OrderOptions, PresetName
from ..reporting import log
from ..storage.records import GraphRecord, OrderRecord, Records, graph_or_none, orders_of
from ..storage.store import Store
from .graphs import GraphMethods
from .ingest import IngestMethods
from .publishing import PublishingMethods

DEMO_NODES = 100_000
DEMO_NAME = "demo"
DEMO_REPORT = "demo-report.html"
DEMO_FAMILY = "barrier-noise"

_FILE_OPTIONS = {"format", "encoding", "no_coordinates"}


class MainJobMethods(IngestMethods, GraphMethods, PublishingMethods):
    @takes(OrderOptions)
    def analyze(
        self,
        paths: StrPath | Iterable[StrPath],
        *,
        name: str | None = None,
        country: str | None = None,
        method: MethodName | Callable[..., Any] = "flow",
        preset: PresetName = "default",
        seed: int = 0,
        threads: int | None = None,
        balance: float | None = None,
        threshold: float = DEFAULT_THRESHOLD,
        replace: bool = False,
        **ingest_options: Any,
    ) -> Records[OrderRecord]:
        """Ingest and order each file, and return the orders that the scaling views then cover.

        A graph from the same bytes and options is reused, and so is an order with the same
        options.

        Args:
            name: The graph's name, for one file. Default: the file's stem.
            replace: Start afresh: drop a graph of this name, with its orders.
        """
        options, store = OrderOptions.among(locals()), self._store
        files = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        labels = {"name": name, "country": country, "replace": replace}
        # What is replaced must outlive any failure, so there all steps are one transaction.
        with store.transaction() if replace else nullcontext():
            with store.transaction():
                graphs = _ingest_all(self, files, **labels, **ingest_options)
            return Records(_reuse_or_order(store, graph, options, threads) for graph in graphs)

    def demo(
        self,
        *,
        nodes: int = DEMO_NODES,
        seed: int = 0,
        threads: int | None = None,
        report: StrPath | bool = True,
        replace: bool = False,
    ) -> OrderRecord:
        """Run the main job on a synthetic road-like network named "demo". Reuses what is stored.

        Args:
            report: The HTML report's path, True for `demo-report.html` beside the database unless
                that exists, or False for none.
            replace: Start afresh: drop a graph of this name, with its orders.
        """
        options, store = OrderOptions(seed=seed), self._store
        if not isinstance(report, bool):
            check_target(report, replace=replace)
        with store.transaction() if replace else nullcontext():
            graph = _demo_graph(self, store, nodes=nodes, seed=seed, replace=replace)
            order = _reuse_or_order(store, graph, options, threads)
        if not isinstance(report, bool):
            self.report(report, graphs=[DEMO_NAME], replace=replace)
        elif report and store.path is not None:
            target = store.path.with_name(DEMO_REPORT)
            if target.exists() and not replace:
                log.info("Keeping the report %s; `replace=True` writes it anew.", target)
            else:
                self.report(target, graphs=[DEMO_NAME], replace=replace)
        return order


def _ingest_all(db: MainJobMethods, paths: list[StrPath], **options: Any) -> list[GraphRecord]:
    """Each file's graph, once. Call it in a transaction, so that a bad file undoes the others."""
    from ..formats.inputs import input_name

    if not paths:
        raise InputError("Give at least one file to analyze.")
    distinct = _without_companions(list(dict.fromkeys(os.fspath(path) for path in paths)), options)
    if len(distinct) > 1 and options["name"] is not None:
        raise InputError("One `name` cannot serve several files. Analyze them one at a time.")
    named: dict[str, str] = {}
    for path in distinct:
        if (other := named.setdefault(input_name(path), path)) != path:
            raise InputError(
                f"{other} and {path} would both be named '{input_name(path)}'. "
                "Analyze them one at a time, each with a `name`."
            )
    return [db.ingest(path, reuse=True, **options) for path in distinct]


def _reuse_or_order(
    store: Store, graph: GraphRecord, options: OrderOptions, threads: int | None
) -> OrderRecord:
    if same := Order(graph, options).find(store):
        log.info("Reusing the order '%s' of '%s'.", same.name, graph.name)
        return same
    name = _free_name(options.default_name(), orders_of(store, graph))
    return Order(graph, options, name).run(store, threads)


def _demo_graph(
    db: MainJobMethods, store: Store, *, nodes: int, seed: int, replace: bool
) -> GraphRecord:
    log.info("The demo network is synthetic (barrier noise): it is road-like, but no real place.")
    old = graph_or_none(store, DEMO_NAME)
    if old is None or replace:
        return db.generate(DEMO_FAMILY, nodes=nodes, name=DEMO_NAME, seed=seed, replace=replace)
    made_from = old.origin, old.source, old.parameters.get("nodes"), old.seed
    if made_from != ("generate", DEMO_FAMILY, nodes, seed):
        raise DatabaseError(
            f"Another graph named '{DEMO_NAME}' exists already. "
            "Pass `replace=True`, or another `path`."
        )
    log.info("Reusing the graph '%s'.", DEMO_NAME)
    return old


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
    from ..formats.inputs import opened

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
