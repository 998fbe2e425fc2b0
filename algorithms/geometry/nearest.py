"""The node nearest to a position: in the plane, or along the sphere."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints
from .projection import lengths

_TIE = 1 + 1e-12


class NearestNodes:
    """On the sphere, the nearest by chord is the nearest by great circle, across any seam."""

    def __init__(self, x: Floats, y: Floats, *, geographic: bool) -> None:
        self._x, self._y, self._geographic = x, y, geographic
        self._tree: Any = KDTree(self._points(x, y), balanced_tree=False, compact_nodes=False)

    def find(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """Each position's nearest node, the first among equals, and its distance from there."""
        points = self._points(x, y)
        gaps, found = self._tree.query(points, k=2)
        nodes = found[:, 0].copy()
        for row in np.flatnonzero(gaps[:, 1] <= gaps[:, 0] * _TIE).tolist():
            nodes[row] = min(self._tree.query_ball_point(points[row], gaps[row, 0] * _TIE))
        return nodes, lengths(x, y, self._x[nodes], self._y[nodes], geographic=self._geographic)

    def _points(self, x: Floats, y: Floats) -> Floats:
        if not self._geographic:
            return np.column_stack([x, y])
        longitude, latitude = np.radians(x), np.radians(y)
        ring = np.cos(latitude)
        return np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )
