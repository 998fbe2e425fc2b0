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


def _stereographic(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """By arithmetic and square roots alone, so that an order is the same on every processor."""
    (up, ring), (sine, cosine) = _sine_and_cosine(y), _sine_and_cosine(x)
    # `cumsum` adds from left to right, whereas `sum` is free to choose.
    mean_x, mean_y, mean_up = (np.cumsum(axis)[-1] for axis in (ring * cosine, ring * sine, up))
    mean_ring = np.sqrt(mean_x * mean_x + mean_y * mean_y)
    turn_cosine, turn_sine = _unit(mean_x, mean_y)
    centre_ring, centre_up = _unit(mean_ring, mean_up)
    east = ring * (sine * turn_cosine - cosine * turn_sine)
    forward = ring * (cosine * turn_cosine + sine * turn_sine)
    north = up * centre_ring - forward * centre_up
    towards_centre = up * centre_up + forward * centre_ring
    # The floor keeps the centre's antipode finite.
    scale = 2 * EARTH_RADIUS / np.maximum(1 + towards_centre, 1e-12)
    return east * scale, north * scale


def _sine_and_cosine(degrees: Floats) -> tuple[Floats, Floats]:
    """To about 1e-14. The libraries' differ in the last bit between processors."""
    # Taylor's series for an eighth of the angle, which is then doubled three times.
    angle = (degrees - 360 * np.rint(degrees / 360)) * (np.pi / 180 / 8)
    square, series = angle * angle, 1.0
    for k in range(12, 0, -2):
        series = 1 - series * square / (k * (k + 1))
    sine = angle * series
    cosine = np.sqrt(1 - sine * sine)
    for _ in range(3):
        sine, cosine = 2 * sine * cosine, 1 - 2 * sine * sine
    return sine, cosine


def _unit(x: float, y: float) -> tuple[float, float]:
    length = np.sqrt(x * x + y * y)
    return (x / length, y / length) if length else (1.0, 0.0)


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
