"""The steps that try a graph or an order out: separate and cch."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from functools import partial
from typing import Any, NamedTuple

from ...algorithms.cch.options import SampleOptions
from ...algorithms.planar.options import PLANAR_METHODS
from ..api.separations import SeparationMethods
from ..partitioners import LIBRARIES
from ..routing.metrics import metric_name
from ..routing.samples import find_sample, sample_inputs, save_sample
from ..separations.options import SeparateOptions
from ..separations.storage import find_batch, save_separations
from .document import Entry, applicable, option_types
from .task import Computation, Made, Session, Step

_ALGORITHMS_OF = {
    "preset": ("flow",),
    "pareto": ("flow", *LIBRARIES),
    **dict.fromkeys(("roots", "root", "criterion", "bfs", "maximize_height"), PLANAR_METHODS),
    **dict.fromkeys(("minimize_height", "triangulation"), set(PLANAR_METHODS) - {"level"}),
}


@dataclass(eq=False)
class Separate(Step[SeparateOptions]):
    run = "separate"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return option_types(SeparationMethods.separate, without=["threads"])

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], SeparateOptions]]:
        for point in applicable(points, "algorithm", _ALGORITHMS_OF):
            yield point, SeparateOptions.checked(**point)

    def identity(self) -> Any:
        return self.setting.parameters()

    def find(self, session: Session) -> Made | None:
        first = find_batch(session.store, self.source.graph, self.setting.parameters())
        return None if first is None else Made(self.source.graph, separation_id=first)

    def prepare(self, session: Session) -> Computation:
        from ..separations.compute import compute_separations
        from ..separations.running import load_separation_input

        source = load_separation_input(session.store, self.source.graph, self.setting)
        call = partial(compute_separations, source, self.setting, threads=1)
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: Any) -> Made:
        graph = self.source.graph
        ids = save_separations(session.store, graph, result, self.setting.parameters())
        return Made(graph, separation_id=ids[0])


class Sampling(NamedTuple):
    metric: str | None
    options: SampleOptions


@dataclass(eq=False)
class Cch(Step[Sampling]):
    """Builds and customizes an order's CCH, and stores a sample of queries on it."""

    run = "cch"
    takes = "order"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return {"metric": str, **{field.name: field.type for field in fields(SampleOptions)}}

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], Sampling]]:
        for point in points:
            options = SampleOptions(**{key: point[key] for key in point.keys() - {"metric"}})
            yield point, Sampling(point.get("metric"), options)

    def identity(self) -> Any:
        return [self.setting.metric, asdict(self.setting.options)]

    def find(self, session: Session) -> Made | None:
        order, metric = self.source_order(session), self._metric(session)
        sample = find_sample(session.store, order, metric, self.setting.options)
        return sample and self.source._replace(route_sample_id=sample.route_sample_id)

    def prepare(self, session: Session) -> Computation:
        from ...algorithms.cch.sample import sample_order

        order, metric = self.source_order(session), self._metric(session)
        arrays = sample_inputs(session.store, self.source.graph, order, metric)
        call = partial(sample_order, *arrays, self.setting.options)
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: Any) -> Made:
        """Two points of a grid can turn out equal, as when one names the default metric."""
        if made := self.find(session):
            return made
        order, metric = self.source_order(session), self._metric(session)
        sample = save_sample(session.store, order, metric, self.setting.options, result)
        return self.source._replace(route_sample_id=sample.route_sample_id)

    def _metric(self, session: Session) -> str:
        return metric_name(session.store, self.source.graph, self.setting.metric)
