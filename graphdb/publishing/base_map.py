"""The roads of a map, in their true shape, with a scale bar and the data's credit."""

import math
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...algorithms.arrays import Floats, Ints
from ...algorithms.geometry.projection import to_plane
from ...algorithms.graph import simple_edges
from ...algorithms.separation import B
from ..storage.graphs import load_positions
from ..storage.records import GraphRecord
from ..storage.store import Store
from .canvas import DOTS_PER_INCH, GREY, new_plot
from .options import PlotOptions
from .selection import NothingToPlot

MOST_VECTOR_SHAPES = 5000
_ROAD_COLORS = ("#999999", "#6fb3d9")  # Of all roads or side A, and of side B.


class Frame(NamedTuple):
    """The part of the plane that a map shows."""

    left: float
    right: float
    bottom: float
    top: float


def plane_positions(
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


def frame_around(x: Floats, y: Floats, margin: float, least: float = 0.0) -> Frame:
    """A frame around the points, from 0.3 to 1.3 times as high as wide."""
    span = max(np.ptp(x), np.ptp(y), least) or 1.0
    width, height = (max(np.ptp(values), least) + 2 * margin * span for values in (x, y))
    width, height = max(width, height / 1.3), max(height, 0.3 * width)
    across, up = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    return Frame(across - width / 2, across + width / 2, up - height / 2, up + height / 2)


def base_map(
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
        "rasterized": len(u) > MOST_VECTOR_SHAPES,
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
    axes.plot(
        ends, [-0.015, -0.015], "|-", color="black", lw=0.7, transform=axes.transAxes, clip_on=False
    )
    axes.annotate(
        text,
        (ends[1], -0.015),
        (3, 0),
        "axes fraction",
        "offset points",
        va="center",
        size=7.5,
        annotation_clip=False,
    )
