"""Pieces of the core. A piece is a range of the order under construction, and is connected.

All its neighbours outside that range lie in separators above it: they are its boundary.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..components import search_components
from ..jit import helper, kernel, leaf
from .primitives import counting_sort, int64, next_random
from .reduction import HUB_DEGREE, Core


class PieceGraph(NamedTuple):
    """A piece as a graph of its own (uint32): node `i` is the range's `i`-th."""

    first_out: Ints
    head: Ints
    weight: Floats
    boundary_share: Floats
    """Each node's share of the boundary nodes next to it, so that a side's is a plain sum."""
    total_weight: float
    boundary_size: float


@kernel
def extract_piece(core: Core, order: Ints, rank: Ints, low: int, high: int) -> PieceGraph:
    """The piece `order[low:high]`. Other threads may reorder other pieces meanwhile."""
    n, slots = high - low, 0
    core_first, core_head = core.first_out, core.head
    for i in range(low, high):
        slots += int(core_first[order[i] + 1] - core_first[order[i]])
    first_out, head = np.empty(n + 1, np.uint32), np.empty(slots, np.uint32)
    weight, boundary_share = np.empty(n, np.float32), np.empty(n, np.float32)
    arcs, total_weight, boundary_size = 0, 0.0, 0.0
    first_out[0] = 0
    for i in range(n):
        v, share = order[low + i], 0.0
        for arc in range(core_first[v], core_first[v + 1]):
            u = core_head[arc]
            # A neighbour is in the piece or in a separator above it, never below `low`.
            if rank[u] < high:
                head[arcs] = rank[u] - low
                arcs += 1
                continue
            # A boundary node is shared among its neighbours in the piece; a hub, among all.
            contacts = int(core_first[u + 1] - core_first[u])
            if contacts <= HUB_DEGREE:
                contacts = 0
                for back in range(core_first[u], core_first[u + 1]):
                    contacts += low <= rank[core_head[back]] < high
            share += 1.0 / contacts
        first_out[i + 1], weight[i], boundary_share[i] = arcs, core.weight[v], share
        total_weight += float(weight[i])
        boundary_size += share
    return PieceGraph(first_out, head, weight, boundary_share, total_weight, float(boundary_size))


@helper
def split_piece(piece: PieceGraph, separator: Ints, order: Ints, rank: Ints, low: int) -> Ints:
    """Move the separator to the range's end. Returns the bounds of the components before it."""
    n = len(piece.weight)
    kept, part = np.empty(n, np.bool_), np.empty(n, np.int32)
    for v in range(n):
        kept[v] = True
    for v in separator:
        kept[v] = False
    nodes, start = search_components(piece.first_out, piece.head, kept)
    count = len(start) - 1
    for v in separator:
        part[v] = count
    for component in range(count):
        for i in range(start[component], start[component + 1]):
            part[nodes[i]] = component
    # The sort is stable, so that nodes which lay close in memory still do.
    bounds, moved = counting_sort(part, count + 1)
    for i in range(n):
        moved[i] = order[low + moved[i]]
    for i in range(n):
        order[low + i], rank[moved[i]] = moved[i], low + i
    for component in range(count + 1):
        bounds[component] += low
    return bounds[: count + 1]


@kernel
def piece_positions(core: Core, piece: PieceGraph, order: Ints, low: int, seed: int) -> Floats:
    """Rows x and y of the true positions, then x and y of the landmarks' stand-ins.

    The stand-ins are differences of the hop distances to four far-apart landmarks.
    They fill all rows if there are no true positions, or if they are all the same.
    """
    n = len(piece.weight)
    positions = np.empty((4, n))
    # The product and shift pick a node by the random number's high bits.
    _landmark_positions(piece, next_random(seed) * n >> 32, positions[2], positions[3])
    spread = False
    for i in range(n if len(core.x) else 0):
        positions[0, i], positions[1, i] = core.x[order[low + i]], core.y[order[low + i]]
        spread |= positions[0, i] != positions[0, 0] or positions[1, i] != positions[1, 0]
    for i in range(0 if spread else n):
        positions[0, i], positions[1, i] = positions[2, i], positions[3, i]
    return positions


@helper
def _landmark_positions(piece: PieceGraph, root: int, x: Floats, y: Floats) -> None:
    n = len(x)
    hops, queue = np.empty((4, n), np.int32), np.empty(n, np.uint32)
    west = _farthest(piece, root, hops[0], queue)
    east = _farthest(piece, west, hops[0], queue)
    _farthest(piece, east, hops[1], queue)
    # South is far from both west and east; north is far from all three.
    south, best = int64(0), -1
    for v in range(n):
        if min(hops[0, v], hops[1, v]) > best:
            south, best = v, int(min(hops[0, v], hops[1, v]))
    _farthest(piece, south, hops[2], queue)
    north, best = int64(0), -1
    for v in range(n):
        if min(hops[0, v], hops[1, v]) + hops[2, v] > best:
            north, best = v, int(min(hops[0, v], hops[1, v]) + hops[2, v])
    _farthest(piece, north, hops[3], queue)
    for v in range(n):
        x[v], y[v] = hops[0, v] - hops[1, v], hops[2, v] - hops[3, v]


@leaf
def _farthest(piece: PieceGraph, root: int, hops: Ints, queue: Ints) -> int:
    """Fill in the `hops` from `root`. Compiled, since it runs five times for every piece."""
    first_out, head = piece.first_out, piece.head
    for v in range(len(hops)):
        hops[v] = -1
    hops[root], queue[0], count = 0, root, 1
    for scanned in range(len(hops)):
        v = queue[scanned]
        for arc in range(first_out[v], first_out[v + 1]):
            u = head[arc]
            if hops[u] < 0:
                hops[u], queue[count] = hops[v] + 1, u
                count += 1
    return int64(queue[count - 1])
