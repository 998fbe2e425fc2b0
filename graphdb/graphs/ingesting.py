"""Storing what was read, with a record of where it came from."""

from typing import Any

from ...algorithms.errors import DatabaseError
from ..files import StrPath
from ..formats.inputs import input_name, opened
from ..formats.readers.options import ReadOptions
from ..formats.reading import finished, read_input
from ..network import Network
from ..reporting import log
from ..storage.graphs import check_free, check_name, save_network
from ..storage.records import GraphRecord, graph_by_id, graph_or_none
from ..storage.store import Store


def ingest(
    store: Store,
    path: StrPath,
    options: ReadOptions,
    *,
    name: str | None,
    country: str | None,
    attribution: str | None,
    replace: bool,
    reuse: bool,
) -> GraphRecord:
    name = input_name(path) if name is None else name
    check_name(name)
    stored = graph_or_none(store, name) if reuse and not replace else None
    if stored is None:
        check_free(store, name, replace=replace)
    with opened(path, options, store.stage) as found:
        if stored is not None:
            return _reused(store, stored, found.hash(), found.parameters(), country)
        with store.stage(f"Reading {found.path.name}"):
            network = read_input(found)
        origin = dict(source=found.source, parameters=found.parameters(), input_hash=found.hash())
        if found.options.coordinates is not None and options.coordinates is None:
            what = "Nodes" if network.x is None else "Coordinates"
            log.info("%s are from %s.", what, found.files()["coordinates"].name)
    network.attribution = attribution or network.attribution
    if network.x is None and not options.no_coordinates:
        log.info("No coordinates were found. If there is a file of them, pass --coordinates.")
    return _save(store, network, name, country=country, replace=replace, **origin)


def add_graph(
    store: Store,
    name: str,
    graph: Any,
    nodes: Any,
    options: ReadOptions,
    *,
    country: str | None,
    attribution: str | None,
    replace: bool,
) -> GraphRecord:
    from ..formats.readers.objects import from_object

    check_free(store, name, replace=replace)
    network = finished(from_object(graph, nodes, options), options)
    network.attribution = attribution or network.attribution
    source = f"{type(graph).__module__.partition('.')[0]}.{type(graph).__name__}"
    origin = dict(source=source, parameters=options.chosen())
    return _save(store, network, name, country=country, replace=replace, **origin)


def _save(store: Store, network: Network, name: str, **details: Any) -> GraphRecord:
    with store.stage(f"Storing {name}"):
        graph = save_network(store, network, name=name, origin="ingest", **details)
    for note, count in network.notes.items():
        log.info("%s %s", f"{count:,}", note)
    return graph


def _reused(
    store: Store,
    stored: GraphRecord,
    input_hash: str,
    parameters: dict[str, Any],
    country: str | None,
) -> GraphRecord:
    differences = {
        "other files": stored.input_hash != input_hash,
        "other options": stored.parameters != parameters,
        f"the country {stored.country}": country and stored.country not in (None, country),
    }
    for difference, found in differences.items():
        if found:
            raise DatabaseError(
                f"A graph named '{stored.name}' exists already, with {difference}. "
                "Choose another --name, or pass --replace."
            )
    log.info("Reusing the stored graph '%s'.", stored.name)
    if country and stored.country is None:
        with store.transaction():
            query = "update graphs set country = ? where graph_id = ?"
            store.execute(query, [country, stored.graph_id])
    return graph_by_id(store, stored.graph_id)
