"""GeoJSON that `export graph` wrote, which names its nodes and metrics."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ....algorithms.errors import InputError
from ...network import Network
from ...reporting import log
from ..options import ReadOptions
from .lines_layer import Layer
from .lines_segments import chosen_metrics

MEMBER = "roadsep"
"""The member of the collection that describes the graph."""


def restore(layer: Layer, options: ReadOptions) -> Network | None:
    """The exported graph; None for any other file, or for one whose features were edited."""
    if MEMBER not in layer.members:
        return None
    try:
        network = _restore(layer, layer.members[MEMBER], options.directed)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError, InputError):
        log.warning("%s was edited since its export, and is read as plain lines.", layer.path.name)
        return None
    weights = chosen_metrics(layer.path, network.weights, options)
    return replace(
        network,
        weights=weights,
        units={name: unit for name, unit in network.units.items() if name in weights},
        geographic=network.geographic if options.geographic is None else options.geographic,
    )


def _restore(layer: Layer, graph: dict[str, Any], directed: bool | None) -> Network:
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
