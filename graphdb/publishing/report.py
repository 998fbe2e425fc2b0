"""The report: one HTML page with its figures inside it."""

import base64
import shlex
from html import escape
from importlib import resources
from string import Template
from typing import Any

from ... import sql
from ...algorithms.arrays import Progress
from ..storage.queries import Table, literal
from ..storage.records import GraphRecord, OrderRecord, all_graphs, orders_of
from ..storage.store import Store, roadsep_version
from .figures import render_figure
from .options import PlotOptions, TableOptions
from .selection import NothingToPlot
from .typeset import html_table

_FIGURE_WIDTH = 95  # Millimetres.
_MAP_DOTS_PER_INCH = 260
_ORDER_TABLES = (
    ("estimators", "The exponent under three estimators"),
    ("levels", "Separators at the top levels of the largest component"),
    ("outliers", "The largest pieces whose separator is far off the fit"),
)
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


def report_page(store: Store, graphs: list[GraphRecord], title: str, progress: Progress) -> str:
    page = _Page(store, graphs)
    page.add_summary()
    page.add_countries()
    for done, graph in enumerate(graphs):
        progress(done / len(graphs))
        page.add_network(graph)
    page.add_sources()
    links = [f'<a href="#{key}">{escape(name)}</a>' for key, name in page.contents]
    folder = resources.files(__package__ or __name__)
    return Template(folder.joinpath("report.html").read_text("utf-8")).substitute(
        title=escape(title),
        subtitle=f"{len(graphs)} network{'s' * (len(graphs) != 1)} · roadsep {roadsep_version()}",
        style=folder.joinpath("report.css").read_text("utf-8"),
        contents="\n".join([*links, '<a href="#method">Method</a>']),
        sections="\n".join(page.sections),
    )


class _Page:
    """Collects the sections, and numbers their tables and figures."""

    def __init__(self, store: Store, graphs: list[GraphRecord]) -> None:
        self.store = store
        self.graphs = graphs
        self.names = "[" + ", ".join(literal(graph.name) for graph in graphs) + "]"
        self.newest = {g.graph_id: order for g in graphs for order in orders_of(store, g)}
        self.sections: list[str] = []
        self.contents: list[tuple[str, str]] = []
        self.table_count = self.figure_count = 0

    def add_summary(self) -> None:
        orders = sorted(order.order_id for order in self.newest.values())
        fits = _note("No network has an order yet. 'roadsep order' computes one.")
        if orders:
            title = "Separator size as a power of piece size, under each newest order"
            fits = self._table(title, "fits", orders=orders)
        title = "The networks. 'roadsep measure' fills in the largest component's hop diameter"
        self._section(
            "summary", "Summary", fits, self._table(title, "properties", graphs=self.names)
        )

    def add_countries(self) -> None:
        if not any(graph.country and graph.graph_id in self.newest for graph in self.graphs):
            return
        everything = len(self.graphs) == len(all_graphs(self.store))
        names = "null" if everything else self.names
        table = self._table("The fit for each country and method", "countries", graphs=names)
        figure = self._figure("countries", [] if everything else self.graphs)
        self._section("countries", "Countries", table, _figures(figure))

    def add_network(self, graph: GraphRecord) -> None:
        order = self.newest.get(graph.graph_id)
        parts = [f"<p>{escape(_description(graph, order))}</p>"]
        if order is None:
            parts.append(_figures(self._figure("map", [graph], levels=0)))
        else:
            kinds = ("map", "scaling", "levels")
            parts.append(_figures(*(self._figure(k, [graph], order=order.name) for k in kinds)))
            parts += [
                self._table(title, name, order=order.order_id) for name, title in _ORDER_TABLES
            ]
        self._section(f"graph-{graph.graph_id}", graph.name, *parts)

    def add_sources(self) -> None:
        table = self._table("Sources and attribution", "sources", graphs=self.names)
        self._section("data", "Data", table)

    def _section(self, key: str, name: str, *parts: str) -> None:
        self.contents.append((key, name))
        body = "\n".join(parts)
        self.sections.append(f'<section id="{key}">\n<h2>{escape(name)}</h2>\n{body}\n</section>')

    def _table(self, title: str, name: str, **values: object) -> str:
        """The query's rows above its text, or nothing if there are none."""
        # The page shows each query as it was run, so the values cannot be parameters.
        query = Template(sql.query(f"report/{name}")).substitute(values).strip()
        with self.store.errors():
            table = Table.of(self.store.connection.execute(query))
        if not table.rows:
            return ""
        self.table_count += 1
        return (
            f'<div class="table"><p class="title">Table {self.table_count}. {escape(title)}.</p>\n'
            f'<div class="scroll">{html_table(table, TableOptions())}</div>\n'
            f"{_details('SQL', query)}</div>"
        )

    def _figure(self, kind: str, graphs: list[GraphRecord], **settings: Any) -> str:
        """The figure with its caption and command, or a note on why there is none."""
        names = tuple(graph.name for graph in graphs)
        options = PlotOptions(names, _FIGURE_WIDTH, **settings)
        format = "png" if kind == "map" else "svg"
        try:
            content, caption = render_figure(self.store, kind, options, format, _MAP_DOTS_PER_INCH)
        except NothingToPlot as reason:
            return _note(f"No {kind} figure: {reason}")
        given = [*(("graph", name) for name in names), *settings.items()]
        flags = [f"--{option}={value}" for option, value in given]
        command = shlex.join(["roadsep", "plot", kind, f"{kind}.pdf", *flags])
        source = f"data:{_MEDIA_TYPES[format]};base64,{base64.b64encode(content).decode()}"
        self.figure_count += 1
        return (
            f'<figure class="{kind}"><img src="{source}" alt="{escape(caption)}">\n'
            f"<figcaption><b>Figure {self.figure_count}.</b> {escape(caption)}\n"
            f"{_details('Command', command)}</figcaption></figure>"
        )


def _description(graph: GraphRecord, order: OrderRecord | None) -> str:
    kind = "A synthetic network" if graph.origin == "generate" else "A network"
    text = f"{kind} of {graph.node_count:,} nodes and {graph.edge_count:,} edges."
    if order is None:
        return f"{text} It has no order yet."
    settings = {
        "method": order.method,
        "preset": order.preset,
        "seed": order.seed,
        "balance limit": order.balance_limit,
        "significance threshold": f"{100 * order.threshold:g}%",
    }
    named = ", ".join(f"{name} {value}" for name, value in settings.items() if value is not None)
    return f"{text} Order '{order.name}': {named}."


def _figures(*figures: str) -> str:
    return '<div class="figures">\n' + "\n".join(figures) + "\n</div>"


def _details(summary: str, code: str) -> str:
    return f"<details><summary>{summary}</summary><pre>{escape(code)}</pre></details>"


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'
