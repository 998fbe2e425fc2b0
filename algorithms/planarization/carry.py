"""Carrying separators over to the planar graph (Born, 2025, Figures 3.5 to 3.7).

A shortest path from side A to side B has only nodes of neither side inside it, so only edges
that planarizing has changed can lie on one. The cuts are computed on those edges alone.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints, Progress, no_progress
from ..graph import Graph, pair_keys
from ..separation import SEPARATOR, A, B
from ..traversal import component_labels, minimum_vertex_cut
from .paths import Origins


class Pieces(NamedTuple):
    """A separator hierarchy. `home` is each node's piece; the rest is by piece, parents first."""

    home: Ints
    parent: Ints
    level: Ints
    size: Ints


class _Changes(NamedTuple):
    """The part of a planar graph that differs from the original.

    Attributes:
        members: The original nodes involved, and `image` their planar nodes.
        u, v: The planar edges involved.
        first, second: The ends of each one's original edge, as indices into `members`.
    """

    members: Ints
    image: Ints
    u: Ints
    v: Ints
    first: Ints
    second: Ints
    is_crossing: Flags


def carry_separation(origins: Origins, side: Ints, within: Flags | None = None) -> Ints:
    """The fewest planar nodes to add to the separator so that no path joins its sides.

    `within` limits the sides and the paths to some original nodes and the edges between them.
    """
    changes = _changes(origins)
    piece = np.zeros(len(side), np.int32) if within is None else np.where(within, 0, -1)
    return _cuts(changes, piece[changes.members], side[changes.members])[1]


def in_cut_component(graph: Graph, side: Ints) -> Flags:
    """Whether each node's component holds a node of the separator."""
    component = component_labels(graph)
    return np.isin(component, component[side == SEPARATOR])


def carry_hierarchy(
    origins: Origins, pieces: Pieces, chosen: Flags, progress: Progress = no_progress
) -> tuple[Ints, Ints]:
    """The same for each chosen piece, within its own edges. Returns sorted rows (piece, node)."""
    changes = _changes(origins)
    side_of_piece = sides_of_pieces(pieces, chosen)
    holder = pieces.home[changes.members]
    side = np.full(len(holder), SEPARATOR, np.int8)
    found = [np.empty(0, np.int64)]
    levels = int(pieces.level[holder].max(initial=-1)) + 1
    for level in reversed(range(levels)):
        here = pieces.level[holder] == level
        found.append(pair_keys(*_cuts(changes, np.where(here & chosen[holder], holder, -1), side)))
        side[here] = side_of_piece[holder[here]]
        holder[here] = pieces.parent[holder[here]]
        progress(1 - level / levels)
    return np.divmod(np.sort(np.concatenate(found)), 1 << 32)


def sides_of_pieces(pieces: Pieces, chosen: Flags) -> Ints:
    """Each child of a chosen piece goes to the lighter side, the largest first; A wins ties."""
    children = np.flatnonzero((pieces.parent >= 0) & chosen[pieces.parent])
    children = children[np.lexsort((-pieces.size[children], pieces.parent[children]))]
    side = np.full(len(chosen), A, np.int8)
    previous, lead_of_a = -1, 0
    for child, parent, size in zip(
        children, pieces.parent[children].tolist(), pieces.size[children].tolist(), strict=True
    ):
        if parent != previous:
            previous, lead_of_a = parent, 0
        side[child] = B if lead_of_a > 0 else A
        lead_of_a += -size if lead_of_a > 0 else size
    return side


def _changes(origins: Origins) -> _Changes:
    image, is_crossing, u, v, original_u, original_v = origins
    involved = np.bincount(image, minlength=len(is_crossing)) > 1
    tail, head = image[original_u], image[original_v]
    whole = (u == np.minimum(tail, head)) & (v == np.maximum(tail, head))
    rows = np.flatnonzero(~whole | involved[u] | involved[v])
    involved[u[rows]] = involved[v[rows]] = True
    members = np.flatnonzero(involved[image])
    first, second = np.searchsorted(members, [original_u[rows], original_v[rows]])
    return _Changes(members, image[members], u[rows], v[rows], first, second, is_crossing)


def _cuts(changes: _Changes, piece: Ints, side: Ints) -> tuple[Ints, Ints]:
    """Rows (piece, node) of the cuts of disjoint pieces, given each member's piece (or -1).

    A planar node gets one copy for each piece that runs through it, so one flow serves them all.
    """
    owner = piece[changes.first]
    rows = np.flatnonzero((owner >= 0) & (owner == piece[changes.second]))
    inside = np.flatnonzero(piece >= 0)
    keys = pair_keys(
        np.concatenate([owner[rows], owner[rows], piece[inside]]),
        np.concatenate([changes.u[rows], changes.v[rows], changes.image[inside]]),
    )
    keys, copy = np.unique(keys, return_inverse=True)
    u, v, member = np.split(copy, [len(rows), 2 * len(rows)])
    on_side = np.zeros((3, len(keys)), np.bool_)
    on_side[side[inside], member] = True
    remains = ~on_side[SEPARATOR]
    kept = remains[u] & remains[v]
    piece_of_copy, node = np.divmod(keys, 1 << 32)
    cut = minimum_vertex_cut(
        u[kept], v[kept], on_side[A] & remains, on_side[B] & remains, changes.is_crossing[node]
    )
    return piece_of_copy[cut], node[cut]
