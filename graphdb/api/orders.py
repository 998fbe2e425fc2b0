"""Orders, and the main job that ends in their scaling."""

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ...algorithms.arrays import Ints
from ...algorithms.elimination.limits import DEFAULT_THRESHOLD
from ...algorithms.errors import InputError
from ..files import StrPath, atomic_file, check_target
from ..orders.storage import load_order
from ..storage.graphs import load_source_ids
from ..storage.records import OrderRecord, find_graph, find_order, orders_of
from .base import Methods

if TYPE_CHECKING:
    from ..database import Database

DEMO_NODES = 100_000


class OrderMethods(Methods):
    def order(
        self,
        graph: str,
        *,
        name: str | None = None,
        method: str | Callable[..., Any] | None = None,
        preset: str = "default",
        seed: int = 0,
        threads: int | None = None,
        balance: float | None = None,
        threshold: float = DEFAULT_THRESHOLD,
        from_file: StrPath | None = None,
        from_array: Any = None,
        ranks: bool = False,
        replace: bool = False,
    ) -> OrderRecord:
        """Compute or import an order, and store it with its tree and its separator hierarchy.

        Args:
            name: Default: the method or the file's stem, then each option not at its default.
            method: "flow" (the default), "metis", "kahip", a planar algorithm, or a function that
                takes a piece and returns its separator. For an import, a word that names the tool.
            preset: "fast", "default" or "strong", for "flow".
            balance: The largest share of its piece that a separator may leave in one component.
            threshold: The share of its piece from which a branch of the tree is significant.
            from_file: A RoutingKit vector of node numbers, or a text file of source ids.
            from_array: Node numbers, from first eliminated to last.
            ranks: The file or array gives each node's rank instead, as METIS's `.iperm` does.
        """
        from ..orders.options import OrderOptions
        from ..orders.running import import_order, run_order

        store = self._store
        record = find_graph(store, graph)
        if from_file is None and from_array is None:
            if ranks:
                raise InputError("--ranks describes an imported order. Give one with --from.")
            options = OrderOptions.checked(
                method=method, preset=preset, seed=seed, balance=balance, threshold=threshold
            )
            return run_order(store, record, options, name=name, threads=threads, replace=replace)
        if from_file is not None and from_array is not None:
            raise InputError("Give from_file or from_array, not both.")
        if preset != "default" or seed != 0:
            raise InputError("An imported order has no preset and no seed. Leave them out.")
        options = OrderOptions.imported(method, balance=balance, threshold=threshold)
        source = from_array if from_file is None else Path(from_file)
        return import_order(store, record, source, options, name=name, ranks=ranks, replace=replace)

    def orders(self, graph: str) -> list[OrderRecord]:
        """The graph's orders, oldest first."""
        return orders_of(self._store, find_graph(self._store, graph))

    def order_array(self, graph: str, *, order: str | None = None) -> Ints:
        """The node numbers of an order, by default the newest, from first eliminated to last."""
        store = self._store
        return load_order(store, find_order(store, find_graph(store, graph), order))

    def export_order(
        self,
        graph: str,
        out: StrPath,
        *,
        order: str | None = None,
        format: str | None = None,
        replace: bool = False,
    ) -> Path:
        """Write an order as a "routingkit" vector of node numbers, or as "text" of source ids.

        Without a format, a name that ends in `.txt` or `.csv` gets text, and any other a vector.
        """
        from ..formats.order_files import ORDER_FORMATS, write_order

        store = self._store
        record = find_graph(store, graph)
        if format is None:
            format = "text" if Path(out).suffix.lower() in (".txt", ".csv") else "routingkit"
        format = format.lower()
        if format not in ORDER_FORMATS:
            raise InputError(f"There is no order format '{format}'. Choose routingkit or text.")
        nodes = self.order_array(graph, order=order)
        with atomic_file(out, replace=replace) as draft:
            write_order(draft, nodes, load_source_ids(store, record) if format == "text" else None)
        return Path(out)

    def analyze(
        self,
        paths: StrPath | Iterable[StrPath],
        *,
        name: str | None = None,
        country: str | None = None,
        method: str = "flow",
        preset: str = "default",
        seed: int = 0,
        threads: int | None = None,
        balance: float | None = None,
        threshold: float = DEFAULT_THRESHOLD,
        replace: bool = False,
        **ingest_options: Any,
    ) -> list[OrderRecord]:
        """Ingest and order each file, and return the orders that the scaling views then cover.

        A graph from the same bytes and options is reused, and so is an order with the same
        options. With `replace`, all is done afresh, and a graph of that name loses its orders.
        """
        from ..orders.options import OrderOptions
        from .main_job import ingest_all, reuse_or_order

        store = self._store
        options = OrderOptions.checked(
            method=method, preset=preset, seed=seed, balance=balance, threshold=threshold
        )
        files = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        labels = {"name": name, "country": country, "replace": replace}
        # What is replaced must outlive any failure, so there all steps are one transaction.
        with store.transaction() if replace else nullcontext():
            with store.transaction():
                graphs = ingest_all(cast("Database", self), files, **labels, **ingest_options)
            return [reuse_or_order(store, graph, options, threads) for graph in graphs]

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
        """
        from ..orders.options import OrderOptions
        from .main_job import demo_graph, demo_report, reuse_or_order

        store, db = self._store, cast("Database", self)
        options = OrderOptions.checked(seed=seed)
        if not isinstance(report, bool):
            check_target(report, replace=replace)
        with store.transaction() if replace else nullcontext():
            graph = demo_graph(db, store, nodes=nodes, seed=seed, replace=replace)
            order = reuse_or_order(store, graph, options, threads)
        demo_report(db, store, report, replace=replace)
        return order
