"""The steps that make a graph from a graph: extract and planarize."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.errors import InputError
from ..api.planarization import PlanarizationMethods
from ..graphs import extract
from ..graphs.extract import ExtractOptions, Part, extract_parts
from ..network import Network
from ..planarization.storage import save_planarized
from ..storage.graphs import load_network
from ..storage.records import GraphRecord
from .document import Entry, key_types, option_types
from .inputs import located
from .task import Computation, EmptyRegionError, Made, Session, Step, graph_name, stored_graph


class Cutting(NamedTuple):
    """`region` names one polygon of the file; `one_of_many` is true if it has others."""

    options: ExtractOptions
    parameters: dict[str, Any]
    country: str | None
    region: str | None
    one_of_many: bool


@dataclass(eq=False)
class Extract(Step[Cutting]):
    """It runs on the coordinator's machine, which has the file of polygons."""

    run = "extract"
    makes = "graph"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return key_types(ExtractOptions)

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], Cutting]]:
        for point in points:
            given = dict(point)
            if "polygon" in given:
                given["polygon"] = located(entry, "polygon", given["polygon"])
            options = ExtractOptions(**given)
            regions = _regions(options) if entry.active else [None]
            parameters = _without_path(options.parameters()) if entry.active else {}
            for region in regions:
                named = {"region": region} if region else {}
                country, several = point.get("country"), len(regions) > 1
                yield point | named, Cutting(options, parameters | named, country, region, several)

    def identity(self) -> Any:
        return [self.graph, self.setting.parameters, self.setting.country]

    def find(self, session: Session) -> Made | None:
        parent, cutting = self.source.graph, self.setting
        country = cutting.country or cutting.region or parent.country
        wanted = ("extract", parent.graph_id, cutting.parameters, country)

        def equal(g: GraphRecord) -> bool:
            return (g.origin, g.parent_graph_id, _without_path(g.parameters), g.country) == wanted

        return stored_graph(session, self.graph, equal)

    def prepare(self, session: Session) -> Computation:
        network = session.load(load_network, self.source.graph)
        return lambda workers: workers.run_here(partial(_part, network, self.setting))

    def save(self, session: Session, result: Part) -> Made:
        name = graph_name(session, self.graph)
        (graph,) = extract.Extract(self.source.graph, self.setting.options, name).save(
            session.store, [result._replace(one_of_many=False)]
        )
        return Made(graph)


@dataclass(eq=False)
class Planarize(Step[int | None]):
    """The setting is `max_crossings`. It can refuse a graph, but does not shape the result."""

    run = "planarize"
    makes = "graph"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return option_types(PlanarizationMethods.planarize, without=["name"])

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], int | None]]:
        if len(points) > 1 or points[0].get("max_crossings", 0) < 0:
            raise InputError("max_crossings must be one whole number of at least 0.")
        yield points[0], points[0].get("max_crossings")

    def identity(self) -> Any:
        return [self.graph, self.setting]

    def find(self, session: Session) -> Made | None:
        wanted = ("planarize", self.source.graph.graph_id)
        return stored_graph(session, self.graph, lambda g: (g.origin, g.parent_graph_id) == wanted)

    def prepare(self, session: Session) -> Computation:
        from ..planarization.compute import no_coordinates, planarize_network

        parent = self.source.graph
        if parent.coordinates is None:
            raise no_coordinates(f"'{parent.name}'")
        network = session.load(load_network, parent)
        call = partial(planarize_network, network, max_crossings=self.setting)
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: Any) -> Made:
        name = graph_name(session, self.graph)
        return Made(save_planarized(session.store, self.source.graph, result, name=name))


def _regions(options: ExtractOptions) -> list[str | None]:
    if options.polygon is None:
        return [None]
    from ..graphs.polygons import read_regions

    path = Path(options.polygon)
    if not path.is_file():
        raise InputError(f"the polygon file {path} does not exist. Check the path.")
    anywhere = Network(0, np.empty(0, np.int32), np.empty(0, np.int32))
    layer, column, merge = options.layer, options.name_column, options.merge_polygons
    return list(read_regions(path, anywhere, layer=layer, name_column=column, merge=merge))


def _without_path(parameters: dict[str, Any]) -> dict[str, Any]:
    """A file of polygons is known by its hash."""
    return {key: value for key, value in parameters.items() if key != "polygon"}


def _part(network: Network, cutting: Cutting) -> Part:
    region = cutting.region if cutting.one_of_many else None
    part = next(extract_parts(network, cutting.options, region=region), None)
    if part is None:
        raise EmptyRegionError
    return part
