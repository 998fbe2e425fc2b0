"""Countries, methods, or planar and original graphs, side by side."""

from collections import Counter

from matplotlib.axes import Axes

from ... import sql
from ..storage.store import Store
from . import curves
from .canvas import COLORS, GREY, MARKERS, Drawing, label, new_figure
from .options import PlotOptions
from .selection import (
    NothingToPlot,
    Record,
    Series,
    bins_of,
    chosen_graphs,
    fits_of,
    labelled,
    pooled_series,
)

_ROW_HEIGHT, _AXIS_HEIGHT = 4.2, 15.0  # Millimetres.
_MOST_BANDS = 2


def countries(store: Store, options: PlotOptions) -> Drawing:
    series = pooled_series(store, "country", chosen_graphs(store, options.graphs, "orders"))
    if not series:
        raise NothingToPlot(
            "No ordered graph counts for a country. Give `country` when you ingest or generate."
        )
    return compare(store, series, options, "country, with each network counted once")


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
    return compare(store, pooled_series(store, "graph", graphs), options, "graph and method")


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
    return compare(store, series, options, "original and planarized graph")


def compare(store: Store, series: list[Series], options: PlotOptions, per: str) -> Drawing:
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
