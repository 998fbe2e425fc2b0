"""The order step, which spreads a large graph over the workers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..api.orders import OrderMethods
from ..orders.options import OrderOptions
from ..orders.storage import save_order
from ..storage.records import orders_of
from .document import Entry, applicable, option_types
from .task import Computation, Made, Session, Step, free_name
from .workers import Workers

if TYPE_CHECKING:
    from ..orders.compute import Ordered, OrderInput

PIECES_PER_SLOT = 4


@dataclass(eq=False)
class Order(Step[OrderOptions]):
    run = "order"
    makes = "order"

    @classmethod
    def option_types(cls) -> dict[str, Any]:
        unfit = ["name", "threads", "from_file", "from_array", "ranks"]
        return option_types(OrderMethods.order, without=unfit)

    @classmethod
    def settings(
        cls, entry: Entry, points: list[dict[str, Any]]
    ) -> Iterator[tuple[dict[str, Any], OrderOptions]]:
        for point in applicable(points, "method", {"preset": ["flow"]}):
            yield point, OrderOptions.checked(**point)

    def identity(self) -> Any:
        return self.setting.parameters()

    def find(self, session: Session) -> Made | None:
        graph = self.source.graph
        for order in reversed(orders_of(session.store, graph)):
            if order.parameters == self.setting.parameters():
                return Made(graph, order.order_id)
        return None

    def runs_alone(self, session: Session) -> bool:
        return self.setting.method == "flow" and self.node_count() > session.split_above

    def prepare(self, session: Session) -> Computation:
        from ..orders.compute import compute_order
        from ..orders.running import load_order_input

        source = session.load(load_order_input, self.source.graph, self.setting.method)
        if self.runs_alone(session):
            return partial(_with_all_workers, source, self.setting)
        call = partial(compute_order, source, self.setting, threads=1)
        return lambda workers: workers.run([call])[0]

    def save(self, session: Session, result: "Ordered") -> Made:
        store, graph = session.store, self.source.graph
        taken = [order.name for order in orders_of(store, graph)]
        name = free_name(self.setting.default_name(), taken)
        return Made(graph, save_order(store, graph, result, self.setting, name=name).order_id)


def _with_all_workers(source: "OrderInput", options: OrderOptions, workers: Workers) -> "Ordered":
    """On a cluster, the coordinator cuts the top levels and the workers order the pieces."""
    from ...algorithms.dissection.order import order_task, split_order
    from ...algorithms.geometry.projection import to_plane
    from ..orders.compute import compute_order, score_order
    from ..orders.stopwatch import clock

    if not workers.remote:
        return compute_order(source, options, threads=workers.local_threads)
    slots, started = workers.slots(), clock()
    split = split_order(
        source.graph,
        *to_plane(source.x, source.y, geographic=source.geographic),
        preset=options.preset or "default",
        seed=options.seed or 0,
        balance=options.balance,
        parts=PIECES_PER_SLOT * slots,
        threads=workers.local_threads,
    )
    order = split.join(workers.run([partial(order_task, task) for task in split.tasks]))
    seconds = clock() - started
    return score_order(source.graph, order, options)._replace(seconds=seconds, threads=slots)
