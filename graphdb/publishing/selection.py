"""Choosing the graphs and orders of a figure, and fetching their bins and fits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ... import sql
from ...algorithms.errors import RoadsepError
from ..storage.records import GraphRecord, OrderRef, all_graphs, find_graph, find_order
from ..storage.store import Store
from .options import FIT, Graphs, PlotOptions, listed

Record = dict[str, Any]


class NothingToPlot(RoadsepError):
    """The database lacks what a figure shows."""


class Series(NamedTuple):
    """The orders whose pieces make one curve."""

    label: str
    order_ids: list[int]


def chosen_graphs(store: Store, wanted: Graphs, having: str) -> list[GraphRecord]:
    """The graphs named, or else all that have a row in the table `having`."""
    if named := [find_graph(store, graph) for graph in listed(wanted)]:
        return list({graph.name: graph for graph in named}.values())
    present = {row[0] for row in store.rows(f"select distinct graph_id from {having}")}
    graphs = [graph for graph in all_graphs(store) if graph.graph_id in present]
    if not graphs:
        command = {"graphs": "ingest", "orders": "order", "separations": "separate"}[having]
        raise NothingToPlot(f"There are no {having} yet. Run 'roadsep {command}' first.")
    return sorted(graphs, key=lambda graph: graph.name)


def one_graph(store: Store, wanted: Graphs, having: str) -> GraphRecord:
    graphs = chosen_graphs(store, wanted, having)
    if len(graphs) > 1:
        raise RoadsepError(
            f"This figure shows one graph, not {len(graphs)}. "
            f"Name it with `graphs`, such as '{graphs[0].name}'."
        )
    return graphs[0]


def order_series(store: Store, graphs: list[GraphRecord], order: OrderRef | None) -> list[Series]:
    """Each graph's order of that name, or else its newest."""
    orders = [find_order(store, graph, order) for graph in graphs]
    rows = [(g.name, o.method, [o.order_id]) for g, o in zip(graphs, orders, strict=True)]
    return labelled(rows)


def pooled_series(store: Store, per: str, graphs: list[GraphRecord]) -> list[Series]:
    """One series for each country or graph, and each method."""
    query = (
        "select coalesce(label, 'no country'), method, list(order_id order by order_id) "
        "from scaling_series(?, ?) group by series, label, method order by series"
    )
    return labelled(store.rows(query, [per, [graph.name for graph in graphs]]))


def fits_of(store: Store, series: list[Series], options: PlotOptions) -> list[Record]:
    """Each series' row of `series_fit`."""
    settings = {name: getattr(options, name) for name in FIT}
    return store.records(sql.query("publishing/series_fits"), {**_members(series), **settings})


def bins_of(store: Store, series: list[Series], options: PlotOptions) -> list[list[Record]]:
    """Each series' rows of `series_bins`, within the options' range of sizes."""
    settings = {name: getattr(options, name) for name in FIT if name != "min_per_bin"}
    rows = store.records(sql.query("publishing/series_bins"), {**_members(series), **settings})
    return [[row for row in rows if row["series"] == index] for index in range(len(series))]


def _members(series: list[Series]) -> dict[str, list[int]]:
    return {
        "series": [index for index, one in enumerate(series) for _ in one.order_ids],
        "orders": [order_id for one in series for order_id in one.order_ids],
    }


def labelled(rows: Sequence[tuple[Any, ...]]) -> list[Series]:
    """Series of `(name, method, orders)`, labelled with the method where methods differ."""
    several_methods = len({method for _, method, _ in rows}) > 1
    return [
        Series(f"{name}, {method}" if several_methods else name, orders)
        for name, method, orders in rows
    ]
