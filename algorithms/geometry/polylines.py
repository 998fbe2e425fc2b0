"""Lines as runs of vertices: cutting them, and finding the nodes at their ends.

A place is one complex number, x + iy.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints
from ..graph import pair_keys

Places = NDArray[np.complex128]


def runs(values: Ints) -> tuple[Ints, Ints]:
    """Where each run of equal values, none of them negative, begins and ends."""
    return np.flatnonzero(np.diff(values, prepend=-1)), np.flatnonzero(np.diff(values, append=-1))


def numbered(values: NDArray[Any]) -> Ints:
    """Equal values get one number, from 0 as they first appear."""
    import pandas as pd

    return pd.factorize(values)[0]


def node_places(count: int, u: Ints, v: Ints, start: Places, end: Places) -> tuple[Places, Floats]:
    """Each node's first place, NaN if it has none, and how far from it each line's ends lie."""
    nodes, given = np.append(u, v), np.append(start, end)
    place = np.full(count, np.nan, np.complex128)
    place[nodes[::-1]] = given[::-1]
    return place, abs(place[nodes] - given)


def drawn_backward(u: Ints, v: Ints, start: Places, end: Places) -> Flags:
    """Whether a line runs from `v` to `u`. A node lies where most of its lines have an end."""
    spots = numbered(np.append(start, end)).reshape(2, -1)
    pair = numbered(np.concatenate([pair_keys(node, spot) for node in (u, v) for spot in spots]))
    u_start, u_end, v_start, v_end = np.bincount(pair)[pair].reshape(4, -1)
    return u_end + v_start > u_start + v_end


def cut(
    line: Ints, step: Floats, whole: Ints, start: Floats, end: Floats, slack: float
) -> tuple[Floats, Ints]:
    """Cut pieces out of the lines `whole`, from the share `start` of their length to `end`.

    Vertex `i` lies on `line[i]`, at the distance `step[i]` from the one before. A cut within
    `slack` of a vertex is at that vertex. Returns the pieces' vertices as old vertex numbers, with
    a fraction for one between two, and the piece of each.
    """
    along, (first, last) = np.cumsum(step), runs(line)
    share = (along - along[first][line]) / np.maximum(along[last] - along[first], 1e-300)[line]

    def vertex(at: Floats) -> Floats:
        exact = np.interp(2 * whole + at, 2 * line + share, np.arange(len(line)))
        exact = np.clip(exact, first[whole], last[whole])
        nearest = np.rint(exact).astype(np.int64)
        return np.where(abs(share[nearest] - at) <= slack, nearest, exact)

    low, high = vertex(start), vertex(end)
    size = np.maximum(np.ceil(high) - np.floor(low) + 1, 2).astype(np.int64)
    piece = np.repeat(np.arange(len(whole)), size)
    rank = np.arange(len(piece)) - (np.cumsum(size) - size)[piece]
    return np.clip(np.floor(low)[piece] + rank, low[piece], high[piece]), piece
