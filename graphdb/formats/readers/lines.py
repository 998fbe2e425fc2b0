"""Lines in GeoJSON, GeoParquet, a GeoPackage or a Shapefile. They join at shared vertices."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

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
from .comments import MEMBER
from .degrees import first_given, in_range, placed
from .gis import read_layer
from .layer import Layer
from .segments import (
    BACKWARD,
    BOTH,
    FORWARD,
    GEOFABRIK_ONEWAY,
    Metric,
    Segments,
    chosen_metrics,
    has_reverse,
    implied_direction,
    plain_length,
    segment_lengths,
    segment_network,
    tagged_direction,
)

_LINE, _POLYGON = shapely.GeometryType.LINESTRING, shapely.GeometryType.POLYGON

CLOSED = 0

_WORDS = {"y": FORWARD, "n": BOTH, "b": BOTH, "both": BOTH, "ft": FORWARD, "tf": BACKWARD}
_ARCGIS = {"n": CLOSED}
_EMPTY = ("", "none", "null", "nan")


def read(path: Path, options: ReadOptions) -> Network:
    """Nodes are numbered as their positions first appear in the file."""
    layer = read_layer(path, "Line", options.layer, options.encoding)
    if (exported := _exported(layer, options)) is not None:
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
    repeated = step & (node[1:] == node[:-1])
    notes["vertices merged: repeated in a row within a line"] = repeated.sum()
    step &= ~repeated
    feature = feature[1:][step]
    u, v = node[:-1][step], node[1:][step]
    ways = None if direction is None else once_each_way(u, v, direction[feature])
    segments = Segments(u, v, ways, x, y, np.arange(len(x)))
    length, unit = _lengths(layer, segments, geographic)
    metrics = _metrics(layer, options.weight_columns, feature)
    return segment_network(
        segments,
        length,
        metrics,
        options,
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
        raise InputError.at(layer.path, f"{problem} Give the file or `layer` that holds the roads.")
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
    network = placed(segments, x, y, geographic, lambda at, text: layer.error(feature[at], text))
    return network.geographic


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


def _lengths(layer: Layer, segments: Segments, geographic: bool) -> tuple[Floats, str | None]:
    """With their unit. Web Mercator's own lengths exceed metres by 1 / cos(latitude)."""
    if layer.crs.is_web_mercator and not geographic:
        x, y = from_web_mercator(segments.x, segments.y)
        segments, geographic = segments._replace(x=x, y=y), True
    planar_unit = None if layer.crs.geographic else layer.crs.unit
    return segment_lengths(segments, geographic=geographic), "m" if geographic else planar_unit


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


def directions(layer: Layer, notes: dict[str, int]) -> Ints | None:
    """Each feature's direction, or None if the layer says nothing of directions."""
    oneway = _texts(layer, "oneway", "dir_travel")
    if oneway is None:
        return None
    meanings = _meanings(layer, set(oneway))
    direction = np.array([meanings.get(word, -1) for word in oneway], np.int8)
    if unknown := [word for word in oneway if word not in meanings and word not in _EMPTY]:
        notes["features whose oneway value is unknown and was ignored"] = len(unknown)
        message = "%s: %d oneway values such as '%s' are unknown, and were ignored."
        log.warning(message, layer.path.name, len(unknown), unknown[0])
    if np.any(open_question := direction < 0):
        blank = [""] * layer.feature_count
        highway, junction = (_texts(layer, name) or blank for name in ("highway", "junction"))
        implied = np.array(list(map(implied_direction, highway, junction)), np.int8)
        direction[open_question] = implied[open_question]
    return direction


def once_each_way(u: Ints, v: Ints, direction: Ints) -> Ints:
    """OSMnx draws each two-way road twice, once each way. Then a segment is one arc, not two."""
    two_way = np.flatnonzero(direction == BOTH)
    has_twin = has_reverse(u[two_way], v[two_way], np.arange(len(two_way)))
    if 2 * has_twin.sum() > len(two_way):
        direction[two_way[has_twin]] = FORWARD
    return direction


def _meanings(layer: Layer, words: set[str]) -> dict[str, int]:
    meanings = _WORDS | {word: way for word in words if (way := tagged_direction(word))}
    if words & {"ft", "tf"}:
        meanings |= _ARCGIS
    if words & {"f", "t"}:
        if "b" not in words and layer.find("fclass", "dir_travel") is None:
            raise InputError.at(
                layer.path,
                "in its oneway attribute, T and F may mean true and false, or backward and "
                "forward. Change them to yes, no and -1, or pass `directed=False`.",
            )
        meanings |= GEOFABRIK_ONEWAY
    return meanings


def _texts(layer: Layer, *names: str) -> list[str] | None:
    """An attribute in lower case. GDAL's OSM driver puts most tags into `other_tags`."""
    if name := layer.find(*names):
        values = layer.column(name)
    elif name := layer.find("other_tags"):
        tag = re.compile(f'"{names[0]}"=>"([^"]*)"')
        values = (next(iter(tag.findall(str(tags))), "") for tags in layer.column(name))
    else:
        return None
    return [str(value).strip().lower().removesuffix(".0") for value in values]


def _exported(layer: Layer, options: ReadOptions) -> Network | None:
    """The exported graph; None for any other file, or for one whose features were edited."""
    if MEMBER not in layer.members:
        return None
    try:
        network = _exported_network(layer, layer.members[MEMBER], options.directed)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError, InputError):
        log.warning("%s was edited since its export, and is read as plain lines.", layer.path.name)
        return None
    weights = chosen_metrics(layer.path, network.weights, options)
    return replace(
        network,
        weights=weights,
        units={name: unit for name, unit in network.units.items() if name in weights},
        geographic=first_given(options.geographic, network.geographic),
    )


def _exported_network(layer: Layer, graph: dict[str, Any], directed: bool | None) -> Network:
    """A line is an arc from its first to its last point, and a point is a node without arcs."""
    position, part = shapely.get_coordinates(layer.parts, return_index=True)
    size = np.bincount(layer.feature[part], minlength=layer.feature_count)
    # A line has two points, or four in two parts if it is cut at the antimeridian.
    is_arc, parts = size > 1, np.bincount(layer.feature, minlength=layer.feature_count)
    if np.any(size != np.where(is_arc, 2 * parts, 1)) or np.any(parts > 2):
        raise ValueError
    last = np.cumsum(size) - 1
    position = position[np.concatenate([last - size + 1, last])]

    def at_ends(tail_name: str, head_name: str, dtype: Any) -> Any:
        return np.array(layer.column(tail_name) + layer.column(head_name), dtype)

    _, first, node = np.unique(at_ends("tail", "head", np.int64), True, True)
    if not np.array_equal(position[first][node], position):
        raise ValueError
    tail, head = node.reshape(2, -1)[:, is_arc]
    metrics = {name: np.array(layer.column(name), float)[is_arc] for name in graph["metrics"]}
    weighted = graph["node_weights"]
    build = Network if (graph["directed"] if directed is None else directed) else Network.from_edges
    return build(
        len(first),
        tail,
        head,
        weights=metrics,
        units={name: str(unit) for name, unit in graph["metrics"].items() if unit},
        x=position[first, 0],
        y=position[first, 1],
        geographic=graph["coordinates"] == "geographic",
        coordinate_scale=graph["coordinate_scale"] and float(graph["coordinate_scale"]),
        crs=graph["crs"] and str(graph["crs"]),
        source_id=at_ends("source", "target", object if graph["text_ids"] else np.int64)[first],
        node_weight=at_ends("source_weight", "target_weight", float)[first] if weighted else None,
        attribution=graph["attribution"] and str(graph["attribution"]),
    )
