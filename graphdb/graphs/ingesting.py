"""Storing what was read, with a record of where it came from."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...algorithms.errors import DatabaseError
from ..files import StrPath
from ..formats.download import as_url
from ..formats.inputs import Input, opened
from ..formats.options import ReadOptions
from ..formats.reading import finished, read_input
from ..network import Network
from ..operation import Computation, Operation, Resources
from ..reporting import Stage, log, silent_stage
from ..storage.graphs import check_free, check_name, save_network
from ..storage.records import GraphRecord, graph_by_id, graph_or_none
from ..storage.store import Store


class Origin(NamedTuple):
    """What identifies an input: its files and options, or else the address in `parameters`."""

    source: str
    parameters: dict[str, Any]
    input_hash: str | None = None
    size: int | None = None
    """The bytes of its files."""

    def matches(self, graph: GraphRecord) -> bool:
        if "address" in self.parameters:
            return graph.parameters.get("address") == self.parameters["address"]
        return (graph.input_hash, graph.parameters) == (self.input_hash, self.parameters)


Read = tuple[Network, Origin]


@dataclass(frozen=True)
class Ingest(Operation[Read, GraphRecord]):
    """Its computation reads files, so it must run on the machine that has them."""

    path: StrPath
    options: ReadOptions
    name: str
    country: str | None = None
    attribution: str | None = None
    replace: bool = False
    by_address: bool = False
    """Know a URL by its address, so that nothing is downloaded to find its graph."""
    quiet: bool = False
    """Leave out the notes on what was read."""

    def origin(self, stage: Stage = silent_stage) -> Origin:
        """Identify the input without reading its network."""
        if address := self._address():
            return Origin("", address)
        with opened(self.path, self.options, stage) as found:
            return self._origin_of(found)

    def find(self, store: Store) -> GraphRecord | None:
        stored = graph_or_none(store, self.name)
        return stored if stored and self.origin(store.stage).matches(stored) else None

    def check(self, store: Store) -> None:
        check_free(store, self.name, replace=self.replace)

    def load(self, store: Store) -> Computation[Read]:
        return self._read

    def save(self, store: Store, result: Read) -> GraphRecord:
        network, origin = result
        network.attribution = self.attribution or network.attribution
        details = dict(country=self.country, replace=self.replace, input_hash=origin.input_hash)
        details |= dict(source=origin.source, parameters=origin.parameters)
        return _save(store, network, self.name, quiet=self.quiet, **details)

    def reuse_or_run(self, store: Store) -> GraphRecord:
        """A stored graph of this name must be from the same files and options."""
        check_name(self.name)
        stored = None if self.replace else graph_or_none(store, self.name)
        if stored is None:
            return self.run(store)
        origin, country = self.origin(store.stage), self.country
        differences = {
            "other files": stored.input_hash != origin.input_hash,
            "other options": stored.parameters != origin.parameters,
            f"the country {stored.country}": country and stored.country not in (None, country),
        }
        if difference := next((what for what, found in differences.items() if found), None):
            raise DatabaseError(
                f"A graph named '{stored.name}' exists already, with {difference}. "
                "Choose another `name`, or pass `replace=True`."
            )
        log.info("Reusing the stored graph '%s'.", stored.name)
        if country and stored.country is None:
            with store.transaction():
                query = "update graphs set country = ? where graph_id = ?"
                store.execute(query, [country, stored.graph_id])
        return graph_by_id(store, stored.graph_id)

    def _read(self, resources: Resources) -> Read:
        with opened(self.path, self.options, resources.stage) as found:
            with resources.stage(f"Reading {found.path.name}"):
                network = read_input(found)
            if not self.quiet:
                self._tell_of_coordinates(found, network)
            return network, self._origin_of(found)

    def _tell_of_coordinates(self, found: Input, network: Network) -> None:
        if found.options.coordinates is not None and self.options.coordinates is None:
            what = "Nodes" if network.x is None else "Coordinates"
            log.info("%s are from %s.", what, found.files()["coordinates"].name)
        if network.x is None and not self.options.no_coordinates:
            log.info("No coordinates were found. If there is a file of them, pass `coordinates`.")

    def _origin_of(self, found: Input) -> Origin:
        size = sum(path.stat().st_size for path in found.files().values())
        return Origin(found.source, found.parameters() | self._address(), found.hash(), size)

    def _address(self) -> dict[str, str]:
        """If anything is downloaded, a digest of the URLs, the options and the local files."""
        places = [str(place) for place in (self.path, self.options.coordinates) if place]
        if not (self.by_address and any(map(as_url, places))):
            return {}
        digest = hashlib.sha256(repr(self.options.chosen() | {"coordinates": None}).encode())
        for place in places:
            if as_url(place) or not Path(place).is_file():
                digest.update(f"{place}\0".encode())
            else:
                with Path(place).open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return {"address": digest.hexdigest()}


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
    details = dict(source=source, parameters=options.chosen(), country=country, replace=replace)
    return _save(store, network, name, quiet=False, **details)


def _save(store: Store, network: Network, name: str, *, quiet: bool, **details: Any) -> GraphRecord:
    with (silent_stage if quiet else store.stage)(f"Storing {name}"):
        graph = save_network(store, network, name=name, origin="ingest", **details)
    if not quiet:
        for note, count in network.notes.items():
            log.info("%s %s", f"{count:,}", note)
    return graph
