"""From the straight segments of OSM ways or of lines to a network."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....algorithms.arrays import Flags, Floats, Ints
from ....algorithms.errors import InputError
from ....algorithms.geometry.projection import lengths
from ....algorithms.graph import pair_keys
from ...network import Network
from ..options import ReadOptions

FORWARD, BACKWARD, BOTH = 1, 2, 3
"""The directions in which a line can be travelled, as bits."""

_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "reversible", "alternating"), BOTH),
}
GEOFABRIK_ONEWAY = {"f": FORWARD, "t": BACKWARD, "b": BOTH}
_ONE_WAY_JUNCTIONS = ("roundabout", "circular")
_ONE_WAY_HIGHWAYS = ("motorway", "motorway_link")
_BLOCK = 1 << 18

Metric = Callable[[Floats, int], Floats]
"""Gives each segment's weight, from the lengths and from `FORWARD` or `BACKWARD`."""


class Segments(NamedTuple):
    """Straight pieces of road from node `u` to node `v`. Without `direction` they are edges."""

    u: Ints
    v: Ints
    direction: Ints | None
    x: Floats
    y: Floats
    source_id: Ints


def has_reverse(tail: Ints, head: Ints, arcs: Ints) -> Flags:
    """Whether each of these arcs has one that runs against it."""
    near = np.isin(tail, head[arcs], kind="table")
    present = np.sort(pair_keys(tail[near], head[near]))
    wanted = pair_keys(head[arcs], tail[arcs])
    return np.append(present, -1)[np.searchsorted(present, wanted)] == wanted


def tagged_direction(oneway: str | None) -> int | None:
    """What a value of OSM's `oneway` tag says, if it says anything."""
    return _DIRECTIONS.get((oneway or "").strip().lower())


def implied_direction(highway: str | None, junction: str | None) -> int:
    """The direction of a road that has no `oneway` tag."""
    return FORWARD if junction in _ONE_WAY_JUNCTIONS or highway in _ONE_WAY_HIGHWAYS else BOTH


def plain_length(length: Floats, way: int) -> Floats:
    """The `Metric` that is a segment's length."""
    return length


def segment_lengths(segments: Segments, *, geographic: bool) -> Floats:
    x, y = segments.x, segments.y
    result = np.empty(len(segments.u))
    for start in range(0, len(result), _BLOCK):
        block = slice(start, start + _BLOCK)
        u, v = segments.u[block], segments.v[block]
        result[block] = lengths(x[u], y[u], x[v], y[v], geographic=geographic)
    return result


def chosen_metrics(path: Path, metrics: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """Those that the user names, in that order, or else all."""
    if options.weight_columns is None:
        return metrics
    if unknown := [name for name in options.weight_columns if name not in metrics]:
        known = ", ".join(f"'{name}'" for name in metrics) or "none"
        raise InputError.at(path, f"it gives no metric '{unknown[0]}'. It gives {known}.")
    return {name: metrics[name] for name in options.weight_columns}


def segment_network(
    segments: Segments,
    length: Floats,
    metrics: dict[str, Metric],
    options: ReadOptions,
    units: dict[str, str],
    notes: dict[str, int],
    **fields: Any,
) -> Network:
    """The arcs along the segments, then those against them. `fields` go to the network."""
    u, v, direction, x, y, source_id = segments
    ahead = slice(None) if direction is None else (direction & FORWARD) > 0
    back = slice(None) if direction is None else (direction & BACKWARD) > 0
    tail, head = np.concatenate([u[ahead], v[back]]), np.concatenate([v[ahead], u[back]])

    chains = None
    if not options.keep_shape_points:
        from ....algorithms.geometry.chains import contract_chains

        chains = contract_chains(len(x), tail, head, mirrored=direction is None)
        notes = {**notes, "shape points contracted": len(x) - len(chains.kept)}
        tail, head, x, y = chains.tail, chains.head, x[chains.kept], y[chains.kept]
        source_id = source_id[chains.kept]

    def arc_weights(metric: Metric) -> Floats:
        backward = metric(length, FORWARD if direction is None else BACKWARD)[back]
        values = np.concatenate([metric(length, FORWARD)[ahead], backward])
        return values if chains is None else chains.sum(values)

    fields |= dict(
        x=x,
        y=y,
        source_id=source_id,
        weights={name: arc_weights(metric) for name, metric in metrics.items()},
        units={name: unit for name, unit in units.items() if name in metrics},
        notes={what: int(count) for what, count in notes.items() if count},
    )
    if direction is None and chains is not None:
        return Network.from_edges(len(x), tail, head, **fields)
    return Network(len(x), tail, head, directed=direction is not None, **fields)
