"""Moving samples of queries into and out of the tables. This file loads no numba."""

import hashlib
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algorithms.arrays import Floats, Ints
from ...algorithms.cch.options import SampleOptions
from ..orders.operations import load_order
from ..storage import cascade
from ..storage.graphs import load_arcs
from ..storage.records import GraphRecord, OrderRecord
from ..storage.store import Store, to_json
from .metrics import load_metric

if TYPE_CHECKING:
    from ...algorithms.cch.sample import Sample

_SEALED = "metric perfect queries dijkstra_queries seed customization_seconds batch_seconds"


@dataclass(frozen=True)
class RouteSampleRecord:
    """A row of `route_samples`."""

    route_sample_id: int
    order_id: int
    metric: str
    perfect: bool
    queries: int
    dijkstra_queries: int
    seed: int
    customization_seconds: float
    batch_seconds: float
    checksum: str


def samples_of(store: Store, order: OrderRecord) -> list[RouteSampleRecord]:
    query = "from route_samples where order_id = ? order by route_sample_id"
    names = [field.name for field in fields(RouteSampleRecord)]
    rows = store.records(query, [order.order_id])
    return [RouteSampleRecord(*(row[name] for name in names)) for row in rows]


def find_sample(
    store: Store, order: OrderRecord, metric: str, options: SampleOptions
) -> RouteSampleRecord | None:
    """The stored sample with these options."""
    wanted = _option_columns(metric, options).items()
    return next((s for s in samples_of(store, order) if wanted <= vars(s).items()), None)


def sample_inputs(
    store: Store, graph: GraphRecord, order: OrderRecord, metric: str
) -> tuple[Ints, Ints, Ints, Floats]:
    """The arrays that `sample_order` takes."""
    return load_order(store, order), *load_arcs(store, graph), load_metric(store, graph, metric)


def save_sample(
    store: Store, order: OrderRecord, metric: str, options: SampleOptions, sample: "Sample"
) -> RouteSampleRecord:
    """Store a sample in one transaction, in the place of any with the same options."""
    old = find_sample(store, order, metric, options)
    row = _option_columns(metric, options)
    row["customization_seconds"] = sample.customization_seconds
    row["batch_seconds"] = sample.batch_seconds
    columns = {"query": np.arange(options.queries), **sample.queries._asdict()}
    columns["distance"] = np.where(np.isinf(columns["distance"]), np.nan, columns["distance"])
    with store.transaction():
        identifier = store.insert_artifact(
            "route_samples",
            "route_sample_id",
            order_id=order.order_id,
            checksum=checksum(row, columns),
            **row,
        )
        if old is not None:
            cascade.delete(store, "route_samples", [old.route_sample_id])
        store.insert("route_queries", route_sample_id=identifier, **columns)
    return samples_of(store, order)[-1]


def checksum(row: dict[str, Any], columns: dict[str, Any]) -> str:
    """Seals the times too, which no second run could confirm."""
    digest = hashlib.sha256(to_json([row[name] for name in _SEALED.split()]).encode())
    for name in sorted(columns):
        values = np.ma.filled(columns[name].astype("<f8"), np.nan)
        digest.update(np.where(np.isnan(values), -np.inf, values).astype("<f8").data)
    return digest.hexdigest()


def _option_columns(metric: str, options: SampleOptions) -> dict[str, Any]:
    return {
        "metric": metric,
        "perfect": bool(options.perfect),
        "queries": int(options.queries),
        "dijkstra_queries": int(min(options.dijkstra_queries, options.queries)),
        "seed": int(options.seed),
    }
