"""The unit of a study's work, and the name that its result is stored under."""

import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ..reporting import log
from ..storage import cascade
from ..storage.records import GraphRecord, OrderRecord, graph_by_id, orders_of
from ..storage.store import Store
from .document import Entry, pairs_text
from .workers import Workers

Setting = TypeVar("Setting")

Computation = Callable[[Workers], Any]
"""Runs beside the coordinator's thread, so it must not touch the database."""


class Made(NamedTuple):
    """What a task has stored or found. A batch of separations is known by its first."""

    graph: GraphRecord
    order_id: int | None = None
    separation_id: int | None = None
    route_sample_id: int | None = None
    carry_id: int | None = None


class Outcome(NamedTuple):
    """`status` is computed, reused, empty, failed or skipped; in a dry run also pending."""

    status: str
    error: str | None = None


class EmptyRegionError(Exception):
    """No node lies in a task's polygon. That leaves nothing to do, and is no failure."""


@dataclass
class Session:
    """What the tasks of one run share. Only the coordinator's thread uses it."""

    store: Store
    replace: bool
    split_above: int
    reserved: set[str]
    """The graph names in the plan."""
    used: set[int] = field(default_factory=set)
    """The graphs that tasks of this run have made or found."""
    _loaded: tuple[Any, Any] = (None, None)

    def load(self, loader: Callable[..., Any], graph: GraphRecord, *arguments: Any) -> Any:
        """The points of a grid follow each other, so they share one copy of their graph."""
        key = (loader, graph.graph_id, arguments)
        if self._loaded[0] != key:
            self._loaded = (None, None)
            self._loaded = (key, loader(self.store, graph, *arguments))
        return self._loaded[1]


@dataclass(eq=False)
class Task(ABC):
    """`graph` is the name of the graph that it makes or works on; `options` are as written."""

    run: ClassVar[str]
    makes: ClassVar[str | None] = None
    """What later steps can take from it: "graph" or "order"."""

    step: str
    graph: str
    options: dict[str, Any]
    made: Made | None = field(default=None, init=False)

    @abstractmethod
    def identity(self) -> Any:
        """With `run` and the tasks that it needs, this tells equal work. It is made of JSON."""

    @abstractmethod
    def find(self, session: Session) -> Made | None:
        """The stored result of equal work, whether a study or a command did it."""

    @abstractmethod
    def prepare(self, session: Session) -> Computation:
        """Load what the computation needs."""

    @abstractmethod
    def save(self, session: Session, result: Any) -> Made:
        """Store the computation's result. The caller holds a transaction."""

    @abstractmethod
    def node_count(self) -> int:
        """The size of its graph, roughly."""

    def adopt(self, session: Session, made: Made) -> Made:
        """Take over what `find` found."""
        return made

    def needs(self) -> list["Task"]:
        return []

    def runs_alone(self, session: Session) -> bool:
        """Whether it occupies all workers."""
        return False

    def title(self) -> str:
        return f"{self.run} {self.graph}"


@dataclass(eq=False)
class Step(Task, Generic[Setting]):
    """A task that builds on another's result. `setting` holds its checked options."""

    takes: ClassVar[str] = "graph"

    parent: Task
    setting: Setting

    @classmethod
    @abstractmethod
    def option_types(cls) -> dict[str, Any]:
        """The type of each option in a study file."""

    @classmethod
    @abstractmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], Setting]]:
        """Check the points of a grid. Gives the options that apply, and their checked form."""

    @property
    def source(self) -> Made:
        assert self.parent.made
        return self.parent.made

    def source_order(self, session: Session) -> OrderRecord:
        orders = orders_of(session.store, self.source.graph)
        return next(order for order in orders if order.order_id == self.source.order_id)

    def needs(self) -> list[Task]:
        return [self.parent]

    def node_count(self) -> int:
        return self.source.graph.node_count

    def title(self) -> str:
        return super().title() + pairs_text(self.options, " ")


def graph_name(session: Session, wanted: str) -> str:
    """A free name for a new graph. With `replace`, the holder goes, with all that builds on it."""
    query = "select name, graph_id from graphs where starts_with(name, ?)"
    graphs = dict(session.store.rows(query, [wanted]))
    if wanted in graphs and session.replace and not _in_use(session, graphs[wanted]):
        cascade.delete(session.store, "graphs", [graphs[wanted]])
        log.info("Replacing '%s' and all that was computed on it.", wanted)
        return wanted
    return free_name(wanted, graphs, session.reserved)


def free_name(wanted: str, taken: Collection[str], reserved: Collection[str] = ()) -> str:
    """The name itself, or else the first of NAME~2, NAME~3, ... that is free."""
    if wanted not in taken:
        return wanted
    names = (f"{wanted}~{number}" for number in itertools.count(2))
    name = next(name for name in names if name not in taken and name not in reserved)
    log.warning(
        "'%s' holds other content and is kept; the new one is '%s'. "
        "Views over the whole database now show both.",
        wanted,
        name,
    )
    return name


def is_variant(name: str, wanted: str) -> bool:
    """Whether `free_name` could have given this name."""
    return wanted in (name, _stem(name))


def stored_graph(
    session: Session, wanted: str, equal: Callable[[GraphRecord], bool], input_hash: str = ""
) -> Made | None:
    """An equal graph under the wanted name, or else one with this hash that no task claims."""
    for graph in _candidates(session.store, wanted, input_hash):
        claimed = (
            graph.graph_id in session.used or {graph.name, _stem(graph.name)} & session.reserved
        )
        if equal(graph) and (is_variant(graph.name, wanted) or not claimed):
            return Made(graph)
    return None


def _candidates(store: Store, wanted: str, input_hash: str) -> list[GraphRecord]:
    rows = store.rows(
        "select graph_id, name = $name or regexp_replace(name, '~[0-9]+$', '') = $name as named "
        "from graphs where named or input_hash = $hash order by named desc, graph_id",
        {"name": wanted, "hash": input_hash},
    )
    return [graph_by_id(store, graph_id) for graph_id, _ in rows]


def _stem(name: str) -> str:
    return re.sub(r"~[0-9]+$", "", name)


def _in_use(session: Session, graph_id: int) -> bool:
    derived = cascade.dependents(session.store, "graphs", [graph_id]).get("graphs", [])
    return not session.used.isdisjoint([graph_id, *derived])
