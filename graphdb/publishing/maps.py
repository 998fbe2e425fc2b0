"""Maps: a network in its true shape, with its top separators or with one separation."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import sql
from ...algorithms.arrays import Floats, Ints
from ...algorithms.errors import DatabaseError
from ...algorithms.geometry.projection import to_plane
from ...algorithms.graph import simple_edges
from ...algorithms.separation import B
from ..separations.operations import load_sides
from ..storage.graphs import load_positions
from ..storage.records import GraphRecord, find_graph, find_order, graph_by_id
from ..storage.store import Store
from .canvas import COLORS, DOTS_PER_INCH, GREY, MARKERS, Drawing, label, new_plot
from .options import PlotOptions, listed
from .selection import NothingToPlot, one_graph

_LEVEL_COLORS = tuple(COLORS[index] for index in (6, 1, 0, 2, 4, 3, 5))
_LEGEND_COLUMN_WIDTH = 20  # Millimetres.
_MOST_VECTOR_SHAPES = 5000
_ROAD_COLORS = ("#999999", "#6fb3d9")  # Of all roads or side A, and of side B.


def network_map(store: Store, options: PlotOptions) -> Drawing:
    """The network, with the separators of its order's top levels unless `levels` is 0."""
    graph = one_graph(store, options.graphs, "orders" if options.levels else "graphs")
    x, y = _plane_positions(store, graph)
    figure, axes = _base_map(store, graph, x, y, _frame_around(x, y, 0.02), options)
    caption = f"{graph.name} ({graph.node_count:,} nodes)"
    if options.levels:
        order = find_order(store, graph, options.order)
        top = store.columns(
            sql.query("publishing/top_separators"),
            {"order": order.order_id, "levels": options.levels},
        )
        shown = np.unique(top["level"]).tolist()
        for level in shown:
            nodes = top["node"][top["level"] == level]
            size = max(5.4 - 0.8 * level, 2.4)
            _mark(axes, x[nodes], y[nodes], level, f"Level {level}", size, 10 - level)
        if shown:
            caption += f" with the separators of its top levels (method {order.method})"
            columns = int(options.width // _LEGEND_COLUMN_WIDTH)
            figure.legend(loc="outside upper center", ncols=columns, handletextpad=0.1)
    return Drawing(figure, f"{caption}.{_map_notes(graph)}")


def separation_map(store: Store, options: PlotOptions) -> Drawing:
    """One separator, and the nodes that it needs in addition in the planarized graph."""
    graph, row = _chosen_separation(store, options)
    query = "select node from separation_nodes where separation_id = ? order by node"
    nodes = store.columns(query, [row["separation_id"]])["node"]
    query = "from carries where separation_id = ? order by carry_id desc limit 1"
    carry = next(iter(store.records(query, [row["separation_id"]])), None)
    query = (
        "select x, y from added_nodes join nodes using (node) where carry_id = ? and graph_id = ?"
    )
    added = carry and store.columns(
        f"{query} order by node", [carry["carry_id"], carry["graph_id"]]
    )
    x, y = _plane_positions(store, graph, added)
    extra = np.arange(graph.node_count, len(x))
    marked = np.concatenate([nodes, extra])
    zoomed = options.zoom and len(marked) > 0
    frame = _frame_around(x, y, 0.02)
    if zoomed:
        frame = _frame_around(x[marked], y[marked], 0.15, least=0.05 * (frame.right - frame.left))
    side = load_sides(store, row["separation_id"])
    figure, axes = _base_map(store, graph, x, y, frame, options, side)
    _mark(axes, x[nodes], y[nodes], 0, f"Separator ({len(nodes):,})", 4.2, 3)
    caption = (
        f"A separator of {len(nodes):,} nodes in {graph.name} (algorithm {row['algorithm']}), "
        f"between sides of {row['size_a']:,} (grey) and {row['size_b']:,} nodes (blue)."
    )
    if carry:
        _mark(axes, x[extra], y[extra], 1, f"Added for the planar graph ({len(extra):,})", 4.6, 4)
        planar = graph_by_id(store, carry["graph_id"])
        scope = ", leaving out the components that it does not cut" if carry["skip_uncut"] else ""
        caption += f" It needs {len(extra):,} more to separate {planar.name}{scope}."
    figure.legend(loc="outside upper center", ncols=2, handletextpad=0.1)
    return Drawing(figure, caption + _map_notes(graph))


def _chosen_separation(store: Store, options: PlotOptions) -> tuple[GraphRecord, dict]:
    if options.separation is None:
        graph = one_graph(store, options.graphs, "separations")
        query = "from separations where graph_id = ? order by separation_id desc limit 1"
        rows = store.records(query, [graph.graph_id])
        if not rows:
            raise NothingToPlot(f"'{graph.name}' has no separation. Run 'roadsep separate' first.")
        return graph, rows[0]
    rows = store.records("from separations where separation_id = ?", [options.separation])
    if not rows:
        raise DatabaseError(
            f"There is no separation {options.separation}. The table separations lists them."
        )
    graph = graph_by_id(store, rows[0]["graph_id"])
    if any(find_graph(store, named) != graph for named in listed(options.graphs)):
        raise DatabaseError(
            f"Separation {options.separation} is one of '{graph.name}'. Leave `graphs` out."
        )
    return graph, rows[0]


def _mark(axes: Axes, x: Floats, y: Floats, look: int, text: str, size: float, layer: int) -> None:
    axes.plot(
        x,
        y,
        MARKERS[look],
        color=_LEVEL_COLORS[look],
        markersize=size,
        markeredgecolor="white",
        markeredgewidth=0.35 if len(x) < 200 else 0.1,
        rasterized=len(x) > _MOST_VECTOR_SHAPES,
        zorder=layer,
        label=label(text),
    )


def _map_notes(graph: GraphRecord) -> str:
    projection = " Stereographic projection, north up." if graph.coordinates == "geographic" else ""
    return projection + (f" Data: {graph.attribution.rstrip('.')}." if graph.attribution else "")


class Frame(NamedTuple):
    """The part of the plane that a map shows."""

    left: float
    right: float
    bottom: float
    top: float


def _plane_positions(
    store: Store, graph: GraphRecord, extra: dict[str, Floats] | None = None
) -> tuple[Floats, Floats]:
    """The nodes' positions and then the extra ones, all under one projection."""
    x, y = load_positions(store, graph)
    if graph.node_count == 0:
        raise NothingToPlot(f"'{graph.name}' has no nodes to draw.")
    if x is None or y is None:
        raise NothingToPlot(f"'{graph.name}' has no coordinates. Ingest it with `coordinates`.")
    if extra:
        x, y = np.append(x, extra["x"]), np.append(y, extra["y"])
    return to_plane(x, y, geographic=graph.coordinates == "geographic")


def _frame_around(x: Floats, y: Floats, margin: float, least: float = 0.0) -> Frame:
    """A frame around the points, from 0.3 to 1.3 times as high as wide."""
    span = max(np.ptp(x), np.ptp(y), least) or 1.0
    width, height = (max(np.ptp(values), least) + 2 * margin * span for values in (x, y))
    width, height = max(width, height / 1.3), max(height, 0.3 * width)
    across, up = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    return Frame(across - width / 2, across + width / 2, up - height / 2, up + height / 2)


def _base_map(
    store: Store,
    graph: GraphRecord,
    x: Floats,
    y: Floats,
    frame: Frame,
    options: PlotOptions,
    side: Ints | None = None,
) -> tuple[Figure, Axes]:
    aspect = (frame.top - frame.bottom) / (frame.right - frame.left)
    credit = textwrap.wrap(graph.attribution or "", int(options.width * 0.85), max_lines=3)
    figure, axes = new_plot(options.width, options.width * aspect + 10 + 2.5 * len(credit))
    axes.set(xlim=frame[:2], ylim=frame[2:], aspect="equal", xticks=[], yticks=[], frame_on=False)
    edges = store.columns("select u, v from edges where graph_id = ?", [graph.graph_id])
    dots = options.width / 25.4 * DOTS_PER_INCH
    outside = [x < frame.left, x > frame.right, y < frame.bottom, y > frame.top]
    visible = ~np.any([beyond[edges["u"]] & beyond[edges["v"]] for beyond in outside], axis=0)
    u, v = edges["u"][visible], edges["v"][visible]
    look = {
        "linewidth": float(np.clip(40 / math.sqrt(len(u) + 1), 0.13, 0.6)),
        "rasterized": len(u) > _MOST_VECTOR_SHAPES,
    }
    if look["rasterized"]:
        spot = _spots(x, y, (frame.right - frame.left) / dots)
    else:
        spot = np.arange(len(x))
    in_b = np.zeros(len(u), np.bool_) if side is None else (side[u] == B) | (side[v] == B)
    for color, part in zip(_ROAD_COLORS, (~in_b, in_b), strict=True):
        if part.any():
            lines = _broken_line(x, y, spot[u[part]], spot[v[part]])
            axes.plot(*lines, color=color, snap=False, solid_capstyle="butt", **look)
    if graph.coordinates == "geographic":
        _draw_scale_bar(axes, frame)
    if credit:
        text = "\n".join(credit).replace("$", r"\$")
        figure.supxlabel(text, x=0.99, ha="right", size=6, color=GREY)
    return figure, axes


def _spots(x: Floats, y: Floats, dot: float) -> Ints:
    """For each node, the first node in the same dot of the picture."""
    column, row = (((values - values.min()) / dot).astype(np.int64) for values in (x, y))
    cells = column * (row.max() + 1) + row
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    return first[cell]


def _broken_line(x: Floats, y: Floats, u: Ints, v: Ints) -> list[Floats]:
    """The distinct edges as one line with gaps, which draws far quicker than many lines."""
    u, v = simple_edges(len(x), u, v)
    gap = np.full(len(u), np.nan)
    return [np.column_stack([values[u], values[v], gap]).ravel() for values in (x, y)]


def _draw_scale_bar(axes: Axes, frame: Frame) -> None:
    """Below the map, where it hides no road."""
    span = frame.right - frame.left
    power = 10 ** math.floor(math.log10(span / 4))
    metres = max(step * power for step in (1, 2, 5) if step * power <= span / 4 or step == 1)
    text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
    ends = [0.02, 0.02 + metres / span]
    bar: dict[str, Any] = dict(color="black", lw=0.7, transform=axes.transAxes, clip_on=False)
    axes.plot(ends, [-0.015, -0.015], "|-", **bar)
    beside: dict[str, Any] = dict(xycoords="axes fraction", textcoords="offset points", va="center")
    axes.annotate(text, (ends[1], -0.015), (3, 0), size=7.5, annotation_clip=False, **beside)
