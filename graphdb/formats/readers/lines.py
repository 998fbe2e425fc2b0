"""Lines in GeoJSON, GeoParquet, a GeoPackage or a Shapefile. They join at shared vertices."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ....algorithms.arrays import Floats, Ints
from ....algorithms.errors import InputError
from ....algorithms.geometry.projection import from_web_mercator
from ...network import Network
from ...reporting import log
from ..options import ReadOptions
from ..text import shown
from .degrees import first_given, in_range, placed
from .lines_exported import restore
from .lines_layer import Layer, read_layer
from .lines_oneway import CLOSED, directions, once_each_way
from .lines_segments import (
    FORWARD,
    Metric,
    Segments,
    plain_length,
    segment_lengths,
    segment_network,
)

_LINE, _POLYGON = shapely.GeometryType.LINESTRING, shapely.GeometryType.POLYGON


def read(path: Path, options: ReadOptions) -> Network:
    """Nodes are numbered as their positions first appear in the file."""
    layer = read_layer(path, "Line", options.layer, options.encoding)
    if (exported := restore(layer, options)) is not None:
        return exported
    notes: dict[str, int] = {}
    direction = None if options.directed is False else directions(layer, notes)
    if direction is None and options.directed:
        direction = np.full(layer.feature_count, FORWARD, np.int8)
    lines = _choose_lines(layer, direction, notes)
    position, line = shapely.get_coordinates(layer.parts[lines], include_z=True, return_index=True)
    feature = layer.feature[lines][line]
    geographic = _is_geographic(layer, position, line, feature, options.geographic)
    node, x, y = _number_vertices(layer, position, geographic, notes)

    step = line[1:] == line[:-1]
    notes["vertices merged: repeated in a row within a line"] = np.sum(
        step & (node[1:] == node[:-1])
    )
    step &= node[1:] != node[:-1]
    feature = feature[1:][step]
    u, v = node[:-1][step], node[1:][step]
    ways = None if direction is None else once_each_way(u, v, direction[feature])
    segments = Segments(u, v, ways)
    length, unit = _lengths(layer, segments, x, y, geographic)
    metrics = _metrics(layer, options.weight_columns, feature)
    return segment_network(
        segments,
        length,
        x=x,
        y=y,
        source_id=np.arange(len(x)),
        keep_shape_points=options.keep_shape_points,
        metrics=metrics,
        units={"length": unit} if unit and metrics.get("length") is plain_length else {},
        notes=notes,
        geographic=geographic,
        crs=layer.crs.name if layer.crs.geographic in (None, geographic) else None,
    )


def _choose_lines(layer: Layer, direction: Ints | None, notes: dict[str, int]) -> Ints:
    kind = shapely.get_type_id(layer.parts)
    chosen = kind == _LINE
    polygons = int(np.sum(kind == _POLYGON))
    points = len(kind) - polygons - int(chosen.sum())
    if not chosen.any():
        problem = f"it has no lines, but {points:,} points and {polygons:,} polygons."
        raise InputError.at(layer.path, f"{problem} Give the file or --layer that holds the roads.")
    blank = layer.feature_count - len(np.unique(layer.feature))
    dropped = {
        "features dropped: no geometry, or a line of one point": blank,
        "points dropped": points,
        "polygons dropped": polygons,
    }
    if total := sum(dropped.values()):
        log.warning("%s: %d geometries are not lines, and were left out.", layer.path.name, total)
    notes |= dropped
    if direction is not None:
        closed = chosen & (direction[layer.feature] == CLOSED)
        notes["lines dropped: closed in both directions"] = int(closed.sum())
        chosen &= ~closed
    return np.flatnonzero(chosen)


def _is_geographic(
    layer: Layer, position: Floats, line: Ints, feature: Ints, choice: bool | None
) -> bool:
    """As the user or the reference system says, or else as the positions suggest."""
    x, y = position[:, 0], position[:, 1]
    if np.any(bad := ~(np.isfinite(x) & np.isfinite(y))):
        problem = "a coordinate is not a finite number. Correct or remove the feature."
        raise layer.error(feature[bad.argmax()], problem)
    geographic = first_given(choice, layer.crs.geographic)
    if geographic is None and not in_range(x, y):
        if layer.crs.name is None:
            message = "%s names no reference system, and its positions are not degrees. %s"
            log.warning(message, layer.path.name, "They are read as planar.")
        return False
    start = np.flatnonzero(line[1:] == line[:-1])
    segments = Network(len(x), start, start + 1)
    return placed(
        segments, x, y, geographic, lambda at, text: layer.error(feature[at], text)
    ).geographic


def _number_vertices(
    layer: Layer, position: Floats, geographic: bool, notes: dict[str, int]
) -> tuple[Ints, Floats, Floats]:
    """The node of each vertex, and the position of each node."""
    x, y, z = position.T
    if geographic and np.any(x == 180):
        # A line that is cut at the antimeridian goes on from the same point.
        x = np.where(x == -180, 180.0, x)
    node, distinct = pd.factorize(x + 1j * y + 0.0)
    low, high = np.full((2, len(distinct)), np.nan)
    if not np.isnan(z).all():
        np.fmin.at(low, node, z)
        np.fmax.at(high, node, z)
    if stacked := int(np.sum(low < high)):
        notes["nodes that join vertices of different heights"] = stacked
        log.warning(
            "%s: at %d positions, lines of different Z are joined.", layer.path.name, stacked
        )
    return node.astype(np.int32), distinct.real.copy(), distinct.imag.copy()


def _lengths(
    layer: Layer, segments: Segments, x: Floats, y: Floats, geographic: bool
) -> tuple[Floats, str | None]:
    """With their unit. Web Mercator's own lengths exceed metres by 1 / cos(latitude)."""
    if layer.crs.is_web_mercator and not geographic:
        (x, y), geographic = from_web_mercator(x, y), True
    planar_unit = None if layer.crs.geographic else layer.crs.unit
    return segment_lengths(
        segments, x, y, geographic=geographic
    ), "m" if geographic else planar_unit


def _metrics(layer: Layer, names: tuple[str, ...] | None, feature: Ints) -> dict[str, Metric]:
    """The attributes that the user names. `length` is measured, unless it is one of them."""
    if names is None:
        return {"length": plain_length}
    measured = None if layer.find("length") else "length"
    return {
        name: plain_length if name == measured else _shared_out(layer, name, feature)
        for name in names
    }


def _shared_out(layer: Layer, name: str, feature: Ints) -> Metric:
    """An attribute as a metric: each segment gets its share of its feature's value, by length."""
    given = layer.column(layer.named(name))
    values = np.asarray(pd.to_numeric(pd.Series(given, dtype=object), errors="coerce"), np.float64)
    if np.any(bad := np.isnan(values[feature])):
        at = feature[bad.argmax()]
        raise layer.error(at, f"'{name}' is {shown(given[at])}. Give a number.")

    def metric(length: Floats, way: int) -> Floats:
        return values[feature] * (length / np.bincount(feature, length)[feature])

    return metric
