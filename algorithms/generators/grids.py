"""Rasters and honeycombs (Holzer et al., 2009), and the thinned raster."""

import math

import numpy as np
from numpy.random import Generator

from .pruning import thinned
from .synthetic import Synthetic


def square(nodes: int, rng: Generator) -> Synthetic:
    side = round(math.sqrt(nodes))
    return _raster(side, side)


def rect(nodes: int, rng: Generator, *, rows: int) -> Synthetic:
    rows = min(rows, nodes)
    return _raster(rows, round(nodes / rows))


def thinned_grid(nodes: int, rng: Generator, *, degree: float) -> Synthetic:
    return thinned(square(nodes, rng), degree, rng)


def honeycomb(nodes: int, rng: Generator, *, rows: int) -> Synthetic:
    """A parallelogram of hexagons, as `rows + 1` zigzag lines with rungs between them."""
    rows = max(1, min(rows, (nodes - 2) // 4))
    columns = max(1, round((nodes - 2 * rows) / (2 * rows + 2)))
    # The first line lacks its first place, and the last line its last.
    number = np.arange(-1, (rows + 1) * (2 * columns + 2) - 1, dtype=np.int32).reshape(rows + 1, -1)
    count = number.size - 2
    u = np.concatenate([number[:, :-1].ravel()[1:-1], number[:-1, 1::2].ravel()])
    v = np.concatenate([number[:, 1:].ravel()[1:-1], number[1:, 0::2].ravel()])
    line, place = np.divmod(np.arange(1, count + 1), 2 * columns + 2)
    return Synthetic(count, u, v, (place + line) * math.sqrt(0.75), 1.5 * line + 0.5 * (place % 2))


def _raster(rows: int, columns: int) -> Synthetic:
    number = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    u = np.concatenate([number[:, :-1].ravel(), number[:-1].ravel()])
    v = np.concatenate([number[:, 1:].ravel(), number[1:].ravel()])
    y, x = np.divmod(number.ravel(), columns)
    return Synthetic(number.size, u, v, x.astype(np.float64), y.astype(np.float64))
