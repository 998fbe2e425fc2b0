"""Making an order of a stored graph: load what is needed, compute or import, and store."""

from pathlib import Path
from typing import Any

from ...algorithms.elimination.permutation import checked_order, inverse
from ...algorithms.partitioners.bindings import LIBRARIES
from ...algorithms.planar.options import PLANAR_METHODS
from ..formats.order_files import read_order
from ..reporting import log
from ..storage.graphs import load_graph, load_positions, load_rotation, load_source_ids
from ..storage.records import GraphRecord, OrderRecord
from ..storage.store import Store
from .compute import OrderInput, compute_order, score_order
from .options import OrderOptions
from .storage import check_order_name, save_order


def load_order_input(store: Store, graph: GraphRecord, method: str) -> OrderInput:
    """Only what the method uses."""
    x, y = (None, None) if method in LIBRARIES else load_positions(store, graph)
    rotation = load_rotation(store, graph) if method in PLANAR_METHODS else None
    return OrderInput(load_graph(store, graph), x, y, graph.coordinates == "geographic", rotation)


def run_order(
    store: Store,
    graph: GraphRecord,
    options: OrderOptions,
    *,
    name: str | None,
    threads: int | None,
    replace: bool,
) -> OrderRecord:
    name = options.default_name() if name is None else name
    check_order_name(store, graph, name, replace=replace)
    ordered = compute_order(
        load_order_input(store, graph, options.method), options, threads=threads, stage=store.stage
    )
    with store.stage("Storing the order"):
        return save_order(store, graph, ordered, options, name=name, replace=replace)


def import_order(
    store: Store,
    graph: GraphRecord,
    source: Path | Any,
    options: OrderOptions,
    *,
    name: str | None,
    ranks: bool,
    replace: bool,
) -> OrderRecord:
    """Import a file, or else an array."""
    path = source if isinstance(source, Path) else None
    name = options.default_name(path.stem if path else None) if name is None else name
    check_order_name(store, graph, name, replace=replace)
    if path is None:
        order = checked_order(source, graph.node_count)
        order = inverse(order) if ranks else order
    else:
        if not ranks and ".iperm" in path.suffixes:
            log.info("Reading %s as each node's rank, as METIS writes it.", path)
            ranks = True
        order = read_order(path, load_source_ids(store, graph), ranks=ranks)
    with store.stage("Extracting the separators"):
        ordered = score_order(load_graph(store, graph), order, options)
    with store.stage("Storing the order"):
        file = path.name if path else None
        return save_order(store, graph, ordered, options, name=name, source=file, replace=replace)
