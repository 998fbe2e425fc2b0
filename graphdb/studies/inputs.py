"""The tasks that bring a graph in, from a file, a URL or a generator."""

import hashlib
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ...algorithms.errors import DatabaseError, InputError
from ..formats.download import as_url, public_url
from ..formats.inputs import opened
from ..formats.readers.options import ReadOptions
from ..formats.reading import read_input
from ..graphs.generate import Model, generate_network, save_generated
from ..network import Network
from ..storage.graphs import derived_graphs, save_network
from ..storage.records import graph_by_id
from .naming import graph_name, stored_graph
from .task import Computation, Made, Session, Task

_BYTES_PER_NODE = 20
_NODES_BEHIND_A_URL = 4_000_000


@dataclass(eq=False)
class InputTask(Task):
    makes = "graph"

    country: str | None

    def adopt(self, session: Session, made: Made) -> Made:
        """Label the graph, and those that took their label from it, with the declared country."""
        graph, store = made.graph, session.store
        if self.country in (None, graph.country):
            return made
        if graph.country is not None and not session.replace:
            raise DatabaseError(
                f"'{graph.name}' is stored with the country {graph.country}, not {self.country}. "
                "Correct the study, or pass --replace to label it anew."
            )
        family = [member.graph_id for member in (graph, *derived_graphs(store, graph))]
        store.execute(
            "update graphs set country = ? "
            "where list_contains(?, graph_id) and country is not distinct from ?",
            [self.country, family, graph.country],
        )
        return Made(graph_by_id(store, graph.graph_id))


@dataclass(eq=False)
class Generate(InputTask):
    run = "generate"

    model: Model

    def identity(self) -> Any:
        return [self.graph, self.country, asdict(self.model)]

    def find(self, session: Session) -> Made | None:
        model = self.model
        wanted = ("generate", model.family, model.seed, {"nodes": model.nodes, **model.parameters})
        return stored_graph(
            session, self.graph, lambda g: (g.origin, g.source, g.seed, g.parameters) == wanted
        )

    def prepare(self, session: Session) -> Computation:
        return lambda workers: workers.run([partial(generate_network, self.model)])[0]

    def save(self, session: Session, result: Network) -> Made:
        name = graph_name(session, self.graph)
        return Made(
            save_generated(session.store, result, self.model, name=name, country=self.country)
        )

    def node_count(self) -> int:
        return self.model.nodes


@dataclass(eq=False)
class Ingest(InputTask):
    """The coordinator reads the file, so workers need no disk. A URL is known by its address."""

    run = "ingest"

    path: str
    reading: ReadOptions
    attribution: str | None
    named: bool
    unmatched: bool = False
    _size: int = field(default=_NODES_BEHIND_A_URL, init=False)

    def identity(self) -> Any:
        return [self.graph, self.country, self.path, self.reading.chosen()]

    def find(self, session: Session) -> Made | None:
        if self.unmatched:
            raise InputError.at(self.path, "no file matches this pattern. Check the path.")
        if address := self._address():
            return stored_graph(
                session, self.graph, lambda g: g.parameters.get("address") == address
            )
        with opened(self.path, self.reading) as found:
            wanted = (found.hash(), found.parameters())
            self._size = sum(p.stat().st_size for p in found.files().values()) // _BYTES_PER_NODE
        return stored_graph(
            session,
            self.graph,
            lambda g: (g.input_hash, g.parameters) == wanted,
            "" if self.named else wanted[0],
        )

    def prepare(self, session: Session) -> Computation:
        return lambda workers: workers.run_here(self._read)

    def save(self, session: Session, result: tuple[Network, dict[str, Any]]) -> Made:
        network, origin = result
        network.attribution = self.attribution or network.attribution
        name = graph_name(session, self.graph)
        store, country = session.store, self.country
        return Made(
            save_network(store, network, name=name, origin="ingest", country=country, **origin)
        )

    def node_count(self) -> int:
        return self._size

    def _read(self) -> tuple[Network, dict[str, Any]]:
        with opened(self.path, self.reading) as found:
            parameters = found.parameters()
            if address := self._address():
                parameters["address"] = address
            origin = dict(source=found.source, parameters=parameters, input_hash=found.hash())
            return read_input(found), origin

    def _address(self) -> str | None:
        """If anything is downloaded, a digest of the URLs, the options and the local files."""
        places = [str(place) for place in (self.path, self.reading.coordinates) if place]
        if not any(map(as_url, places)):
            return None
        digest = hashlib.sha256(repr(self.reading.chosen() | {"coordinates": None}).encode())
        for place in places:
            if as_url(place) or not Path(place).is_file():
                digest.update(f"{place}\0".encode())
            else:
                with Path(place).open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()


def shown(place: str) -> str:
    """A path or URL to print and to store."""
    url = as_url(place)
    return public_url(url) if url else place
