"""A network in memory: what readers and generators give, and what the database gives back."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algorithms.arrays import Floats, Ints
from ..algorithms.errors import InputError
from ..algorithms.graph import Graph, checked_arcs


@dataclass(eq=False, repr=False)
class Network:
    """Nodes `0..node_count - 1` and directed arcs, loops and parallel arcs included.

    Attributes:
        tail, head: The ends of each arc.
        weights: Each metric's arc weights. The first is the default; infinity closes an arc.
        units: The unit of each metric, where known.
        x, y: Positions; longitude and latitude in degrees if `geographic`.
        coordinate_scale: If set, `round(x * coordinate_scale)` are the source's own integers.
        source_id: The source's own node ids, as int64 or as `str` objects. Default: 0, 1, 2, ...
        directed: False if each edge of the source became two arcs: all edges, then all reversed.
        rotation: A planar embedding: `graph().head`, with each node's neighbours counter-clockwise.
        notes: What was dropped, merged or added, as counts by description.
    """

    node_count: int
    tail: Ints
    head: Ints
    weights: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    x: Floats | None = None
    y: Floats | None = None
    geographic: bool = False
    coordinate_scale: float | None = None
    crs: str | None = None
    source_id: NDArray[Any] | None = None
    node_weight: Floats | None = None
    directed: bool = True
    rotation: Ints | None = None
    attribution: str | None = None
    notes: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.node_count = int(self.node_count)
        self.tail, self.head = checked_arcs(self.node_count, self.tail, self.head)
        self.weights = {
            name: _numbers(values, len(self.tail), f"Metric '{name}'", "arc")
            for name, values in self.weights.items()
        }
        if self.node_weight is not None:
            self.node_weight = _numbers(self.node_weight, self.node_count, "node_weight", "node")
        if self.source_id is not None:
            self.source_id = _ids(self.source_id, self.node_count)
        if self.rotation is not None:
            self.rotation = np.ascontiguousarray(self.rotation, np.int32)
        self._check_positions()

    def __repr__(self) -> str:
        metrics = f", metrics: {', '.join(self.weights)}" if self.weights else ""
        return f"<Network: {self.node_count:,} nodes, {len(self.tail):,} arcs{metrics}>"

    @classmethod
    def from_edges(cls, node_count: int, u: Ints, v: Ints, **fields: Any) -> "Network":
        """A network of undirected edges. `weights` has one value for each edge."""
        weights = {name: np.tile(values, 2) for name, values in fields.pop("weights", {}).items()}
        tail, head = np.concatenate([u, v]), np.concatenate([v, u])
        return cls(node_count, tail, head, weights, directed=False, **fields)

    def graph(self) -> Graph:
        """The simple undirected graph under the arcs."""
        return Graph.from_arcs(self.node_count, self.tail, self.head)

    def ids(self) -> NDArray[Any]:
        """Each node's `source_id`."""
        return np.arange(self.node_count) if self.source_id is None else self.source_id

    def content_hash(self) -> str:
        """SHA-256 of the nodes, arcs and weights. Equal networks have equal hashes."""
        digest = hashlib.sha256(f"{self.node_count} {len(self.tail)}".encode())
        ids = self.ids()
        if ids.dtype == object:
            ids = np.frombuffer("\0".join(ids).encode(), np.uint8)
        parts = [("tail", self.tail), ("head", self.head), ("id", ids), ("x", self.x)]
        parts += [("y", self.y), ("node_weight", self.node_weight), ("rotation", self.rotation)]
        for label, values in [*parts, *self.weights.items()]:
            if values is not None and len(values):
                digest.update(label.encode())
                digest.update(np.ascontiguousarray(values).data)
        return digest.hexdigest()

    def _check_positions(self) -> None:
        if self.x is None and self.y is None:
            self.geographic = False
            return
        if self.x is None or self.y is None:
            raise InputError("Give both x and y, or neither.")
        self.x = _numbers(self.x, self.node_count, "x", "node")
        self.y = _numbers(self.y, self.node_count, "y", "node")
        if not (np.isfinite(self.x).all() and np.isfinite(self.y).all()):
            raise InputError("A coordinate is infinite. Correct it, or leave x and y out.")
        if self.geographic and (np.any(abs(self.x) > 360) or np.any(abs(self.y) > 90)):
            raise InputError(
                "x and y are not longitude and latitude. Swap them, or declare them planar."
            )


def _numbers(values: Any, count: int, what: str, item: str) -> Floats:
    try:
        # Adding zero turns -0.0 into 0.0, which the database does not tell apart.
        numbers = np.asarray(values, np.float64) + 0.0
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers: {error}.") from error
    if numbers.shape != (count,):
        raise InputError(f"{what} has {numbers.size:,} values for {count:,} {item}s.")
    if np.isnan(numbers).any():
        raise InputError(f"{what} is NaN at {item} {np.isnan(numbers).argmax()}. Give a number.")
    return numbers


def _ids(values: Any, count: int) -> NDArray[Any]:
    ids = np.asarray(values)
    if ids.shape != (count,):
        raise InputError(f"source_id has {ids.size:,} values for {count:,} nodes.")
    if count == 0 or (ids.dtype.kind in "iu" and ids.max() <= np.iinfo(np.int64).max):
        ids = ids.astype(np.int64, copy=False)
        repeated = np.any(np.diff(ids) <= 0) and np.any(np.diff(np.sort(ids)) == 0)
    else:
        ids = np.array(list(map(str, ids.tolist())), object)
        repeated = len(set(ids)) < count
    if repeated:
        distinct, counts = np.unique(ids, return_counts=True)
        raise InputError(f"Two nodes have the id {distinct[counts.argmax()]}. Ids must differ.")
    return ids
