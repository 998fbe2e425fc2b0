"""Longitude and latitude as positions in a plane, and the lengths between positions."""

from typing import TypeVar

import numpy as np

from ..arrays import Floats

MaybeFloats = TypeVar("MaybeFloats", bound=Floats | None)


def to_plane(
    x: MaybeFloats, y: MaybeFloats, *, geographic: bool
) -> tuple[MaybeFloats, MaybeFloats]:
    """Positions whose angles and local shapes are true. Planar ones and None pass through.

    Geographic positions get the stereographic projection about their centre, in metres, with
    north up there. It has no seam at the antimeridian and none at the poles.
    """
    if x is None or y is None or not geographic or len(x) == 0:
        return x, y
    projected: tuple = _stereographic(np.asarray(x, np.float64), np.asarray(y, np.float64))
    return projected


def unwrap_longitudes(x: Floats) -> Floats:
    """The longitudes, moved by whole turns so that they span as little as they can.

    Those that do so already, as on any network that keeps off the antimeridian, stay as they are.
    """
    x = np.asarray(x, np.float64)
    if len(x) == 0 or np.ptp(x) <= 180:
        return x
    around = np.sort(x % 360)
    gaps = np.diff(around, prepend=around[-1] - 360)
    if np.ptp(x) <= 360 - gaps.max() + 1e-9:
        return x
    seam = around[gaps.argmax()] - gaps.max() / 2
    return x - 360 * np.floor((x - seam) / 360)


def from_web_mercator(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of positions in EPSG:3857."""
    radius = 6_378_137.0
    return np.degrees(x / radius), np.degrees(np.arctan(np.sinh(y / radius)))


def _stereographic(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    longitude, latitude = np.radians(x), np.radians(y)
    ring, up = np.cos(latitude), np.sin(latitude)
    mean_x, mean_y = np.mean(ring * np.cos(longitude)), np.mean(ring * np.sin(longitude))
    centre_latitude = np.arctan2(up.mean(), np.hypot(mean_x, mean_y))
    longitude -= np.arctan2(mean_y, mean_x)
    east, forward = ring * np.sin(longitude), ring * np.cos(longitude)
    north = up * np.cos(centre_latitude) - forward * np.sin(centre_latitude)
    towards_centre = up * np.sin(centre_latitude) + forward * np.cos(centre_latitude)
    # The floor keeps the centre's antipode finite.
    scale = 2 * EARTH_RADIUS / np.maximum(1 + towards_centre, 1e-12)
    return east * scale, north * scale


EARTH_RADIUS = 6_371_008.8
"""The mean radius in metres. Lengths on this sphere are within 0.6% of those on WGS 84."""


def lengths(x1: Floats, y1: Floats, x2: Floats, y2: Floats, *, geographic: bool) -> Floats:
    """Great-circle metres between positions in degrees, or else straight-line distances."""
    x1, y1, x2, y2 = (np.asarray(values, np.float64) for values in (x1, y1, x2, y2))
    if not geographic:
        return np.hypot(x2 - x1, y2 - y1)
    haversine = np.sin(np.radians(x2 - x1) / 2) ** 2
    haversine *= np.cos(np.radians(y1)) * np.cos(np.radians(y2))
    haversine += np.sin(np.radians(y2 - y1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
