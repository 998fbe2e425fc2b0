"""Figures of the separators of orders: one order's by size and by level, or several compared."""

from collections import Counter
from dataclasses import replace

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ... import sql
from ..storage.records import GraphRecord, OrderRecord, find_order
from ..storage.store import Store
from . import curves
from .canvas import (
    COLORS,
    GREY,
    MARKERS,
    Drawing,
    doubling_ticks,
    label,
    new_figure,
    new_plot,
    plain_ticks,
)
from .options import PlotOptions
from .selection import (
    NothingToPlot,
    Record,
    Series,
    bins_of,
    chosen_graphs,
    fits_of,
    labelled,
    one_graph,
    order_series,
    pooled_series,
)

_LARGEST_SIZE = 2**31 - 1
_ROW_HEIGHT, _AXIS_HEIGHT = 4.2, 15.0  # Millimetres.
_MOST_BANDS = 2


def scaling(store: Store, options: PlotOptions) -> Drawing:
    """Binned sizes on log-log axes, with the fit. Several graphs are set side by side."""
    graphs = chosen_graphs(store, options.graphs, "orders")
    series = order_series(store, graphs, options.order)
    if len(series) > 1:
        return _compare(store, series, options, "graph")
    order = _order_with_separators(store, graphs[0], options)
    (fit,) = fits_of(store, series, options)
    fitted, others = _split_bins(store, series, options, fit)
    figure, axes = new_plot(options.width)
    names = "geomean_subgraph_size", "q1_separator_size", "q3_separator_size"
    x, q1, q3 = curves.columns([*fitted, *others], *names)
    axes.vlines(x, q1, q3, color=COLORS[0], linewidth=0.6, zorder=3)
    legend = {}
    for bins, filled in (fitted, True), (others, False):
        if bins:
            name = "Bin outside the fit" if legend else "Bin mean and quartiles"
            legend[name] = curves.draw_bins(axes, bins, COLORS[0], "o", filled=filled)
    if fit["exponent"] is not None:
        legend[curves.fit_label(fit)] = curves.draw_fit(axes, fit, COLORS[1])
        start = fit["coefficient"] * fit["smallest"] ** fit["exponent"]
        curves.draw_references(axes, fit["smallest"], start, 1.25 * max(x.max(), fit["largest"]))
    curves.finish_loglog(axes, headroom=0.08)
    backing = {"frameon": True, "edgecolor": "none"}  # Keeps the grid out of the words.
    axes.legend(list(legend.values()), list(legend), loc="upper left", **backing)
    return Drawing(
        figure,
        f"Separator size against subgraph size in {_subject(graphs[0], order)}. Points are "
        f"geometric means of size bins; bars join their quartiles. {curves.fit_result(fit)} "
        f"{curves.fit_method(options)}",
    )


def sizes(store: Store, options: PlotOptions) -> Drawing:
    """Every separator on linear axes, with the fit."""
    graph = one_graph(store, options.graphs, "orders")
    order = _order_with_separators(store, graph, options)
    (fit,) = fits_of(store, order_series(store, [graph], order), options)
    which = dict(order=order.order_id, nodes=graph.node_count, max_balance=options.max_balance)
    points = store.columns(sql.query("publishing/distinct_points"), which)
    x, y = points["subgraph_size"], points["separator_size"]
    figure, axes = new_plot(options.width)
    (dots,) = axes.plot(
        x, y, "o", color=COLORS[0], markersize=2.8, markeredgewidth=0, alpha=0.7, clip_on=False
    )
    dots.set_rasterized(len(x) > 3000)
    legend: dict = {"Separator": dots}
    if fit["exponent"] is not None:
        legend[curves.fit_label(fit)] = curves.draw_fit(axes, fit, COLORS[1])
    axes.set(xlabel=curves.SIZE_LABEL, ylabel=curves.SEPARATOR_LABEL, xlim=(0, None))
    axes.set_ylim(0, axes.dataLim.y1 * 1.08)
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    axes.grid()
    figure.legend(list(legend.values()), list(legend), loc="outside upper center", ncols=2)
    return Drawing(
        figure,
        f"Separator size against subgraph size for each piece of {_subject(graph, order)}. "
        f"{curves.fit_result(fit)} {curves.fit_method(options)}",
    )


def levels(store: Store, options: PlotOptions) -> Drawing:
    """A box of separator sizes for each level of the hierarchy."""
    graph = one_graph(store, options.graphs, "orders")
    order = _order_with_separators(store, graph, options)
    query = "from level_sizes(largest_component := true) where order_id = ?"
    rows = store.records(query, [order.order_id])
    if not rows:
        raise NothingToPlot(f"The largest component of '{graph.name}' has no separator to plot.")
    names = [f"{statistic}_separator_size" for statistic in ("min", "q1", "median", "q3", "max")]
    level, low, q1, median, q3, high = curves.columns(rows, "level", *names)
    figure, axes = new_plot(options.width)
    axes.set_yscale("log", base=2)
    axes.vlines(level, low, high, color=GREY, linewidth=0.6, label="Range")
    axes.bar(level, q3 - q1, 0.62, q1, color=COLORS[5], zorder=2, label="Quartiles")
    axes.hlines(median, level - 0.31, level + 0.31, color="black", zorder=3, label="Median")
    axes.set(xlabel="Recursion level", ylabel=curves.SEPARATOR_LABEL)
    axes.set(xlim=(-0.7, level.max() + 0.7), ylim=(0.88, max(2.2, 1.2 * np.max(high))))
    axes.xaxis.set_major_locator(
        ticker.MaxNLocator(9, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )
    doubling_ticks(axes.yaxis, as_powers=False)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=3)
    return Drawing(
        figure,
        f"Separator sizes at each recursion level in the largest component of "
        f"{_subject(graph, order)}. "
        "Boxes span the quartiles, and lines the range. Small side branches count as pieces.",
    )


def _subject(graph: GraphRecord, order: OrderRecord) -> str:
    return f"{graph.name} ({graph.node_count:,} nodes, method {order.method})"


def _order_with_separators(store: Store, graph: GraphRecord, options: PlotOptions) -> OrderRecord:
    order = find_order(store, graph, options.order)
    query = "select 1 from separators where order_id = ? and balance <= ? limit 1"
    if not store.value(query, [order.order_id, options.max_balance]):
        remedy = "Raise `max_balance`." if options.max_balance < 1 else "Choose a larger graph."
        raise NothingToPlot(f"The order of '{graph.name}' has no separator to plot. {remedy}")
    return order


def _split_bins(
    store: Store, series: list[Series], options: PlotOptions, fit: Record
) -> tuple[list[Record], list[Record]]:
    """The bins that the fit rests on, and the others: too small, too large or too thin."""
    (inside,) = bins_of(store, series, options)
    least = curves.least_per_bin(options)
    fitted = [row for row in inside if row["pieces"] >= least and fit["exponent"] is not None]
    others = [row for row in inside if row not in fitted]
    first = max(options.min_size // 16, 1) if fitted else 1
    doublings = replace(options, estimator="unbinned", bins=None)
    for low, high in ((first, options.min_size - 1), (options.max_size + 1, _LARGEST_SIZE)):
        if low <= high:
            others += bins_of(store, series, replace(doublings, min_size=low, max_size=high))[0]
    return fitted, others


def countries(store: Store, options: PlotOptions) -> Drawing:
    series = pooled_series(store, "country", chosen_graphs(store, options.graphs, "orders"))
    if not series:
        raise NothingToPlot(
            "No ordered graph counts for a country. Give `country` when you ingest or generate."
        )
    return _compare(store, series, options, "country, with each network counted once")


def methods(store: Store, options: PlotOptions) -> Drawing:
    """Each graph is compared with itself, so that methods are not confounded with networks."""
    counts = Counter(row[0] for row in store.rows("select distinct graph_id, method from orders"))
    graphs = [
        graph
        for graph in chosen_graphs(store, options.graphs, "orders")
        if counts[graph.graph_id] > 1
    ]
    if not graphs:
        raise NothingToPlot(
            "No chosen graph has orders by two methods. Add one with 'roadsep order --method'."
        )
    return _compare(store, pooled_series(store, "graph", graphs), options, "graph and method")


def planarity(store: Store, options: PlotOptions) -> Drawing:
    """Planarized graphs beside their originals. Naming either one chooses the pair."""
    named = [graph.graph_id for graph in chosen_graphs(store, options.graphs, "orders")]
    members = {
        row["order_id"]: row for (row,) in store.rows(sql.query("publishing/planar_pairs"), [named])
    }
    if not members:
        raise NothingToPlot(
            "No chosen graph and its planarized graph have orders by one method. "
            "Run 'roadsep planarize', then 'roadsep order' on both."
        )
    series = labelled([(row["name"], row["method"], [key]) for key, row in members.items()])
    return _compare(store, series, options, "original and planarized graph")


def _compare(store: Store, series: list[Series], options: PlotOptions, per: str) -> Drawing:
    """The exponents with their intervals, below the curves if colours can tell those apart."""
    fits = fits_of(store, series, options)
    fitted = [index for index, fit in enumerate(fits) if fit["exponent"] is not None]
    with_curves = 0 < len(fitted) <= len(COLORS)
    heights = [0.66 * options.width] * with_curves + [_AXIS_HEIGHT + _ROW_HEIGHT * len(series)]
    figure = new_figure(options.width, sum(heights))
    panels = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    looks = {
        index: (COLORS[place], MARKERS[place]) if with_curves else (COLORS[0], MARKERS[0])
        for place, index in enumerate(fitted)
    }
    _draw_exponents(panels[-1].subplots(), series, fits, looks)
    caption = f"The exponent of separator size against subgraph size, by {per}."
    if with_curves:
        _draw_curves(panels[0].subplots(), bins_of(store, series, options), fits, looks, options)
        bands = " in their 95% bands" if len(looks) <= _MOST_BANDS else ""
        caption = (
            f"Separator size against subgraph size, by {per}. Above: geometric means of size "
            f"bins, and the fits{bands}. Below, in the same colours and marks: the exponents "
            "with their 95% intervals."
        )
    return Drawing(figure, f"{caption} {curves.fit_method(options)}")


def _draw_curves(
    axes: Axes,
    bins: list[list[Record]],
    fits: list[Record],
    looks: dict[int, tuple[str, str]],
    options: PlotOptions,
) -> None:
    for index, (color, marker) in looks.items():
        full = [row for row in bins[index] if row["pieces"] >= curves.least_per_bin(options)]
        curves.draw_bins(axes, full, color, marker, filled=True)
        curves.draw_fit(axes, fits[index], color, with_band=len(looks) <= _MOST_BANDS)
    shown = [fits[index] for index in looks]
    size = min(fit["smallest"] for fit in shown)
    starts = [fit["coefficient"] * size ** fit["exponent"] for fit in shown]
    end = 1.25 * max(fit["largest"] for fit in shown)
    curves.draw_references(axes, size, sum(starts) / len(starts), end)
    curves.finish_loglog(axes)


def _draw_exponents(
    axes: Axes, series: list[Series], fits: list[Record], looks: dict[int, tuple[str, str]]
) -> None:
    notes = []
    for row, fit in enumerate(fits):
        if fit["exponent"] is None:
            notes.append("no fit")
            continue
        color, marker = looks[row]
        has_interval = fit["exponent_low"] is not None
        axes.plot(fit["exponent"], row, marker, color=color, zorder=3)
        if has_interval:
            axes.hlines(row, fit["exponent_low"], fit["exponent_high"], color=color)
        margin = (
            f" ± {fit['exponent_high'] - fit['exponent']:.3f}" if has_interval else ", no interval"
        )
        notes.append(f"{fit['exponent']:.3f}{margin}".replace("-", "−"))
    for exponent, name, style in curves.REFERENCES:
        axes.axvline(exponent, linestyle=style, color=GREY, linewidth=0.7)
        above = axes.get_xaxis_transform()
        axes.text(
            exponent, 1.01, name, transform=above, ha="center", va="bottom", color=GREY, size=7.5
        )
    low, high = axes.get_xlim()
    axes.set(
        xlabel="Exponent", xlim=(min(low, 0.28), max(high, 0.55)), ylim=(len(series) - 0.4, -0.6)
    )
    axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    axes.set_yticks(range(len(series)), [label(one.label) for one in series])
    values = axes.secondary_yaxis("right")
    values.set_yticks(range(len(series)), notes)
    for side in (axes, values):
        side.tick_params(axis="y", length=0)
        side.spines[["left", "right"]].set_visible(False)
