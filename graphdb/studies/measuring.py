"""The steps that only add facts to a graph or an order: measure and carry."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...algorithms.errors import InputError
from ..api.planarization import DEFAULT_MIN_SIZE
from ..publishing.options import SWEEPS
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord
from .document import Entry
from .task import Computation, Made, Session, Step, Task


@dataclass(eq=False)
class Measure(Step[int]):
    run = "measure"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return {"sweeps": int}

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], int]]:
        yield points[0], _one_count(points, "sweeps", SWEEPS)

    def identity(self) -> Any:
        return self.setting

    def find(self, session: Session) -> Made | None:
        from ..properties.measuring import is_measured

        return self.source if is_measured(session.store, self.source.graph, self.setting) else None

    def prepare(self, session: Session) -> Computation:
        from ..properties.measuring import measure

        call = partial(measure, session.load(load_graph, self.source.graph), sweeps=self.setting)
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: Any) -> Made:
        from ..properties.measuring import save_properties

        if self.find(session) is None:
            save_properties(session.store, self.source.graph, result)
        return self.source


@dataclass(eq=False)
class Carry(Step[int]):
    """The setting is `min_size`. The coordinator does the work, straight from its tables."""

    run = "carry"
    takes = "order"

    planar: Task = field(init=False)

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        return {"min_size": int}

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], int]]:
        yield points[0], _one_count(points, "min_size", DEFAULT_MIN_SIZE)

    def needs(self) -> list[Task]:
        return [self.parent, self.planar]

    def identity(self) -> Any:
        return self.setting

    def find(self, session: Session) -> Made | None:
        query = "select carry_id from carries where graph_id = ? and order_id = ? and min_size = ?"
        wanted = [self._target().graph_id, self.source.order_id, self.setting]
        carry_id = session.store.value(query, wanted)
        return carry_id and self.source._replace(carry_id=carry_id)

    def prepare(self, session: Session) -> Computation:
        return lambda workers: None

    def save(self, session: Session, result: None) -> Made:
        from ..planarization.carrying import carry_stored_hierarchy

        order, planar = self.source_order(session), self._target()
        carry_id = carry_stored_hierarchy(
            session.store, order, planar, self.setting, replace=session.replace
        )
        return self.source._replace(carry_id=carry_id)

    def _target(self) -> GraphRecord:
        assert self.planar.made
        return self.planar.made.graph


def _one_count(points: list[dict[str, Any]], key: str, default: int) -> int:
    """The database keeps one result of these steps, so they have no grid."""
    count = points[0].get(key, default)
    if len(points) > 1 or count < 1:
        raise InputError(f"{key} must be one whole number of at least 1.")
    return count
