"""The `[[inputs]]` of a study file: tasks that bring a graph in, each with a name of its own."""

import collections
import glob
import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...algorithms.errors import DatabaseError, InputError
from ...algorithms.generators import families
from ..api.ingest import IngestMethods
from ..formats.download import as_url, public_url
from ..formats.inputs import input_name, opened
from ..formats.readers.options import ReadOptions
from ..formats.reading import read_input
from ..graphs.generate import Generate, GenerateOptions
from ..network import Network
from ..operation import Resources
from ..storage.graphs import derived_graphs, save_network
from ..storage.records import graph_by_id
from .document import Entry, filled, grid, key_types, option_types, pairs_text, varying_keys
from .task import Computation, Made, Session, Task, graph_name, stored_graph

_COMMON = ("id", "name", "country")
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
                "Correct the study, or pass `replace=True` to label it anew."
            )
        family = [member.graph_id for member in (graph, *derived_graphs(store, graph))]
        store.execute(
            "update graphs set country = ? "
            "where list_contains(?, graph_id) and country is not distinct from ?",
            [self.country, family, graph.country],
        )
        return Made(graph_by_id(store, graph.graph_id))


@dataclass(eq=False)
class GenerateTask(InputTask):
    run = "generate"

    model: Generate

    def identity(self) -> Any:
        return [self.graph, self.country, self.model.origin()]

    def find(self, session: Session) -> Made | None:
        return stored_graph(session, self.graph, self.model.made)

    def prepare(self, session: Session) -> Computation:
        call = partial(self.model.load(session.store), Resources(1))
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: Network) -> Made:
        name = graph_name(session, self.graph)
        return Made(replace(self.model, name=name).save(session.store, result))

    def node_count(self) -> int:
        return self.model.options.nodes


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


def input_tasks(entries: Sequence[Entry]) -> list[tuple[Entry, InputTask]]:
    planned: list[tuple[Entry, InputTask]] = []
    for entry in entries:
        if ("path" in entry.values) == ("generate" in entry.values):
            entry.check_keys(
                [*_COMMON, "path", "generate", *key_types(GenerateOptions), *_reading_types()]
            )
            raise entry.error("give either path (a file, glob or URL) or generate (a family).")
        with entry.blamed():
            tasks = _files(entry) if "path" in entry.values else _models(entry)
            planned += [(entry, task) for task in tasks]
    _tell_namesakes_apart([task for _, task in planned if isinstance(task, Ingest)])
    return planned


def located(entry: Entry, key: str, text: str) -> str:
    """A URL, or a path that starts from the study file's folder."""
    text = entry.expanded(key, text)
    return text if as_url(text) else str(entry.path.parent.absolute() / _with_home(text))


def _models(entry: Entry) -> Iterator[GenerateTask]:
    """A parameter applies to those of the entry's families that have it."""
    try:
        names = [families.family_name(name) for name in entry.texts("generate")]
    except InputError as error:
        raise entry.error(str(error), "generate") from None
    parameters = {name: families.family_parameters(name) for name in names}
    any_parameter = dict.fromkeys(key for own in parameters.values() for key in own)
    entry.check_keys([*_COMMON, "generate", *key_types(GenerateOptions), *any_parameter])
    if "nodes" not in entry.values:
        raise entry.error("a generator needs a size. Add nodes = 10000, or a list of sizes.")
    for family, own in parameters.items():
        kinds = {key: _annotation(parameter.default) for key, parameter in own.items()}
        defaults = {"seed": 0, **families.checked_parameters(family, {})}
        for point in grid(entry, key_types(GenerateOptions) | kinds):
            given = {key: point[key] for key in own if key in point}
            options = GenerateOptions(**{key: point[key] for key in point.keys() - given.keys()})
            checked = families.checked_parameters(family, given)
            values = {"seed": options.seed, **checked}
            chosen = {key: value for key, value in values.items() if value != defaults[key]}
            fields = {"family": family, "nodes": options.nodes, **values}
            name = (
                filled(entry, "name", fields)
                or f"{family}-{options.nodes}{pairs_text(chosen, '-')}"
            )
            country = filled(entry, "country", fields)
            model = Generate(family, options, checked, name, country)
            yield GenerateTask(
                entry.text("id") or "inputs", name, {"family": family, **point}, country, model
            )


def _annotation(default: Any) -> Any:
    return list[float] if isinstance(default, list) else type(default)


def _reading_types() -> dict[str, Any]:
    return option_types(IngestMethods.ingest, without=(*_COMMON, "reuse"))


def _files(entry: Entry) -> Iterator[Ingest]:
    kinds = _reading_types()
    entry.check_keys([*_COMMON, "path", *kinds])
    points = grid(entry, kinds)
    varying = varying_keys(points)
    places = [place for pattern in entry.texts("path") for place in _matches(entry, pattern)]
    for path, matched in dict.fromkeys(places):
        stem = Path(shown(path)).name.partition(".")[0] or "input"
        with suppress(InputError, OSError):
            stem = input_name(path)
        for point in points:
            options = {key: value for key, value in point.items() if key != "attribution"}
            written = {"path": shown(path), **point}
            if "coordinates" in options:
                options["coordinates"] = located(entry, "coordinates", options["coordinates"])
                written["coordinates"] = shown(options["coordinates"])
            fields = {"stem": stem, "folder": Path(shown(path)).parent.name, **point}
            name = filled(entry, "name", fields)
            yield Ingest(
                entry.text("id") or "inputs",
                name or stem + pairs_text({key: written[key] for key in varying}, "-"),
                written,
                filled(entry, "country", fields),
                path,
                ReadOptions.of(**options),
                point.get("attribution"),
                named=name is not None,
                unmatched=not matched,
            )


def _matches(entry: Entry, pattern: str) -> list[tuple[str, bool]]:
    """Each path, and whether it is more than a pattern that matched nothing."""
    place = located(entry, "path", pattern)
    if as_url(place) or Path(place).exists() or glob.escape(pattern) == pattern or not entry.active:
        return [(place, True)]
    folder = Path(glob.escape(str(entry.path.parent.absolute())))
    whole = folder / _with_home(entry.expanded("path", pattern, glob.escape))
    found = sorted(glob.glob(str(whole), recursive=True))  # noqa: PTH207
    return [(path, True) for path in found] or [(place, False)]


def _with_home(path: str) -> Path:
    return Path(path).expanduser() if path.startswith("~/") else Path(path)


def _tell_namesakes_apart(tasks: list[Ingest]) -> None:
    """Files of one name get their folder's name in front, or else keep their suffix."""
    by_name = collections.defaultdict(list)
    for task in tasks:
        by_name[task.graph].append(task)
    for name, namesakes in by_name.items():
        paths = {Path(shown(task.path)) for task in namesakes}
        folders_differ = len({path.parent.name for path in paths}) == len(paths)
        for task in namesakes:
            path = Path(shown(task.path))
            if len(paths) > 1 and not task.named:
                ending = "".join(path.suffixes)
                task.graph = f"{path.parent.name}-{name}" if folders_differ else name + ending
