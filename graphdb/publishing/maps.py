"""Maps: a network with its top separators, or with one separation."""

import numpy as np
from matplotlib.axes import Axes

from ... import sql
from ...algorithms.arrays import Floats
from ...algorithms.errors import DatabaseError
from ..separations.operations import load_sides
from ..storage.records import GraphRecord, find_graph, find_order, graph_by_id
from ..storage.store import Store
from .base_map import MOST_VECTOR_SHAPES, base_map, frame_around, plane_positions
from .canvas import COLORS, MARKERS, Drawing, label
from .options import PlotOptions, listed
from .selection import NothingToPlot, one_graph

_LEVEL_COLORS = tuple(COLORS[index] for index in (6, 1, 0, 2, 4, 3, 5))
_LEGEND_COLUMN_WIDTH = 20  # Millimetres.

_CARRIES = """
select carry_id, graph_id, skip_uncut from carries where separation_id = ? order by carry_id desc
"""
_ADDED_POSITIONS = """
select x, y from added_nodes join nodes using (node)
where carry_id = ? and graph_id = ? order by node
"""


def network_map(store: Store, options: PlotOptions) -> Drawing:
    """The network, with the separators of its order's top levels unless `levels` is 0."""
    graph = one_graph(store, options.graphs, "orders" if options.levels else "graphs")
    x, y = plane_positions(store, graph)
    figure, axes = base_map(store, graph, x, y, frame_around(x, y, 0.02), options)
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
    carries = store.rows(_CARRIES, [row["separation_id"]])
    added = store.columns(_ADDED_POSITIONS, carries[0][:2]) if carries else None
    x, y = plane_positions(store, graph, added)
    extra = np.arange(graph.node_count, len(x))
    marked = np.concatenate([nodes, extra])
    zoomed = options.zoom and len(marked) > 0
    frame = frame_around(x, y, 0.02)
    if zoomed:
        frame = frame_around(x[marked], y[marked], 0.15, least=0.05 * (frame.right - frame.left))
    side = load_sides(store, row["separation_id"])
    figure, axes = base_map(store, graph, x, y, frame, options, side)
    _mark(axes, x[nodes], y[nodes], 0, f"Separator ({len(nodes):,})", 4.2, 3)
    caption = (
        f"A separator of {len(nodes):,} nodes in {graph.name} (algorithm {row['algorithm']}), "
        f"between sides of {row['size_a']:,} (grey) and {row['size_b']:,} nodes (blue)."
    )
    if carries:
        _mark(axes, x[extra], y[extra], 1, f"Added for the planar graph ({len(extra):,})", 4.6, 4)
        planar = graph_by_id(store, carries[0][1])
        scope = ", leaving out the components that it does not cut" if carries[0][2] else ""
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
        rasterized=len(x) > MOST_VECTOR_SHAPES,
        zorder=layer,
        label=label(text),
    )


def _map_notes(graph: GraphRecord) -> str:
    projection = " Stereographic projection, north up." if graph.coordinates == "geographic" else ""
    return projection + (f" Data: {graph.attribution.rstrip('.')}." if graph.attribution else "")
